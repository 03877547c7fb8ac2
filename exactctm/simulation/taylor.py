"""An integrator that bounds its own error.

The approximation y is a chain of Taylor polynomials with rational coefficients. The model never expands
the distance Σ μ_k l_k |n_k - n'_k|, so in that distance y is off by at most the integral of its defect
y' - G(y), plus its jumps where it is rounded. Both are bounded here in exact arithmetic.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from operator import truediv
from typing import Any, TypeAlias

from flint import fmpq, fmpq_poly

from exactctm.model.road import Road
from exactctm.simulation.branches import branch_at, discharge, guards, terms_of

Rational: TypeAlias = Any  # flint's fmpq
Polynomial: TypeAlias = Any  # flint's fmpq_poly, in the hours since the time step began


class TaylorIntegrator:
    def __init__(
        self, road: Road[Fraction], start: Sequence[Fraction], horizon: Fraction, tolerance: Fraction
    ) -> None:
        """Aims to keep every density within `tolerance` for `horizon` hours; `error_bound` is what holds."""
        self._road = road.converted(road.algebra, _flint)  # only its numbers are used
        self._state = [_flint(n) for n in start]
        self._error = fmpq(0)
        weights = list(accumulate(road.mainline_ratio[:-1], truediv, initial=Fraction(1)))
        masses = [weight * length for weight, length in zip(weights, road.length)]
        self._weights, self._masses = list(map(_flint, weights)), list(map(_flint, masses))

        # A quarter of the tolerance goes to truncation, and a quarter to staying too long on a branch.
        rate = tolerance * min(masses) / horizon / 4
        slack = rate / (2 * sum(weights))
        self._truncation, self._slack = _flint(rate), _flint(slack)
        speeds = [v + w for v, w in zip(road.free_flow_speed, road.wave_speed)]
        # Rounding must not undo a change of branch, nor add up to anything that matters.
        grid = min(slack * min(road.mainline_ratio) / max(speeds), rate * horizon / sum(masses))
        self._scale = 10 ** (9 + max(0, math.ceil(-_log2(grid) / math.log2(10))))
        self._longest = fmpq(2) ** math.floor(2 + _log2(min(map(truediv, road.length, speeds))))

    @property
    def error_bound(self) -> Fraction:
        """On the error of every density returned so far."""
        return _fraction(self._error / min(self._masses))

    def advance(self, mode: int, hours: Fraction) -> tuple[Fraction, ...]:
        left = _flint(hours)
        while left > 0:
            left -= self._time_step(mode, min(left, self._longest))
        return tuple(map(_fraction, self._state))

    def _time_step(self, mode: int, hours: Rational) -> Rational:
        """Advance by `hours`, or until a flow leaves its branch. Returns the time taken."""
        regime = [branch_at(*terms) for terms in terms_of(self._road, mode, self._state, fmpq(1))]
        curve = self._series(mode, regime, hours)
        one = fmpq_poly([1])
        terms = terms_of(self._road, mode, curve, one)
        for branch, cell_terms in zip(regime, terms):
            for guard in guards(branch, cell_terms):
                hours = self._time_within_slack(guard, hours)

        gains = self._gains(regime, terms, one)
        for k, (density, length) in enumerate(zip(curve, self._road.length)):
            defect = (length * density.derivative() - gains[k]).coeffs()
            truncation = fmpq_poly([abs(c) for c in defect]).integral()(hours)
            # A discharge that is off by the slack disturbs its own cell and the next, equally in weight.
            error = self._weights[k] * (truncation + 2 * self._slack * hours)
            reached = density(hours)
            self._state[k] = fmpq(max(0, (reached * self._scale + fmpq(1, 2)).floor()), self._scale)
            error += self._masses[k] * abs(self._state[k] - reached)
            self._error += fmpq((error * self._scale).ceil(), self._scale)
        return hours

    def _gains(self, regime: Sequence[int], terms: Sequence[Sequence[Any]], one: Any) -> list[Any]:
        """l dn/dt, with every flow on its branch."""
        leaving = list(map(discharge, regime, terms))
        arriving = [0, *(ratio * flow for ratio, flow in zip(self._road.mainline_ratio, leaving))]
        return [into + r * one - out for into, r, out in zip(arriving, self._road.inflow, leaving)]

    def _series(self, mode: int, regime: Sequence[int], hours: Rational) -> list[Polynomial]:
        """The regime's Taylor polynomials, of the least degree whose defect is small enough."""
        rows, one, power = [self._state], fmpq(1), fmpq(1)
        while True:
            gains = self._gains(regime, terms_of(self._road, mode, rows[-1], one), one)
            if power * sum(w * abs(gain) for w, gain in zip(self._weights, gains)) <= self._truncation:
                return [fmpq_poly(list(column)) for column in zip(*rows)]
            rows.append([gain / (length * len(rows)) for gain, length in zip(gains, self._road.length)])
            one, power = fmpq(0), power * hours

    def _time_within_slack(self, guard: Polynomial, hours: Rational) -> Rational:
        """A time up to `hours` until which the guard, not negative at first, is proved to be >= -slack."""
        margin = guard + self._slack
        if margin(hours) < 0:
            low, high = fmpq(0), self._longest
            while margin(low) > self._slack / 2:
                middle = (low + high) / 2
                low, high = (middle, high) if middle < hours and margin(middle) >= 0 else (low, middle)
            hours = low
        while not never_negative(margin, hours):
            hours /= 2
        return hours


def never_negative(polynomial: Polynomial, end: Rational) -> bool:
    """True proves that the polynomial is >= 0 on [0, end]: all its Bernstein coefficients are."""
    reversed_ = fmpq_poly(polynomial(fmpq_poly([0, end])).coeffs()[::-1])
    return all(c >= 0 for c in reversed_(fmpq_poly([1, 1])).numer().coeffs())


def _flint(value: Fraction) -> Rational:
    return fmpq(value.numerator, value.denominator)


def _fraction(value: Rational) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _log2(value: Fraction) -> float:
    return math.log2(value.numerator) - math.log2(value.denominator)
