"""Reading the options that the searches share."""

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.model.access import road_of
from exactctm.model.corridor import Model
from exactctm.model.numbers import NumberLike, quoted, rational_at, rounded, stated
from exactctm.search.theorems.paper import Axis, with_inflows


def require_method(method: str) -> None:
    if method not in ("auto", "paper"):
        raise InputError(f"method: {quoted(method)} is neither 'auto' nor 'paper'")


def read_tolerance(value: NumberLike) -> Fraction:
    """A share, or a percentage such as "0.1%"."""
    percent = isinstance(value, str) and value.strip().endswith("%")
    tolerance = rational_at("tolerance", str(value).strip()[:-1] if percent else value) / (
        100 if percent else 1
    )
    if not 0 < tolerance <= 1:
        raise InputError(
            f"tolerance: {stated(tolerance)} is outside (0, 1]; write 0.01 or 1% for one percent"
        )
    return tolerance


def inflow_cells(model: Model, option: str, names: str | Iterable[str]) -> list[int]:
    """The cells, from 0, of names such as `inflow_2`."""
    cells: list[int] = []
    for name in names.split(",") if isinstance(names, str) else names:
        match = re.fullmatch(r"inflow_([1-9][0-9]{0,5})", str(name).strip())
        if not match or int(match[1]) > model.cells:
            raise InputError(f"{option}: {quoted(name)} is not one of inflow_1 to inflow_{model.cells}")
        if int(match[1]) - 1 in cells:
            raise InputError(f"{option}: {match[0]} is named twice")
        cells.append(int(match[1]) - 1)
    if not cells:
        raise InputError(f"{option}: name at least one inflow")
    return cells


def axis_ends(
    model: Model, cells: Sequence[int], given: Mapping[str, NumberLike] | None, p: Sequence[Fraction]
) -> list[Fraction]:
    """An axis without a given end stops where a cell's mean capacity does, with the other axes at zero."""
    ends = {}
    for name, value in (given or {}).items():
        (cell,) = inflow_cells(model, "max", [name])
        if cell not in cells:
            raise InputError(f"max: {name} is not one of the inflows that vary")
        ends[cell] = rational_at(f"max, {name}", value)
        if ends[cell] < 0:
            raise InputError(f"max, {name}: {stated(ends[cell])} is negative")
    road = with_inflows(road_of(model), dict.fromkeys(cells, Fraction(0)))
    return [ends[k] if k in ends else rounded(max(Fraction(0), Axis(road, k, p).end), 7, "up") for k in cells]
