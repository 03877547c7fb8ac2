"""An estimate of the mean delay, run until its interval is narrow enough and can be trusted."""

from dataclasses import dataclass

from exactctm.model.corridor import Model
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.simulation.breakdown import Breakdown, breakdown, recurring
from exactctm.simulation.experiments import (
    GROWING,
    TOO_FINE,
    UNSETTLED,
    CostSeries,
    Experiment,
    hours_for_mean,
    length_of_run,
    too_short,
)
from exactctm.simulation.gauges import DelayGauge
from exactctm.simulation.inputs import read_seed
from exactctm.simulation.recording import stopped_by
from exactctm.simulation.scenarios import paired
from exactctm.simulation.shares import TimeShares
from exactctm.simulation.statistics import keeps_growing
from exactctm.simulation.timetable import HOURS

_PASSAGES = 1500  # spells above the level, which put it within about a tenth
_FEWEST_PASSAGES = 50  # with fewer, the level is little more than a guess
_LONGEST_FOR_LEVEL = 8  # times the hours that the mean needs: a rare level may not prolong a run further


@dataclass(frozen=True)
class DelayEstimate:
    """What one run says of the delay, in vehicle-hours per hour. None of it is proved.

    Attributes:
        mean: The long-run mean. It means nothing if `stop` is `Stop.NO_PROGRESS`.
        interval: The mean's 95% confidence interval.
        level: The delay that is passed for the given share of the time.
        levels: Rising delays, for a plot. Empty if there is never any delay.
        shares: The share of time for which the delay passes each of `levels`.
        hours: The time simulated.
        reached: Whether the interval is within the tolerance, on a run long enough to trust it.
        stop: Why not, if not.
        reason: `stop` in words.
        cautions: Sentences that say which figures to distrust, and why.
        daily: The delay of a day, by hour and by cell.
        recurring: The same without incidents. None if the road then never settles.
    """

    mean: float
    interval: tuple[float, float]
    level: float
    levels: tuple[float, ...]
    shares: tuple[float, ...]
    hours: float
    reached: bool
    stop: Stop | None
    reason: str | None
    cautions: tuple[str, ...]
    daily: Breakdown
    recurring: Breakdown | None


def estimate_delay(
    model: Model, *, share: float, tolerance: float, seed: int, budget: Budget
) -> DelayEstimate:
    """Simulate until the interval's half-width is at most `tolerance` times the mean, or the budget ends."""
    (scenario,) = paired([model], read_seed(seed), budget=budget)
    if not scenario.controls.can_queue:
        none = Breakdown.none(model.cells)
        return DelayEstimate(0.0, (0.0, 0.0), 0.0, (), (), 0.0, True, None, None, (), none, none)
    usual = recurring(scenario)
    gauges = [DelayGauge(scenario, run) for run in scenario.runs()]
    series = CostSeries(scenario, gauges)
    experiment = Experiment([series], hours_for_mean(scenario, tolerance))
    hours_per_passage = scenario.controls.spell_hours / share
    hours_for_level = min(_PASSAGES * hours_per_passage, _LONGEST_FOR_LEVEL * experiment.hours_needed)
    if scenario.road.daily:  # its answer is the day's total, and the level may stay rough
        hours_for_level = 0
    experiment.begin()

    obstacle, finished = None, False
    with budget.guard():
        obstacle = _run(experiment, series, tolerance, hours_for_level, budget)
        finished = True
    if not finished:
        obstacle = stopped_by(budget)

    mean, interval = series.estimate().not_negative()
    time_shares = TimeShares.pooled(gauge.time_shares for gauge in gauges)
    levels, shares = time_shares.curve()
    cautions = []
    if not experiment.long_enough:
        cautions.append(too_short(experiment.hours, experiment.hours_needed))
    elif obstacle is not GROWING and not series.settled:
        cautions.append(UNSETTLED)
    if experiment.hours < _FEWEST_PASSAGES * hours_per_passage:
        cautions.append("The run was too short to estimate a level that is passed so rarely.")
    return DelayEstimate(
        mean=mean,
        interval=interval,
        level=time_shares.level(share),
        levels=tuple(levels.tolist()),
        shares=tuple(shares.tolist()),
        hours=experiment.hours,
        reached=obstacle is None,
        stop=None if obstacle is None else obstacle.stop,
        reason=None if obstacle is None else obstacle.reason,
        cautions=tuple(cautions),
        daily=breakdown(gauges, usual, HOURS * mean),
        recurring=usual,
    )


def _run(
    experiment: Experiment, series: CostSeries, tolerance: float, least_hours: float, budget: Budget
) -> Obstacle | None:
    while True:
        experiment.extend(budget)
        budget.say(f"simulated {length_of_run(experiment.hours, series.scenario.in_days)}")
        if not experiment.long_enough:
            continue
        if keeps_growing(series.measured):
            return GROWING
        if experiment.hours < least_hours or not series.settled:
            continue
        estimate = series.estimate()
        if estimate.half_width <= tolerance * estimate.mean:
            return None
        if estimate.half_width <= 2 * series.resolution * estimate.mean:
            return TOO_FINE
