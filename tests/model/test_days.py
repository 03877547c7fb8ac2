"""A model's day: how it is given, and the schedule that follows."""

import datetime
import re
from fractions import Fraction as F

import pytest
from hypothesis import given

from exactctm import Day, Incident, InputError, Meter, Model, example, load, save, strategies
from exactctm.model.access import numbers_of, schedule_of, template_of
from exactctm.model.algebra import EXACT
from exactctm.model.clock import read_time

ROAD = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400, "capacity": 6000}
CRASH = Incident(name="crash", cell=1, remaining=0.5, rate=0.1, duration_minutes=30)
FILE = """
defaults = { free_flow_speed = 60, wave_speed = 20, jam_density = 400, capacity = 6000 }
cell = [{ inflow = 3000, mainline_ratio = 0.75 }, { name = "tunnel", inflow = 600 }]
[parameters]
peak = 5000
[day]
"""


def road(day, **more):
    return Model(
        **ROAD, inflow=[3000, 600], mainline_ratio=[0.75, 1], cell_names=["", "tunnel"], day=day, **more
    )


def loaded(tmp_path, text, **options):
    (tmp_path / "road.toml").write_text(FILE + text)
    return load(tmp_path / "road.toml", **options)


@pytest.mark.parametrize("time", ["7:30", "07:30:00", "7:30 AM", "7:30a.m.", 7.5, datetime.time(7, 30)])
def test_times(time):
    assert read_time(time) == F(15, 2)


def test_noon_and_midnight():
    assert [read_time(time) for time in ("12:00 AM", "12 pm", "7:30 PM")] == [0, 12, F(39, 2)]


def test_a_value_without_a_column_stays_and_the_factors_multiply():
    day = Day(
        time=[0, 6],
        inflow_1=[1000, 4000],
        demand_factor=[1, 0.5],
        factors=[1, 2],
        capacity_tunnel=[2000, None],
    )
    model = road(day).with_values(demand_factor=1.5, inflow_factor_1=2)
    schedule = schedule_of(model)
    assert schedule.inflow == ((2000, 4000), (600, 300)) and schedule.hours == (6, 18)
    assert schedule.factors == (F(3, 2), 3) and schedule.capacity == {1: (2000, 6000)}
    night = schedule.road_during(numbers_of(model), 0, schedule.factors[1])
    assert night.inflow == (6000, 1800) and night.capacity == ((6000, 2000),)


def test_a_ratio_of_zero_lets_a_cell_discharge_behind_a_jam():
    model = road(Day(time=[0], off_ramp_ratio_1=[1]))
    during = schedule_of(model).road_during(numbers_of(model), 0, F(1))
    assert during.net_inflow(0, [F(50), F(400)]) == (0, 600 - 6000)


def test_a_later_start_leaves_the_rest_without_demand():
    model = road(Day(time=["14:00", "14:30"], inflow_1=[1000, 2000], mainline_ratio_1=[0.5, 0]))
    schedule = schedule_of(model)
    assert schedule.starts == (0, 14, F(29, 2), 15)
    assert schedule.inflow == ((0, 1000, 2000, 0), (0, 600, 600, 0))
    assert schedule.mainline_ratio[0] == (F(3, 4), F(1, 2), 0, F(3, 4))
    assert "14:00 to 15:00" in model.notes[0] and not model.warnings


def test_the_last_period_may_pass_midnight():
    model = road(Day(time=[6, 18], inflow_1=[4000, 1000]))
    assert (schedule_of(model).starts, schedule_of(model).inflow[0]) == ((0, 6, 18), (1000, 4000, 1000))
    assert not model.notes


def test_a_table_that_looks_cut_short_is_warned_of():
    assert "cut short" in road(Day(time=range(12), inflow_1=[1000] * 12)).warnings[0]
    assert not road(Day(time=range(24), inflow_1=[1000] * 24)).warnings


def test_incidents_follow_traffic_at_the_same_mean_rate():
    day = Day(time=[0, 6], demand_factor=[1, 3], incidents_follow_traffic=True)
    model = road(day, incidents=[CRASH])
    assert schedule_of(model).incident_factor == (F(2, 5), F(6, 5)) and not model.listed
    assert schedule_of(model.with_values(demand_factor=0)).incident_factor == (F(2, 5), F(6, 5))
    template = template_of(model)
    assert template.schedule(EXACT, {"demand_factor": F(2)}).factors == (2,)
    with pytest.raises(InputError, match="inflow_2 cannot vary while incidents follow traffic"):
        template.schedule(EXACT, {"inflow_2": F(2)})


@pytest.mark.parametrize(
    ("day", "message"),
    [
        ({"time": [0, 7, 7]}, "time 3: 07:00 is repeated"),
        ({"time": [0, 8, 7]}, "time 3: 07:00 comes after 08:00"),
        ({"time": [0, "25:00"]}, "time 2: '25:00' is not a time of day"),
        ({"time": [0, "24:00"]}, "no period can start at 24:00"),
        ({"time": [6, 7, 9]}, "not evenly spaced"),
        ({"time": [1, 14]}, "runs until 03:00, into the first"),
        ({"time": []}, "from 1 to 1440 periods"),
        ({"time": [0], "inflow_3": [1]}, "inflow_3, cell: there is no cell at position 3"),
        ({"time": [0], "inflow_bridge": [1]}, "there is no cell 'bridge'"),
        ({"time": [0], "inflow_2": [1], "inflow_tunnel": [1]}, "another column gives inflow_2"),
        ({"time": [0], "length_1": [1]}, "no such column"),
        ({"time": [0, 1], "inflow_1": [1]}, "inflow_1: expected 2 values"),
        ({"time": [0, 1], "inflow_1": [1, -1]}, "inflow_1 at 01:00: -1 is negative"),
        ({"time": [0], "mainline_ratio_1": [2]}, "mainline_ratio_1 at 00:00: 2 is outside"),
        ({"time": [0], "inflow_1": ["peek"]}, "inflow_1 at 00:00: 'peek' is not a parameter"),
        ({"time": [0], "factors": []}, "factors: give from 1"),
        ({"time": [0], "factors": [-1]}, "factor 1: -1 is negative"),
        ({"time": [0], "incident_factor": [1], "incidents_follow_traffic": True}, "not both"),
    ],
)
def test_a_bad_day_is_refused_with_its_place(day, message):
    with pytest.raises(InputError, match=message):
        road(Day(**day))


def test_only_incidents_can_have_rates_that_vary():
    with pytest.raises(InputError, match="given by its modes"):
        example("example2").with_day(Day(time=[0, 6], incident_factor=[1, 2]))


def test_a_value_that_the_day_gives_cannot_be_set_in_vain():
    model = road(Day(time=[0, 6], inflow_1=[1000, 4000], mainline_ratio_1=[1, 0.5]))
    for name in ("inflow_1", "mainline_ratio_1"):
        with pytest.raises(InputError, match=f"{name} cannot be set or varied: the day's table gives it"):
            model.with_values({name: 1})
    assert schedule_of(model.with_values({"inflow_1*": 0.9})).inflow[0] == (900, 3600)
    with pytest.raises(InputError, match="has a day"):
        model.flows("normal", [0, 0])


def test_a_file_and_python_give_the_same_day(tmp_path):
    text = 'time = [00:00:00, "6:30"]\ninflow_1 = [1000, "peak"]\n'
    text += 'off_ramp_ratio_1 = ["10%", 1]\nfactors = [1, 1.1]'
    day = Day(time=[0, 6.5], inflow_1=[1000, 4000], mainline_ratio_1=[0.9, 0], factors=[1, 1.1])
    model = loaded(tmp_path, text, values={"peak": 4000})
    assert model == road(day) != road(None) and not model.notes
    assert model.with_day(model.day) == model and model.with_day(None) == road(None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "day: give table"),
        ('table = "absent.csv"', "does not exist"),
        ('table = "road.toml"\ntime = [0]', "beside a table"),
        ("time = [0]\nfactor = [1]", "did you mean 'factors'"),
        ("time = [0]\ninflow_1 = 5", "inflow_1: expected a list"),
        ('time = [0]\nincidents_follow_traffic = "no"', "expected true or false"),
    ],
)
def test_a_bad_day_in_a_file(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, text)


def with_everything():
    roads = strategies.models() | strategies.incident_models() | strategies.metered_models()
    return roads.flatmap(strategies.days)


@given(model=with_everything())
def test_a_day_survives_saving(model, tmp_path_factory):
    for name in ("road.toml", "road.json"):
        path = tmp_path_factory.getbasetemp() / name
        save(model, path)
        assert load(path).to_json() == model.to_json()


def test_show_prints_and_draws_the_day(run, examples, tmp_path):
    status, out, _ = run("show", examples / "commuter.toml", "--plot", tmp_path / "day.png")
    assert status == 0 and (tmp_path / "day.png").stat().st_size
    assert re.search(r"07:00 +5040 +3780 +2.1\d* +cell 10: 109%", out)
    hourly = road(Day(time=[F(k, 4) for k in range(96)], inflow_1=[1000, 2000, 3000, 6000] * 24)).text()
    assert "by day" in hourly and "23:00 3000 600 cell 1: 100%" in " ".join(hourly.split())


def test_the_code_of_a_model_rebuilds_it():
    model = example("commuter").with_meters([Meter(cell="all", law="alinea")])
    model = model.with_values({"demand_factor": F(8, 7), "rate[one_lane@3]": 0.5})
    assert eval(repr(model), {"Model": Model, "Day": Day, "Meter": Meter, "Incident": Incident}) == model
