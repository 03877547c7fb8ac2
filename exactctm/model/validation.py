"""What makes a road's numbers a model."""

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.model.numbers import quoted, stated
from exactctm.model.road import CELL_FIELDS, Road
from exactctm.model.sizes import MAX_CELLS, MAX_MODES
from exactctm.model.template import capacity_name, rate_name


def require_size(cells: int, modes: int) -> None:
    if not 1 <= cells <= MAX_CELLS:
        raise InputError(f"a model has from 1 to {MAX_CELLS} cells, not {cells}")
    if not 1 <= modes <= MAX_MODES:
        raise InputError(f"a model has from 1 to {MAX_MODES} modes, not {modes}")


def require_distinct(kind: str, names: Sequence[str]) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"duplicate name: {times} {kind}s are named {quoted(name)}")


def require_separable(mode_names: Sequence[str], place: str) -> None:
    """Refuse commas in modes' names where they would give two rates one `rate[source,target]`."""
    if any("," in name for name in mode_names):
        [(name, times)] = Counter(rate_name(i, j) for i in mode_names for j in mode_names).most_common(1)
        if times > 1:
            raise InputError(
                f"{place}: {quoted(name)} would name two rates; take the commas out of the names"
            )


def validate(road: Road[Fraction], mode_names: Sequence[str], place: Callable[[str], str]) -> None:
    """Refuse values outside the model's domain. `place` turns an entry's name into its place in a file."""

    def refuse(name: str, value: Fraction, cause: str) -> InputError:
        return InputError(f"{place(name)}: {stated(value)} {cause}")

    require_separable(mode_names, place("rates"))
    for field in CELL_FIELDS:
        for k, value in enumerate(getattr(road, field)):
            if field == "mainline_ratio" and not 0 < value <= 1:
                raise refuse(f"{field}_{k + 1}", value, "is outside (0, 1]")
            if value.numerator < 0:
                raise refuse(f"{field}_{k + 1}", value, "is negative")
            if not value and field != "inflow":
                raise refuse(f"{field}_{k + 1}", value, "is not positive")
    for i, mode in enumerate(mode_names):
        for k, value in enumerate(road.capacity[i]):
            if value.numerator < 0:
                raise refuse(capacity_name(k, mode), value, "is negative")
        if road.rates[i][i]:
            raise refuse(rate_name(mode, mode), road.rates[i][i], "is on the diagonal, which must be zero")
        for j, value in enumerate(road.rates[i]):
            if value.numerator < 0:
                raise refuse(rate_name(mode, mode_names[j]), value, "is negative")
    _require_irreducible(road.rates, mode_names, place("rates"))


def _require_irreducible(rates: Sequence[Sequence[Fraction]], names: Sequence[str], place: str) -> None:
    def listed(modes: set[int]) -> str:
        shown = ", ".join(quoted(names[i]) for i in sorted(modes)[:8])
        return shown + (f" and {len(modes) - 8} more" if len(modes) > 8 else "")

    forward = [[j for j, rate in enumerate(row) if rate] for row in rates]
    backward: list[list[int]] = [[] for _ in rates]
    for i, targets in enumerate(forward):
        for j in targets:
            backward[j].append(i)
    causes = []
    if missed := _unreached(forward):
        causes.append(f"{listed(missed)} cannot be reached from {quoted(names[0])}")
    if trapped := _unreached(backward):
        causes.append(f"{listed(trapped)} cannot be left for {quoted(names[0])}")
    if causes:
        raise InputError(f"{place}: the mode chain is reducible: " + "; ".join(causes))


def _unreached(neighbours: list[list[int]]) -> set[int]:
    missing, stack = set(range(1, len(neighbours))), [0]
    while stack:
        found = missing.intersection(neighbours[stack.pop()])
        missing -= found
        stack.extend(found)
    return missing
