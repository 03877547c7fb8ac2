"""What follows from some inequalities between polynomials. All that is found is true, but not all is found.

A statement is proved by refuting its opposite. The refutation removes the symbols one by one, as Fourier and
Motzkin's does: each bound from below is added to each bound from above. An inequality that is not linear in
the symbol, or in which its coefficient has no *evident* sign, is dropped. A sign is evident if all terms have
it, given which symbols cannot be negative.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

from exactctm.symbolic.ratios import Polynomial, Ratio

# Longer inequalities and longer lists are dropped, which keeps each refutation to milliseconds.
_MAX_TERMS = 40
_MAX_SIGNS = 24


@dataclass(frozen=True)
class Sign:
    """The statement that a polynomial is positive, or, if not `strict`, that it is not negative."""

    polynomial: Polynomial
    strict: bool

    @property
    def key(self) -> tuple[str, bool]:
        """Stands in for a hash, which polynomials lack."""
        return str(self.polynomial), self.strict

    @property
    def opposite(self) -> "Sign":
        return Sign(-self.polynomial, not self.strict)

    @property
    def is_bound(self) -> bool:
        """Whether it compares one symbol with a number."""
        return bool(sum(self.polynomial.degrees()) == 1)


@dataclass(frozen=True)
class Facts:
    """`floors` has the positions of the symbols that are not negative, and whether they are positive."""

    floors: Mapping[int, bool]
    signs: tuple[Sign, ...] = ()
    _proved: dict[tuple[str, bool], bool] = field(default_factory=dict, init=False)

    def assuming(self, signs: Iterable[Sign]) -> "Facts":
        return Facts(self.floors, (*self.signs, *self._useful(signs)))

    def evident(self, sign: Sign) -> bool:
        positive = False
        for powers, number in sign.polynomial.terms():
            used = [i for i, power in enumerate(powers) if power]
            if number < 0 or any(i not in self.floors for i in used):
                return False
            positive |= all(self.floors[i] for i in used)
        return positive or not sign.strict

    def implies(self, sign: Sign) -> bool:
        if (key := sign.key) not in self._proved:
            self._proved[key] = self.evident(sign) or self._refutes([*self.signs, sign.opposite])
        return self._proved[key]

    def is_positive(self, ratio: Ratio, strict: bool) -> bool:
        """Wherever its divisor is not zero. If not `strict`, zero counts too. Each factor is taken alone."""
        if not ratio:
            return not strict
        number, factors = ratio.factors()
        for factor, power in factors:
            must_not_vanish = strict and power > 0
            if power % 2 == 0 and not must_not_vanish:
                continue
            if self.implies(Sign(-factor, must_not_vanish)):
                number *= (-1) ** abs(power)
            elif not self.implies(Sign(factor, must_not_vanish)):
                return False
        return bool(number > 0)

    def _refutes(self, signs: Sequence[Sign]) -> bool:
        """Whether no values of the symbols meet them all."""
        while True:
            signs = self._useful(signs)
            if any(self.evident(sign.opposite) for sign in signs):
                return True
            symbols = {
                i for sign in signs for i, degree in enumerate(sign.polynomial.degrees()) if degree > 0
            }
            if not symbols:
                return False
            choices = (_Elimination(self, signs, symbol) for symbol in sorted(symbols))
            signs = min(choices, key=lambda choice: choice.cost).result()

    def _useful(self, signs: Iterable[Sign]) -> list[Sign]:
        """The shortest of those that are not evident, each once."""
        short = (self._reduced(sign) for sign in signs if len(sign.polynomial) <= _MAX_TERMS)
        distinct = {sign.key: sign for sign in short if not self.evident(sign)}
        return sorted(distinct.values(), key=lambda sign: len(sign.polynomial))[:_MAX_SIGNS]

    def _reduced(self, sign: Sign) -> Sign:
        """Without the factors that cannot change its truth. In a strict one, no factor is zero."""
        if sign.polynomial.is_zero():
            return sign
        number, factors = sign.polynomial.factor()
        kept = sign.polynomial.context().constant(1 if number > 0 else -1)
        for factor, power in factors:
            if not self.evident(Sign(factor, not sign.strict)):
                kept *= factor**power
        return Sign(kept, sign.strict)


class _Elimination:
    """Of one symbol. Each bound is kept with the size of the symbol's coefficient in it."""

    def __init__(self, facts: Facts, signs: Sequence[Sign], symbol: int) -> None:
        self._facts = facts
        self._free: list[Sign] = []
        self._below: list[tuple[Sign, Polynomial]] = []
        self._above: list[tuple[Sign, Polynomial]] = []
        if symbol in facts.floors:
            signs = [*signs, Sign(signs[0].polynomial.context().gen(symbol), facts.floors[symbol])]
        dropped = 0
        for sign in signs:
            degree, slope = sign.polynomial.degrees()[symbol], sign.polynomial.derivative(symbol)
            if degree <= 0:
                self._free.append(sign)
            elif degree == 1 and facts.evident(Sign(slope, False)):
                self._below.append((sign, slope))
            elif degree == 1 and facts.evident(Sign(-slope, False)):
                self._above.append((sign, -slope))
            else:
                dropped += 1
        self.cost = dropped, len(self._below) * len(self._above)

    def result(self) -> list[Sign]:
        sums = []
        for (lower, rise), (upper, fall) in product(self._below, self._above):
            parts = ((lower, fall), (upper, rise))
            strict = any(sign.strict and self._facts.evident(Sign(times, True)) for sign, times in parts)
            sums.append(Sign(lower.polynomial * fall + upper.polynomial * rise, strict))
        return self._free + sums
