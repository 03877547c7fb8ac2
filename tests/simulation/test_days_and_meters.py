"""The kernel's days and meters against a plain reference, and `simulate` and `delay` on them."""

import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import plain_road
import pytest
from helpers import paper_road
from hypothesis import given, settings
from hypothesis import strategies as st

from exactctm import (
    Day,
    Incident,
    InputError,
    Meter,
    Stop,
    compare,
    day,
    delay,
    example,
    integral_curve,
    load,
    reliability,
    simulate,
    strategies,
    trajectory,
)
from exactctm.progress import Budget
from exactctm.simulation import recording
from exactctm.simulation.delay import estimate_delay
from exactctm.simulation.gauges import CostGauge
from exactctm.simulation.runs import unhurried
from exactctm.simulation.scenarios import paired
from exactctm.simulation.statistics import controlled, half_width

CRASH = Incident(name="crash", cell=3, remaining=0.4, rate=0.05, duration_minutes=40)
RUSH = Day(
    time=["00:00", "00:20", "00:47", "01:30", "02:00"],
    inflow_1=[2000, 5200, 4000, 0, 1500],
    inflow_2=[300, 1400, 900, 200, 0],
    mainline_ratio_1=[0.9, 1, 0, 0.5, 0.9],
    capacity_2=[None, None, 2500, None, None],
)
PLAN = Meter(cell=2, rate={"normal": 1500, "incident": 3750})


def three_cells(**fields):
    return paper_road(capacity=[6000, 6000, 5400], inflow=[3000, 600, 500], incidents=[CRASH], **fields)


def estimated(model, seed=0, tolerance=0.05):
    return estimate_delay(model, share=0.01, tolerance=tolerance, seed=seed, budget=Budget(60))


def assert_follows_the_reference(model, path, start, vehicles, steps_per_second=1):
    curve, end = integral_curve(model, path, start), plain_road.follow(model, path, start, steps_per_second)
    assert curve.densities[-1] == pytest.approx(end.density, abs=vehicles)
    assert curve.ramp_queues[-1] == pytest.approx(end.ramp_queue, abs=vehicles)
    return curve


@pytest.mark.parametrize(
    "meters",
    [
        [],
        [Meter(cell=2, rate={"normal": 800, "crash": 100}), Meter(cell=3, rate=450)],
        [Meter(cell="all", law="alinea", storage=30, period_seconds=45)],
        [Meter(cell=2, law="alinea", storage="unlimited", target=0.8, gain=20)],
        [Meter(cell=2, law="alinea", storage=10, max_rate=1000)],  # the queue passes its storage
    ],
)
def test_a_curve_through_a_day_and_its_meters_follows_the_plain_reference(meters):
    model = three_cells(day=RUSH, meters=meters)
    for path in ([(0, 0.25), ("crash", 0.5)], [(0, 0.25), ("crash", 0.5), (0, 0.85)]):
        curve = assert_follows_the_reference(model, path, [30, 40, 50], vehicles=1)
        assert curve.ramp_queues.any() == bool(meters) and curve.densities.max() > 200


@settings(max_examples=settings().max_examples // 4)
@given(strategies.metered_models(law="rates").flatmap(strategies.days), st.data())
def test_random_days_and_rates_follow_the_plain_reference(model, data):
    # Squeezed into half an hour, so that the reference is quick.
    times = [Fraction(minutes, 60) for minutes in range(0, 6 * len(model.day.time), 6)]
    model = model.with_day(Day(time=times, factors=model.day.factors, **model.day.columns))
    path = [(data.draw(st.sampled_from(model.mode_names)), 0.25) for _ in range(2)]
    start = data.draw(strategies.states(model))
    assert_follows_the_reference(model, path, start, float(max(model.jam_density)) / 100, steps_per_second=2)


def test_a_days_totals_are_those_of_the_plain_reference():
    model = three_cells(day=RUSH, meters=[Meter(cell="all", law="alinea")])
    run = day(model, [("crash", "00:15", 30)])
    end = plain_road.follow(model, [(0, 0.25), ("crash", 0.5), (0, 3.25)], run.detail.density[-1])
    assert run.delay == pytest.approx(end.delay, rel=0.005) and run.ramp_delay > 10
    steady_hours = 20 * run.detail.flow[-1]
    assert np.diff(run.times, append=24) @ run.flow == pytest.approx(end.discharged + steady_hours, abs=1)


@pytest.mark.parametrize("meters", [[], [Meter(cell="all", law="alinea")]])
def test_skipping_the_usual_slots_changes_no_delay(meters):
    (scenario,) = paired([example("commuter").with_meters(meters)], 3)
    unskipped = replace(scenario)
    vars(unskipped)["_known"] = None
    assert scenario._known is not None
    marks = np.arange(1, 41) * 24.0
    skipped, full = (one.runs()[0].snapshots(marks).delay_total for one in (scenario, unskipped))
    assert skipped == pytest.approx(full, rel=0.002, abs=0.5) and not np.array_equal(skipped, full)


def test_a_days_controls_have_a_mean_of_zero_and_follow_its_delay():
    staged = replace(CRASH, rate=0.2, duration_sd_minutes=25)
    rush = Day(time=[0, 7, 9], demand_factor=[0.5, 1.3, 1], incident_factor=[0, 3, 1], factors=[0.9, 1.05])
    model = paper_road(capacity=[6000, 6000, 5400], inflow=[3000, 600, 500], incidents=[staged], day=rush)
    (scenario,) = paired([model], 0)
    rows = CostGauge(scenario, scenario.runs()[0]).read(np.arange(201) * 240.0, unhurried)
    controls, measured = np.diff(rows["controls"], axis=0), np.diff(rows["measured"])
    assert (abs(controls.mean(axis=0)) < 3 * controls.std(axis=0) / np.sqrt(200)).all()
    assert controlled(measured[:, None], controls[:, None]).half_width < half_width(measured) / 2


def test_an_estimate_does_not_depend_on_the_number_of_cores(monkeypatch):
    results = []
    for cores in (1, 3):
        monkeypatch.setattr(recording, "cores", lambda cores=cores: cores)
        results.append(delay(three_cells(day=RUSH, meters=[Meter(cell=2, law="alinea")])).to_json())
    assert results[0] == results[1] and results[0]["incident_delay"] > 0


def test_a_flat_day_has_the_delay_of_constant_demand():
    constant = delay(example("example2"))
    flat = delay(example("example2").with_day(Day(time=[0, 12], demand_factor=[1, 1])))
    assert flat.interval[0] < 500 < flat.interval[1] and flat.recurring_delay == constant.recurring_delay == 0
    assert constant.by_hour == pytest.approx([constant.estimate] * 24)
    assert flat.by_cell == pytest.approx(constant.by_cell, rel=0.1, abs=1)


def test_delay_splits_a_day_by_cause_hour_and_cell(run, examples, tmp_path):
    status, out, _ = run("delay", examples / "commuter.toml", "--json", "--plot", tmp_path / "delay.png")
    result, commuter = json.loads(out), example("commuter")
    assert (status, result["verdict"], result["mean_bound"]) == (0, "stable", None)
    assert "constant demand" in result["reason"] and (tmp_path / "delay.png").exists()
    low, high = result["daily_interval"]
    assert low < result["daily_delay"] == 24 * result["estimate"] < high < 1.05 * result["daily_delay"]
    assert (len(result["by_hour"]), len(result["by_cell"])) == (24, 16)
    for parts in (result["by_hour"], result["by_cell"]):
        assert sum(parts) == pytest.approx(result["daily_delay"]) and min(parts) >= 0
    assert np.argmax(result["by_hour"]) == 8
    usual = [replace_factors(commuter, factor) for factor in commuter.day.factors]
    assert result["recurring_delay"] == pytest.approx(np.mean([day(one).delay for one in usual]), rel=1e-3)


def replace_factors(model, *factors):
    return model.with_day(Day(time=model.day.time, factors=factors, **model.day.columns))


@pytest.mark.parametrize(("peak", "lost"), [(1.5, 0.0), (2.5, 1875.0)])
def test_without_incidents_all_delay_is_recurring(peak, lost):
    # A point queue grows by 1500 veh/h for an hour, and drains at 1000 veh/h.
    rush = Day(time=[0, 7, 8], inflow_1=[5000, 3000 * peak, 5000])
    result = delay(paper_road(capacity=[6000], inflow=5000, length="1/100", day=rush))
    assert result.estimate_reason is None and not result.cautions
    assert result.daily_delay == pytest.approx(lost, rel=0.005)
    assert result.recurring_delay == pytest.approx(result.daily_delay) and "diverts" in result.text()


def test_a_day_that_takes_long_to_simulate_keeps_to_the_time_limit():
    slow = three_cells(day=RUSH, length=[1, "1/10000000", 1])
    result = delay(slow, time_limit=0.3)
    assert result.daily_delay is None and "time limit" in result.estimate_reason
    trips = reliability(slow, time_limit=0.3)
    assert trips.travel_time_index is None and trips.stop is Stop.TIME_LIMIT
    with pytest.raises(InputError, match=r"time limit: 0\.3 s is too short to simulate the first days"):
        compare(slow, ["capacity_3*=1.1"], time_limit=0.3)


def test_the_lack_of_a_bound_hides_neither_ctrl_c_nor_the_time_limit():
    def interrupt(message):
        if message.startswith("simulated"):
            raise KeyboardInterrupt

    assert delay(example("commuter"), progress=interrupt).stop is Stop.INTERRUPTED
    assert delay(example("commuter"), time_limit=0).stop is Stop.TIME_LIMIT


def test_example_1_with_its_meter_has_the_known_delay():
    result = delay(example("example1").with_meters([PLAN]))
    assert result.verdict == "stable" and result.mean_bound is None and "meters" in result.bound_reason
    assert result.interval[0] < 7930 < result.interval[1]
    assert result.ramp_by_cell == pytest.approx((0, 24 * 2250), rel=0.1)
    assert result.recurring_delay is None  # in normal times alone, the meter admits less than arrives
    assert "queues at meters" in result.text()


def test_simulate_averages_over_whole_days():
    model = paper_road(capacity=[6000, 6000], inflow=[3000, 600], day=RUSH, meters=[Meter(cell=2, rate=800)])
    usual, run = day(model), simulate(model, hours=1001)
    assert run.hours == 1001 and run.warm_up_hours == 48 and run.opening.times[-1] == 24
    assert run.intervals["mean_delay"] == pytest.approx([usual.delay / 24] * 2, rel=0.002)
    assert run.mean_vehicles == pytest.approx(usual.vehicle_hours / 24, rel=0.002)
    assert run.mean_ramp_queue == pytest.approx((0, usual.ramp_delay / 24), rel=0.002) and usual.ramp_delay
    assert "mean queue at its meter" in run.text()
    assert "part at meters" in [line.get_label() for line in run.plot_queue().axes[0].lines]


def test_simulate_on_a_day_always_has_three_days():
    short, stopped = (
        simulate(example("commuter"), hours=5),
        simulate(example("commuter"), hours=1e7, time_limit=0),
    )
    assert short.hours == 72 and "lengthened" in short.cautions[0]
    assert stopped.stop is Stop.TIME_LIMIT and 72 <= stopped.hours < 1e7


def test_what_needs_constant_demand_or_open_ramps_refuses_the_rest():
    with pytest.raises(InputError, match=r"saturated.*day"):
        simulate(example("commuter"), saturated=True)
    for model, feature in ((example("commuter"), "day"), (example("example1").with_meters([PLAN]), "meters")):
        with pytest.raises(InputError, match=f"trajectory, unlike integral_curve.*{feature}"):
            trajectory(model, [(0, 1)])


@pytest.mark.parametrize(("name", "known", "error"), [("a2", 21_400, 60), ("i15s", 6_930, 120)])
def test_the_delay_of_a_real_day_is_the_known_one(corridors, name, known, error):
    low, high = estimated(load(corridors / "day" / f"{name}.toml")).interval
    assert 24 * low - error < known < 24 * high + error
