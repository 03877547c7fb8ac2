"""A day whose numbers were probably meant otherwise is warned of, and a sound one is not."""

import pytest

from exactctm import InputError, certify, certify_range

ROAD = """
cell = [{ inflow = 3000 }, { inflow = 600 }, { inflow = 0 }]
[defaults]
free_flow_speed = 60
wave_speed = 20
jam_density = 400
capacity = 6000
[day]
"""
HOURS = [f"{hour}:00" for hour in range(24)]
FIVE_MINUTES = [f"{hour}:{minute:02}" for hour in range(24) for minute in range(0, 60, 5)]
HALVES = ["00:00", "12:00"]


@pytest.fixture
def day(read):
    def load(column, times, entries, **options):
        rows = [f"time,{column}", *(f"{time},{entry}" for time, entry in zip(times, entries, strict=True))]
        return read(ROAD + 'table = "day.csv"', beside={"day.csv": "\n".join(rows)}, **options)

    return load


@pytest.mark.parametrize(
    ("column", "times", "entries", "warning"),
    [
        ("inflow_1", FIVE_MINUTES, [700] + [550] * 287, "look like counts per 5 minutes"),
        ("demand_factor", HOURS, [0.02] * 12 + [0.06] * 12, "like shares of the day's traffic"),
        ("demand_factor", HALVES, [50, 150], "if it is a percentage"),
        ("capacity_2", HALVES, [0.5, 1], "a share or a number of lanes"),
        ("capacity_2", HALVES, [2, 3], "a share or a number of lanes"),
    ],
)
def test_a_likely_misreading_is_a_warning(day, column, times, entries, warning):
    (found,) = day(column, times, entries).warnings
    assert warning in found


def test_daily_totals_may_have_hourly_shares_and_a_cell_may_close(day):
    shares = [0.02] * 12 + [0.06] * 12
    assert not day("demand_factor", HOURS, shares, values={"inflow_1": 80_000}).warnings
    assert not day("demand_factor", HALVES, ["50%", "150%"]).notes
    assert not day("capacity_2", HALVES, [0, 6000]).notes


def test_a_raised_capacity_and_a_low_ratio_are_noted(day):
    assert "can only lower a capacity" in day("capacity_2", HALVES, [6000, 9000]).notes[0]
    assert "the share that leaves" in day("mainline_ratio_1", HALVES, [0.05, 0.1]).notes[0]


def test_a_period_takes_its_half_of_the_day_from_its_end(day):
    times = ["12:00-3:00 AM", "3:00-11:00 AM", "11:00-1:00 PM", "1:00-11:00 PM", "11:00-12:00 AM"]
    assert day("demand_factor", times, [1] * 5).day.time == ("00:00", "03:00", "11:00", "13:00", "23:00")


def test_flows_in_the_file_are_not_mistaken_for_ratios(read):
    with pytest.raises(InputError, match="read only from a table"):
        read(ROAD + 'time = ["00:00"]\noff_ramp_demand_1 = [100]')


def test_a_day_without_incidents_speaks_of_none(day):
    assert "incidents" not in certify(day("demand_factor", HALVES, [0.5, 1])).text()


def test_a_relative_change_takes_a_percentage_but_no_range(day):
    model = day("demand_factor", HALVES, [0.5, 1])
    assert model.with_values({"capacity_3*": "90%"}).capacity == ((6000, 6000, 5400),)
    for name in ("capacity_3*", "capacity_1..2"):
        with pytest.raises(InputError, match="must be a single name"):
            certify_range(model, {name: (1, 2)})
