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

from exactctm.simulation.arrays import FloatRoad
from exactctm.simulation.chains import Chains
from exactctm.simulation.floats import Array
from exactctm.simulation.kernel.sums import Tables

Moments = Mapping[str, Array]  # for each mode or incident: the sums per hour of its costs, squares and cubes
_TIE = 1e-12  # of the greatest capacity: a smaller overload is rounding
_CLEAR_DIFFERENCE = 0.1  # one at a time, a change to any incident moves every other's cost by a few percent


class Controls:
    """The controls of the delay or, on a saturated road, of the first cell's flow. Demand is constant.

    Losses and overloads are columns that go by state.
    """

    def __init__(self, road: FloatRoad, chains: Chains) -> None:
        self._road, self._chains = road, chains
        self._normal_spare, spares = _spares(road, chains)
        self._loss = self._normal_spare - spares
        self._overload = np.where(spares < -_TIE * road.capacity.max(), -spares, 0.0)

    @property
    def can_queue(self) -> bool:
        """If not, free flow lasts for ever."""
        return self._road.metered or bool(self._overload.any())

    @cached_property
    def tables(self) -> Tables:
        chains = self._chains
        # Incidents that start a queue weigh far more than those that only slow its discharge.
        severe = self._overload > 0
        burdens = [self._burden(self._loss * severe), self._burden(self._loss * ~severe)]
        if not self._road.saturated:
            burdens.append(chains.until_rest(self._overload * burdens[0]))
        return self._tables(burdens)

    def _tables(self, burdens: list[Array]) -> Tables:
        chains = self._chains
        values = np.array(burdens).T.copy()
        drifts = np.array([chains.drift(burden) for burden in burdens]).T.copy()
        if self._road.saturated:  # the drifts alone are the loss less its average, which the flow follows
            values[:] = 0
        return Tables(values, drifts, drifts[:, chains.rests].sum(axis=1), chains.rests[chains.chain])

    def _centred(self, loss: Array) -> Array:
        chains = self._chains
        averages = np.zeros((len(chains.rests), loss.shape[1]))
        np.add.at(averages, chains.chain, chains.shares[:, None] * loss)
        centred: Array = loss - averages[chains.chain]
        return centred

    def _burden(self, loss: Array) -> Array:
        return self._chains.until_rest(self._centred(loss))

    @property
    def variance_rate(self) -> float:
        """How fast the variance of the capacity lost so far grows, in squared vehicles per hour."""
        products = self._centred(self._loss) * self._burden(self._loss)
        return float(2 * self._chains.shares @ products[:, 0])

    @cached_property
    def _lengths(self) -> Array:
        """From each state, the hours until the chain next rests or, from a rest state, leaves it."""
        chains = self._chains
        lengths = chains.until_rest(np.ones((len(chains.names), 1)))[:, 0]
        lengths[chains.rests] = 1 / chains.exit_rates[chains.rests] if chains.switches else 0.0
        return lengths

    @property
    def spell_hours(self) -> float:
        """The typical length of an overload. Zero if there is none."""
        weights = self._chains.shares * self._overload[:, 0]
        return float(np.average(self._lengths, weights=weights)) if weights.any() else 0.0

    @cached_property
    def moments(self) -> Moments:
        """A rough picture of the run as separate episodes, each of an exponential length.

        An episode costs flow in proportion to its length, and delay in proportion to the square.
        """
        chains, spare = self._chains, self._normal_spare
        if not chains.switches:
            return {}
        lengths = self._lengths[:, None]
        if self._road.saturated:
            power, costs = 1, self._loss * lengths
        else:
            discharge = self._overload / spare if spare > 0 else 0.0
            power, costs = 2, self._overload * (1 + discharge) * lengths**2
        orders = np.array([1, 2, 3])
        factorials = np.array([math.factorial(power * order) for order in orders])
        by_state = chains.shares[:, None] / lengths * costs**orders * factorials
        return by_name(chains, by_state)


def by_name(chains: Chains, by_state: Array) -> Moments:
    """The stages of an incident share its name."""
    moments: dict[str, Array] = {}
    for name, row in zip(chains.names, by_state):
        moments[name] = moments.get(name, 0) + row
    return moments


def _spares(road: FloatRoad, chains: Chains) -> tuple[float, Array]:
    """The road's spare capacity in normal times, and in each state."""
    cuts = road.cuts

    def cell_spare(k: int, capacity: float) -> float:
        return float(cuts.scale[k] * (cuts.usable(k, capacity) - cuts.nominal_flow[k]))

    normal = min(cell_spare(k, capacity) for k, capacity in enumerate(road.capacity.tolist()))
    spares = [min([normal, *(cell_spare(*reduction) for reduction in own)]) for own in chains.reductions]
    return normal, np.array(spares)[:, None]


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
