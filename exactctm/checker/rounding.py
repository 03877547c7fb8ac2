"""Rounding outward, so that long roads and many incidents cost time in proportion to their size.

A number is left exact until it grows long. Then it is replaced by a shorter one on the side that can only
make a proof fail.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction

Rounding = Callable[[Fraction], Fraction]
KEPT_BITS = 200  # some 60 digits: far below any margin that a search can find
LONGEST_BITS = 2 * KEPT_BITS  # so that one rounding leaves room for several exact operations


def floor(value: Fraction) -> Fraction:
    """The value itself, or a short number just below it."""
    top, bottom = value.numerator, value.denominator
    if min(top.bit_length(), bottom.bit_length()) <= LONGEST_BITS:
        return value
    shift = KEPT_BITS - (top.bit_length() - bottom.bit_length())
    if shift >= 0:
        return Fraction((top << shift) // bottom, 1 << shift)
    return Fraction(top // (bottom << -shift) << -shift)


def ceiling(value: Fraction) -> Fraction:
    """The value itself, or a short number just above it."""
    return -floor(-value)


def sum_up(terms: Iterable[Fraction]) -> Fraction:
    """At least the sum. One term is returned as it is."""
    total = Fraction(0)
    for term in terms:
        total = ceiling(total) + term
    return total
