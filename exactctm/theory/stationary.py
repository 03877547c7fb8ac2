"""The stationary distribution of the mode chain."""

from collections.abc import Sequence
from fractions import Fraction
from typing import cast

from exactctm.model.algebra import Algebra, Exact, N
from exactctm.theory.linear import solve

_SMALL_CHAIN = 8


def stationary(rates: Sequence[Sequence[N]], algebra: Algebra[N]) -> tuple[N, ...]:
    """p with pΛ = 0, for an irreducible chain. One mode gives (1,)."""
    if isinstance(algebra, Exact) and len(rates) > _SMALL_CHAIN:
        weights = cast(list[N], _by_linear_solve(cast(Sequence[Sequence[Fraction]], rates)))
    else:
        weights = _by_state_reduction(rates, algebra)
    total = sum(weights[1:], weights[0])
    return tuple(algebra.carry(weight / total) for weight in weights)


def weighted_sum(weights: Sequence[N], values: Sequence[N], algebra: Algebra[N]) -> N:
    total = algebra.number(0)
    for weight, value in zip(weights, values):
        total = algebra.carry(total + weight * value)
    return total


def _by_state_reduction(rates: Sequence[Sequence[N]], algebra: Algebra[N]) -> list[N]:
    """Remove the modes one by one, last first. No step subtracts, so no pivot can vanish."""
    rate = [list(row) for row in rates]
    for last in range(len(rate) - 1, 0, -1):
        targets = [j for j in range(last) if not algebra.is_zero(rate[last][j])]
        leaving = sum((rate[last][j] for j in targets), algebra.number(0))
        for i in range(last):
            if not algebra.is_zero(rate[i][last]):
                rate[i][last] = rate[i][last] / leaving
                for j in targets:
                    if j != i:
                        rate[i][j] = rate[i][j] + rate[i][last] * rate[last][j]
    weights = [algebra.number(1)]
    for j in range(1, len(rate)):
        weights.append(sum((weights[i] * rate[i][j] for i in range(j)), algebra.number(0)))
    return weights


def _by_linear_solve(rates: Sequence[Sequence[Fraction]]) -> list[Fraction]:
    """The balance of every mode but the first, whose weight is 1."""
    others = range(1, len(rates))
    matrix = [[rates[i][j] for i in others] for j in others]
    for j in others:
        matrix[j - 1][j - 1] = -sum(filter(None, rates[j]), Fraction(0))
    weights = solve(matrix, [-rates[0][j] for j in others])
    if weights is None:
        raise ArithmeticError("the mode chain is reducible")
    return [Fraction(1), *weights]
