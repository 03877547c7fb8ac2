"""Interval arithmetic as an algebra, to bound a model's values while some of its names range."""

from dataclasses import dataclass
from fractions import Fraction

from exactctm.model.algebra import Algebra, Shortened

_SHORT = Shortened(100)  # far more digits than anyone types, so only high powers are ever widened


@dataclass(frozen=True)
class Enclosure:
    """It holds every value that a quantity takes, and may be wider than it need be."""

    low: Fraction
    high: Fraction

    def __add__(self, other: "Enclosure") -> "Enclosure":
        return _around(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Enclosure") -> "Enclosure":
        return _around(self.low - other.high, self.high - other.low)

    def __mul__(self, other: "Enclosure") -> "Enclosure":
        return _around(*(x * y for x in (self.low, self.high) for y in (other.low, other.high)))

    def __truediv__(self, other: "Enclosure") -> "Enclosure":
        if other.low <= 0 <= other.high:
            raise ZeroDivisionError
        return self * Enclosure(1 / other.high, 1 / other.low)


def _around(*values: Fraction) -> Enclosure:
    return Enclosure(_SHORT.carry(min(values), "down"), _SHORT.carry(max(values), "up"))


class Enclosing(Algebra[Enclosure]):
    def number(self, value: Fraction | int) -> Enclosure:
        return Enclosure(Fraction(value), Fraction(value))

    def min(self, *values: Enclosure) -> Enclosure:
        return Enclosure(min(x.low for x in values), min(x.high for x in values))

    def max(self, *values: Enclosure) -> Enclosure:
        return Enclosure(max(x.low for x in values), max(x.high for x in values))
