"""`check --model` compares every number of a model, and its report shows every one."""

import copy
import dataclasses
from fractions import Fraction

import pytest
from helpers import paper_road, with_incidents

from exactctm import Model, certify, check
from exactctm.model.incidents import PlacedIncident
from exactctm.model.road import Road

CELLS = {"length": [1, 2], "inflow": [1000, 100], "mainline_ratio": ["0.75", "0.5"]}
MODELS = {
    "listed": paper_road(**CELLS, capacity=[[6000, 6000], [3000, 6000]]),
    "unlisted": with_incidents([(1, 3000, "0.01", 1)] * 11, **CELLS, capacity=[6000, 6000]),
}
NUDGE = Fraction(1, 1024)


def places(value, path=()):
    """The path to the last number under each key."""
    if isinstance(value, dict):
        for key, entry in value.items():
            yield from places(entry, (*path, key))
    elif isinstance(value, list):
        last = max(k for k, entry in enumerate(value) if entry not in ("0", None) or not k)
        yield from places(value[last], (*path, last))
    elif isinstance(value, str) and not value.isalpha():
        yield path


def nudged(numbers, path):
    numbers = part = copy.deepcopy(numbers)
    for step in path[:-1]:
        part = part[step]
    part[path[-1]] = str(Fraction(part[path[-1]]) - NUDGE)
    return numbers


PLACES = [(name, path) for name, model in MODELS.items() for path in places(model.to_json())]


@pytest.mark.parametrize(("name", "path"), PLACES, ids=str)
def test_every_number_is_compared_and_shown(name, path):
    model = MODELS[name]
    content = certify(model, method="min-cut").certificate.to_json()
    content["claim"].pop("moment", None)
    content["proof"].pop("tail", None)
    if "stationary" in content["proof"]:  # offsets serve for nearby rates too
        content["proof"]["offsets"] = ["0" for _ in content["proof"].pop("stationary")]
    other = content | {"model": nudged(content["model"], path)}
    assert check(content, model) and check(other)
    reason = check(other, model).reason
    assert "not about this model" in reason and path[0] in reason
    assert check(other).text(exact=True).partition("read it")[2] not in check(content).text(exact=True)


def test_no_field_of_a_road_is_missing_from_a_certificate():
    def fields(kind):
        return {field.name for field in dataclasses.fields(kind)}

    assert fields(Road) - {"algebra"} == set(MODELS["listed"].to_json())
    assert fields(PlacedIncident) - {"name"} == set(MODELS["unlisted"].to_json()["incidents"][0])


def test_numbers_may_be_spelled_in_any_way():
    content = certify(MODELS["listed"]).certificate.to_json()
    content["model"] |= {"length": [1, "2.0"], "mainline_ratio": ["0.75", "2/4"]}
    assert check(content, MODELS["listed"])


def test_another_size_or_kind_is_named():
    proof = certify(MODELS["listed"]).certificate
    one_cell = Model(free_flow_speed=60, wave_speed=20, jam_density=400, capacity=6000)
    assert "length, the entries number 2 there and 1 here" in check(proof, one_cell).reason
    assert "incidents is given here but not there" in check(proof, MODELS["unlisted"]).reason
