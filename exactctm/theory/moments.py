"""Bounds on the exponential moment of the number of vehicles, and on its tail."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactctm.errors import InputError
from exactctm.model.numbers import NumberLike, rational_at, rounded, to_json
from exactctm.theory.own_box import Box
from exactctm.theory.quantities import Quantities

_DIGITS = 4  # of each constant; the bound is far looser than that
_LARGEST_POWER = 10_000  # of e; beyond it, a tail is 1 or as good as 0
_SLACK = 1 + Fraction(1, 10**20)  # covers the rounding of long weights


@dataclass(frozen=True)
class MomentBound:
    """The long-run average of E exp(theta V) is at most factor * exp(exponent).

    V is the number of vehicles on the road and in its queues. This is the form in which stability is
    proved. For figures that say how long the queues are, use `delay`.

    Attributes:
        theta: The weight of one vehicle in the exponent.
        factor: The bound's factor.
        exponent: The bound's exponent, kept apart so that both numbers are exact.
        box: The starting densities from which the bound is proved, or None for every start.

    >>> bound = MomentBound(Fraction(1, 100), Fraction(2), Fraction(1))
    >>> float(bound.tail(1000)), float(bound.vehicles_at(0.01))
    (0.00024682, 629.84)
    """

    theta: Fraction
    factor: Fraction
    exponent: Fraction
    box: Box | None = None

    def tail(self, vehicles: NumberLike) -> Fraction:
        """Bound the long-run share of time with many vehicles.

        Args:
            vehicles: A number of vehicles on the road and in its queues.

        Returns:
            A share that the time with at least that many does not exceed.

        Raises:
            InputError: If `vehicles` is not a number.
        """
        power = self.exponent - self.theta * rational_at("vehicles", vehicles)
        if power > _LARGEST_POWER:
            return Fraction(1)
        growth = _enclosure("exp", max(power, Fraction(-_LARGEST_POWER)))[1]
        return min(Fraction(1), rounded(self.factor * growth, 6, "up"))

    def vehicles_at(self, share: NumberLike) -> Fraction:
        """The inverse of `tail`.

        Args:
            share: A share of the time, such as 0.01.

        Returns:
            A number of vehicles that is reached for at most that share of the time.

        Raises:
            InputError: If `share` is not a positive number.
        """
        value = rational_at("share", share)
        if value <= 0:
            raise InputError("share: must be positive")
        return rounded((self.exponent + _enclosure("log", self.factor / value)[1]) / self.theta, 5, "up")

    def enclosure(self) -> tuple[Fraction, Fraction]:
        """The bound as one number, which is not rational.

        Returns:
            Fractions on either side of factor * exp(exponent).
        """
        low, high = _enclosure("exp", self.exponent)
        return rounded(self.factor * low, 20, "down"), rounded(self.factor * high, 20, "up")

    def to_json(self) -> dict[str, Any]:
        """The bound as `--json` prints it.

        Returns:
            The attributes, with exact numbers as text.
        """
        constants = {"theta": self.theta, "factor": self.factor, "exponent": self.exponent}
        return {**to_json(constants), "box": None if self.box is None else self.box.to_json()}


def short_bound(theta: Fraction, factor: Fraction, exponent: Fraction) -> MomentBound:
    """Round the constants up. No average of exp(theta V) is below 1, so neither need the factor be."""
    factor = max(factor, Fraction(1))
    return MomentBound(
        theta, rounded(factor * _SLACK, _DIGITS, "up"), rounded(exponent * _SLACK, _DIGITS, "up")
    )


def theorem_2_bound(q: Quantities[Fraction], a: tuple[Fraction, ...], b: Fraction) -> MomentBound:
    """The paper's d / (c min a), with the lengths in the exponent, and theta = b min Γ in place of 1."""
    road, most = q.road, max(a)
    d = max(
        abs(
            a[i] * b * (q.weighted_inflow - q.discharge_hat[i])
            + sum(rate * (a[j] - a[i]) for j, rate in enumerate(road.rates[i]) if rate)
            + a[i] / most
        )
        for i in range(road.modes)
    )
    tops = [road.critical_density(0), *(top for top in q.upper if top is not None)]
    vehicles = sum(
        (weight * length * top for weight, length, top in zip(q.Gamma, road.length, tops, strict=True)),
        Fraction(0),
    )
    return short_bound(rounded(b * min(q.Gamma), _DIGITS, "down"), d * most / min(a), b * vehicles)


def _enclosure(function: str, value: Fraction) -> tuple[Fraction, Fraction]:
    """mpmath's interval functions can miss by a rounding, so the result is widened by far more than one."""
    from mpmath import libmp

    ends = (libmp.from_rational(value.numerator, value.denominator, 200, side) for side in "fc")
    low, high = (
        Fraction(*map(int, libmp.to_rational(x))) for x in getattr(libmp, f"mpi_{function}")(tuple(ends), 200)
    )
    return low - abs(low) / 2**150, high + abs(high) / 2**150
