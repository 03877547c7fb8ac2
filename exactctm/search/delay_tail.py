"""The witness of an exponential bound on the fluid queue's tail: a rate theta, and weights in reversed time.

A greater theta makes the bound fall faster, but needs more uneven weights, which raise its factor. So theta
is chosen for the one share of time that is asked about. The search runs in floats, and leaves room for their
errors. `theory.delay_queue` and docs/theory-delay.md define the terms.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from exactctm.model.numbers import rounded
from exactctm.progress import Budget
from exactctm.theory.delay_queue import Chain, FluidQueue

Array = NDArray[np.float64]

_WEIGHT_DIGITS = 15
_SLACK = 1e-12  # relative; covers floats and the rounding of the weights a hundred times over
_THETA_DIGITS = 6
_HALVINGS = 40  # below that, theta is too small for floats to tell a demand from a mean loss
_SECTIONS = 22  # of a golden-section search: they fix theta to four digits
_BISECTIONS = 40  # they fix an incident's demand to twelve digits of its loss
_DENSE_STATES = 200  # up to here, dense solves take less time than loading scipy
_SPARSE_SWITCHES = 3  # for each state; incidents that come one at a time have no more
_GOLDEN = (math.sqrt(5) - 1) / 2


class _Bound(NamedTuple):
    """P(content > x) <= exp(log_factor - theta x). `weights` has a row for each chain, maybe padded."""

    theta: Fraction
    log_factor: float
    weights: Sequence[Array]


class _Weigher(Protocol):
    ceiling: float  # no theta from here on has weights

    def bound(self, theta: Fraction) -> _Bound | None: ...


def tail_witness(queue: FluidQueue[Fraction], share: Fraction, budget: Budget) -> dict[str, Any] | None:
    """For a queue that has a margin and can grow. None if its numbers are too extreme for floats."""
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            weigher = _OneChain(queue) if len(queue.chains) == 1 else _IndependentIncidents(queue)
            best = _least_level(weigher, math.log(share.numerator) - math.log(share.denominator), budget)
    except (OverflowError, FloatingPointError):
        return None
    if best is None:
        return None
    weights = [
        [rounded(Fraction(weight), _WEIGHT_DIGITS) for weight in row[: len(chain.states)]]
        for chain, row in zip(queue.chains, best.weights)
    ]
    return {"theta": best.theta, "weights": weights}


def _least_level(weigher: _Weigher, log_share: float, budget: Budget) -> _Bound | None:
    """Weights exist for every theta up to some greatest one, so a theta without them counts as worst."""
    best: _Bound | None = None
    best_level = math.inf

    def level_at(theta: float) -> float:
        nonlocal best, best_level
        budget.tick()
        bound = weigher.bound(rounded(Fraction(theta), _THETA_DIGITS))
        level = math.inf if bound is None else max(0, bound.log_factor - log_share) / theta
        if level < best_level:
            best, best_level = bound, level
        return level

    low, high = 0.0, weigher.ceiling
    for _ in range(_HALVINGS):
        if level_at(high / 2) < math.inf:
            break
        high /= 2
    else:
        return None
    left, right = (1 - _GOLDEN) * high, _GOLDEN * high
    at_left, at_right = level_at(left), level_at(right)
    for _ in range(_SECTIONS):
        if at_left <= at_right:
            high, right, at_right = right, left, at_left
            left = high - _GOLDEN * (high - low)
            at_left = level_at(left)
        else:
            low, left, at_left = left, right, at_right
            right = low + _GOLDEN * (high - low)
            at_right = level_at(right)
    return best


def _leaving(chain: Chain[Fraction]) -> list[float]:
    """The rate of leaving each state, which is the same in reversed time."""
    return [sum(float(rate) for _, rate in row) for row in chain.switches]


class _OneChain:
    """The least weights that are at least 1 wherever the queue grows.

    Each weight must be at least the *passed* value: the mean weight of the next state, in reversed time,
    times the mean of exp(theta d t) over the stay. So u = max(1 where d > 0, passed), a problem of optimal
    stopping. Hold all growing states at 1, and release those whose passed value is greater, until none is.
    """

    def __init__(self, queue: FluidQueue[Fraction]) -> None:
        (chain,) = queue.chains
        self._shares = np.array([float(share) for share in chain.shares])
        self._drift = np.array([float(loss - queue.drain) for loss in chain.loss])
        self._leaving = np.array(_leaving(chain))
        self._grows = np.array([loss > queue.drain for loss in chain.loss])
        self.ceiling = float((self._leaving[self._grows] / self._drift[self._grows]).min())
        switches = [(i, j, float(rate)) for i, row in enumerate(chain.switches) for j, rate in row]
        sources, targets, rates = (np.array(column) for column in zip(*switches))
        reversed_rates = self._shares[sources] * rates / self._shares[targets]
        size = len(chain.states)
        self._rates: Any
        if size <= _DENSE_STATES or len(switches) > _SPARSE_SWITCHES * size:
            self._rates = np.zeros((size, size))
            self._rates[targets, sources] = reversed_rates
        else:
            from scipy.sparse import csr_array

            self._rates = csr_array((reversed_rates, (targets, sources)), shape=(size, size))

    def bound(self, theta: Fraction) -> _Bound | None:
        growth = float(theta) * self._drift
        slack = _SLACK * (self._leaving + abs(growth))
        net = self._leaving - growth - slack
        held = self._grows
        while held.any():
            weights = np.ones(len(net))
            weights[~held] = self._released(net, held)
            if not np.isfinite(weights).all() or weights.min() <= 0:
                return None
            excess = self._rates @ weights - net * weights
            if not (excess[held] > 0).any():
                accurate = (excess <= slack * weights / 2).all()
                log_factor = math.log(self._shares @ weights / weights[self._grows].min())
                return _Bound(theta, log_factor, [weights / weights.min()]) if accurate else None
            held = held & (excess <= 0)
        return None

    def _released(self, net: Array, held: NDArray[np.bool_]) -> Array:
        """The weights that equal their passed values, in the states that are not held at 1."""
        free = np.flatnonzero(~held)
        right = (self._rates @ held.astype(float))[free]
        among_free = self._rates[free][:, free]
        try:
            if isinstance(among_free, np.ndarray):
                return np.asarray(np.linalg.solve(np.diag(net[free]) - among_free, right), dtype=float)
            from scipy.sparse import dia_array
            from scipy.sparse.linalg import splu

            # With the normal state last, elimination along the diagonal fills nothing in.
            matrix = (dia_array((net[free], 0), shape=among_free.shape) - among_free)[::-1, ::-1]
            factors = splu(matrix.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0)
            return np.asarray(factors.solve(right[::-1])[::-1], dtype=float)
        except (np.linalg.LinAlgError, RuntimeError):  # how the two solvers report a singular matrix
            return np.zeros(len(free))


class _IndependentIncidents:
    """For each incident, the weights with the least demand. Arrays go by incident and stage.

    In reversed time an incident *enters* at a stage from which it can clear, and runs back to its first.
    """

    def __init__(self, queue: FluidQueue[Fraction]) -> None:
        self._drain = float(queue.drain)
        self._loss = np.array([float(chain.loss[-1]) for chain in queue.chains])
        shape = (len(queue.chains), max(len(chain.states) for chain in queue.chains) - 1)
        self._stay, self._entering, self._shares = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        self._fastest = 0.0  # each chain's greatest rate, summed
        for j, chain in enumerate(queue.chains):
            leaving = _leaving(chain)
            self._fastest += max(leaving)
            for i in chain.states[1:]:
                clearing = dict(chain.switches[i]).get(0, 0)
                self._stay[j, i - 1] = 1 / leaving[i]
                self._shares[j, i - 1] = chain.shares[i]
                self._entering[j, i - 1] = chain.shares[i] * clearing / chain.shares[0]
        # A demand is at least the loss less the rate of leaving over theta, and all must fit in the drain.
        grows = self._loss > self._drain
        self.ceiling = float(1 / ((self._loss - self._drain) * self._stay.max(axis=1))[grows].max())

    def bound(self, theta: Fraction) -> _Bound | None:
        rate = float(theta)
        low, high = np.zeros_like(self._loss), self._loss
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            with np.errstate(all="ignore"):  # an infinite weight just shows that the demand is too low
                enough = (self._entering * (self._weights(rate, middle) - 1)).sum(axis=1) <= rate * middle
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        if high.sum() + _SLACK * (self._fastest / rate + self._loss.sum()) > self._drain:
            return None
        weights = self._weights(rate, high)
        log_mean = np.log1p((self._shares * (weights - 1)).sum(axis=1)).sum()
        harmful = self._loss > 0
        log_least = (np.log(weights[harmful, 0]) / self._loss[harmful]).min() * self._drain
        return _Bound(theta, float(log_mean - log_least), list(np.insert(weights, 0, 1, axis=1)))

    def _weights(self, theta: float, demand: Array) -> Array:
        """Those with which every stage has this demand, where the normal state has the weight 1."""
        growth = theta * (self._loss - demand)[:, None] * self._stay
        return np.asarray(np.cumprod(1 / np.maximum(0, 1 - growth), axis=1), dtype=float)
