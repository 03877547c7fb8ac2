"""An interior-point method (Mehrotra's, with Gondzio's correctors) for programmes that run along a road.

Their normal equations are banded, so LAPACK factors them many times faster than a general sparse solver.
Every iterate is feasible, so the search can stop at any iteration with a usable potential.

Terms:
    slack: By how much a row holds. It stays positive.
    multiplier: A row's unknown in the dual programme. It stays positive too.
    product: A row's slack times its multiplier. At the optimum all are zero, and their sum is the gap.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from exactctm.search.potentials.programme import Programme
from exactctm.search.potentials.unknowns import Array

_MAX_ITERATIONS = 200  # several times what a solution takes; only a stalled method gets this far
_CORRECTORS = 2  # each costs a back-substitution and saves factorisations; a third seldom pays
_TO_BOUNDARY = 0.97  # the share of the longest move that is taken, so that the iterate stays inside
_LEAST_TARGET = 0.01  # of the mean product: a bolder aim leaves the iterate badly centred
_SHORT_MOVE = 0.1  # of primal times dual length; below it, the second-order term is too large to trust
_TRIAL_REACH = 0.25  # how much longer a move each corrector aims for
_SPREAD = 10  # a corrector pulls the products to within this factor of the target
_LEAST_GAIN = 1.01  # a corrector that lengthens the move by less is dropped
_SHIFTS = (1e-14, 1e-12, 1e-10)  # relative, on the diagonal, tried in turn when rounding spoils a pivot


class _Move(NamedTuple):
    y: Array
    slack: Array
    multiplier: Array
    primal: float  # the longest move that keeps the slacks positive
    dual: float  # the same for the multipliers


def bandwidth(matrix: Any) -> int:
    """The greatest distance between two unknowns of one row."""
    starts = matrix.indptr[:-1][np.diff(matrix.indptr) > 0]
    first = np.minimum.reduceat(matrix.indices, starts)
    last = np.maximum.reduceat(matrix.indices, starts)
    return int((last - first).max())


def iterates(programme: Programme) -> Iterator[tuple[Array, float]]:
    """Feasible points, each with an estimate of how far its objective is above the least."""
    newton = _Newton(programme.matrix)
    y, multiplier = programme.start, programme.weights
    slack = programme.bound - programme.matrix @ y
    for _ in range(_MAX_ITERATIONS):
        if not newton.factor(slack, multiplier):
            return
        move = _corrected_move(newton, slack, multiplier)
        y = y + _TO_BOUNDARY * move.primal * move.y
        slack = slack + _TO_BOUNDARY * move.primal * move.slack
        multiplier = multiplier + _TO_BOUNDARY * move.dual * move.multiplier
        if not np.isfinite(y).all():
            return
        yield y, float(slack @ multiplier)


def _corrected_move(newton: "_Newton", slack: Array, multiplier: Array) -> _Move:
    # Mehrotra: the further a move straight at the optimum gets, the lower the products are aimed.
    mean = float(slack @ multiplier) / len(slack)
    move = newton.move(np.zeros(len(slack)))
    reached = (slack + move.primal * move.slack) @ (multiplier + move.dual * move.multiplier) / len(slack)
    target = mean * np.clip((reached / mean) ** 3, _LEAST_TARGET, 1)
    trust = min(1, 1 / _SHORT_MOVE * move.primal * move.dual)
    products = target - move.slack * move.multiplier * trust
    move = newton.move(products)

    # Gondzio: correct the products that a longer move would leave far from the target.
    for _ in range(_CORRECTORS):
        trial = slack + min(1, move.primal + _TRIAL_REACH) * move.slack
        trial *= multiplier + min(1, move.dual + _TRIAL_REACH) * move.multiplier
        correction = np.clip(trial, target / _SPREAD, target * _SPREAD) - trial
        corrected = products + np.maximum(correction, -_SPREAD * target)
        better = newton.move(corrected)
        if better.primal + better.dual < _LEAST_GAIN * (move.primal + move.dual):
            break
        products, move = corrected, better
    return move


class _Newton:
    """Newton moves towards given products of slack and multiplier."""

    def __init__(self, matrix: Any) -> None:
        self._matrix, self._transpose = matrix, matrix.T.tocsr()
        self._height = bandwidth(matrix) + 1
        self._order, self._assembly = _assembly(matrix, self._height)

    def factor(self, slack: Array, multiplier: Array) -> bool:
        self._slack, self._multiplier, self._ratio = slack, multiplier, multiplier / slack
        for shift in _SHIFTS:
            band = (self._assembly @ self._ratio[self._order]).reshape(-1, self._height).T
            band[0] *= 1 + shift
            self._band, failed = lapack.dpbtrf(band, lower=1, overwrite_ab=1)
            if not failed:
                return True
        return False

    def move(self, products: Array) -> _Move:
        pull = products / self._slack
        right = -(self._transpose @ pull)
        right[-1] -= 1  # the objective
        y = lapack.dpbtrs(self._band, right, lower=1)[0]
        slack = -(self._matrix @ y)
        multiplier = pull - self._multiplier - self._ratio * slack
        return _Move(y, slack, multiplier, _reach(self._slack, slack), _reach(self._multiplier, multiplier))


def _assembly(matrix: Any, height: int) -> tuple[Array, Any]:
    """An order of the rows, and the linear map from their weights D to the band of AᵀDA.

    Each two entries of a row, in columns a <= b, add their product to place a * height + (b - a) of the
    band, as LAPACK stores it. Rows with equally many entries are handled together.
    """
    matrix.sort_indices()
    sizes = np.diff(matrix.indptr)
    order = np.argsort(sizes, kind="stable")
    starts = np.append(0, np.cumsum(sizes[order] * (sizes[order] + 1) // 2))
    places, values, done = np.empty(starts[-1], np.int32), np.empty(starts[-1]), 0
    for size, count in zip(*np.unique(sizes, return_counts=True)):
        entries = matrix.indptr[order[done : done + count], None] + np.arange(size)
        columns, data = matrix.indices[entries], matrix.data[entries]
        first, second = np.triu_indices(size)
        span = slice(starts[done], starts[done + count])
        np.add(
            (columns * (height - 1)).take(first, 1),
            columns.take(second, 1),
            out=places[span].reshape(count, -1),
        )
        np.multiply(data.take(first, 1), data.take(second, 1), out=values[span].reshape(count, -1))
        done += count
    shape = (height * matrix.shape[1], matrix.shape[0])
    return order, sparse.csc_matrix((values, places, starts.astype(np.int32)), shape)


def _reach(values: Array, change: Array) -> float:
    """The greatest share of the change, up to all of it, that leaves no value negative."""
    return 1 / max(1.0, -float((change / values).min()))
