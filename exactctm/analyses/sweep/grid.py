"""The points of a sweep."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import product

from exactctm.errors import InputError
from exactctm.model.access import template_of
from exactctm.model.corridor import Model
from exactctm.model.numbers import NumberLike, quoted, rational_at

MAX_POINTS = 1_000_000  # their rows are all held in memory
Point = tuple[Fraction, ...]


def read_grid(model: Model, grid: Mapping[str, str | Iterable[NumberLike]]) -> list[Point]:
    if not grid:
        raise InputError("grid: give at least one NAME=START:STOP:COUNT")
    for name in grid:
        template_of(model).definition(name)
    axes = [_axis(f"grid of {name}", values) for name, values in grid.items()]
    if math.prod(map(len, axes)) > MAX_POINTS:
        raise InputError(f"grid: a sweep has at most {MAX_POINTS} points")
    return list(product(*axes))


def _axis(place: str, values: str | Iterable[NumberLike]) -> list[Fraction]:
    if not isinstance(values, str) and isinstance(values, Iterable):
        if listed := list(dict.fromkeys(rational_at(place, value) for value in values)):
            return listed
        raise InputError(f"{place}: there are no values")
    if len(parts := str(values).split(":")) != 3:
        raise InputError(f"{place}: expected START:STOP:COUNT, not {quoted(values)}")
    start, stop, count = (rational_at(place, part) for part in parts)
    if count.denominator != 1 or not 1 <= count <= MAX_POINTS:
        raise InputError(
            f"{place}: COUNT must be a whole number from 1 to {MAX_POINTS}, not {quoted(parts[2])}"
        )
    return list(dict.fromkeys(start + (stop - start) * j / (count - 1 or 1) for j in range(int(count))))
