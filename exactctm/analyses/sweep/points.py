"""The grid, and the work done at one of its points."""

import hashlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from exactctm.analyses.certify import certify
from exactctm.analyses.limit import limit
from exactctm.errors import InputError
from exactctm.model.access import template_of
from exactctm.model.corridor import Model
from exactctm.model.expressions import unparse
from exactctm.model.numbers import NumberLike, quoted, rational_at, written
from exactctm.reports import escape

MAX_POINTS = 1_000_000
Point = tuple[Fraction, ...]
Row = dict[str, str]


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


@dataclass(frozen=True)
class Study:
    """Everything but the point. It is sent to the workers."""

    model: Model
    names: tuple[str, ...]
    limits: bool
    method: str
    tolerance: Fraction
    time_limit: float

    @property
    def result_columns(self) -> list[str]:
        return [
            *(("stable_below", "unstable_above") if self.limits else ("verdict", "method")),
            "note",
            "error",
        ]

    @property
    def fingerprint(self) -> str:
        """Tells a file's rows from those of another model or question. The grid may grow between runs."""
        definitions = sorted(
            (name, unparse(tree)) for name, tree in template_of(self.model).definitions.items()
        )
        question = (self.names, self.limits, self.method, written(self.tolerance) if self.limits else "")
        return "s" + hashlib.sha256(ascii((definitions, question)).encode()).hexdigest()[:10]

    def failure(self, cause: str) -> Row:
        return dict.fromkeys(self.result_columns, "") | {"error": escape.terminal(cause)}


def evaluate(study: Study, point: Point) -> Row:
    """Never raises: a bad point must not stop the rest."""
    try:
        model = study.model.with_values(dict(zip(study.names, point)))
        if study.limits:
            bracket = limit(
                model, tolerance=study.tolerance, method=study.method, time_limit=study.time_limit
            )
            ends = [
                "" if end is None else written(end) for end in (bracket.stable_below, bracket.unstable_above)
            ]
            values = [*ends, f"tolerance not reached: {bracket.reason}" if bracket.reason else ""]
        else:
            found = certify(model, method=study.method, time_limit=study.time_limit)
            values = [found.verdict, found.method or "", "" if found.method else found.reason]
    except InputError as error:
        return study.failure(str(error))
    except Exception as error:
        return study.failure(f"{type(error).__name__}: {error}")
    return dict(zip(study.result_columns, [*map(escape.terminal, values), ""]))
