"""What makes a road's numbers a model."""

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import repeat

from exactctm.errors import InputError
from exactctm.model.fields import CELL_FIELDS, FIELDS
from exactctm.model.numbers import listed, quoted, stated
from exactctm.model.road import Road, departures
from exactctm.model.shorthands import capacity_name, rate_name
from exactctm.model.sizes import MAX_CELLS, MAX_MODES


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
        domain = FIELDS[field].domain
        for k, value in enumerate(getattr(road, field)):
            if not domain.holds(value):
                raise domain.error(place(f"{field}_{k + 1}"), value)
    successors = []
    for i, mode in enumerate(mode_names):
        capacity, rates = road.capacity[i], road.rates[i]
        for k in departures(capacity, road.capacity[0]) if i else range(road.cells):
            if capacity[k].numerator < 0:
                raise refuse(capacity_name(k, mode), capacity[k], "is negative")
        if rates[i]:
            raise refuse(rate_name(mode, mode), rates[i], "is on the diagonal, which must be zero")
        targets = [j for j in departures(rates, repeat(rates[i])) if rates[j]]
        for j in targets:
            if rates[j].numerator < 0:
                raise refuse(rate_name(mode, mode_names[j]), rates[j], "is negative")
        successors.append(targets)
    _require_irreducible(successors, mode_names, place("rates"))


def _require_irreducible(forward: list[list[int]], names: Sequence[str], place: str) -> None:
    """`forward` lists, for each mode, the modes to which it can switch."""

    def named(modes: set[int]) -> str:
        return listed([quoted(names[i]) for i in sorted(modes)], 8)

    backward: list[list[int]] = [[] for _ in forward]
    for i, targets in enumerate(forward):
        for j in targets:
            backward[j].append(i)
    causes = []
    if missed := _unreached(forward):
        causes.append(f"{named(missed)} cannot be reached from {quoted(names[0])}")
    if trapped := _unreached(backward):
        causes.append(f"{named(trapped)} cannot be left for {quoted(names[0])}")
    if causes:
        raise InputError(f"{place}: the mode chain is reducible: " + "; ".join(causes))


def _unreached(neighbours: list[list[int]]) -> set[int]:
    missing, stack = set(range(1, len(neighbours))), [0]
    while stack:
        found = missing.intersection(neighbours[stack.pop()])
        missing -= found
        stack.extend(found)
    return missing
