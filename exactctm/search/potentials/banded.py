"""An interior-point method (Mehrotra's, with Gondzio's correctors) for programmes that run along a road.

Their normal equations are banded, so LAPACK factors them many times faster than a general sparse solver.
Every iterate is feasible, so the search can stop at any step with a usable potential.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from exactctm.search.potentials.programme import Array, Programme

_MAX_STEPS = 200
_CORRECTORS = 2
_TO_BOUNDARY = 0.97


class _Step(NamedTuple):
    y: Array
    slack: Array
    multiplier: Array
    primal: float  # the longest step that keeps the slacks positive
    dual: float


def bandwidth(matrix: Any) -> int:
    starts = matrix.indptr[:-1][np.diff(matrix.indptr) > 0]
    return int(
        (np.maximum.reduceat(matrix.indices, starts) - np.minimum.reduceat(matrix.indices, starts)).max()
    )


def iterates(programme: Programme) -> Iterator[tuple[Array, float]]:
    """Feasible points, each with an estimate of how far its objective is above the least."""
    newton = _Newton(programme.matrix)
    y, multiplier = programme.start, programme.weights
    slack = programme.bound - programme.matrix @ y
    for _ in range(_MAX_STEPS):
        if not newton.factor(slack, multiplier):
            return
        mean = float(slack @ multiplier) / len(slack)
        step = newton.step(np.zeros(len(slack)))
        reached = (slack + step.primal * step.slack) @ (multiplier + step.dual * step.multiplier) / len(slack)
        target = mean * np.clip((reached / mean) ** 3, 0.01, 1)
        # After a very short step, the second-order term is too large to trust.
        products = target - step.slack * step.multiplier * min(1, 10 * step.primal * step.dual)
        step = newton.step(products)
        for _ in range(_CORRECTORS):
            trial = slack + min(1, step.primal + 0.25) * step.slack
            trial *= multiplier + min(1, step.dual + 0.25) * step.multiplier
            corrected = products + np.maximum(np.clip(trial, target / 10, target * 10) - trial, -10 * target)
            better = newton.step(corrected)
            if better.primal + better.dual < 1.01 * (step.primal + step.dual):
                break
            products, step = corrected, better
        y = y + _TO_BOUNDARY * step.primal * step.y
        slack = slack + _TO_BOUNDARY * step.primal * step.slack
        multiplier = multiplier + _TO_BOUNDARY * step.dual * step.multiplier
        if not np.isfinite(y).all():
            return
        yield y, float(slack @ multiplier)


class _Newton:
    """Newton steps towards given products of slack and multiplier."""

    def __init__(self, matrix: Any) -> None:
        self._matrix, self._transpose = matrix, matrix.T.tocsr()
        self._height = bandwidth(matrix) + 1
        self._order, self._assembly = _assembly(matrix, self._height)

    def factor(self, slack: Array, multiplier: Array) -> bool:
        self._slack, self._multiplier, self._ratio = slack, multiplier, multiplier / slack
        for shift in (1e-14, 1e-12, 1e-10):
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
    """An order of the rows, and the linear map from their weights D to the band of AᵀDA."""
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
    return 1 / max(1.0, -float((change / values).min()))
