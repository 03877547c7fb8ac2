"""What a recomputation finds, and the rules that turn it and a printed value into a status.

A finding is made without sight of the printed value, so only `judge` can decide a status. A mismatch is a
refutation only with an exact counterexample, or with a certificate whose checked claim contradicts the print.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, pairwise
from typing import Literal

from exactctm.certificates import Certificate, claim_of
from exactctm.checker import Claim, LimitClaim, ThroughputClaim, VerdictClaim
from exactctm.model.numbers import decimal_text, rounded, span, written

Status = Literal["confirmed", "rounded", "misprint", "not-reproduced", "refuted"]
MEANINGS: dict[Status, str] = {
    "confirmed": "The printed value or statement is exactly right.",
    "rounded": "It is right to the digits that are printed.",
    "misprint": "It fails as printed, and holds after the evident correction.",
    "not-reproduced": "We obtain something else, and claim no disproof.",
    "refuted": "A checked certificate or an exact counterexample contradicts it.",
}
HOLDS = "holds"
WHOLE_VEHICLES = 4  # the digits of a flow, to the vehicle an hour
NOT_SETTLED = "not settled"
_NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?(?:e-?\d+)?")


def printed_numbers(text: str) -> list[tuple[Fraction, Fraction]]:
    """Each number in the text, with the unit of its last digit.

    >>> printed_numbers("J_1 in [2.08e4, ∞)")
    [(Fraction(20800, 1), Fraction(100, 1))]
    """
    numbers = map(Decimal, _NUMBER.findall(text))
    return [(Fraction(x), Fraction(10) ** int(x.as_tuple().exponent)) for x in numbers]


def in_a_row(values: Sequence[Fraction]) -> str:
    return ", ".join(map(written, values))


def bounds_of(certificate: Certificate) -> tuple[Fraction, Fraction | float]:
    """The bracket that the checker concluded. Where it concluded none, or one side only, 0 or infinity."""
    claim: Claim = claim_of(certificate)
    low, high = None, None
    if isinstance(claim, ThroughputClaim):
        low, high = claim.lower, claim.upper
    elif isinstance(claim, LimitClaim):
        low, high = claim.stable_up_to, claim.unstable_from
    return low or Fraction(0), math.inf if high is None else high


def bracket_text(low: Fraction, high: Fraction | float, digits: int = WHOLE_VEHICLES) -> str:
    """Rounded outward, so that it stays true."""
    if isinstance(high, float):
        return f"{decimal_text(low, digits, 'down')}..∞"
    return span(low, high, digits)


def _off_by(printed: Fraction, value: Fraction) -> str:
    """As a share of the true value, rounded towards zero."""
    if not value:
        return f"{written(abs(printed))} off"
    share = decimal_text(100 * abs((printed - value) / value), 2, "down")
    return f"{share}% too {'high' if printed > value else 'low'}"


@dataclass(frozen=True, kw_only=True)
class Finding:
    """`counterexample` is set only once it has been verified exactly, and `extent` says how grave it is.

    `basis` names a general proof.
    """

    note: str = ""
    basis: str = ""
    counterexample: str = ""
    extent: str = ""
    certificates: Mapping[str, Certificate] = field(default_factory=dict)

    @property
    def computed(self) -> str:
        raise NotImplementedError

    def judge(self, printed: str) -> Status:
        raise NotImplementedError

    def miss(self, printed: str) -> str:
        """By how much a refuted claim fails, in words."""
        return self.extent

    def _contradicted(self, by_certificate: bool = False) -> Status:
        return "refuted" if self.counterexample or by_certificate else "not-reproduced"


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
        return self.layout.format(*map(written, self.values)) if self.layout else in_a_row(self.values)

    def judge(self, printed: str) -> Status:
        numbers = printed_numbers(printed)
        if len(numbers) != len(self.values):
            return "not-reproduced"
        miss = max(abs(value - number) / unit for value, (number, unit) in zip(self.values, numbers))
        if not miss:
            return "confirmed"
        return "rounded" if 2 * miss <= self.roundings else self._contradicted()

    def miss(self, printed: str) -> str:
        pairs = zip(printed_numbers(printed), self.values)
        number, value = max(((number, value) for (number, _), value in pairs), key=lambda x: abs(x[0] - x[1]))
        return f"printed {written(number)}, true {written(value)}: {_off_by(number, value)}"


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
class Enclosure(Finding):
    """Proved bounds on a value for which the paper prints a number or an interval."""

    low: Fraction
    high: Fraction | float
    digits: int = 3

    @property
    def computed(self) -> str:
        return bracket_text(self.low, self.high, self.digits)

    def judge(self, printed: str) -> Status:
        ends = [number for number, _ in printed_numbers(printed)]
        if not ends:
            return "not-reproduced"
        if min(ends) <= self.low and self.high <= max(ends):
            return "confirmed"
        if self.high < min(ends) or max(ends) < self.low:
            # Other certificates may be attached for a note. Only one of this very bracket counts.
            return self._contradicted((self.low, self.high) in map(bounds_of, self.certificates.values()))
        return "not-reproduced"

    def miss(self, printed: str) -> str:
        ends = [number for number, _ in printed_numbers(printed)]
        number, nearest = (max(ends), self.low) if max(ends) < self.low else (min(ends), Fraction(self.high))
        return f"printed {written(number)}, true {self.computed}: at least {_off_by(number, nearest)}"


@dataclass(frozen=True)
class Order(Finding):
    """Values in rising order, as far as their brackets show. `brackets` go by the values' names in print."""

    brackets: Mapping[str, Certificate]

    @property
    def rising(self) -> list[str]:
        return sorted(self.brackets, key=lambda name: bounds_of(self.brackets[name]))

    @property
    def computed(self) -> str:
        apart = all(self._below(a, b) for a, b in pairwise(self.rising))
        return " < ".join(self.rising) if apart else NOT_SETTLED

    def judge(self, printed: str) -> Status:
        if printed == self.computed != NOT_SETTLED:
            return "confirmed"
        names = [name for name in printed.split(" < ") if name in self.brackets]
        return self._contradicted(
            any(self._below(later, earlier) for earlier, later in combinations(names, 2))
        )

    def _below(self, name: str, other: str) -> bool:
        return bounds_of(self.brackets[name])[1] < bounds_of(self.brackets[other])[0]


@dataclass(frozen=True)
class InWords(Finding):
    """A result in words, or None if the computation settles nothing."""

    words: str | None

    @property
    def computed(self) -> str:
        return self.words or NOT_SETTLED

    def judge(self, printed: str) -> Status:
        if self.words is None:
            return "not-reproduced"
        if printed == self.words:
            return "confirmed"
        claims: list[Claim] = [claim_of(certificate) for certificate in self.certificates.values()]
        verdicts = [claim.verdict for claim in claims if isinstance(claim, VerdictClaim)]
        return self._contradicted(printed in ("stable", "unstable") and self.words in verdicts)


@dataclass(frozen=True)
class Interpretations(Finding):
    """Ways to read a passage, each with whether it agrees with the rest of the paper."""

    agrees: Mapping[str, bool]

    @property
    def computed(self) -> str:
        return " or ".join(reading for reading, good in self.agrees.items() if good) or "no reading agrees"

    def judge(self, printed: str) -> Status:
        if self.agrees.get(printed):
            return "confirmed"
        return "misprint" if printed in self.agrees and any(self.agrees.values()) else "not-reproduced"


def disproof(
    verified: bool, counterexample: str, note: str = "", extent: str = "", **certificates: Certificate
) -> InWords:
    """A general statement against one counterexample. If that does not verify, nothing is settled."""
    if not verified:
        return InWords(None)
    return InWords(
        "fails", counterexample=counterexample, note=note, extent=extent, certificates=certificates
    )


def proof_in(document: str, steps: str) -> str:
    return f"the proof in {document}, with its steps machine-checked in proofs_checks ({steps})"


def proved(checks: Sequence[bool], document: str, steps: str) -> InWords:
    """A general statement with a written proof. Spot checks can only withdraw the confirmation."""
    note = f"As a guard, not as the proof, {sum(checks)} of {len(checks)} exact spot checks agree."
    return InWords(HOLDS if checks and all(checks) else None, basis=proof_in(document, steps), note=note)
