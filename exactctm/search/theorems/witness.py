"""Solving Theorem 2's bilinear inequalities, a_i b d_i + Σ λ_ij (a_j - a_i) <= -1.

They are feasible exactly when Σ p d < 0, and then for b in (0, b*). A positive b is feasible exactly
when a = -(Λ + bD)⁻¹ 1 is positive.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from exactctm.model.corridor import Model
from exactctm.model.numbers import rounded
from exactctm.progress import Budget
from exactctm.results import Stated
from exactctm.theory.linear import solve

Vector = Sequence[Fraction]
_EXACT_MODES = 24  # larger chains are solved in floats first


@dataclass(frozen=True)
class Witness(Stated):
    """A solution of Theorem 2's inequalities.

    Attributes:
        a: A positive number for each mode.
        b: The positive weight of the vehicles in the exponent of the Lyapunov function.
        model: The model whose modes these are.
    """

    _shown_by = "witness"

    a: tuple[Fraction, ...]
    b: Fraction
    model: Model | None = field(default=None, repr=False, compare=False)  # the search leaves it to `certify`


class Inequalities:
    """The inequalities of a chain whose mean drift Σ p d is negative."""

    def __init__(self, rates: Sequence[Vector], drift: Vector, budget: Budget | None = None) -> None:
        """With many modes an exact solution can take seconds, so the `budget` is consulted before each."""
        self._budget = budget if len(drift) > _EXACT_MODES else None
        self._switches = [[(j, rate) for j, rate in enumerate(row) if rate] for row in rates]
        self._leaving = [sum((rate for _, rate in row), Fraction(0)) for row in self._switches]
        self._drift = drift
        ceilings = [leaving / d for leaving, d in zip(self._leaving, drift) if d > 0]
        self._ceiling = rounded(min(ceilings), 2, "up") if ceilings else None  # at least b*

    def witness(self) -> Witness:
        """Short numbers, with b near b* / 2, which keeps both the tail's rate and its factor useful."""
        if len(self._drift) > _EXACT_MODES and (found := self._witness(self._solve_in_floats)):
            return found
        found = self._witness(self._solve)
        if found is None:
            raise ArithmeticError("the mean drift is not negative")
        return found

    def largest_b(self) -> tuple[Fraction, Fraction] | None:
        """An exact interval around b*: one point if b* is a short fraction, None if b* is infinite."""
        if self._ceiling is None:
            return None
        low, high = self._bracket(self._solve, 60 if len(self._drift) <= _EXACT_MODES else 10)
        guess = _simplest_between(low, high)
        # So close above a feasible b, a singular matrix could still be another eigenvalue's: test the kernel.
        if self._has_positive_kernel(guess):
            return guess, guess
        return rounded(low, 12, "down"), rounded(high, 12, "up")

    def _witness(self, solver: Callable[[Fraction], Vector | None]) -> Witness | None:
        if self._ceiling is None:
            b = rounded(max([*self._leaving, Fraction(1)]) / -min(self._drift), 1, "down")
        else:
            b = rounded(self._bracket(solver, 3)[0] * Fraction(2, 3), 1, "down")
        a = solver(b) if b else None
        digits = 2
        while a is not None and digits <= (1 << 16 if solver == self._solve else 16):
            # The quarter to spare absorbs the rounding.
            short = tuple(rounded(x * Fraction(5, 4), digits) for x in a)
            if all(value <= Fraction(-101, 100) for value in self.left_sides(short, b)):
                return Witness(short, b)
            digits += 1 + digits // 4
        return None

    def _bracket(
        self, solver: Callable[[Fraction], Vector | None], halvings: int
    ) -> tuple[Fraction, Fraction]:
        """A feasible b and an infeasible one, or 0 for the first if none is found."""
        high, shrink = self._ceiling or Fraction(1), 2
        while solver(low := high / shrink) is None:
            if shrink.bit_length() > (1 << 16 if solver == self._solve else 40):
                return Fraction(0), low
            high, shrink = low, shrink * shrink
        while high > 2 * low:
            middle = low * 2 ** max(1, int(high / low).bit_length() // 2)
            low, high = (low, middle) if solver(middle) is None else (middle, high)
        for _ in range(halvings):
            middle = (low + high) / 2
            low, high = (low, middle) if solver(middle) is None else (middle, high)
        return low, high

    def left_sides(self, a: Vector, b: Fraction) -> list[Fraction]:
        return [
            a[i] * (b * self._drift[i] - self._leaving[i]) + sum(rate * a[j] for j, rate in row)
            for i, row in enumerate(self._switches)
        ]

    def _matrix(self, b: Fraction) -> list[list[Fraction]]:
        matrix = [[Fraction(0)] * len(self._drift) for _ in self._drift]
        for i, row in enumerate(self._switches):
            matrix[i][i] = b * self._drift[i] - self._leaving[i]
            for j, rate in row:
                matrix[i][j] = rate
        return matrix

    def _solve(self, b: Fraction) -> Vector | None:
        if self._budget is not None:
            self._budget.tick()
        a = solve(self._matrix(b), [Fraction(-1)] * len(self._drift))
        return a if a is not None and min(a) > 0 else None

    def _solve_in_floats(self, b: Fraction) -> Vector | None:
        import numpy as np

        try:
            matrix = np.diag([float(b * d - leaving) for d, leaving in zip(self._drift, self._leaving)])
            for i, row in enumerate(self._switches):
                matrix[i, [j for j, _ in row]] = [float(rate) for _, rate in row]
            a = np.linalg.solve(matrix, -np.ones(len(matrix)))
        except (OverflowError, np.linalg.LinAlgError):
            return None
        return [Fraction(x) for x in a] if np.isfinite(a).all() and a.min() > 0 else None

    def _has_positive_kernel(self, b: Fraction) -> bool:
        matrix = self._matrix(b)
        rest = solve([row[1:] for row in matrix[1:]], [-row[0] for row in matrix[1:]])
        return rest is not None and min(rest) > 0 and not any(self.left_sides([Fraction(1), *rest], b))


def _simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction of least denominator in [low, high], for 0 < low <= high."""
    whole = low.numerator // low.denominator
    if whole == low or whole + 1 <= high:
        return Fraction(whole if whole == low else whole + 1)
    return whole + 1 / _simplest_between(1 / (high - whole), 1 / (low - whole))
