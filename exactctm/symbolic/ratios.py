"""Rational functions in lowest terms, on flint's polynomials, which refuse to grow without end."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from flint import fmpq_mpoly_ctx

from exactctm.symbolic.graph import Number, TooLarge

Polynomial: TypeAlias = Any
_MAX_PRODUCT = 250_000  # pairs of terms in one multiplication
_MAX_DEGREE = 500
_BITS_IN_A_TERM = 400


def ring(variables: int) -> Any:
    return fmpq_mpoly_ctx.get([f"x{i}" for i in range(max(1, variables))], "deglex")


def bulk(polynomial: Polynomial) -> int:
    """The cost of computing with it, in terms."""
    return sum(1 + int(number.height_bits()) // _BITS_IN_A_TERM for number in polynomial.coeffs())


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    if len(left) * len(right) > _MAX_PRODUCT or left.total_degree() + right.total_degree() > _MAX_DEGREE:
        raise TooLarge
    return left * right


@dataclass(frozen=True, slots=True)
class Ratio:
    """top / bottom. Those in one variable t are ordered by their values at every small enough t > 0."""

    top: Polynomial
    bottom: Polynomial

    @staticmethod
    def of(polynomial: Polynomial) -> "Ratio":
        return Ratio(polynomial, polynomial.context().constant(1))

    @staticmethod
    def reduced(top: Polynomial, bottom: Polynomial) -> "Ratio":
        common = top.gcd(bottom)
        common *= bottom.leading_coefficient() / common.leading_coefficient()
        return Ratio(top / common, bottom / common)

    def __add__(self, other: "Ratio") -> "Ratio":
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        return Ratio.reduced(_times(self.top, theirs) + _times(other.top, mine), _times(self.bottom, theirs))

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + Ratio(-other.top, other.bottom)

    def __mul__(self, other: "Ratio") -> "Ratio":
        return Ratio.reduced(_times(self.top, other.top), _times(self.bottom, other.bottom))

    def __truediv__(self, other: "Ratio") -> "Ratio":
        if not other:
            raise ZeroDivisionError
        return self * Ratio(other.bottom, other.top)

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __lt__(self, other: "Ratio") -> bool:
        gap = other - self
        return bool(gap) and gap.top.coeffs()[-1] * gap.bottom.coeffs()[-1] > 0  # the lowest powers decide

    def factors(self) -> tuple[Number, Sequence[tuple[Polynomial, int]]]:
        """A number, and irreducible polynomials with their powers, which are negative in the bottom."""
        (top, above), (bottom, below) = self.top.factor(), self.bottom.factor()
        return top / bottom, [*((p, int(n)) for p, n in above), *((p, -int(n)) for p, n in below)]
