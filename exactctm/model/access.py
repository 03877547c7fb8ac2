"""What the rest of the package may know of a `Model` beyond its public attributes."""

from collections.abc import Iterable
from fractions import Fraction

from exactctm.model.corridor import Model
from exactctm.model.road import Road
from exactctm.model.template import Template


def road_of(model: Model) -> Road[Fraction]:
    """The model's numbers, with its modes listed."""
    return model._road


def template_of(model: Model) -> Template:
    """The named definitions from which the model's numbers follow."""
    return model._template


def cell_label(model: Model, k: int) -> str:
    """Cell k, counted from 0, as a message names it."""
    return model._cell_label(k)


def mode_index(model: Model, mode: int | str) -> int:
    """The position, from 0, of a mode that is given by its name or its position."""
    return model._mode_index(mode)


def from_template(
    template: Template,
    *,
    name: str = "",
    units: str = "us",
    cell_names: Iterable[str] | None = None,
    notes: Iterable[str] = (),
) -> Model:
    """The validated model that a template defines."""
    return Model._from_template(template, name=name, units=units, cell_names=cell_names, notes=notes)
