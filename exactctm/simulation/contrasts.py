"""Estimates of how variants of a model differ from it, in delay and in the limit, on paired runs.

Model 0 is the *base*, and the others are *variants*. A *contrast* estimates one quantity for all of them.
Each variant is run until its own difference is known well enough, and the base until the last has ended.
In a ranking that proves costly, a variant that is clearly behind the best is *dropped*: its runs end as soon
as they give a rough interval.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

from exactctm.errors import InputError
from exactctm.model.corridor import Model
from exactctm.progress import Budget, Obstacle, OutOfTime, Stop
from exactctm.simulation.carry_over import cost_series
from exactctm.simulation.controls import altered, cost_per_hour, hours_for_skewness
from exactctm.simulation.experiments import TOO_FINE, UNSETTLED, Experiment, too_short
from exactctm.simulation.recording import stopped_by
from exactctm.simulation.runs import NO_DELAY
from exactctm.simulation.scenarios import paired
from exactctm.simulation.statistics import Estimate, correlation, keeps_growing

BASE = 0
# Why a model's delay has no estimate.
PROVED_UNSTABLE = "proved unstable"
SEEMS_UNSTABLE = "seems unstable"
NEAR_LIMIT = "too near its limit"
_UNSETTLED_DELAY = Obstacle(Stop.NO_PROGRESS, "delay does not settle on a road that is very near its limit")
_TOO_SLOW = (
    "is too short to simulate the first days of this road; allow more, or join any very short cell to its "
    "neighbour, since the shortest sets the time step"
)
_SKEWNESS = 0.2  # Cochran's rule for a 95% interval
# A rough answer takes a quarter of the hours. Its intervals still cover over 90% of the time.
# On a day that many hours always do, as its controls leave little of a long incident's luck.
_ROUGH_TOLERANCE = 0.1
_ROUGH_SKEWNESS = 0.4
# Stretches of `brief_hours`, in all runs together: about ten seconds of work, up to which nothing is dropped.
# The clock is not asked, so that the results are the same on every machine.
_CHEAP = 400
_MOST_FOR_ALTERED = 4  # times the hours that all incidents need; the interval allows for any still unseen
_PATIENCE = 32  # times the hours that a model's incidents need, for its delay to show any sign of settling
_WANDERING = 0.7  # a correlation between batches that chance alone never gives
# A difference below this share of the base is wanted only to the tolerance of that share.
_SMALL_DELAY_CHANGE = 0.2
_SMALL_LIMIT_CHANGE = 0.01
_NO_FLOW = 0.01  # veh/h: less is what the start leaves in a blocked road's flow, and counts as none


@dataclass(frozen=True)
class Outcome:
    """One model's own value, and its difference from the base's if that has one."""

    own: Estimate
    change: Estimate | None
    hours: float


@dataclass(frozen=True)
class Outcomes:
    """All go by model. Each is either in `delays` or, with the cause, in `without_delay`."""

    delays: dict[int, Outcome]
    without_delay: dict[int, str]
    limits: dict[int, Outcome]
    dropped: set[int]
    obstacle: Obstacle | None
    cautions: list[str]


@dataclass(frozen=True)
class Aim:
    """How precise the estimates must be, and whether the variants are ranked, so that some can be dropped."""

    tolerance: float
    ranked: bool


def estimate_changes(
    models: Sequence[Model],
    *,
    is_stable: Callable[[int], bool],
    unstable: Mapping[int, str],
    with_limit: Collection[int],
    aim: Aim,
    seed: int,
    budget: Budget,
) -> Outcomes:
    """`unstable` holds the models that are known to be so, with the words for it. The runs judge the others.

    `is_stable` says whether a model is proved stable, and is asked only if its run suggests otherwise. Only
    the models in `with_limit` have their limit estimated.
    """
    with_delay = [number for number in range(len(models)) if number not in unstable]
    try:
        limits = _Contrast(models, with_limit, aim, seed, budget, saturated=True)
        delays = _Contrast(models, with_delay, aim, seed, budget, saturated=False)
    except OutOfTime:
        raise InputError(f"time limit: {budget.time_limit:g} s {_TOO_SLOW}") from None
    without_delay, behind = dict(unstable), set[int]()
    total = len(with_limit) + len(with_delay)
    with budget.guard():
        while (limits.running or delays.running) and not budget.interrupted:
            by_delay = BASE not in without_delay
            # Until the delays can tell which variants are behind, most work on their limits would be wasted.
            if not (aim.ranked and by_delay and limits.all_rough and not delays.all_rough):
                limits.advance(budget, behind)
            delays.advance(budget, behind)
            for number in list(delays.running):
                limit = limits.finished.get(number)
                overloaded = limit is not None and limit.own.interval[1] < models[number].inflow[0]
                if (overloaded or delays.keeps_growing(number)) and not is_stable(number):
                    without_delay[number] = SEEMS_UNSTABLE
                elif delays.wanders(number):
                    without_delay[number] = NEAR_LIMIT
                if number in without_delay:
                    delays.abandon(number)
            if by_delay and BASE in without_delay:  # the ranking goes by the limit from now on
                behind = set()
            elif aim.ranked and delays.work + limits.work > _CHEAP:
                behind |= (delays if by_delay else limits).clearly_behind()
            left = len(limits.running) + len(delays.running)
            latest = delays if delays.running or not with_limit else limits
            budget.say(f"{latest.progress}; {left} of {total} estimates are still running")
    obstacle = stopped_by(budget)
    if obstacle is None and NEAR_LIMIT in without_delay.values():
        obstacle = _UNSETTLED_DELAY
    if obstacle is None and (limits.too_fine or delays.too_fine):
        obstacle = TOO_FINE
    cautions = delays.cautions() or limits.cautions()
    dropped = delays.dropped | limits.dropped
    return Outcomes(delays.outcomes(), without_delay, limits.outcomes(), dropped, obstacle, cautions)


class _Contrast:
    def __init__(
        self,
        models: Sequence[Model],
        numbers: Collection[int],
        aim: Aim,
        seed: int,
        budget: Budget,
        saturated: bool,
    ) -> None:
        scenarios = paired([models[number] for number in numbers], seed, saturated, budget) if numbers else []
        self.running = dict(zip(numbers, map(cost_series, scenarios)))
        self.finished: dict[int, Outcome] = {}
        self.dropped: set[int] = set()
        self.too_fine = False
        self.work = 0.0  # in stretches of `brief_hours`
        self._tolerance = aim.tolerance
        self._small_change = _SMALL_LIMIT_CHANGE if saturated else _SMALL_DELAY_CHANGE
        self._noise = _NO_FLOW if saturated else NO_DELAY
        self._better = 1 if saturated else -1  # the sign of a change that helps
        if self.running:
            is_short = aim.tolerance >= _ROUGH_TOLERANCE or all(one.road.daily for one in scenarios)
            skewness = _ROUGH_SKEWNESS if is_short else _SKEWNESS
            self._hours_needed = {number: self._needs(number, skewness) for number in numbers}
            self._rough_hours = {number: self._needs_for_all(number, _ROUGH_SKEWNESS) for number in numbers}
            soonest = min((self._rough_hours if aim.ranked else self._hours_needed).values())
            self._experiment = Experiment(list(self.running.values()), soonest)
            self._experiment.begin()

    def advance(self, budget: Budget, behind: Collection[int]) -> None:
        if not self.running:
            return
        self._experiment.series = list(self.running.values())
        before = self._experiment.hours
        self._experiment.extend(budget)
        hours = self._experiment.hours - before
        self.work += sum(hours / series.scenario.brief_hours for series in self.running.values())
        for number in sorted(self.running, reverse=True):  # the base comes last
            awaited = number == BASE and len(self.running) > 1
            if not awaited and self._long_enough(number) and self._settled(number):
                self._finish_if_precise(number)
            if number in behind and number in self.running and self._has_rough_interval(number):
                self.dropped.add(number)
                self._finish(number)

    @property
    def all_rough(self) -> bool:
        """Whether every run is long enough for a rough interval."""
        return all(map(self._roughly_long_enough, self.running))

    def clearly_behind(self) -> set[int]:
        """The variants whose interval lies wholly on the worse side of another's."""
        outcomes = {n: self._outcome(n) for n in self.running if self._has_rough_interval(n)} | self.finished
        gains = {
            number: Estimate(self._better * outcome.change.mean, outcome.change.half_width).interval
            for number, outcome in outcomes.items()
            if outcome.change is not None
        }
        assured = max((least for least, _ in gains.values()), default=-math.inf)
        return {number for number, (_, most) in gains.items() if most < assured}

    @property
    def progress(self) -> str:
        hours = self._experiment.hours
        needed = max([hours, *(self._hours_needed[number] for number in self.running)])
        return f"simulated {hours:,.0f}" + (
            f" of at least {needed:,.0f} hours" if hours < needed else " hours"
        )

    def keeps_growing(self, number: int) -> bool:
        return self._long_enough(number) and keeps_growing(self.running[number].measured)

    def wanders(self, number: int) -> bool:
        needed = max(self._experiment.hours_needed, self._hours_needed[number])
        overdue = self._experiment.hours >= _PATIENCE * needed
        return overdue and correlation(self.running[number].measured) > _WANDERING

    def abandon(self, number: int) -> None:
        del self.running[number]
        if number == BASE:
            self.finished = {n: Outcome(one.own, None, one.hours) for n, one in self.finished.items()}

    def outcomes(self) -> dict[int, Outcome]:
        return {number: self._outcome(number) for number in self.running} | self.finished

    def cautions(self) -> list[str]:
        if not all(map(self._long_enough, self.running)):
            needed = max(self._experiment.hours_needed, *(self._hours_needed[n] for n in self.running))
            return [too_short(self._experiment.hours, needed)]
        return [] if all(map(self._settled, self.running)) else [UNSETTLED]

    def _needs_for_all(self, number: int, skewness: float) -> float:
        """The hours in which the incidents of the model, and of the base, are met often enough."""
        hours = []
        for series in (self.running[n] for n in {number, BASE} if n in self.running):
            moments = series.scenario.controls.moments
            hours.append(hours_for_skewness(moments, skewness, series.resolution * cost_per_hour(moments)))
        return max(hours)

    def _needs(self, number: int, skewness: float) -> float:
        """The same, and also for those incidents alone that the model alters."""
        for_all = self._needs_for_all(number, skewness)
        if BASE not in self.running:
            return for_all
        own, base = (self.running[n].scenario.controls.moments for n in (number, BASE))
        negligible = self.running[number].resolution * cost_per_hour(own)
        for_altered = hours_for_skewness(altered(own, base), skewness, negligible)
        return max(for_all, min(for_altered, _MOST_FOR_ALTERED * for_all))

    def _long_enough(self, number: int) -> bool:
        return self._experiment.long_enough and self._experiment.hours >= self._hours_needed[number]

    def _roughly_long_enough(self, number: int) -> bool:
        return self._experiment.long_enough and self._experiment.hours >= self._rough_hours[number]

    def _has_rough_interval(self, number: int) -> bool:
        return self._roughly_long_enough(number) and self._settled(number)

    def _settled(self, number: int) -> bool:
        return all(self.running[n].settled for n in {number, BASE} if n in self.running)

    def _outcome(self, number: int) -> Outcome:
        series, base = self.running[number], self.running.get(BASE)
        hours = self._experiment.hours
        change = None if base is None or base is series else series.estimate_against(base, hours)
        return Outcome(self._denoised(series.estimate()), change and self._denoised(change), hours)

    def _denoised(self, estimate: Estimate) -> Estimate:
        if abs(estimate.mean) >= self._noise:
            return estimate
        return Estimate(0.0, estimate.half_width if estimate.half_width >= self._noise else 0.0)

    def _finish_if_precise(self, number: int) -> None:
        outcome = self._outcome(number)
        if outcome.change is None:
            half_width, scale = outcome.own.half_width, abs(outcome.own.mean)
            greatest = scale
        else:
            base = abs(outcome.own.mean - outcome.change.mean)
            half_width = outcome.change.half_width
            scale = max(abs(outcome.change.mean), self._small_change * base)
            greatest = max(base, abs(outcome.own.mean))
        precise = half_width <= max(self._tolerance * scale, self._noise)
        if precise or half_width <= 2 * self.running[number].resolution * greatest:
            self.too_fine = self.too_fine or not precise
            self._finish(number)

    def _finish(self, number: int) -> None:
        self.finished[number] = self._outcome(number)
        del self.running[number]
