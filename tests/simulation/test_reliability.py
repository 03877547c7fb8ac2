"""Travel times against bottlenecks whose waits have closed forms."""

import json
import math

import pytest

from exactctm import Day, Incident, InputError, Meter, Model, Stop, delay, example, reliability
from exactctm.analyses.reliability import INDICES
from exactctm.simulation import recording, trips

LANES = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400}
# From 06:00 to 08:00, 1,000 veh/h too many arrive. The queue of 2,000 is gone at 09:00.
PEAK = Day(time=[0, 6, 8], inflow_1=[2000, 5000, 2000])
BOTTLENECK = Model(**LANES, capacity=[6000, 6000, 6000, 4000], length=0.5, day=PEAK)


def holds(result, name, value):
    low, high = result.intervals[name]
    return low <= value <= high


@pytest.mark.parametrize("minutes", [60, 5])
def test_a_bottleneck_that_closes_has_the_fluid_queues_waits(minutes):
    closure = Incident(cell=1, remaining=0, rate=f"60 / {minutes} / 9", duration_minutes=minutes)
    road = Model(**LANES, capacity=6000, inflow=3000, length=f"{minutes} / 60", incidents=[closure])
    # A queue is there a fifth of the time, and is then exponential. Demand is constant, so the wait has the
    # law of the queue over the demand, with the mean 1 / (μ - λ r / (F - r)): 9/8 of a closure.
    waiting, wait = 1 / 5, 9 / 8 * 60  # a closure lasts 60 times the trip in free flow
    mean, planning = 1 + waiting * wait, 1 + wait * math.log(waiting / 0.05)
    expected = {
        "travel_time_index": mean,
        "planning_time_index": planning,
        "buffer_index": planning / mean - 1,
        "misery_index": planning + wait,
        "reliability_rating": 1 - waiting * math.exp(-0.33 / wait),
    }
    result = reliability(road, tolerance=0.1)
    assert (
        result.reached and [name for name, value in expected.items() if not holds(result, name, value)] == []
    )


def test_a_peak_at_a_bottleneck_has_the_triangles_waits():
    # 12,000 of the day's 54,000 trips wait, evenly from 0 to 30 minutes. A free trip takes 2 minutes.
    waiting, longest = 12 / 54, 15
    expected = {
        "travel_time_index": 1 + waiting * longest / 2,
        "planning_time_index": 1 + longest * (1 - 0.05 / waiting),
        "misery_index": 1 + longest * (1 - 0.025 / waiting),
        "reliability_rating": 1 - waiting * (1 - 0.33 / longest),
        "lottr": 1,
    }
    result = reliability(BOTTLENECK)
    assert {name: getattr(result, name) for name in expected} == pytest.approx(expected, rel=0.025)
    by_quarter = result.percentile_minutes[50]
    assert [by_quarter[4 * hour] for hour in (5, 7, 10)] == pytest.approx([2, 2 + 15 + 15 / 8, 2], rel=0.02)


def test_a_window_counts_the_trips_that_start_in_it():
    # The quarters' mean waits rise evenly from 0 to 30 minutes.
    result = reliability(BOTTLENECK, window="6:00 AM - 08:00")
    assert result.travel_time_index == pytest.approx(1 + 7.5, rel=0.02)
    assert result.lottr == pytest.approx((2 + 30 * 13 / 16) / (2 + 30 * 7 / 16), rel=0.02)
    assert [minutes is not None for minutes in result.percentile_minutes[95]] == [
        24 <= q < 32 for q in range(96)
    ]
    assert reliability(BOTTLENECK, window=("22:00", "02:00")).misery_index == pytest.approx(1)


def test_a_trip_has_only_its_own_cells():
    road = Model(**LANES, capacity=[4000, 6000, 6000], day=PEAK, cell_names=["bridge", "", "town"])
    beyond = reliability(road, trip="2..town")
    assert (beyond.trip, beyond.free_flow_minutes) == ((2, 3), 2)
    assert beyond.misery_index == pytest.approx(1) and reliability(road, trip=(1, 2)).misery_index > 10


def test_the_last_vehicles_of_a_day_are_not_held_by_an_empty_road():
    road = Model(**LANES, capacity=6000, length=[1, 3, 1], day=Day(time=[0, 6, 7], inflow_1=[0, 5000, 0]))
    assert reliability(road).misery_index == pytest.approx(1)


def test_a_busy_day_weighs_more():
    # At a factor of 1/2 nobody waits, and that day has a third of the trips.
    road = BOTTLENECK.with_day(Day(time=[0, 6, 8], inflow_1=[2000, 5000, 2000], factors=[0.5, 1]))
    result = reliability(road)
    assert holds(result, "travel_time_index", 1 + 2 / 3 * (12 / 54) * 7.5)
    assert not holds(result, "travel_time_index", 1 + 1 / 2 * (12 / 54) * 7.5)


def test_the_mean_trip_loses_what_delay_says():
    crashes = Incident(cell="all", remaining=0.3, rate=0.05, duration_minutes=30)
    road = Model(**LANES, capacity=6000, inflow=[4000, 0, 0, 0], incidents=[crashes])
    lost = delay(road)
    assert holds(reliability(road), "travel_time_index", 1 + lost.estimate / float(lost.free_flow_vehicles))


def test_neither_the_cores_nor_the_stretches_of_work_change_a_result(monkeypatch):
    road = BOTTLENECK.with_day(Day(time=[0, 20, 23], inflow_1=[2000, 5000, 2000], factors=[0.9, 1]))
    first = reliability(road, tolerance=0.2)
    monkeypatch.setattr(recording, "cores", lambda: 1)
    monkeypatch.setattr(trips, "_CELLS_AT_ONCE", 11 * 97)
    again = reliability(road, tolerance=0.2)
    assert [getattr(again, name) for name in INDICES] == pytest.approx(
        [getattr(first, name) for name in INDICES]
    )


def test_passing_over_calm_marks_changes_no_index(monkeypatch):
    kinds = [Incident(cell="all", remaining=left, rate=0.05, duration_minutes=30) for left in (0.3, 0.9)]
    road = Model(**LANES, capacity=6000, inflow=[4000, 0, 600], mainline_ratio=[1, 0.8, 1], incidents=kinds)
    quick = reliability(road, tolerance=0.5)
    monkeypatch.setattr(trips, "_ABOVE_DEMAND", math.inf)  # leaves the road without a ceiling
    full = reliability(road, tolerance=0.5)
    assert quick.hours == full.hours and quick.planning_time_index > 2
    for name in INDICES:
        assert getattr(quick, name) == pytest.approx(getattr(full, name), rel=0.003)


def test_an_unstable_road_has_no_indices():
    proved = reliability(example("example1"))
    assert (proved.verdict, proved.travel_time_index, proved.stop) == ("unstable", None, Stop.METHOD)
    assert "proved unstable" in proved.text() and proved.plot().axes


def test_a_meter_says_that_its_wait_is_left_out():
    road = example("example1").with_meters([Meter(cell=2, rate={"normal": 1500, "incident": 3750})])
    assert "wait at a ramp's meter" in " ".join(reliability(road, tolerance=0.5).text().split())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"window": "07:00"}, "window: '07:00' is not two times"),
        ({"window": "7-9"}, "window: '7' is not a time"),
        ({"window": "07:00-07:00"}, "starts and ends at 07:00"),
        ({"trip": "3..1"}, "trip: '3..1' runs upstream"),
        ({"trip": "1..9"}, "trip: there is no cell 9"),
        ({"window": "01:00-02:00"}, "cells 1 to 4 have no demand between 01:00 and 02:00"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        reliability(BOTTLENECK.with_day(Day(time=[0, 6], inflow_1=[0, 3000])), **options)


def test_the_command_gives_every_index_with_its_interval(run, examples, tmp_path):
    options = ["--window", "07:00-09:00", "--tolerance", "0.3", "--plot", tmp_path / "trips.png", "--json"]
    status, out, _ = run("reliability", examples / "commuter.toml", *options)
    printed = json.loads(out)
    assert status == 0 and printed["estimate"] and printed["free_flow_minutes"] == pytest.approx(8.5)
    assert all(
        printed["intervals"][name][0] < printed[name] < printed["intervals"][name][1] for name in INDICES
    )
    assert (tmp_path / "trips.png").stat().st_size
