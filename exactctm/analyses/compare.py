"""What each of several changes does to delay and to the limit, by paired simulation."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from exactctm.analyses.certify import certify
from exactctm.analyses.comparison import Comparison as Comparison
from exactctm.analyses.comparison import Effect as Effect
from exactctm.analyses.comparison import Interval
from exactctm.analyses.options import budget_for, read_tolerance
from exactctm.analyses.ramp_queues import RampQueues, ramp_queues
from exactctm.analyses.remedies import usual_remedies
from exactctm.analyses.variants import Change, GivenChanges, notes_on, read_changes, variant
from exactctm.io.files import PathLike
from exactctm.io.readers.projects import Projects, read_projects
from exactctm.model.access import schedule_of
from exactctm.model.clock import HOURS_PER_DAY
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Obstacle, Progress, Stop
from exactctm.search.theorems.costs import least_seconds
from exactctm.simulation.contrasts import (
    BASE,
    PROVED_UNSTABLE,
    SEEMS_UNSTABLE,
    Aim,
    Outcome,
    Outcomes,
    estimate_changes,
)
from exactctm.simulation.inputs import read_seed
from exactctm.simulation.statistics import Estimate

Figures = tuple[float, Interval] | tuple[None, None]  # a mean and its interval, if there is one

_SHARE_FOR_RUNS = 0.7  # of the time limit; on a very large road, making each variant takes seconds
_TOO_MANY_REMEDIES = Obstacle(Stop.TIME_LIMIT, "the time limit was too short to try every remedy")


def compare(
    model: Model,
    changes: GivenChanges | None = None,
    *,
    projects: PathLike | None = None,
    tolerance: NumberLike = 0.05,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> Comparison:
    """Estimate what each change does to the mean delay and to the largest stable `inflow_1`.

    Every variant of the road meets the same incidents, so that a difference is known far better than
    separate runs would give it. No driver diverts, so the cost of long incidents is overstated.

    Args:
        model: The road. If it has a day, only delay is estimated.
        changes: A list in which each change is "NAME=VALUE", for any name that `with_values` takes, or a
            dictionary of values to set together. A dictionary in place of the list has one change in each
            entry. "meters=alinea" meters every ramp, and "meters=none" takes all meters away. Without any
            change or project, the usual remedies are ranked.
        projects: A file of named projects, for which yearly savings and benefit over cost are given too.
        tolerance: The wanted half-width of each interval, as a share of the change. A change below a fifth
            of the delay, or a hundredth of the limit, counts as that large.
        seed: Picks the random paths.
        time_limit: Seconds after which the estimates so far are returned, as they are on Ctrl-C.
        progress: Called with a message now and then.

    Returns:
        The effect of each change, with confidence intervals.

    Raises:
        InputError: If a change or the file of projects is malformed or gives no valid model, an argument is
            out of range, or the road is so slow to simulate that its first days outlast the time limit.

    >>> from exactctm import example
    >>> (effect,) = compare(example("example2"), ["drop=2700"]).changes
    >>> round(effect.limit_change, -1), effect.delay_change < 0
    (150.0, True)
    """
    require_model(model, day=True, meters=True)
    wanted, seed = float(read_tolerance(tolerance)), read_seed(seed)
    budget = budget_for(model, time_limit, progress)
    file = None if projects is None else read_projects(projects)
    given = [Change.of(project) for project in file.projects] if file else []
    given += [] if changes is None else read_changes(changes)
    tried, cautions = (given, []) if given else usual_remedies(model)
    models = [model]
    for change in tried:
        if not given and len(models) > 1 and _is_time_to_run(budget):
            cautions.append(f"There was time to try only {len(models) - 1} of the {len(tried)} remedies.")
            break
        models.append(variant(model, change))
    all_tried = len(models) > len(tried)
    ramps = [ramp_queues(one) for one in models]
    notes = [notes_on(model, change, changed) for change, changed in zip(given, models[1:])]
    found = _estimated(models, ramps, Aim(wanted, ranked=not given), seed, budget)

    effects = []
    for number, change in enumerate(tried[: len(models) - 1], BASE + 1):
        remarks = notes[number - 1] if given else []
        if (note := ramps[number].note) and note != ramps[BASE].note:
            remarks.append(note)
        effects.append(_effect(change, number, found, file, remarks))
    if not given:
        effects.sort(key=_rank)
    if ramps[BASE].note:
        cautions.append(f"On the road as it is, {ramps[BASE].note}.")
    delay, delay_interval = _own(found.delays.get(BASE))
    daily_delay, daily_interval = _own(found.delays.get(BASE), HOURS_PER_DAY)
    limit, limit_interval = _own(found.limits.get(BASE))
    obstacle = found.obstacle or (None if all_tried else _TOO_MANY_REMEDIES)
    return Comparison(
        model=model,
        changes=tuple(effects),
        ranked=not given,
        delay=delay,
        delay_interval=delay_interval,
        daily_delay=daily_delay,
        daily_interval=daily_interval,
        instability=found.without_delay.get(BASE),
        limit=limit,
        limit_interval=limit_interval,
        days_per_year=_as_float(file.days_per_year if file else None),
        value_of_time=_as_float(file.value_of_time if file else None),
        seed=seed,
        tolerance=wanted,
        hours=max((one.hours for one in (*found.delays.values(), *found.limits.values())), default=0.0),
        stop=None if obstacle is None else obstacle.stop,
        reason=None if obstacle is None else obstacle.reason,
        cautions=(*cautions, *found.cautions),
        _project_warnings=tuple(warning for one in models[1:] for warning in one.warnings),
    )


def _is_time_to_run(budget: Budget) -> bool:
    return budget.remaining <= _SHARE_FOR_RUNS * budget.time_limit < math.inf


def _estimated(
    models: Sequence[Model], ramps: Sequence[RampQueues], aim: Aim, seed: int, budget: Budget
) -> Outcomes:
    verdict = cache(lambda number: _quick_verdict(models[number], budget))
    unstable = {number: SEEMS_UNSTABLE for number, own in enumerate(ramps) if own.diverges}
    with budget.guard():
        for number in range(len(models)):
            budget.say(f"trying the theorems on model {number + 1} of {len(models)}")
            if verdict(number) == "unstable":
                unstable[number] = PROVED_UNSTABLE
            if (aim.ranked and verdict(BASE) == "stable") or _is_time_to_run(budget):
                break  # a usual remedy hardly ever makes a stable road unstable, and its run would tell
    with_limit = [n for n, model in enumerate(models) if schedule_of(model) is None and ramps[n].served]
    if BASE not in with_limit:  # there is then no change in the limit to give
        with_limit = []
    return estimate_changes(
        models,
        is_stable=lambda number: verdict(number) == "stable",
        unstable=unstable,
        with_limit=with_limit,
        aim=aim,
        seed=seed,
        budget=budget,
    )


def _quick_verdict(model: Model, budget: Budget) -> str:
    """By the theorems that need no search. What they leave open, or have no time for, the runs judge."""
    if budget.remaining < least_seconds(model):
        return "undecided"
    result = certify(model, method="min-cut", time_limit=budget.remaining)
    if result.stop is Stop.INTERRUPTED:
        raise KeyboardInterrupt
    return result.verdict


def _effect(change: Change, number: int, found: Outcomes, file: Projects | None, notes: list[str]) -> Effect:
    delay, limit = _change(found.delays.get(number)), _change(found.limits.get(number))
    cost = change.project.yearly_cost if change.project else None
    saved = _scaled(delay, -HOURS_PER_DAY * file.days_per_year) if file else None
    ratio = None
    if file and file.value_of_time is not None and cost:
        ratio = _scaled(saved, file.value_of_time / cost)
    delay_change, delay_interval = _figures(delay)
    daily_delay_change, daily_interval = _figures(_scaled(delay, HOURS_PER_DAY))
    limit_change, limit_interval = _figures(limit)
    new_delay, new_delay_interval = _own(found.delays.get(number))
    yearly_hours_saved, yearly_hours_interval = _figures(saved)
    benefit_cost, benefit_cost_interval = _figures(ratio)
    return Effect(
        change=change.text,
        remedy=change.remedy,
        delay_change=delay_change,
        delay_interval=delay_interval,
        delay_changed=None if delay is None else delay.differs_from_zero,
        limit_change=limit_change,
        limit_interval=limit_interval,
        limit_changed=None if limit is None else limit.differs_from_zero,
        new_delay=new_delay,
        new_delay_interval=new_delay_interval,
        instability=found.without_delay.get(number),
        daily_delay_change=daily_delay_change,
        daily_interval=daily_interval,
        name=change.project.name if change.project else None,
        yearly_cost=_as_float(cost),
        yearly_hours_saved=yearly_hours_saved,
        yearly_hours_interval=yearly_hours_interval,
        benefit_cost=benefit_cost,
        benefit_cost_interval=benefit_cost_interval,
        dropped=number in found.dropped,
        notes=tuple(notes),
    )


def _change(outcome: Outcome | None) -> Estimate | None:
    return None if outcome is None else outcome.change


def _scaled(estimate: Estimate | None, factor: Fraction | int) -> Estimate | None:
    if estimate is None:
        return None
    mean = estimate.mean * float(factor) + 0.0  # adding 0.0 drops the sign of a zero
    return Estimate(mean, estimate.half_width * abs(float(factor)))


def _figures(estimate: Estimate | None) -> Figures:
    return (None, None) if estimate is None else (estimate.mean, estimate.interval)


def _own(outcome: Outcome | None, factor: Fraction | int = 1) -> Figures:
    own = _scaled(None if outcome is None else outcome.own, factor)
    return (None, None) if own is None else own.not_negative()


def _as_float(number: Fraction | None) -> float | None:
    return None if number is None else float(number)


def _rank(effect: Effect) -> tuple[float, float, float]:
    """By delay. The limit decides between changes in it that are missing, or cannot be told from zero.

    Where there is no limit either, the delay that is left decides.
    """
    if effect.delay_change is None:
        by_delay = math.inf
    else:
        by_delay = effect.delay_change if effect.delay_changed else 0.0
    by_limit = math.inf if effect.limit_change is None else -effect.limit_change
    return by_delay, by_limit, math.inf if effect.new_delay is None else effect.new_delay
