"""Exact linear systems."""

from collections.abc import Sequence
from fractions import Fraction


def solve(matrix: Sequence[Sequence[Fraction]], right: Sequence[Fraction]) -> list[Fraction] | None:
    """The solution of a square system, or None if the matrix is singular."""
    from flint import fmpq, fmpq_mat

    size = len(right)
    system = fmpq_mat(size, size)
    for i, row in enumerate(matrix):
        for j, entry in enumerate(row):
            if entry:
                system[i, j] = fmpq(entry.numerator, entry.denominator)
    try:
        solution = system.solve(fmpq_mat(size, 1, [fmpq(x.numerator, x.denominator) for x in right]))
    except ZeroDivisionError:
        return None
    return [Fraction(int(x.p), int(x.q)) for x in solution.entries()]
