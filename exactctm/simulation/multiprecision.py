"""mpmath numbers that carry their own precision, and keep it through pickling."""

import copyreg
from fractions import Fraction
from functools import cache
from typing import Any

import mpmath


def to_digits(value: Fraction, digits: int) -> Any:
    return _context(digits).mpf(value.numerator) / value.denominator


@cache
def _context(digits: int) -> Any:
    """Each context makes a class of its own for its numbers, which pickle cannot find by name."""
    context = mpmath.mp.clone()
    context.dps = digits
    copyreg.pickle(context.mpf, lambda number: (_restored, (digits, tuple(map(int, number._mpf_)))))
    return context


def _restored(digits: int, parts: tuple[int, ...]) -> Any:
    return _context(digits).mpf(parts)
