"""Paired runs of one or more models, which go on until their intervals are narrow and can be trusted."""

import math
from collections.abc import Sequence

import numpy as np

from exactctm.progress import Budget, Obstacle, Stop
from exactctm.simulation.controls import altered, cost_per_hour, hours_for_skewness
from exactctm.simulation.floats import Array
from exactctm.simulation.gauges import CostGauge
from exactctm.simulation.recording import Recording, Series, halved
from exactctm.simulation.runs import NO_DELAY
from exactctm.simulation.scenarios import Scenario
from exactctm.simulation.statistics import Estimate, controlled, correlation
from exactctm.simulation.timetable import HOURS

# Every interval is widened by this share of the mean, for the integrator's bias. The tests measure that.
_DELAY_RESOLUTION = 0.002
_FLOW_RESOLUTION = 0.0001
_FEWEST_BATCHES = 64  # for a trusted interval; at twice as many, neighbours are merged
_FEWEST_IN_A_REPLICA = 8  # batches, of which the first is warm-up
_FIRST_BATCHES = 4  # are run whatever the clock says, so that there is always an estimate
_BATCHES_PER_LOOK = 16  # looking at the interval more often would favour stopping on a lucky one
_UNSEEN_EPISODES = 2  # keeps the coverage of a difference that rests on a dozen incidents above 90%
_ROUNDING = 1e-9  # costs that differ by a smaller share are the same
_SKEWNESS = 0.15  # about 1,700 incidents of one kind; Cochran's rule for a 95% interval asks for 0.2
_DAILY_SKEWNESS = 0.5  # a day's control takes most of the skew; the benchmarks measure the coverage
_NEGLIGIBLE = 0.1  # of the tolerance: incidents that cause less of the delay need not have been seen
_CORRELATED = 0.3  # 64 independent batches pass this in under 1% of runs

GROWING = Obstacle(Stop.NO_PROGRESS, "the delay keeps growing, so the road is probably unstable")
TOO_FINE = Obstacle(Stop.METHOD, "the simulation's time step allows no finer estimate")
UNSETTLED = "The run has not settled: the road may be unstable, or close to it. Its intervals may mislead."


class CostSeries(Series):
    """One model's delay or, if its road is saturated, its first cell's flow."""

    def __init__(self, scenario: Scenario, gauges: Sequence[CostGauge] | None = None) -> None:
        super().__init__(scenario, gauges or [CostGauge(scenario, run) for run in scenario.runs()])
        self.resolution = _FLOW_RESOLUTION if scenario.road.saturated else _DELAY_RESOLUTION

    @property
    def measured(self) -> Array:
        """By batch and by replica."""
        means = self.means("measured")
        return means if abs(means).max(initial=0) > NO_DELAY else np.zeros_like(means)

    @property
    def settled(self) -> bool:
        return have_settled(self.measured)

    def estimate(self) -> Estimate:
        estimate = controlled(self.measured, self.means("controls"))
        return estimate.widened(self.resolution * abs(estimate.mean))

    def estimate_against(self, base: "CostSeries", hours: float) -> Estimate:
        """This series' mean less that of another, with which it has been paired for so many hours.

        The incidents in which the two differ can be so rare that the batches do not yet show them all, so
        the interval allows for a few more.
        """
        controls = np.concatenate([self.means("controls"), base.means("controls")], axis=-1)
        change = controlled(self.measured - base.measured, controls)
        unseen = _UNSEEN_EPISODES * self._unpaired_cost(base) / hours
        change = Estimate(change.mean, math.hypot(change.half_width, unseen))
        larger = max(abs(self.measured.mean()), abs(base.measured.mean()))
        return change.widened(self.resolution * float(larger))

    def _unpaired_cost(self, base: "CostSeries") -> float:
        """Of a typical episode in which the two differ: in vehicles, or for delay in vehicle-hours."""
        own, other = self.scenario, base.scenario
        if own.chains.switches == other.chains.switches:
            differing = altered(own.controls.moments, other.controls.moments)
        else:  # even a slight difference may then be made of whole incidents that only one of them meets
            differing = altered(own.controls.moments, other.controls.moments, _ROUNDING)
        per_hour, squares, _ = sum(differing.values(), np.zeros(3))
        if not per_hour:
            return 0.0
        if own.road.saturated:
            return float(squares / per_hour)
        # The moments give delay only up to a factor, which the runs supply.
        measured = sum(abs(one.measured.mean()) for one in (self, base))
        pictured = sum(cost_per_hour(one.controls.moments) for one in (own, other))
        return float(measured / pictured * squares / per_hour)


class Experiment(Recording):
    """A recording whose batches are as long as trustworthy intervals need, once it is `long_enough`."""

    def __init__(self, series: Sequence[Series], hours_needed: float) -> None:
        """`hours_needed` is how long the run must be before its intervals can be trusted."""
        roads = [one.scenario.road for one in series]
        crossing = max(float(road.length @ (1 / road.speed + 1 / road.wave)) for road in roads)
        self._replicas = len(series[0].gauges)
        fewest = max(_FEWEST_BATCHES // self._replicas, _FEWEST_IN_A_REPLICA)
        batch_hours = max(hours_needed / fewest / self._replicas, crossing)
        spacing = halved(batch_hours, min(one.scenario.brief_hours for one in series) / len(series))
        if series[0].scenario.in_days:
            batch_hours, spacing = max(batch_hours, HOURS), HOURS * math.ceil(spacing / HOURS)
        super().__init__(series, spacing, 2 * fewest)
        self.hours_needed = fewest * self._replicas * batch_hours

    @property
    def hours(self) -> float:
        """In all replicas together."""
        return self._replicas * super().hours

    @property
    def long_enough(self) -> bool:
        return self.hours >= self.hours_needed

    def begin(self) -> None:
        """Run the first batches. Only on a slow road can the time limit end them."""
        budgets = (one.scenario.opening_budget for one in self.series)
        budget = next(filter(None, budgets), None)
        self.advance(max(_FIRST_BATCHES // self._replicas, 2), budget)

    def extend(self, budget: Budget) -> None:
        """Run on, until the next look at the intervals is due."""
        per_look = max(_BATCHES_PER_LOOK // self._replicas, 1)
        self.advance(per_look - self.intervals % per_look, budget)


def hours_for_mean(scenario: Scenario, tolerance: float) -> float:
    """The hours in which a run meets enough of the rare long incidents for an interval on its mean delay."""
    moments = scenario.controls.moments
    skewness = _DAILY_SKEWNESS if scenario.road.daily else _SKEWNESS
    return hours_for_skewness(moments, skewness, _NEGLIGIBLE * tolerance * cost_per_hour(moments))


def have_settled(means: Array) -> bool:
    """Whether an experiment's batches outlast the road's memory."""
    return correlation(means) < _CORRELATED


def length_of_run(hours: float, in_days: bool) -> str:
    return f"{hours / HOURS:,.0f} days" if in_days else f"{hours:,.0f} hours"


def too_short(hours: float, needed: float) -> str:
    return (
        f"The run covered {hours:,.0f} hours, and needs about {needed:,.0f} to meet enough of the rare long "
        "incidents. Until then, intervals are often too narrow."
    )
