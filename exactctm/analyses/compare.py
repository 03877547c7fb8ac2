"""What each of several changes does to delay and to the limit, by paired simulation."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

from exactctm.analyses.certify import certify
from exactctm.analyses.options import budget_for, read_tolerance
from exactctm.analyses.remedies import Change, GivenChanges, read_changes, usual_remedies
from exactctm.errors import InputError
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, quoted
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Obstacle, Progress, Stop
from exactctm.results import Plotted
from exactctm.search.theorems.costs import least_seconds
from exactctm.simulation.contrasts import BASE, Outcome, Outcomes, estimate_changes
from exactctm.simulation.inputs import read_seed
from exactctm.simulation.statistics import CONFIDENCE

Interval = tuple[float, float]
_SHARE_FOR_RUNS = 0.7  # of the time limit; on a very large road, making each variant takes seconds
_TOO_MANY_REMEDIES = Obstacle(Stop.TIME_LIMIT, "the time limit was too short to try every remedy")


@dataclass(frozen=True)
class Effect:
    """The estimated effect of one change. Delay is in vehicle-hours per hour, and the limit in veh/h.

    Attributes:
        change: The values that were set, as `--change` takes them.
        remedy: A usual remedy in words, with its size. None for a change that was given.
        delay_change: The mean delay with the change, less that without. None if either has no mean.
        delay_interval: Its 95% confidence interval.
        delay_changed: Whether that interval leaves out zero. None if there is none.
        limit_change: The largest stable `inflow_1` with the change, less that without.
        limit_interval: Its 95% confidence interval.
        limit_changed: Whether that interval leaves out zero.
        new_delay: The mean delay with the change. None if it has no mean.
        new_delay_interval: Its 95% confidence interval.
        instability: Why `new_delay` is None: "proved unstable", "seems unstable" or "too near its limit".
    """

    change: str
    remedy: str | None
    delay_change: float | None
    delay_interval: Interval | None
    delay_changed: bool | None
    limit_change: float
    limit_interval: Interval
    limit_changed: bool
    new_delay: float | None
    new_delay_interval: Interval | None
    instability: str | None


@dataclass(frozen=True, repr=False)
class Comparison(Plotted):
    """Estimates of what some changes do to a road. None of them is a proof.

    Attributes:
        model: The road without any change.
        changes: An `Effect` for each change. Given changes keep their order. Usual remedies come best
            first: by delay or, if the road's delay has no mean, by the limit.
        ranked: Whether the changes are the usual remedies.
        delay: The road's mean delay, in vehicle-hours per hour. None if it has no mean.
        delay_interval: Its 95% confidence interval.
        instability: Why `delay` is None: "proved unstable", "seems unstable" or "too near its limit".
        limit: The road's largest stable `inflow_1`, in veh/h.
        limit_interval: Its 95% confidence interval.
        seed: The seed of the random paths.
        tolerance: The precision that was asked for.
        hours: The length of the longest run.
        reached: Whether every estimate is within the tolerance, on a run long enough to trust it.
        stop: Why not, if not.
        reason: `stop` in words.
        cautions: Sentences on what was left out, and on which figures to distrust.
    """

    _shown_by = "compare"

    model: Model = field(repr=False)
    changes: tuple[Effect, ...]
    ranked: bool
    delay: float | None
    delay_interval: Interval | None
    instability: str | None
    limit: float
    limit_interval: Interval
    seed: int
    tolerance: float
    hours: float
    stop: Stop | None
    reason: str | None
    cautions: tuple[str, ...]

    @property
    def reached(self) -> bool:
        return self.stop is None

    def to_json(self) -> dict[str, Any]:
        """The estimates as JSON values.

        Returns:
            The attributes but `model`, with `confidence`, the model's `warnings`, and `estimate`, which
            is true.
        """
        road = ("delay", "delay_interval", "instability", "limit", "limit_interval")
        run = ("ranked", "seed", "tolerance", "hours", "reached", "stop", "reason", "cautions")
        return {
            "estimate": True,
            "confidence": CONFIDENCE,
            "changes": [_listed(asdict(effect)) for effect in self.changes],
            **_listed({key: getattr(self, key) for key in (*road, *run)}),
            "warnings": list(self.model.warnings),
        }

    def __repr__(self) -> str:
        return f"<Comparison: {self._report().headline}>"


def _listed(values: dict[str, Any]) -> dict[str, Any]:
    return {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}


def compare(
    model: Model,
    changes: GivenChanges | None = None,
    *,
    tolerance: NumberLike = 0.05,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> Comparison:
    """Estimate what each change does to the mean delay and to the largest stable `inflow_1`.

    Every variant of the road meets the same incidents, so that a difference is known far better than
    separate runs would give it.

    Args:
        model: The road.
        changes: A list in which each change is "NAME=VALUE", for any name that `with_values` takes, or a
            dictionary of values to set together. A dictionary in place of the list has one change in each
            entry. Without any, the usual remedies are ranked.
        tolerance: The wanted half-width of each interval, as a share of the change. A change below a fifth
            of the delay, or a hundredth of the limit, counts as that large.
        seed: Picks the random paths.
        time_limit: Seconds after which the estimates so far are returned, as they are on Ctrl-C.
        progress: Called with a message now and then.

    Returns:
        The effect of each change, with confidence intervals.

    Raises:
        InputError: If a change is malformed or gives no valid model, or an argument is out of range.

    >>> from exactctm import example
    >>> (effect,) = compare(example("example2"), ["drop=2700"]).changes
    >>> round(effect.limit_change, -1), effect.delay_change < 0
    (150.0, True)
    """
    require_model(model)
    wanted, seed = float(read_tolerance(tolerance)), read_seed(seed)
    budget = budget_for(model, time_limit, progress)
    given = [] if changes is None else read_changes(changes)
    tried, notes = (given, []) if given else usual_remedies(model)
    models = [model]
    for change in tried:
        if not given and len(models) > 1 and budget.remaining <= _SHARE_FOR_RUNS * time_limit < math.inf:
            notes.append(f"There was time to try only {len(models) - 1} of the {len(tried)} remedies.")
            break
        models.append(_changed(model, change))
    all_tried, tried = len(models) > len(tried), tried[: len(models) - 1]
    verdicts = [_quick_verdict(one, budget) for one in models]
    stable = [number for number, verdict in enumerate(verdicts) if verdict == "stable"]
    unstable = [number for number, verdict in enumerate(verdicts) if verdict == "unstable"]
    found = estimate_changes(
        models, stable=stable, unstable=unstable, tolerance=wanted, seed=seed, budget=budget
    )

    effects = [_effect(change, number, found) for number, change in enumerate(tried, BASE + 1)]
    if not given:
        effects.sort(key=_rank)
    delay, delay_interval = _own(found.delays.get(BASE))
    limit, limit_interval = found.limits[BASE].own.not_negative()
    obstacle = found.obstacle or (None if all_tried else _TOO_MANY_REMEDIES)
    return Comparison(
        model=model,
        changes=tuple(effects),
        ranked=not given,
        delay=delay,
        delay_interval=delay_interval,
        instability=found.without_delay.get(BASE),
        limit=limit,
        limit_interval=limit_interval,
        seed=seed,
        tolerance=wanted,
        hours=max(outcome.hours for outcome in (*found.delays.values(), *found.limits.values())),
        stop=None if obstacle is None else obstacle.stop,
        reason=None if obstacle is None else obstacle.reason,
        cautions=(*notes, *found.cautions),
    )


def _changed(model: Model, change: Change) -> Model:
    try:
        return model.with_values(change.values)
    except InputError as error:
        raise InputError(f"change {quoted(change.text)}: {error}") from None


def _quick_verdict(model: Model, budget: Budget) -> str:
    """By the theorems that need no search. What they leave open, the runs judge."""
    if budget.remaining < least_seconds(model):
        return "undecided"
    return certify(model, method="min-cut", time_limit=budget.remaining).verdict


def _effect(change: Change, number: int, found: Outcomes) -> Effect:
    delay, limit = found.delays.get(number), found.limits[number].change
    assert limit is not None  # the base always has a limit
    difference = None if delay is None else delay.change
    new_delay, new_delay_interval = _own(delay)
    return Effect(
        change=change.text,
        remedy=change.remedy,
        delay_change=None if difference is None else difference.mean,
        delay_interval=None if difference is None else difference.interval,
        delay_changed=None if difference is None else difference.differs_from_zero,
        limit_change=limit.mean,
        limit_interval=limit.interval,
        limit_changed=limit.differs_from_zero,
        new_delay=new_delay,
        new_delay_interval=new_delay_interval,
        instability=found.without_delay.get(number),
    )


def _own(outcome: Outcome | None) -> tuple[float, Interval] | tuple[None, None]:
    return (None, None) if outcome is None else outcome.own.not_negative()


def _rank(effect: Effect) -> tuple[float, float]:
    """By delay. The limit decides between changes in it that are missing, or cannot be told from zero."""
    if effect.delay_change is None:
        return math.inf, -effect.limit_change
    return effect.delay_change if effect.delay_changed else 0.0, -effect.limit_change
