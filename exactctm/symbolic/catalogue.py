"""The quantities that can be asked for, and their names.

A *stem*, such as `adjusted_capacity`, has one quantity for each cell, for each mode, for both, or just one.
A quantity's name is its stem, then `_CELL`, then `[MODE]`.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from exactctm.errors import InputError
from exactctm.model.access import base_modes_of, numbers_of, template_of
from exactctm.model.corridor import Model
from exactctm.model.numbers import quoted, suggestion
from exactctm.model.sizes import MAX_MODES

_NAME = re.compile(r"([A-Za-z_]+?)(?:_([1-9][0-9]{0,8}))?(?:\[(.*)\])?", re.DOTALL)


@dataclass(frozen=True)
class Traits:
    """What sets a stem apart.

    Attributes:
        by_mode: It has a quantity for each mode.
        by_cell: It has a quantity for each cell.
        weighted: It is built on γ, and so belongs to Theorem 2.
        boxed: It takes a minimum over the invariant box.
        of_cuts: It is built on the min-cut theorem.
        by_stage: It depends on the stages of a duration, and not only on the mean.
        with_day: It accounts for a day.
        with_meters: It accounts for meters.
        optional: In a derivation of everything, its size is no reason to refuse.
    """

    by_mode: bool = False
    by_cell: bool = False
    weighted: bool = False
    boxed: bool = False
    of_cuts: bool = False
    by_stage: bool = False
    with_day: bool = False
    with_meters: bool = False
    optional: bool = False

    @property
    def needs_modes(self) -> bool:
        return self.weighted or (self.by_mode and not self.of_cuts)


# Each comes after those that it is computed from.
STEMS = {
    "stationary": Traits(by_mode=True, by_stage=True),
    "lower": Traits(by_cell=True),
    "upper": Traits(by_cell=True),
    "nominal_flow": Traits(by_cell=True),
    "mean_capacity": Traits(by_cell=True),
    "adjusted_capacity": Traits(by_mode=True, by_cell=True),
    "mean_adjusted_capacity": Traits(by_cell=True),
    "necessary_margin": Traits(),
    "gamma": Traits(by_cell=True, weighted=True),
    "Gamma": Traits(by_cell=True, weighted=True),
    "weighted_inflow": Traits(weighted=True),
    "discharge": Traits(by_mode=True, weighted=True, boxed=True),
    "sufficient_margin": Traits(weighted=True, boxed=True),
    "discharge_hat": Traits(by_mode=True, weighted=True, boxed=True, optional=True),
    "spare_capacity": Traits(by_mode=True, of_cuts=True, optional=True),
    "cut_margin": Traits(of_cuts=True, with_day=True, with_meters=True, optional=True),
    "delay_bound": Traits(of_cuts=True, by_stage=True, optional=True),
    "metered_limit": Traits(of_cuts=True, with_meters=True, optional=True),
}


@dataclass(frozen=True)
class Quantity:
    """`mode` and `cell` count from 0. In an unlisted model, mode j is incident j - 1 alone."""

    name: str
    stem: str
    mode: int | None
    cell: int | None

    @property
    def traits(self) -> Traits:
        return STEMS[self.stem]


def name_parts(name: str) -> tuple[str, str | None, str | None]:
    """The stem, the cell's number and what stands in square brackets. The model's entries are named alike.

    >>> name_parts("adjusted_capacity_2[normal]"), name_parts("cut_margin")
    (('adjusted_capacity', '2', 'normal'), ('cut_margin', None, None))
    """
    match = _NAME.fullmatch(name)
    return (match[1], match[2], match[3]) if match else (name, None, None)


def members(model: Model, stem: str) -> Iterator[Quantity]:
    traits = STEMS[stem]
    for cell in range(model.cells) if traits.by_cell else [None]:
        name = stem if cell is None else f"{stem}_{cell + 1}"
        if traits.by_mode:
            for mode, label in enumerate(_mode_names(model)):
                yield Quantity(f"{name}[{label}]", stem, mode, cell)
        else:
            yield Quantity(name, stem, None, cell)


def _mode_names(model: Model) -> Sequence[str]:
    return [*base_modes_of(model), *(incident.name for incident in numbers_of(model).incidents)]


def stems(model: Model) -> list[str]:
    return [stem for stem in STEMS if not _why_absent(model, STEMS[stem])]


def _why_absent(model: Model, traits: Traits) -> str:
    """The rest of a sentence that starts with the stem. Empty if the model has its quantities."""
    template = template_of(model)
    if template.day and not traits.with_day:
        return "assumes constant demand, and this model has a day"
    if template.named_meters and not traits.with_meters:
        return "assumes that every ramp is admitted, and this model has meters"
    if traits.needs_modes and not model.listed:
        need = "belongs to Theorem 2, which goes" if traits.weighted else "goes"
        return (
            f"{need} mode by mode, and this model's incidents make more than the {MAX_MODES} modes that can "
            "be listed"
        )
    return ""


def catalogue(model: Model) -> dict[str, Quantity]:
    """Every quantity of the model."""
    return {quantity.name: quantity for stem in stems(model) for quantity in members(model, stem)}


def select(model: Model, name: object, command: str) -> list[Quantity]:
    """One quantity, or all of a stem such as "gamma"."""
    if not isinstance(name, str):
        raise InputError(f"of: expected the name of a quantity, not {quoted(name)}")
    stem, available = name_parts(name)[0], stems(model)
    if stem in available and (found := [q for q in members(model, stem) if name in (stem, q.name)]):
        return found
    firsts = ", ".join(next(members(model, other)).name for other in available)
    if stem in STEMS and stem not in available:
        cause = _why_absent(model, STEMS[stem])
        raise InputError(f"of: {stem} {cause}. For this model, {command} has {firsts}")
    hint = suggestion(name, catalogue(model)) or f"; they are named like {firsts}"
    raise InputError(f"of: {quoted(name)} is not a quantity of this model{hint}")
