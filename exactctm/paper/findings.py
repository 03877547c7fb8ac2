"""What a recomputation finds, and the rules that turn it and a printed value into a status.

A finding is made without sight of the printed value, so only `judge` can decide a status.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from exactctm.certificates import Certificate
from exactctm.model.numbers import decimal_text, rounded, written

Status = Literal["confirmed", "rounded", "misprint", "not-reproduced", "refuted"]
MEANINGS: dict[Status, str] = {
    "confirmed": "The printed value or statement is exactly right.",
    "rounded": "It is right to the digits that are printed.",
    "misprint": "It fails as printed, and holds after the evident correction.",
    "not-reproduced": "We obtain something else, and claim no disproof.",
    "refuted": "A checked certificate or an exact counterexample contradicts it.",
}
HOLDS = "holds"
_NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?(?:e-?\d+)?")


def printed_numbers(text: str) -> list[tuple[Fraction, Fraction]]:
    """Each number in the text, with the unit of its last digit.

    >>> printed_numbers("J_1 in [2.08e4, ∞)")
    [(Fraction(20800, 1), Fraction(100, 1))]
    """
    numbers = map(Decimal, _NUMBER.findall(text))
    return [(Fraction(x), Fraction(10) ** int(x.as_tuple().exponent)) for x in numbers]


def listed(values: Sequence[Fraction]) -> str:
    return ", ".join(map(written, values))


def span(low: Fraction, high: Fraction, digits: int = 3) -> str:
    """A searched bracket, rounded outward so that it stays true."""
    return f"{decimal_text(low, digits, 'down')}..{decimal_text(high, digits, 'up')}"


@dataclass(frozen=True, kw_only=True)
class Finding:
    """`counterexample` is set only once it has been verified exactly. `basis` names a general proof."""

    note: str = ""
    basis: str = ""
    counterexample: str = ""
    certificates: Mapping[str, Certificate] = field(default_factory=dict)

    @property
    def computed(self) -> str:
        raise NotImplementedError

    def judge(self, printed: str) -> Status:
        raise NotImplementedError

    def _contradicted(self) -> Status:
        return "refuted" if self.counterexample or self.certificates else "not-reproduced"


@dataclass(frozen=True)
class Figures(Finding):
    """Exact values. `roundings` counts the rounded figures from which the paper made each one.

    >>> weight = Figures([Fraction(20, 9)])
    >>> weight.judge("2.22"), weight.judge("2.23")
    ('rounded', 'not-reproduced')
    """

    values: Sequence[Fraction]
    layout: str = ""
    roundings: int = 1

    @property
    def computed(self) -> str:
        return self.layout.format(*map(written, self.values)) if self.layout else listed(self.values)

    def judge(self, printed: str) -> Status:
        numbers = printed_numbers(printed)
        if len(numbers) != len(self.values):
            return "not-reproduced"
        miss = max(abs(value - number) / unit for value, (number, unit) in zip(self.values, numbers))
        if not miss:
            return "confirmed"
        return "rounded" if 2 * miss <= self.roundings else self._contradicted()


@dataclass(frozen=True)
class Estimates(Finding):
    """Optima found by search. They can agree with a printed figure, but never refute it."""

    values: Sequence[Fraction]
    unit: str = ""

    @property
    def computed(self) -> str:
        near = (Fraction(round(x)) if abs(x) < 100 else rounded(x, 3) for x in self.values)
        return ", ".join(f"≈{written(x)}{self.unit}" for x in near)

    def judge(self, printed: str) -> Status:
        agrees = Figures(self.values).judge(printed) in ("confirmed", "rounded")
        return "rounded" if agrees else "not-reproduced"


@dataclass(frozen=True)
class Bracket(Finding):
    """Proved bounds on a value for which the paper prints a number or an interval."""

    low: Fraction
    high: Fraction
    digits: int = 3

    @property
    def computed(self) -> str:
        return span(self.low, self.high, self.digits)

    def judge(self, printed: str) -> Status:
        ends = [number for number, _ in printed_numbers(printed)]
        low, high = min(ends, default=math.nan), max(ends, default=math.nan)
        if low <= self.low and self.high <= high:
            return "confirmed"
        return self._contradicted() if self.high < low or high < self.low else "not-reproduced"


@dataclass(frozen=True)
class Answer(Finding):
    """A result in words, or None if the computation settles nothing."""

    words: str | None

    @property
    def computed(self) -> str:
        return self.words or "not settled"

    def judge(self, printed: str) -> Status:
        if self.words is None:
            return "not-reproduced"
        return "confirmed" if printed == self.words else self._contradicted()


@dataclass(frozen=True)
class Readings(Finding):
    """Ways to read a passage, each with whether it agrees with the rest of the paper."""

    agrees: Mapping[str, bool]

    @property
    def computed(self) -> str:
        return " or ".join(reading for reading, good in self.agrees.items() if good) or "no reading agrees"

    def judge(self, printed: str) -> Status:
        if self.agrees.get(printed):
            return "confirmed"
        return "misprint" if printed in self.agrees and any(self.agrees.values()) else "not-reproduced"


def disproof(verified: bool, counterexample: str, note: str = "", **certificates: Certificate) -> Answer:
    """A general statement against one counterexample. If that does not verify, nothing is settled."""
    if not verified:
        return Answer(None)
    return Answer("fails", counterexample=counterexample, note=note, certificates=certificates)


def proved(checks: Sequence[bool], document: str, steps: str) -> Answer:
    """A general statement with a written proof. Spot checks can only withdraw the confirmation."""
    basis = f"the proof in {document}, with its steps machine-checked in proofs_checks ({steps})"
    note = f"As a guard, not as the proof, {sum(checks)} of {len(checks)} exact spot checks agree."
    return Answer(HOLDS if checks and all(checks) else None, basis=basis, note=note)
