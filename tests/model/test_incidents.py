"""Groups, durations, unlisted models and `demand_factor`."""

import json
import math
import pickle
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactctm import Incident, InputError, Model, example, load, save, strategies
from exactctm.model.access import groups_of, incident_road_of, normal_road_of, road_of, template_of
from exactctm.model.algebra import EXACT
from exactctm.model.durations import MAX_STAGES, nearest_law
from exactctm.model.scaling import scaled_duration, scaled_rate
from exactctm.theory.stationary import stationary

ROAD = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400}
CRASH = Incident(name="crash", cell=1, remaining="1/2", rate="1/10", duration_minutes=30)
SPREAD = Incident(name="g", cell="all", remaining="1/2", rate_per_length="1/100", duration_minutes=30)


def road(*incidents, cells=3, **more):
    fields = {"capacity": 6000, "length": list(range(1, cells + 1)), "inflow": [3000] + [100] * (cells - 1)}
    return Model(**ROAD, **fields | more, incidents=incidents)


def unlisted(*more):
    return road(SPREAD, *more, cells=11, overlap="independent")


def incidents(model):
    return incident_road_of(model).incidents


def minutes(model):
    return [60 * incident.mean_duration(EXACT) for incident in incidents(model)]


def moments(stages):
    """The mean and the variance in minutes, by first-step analysis."""
    mean = second = 0
    for stage in reversed(stages):
        out = stage.onward + stage.clearing
        mean = (1 + stage.onward * mean) / out
        second = (2 * mean + stage.onward * second) / out
    return 60 * mean, 3600 * (second - mean**2)


def test_a_group_is_one_incident_in_each_cell():
    alone = [replace(CRASH, name=None, cell=k, rate=F(k, 100)) for k in (1, 2, 3)]
    assert road(SPREAD) == road(*alone)
    assert road(SPREAD).mode_names == ("normal", "g@1", "g@2", "g@3")
    assert road(replace(SPREAD, cell="2..3")) == road(*alone[1:])


@pytest.mark.parametrize("model", [road(SPREAD), unlisted()], ids=["listed", "unlisted"])
def test_a_name_moves_a_group_or_one_member(model):
    assert set(minutes(model.with_values({"duration_minutes[g]": 20}))) == {20}
    assert set(minutes(model.with_values({"clearance_rate[g]": 6}))) == {10}
    apart = model.with_values({"duration_minutes[g@2]": 5}).with_values({"duration_minutes[g]": 20})
    assert minutes(apart)[:3] == [20, 5, 20]
    assert incidents(model.with_values(length_2=7))[1].rate == F(7, 100)
    with pytest.raises(InputError, match=r"names of that incident are .*rate_per_length\[g\]"):
        model.with_values({"rate[g]": 0})


def test_a_rate_of_zero_switches_an_incident_off_and_back_on():
    model = road(CRASH, SPREAD)
    off = model.with_values({"rate_per_length[g]": 0})
    assert (off, off.mode_names) == (road(CRASH), ("normal", "crash"))
    assert off.with_values({"rate_per_length[g]": "1/100"}) == model
    assert off.with_values({"rate[crash]": 0}) == road()
    with pytest.raises(InputError, match="switched off has no mode"):
        off.with_values({"capacity_1[g@1]": 5})


def test_switching_off_crosses_the_limit_on_modes():
    model = unlisted()
    fewer = model.with_values({"rate[g@4]": 0})
    assert (model.listed, model.modes, fewer.listed, fewer.modes) == (False, 2048, True, 1024)
    assert fewer.with_values({"rate[g@4]": "4/100"}) == model


def test_a_listed_road_refuses_to_vary_a_rate_that_has_no_modes():
    template = template_of(road(replace(SPREAD, rate_per_length=0)))
    for name in ("rate_per_length[g]", "rate[g@2]"):
        with pytest.raises(InputError, match="switched off"):
            template.road(EXACT, {name: F(1)})
        assert template.incident_road(EXACT, {name: F(1)}).incidents[1].rate > 0
    assert template.road(EXACT, {"length_2": F(5)}).length[1] == 5


@pytest.mark.parametrize(
    ("deviation", "stages", "variance"),
    [
        (30, 1, 900),
        (26, 1, 900),
        (25, 2, 450),
        (12, 6, 150),
        (0, MAX_STAGES, 18),
        (31, 2, 961),
        (90, 2, 8100),
    ],
)
def test_a_deviation_gives_stages_with_the_exact_mean(deviation, stages, variance):
    model = road(replace(CRASH, duration_sd_minutes=deviation))
    [incident] = incidents(model)
    assert (len(incident.stages), model.modes) == (stages, stages + 1)
    assert moments(incident.stages) == (30, variance)
    assert model == road(CRASH).with_values({"duration_sd_minutes[crash]": deviation})


def test_the_erlang_law_is_the_nearest():
    for hundredths in range(1, 101):
        best = min(range(1, MAX_STAGES + 1), key=lambda n: abs(100 / math.sqrt(n) - hundredths))
        assert nearest_law(F(100), F(hundredths)).stages == best


def test_given_values_keep_the_stages_and_set_values_do_not():
    model = road(replace(CRASH, duration_sd_minutes=15))
    template, longer = template_of(model), {"duration_minutes[crash]": F(60)}
    assert moments(template.incident_road(EXACT, longer).incidents[0].stages) == (60, 900)
    assert moments(incidents(model.with_values(longer))[0].stages) == (60, 225)
    assert [one.name for one in template.reshaped_by(longer)] == ["crash"]
    assert not template.reshaped_by(["rate[crash]"]) and not template_of(road(CRASH)).reshaped_by(longer)
    assert len(template_of(road(SPREAD)).reshaped_by(["duration_sd_minutes[g]"])) == 3


@given(strategies.incident_models())
def test_the_listed_modes_give_each_incident_its_share_of_time(model):
    described = incident_road_of(model)
    shares = stationary(road_of(model).rates, EXACT)
    loads = [incident.load(EXACT) for incident in described.incidents]
    for incident, own in zip(described.incidents, loads):
        during = [i for i, mode in enumerate(model.mode_names) if incident.name in mode]
        assert sum(shares[i] for i in during) == own / (1 + (own if described.independent else sum(loads)))
    for mode, row in zip(model.mode_names, model.capacity):
        active = [incident for incident in described.incidents if incident.name in mode]
        for k, own in enumerate(described.normal.capacity[0]):
            assert row[k] == min([own, *(incident.capacity for incident in active if incident.cell == k)])


@pytest.mark.parametrize(
    "change",
    [
        {"capacity_2[crash]": 100},
        {"capacity_1[normal]": 5000},
        {"rate[normal,crash]": 3},
        {"rate[crash,g@1]": 1},
        {"incident_capacity[crash]": 6001},
    ],
)
def test_incidents_that_do_not_describe_the_modes_are_withheld(change):
    model = road(CRASH, SPREAD)
    assert incident_road_of(model) is not None
    assert incident_road_of(model.with_values(change)) is None
    assert incident_road_of(model.with_values(change).with_values(inflow_1=5)) is None


def test_a_given_mode_entry_or_a_model_of_modes_has_no_incident_road():
    assert template_of(road(CRASH)).incident_road(EXACT, {"capacity_2[crash]": F(1)}) is None
    assert incident_road_of(example("example2")) is None
    assert normal_road_of(example("example2")).capacity == ((6000, 6000),)


def test_an_unlisted_model_refuses_what_needs_its_modes():
    model = unlisted()
    for attribute in ("capacity", "rates", "mode_names"):
        with pytest.raises(InputError, match="11 incidents make more than the limit of 1024 modes"):
            getattr(model, attribute)
    with pytest.raises(InputError, match="too many to list"):
        model.with_values({"capacity_1[normal]": 1})
    with pytest.raises(InputError, match="6001 is above the capacity of cell 2"):
        model.with_values({"incident_capacity[g@2]": 6001})


def test_an_unlisted_model_has_the_flows_of_the_listed_one():
    model, density = unlisted(), range(60, 390, 30)
    fewer = model.with_values({"rate[g@4]": 0})
    for mode in (0, "normal", "g@2", "g@1+g@3"):
        assert model.flows(mode, density) == fewer.flows(mode, density)
        assert model.vector_field(mode, density) == fewer.vector_field(mode, density)
    assert model.flows("g@2", density) != model.flows(0, density)
    for mode in (1, "g", "g@1+"):
        with pytest.raises(InputError, match="is not"):
            model.flows(mode, density)


def test_the_json_of_an_unlisted_model_holds_its_incidents():
    numbers = unlisted(replace(CRASH, cell=2, duration_sd_minutes=21)).to_json()
    assert (numbers["capacity"], numbers["overlap"]) == (["6000"] * 11, "independent")
    stages = [["4", "0"], ["0", "4"]]
    assert numbers["incidents"][-1] == {"cell": 2, "capacity": "3000", "rate": "1/10", "stages": stages}


@pytest.mark.parametrize(
    "change",
    [{"rate[g@3]": 1}, {"remaining[g@3]": 0}, {"duration_sd_minutes[g]": 10}, {"inflow_2": 1}],
)
def test_unlisted_models_differ_when_a_number_does(change):
    assert unlisted().with_values(change) != unlisted()
    assert len({unlisted(), unlisted(), unlisted().with_values(change)}) == 2


@settings(max_examples=settings().max_examples // 3)
@given(st.booleans().flatmap(lambda listed: strategies.incident_models(listed=listed)))
def test_a_model_survives_every_way_of_copying_it(tmp_path_factory, model):
    folder = tmp_path_factory.mktemp("copies")
    save(model, folder / "saved.toml")
    (folder / "numbers.json").write_text(json.dumps(model.to_json()))
    copies = [load(folder / "saved.toml"), load(folder / "numbers.json"), pickle.loads(pickle.dumps(model))]
    for copy in (*copies, eval(repr(model))):
        assert (copy, hash(copy), copy.to_json()) == (model, hash(model), model.to_json())


@pytest.mark.parametrize("model", [road(SPREAD), unlisted()], ids=["listed", "unlisted"])
def test_saving_keeps_groups_and_what_was_set(model, tmp_path):
    changes = {"rate[g@2]": 0.5, "duration_sd_minutes[g@1]": 40, "clearance_rate[g]": 3, "demand_factor": 2}
    model = model.with_values(changes)
    save(model, tmp_path / "m.toml")
    assert template_of(load(tmp_path / "m.toml")).definitions == template_of(model).definitions
    assert (tmp_path / "m.toml").read_text().count("[[incident]]") == 1


def test_scaling_reaches_members_that_were_set_and_keeps_the_stages():
    model = road(replace(SPREAD, duration_sd_minutes=15))
    model = model.with_values({"clearance_rate[g@2]": 4, "rate[g@3]": 1})
    template, [group] = template_of(model), groups_of(model)
    faster = model.with_values(scaled_duration(template, group, F(1, 2)))
    assert (minutes(faster), faster.mode_names) == ([15, F(15, 2), 15], model.mode_names)
    assert minutes(model.with_values(scaled_duration(template, group.members[1], F(2)))) == [30, 30, 30]
    rarer = model.with_values(scaled_rate(template, group, F(1, 2)))
    assert [one.rate for one in incidents(rarer)] == [F(1, 200), F(1, 100), F(1, 2)]


@pytest.mark.parametrize("model", [example("example2"), unlisted()], ids=["listed", "unlisted"])
def test_demand_factor_multiplies_every_inflow_once(model):
    busier = model.with_values(demand_factor=2)
    assert busier.inflow == tuple(2 * inflow for inflow in model.inflow)
    assert busier.with_values(inflow_1=10, inflow_2="inflow_1 / 2").inflow[:2] == (20, 10)
    assert busier.with_inflow(model.inflow) == model
    assert template_of(busier.with_values(demand_factor=1)).definitions == template_of(model).definitions
    with pytest.raises(InputError, match="demand_factor: -1 is negative"):
        model.with_values(demand_factor=-1)
    with pytest.raises(InputError, match="cannot be used in arithmetic"):
        busier.with_values(inflow_1="5 * demand_factor")


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: replace(CRASH, capacity=1), "give remaining or capacity, not both"),
        (lambda: replace(CRASH, rate=None), "rate is missing"),
        (lambda: road(replace(CRASH, cell=0)), "no cell at position 0"),
        (lambda: road(replace(CRASH, cell=1.5)), "expected a position"),
        (lambda: road(replace(CRASH, cell="3..2")), "runs upstream"),
        (lambda: road(replace(CRASH, cell="2..")), "lacks an end"),
        (lambda: road(replace(CRASH, rate=-1)), r"rate\[crash\]: -1 is negative"),
        (lambda: road(replace(CRASH, duration_sd_minutes=-1)), "-1 is negative"),
        (lambda: road(CRASH, CRASH), "two incidents are named 'crash'"),
        (lambda: road(SPREAD, replace(CRASH, name="g@2")), "two incidents are named 'g@2'"),
        (lambda: road({"cell": 1}), "expected an Incident"),
        (lambda: road(CRASH, overlap="all"), "neither 'none' nor 'independent'"),
        (lambda: road(CRASH, capacity=[[1] * 3] * 2), "not both"),
        (lambda: Model(**ROAD, capacity=1, incidents=CRASH), "expected a list"),
    ],
)
def test_bad_incidents_are_named(build, words):
    with pytest.raises(InputError, match=words):
        build()


@pytest.mark.parametrize("overlap", ["none", "independent"])
def test_ten_thousand_incidents(overlap):
    model = road(*[replace(SPREAD, name=None)] * 10, cells=1000, overlap=overlap)
    assert len(incidents(model)) == 10_000
    assert model.modes == (10_001 if overlap == "none" else 2**10_000)


def test_the_shipped_road_with_incidents_everywhere_loads_lightly(examples):
    code = "import sys, exactctm; print(exactctm.load(sys.argv[1]).listed, *sys.modules)"
    command = [sys.executable, "-c", code, examples / "everywhere.toml"]
    listed, *modules = subprocess.run(command, capture_output=True, check=True).stdout.split()
    assert listed == b"False" and not {b"numpy", b"sympy", b"flint"} & set(modules)
