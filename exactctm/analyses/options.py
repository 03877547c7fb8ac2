"""Reading the options that the searches share."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, quoted, rational_at, rounded, share_at, stated
from exactctm.progress import Budget, Progress
from exactctm.search.theorems.axis import DIGITS, Axis
from exactctm.search.theorems.costs import GRACE, least_seconds
from exactctm.theory.subject import Subject, subject_of


def require_method(method: str) -> None:
    if method not in ("auto", "paper", "min-cut"):
        raise InputError(f"method: {quoted(method)} is not 'auto', 'paper' or 'min-cut'")


def require_method_for(model: Model, method: str) -> None:
    """For a function that takes a day and meters. The paper's theorems take neither."""
    require_model(model, day=True, meters=True)
    require_method(method)
    if method == "paper":
        require_model(model, "the method 'paper'")


def start_search(
    model: Model, method: str, time_limit: float, progress: Progress | None
) -> tuple[Subject[Fraction], Budget]:
    """Test the arguments that every search has, and start its clock."""
    require_method_for(model, method)
    budget = budget_for(model, time_limit, progress)
    return subject_of(model), budget


def budget_for(model: Model, time_limit: float, progress: Progress | None) -> Budget:
    """The clock of a search. A model that is too large for the time limit is refused at once."""
    budget = Budget(time_limit, progress)
    needed = least_seconds(model)
    if needed > time_limit + GRACE:
        raise InputError(
            f"time limit: {time_limit:g} s is too short for a model of this size, as even the closed-form "
            f"theorems can take {math.ceil(needed)} s; allow at least that"
        )
    budget.reserve(needed / 2)  # about half of it is the checker's
    return budget


def read_tolerance(value: NumberLike) -> Fraction:
    tolerance = share_at("tolerance", value)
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
    model: Model, whole: Subject[Fraction], cells: Sequence[int], given: Mapping[str, NumberLike] | None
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
    at_zero = whole.with_inflows(dict.fromkeys(cells, Fraction(0)))
    for k in set(cells) - set(ends):
        ends[k] = rounded(max(Fraction(0), Axis(at_zero, k).end), DIGITS, "up")
    return [ends[k] for k in cells]
