"""What the rest of the package may know of a `Model` beyond its public attributes."""

from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from fractions import Fraction

from exactctm.model.corridor import Model, Vector
from exactctm.model.day import Schedule
from exactctm.model.exact_roads import find_mode
from exactctm.model.groups import Group
from exactctm.model.incidents import AnyRoad, IncidentRoad
from exactctm.model.meters import PlacedMeter
from exactctm.model.road import Road
from exactctm.model.template import Template


def numbers_of(model: Model) -> AnyRoad[Fraction]:
    """The model's numbers, whether or not its modes are listed."""
    return model._numbers


def mode_of(model: Model, mode: int | str) -> tuple[str, Vector]:
    """The name and the capacities of a mode, as a caller gives it."""
    return find_mode(model._numbers, model._template.mode_names, mode)


def base_modes_of(model: Model) -> tuple[str, ...]:
    """The names of the modes in the numbers' `base`. An unlisted model has only "normal" there."""
    return model._template.base_modes


def require_listed(model: Model, need: str) -> None:
    """Refuse an option on an unlisted model. `need` names the option, and says why it goes by mode."""
    model._template.require_listed(need, "leave it out")


def road_of(model: Model) -> Road[Fraction]:
    """The model's numbers, with its modes listed. For an unlisted model this raises an `InputError`."""
    return model._road


def incident_road_of(model: Model) -> IncidentRoad[Fraction] | None:
    """The road and its incidents, if they describe the model exactly. They do for every unlisted model."""
    return model._incident_road


def normal_road_of(model: Model) -> Road[Fraction]:
    """The road in one mode: the one named "normal", which has no incident, or else the first."""
    return model._normal_road


def in_normal_mode(model: Model) -> Model:
    """A copy of a model that is given by its modes, with that one mode alone."""
    template = model._template
    definitions = {
        name: tree for name, tree in template.definitions.items() if not template.is_mode_entry(name)
    }
    for k, capacity in enumerate(model._normal_road.capacity[0], 1):
        if capacity != template.exact_values[f"capacity_{k}"]:
            definitions[f"capacity_{k}"] = capacity
    return model._from(replace(template, mode_names=("normal",), definitions=definitions))


def groups_of(model: Model) -> tuple[Group, ...]:
    """The model's incidents as its file groups them. A model that was given by its modes has none."""
    return model._template.groups


def with_notes(model: Model, notes: Iterable[str], warnings: Iterable[str]) -> Model:
    """A copy that has these notes and warnings in place of its own."""
    noted = copy(model)
    vars(noted).update(notes=tuple(notes), warnings=tuple(warnings))
    return noted


def template_of(model: Model) -> Template:
    """The named definitions from which the model's numbers follow."""
    return model._template


def cell_label(model: Model, k: int) -> str:
    """Cell k, counted from 0, as a message names it."""
    return model._cell_label(k)


def schedule_of(model: Model) -> Schedule[Fraction] | None:
    """The numbers of the model's day, if it has one."""
    return model._schedule


def meters_of(model: Model) -> tuple[PlacedMeter[Fraction], ...]:
    return model._meters
