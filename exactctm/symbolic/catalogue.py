"""The quantities that can be asked for, and their names.

A *family*, such as `adjusted_capacity`, has one quantity for each cell, for each mode, for both, or just one.
A quantity's name is its family's, then `_CELL`, then `[MODE]`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from exactctm.errors import InputError
from exactctm.model.corridor import Model
from exactctm.model.numbers import quoted
from exactctm.model.template import suggestion

_NAME = re.compile(r"([A-Za-z_]+?)(?:_([1-9][0-9]{0,8}))?(?:\[(.*)\])?", re.DOTALL)


@dataclass(frozen=True)
class Family:
    """`weighted` families are built on γ, and `boxed` ones take a minimum over the invariant box.

    An `optional` family is left out of a derivation of everything, sooner than have that refused for size.
    """

    by_mode: bool = False
    by_cell: bool = False
    weighted: bool = False
    boxed: bool = False
    optional: bool = False


# Each comes after those that it is computed from.
FAMILIES = {
    "stationary": Family(by_mode=True),
    "lower": Family(by_cell=True),
    "upper": Family(by_cell=True),
    "nominal_flow": Family(by_cell=True),
    "mean_capacity": Family(by_cell=True),
    "adjusted_capacity": Family(by_mode=True, by_cell=True),
    "mean_adjusted_capacity": Family(by_cell=True),
    "necessary_margin": Family(),
    "gamma": Family(by_cell=True, weighted=True),
    "Gamma": Family(by_cell=True, weighted=True),
    "weighted_inflow": Family(weighted=True),
    "discharge": Family(by_mode=True, weighted=True, boxed=True),
    "sufficient_margin": Family(weighted=True, boxed=True),
    "discharge_hat": Family(by_mode=True, weighted=True, boxed=True, optional=True),
}


@dataclass(frozen=True)
class Quantity:
    """`mode` and `cell` count from 0."""

    name: str
    family: str
    mode: int | None
    cell: int | None

    @property
    def kind(self) -> Family:
        return FAMILIES[self.family]

    @property
    def proviso(self) -> str:
        """Where the quantity has a meaning, if not everywhere."""
        if not self.kind.weighted:
            return ""
        box = " and no ramp can overflow" if self.kind.boxed else ""
        return f"nominal flow is below mean capacity in every cell{box}"


def name_parts(name: str) -> tuple[str, str | None, str | None]:
    """The stem, the cell's number and what stands in square brackets. The model's entries are named alike.

    >>> name_parts("adjusted_capacity_2[normal]"), name_parts("cut_margin")
    (('adjusted_capacity', '2', 'normal'), ('cut_margin', None, None))
    """
    match = _NAME.fullmatch(name)
    return (match[1], match[2], match[3]) if match else (name, None, None)


def members(model: Model, family: str) -> Iterator[Quantity]:
    kind = FAMILIES[family]
    for cell in range(model.cells) if kind.by_cell else [None]:
        stem = family if cell is None else f"{family}_{cell + 1}"
        if kind.by_mode:
            for mode, label in enumerate(model.mode_names):
                yield Quantity(f"{stem}[{label}]", family, mode, cell)
        else:
            yield Quantity(stem, family, None, cell)


def catalogue(model: Model) -> dict[str, Quantity]:
    """Every quantity of the model."""
    return {quantity.name: quantity for family in FAMILIES for quantity in members(model, family)}


def select(model: Model, name: object) -> list[Quantity]:
    """One quantity, or all of a family such as "gamma"."""
    if not isinstance(name, str):
        raise InputError(f"of: expected the name of a quantity, not {quoted(name)}")
    family = name_parts(name)[0]
    if family in FAMILIES and (found := [q for q in members(model, family) if name in (family, q.name)]):
        return found
    firsts = [next(members(model, other)).name for other in FAMILIES]
    hint = suggestion(name, catalogue(model)) or f"; they are named like {', '.join(firsts)}"
    raise InputError(f"of: {quoted(name)} is not a quantity of this model{hint}")
