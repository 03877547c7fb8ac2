"""Interval arithmetic as an algebra, to bound a model's values while some of its names range."""

from dataclasses import dataclass
from fractions import Fraction

from exactctm.model.algebra import Algebra, Shortened

_SHORT = Shortened(100)  # far more digits than anyone types, so only high powers are ever widened


@dataclass(frozen=True)
class Extent:
    """It holds every value that a quantity takes, and may be wider than it need be."""

    low: Fraction
    high: Fraction

    def __add__(self, other: "Extent") -> "Extent":
        return _around(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Extent") -> "Extent":
        return _around(self.low - other.high, self.high - other.low)

    def __mul__(self, other: "Extent") -> "Extent":
        return _around(*(x * y for x in (self.low, self.high) for y in (other.low, other.high)))

    def __truediv__(self, other: "Extent") -> "Extent":
        if other.low <= 0 <= other.high:
            raise ZeroDivisionError
        return self * Extent(1 / other.high, 1 / other.low)


def _around(*values: Fraction) -> Extent:
    return Extent(_SHORT.carry(min(values), "down"), _SHORT.carry(max(values), "up"))


class Extents(Algebra[Extent]):
    def number(self, value: Fraction | int) -> Extent:
        return Extent(Fraction(value), Fraction(value))

    def min(self, *values: Extent) -> Extent:
        return Extent(min(x.low for x in values), min(x.high for x in values))

    def max(self, *values: Extent) -> Extent:
        return Extent(max(x.low for x in values), max(x.high for x in values))
