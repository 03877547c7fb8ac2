"""A rough picture of what incidents cost on a daily road, from which its control variate is made.

The picture is one queue: the *excess* of vehicles over those of the repeating day. The excess grows or
drains at the spare capacity of the tightest cell. A queue that reaches past an off-ramp also holds up those
who would leave there, so a cell's spare capacity is *amplified* the more, the greater the excess is.

A state's *outlook* is the delay that the picture expects from then on, less what it expects with the chain at
rest. It goes by the *part* of the day and the *level* of the excess, which together make a *row*. The control
adds up how each switch changes the outlook, less how much change was to be expected. As `controls` explains,
its mean is zero however poor the picture is.
"""

import math
from functools import cached_property

import numpy as np

from exactctm.simulation.arrays import FloatRoad
from exactctm.simulation.chains import Chains
from exactctm.simulation.controls import Controls, Moments, by_name
from exactctm.simulation.floats import Array, Indices
from exactctm.simulation.kernel.sums import Tables
from exactctm.simulation.timetable import HOURS

_PARTS = 48  # of the day; whole hours left a third more variance on a real road
_LEVELS = 20  # twice as many took away less than a tenth of what was left
_MOST_VALUES = 2_000_000  # rows times states, 32 MB; a road with more states has fewer levels
_LOWEST, _HIGHEST = 0.01, 20  # the levels above zero, in hours' worth of the greatest capacity
_QUEUED = 0.5  # of jam density: about what a queue adds to a cell
_MOST_AMPLIFIED = 100  # on a very long road, so that the picture stays finite
_DAYS_AHEAD = 2  # so that the last part of the day still looks a day ahead


class DailyControls:
    """The counterpart of `Controls`, for a road with a day."""

    can_queue = True
    variance_rate = 0.0  # the peaks, and no random walk, decide how long a queue lasts

    def __init__(self, road: FloatRoad, chains: Chains) -> None:
        self._road, self._chains = road, chains
        count = min(max(_MOST_VALUES // (_PARTS * len(chains.names)), 2), _LEVELS)
        # The first level is no excess at all, and the others rise by equal factors to the highest.
        hours = np.geomspace(_HIGHEST, _LOWEST, count - 1)[::-1]
        self._levels = np.append(0.0, hours * max(road.capacity.max(), 1))

    def rows(self, times_of_day: Array, excess: Array) -> Indices:
        nearest = ((self._levels[1:] + self._levels[:-1]) / 2).searchsorted(excess)
        rows: Indices = (times_of_day * (_PARTS / HOURS)).astype(np.int64) * len(self._levels) + nearest
        return rows

    def pending(self, excess: Array) -> Array:
        """The delay that an excess at midnight will still cause.

        The control counts it as soon as it is foreseen, but the run only in its next batch. So it is taken
        out of the control's total. Its change over a batch is zero on average, once the road has settled.
        """
        _, at_midnight = self._picture
        pending: Array = np.interp(excess, self._levels, at_midnight - at_midnight[0])
        return pending

    @cached_property
    def tables(self) -> Tables:
        chains = self._chains
        outlooks, _ = self._picture
        values = outlooks.reshape(-1, len(chains.names))
        drifts = np.ascontiguousarray(chains.drift(values.T).T)[:, :, None]
        return Tables(
            values[:, :, None], drifts, drifts[:, chains.rests].sum(axis=1), chains.rests[chains.chain]
        )

    @cached_property
    def moments(self) -> Moments:
        """Each onset is an episode, whose cost goes with the square of an exponential length."""
        chains, timetable = self._chains, self._road.timetable
        busy = timetable.hourly(timetable.incident_factor, _PARTS)
        orders = np.array([1, 2, 3])
        spread = np.array([math.factorial(2 * order) / 2**order for order in orders])
        outlooks, _ = self._picture
        costs = np.maximum(outlooks[:, 0], 0)
        by_state = np.einsum("p,pso->so", busy / _PARTS, costs[:, :, None] ** orders) * spread
        onset_rates = np.zeros(len(chains.names))
        for source, target, rate in chains.onsets:
            onset_rates[target] += chains.shares[source] * rate
        return by_name(chains, onset_rates[:, None] * by_state)

    @property
    def spell_hours(self) -> float:
        """About how long the delay stays high, once it is."""
        return min(self._chains.reduction_hours, HOURS) if self._chains.switches else 0.0

    @cached_property
    def _picture(self) -> tuple[Array, Array]:
        """The outlooks by part, level and state; and by level, the delay expected at rest from midnight on.

        They are found backwards in time, one part after another.
        """
        chains, hours = self._chains, HOURS / _PARTS
        outlooks = np.zeros((_PARTS, len(self._levels), len(chains.names)))
        switched, drains = chains.switching_for(hours), self._drains()
        expected = np.zeros(outlooks.shape[1:])
        for part in list(reversed(range(_PARTS))) * _DAYS_AHEAD:
            ends = np.clip(self._levels[:, None] - drains[part] * hours, 0, self._levels[-1])
            unswitched = hours * (self._levels[:, None] + ends) / 2 + self._interpolated(expected, ends)
            at_rest = unswitched[:, chains.rests[:1]]
            outlooks[part] = switched((unswitched - at_rest).T).T
            expected = at_rest + outlooks[part]
        return outlooks, expected[:, chains.rests[0]]

    def _interpolated(self, values: Array, excess: Array) -> Array:
        """Each state's column of values, which go by level, at that state's column of excesses."""
        place = np.interp(excess, self._levels, np.arange(len(self._levels)))
        below = np.minimum(place.astype(np.int64), len(self._levels) - 2)
        entries = below * values.shape[1] + np.arange(values.shape[1])
        lower, upper = values.take(entries), values.take(entries + values.shape[1])
        between: Array = lower + (place - below) * (upper - lower)
        return between

    def _drains(self) -> Array:
        """By part, by level and by state: how fast the excess falls, with other incidents at their mean."""
        road, chains, timetable = self._road, self._chains, self._road.timetable
        flow = timetable.hourly(timetable.flow, _PARTS) * timetable.factors.mean()
        usable = [road.cuts.usable(k, capacity) for k, capacity in enumerate(road.capacity.tolist())]
        spare = np.minimum(timetable.hourly(timetable.capacity, _PARTS), usable) - flow
        amplified = self._amplification()
        normal = (spare[:, None] * amplified).min(axis=2)
        drains = np.repeat(normal[None], len(chains.names), axis=0)
        for state, reductions in enumerate(chains.reductions):
            for k, capacity in reductions:
                np.minimum(drains[state], np.outer(capacity - flow[:, k], amplified[:, k]), out=drains[state])
        busy = timetable.hourly(timetable.incident_factor, _PARTS)[:, None]
        drains -= busy * np.einsum("s,spl->pl", chains.shares, drains[chains.rests[0]] - drains)
        return drains.transpose(1, 2, 0).copy()

    def _amplification(self) -> Array:
        """By level and by cell: the vehicles that join the queue for each that is bound for the cell."""
        road = self._road
        stored = np.cumsum(_QUEUED * road.jam * road.length)
        tails = np.minimum(stored.searchsorted(stored - self._levels[:, None]), np.arange(road.cells))
        # The logarithm of the share of the first cell's traffic that reaches each cell.
        reaching = np.append(0, np.log(road.ratio[:-1]).cumsum())
        amplification: Array = np.exp(np.minimum(reaching[tails] - reaching, math.log(_MOST_AMPLIFIED)))
        return amplification


def controls_of(road: FloatRoad, chains: Chains) -> Controls | DailyControls:
    return DailyControls(road, chains) if road.daily else Controls(road, chains)
