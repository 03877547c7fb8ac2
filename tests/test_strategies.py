import runpy
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest
from helpers import with_incidents
from hypothesis import Phase, find, given, seed, settings
from hypothesis import strategies as st

import exactctm
from exactctm import InputError, Model, certify, example, load, strategies
from exactctm.model.access import incident_road_of, schedule_of
from exactctm.theory.box import lower_densities, upper_densities

SEARCH = settings(max_examples=1000, derandomize=True, database=None, phases=[Phase.generate])
SHRINK = settings(max_examples=1000, derandomize=True, database=None)
ROAD = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400}


def overflows(model):
    return None in upper_densities(model._road)[1:]


def neighbours_tie(model):
    road = model._road
    return model.cells > 1 and road.send(0, 0, 10**6) + model.inflow[1] == road.least_capacity(1)


@pytest.mark.parametrize(
    "feature",
    [
        lambda model: model.cells == 1 and model.modes > 1,
        lambda model: model.modes == 1 and model.cells > 1,
        lambda model: any(0 in row for row in model.capacity),
        lambda model: model.capacity[0][0] > model._road.apex(0),
        lambda model: model.inflow[0] == model.capacity[-1][0] > 0,
        lambda model: model.modes == 3 and not model.rates[0][1],
        neighbours_tie,
        overflows,
    ],
)
def test_models_reach_the_corner_cases(feature):
    assert feature(find(strategies.models(), feature, settings=SEARCH))


def test_models_shrink_to_the_papers_numbers():
    found = find(strategies.models(), lambda model: model.cells > 1 and model.modes > 1, settings=SHRINK)
    assert found == Model(**ROAD, capacity=[[6000, 6000]] * 2, rates=[[0, 1], [1, 0]])


@given(st.data(), st.booleans())
def test_options_are_obeyed(data, overflow):
    sizes = {"min_cells": 3, "max_cells": 5, "min_modes": 2, "max_modes": 4}
    model = data.draw(strategies.models(**sizes, overflow=overflow, above_apex=False, zero_capacity=False))
    assert 3 <= model.cells <= 5 and 2 <= model.modes <= 4
    assert overflows(model) == overflow
    assert all(0 < f <= model._road.apex(k) for row in model.capacity for k, f in enumerate(row))


@given(strategies.corridors())
def test_corridors_are_empty_and_have_one_mode(model):
    assert model.modes == 1 and not any(model.inflow)


@given(strategies.mode_chains(max_modes=6))
def test_chains_are_accepted_as_irreducible(rates):
    assert Model(**ROAD, capacity=[[6000]] * len(rates), rates=rates).rates == rates


@given(strategies.models(min_cells=2, overflow=False), st.data())
def test_states_lie_where_asked(model, data):
    box = list(zip(lower_densities(model._road), upper_densities(model._road)))

    def inside(state):
        return all(low <= n and (high is None or n <= high) for n, (low, high) in zip(state, box))

    assert inside(data.draw(strategies.states(model, where="inside")))
    on = data.draw(strategies.states(model, where="on"))
    assert inside(on) and any(n in ends for n, ends in zip(on, box))
    outside = data.draw(strategies.states(model, where="outside"))
    assert not inside(outside) and min(outside) >= 0
    assert all(type(n) is Fraction for n in on + outside)


def test_nothing_is_outside_a_box_that_holds_every_state():
    assert strategies.states(Model(**ROAD, capacity=6000), where="outside").is_empty


@given(strategies.models(min_modes=2), st.data())
def test_mode_paths_follow_the_chain(model, data):
    path = data.draw(strategies.mode_paths(model, min_stays=2))
    modes = [model.mode_names.index(name) for name, _ in path]
    assert all(model.rates[i][j] > 0 for i, j in pairwise(modes))
    assert all(hours > 0 for _, hours in path)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: strategies.models(min_cells=3, max_cells=2), "min_cells=3"),
        (lambda: strategies.models(min_modes=0), "min_modes=0"),
        (lambda: strategies.models(max_cells=1, overflow=True), "second cell"),
        (lambda: strategies.states(Model(**ROAD, capacity=1), where="near"), "where: 'near'"),
        (lambda: strategies.mode_paths("model.toml"), "expected a Model"),
        (lambda: strategies.days(max_periods=97), "max_periods=97"),
        (lambda: strategies.metered_models(law="pid"), "law: 'pid'"),
        (lambda: strategies.metered_models(Model(**ROAD, capacity=1)), "no on-ramp"),
        (lambda: strategies.states(example("commuter"), where="inside"), "where='inside'.* day"),
    ],
)
def test_bad_options_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@settings(max_examples=settings().max_examples // 4)
@given(st.sampled_from(["stable", "unstable"]), st.data())
def test_inflows_have_the_verdict_asked_for(kind, data):
    model = data.draw(strategies.models(max_cells=2, max_modes=2, zero_capacity=False))
    inflow = data.draw(strategies.inflows(model, kind=kind))
    assert certify(model.with_inflow(inflow)).verdict == kind


def test_inflows_near_the_limit_lie_on_both_sides_of_it():
    model = Model(**ROAD, capacity=[[6000], [3000]], rates=[[0, 1], [1, 0]])
    near = strategies.inflows(model, kind="near-limit")
    for side in (lambda inflow: inflow[0] < 4490, lambda inflow: inflow[0] > 4510):
        assert find(near, side, settings=SHRINK)[0] == pytest.approx(4500, rel=0.02)


def test_a_closed_road_has_no_stable_inflow():
    assert strategies.inflows(Model(**ROAD, capacity=0), kind="stable").is_empty


def test_the_conjecture_in_the_docs_is_refuted_and_saved(tmp_path, monkeypatch):
    page = (Path(__file__).parent.parent / "docs" / "testing.md").read_text(encoding="utf-8")
    code = page.split("```python\n")[1].split("```")[0]
    assert len(list(filter(None, code.splitlines()))) <= 10
    monkeypatch.chdir(tmp_path)
    Path("conjecture.py").write_text(code)
    conjecture = runpy.run_path("conjecture.py")["test_spare_capacity_prevents_overflow"]
    with pytest.raises(AssertionError):
        seed(0)(conjecture)()
    model = load("counterexample.toml")
    assert overflows(model) and certify(model, method="paper").gamma is not None


@settings(max_examples=settings().max_examples // 2)
@given(st.data(), st.booleans(), st.sampled_from(["none", "independent"]))
def test_incident_models_obey_their_options(data, listed, overlap):
    model = data.draw(
        strategies.incident_models(min_cells=2, listed=listed, overlap=overlap, zero_capacity=False)
    )
    road = incident_road_of(model)
    assert (model.listed, road.independent) == (listed, overlap == "independent")
    assert model.cells >= 2 and all(incident.capacity > 0 for incident in road.incidents)


@pytest.mark.parametrize(
    "feature",
    [
        lambda incidents: any(not incident.rate for incident in incidents),
        lambda incidents: any(len(incident.stages) == 3 for incident in incidents),
        lambda incidents: any(one.stages[0].onward and one.stages[0].clearing for one in incidents),
        lambda incidents: len({incident.cell for incident in incidents}) < len(incidents),
    ],
)
def test_incident_models_reach_the_corner_cases(feature):
    def has_feature(model):
        return feature(incident_road_of(model).incidents)

    assert has_feature(find(strategies.incident_models(), has_feature, settings=SEARCH))


def test_an_unlisted_model_has_inflows_but_no_paths_of_modes():
    model = example("everywhere")
    assert len(find(strategies.inflows(model), lambda inflow: True, settings=SEARCH)) == model.cells
    with pytest.raises(InputError, match="list of the model's modes"):
        strategies.mode_paths(model)


@pytest.mark.parametrize(
    "feature",
    [
        lambda day: any(0 in row for row in day.mainline_ratio),
        lambda day: any(0 in row for row in day.capacity.values()),
        lambda day: len(set(day.factors)) > 1,
        lambda day: len(set(day.incident_factor)) > 1,
    ],
)
def test_days_reach_the_corner_cases(feature):
    road = with_incidents([(1, 3000, 1, 1)], capacity=[6000])
    assert feature(find(strategies.days(road).map(schedule_of), feature, settings=SEARCH))


def rebuilt(code):
    return eval(
        code,
        {"Fraction": Fraction}
        | {name: getattr(exactctm, name) for name in ("Model", "Incident", "Day", "Meter")},
    )


@settings(max_examples=settings().max_examples // 2)
@given((strategies.metered_models() | strategies.incident_models()).flatmap(strategies.days))
def test_a_models_code_rebuilds_it(model):
    assert rebuilt(repr(model)) == model


def test_a_counterexample_is_printed_as_that_code():
    road = example("example1").with_values(inflow_1="10000/3")
    failed = []

    @settings(phases=[Phase.generate])
    @given(strategies.metered_models(road).flatmap(strategies.days))
    def conjecture(model):
        failed.append(model)
        raise AssertionError

    with pytest.raises(AssertionError) as failure:
        conjecture()
    printed = failure.value.__notes__[0].split("model=", 1)[1].rsplit(",", 1)[0]
    assert rebuilt(printed) == failed[-1]
