"""`day`: one day with scripted incidents."""

import csv
import json

import numpy as np
import pytest
from helpers import paper_road

from exactctm import Day, Incident, InputError, Meter, day, example, load
from exactctm.model.access import schedule_of


def closure(name, remaining=0, rate=0.1, **more):
    return Incident(name=name, cell=1, remaining=remaining, rate=rate, duration_minutes=30, **more)


def point_queue(*incidents, **fields):
    """It has 2400 veh/h to spare."""
    return paper_road(capacity=[6000], inflow=3600, length="1/100", incidents=incidents, **fields)


@pytest.mark.parametrize(
    "incident", [closure("a"), closure("a", rate=0), closure("a", duration_sd_minutes=20)]
)
def test_a_closure_costs_the_triangle_of_a_point_queue(incident):
    run = day(point_queue(incident), [("a", "7:30 AM", 30)])
    assert run.delay == pytest.approx(1800 * (0.5 + 1800 / 2400) / 2, rel=0.002) and run.recurring_delay == 0
    assert run.vehicle_distance == pytest.approx(24 * 3600 / 100)
    assert run.vehicle_hours == pytest.approx(run.delay + run.vehicle_distance / 60)
    flow, speed = (dict(zip(run.times.round(3), table[:, 0])) for table in (run.flow, run.speed))
    assert [flow[7], flow[7.75], flow[8.5]] == pytest.approx([3600, 0, 6000], abs=0.01)
    assert [speed[7], speed[7.75], speed[12]] == pytest.approx([60, 0, 60], abs=1e-6)


def test_the_least_capacity_holds_while_incidents_overlap():
    model = point_queue(closure("a"), closure("b", remaining=0.5))
    run = day(model, ["b,07:00,120", "a,07:30,30"], period_minutes=30)
    assert run.flow[13:19, 0] == pytest.approx([3600, 3000, 0, 3000, 3000, 6000], abs=15)


def test_tables_go_by_the_days_own_periods_and_the_plot_by_five_minutes():
    run = day(example("commuter"), [("one_lane@tunnel", "07:30", 45)])
    assert run.flow.shape == run.speed.shape == (15, 16) and run.detail.speed.shape == (288, 16)
    assert run.incidents == (("one_lane@10", 7.5, 45),)
    assert run.flow[4] == pytest.approx(run.detail.flow[84:96].mean(axis=0))
    assert run.plot().axes[0].collections[0].get_array().size == 288 * 16


def test_the_day_starts_with_the_queue_that_the_one_before_left():
    run = day(point_queue(day=Day(time=[0, 23], inflow_1=[3600, 7200])))
    assert run.delay == pytest.approx(1200 * (1 + 1200 / 2400) / 2, rel=0.005) and not run.cautions
    assert run.detail.flow[0, 0] == pytest.approx(6000)


def test_what_the_day_leaves_out_is_said():
    assert "hold up 1,800 vehicles" in day(point_queue(closure("a")), ["a,23:30,600"]).cautions[0]
    assert "not settled" in day(paper_road(capacity=[3000], inflow=3100)).cautions[0]
    assert "the rest of a is not followed" in day(point_queue(closure("a", 0.9)), ["a,23:30,31"]).cautions[0]
    planned = example("example1").with_meters([Meter(cell=2, rate={"normal": 1500, "incident": 3750})])
    run = day(planned, ["incident,07:00,60"])
    assert run.recurring_delay is None and "recurring" not in run.text()
    assert "the meter of cell 2" in run.cautions[0]


@pytest.mark.parametrize(
    ("incident", "cause"),
    [
        ("one_lane,07:30,45", "several cells; say which, as in 'one_lane@1'"),
        ("one_lame@3,07:30,45", "did you mean 'one_lane@3'"),
        ("one_lane@17,07:30,45", "there is no cell 17"),
        ("one_lane@3,25:00,45", "not a time of day"),
        ("one_lane@3,24:00,45", "as the day ends"),
        ("one_lane@3,07:30,0", "not a positive number of minutes"),
        ("one_lane@3,07:30", "a name, a time and the minutes"),
    ],
)
def test_a_bad_incident_is_refused_with_its_cause(incident, cause):
    with pytest.raises(InputError, match=f"incident '{incident}': .*{cause}"):
        day(example("commuter"), [incident])


def test_rates_by_mode_follow_the_script_and_refuse_what_is_no_mode():
    incidents = [closure("a", remaining=0.9), closure("b", remaining=0.9)]
    meter = Meter(cell=2, rate={"normal": 1200, "a": 0, "b": 600})
    model = paper_road(capacity=[6000, 6000], inflow=[1000, 600], incidents=incidents, meters=[meter])
    run = day(model, ["a,07:00,60", "b,08:00,60"])
    assert run.ramp_delay == pytest.approx(300 + 600 + 300) and "queues at meters  1200" in run.text()
    with pytest.raises(InputError, match=r"at 07:30 the road would be in 'a\+b'"):
        day(model, ["a,07:00,60", "b,07:30,60"])


def test_the_command_prints_saves_and_draws(run, examples, tmp_path):
    table, plot = tmp_path / "day.csv", tmp_path / "day.png"
    given = ("--incident", "two_lanes@5,16:00,20", "--out", table, "--plot", plot, "--json")
    status, out, _ = run("day", examples / "commuter.toml", *given)
    result, rows = json.loads(out), list(csv.DictReader(table.read_text().splitlines()))
    assert status == 0 and plot.exists() and result["delay"] > result["recurring_delay"] > 0
    assert len(rows) == 16 * len(result["times"]) and (rows[-1]["time"], rows[-1]["name"]) == (
        "21:00",
        "centre",
    )
    assert [float(row["speed"]) for row in rows] == pytest.approx(np.ravel(result["speed"]), abs=1e-3)


def test_a_real_day_agrees_with_the_output_of_beats(corridors):
    model = load(corridors / "day" / "i210w.toml")
    run, schedule = day(model), schedule_of(model)
    ramps, ratios = np.array(schedule.inflow, float).T, np.array(schedule.mainline_ratio, float).T
    entering = (ratios * run.flow)[:, :-1] + ramps[:, 1:]
    theirs = np.genfromtxt(corridors / "day" / "i210w-beats-inflow.csv", delimiter=",", skip_header=1)[:, 2:]
    assert np.sqrt(((entering - theirs)[12:] ** 2).mean()) < 25  # their road starts empty
    assert run.delay == pytest.approx(4590, rel=0.03)


def test_alinea_on_a_real_day_has_the_known_delay(corridors):
    model = load(corridors / "day" / "i680s.toml")
    delays = [
        day(model.with_meters([Meter(cell="all", law="alinea", storage=room)])).delay for room in (50, 200)
    ]
    assert delays == pytest.approx([12_726, 8_933], rel=0.01)
