"""What the chains alone say about a run's luck: control variates, and how long a run must be.

A state's *loss* is how far it lowers the road's spare capacity, and its *overload* how far that is then
below zero. Only an overload starts a queue. A state's *burden* is the loss that is expected from it until
its chain rests, beyond the average.

A *control* is a sum along the path whose mean is exactly zero, and which is large when the run has met
more or longer incidents than usual. For any value f that goes by state, the jumps of f less the integral
of its drift are such a sum. So is the same sum with each term weighted by the delay at that moment. In a
single fluid queue, two of them account for nearly all of the error in the mean delay. Their mean is zero
whatever f is, so a poor f costs precision and never adds a bias.
"""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from exactctm.simulation.arrays import Array, FloatRoad
from exactctm.simulation.chains import Chains
from exactctm.simulation.paths import Events

Moments = Mapping[str, Array]  # for each mode or incident: the sums per hour of its costs, squares and cubes
_TIE = 1e-12  # of the greatest capacity: a smaller overload is rounding
_CLEAR_DIFFERENCE = 0.1  # one at a time, a change to any incident moves every other's cost by a few percent


class Controls:
    """The controls of the delay or, on a saturated road, of the first cell's flow."""

    def __init__(self, road: FloatRoad, chains: Chains) -> None:
        self._chains, self._saturated = chains, road.saturated
        cell_spare = road.cuts.cell_spare
        self._normal_spare = min(map(cell_spare, range(road.cells), road.capacity.tolist()))
        spares = np.array(
            [
                min([self._normal_spare, *(cell_spare(k, capacity) for k, capacity in reductions)])
                for reductions in chains.reductions
            ]
        )
        self._loss = self._normal_spare - spares
        self._overload = np.where(spares < -_TIE * road.capacity.max(), -spares, 0.0)

        # Incidents that start a queue weigh far more than those that only slow its discharge.
        severe = self._overload > 0
        burdens = [self._burden(self._loss * severe), self._burden(self._loss * ~severe)]
        if not road.saturated:
            burdens.append(chains.until_rest(self._overload * burdens[0]))
        self._values = np.column_stack(burdens)
        self._drifts = np.column_stack([chains.drift(values) for values in burdens])
        self.resting_drift: Array = self._drifts[chains.rests].sum(axis=0)
        self.count = len(burdens) * (1 if road.saturated else 2)

    @property
    def ever_overloaded(self) -> bool:
        return bool(self._overload.any())

    def _centred(self, loss: Array) -> Array:
        chains = self._chains
        return loss - np.bincount(chains.chain, chains.shares * loss)[chains.chain]

    def _burden(self, loss: Array) -> Array:
        return self._chains.until_rest(self._centred(loss))

    def along(self, events: Events, waits: Array, delays: Array, delay_hours: Array, drift: Array) -> Array:
        """Each control's sum over the next events, from the delay at each and its integral up to each.

        `drift` is the run's own, which starts as `resting_drift`. It is kept up to date.
        """
        begun = np.maximum(events.begun, 0)
        ended = np.where(events.begun < 0, 0, events.ended)  # so that only a switch changes anything
        jumps = self._values[begun] - self._values[ended]
        changes = self._drifts[begun] - self._drifts[ended]
        drifts_after = drift + changes.cumsum(axis=0)
        drifts_before = drifts_after - changes
        drift[:] = drifts_after[-1]
        drifted: Array = waits @ drifts_before
        if self._saturated:  # this is the loss less its average, which the flow follows without a lag
            return drifted
        return np.concatenate([jumps.sum(axis=0) - drifted, delays @ jumps - delay_hours @ drifts_before])

    @property
    def variance_rate(self) -> float:
        """How fast the variance of the capacity lost so far grows, in squared vehicles per hour."""
        return float(2 * self._chains.shares @ (self._centred(self._loss) * self._burden(self._loss)))

    @cached_property
    def _lengths(self) -> Array:
        """From each state, the hours until the chain next rests or, from a rest state, leaves it."""
        chains = self._chains
        lengths = chains.until_rest(np.ones(len(chains.names)))
        lengths[chains.rests] = 1 / chains.exit_rates[chains.rests] if chains.switches else 0.0
        return lengths

    @property
    def spell_hours(self) -> float:
        """The typical length of an overload."""
        return float(np.average(self._lengths, weights=self._chains.shares * self._overload))

    @cached_property
    def moments(self) -> Moments:
        """A rough picture of the run as separate episodes, each of an exponential length.

        An episode costs flow in proportion to its length, and delay in proportion to the square.
        """
        chains = self._chains
        if not chains.switches:
            return {}
        lengths = self._lengths
        if self._saturated:
            power, costs = 1, self._loss * lengths
        else:
            discharge = self._overload / self._normal_spare if self._normal_spare > 0 else 0.0
            power, costs = 2, self._overload * (1 + discharge) * lengths**2
        orders = np.array([1, 2, 3])
        factorials = np.array([math.factorial(power * order) for order in orders])
        by_state = (chains.shares / lengths)[:, None] * costs[:, None] ** orders * factorials
        moments: dict[str, Array] = {}
        for name, row in zip(chains.names, by_state):
            moments[name] = moments.get(name, 0) + row
        return moments


def hours_for_skewness(moments: Moments, skewness: float, negligible: float) -> float:
    """The hours after which the sum of the episodes' costs is no more skewed than that.

    Until then a run has probably missed the rare long incidents, and its interval is too low and too
    narrow. The costliest kinds of episode are left out while their cost per hour is `negligible` in all.
    """
    rows = np.array([row for row in moments.values() if row[0] > 0]).reshape(-1, 3)
    rows = rows[np.argsort(-rows[:, 1] / rows[:, 0])]
    kept = rows[rows[:, 0].cumsum() > negligible]
    if not len(kept):
        return 0.0
    _, squares, cubes = kept.sum(axis=0)
    return float((cubes / squares / skewness) ** 2 / squares)


def cost_per_hour(moments: Moments) -> float:
    return float(sum(row[0] for row in moments.values()))


def altered(one: Moments, other: Moments, share: float = _CLEAR_DIFFERENCE) -> Moments:
    """The kinds of episode whose cost differs by over that share between two models, at its greater."""
    moments = {}
    for name in {**one, **other}:
        less, more = sorted((model.get(name, np.zeros(3)) for model in (one, other)), key=lambda row: row[0])
        if less[0] < (1 - share) * more[0]:
            moments[name] = more
    return moments
