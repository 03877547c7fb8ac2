"""Weighted flows as whole numbers of one small unit, since a day has too many of them for fractions.

The unit is chosen so that nothing needs rounding, unless that makes the numbers long. Soundness does not
rest on the choice: every product is rounded to the side that its caller names.
"""

from collections.abc import Iterable
from fractions import Fraction
from math import lcm

from .rounding import LONGEST_BITS

_FINEST = 2**128  # units in 1 veh/h, where exact ones would be too long: far below any margin that is found


class Ruler:
    """It measures exactly each sum of products that take at most one number from each of the `groups`."""

    def __init__(self, groups: Iterable[Iterable[Fraction]]) -> None:
        self.units = _common_denominator(groups) or _FINEST

    def down(self, weight: Fraction, flows: Iterable[Fraction]) -> list[int]:
        """At most the weight times each flow."""
        top, bottom = weight.numerator * self.units, weight.denominator
        return [top * flow.numerator // (bottom * flow.denominator) for flow in flows]

    def up(self, weight: Fraction, flows: Iterable[Fraction]) -> list[int]:
        """At least the weight times each flow."""
        return [-units for units in self.down(-weight, flows)]


def _common_denominator(groups: Iterable[Iterable[Fraction]]) -> int | None:
    """None if it is long."""
    product = 1
    for group in groups:
        common = 1
        for denominator in {value.denominator for value in group}:
            common = lcm(common, denominator)
            if (product * common).bit_length() > LONGEST_BITS:
                return None
        product *= common
    return product
