"""An interior-point method (Mehrotra's, with Gondzio's correctors) for programmes that run along a road.

Their normal equations are banded, so LAPACK factors them many times faster than a general sparse solver.
Every iterate is feasible, so the search can stop at any step with a usable potential.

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

_MAX_STEPS = 200  # several times what a solution takes; only a stalled method gets this far
_CORRECTORS = 2  # each costs a back-substitution and saves factorisations; a third seldom pays
_TO_BOUNDARY = 0.97  # the share of the longest step that is taken, so that the iterate stays inside
_LEAST_TARGET = 0.01  # of the mean product: a bolder aim leaves the iterate badly centred
_SHORT_STEP = 0.1  # of primal times dual length; below it, the second-order term is too large to trust
_TRIAL_REACH = 0.25  # how much longer a step each corrector aims for
_SPREAD = 10  # a corrector pulls the products to within this factor of the target
_LEAST_GAIN = 1.01  # a corrector that lengthens the step by less is dropped
_SHIFTS = (1e-14, 1e-12, 1e-10)  # relative, on the diagonal, tried in turn when rounding spoils a pivot


class _Step(NamedTuple):
    y: Array
    slack: Array
    multiplier: Array
    primal: float  # the longest step that keeps the slacks positive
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
    for _ in range(_MAX_STEPS):
        if not newton.factor(slack, multiplier):
            return
        step = _corrected_step(newton, slack, multiplier)
        y = y + _TO_BOUNDARY * step.primal * step.y
        slack = slack + _TO_BOUNDARY * step.primal * step.slack
        multiplier = multiplier + _TO_BOUNDARY * step.dual * step.multiplier
        if not np.isfinite(y).all():
            return
        yield y, float(slack @ multiplier)


def _corrected_step(newton: "_Newton", slack: Array, multiplier: Array) -> _Step:
    # Mehrotra: the further a step straight at the optimum gets, the lower the products are aimed.
    mean = float(slack @ multiplier) / len(slack)
    step = newton.step(np.zeros(len(slack)))
    reached = (slack + step.primal * step.slack) @ (multiplier + step.dual * step.multiplier) / len(slack)
    target = mean * np.clip((reached / mean) ** 3, _LEAST_TARGET, 1)
    trust = min(1, 1 / _SHORT_STEP * step.primal * step.dual)
    products = target - step.slack * step.multiplier * trust
    step = newton.step(products)

    # Gondzio: correct the products that a longer step would leave far from the target.
    for _ in range(_CORRECTORS):
        trial = slack + min(1, step.primal + _TRIAL_REACH) * step.slack
        trial *= multiplier + min(1, step.dual + _TRIAL_REACH) * step.multiplier
        correction = np.clip(trial, target / _SPREAD, target * _SPREAD) - trial
        corrected = products + np.maximum(correction, -_SPREAD * target)
        better = newton.step(corrected)
        if better.primal + better.dual < _LEAST_GAIN * (step.primal + step.dual):
            break
        products, step = corrected, better
    return step


class _Newton:
    """Newton steps towards given products of slack and multiplier."""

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

    def step(self, products: Array) -> _Step:
        pull = products / self._slack
        right = -(self._transpose @ pull)
        right[-1] -= 1  # the objective
        y = lapack.dpbtrs(self._band, right, lower=1)[0]
        slack = -(self._matrix @ y)
        multiplier = pull - self._multiplier - self._ratio * slack
        return _Step(y, slack, multiplier, _reach(self._slack, slack), _reach(self._multiplier, multiplier))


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
