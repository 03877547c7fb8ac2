"""Paired runs of one or more models, in batches that are merged as they pile up so that memory is fixed.

A *series* is one model's run. It measures the delay or, if the road is saturated, the first cell's flow.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from exactctm.model.corridor import Model
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.simulation.arrays import Array, FloatRoad
from exactctm.simulation.chains import Chains
from exactctm.simulation.controls import Controls, altered, cost_per_hour
from exactctm.simulation.pairing import PairedPath
from exactctm.simulation.runs import Run
from exactctm.simulation.shares import TimeShares
from exactctm.simulation.statistics import Estimate, controlled, correlation

# Every interval is widened by this share of the mean, for the integrator's bias. The tests measure that.
_DELAY_RESOLUTION = 0.002
_FLOW_RESOLUTION = 0.0001
_FEWEST_BATCHES = 64  # for a trusted interval; at twice as many, neighbours are merged
_FIRST_BATCHES = 4  # are run whatever the clock says, so that there is always an estimate
_BATCHES_PER_LOOK = 16  # looking at the interval more often would favour stopping on a lucky one
_FIRST_SWITCHES = 20_000  # at most, in a batch before the first merge: a few milliseconds' worth
_MARKS_PER_BATCH = 256  # readings of the delay, for its distribution
_UNSEEN_EPISODES = 2  # keeps the coverage of a difference that rests on a dozen incidents above 90%
_ROUNDING = 1e-9  # costs that differ by a smaller share are the same
_CORRELATED = 0.3  # 64 independent batches pass this in under 1% of runs

GROWING = Obstacle(Stop.NO_PROGRESS, "the delay keeps growing, so the road is probably unstable")
TOO_FINE = Obstacle(Stop.METHOD, "the simulation's time step allows no finer estimate")
UNSETTLED = "The run has not settled: the road may be unstable, or close to it. Its intervals may mislead."


class Series:
    """A row of `batches` has the mean of the measured quantity, then that of each control."""

    def __init__(
        self, model: Model, chains: Chains, ceilings: Mapping[str, float], seed: int, saturated: bool
    ) -> None:
        self.road = FloatRoad(model, saturated)
        self.controls = Controls(self.road, chains)
        self.resolution = _FLOW_RESOLUTION if saturated else _DELAY_RESOLUTION
        self.batches: list[Array] = []
        self.time_shares: TimeShares | None = None
        self._switches = chains.switches
        self._path = PairedPath(chains, ceilings, seed)
        self._run = Run(self.road, chains, self.road.free_density)
        switch_rate = chains.switch_rate + sum(ceilings.values())
        self.brief_hours = min(self._run.brief_hours, _FIRST_SWITCHES / switch_rate if ceilings else math.inf)

    @property
    def means(self) -> Array:
        """For each batch but the first, which is warm-up."""
        return np.array(self.batches)[1:, 0]

    @property
    def control_means(self) -> Array:
        return np.array(self.batches)[1:, 1:]

    @property
    def settled(self) -> bool:
        return correlation(self.means) < _CORRELATED

    def estimate(self) -> Estimate:
        estimate = controlled(self.means, self.control_means)
        return estimate.widened(self.resolution * abs(estimate.mean))

    def estimate_against(self, base: "Series", hours: float) -> Estimate:
        """This series' mean less that of another, with which it has been paired for so many hours.

        The incidents in which the two differ can be so rare that the batches do not yet show them all, so
        the interval allows for a few more.
        """
        controls = np.hstack([self.control_means, base.control_means])
        change = controlled(self.means - base.means, controls)
        unseen = _UNSEEN_EPISODES * self._unpaired_cost(base) / hours
        change = Estimate(change.mean, math.hypot(change.half_width, unseen))
        larger = max(abs(self.means.mean()), abs(base.means.mean()))
        return change.widened(self.resolution * float(larger))

    def _unpaired_cost(self, base: "Series") -> float:
        """Of a typical episode in which the two differ: in vehicles, or for delay in vehicle-hours."""
        if self._switches == base._switches:
            differing = altered(self.controls.moments, base.controls.moments)
        else:  # even a slight difference may then be made of whole incidents that only one of them meets
            differing = altered(self.controls.moments, base.controls.moments, _ROUNDING)
        per_hour, squares, _ = sum(differing.values(), np.zeros(3))
        if not per_hour:
            return 0.0
        if self.road.saturated:
            return float(squares / per_hour)
        # The moments give delay only up to a factor, which the runs supply.
        measured = sum(abs(one.means.mean()) for one in (self, base))
        pictured = sum(cost_per_hour(one.controls.moments) for one in (self, base))
        return float(measured / pictured * squares / per_hour)

    def next_batch(self, hours: float, budget: Budget | None) -> Array:
        run, road = self._run, self.road
        begin, queued = run.now, run.density[0]
        count = _MARKS_PER_BATCH if self.time_shares else 1
        marks = begin + hours * np.arange(1, count + 1) / count
        total_delay, controls = 0.0, []
        for events, readings in run.through(self._path, marks, budget):
            delays = readings.vehicles - road.free_vehicles
            delay_hours = readings.vehicle_hours - road.free_vehicles * readings.waits
            total_delay += delay_hours.sum()
            controls.append(self.controls.along(events, readings.waits, delays, delay_hours))
            if self.time_shares:
                self.time_shares.add(delays[events.is_mark], hours / count)
        if road.saturated:  # what entered the first cell and is no longer in it has left it
            mean = road.inflow[0] - (run.density[0] - queued) * road.length[0] / hours
        else:
            mean = total_delay / hours if self.controls.ever_overloaded else 0.0
        return np.array([mean, *np.sum(controls, axis=0) / hours])


class Experiment:
    """Advances all its series over the same batches. One that is taken out of `series` stops there."""

    def __init__(self, series: Sequence[Series], hours_needed: float) -> None:
        """`hours_needed` is how long the run must be before its intervals can be trusted."""
        self.series = list(series)
        self.count = 0
        crossing = max(float(one.road.length @ (1 / one.road.speed + 1 / one.road.wave)) for one in series)
        self._wanted_batch_hours = max(hours_needed / _FEWEST_BATCHES, crossing)
        brief = min(one.brief_hours for one in series) / len(series)
        halvings = max(0, math.ceil(math.log2(self._wanted_batch_hours / brief)))
        self._batch_hours = math.ldexp(self._wanted_batch_hours, -halvings)

    @property
    def hours(self) -> float:
        return self.count * self._batch_hours

    @property
    def hours_needed(self) -> float:
        return _FEWEST_BATCHES * self._wanted_batch_hours

    @property
    def long_enough(self) -> bool:
        return self.hours >= self.hours_needed

    def begin(self) -> None:
        for _ in range(_FIRST_BATCHES):
            self._add_batch(None)

    def extend(self, budget: Budget) -> None:
        """Run on, until the next look at the intervals is due."""
        if self.count == 2 * _FEWEST_BATCHES:
            self._keep([list(np.add(one.batches[::2], one.batches[1::2]) / 2) for one in self.series])
            self._batch_hours *= 2
        self._add_batch(budget)
        while self.count % _BATCHES_PER_LOOK:
            self._add_batch(budget)

    def _add_batch(self, budget: Budget | None) -> None:
        self._keep([[*one.batches, one.next_batch(self._batch_hours, budget)] for one in self.series])

    def _keep(self, batches: list[list[Array]]) -> None:
        """All are computed before any is stored, so that a stop leaves the series of equal length."""
        for one, rows in zip(self.series, batches):
            one.batches = rows
        self.count = len(batches[0])


def stopped_by(budget: Budget) -> Obstacle | None:
    """The budget's obstacle, in the words of a simulation."""
    return Obstacle(Stop.INTERRUPTED, "the run was interrupted") if budget.interrupted else budget.obstacle


def too_short(hours: float, needed: float) -> str:
    return (
        f"The run covered {hours:,.0f} hours, and needs about {needed:,.0f} to meet enough of the rare long "
        "incidents. Until then, intervals are often too narrow."
    )
