"""Each part of a study in words for a reader who is no specialist.

A *finding* is one answer with its *basis*: proved, estimated, or undecided. None mixes two of these.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from exactctm.analyses.comparison import Comparison, Effect
from exactctm.analyses.critical import CriticalValue
from exactctm.analyses.day import DayRun
from exactctm.analyses.delay import Delay
from exactctm.analyses.limit import Limit
from exactctm.analyses.meter import Metering
from exactctm.analyses.reliability import Reliability
from exactctm.analyses.report import Study
from exactctm.analyses.verdict import Verdict
from exactctm.model.access import template_of
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.progress import Stop
from exactctm.reports import compare, critical, day, delay, limit, meter, reliability, verdict
from exactctm.reports.blocks import Report
from exactctm.reports.day import amount
from exactctm.reports.numbers import estimate, measured, percent, shown

TITLES = {
    "verdict": "Stability",
    "limit": "Headroom",
    "day": "The usual day",
    "delay": "Delay",
    "reliability": "Reliability",
    "metering": "Ramp meters",
    "projects": "What would help",
}
_DIGITS = 4  # of a proved bound, which is rounded to its safe side


class Basis(StrEnum):
    PROVED = "proved"
    ESTIMATED = "estimate"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Finding:
    part: str
    basis: Basis
    answer: str


Answers = Iterator[tuple[Basis, str]]


def findings(study: Study) -> list[Finding]:
    found = []
    for part in TITLES:
        if (result := getattr(study, part)) is None:
            continue
        in_words, _ = _KINDS[type(result)]
        if part == "metering" and isinstance(result, Comparison):
            in_words = _of_meters_on_a_day
        found += [
            Finding(part, basis, words + _roughness(result, basis)) for basis, words in in_words(result)
        ]
    return found


def own_report(result: object) -> Report:
    _, report = _KINDS[type(result)]
    return report(result, False)


def shortfall(study: Study) -> list[str]:
    return [] if study.reached else [f"This study is not complete: {study.reason}."]


def _roughness(result: Any, basis: Basis) -> str:
    """A run that ended early may have intervals that are too narrow, which a reader of one line must know."""
    if basis is Basis.ESTIMATED and (cause := _cause(result)):
        return f" This is rough: {cause}."
    if isinstance(result, Limit | CriticalValue) and result.stop in (Stop.TIME_LIMIT, Stop.INTERRUPTED):
        return f" The search ended early: {_cause(result)}."
    return ""


def _cause(result: Any) -> str | None:
    """A part's own words quote its share of the time, which is no limit that the reader gave."""
    if getattr(result, "stop", None) is Stop.TIME_LIMIT:
        return "its share of the time ran out"
    return result.estimate_reason if isinstance(result, Delay) else getattr(result, "reason", None)


def _of_verdict(result: Verdict) -> Answers:
    if result.verdict == "stable":
        yield Basis.PROVED, "The road is stable: its queues can be long, but it always works them off."
    elif result.verdict == "unstable":
        yield Basis.PROVED, "The road is unstable: queues build faster than they clear, and grow without end."
    else:
        yield Basis.UNDECIDED, "No proof was found that the road is stable, nor that it is unstable."


def _of_limit(result: Limit) -> Answers:
    low, high = result.stable_below, result.unstable_above
    if high is not None and high <= 0:
        yield Basis.PROVED, "The on-ramps alone overload the road, whatever arrives from upstream."
    elif low is None and high is None:
        yield Basis.UNDECIDED, "No bound on the demand that the road can carry was proved."
    else:
        sides = [] if low is None else [f"stable up to {shown(low, False, 'down', _DIGITS)} veh/h"]
        sides += [] if high is None else [f"unstable from {shown(high, False, 'up', _DIGITS)} veh/h"]
        today = f"Upstream demand is {shown(result.model.inflow[0])} veh/h."
        yield Basis.PROVED, f"{today} If nothing else changes, the road is {', and '.join(sides)}."


def _of_growth(result: CriticalValue) -> Answers:
    template = template_of(result.model)
    present, stable, unstable = template.value(result.name), result.stable_range, result.unstable_range
    stable = stable if stable and stable[1] else None  # that no demand is stable tells nothing
    if not (stable or unstable):
        yield Basis.UNDECIDED, "No bound on the demand that the road can carry was proved."
    elif not present or DEMAND_FACTOR in template.parameters:  # the name may then mean anything
        yield Basis.PROVED, f"{critical.report(result, False).headline}."
    else:
        sides = [f"stable up to {percent(stable[1] / present, 'down')}"] if stable else []
        sides += [f"unstable from {percent(unstable[0] / present, 'up')}"] if unstable else []
        words = f"With today's demand as 100%, the road is {', and '.join(sides)}."
        yield Basis.PROVED, f"{words} Stable does not mean that queues are short." if stable else words


def _of_day(run: DayRun) -> Answers:
    if not run.delay:
        yield Basis.ESTIMATED, "With average demand and no incident, traffic flows freely all day."
        return
    lost = f"With average demand and no incident, {amount(run.delay)} vehicle-hours are lost in a day."
    yield Basis.ESTIMATED, " ".join([lost, *run.cautions])


def _of_delay(result: Delay) -> Answers:
    if result.estimate is None or result.daily_delay is None:
        yield Basis.UNDECIDED, f"There is no estimate of delay: {_cause(result) or result.reason}."
    elif result.model.day is None:
        lost = estimate(result.estimate, result.interval)
        yield Basis.ESTIMATED, f"Drivers lose {lost} vehicle-hours in an average hour."
    else:
        words = f"Drivers lose {estimate(result.daily_delay, result.daily_interval)} vehicle-hours a day."
        if result.daily_delay and result.incident_delay is not None and result.incident_delay >= 0:
            share = round(100 * result.incident_delay / result.daily_delay)
            words += f" Incidents cause about {share}% of that."
        yield Basis.ESTIMATED, words
    if result.mean_bound is not None:
        bound = shown(result.mean_bound, False, "up", _DIGITS)
        yield Basis.PROVED, f"The loss is at most {bound} vehicle-hours in an average hour."


def _of_reliability(result: Reliability) -> Answers:
    if result.travel_time_index is None or result.planning_time_index is None:
        yield Basis.UNDECIDED, f"There is no estimate of travel time: {_cause(result)}."
        return
    indices = (1, result.travel_time_index, result.planning_time_index)
    free, mean, planning = (measured(index * result.free_flow_minutes, 3) for index in indices)
    words = f"The whole road takes {free} minutes when clear, and {mean} on average."
    yield Basis.ESTIMATED, f"{words} To be late only once in 20 trips, allow {planning}."


def _of_metering(result: Metering) -> Answers:
    if result.verdict == "undecided":
        yield Basis.UNDECIDED, "It is not proved whether metering can keep the road stable at today's demand."
    elif result.verdict == "unstabilizable":
        yield Basis.PROVED, "No metering of the ramps makes the road stable at today's demand."
    if result.stable_below is not None:
        most = shown(result.stable_below, False, "down", _DIGITS)
        words = "Ideal meters, with room for any queue, keep the road stable "
        words += f"up to an upstream demand of {most} veh/h, if the ramps' demand stays as it is."
        if result.gain is not None:
            gain = shown(result.gain, False, "down", _DIGITS)
            words += f" That is at least {gain} more than without meters."
        yield Basis.PROVED, words


def _of_meters_on_a_day(result: Comparison) -> Answers:
    change = "Taking the meters away" if result.model.meters else "A meter on every on-ramp (ALINEA)"
    for effect in result.changes:
        yield _of_effect(change, effect, result)


def _of_projects(result: Comparison) -> Answers:
    if not result.changes:
        yield Basis.UNDECIDED, "No usual remedy applies to this road."
        return
    best = compare.in_order(result)[0]
    if result.ranked:
        leader = f"The top-ranked remedy, “{best.remedy}”,"
    else:
        leader = f"The {'top-ranked' if len(result.changes) > 1 else 'only'} project, “{best.name}”,"
    basis, words = _of_effect(leader, best, result)
    if best.benefit_cost is not None and best.delay_changed:
        words += f" Its benefit is {estimate(best.benefit_cost, best.benefit_cost_interval)} times its cost."
    yield basis, words


def _of_effect(change: str, effect: Effect, result: Comparison) -> tuple[Basis, str]:
    daily = result.model.day is not None
    value = effect.daily_delay_change if daily else effect.delay_change
    interval = effect.daily_interval if daily else effect.delay_interval
    if value is not None and interval is not None:
        if not effect.delay_changed:
            return Basis.ESTIMATED, f"{change} makes no clear difference to delay."
        low, high = sorted(map(abs, interval))
        size = f"{estimate(abs(value), (low, high))} vehicle-hours {'a day' if daily else 'an hour'}"
        return Basis.ESTIMATED, f"{change} {'saves' if value < 0 else 'adds'} {size}."
    if effect.limit_changed and effect.limit_change is not None:
        size = estimate(effect.limit_change, effect.limit_interval)
        return (
            Basis.ESTIMATED,
            f"{change} moves the limit on upstream demand by {size} veh/h.",
        )
    return Basis.UNDECIDED, f"{change} cannot be weighed: with it or without it, delay does not settle."


# For each kind of result: its answers in plain words, and the report that its own command prints.
_KINDS: dict[type, tuple[Callable[[Any], Answers], Callable[[Any, bool], Report]]] = {
    Verdict: (_of_verdict, verdict.report),
    Limit: (_of_limit, limit.report),
    CriticalValue: (_of_growth, critical.report),
    DayRun: (_of_day, day.report),
    Delay: (_of_delay, delay.report),
    Reliability: (_of_reliability, reliability.report),
    Metering: (_of_metering, meter.report),
    Comparison: (_of_projects, compare.report),
}
