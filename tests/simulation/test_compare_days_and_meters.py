"""`compare` on days and with meters, its notes, and the remedies that it drops."""

import pytest
from helpers import paper_road

from exactctm import Day, Incident, InputError, Meter, compare, example
from exactctm.analyses.remedies import usual_remedies
from exactctm.analyses.variants import read_changes, variant
from exactctm.simulation import contrasts, recording

CRASH = Incident(name="crash", cell=1, capacity=3000, rate=1, duration_minutes=60)
PLAN = Meter(cell=2, rate={"normal": 1500, "incident": 3750})


def holds(interval, value):
    return interval[0] <= value <= interval[1]


def changed(model, text):
    return variant(model, read_changes(text)[0])


def test_a_peak_at_a_bottleneck_has_its_known_delay_and_no_limit():
    # Two hours at 7000 queue 2000 vehicles, which drain at 3000 veh/h: a triangle. At 6300 they queue 600.
    day = Day(time=[0, 7, 9], inflow_1=[3000, 7000, 3000])
    road = paper_road(capacity=[6000], length="1/100", day=day)
    before, after = 2000 * (2 + 2000 / 3000) / 2, 600 * (2 + 600 / 3300) / 2
    result = compare(road, "inflow_1*=0.9")
    (effect,) = result.changes
    assert holds(result.daily_interval, before) and holds(effect.daily_interval, after - before)
    assert effect.daily_delay_change == pytest.approx(24 * effect.delay_change)
    assert result.limit is effect.limit_change is effect.limit_changed is None and result.reached
    assert effect.notes == ("it deletes 10% of the vehicles, and their delay elsewhere is not counted",)
    text = " ".join(result.text().split())
    assert "vehicle-hours a day" in text and "limit" not in text and "No driver diverts" in text
    (axes,) = result.plot().axes
    assert axes.patches[0].get_width() == pytest.approx(effect.daily_delay_change)


def test_a_flat_day_gives_the_change_of_constant_demand():
    road = paper_road(capacity=[6000], inflow=3600, length="1/10", incidents=[CRASH])
    flat = road.with_day(Day(time=[0], demand_factor=[1]))
    constant, daily = (compare(one, "rate[crash]*=0.5").changes[0] for one in (road, flat))
    assert daily.delay_change == pytest.approx(constant.delay_change, rel=0.07)


def test_the_usual_remedies_of_a_day_aim_at_its_peak_and_its_columns():
    day = Day(time=[0, 7, 8], inflow_2=[0, 3000, 0])
    road = paper_road(
        capacity=[4000, 6000, 4500, 4400], inflow=[3000, 0, 0, 0], mainline_ratio=[1, 0.6, 1, 1]
    )
    remedies, _ = usual_remedies(road.with_day(day))
    assert remedies[0].remedy == "10% more capacity in cell 2"
    assert [change.text for change in remedies[-2:]] == ["inflow_factor_2=0.9", "meters=alinea"]


def test_a_day_that_overloads_the_road_has_no_delay():
    road = paper_road(capacity=[6000], inflow=6200, day=Day(time=[0, 12], demand_factor=[0.9, 1.1]))
    result = compare(road)
    assert (result.daily_delay, result.instability) == (None, "proved unstable")
    assert result.changes[0].new_delay > 0 and "leave least delay" in result.text()


def test_alinea_on_every_ramp_keeps_the_settings_that_exist_and_takes_new_ones():
    road = example("commuter").with_meters([Meter(cell=3, law="alinea", storage=9), Meter(cell=6, rate=900)])
    assert [meter.storage for meter in changed(road, "meters=alinea").meters] == [9, 50, 50, 50]
    metered = changed(road, "meter_storage=200; meters=alinea")
    assert [meter.storage for meter in metered.meters] == [200] * 4
    assert changed(metered, "meters=none") == example("commuter")
    assert all("ALINEA" not in change.remedy for change in usual_remedies(metered)[0])


@pytest.mark.parametrize(
    ("change", "message"),
    [("meters=on", "neither 'alinea' nor 'none'"), ("meters=alinea", "no on-ramp to meter")],
)
def test_meters_that_cannot_be_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        compare(paper_road(capacity=[6000], inflow=3600), change)


def test_a_meter_that_starves_its_ramp_gives_neither_a_delay_nor_a_limit():
    changes = [
        "meter_rate_2[normal]=1000",
        "meter_rate_2[normal]=1050",  # the mean rate equals the demand
        "meters=alinea; meter_storage=unlimited",
        "meters=none",
    ]
    result = compare(example("example1").with_meters([PLAN]), changes, tolerance=0.1)
    *starving, unmetered = result.changes
    assert result.delay == pytest.approx(7930, rel=0.12)  # 2250 of it is on the ramp
    assert result.limit == pytest.approx(4500, abs=5)
    assert unmetered.limit_change == pytest.approx(3903.6 - 4500, rel=0.1)
    for effect in starving:
        assert effect.new_delay is effect.limit_change is None and "without bound" in effect.notes[-1]


def test_a_road_whose_own_meter_starves_its_ramp_is_told_so():
    road = example("example2").with_meters([Meter(cell=2, rate=599)])
    result = compare(road, "meter_rate_2=700", tolerance=0.1)
    assert result.delay is result.limit is None and "cannot keep up" in result.cautions[0]
    assert result.changes[0].new_delay == pytest.approx(500, rel=0.1)


def test_a_change_has_the_notes_of_set(run, tmp_path):
    path = tmp_path / "patrol.toml"
    path.write_text(
        "[[cell]]\nfree_flow_speed=60\nwave_speed=20\njam_density=400\ncapacity=6000\ninflow=4000\n"
        '[[incident]]\nname="crash"\ncell=1\nremaining=0.4\nrate=0.05\nduration_minutes=40\n'
        "duration_sd_minutes=40\n"
    )
    for change in ("duration_minutes[crash]=20", "capacity_1=7000"):
        note = run("show", path, "--set", change)[2].strip().partition(".toml: ")[2]
        _, out, _ = run("compare", path, "--change", change, "--time-limit", 0)
        assert note and note in " ".join(out.split())
    _, out, _ = run("compare", path, "--change", "duration_minutes[crash]*=50%")
    assert " -47." in out and "stays at 40" not in out


@pytest.mark.parametrize("values", [{"inflow_1": 100}, {"inflow_2": 6500}])
def test_no_change_is_listed_as_a_signed_zero(values):
    result = compare(example("example2").with_values(values), time_limit=30)
    assert result.reached and not {"+0", "-0"} & set(result.text().split())
    unclear = [one.delay_changed is False or one.limit_changed is False for one in result.changes]
    assert sum(unclear) >= 5


def test_a_costly_ranking_drops_what_is_behind_on_any_number_of_cores(monkeypatch):
    road = example("example2")
    full = compare(road)
    monkeypatch.setattr(contrasts, "_CHEAP", 0)
    results = []
    for cores in (1, 3):
        monkeypatch.setattr(recording, "cores", lambda cores=cores: cores)
        results.append(compare(road))
    one, many = results
    assert one == many and one.reached and "Dropped early" in one.text()
    assert [effect.dropped for effect in one.changes] == [False] + [True] * 5
    assert not any(effect.dropped for effect in full.changes)
    for rough, precise in zip(one.changes[:3], full.changes):
        assert rough.remedy == precise.remedy and holds(rough.delay_interval, precise.delay_change)
    given = compare(road, [effect.change for effect in one.changes])
    assert not any(effect.dropped for effect in given.changes)
