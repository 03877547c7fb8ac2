"""How a model's entries depend on some of its names, as the steps that a range certificate lists."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactctm.errors import InputError
from exactctm.model.algebra import Algebra
from exactctm.model.numbers import exact_text
from exactctm.model.road import CELL_FIELDS
from exactctm.model.template import Template


@dataclass(frozen=True)
class _Traced:
    """The result of a recorded step. Values that depend on no range stay plain rationals."""

    recorder: "_Recorder"
    number: int

    def __add__(self, other: Any) -> "_Traced":
        return self.recorder.record("+", self, other)

    def __sub__(self, other: Any) -> "_Traced":
        return self.recorder.record("-", self, other)

    def __rsub__(self, other: Any) -> "_Traced":
        return self.recorder.record("-", other, self)

    def __mul__(self, other: Any) -> "_Traced":
        return self.recorder.record("*", self, other)

    def __truediv__(self, other: Any) -> "_Traced":
        return self.recorder.record("/", self, other)

    def __rtruediv__(self, other: Any) -> "_Traced":
        return self.recorder.record("/", other, self)

    __radd__, __rmul__ = __add__, __mul__


class _Recorder(Algebra[Any]):
    def __init__(self, ranges: int) -> None:
        self.ranges = ranges
        self.numbers: dict[str | tuple[str, int, int], int] = {}

    def number(self, value: Fraction | int) -> Fraction:
        return Fraction(value)

    def min(self, *values: Any) -> Any:
        return self.record("min", *values) if _traced(values) else min(values)

    def max(self, *values: Any) -> Any:
        return self.record("max", *values) if _traced(values) else max(values)

    def record(self, operator: str, left: Any, right: Any) -> _Traced:
        a, b = (x.number if isinstance(x, _Traced) else self._step(exact_text(x)) for x in (left, right))
        return _Traced(self, self._step((operator, a, b)))

    def _step(self, step: str | tuple[str, int, int]) -> int:
        return self.numbers.setdefault(step, self.ranges + len(self.numbers) + 1)


def _traced(values: Sequence[Any]) -> bool:
    return any(isinstance(value, _Traced) for value in values)


def family(template: Template, names: Sequence[str]) -> tuple[list[Any], list[list[Any]]]:
    """The `steps` and `entries` of a claim in which `names` range."""
    if len(set(names)) != len(names):
        raise InputError("a name has two ranges")
    recorder = _Recorder(len(names))
    road = template.road(recorder, {name: _Traced(recorder, j) for j, name in enumerate(names, 1)})
    matrices = {key: [getattr(road, key)] for key in CELL_FIELDS} | {
        "capacity": road.capacity,
        "rates": road.rates,
    }
    entries = [
        [key, i, k, value.number]
        for key, rows in matrices.items()
        for i, row in enumerate(rows, 1)
        for k, value in enumerate(row, 1)
        if isinstance(value, _Traced)
    ]
    return [step if isinstance(step, str) else list(step) for step in recorder.numbers], entries


def definitions(claim: dict[str, Any]) -> list[list[str]]:
    """Each entry of an accepted range claim, with its formula. A very long formula is cut short."""
    texts = [entry["name"] for entry in claim["ranges"]]
    for step in claim["steps"]:
        if not isinstance(step, list):
            texts.append(step if isinstance(step, str) else exact_text(Fraction(step)))
            continue
        operator, left, right = step[0], texts[step[1] - 1], texts[step[2] - 1]
        text = f"{operator}({left}, {right})" if operator.isalpha() else f"({left} {operator} {right})"
        texts.append(text if len(text) <= 200 else text[:197] + "...")
    labels = {"capacity": "capacity_{1} in mode {0}", "rates": "rate from mode {0} to mode {1}"}
    return [
        [labels.get(key, key + "_{1}").format(i, k), texts[value - 1]]
        for key, i, k, value in claim["entries"]
    ]
