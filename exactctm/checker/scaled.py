"""Tables of rationals held as integers over one denominator.

Python adds and compares integers far faster than fractions. Nothing here rounds: each operation
gives exactly the table that the same operation on fractions would.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from operator import add

Rows = list[list[int]]


@dataclass(frozen=True)
class Scaled:
    """The table whose entry (i, j) is rows[i][j] / denominator. The denominator is positive."""

    rows: Rows
    denominator: int

    @classmethod
    def of(cls, table: Sequence[Sequence[Fraction]]) -> "Scaled":
        denominator = lcm(*{x.denominator for row in table for x in row})
        rows = [[x.numerator * (denominator // x.denominator) for x in row] for row in table]
        return cls(rows, denominator)

    def over(self, denominator: int) -> Rows:
        """The numerators over another denominator, which must be a multiple of the table's own."""
        return _times(self.rows, denominator // self.denominator)

    def columns(self, chosen: Sequence[int]) -> "Scaled":
        """The table of these columns, which may repeat."""
        return Scaled([[row[j] for j in chosen] for row in self.rows], self.denominator)

    def __mul__(self, factor: Fraction) -> "Scaled":
        return Scaled(_times(self.rows, factor.numerator), self.denominator * factor.denominator)

    def __add__(self, other: "Scaled") -> "Scaled":
        denominator = lcm(self.denominator, other.denominator)
        pairs = zip(self.over(denominator), other.over(denominator), strict=True)
        return Scaled([list(map(add, ours, theirs)) for ours, theirs in pairs], denominator)


def _times(rows: Rows, factor: int) -> Rows:
    return rows if factor == 1 else [[x * factor for x in row] for row in rows]
