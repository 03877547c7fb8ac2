"""Arithmetic on some named values, recorded as the *steps* that a range certificate lists.

The named values have the *numbers* 1, 2 and so on. Each step takes the next number, and is either a rational
as text or [operator, number, number]. An *entry* is [key, row, column, number]: it puts a value in the model.

The steps are a stored format, which `check --model` compares with those in a certificate. So they are
recorded just as the definitions are evaluated, and not on `symbolic.graph`, which simplifies as it records.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactctm.model.algebra import Algebra
from exactctm.model.expressions import Expression, unparse
from exactctm.model.numbers import exact_text

_LONGEST_FORMULA = 60  # numbers and names; a longer one is not read, and steps can double it each time
_LABELS = {
    "rates": "rate from mode {row} to mode {column}",
    "incident_capacity": "capacity in incident {column}",
    "incident_rate": "rate of incident {column}",
    "incident_duration": "mean hours of incident {column}",
    "meter_rate": "rate {column} of meter {row}",
    "day_factor": "day factor {column}",
    "day_incident_factor": "incident_factor in period {column}",
    "day_inflow": "inflow_{row} in period {column}",
    "day_mainline_ratio": "mainline_ratio_{row} in period {column}",
    "day_capacity": "capacity_{row} in period {column}",
}


@dataclass(frozen=True)
class Traced:
    """The result of a recorded step. Values that depend on no range stay plain rationals."""

    recorder: "Recorder"
    number: int

    def __add__(self, other: Any) -> "Traced":
        return self.recorder.record("+", self, other)

    def __sub__(self, other: Any) -> "Traced":
        return self.recorder.record("-", self, other)

    def __rsub__(self, other: Any) -> "Traced":
        return self.recorder.record("-", other, self)

    def __mul__(self, other: Any) -> "Traced":
        return self.recorder.record("*", self, other)

    def __truediv__(self, other: Any) -> "Traced":
        return self.recorder.record("/", self, other)

    def __rtruediv__(self, other: Any) -> "Traced":
        return self.recorder.record("/", other, self)

    __radd__, __rmul__ = __add__, __mul__


class Recorder(Algebra[Any]):
    """An algebra that writes down each operation on the named values, and on what follows from them."""

    def __init__(self, names: Sequence[str]) -> None:
        self.given = {name: Traced(self, number) for number, name in enumerate(names, 1)}
        self._numbers: dict[str | tuple[str, int, int], int] = {}

    def steps(self) -> list[Any]:
        return [step if isinstance(step, str) else list(step) for step in self._numbers]

    def number_of(self, value: Traced | Fraction) -> int:
        """A rational becomes a step of its own."""
        return value.number if isinstance(value, Traced) else self._step(exact_text(value))

    def number(self, value: Fraction | int) -> Fraction:
        return Fraction(value)

    def min(self, *values: Any) -> Any:
        return self.record("min", *values) if _traced(values) else min(values)

    def max(self, *values: Any) -> Any:
        return self.record("max", *values) if _traced(values) else max(values)

    def record(self, operator: str, left: Any, right: Any) -> Traced:
        return Traced(self, self._step((operator, self.number_of(left), self.number_of(right))))

    def _step(self, step: str | tuple[str, int, int]) -> int:
        return self._numbers.setdefault(step, len(self.given) + len(self._numbers) + 1)


def _traced(values: Sequence[Any]) -> bool:
    return any(isinstance(value, Traced) for value in values)


def entries_of(tables: Mapping[str, Sequence[Sequence[Any]]]) -> list[list[Any]]:
    """An entry for each value that depends on the names, in tables that go by key, row and column."""
    return [
        [key, row, column, value.number]
        for key, table in tables.items()
        for row, values in enumerate(table, 1)
        for column, value in enumerate(values, 1)
        if isinstance(value, Traced)
    ]


def same_formulas(names: int, ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> bool:
    """Whether two sets of `steps` and `entries` give each entry the same formula, in any order of steps."""
    formulas: dict[object, int] = {}  # equal formulas get equal numbers here

    def by_entry(recorded: Mapping[str, Any]) -> dict[tuple[Any, ...], int]:
        values = [formulas.setdefault(number, len(formulas)) for number in range(names)]
        for step in recorded["steps"]:
            if isinstance(step, list):
                operator, left, right = step
                formula: object = (operator, values[left - 1], values[right - 1])
            else:
                formula = step if isinstance(step, str) else exact_text(Fraction(step))
            values.append(formulas.setdefault(formula, len(formulas)))
        return {tuple(place): values[number - 1] for *place, number in recorded["entries"]}

    return by_entry(ours) == by_entry(theirs)


def definitions(claim: Mapping[str, Any]) -> list[list[str]]:
    """Each entry of an accepted range claim, with its formula. A very long formula is left out."""
    trees: list[Expression] = [entry["name"] for entry in claim["ranges"]]
    sizes = [1 for _ in trees]
    for step in claim["steps"]:
        tree, size = _formula(step, trees, sizes)
        trees.append(tree if size <= _LONGEST_FORMULA else "...")
        sizes.append(size if size <= _LONGEST_FORMULA else 1)
    return [[_label(*place), unparse(trees[number - 1])] for *place, number in claim["entries"]]


def _formula(step: Any, trees: list[Expression], sizes: list[int]) -> tuple[Expression, int]:
    if not isinstance(step, list):
        # A constant stands as a name, because the checker reads longer numbers than a model may have.
        text = step if isinstance(step, str) else exact_text(Fraction(step))
        return f"({text})" if "/" in text or text.startswith("-") else text, 1
    operator, left, right = step
    return (operator, trees[left - 1], trees[right - 1]), sizes[left - 1] + sizes[right - 1]


def _label(key: str, row: int, column: int) -> str:
    if key in _LABELS:
        return _LABELS[key].format(row=row, column=column)
    return f"capacity_{column} in mode {row}" if key == "capacity" else f"{key}_{column}"
