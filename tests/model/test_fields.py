"""Whatever lists a cell's fields follows the one table of them."""

import dataclasses
import inspect
from fractions import Fraction

import pytest

from exactctm import InputError, Model, certify, check, example, load, save
from exactctm.model.fields import FIELDS
from exactctm.model.road import Road

each_kind = pytest.mark.parametrize("name", ["example2", "everywhere"])


def test_a_road_and_a_model_have_every_field():
    assert {one.name for one in dataclasses.fields(Road)} == {*FIELDS, "algebra", "rates"}
    assert set(FIELDS) <= set(inspect.signature(Model).parameters)


@each_kind
@pytest.mark.parametrize("field", FIELDS)
def test_a_change_to_any_field_is_seen_everywhere(name, field, tmp_path):
    model = example(name)
    changed = model.with_values({f"{field}_2": Fraction(7, 8)})
    assert changed != model and changed.to_json() != model.to_json() and changed.text() != model.text()
    save(changed, tmp_path / "road.toml")
    assert load(tmp_path / "road.toml") == changed
    assert field in check(certify(model, method="min-cut").certificate, changed).reason


@pytest.mark.parametrize("field", FIELDS)
def test_every_field_is_validated(field):
    given = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400, "capacity": 6000}
    with pytest.raises(InputError, match=f"{field}_1"):
        Model(**given | {field: -1})
    with pytest.raises(InputError, match=f"{field}_2: -1"):
        example("everywhere").with_values({f"{field}_2": -1})


def test_an_incident_that_is_switched_off_can_still_be_named_as_a_mode():
    model = example("everywhere")
    off = model.with_values({"rate[one_lane@3]": 0})
    density = [150] * model.cells
    assert off.flows("one_lane@3", density) == model.flows("one_lane@3", density)
    assert off.flows("one_lane@3", density) != off.flows("normal", density)
