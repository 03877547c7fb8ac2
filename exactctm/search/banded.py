"""An interior-point method (Mehrotra's, with Gondzio's correctors) for programmes that run along a road.

Their normal equations are banded, so LAPACK factors them many times faster than a general sparse solver.
Every iterate is feasible, so the search can stop at any step with a usable potential.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack

from exactctm.search.programme import Array, Programme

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
        self._matrix, self._scaled, self._transpose = matrix, matrix.copy(), matrix.T.tocsr()
        self._band = np.empty((bandwidth(matrix) + 1, matrix.shape[1]), order="F")

    def factor(self, slack: Array, multiplier: Array) -> bool:
        self._slack, self._multiplier, self._ratio = slack, multiplier, multiplier / slack
        self._scaled.data = self._matrix.data * np.repeat(self._ratio, np.diff(self._matrix.indptr))
        normal = (self._transpose @ self._scaled).tocoo()
        lower = normal.row >= normal.col
        column = normal.col[lower]
        for shift in (1e-14, 1e-12, 1e-10):
            self._band.fill(0)
            self._band[normal.row[lower] - column, column] = normal.data[lower]
            self._band[0] *= 1 + shift
            self._band, failed = lapack.dpbtrf(self._band, lower=1, overwrite_ab=1)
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


def _reach(values: Array, change: Array) -> float:
    return 1 / max(1.0, -float((change / values).min()))
