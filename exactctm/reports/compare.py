"""A comparison of changes in words."""

from exactctm.analyses.compare import Comparison, Effect, Interval
from exactctm.model.access import incident_road_of
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.numbers import count, estimate, measured, percent
from exactctm.simulation.contrasts import NEAR_LIMIT, PROVED_UNSTABLE, SEEMS_UNSTABLE
from exactctm.simulation.statistics import CONFIDENCE

UNCLEAR = "no clear change"
_WITHOUT_DELAY: dict[str | None, str] = {
    PROVED_UNSTABLE: "is proved unstable, so its delay has no mean",
    SEEMS_UNSTABLE: "seems unstable in simulation, so its delay probably has no mean",
    NEAR_LIMIT: "is too near its limit for its delay to be estimated",
}


def report(result: Comparison, exact: bool) -> Report:
    has_delay = result.delay is not None
    header = [
        "remedy" if result.ranked else "change",
        "change in delay" if has_delay else "delay with it",
        "change in limit",
    ]
    rows = [
        [effect.remedy or effect.change, delay_text(effect), limit_text(effect)] for effect in result.changes
    ]
    blocks: list[Block] = [_as_it_is(result), Table(header, rows), _how_to_read(result)]
    if result.reason:
        blocks.append(f"The tolerance of {percent(result.tolerance)} was not reached: {result.reason}.")
    return Report(f"Estimates, not proofs: {_finding(result)}", [*blocks, *result.cautions])


def delay_text(effect: Effect) -> str:
    if effect.new_delay is None:
        return str(effect.instability)
    if effect.delay_change is None or effect.delay_interval is None:
        return estimate(effect.new_delay, effect.new_delay_interval)
    return _change_text(effect.delay_change, effect.delay_interval, bool(effect.delay_changed))


def limit_text(effect: Effect) -> str:
    return _change_text(effect.limit_change, effect.limit_interval, effect.limit_changed)


def _change_text(change: float, interval: Interval, clear: bool) -> str:
    if clear:
        return ("+" if change > 0 else "") + estimate(change, interval)
    most = max(map(abs, interval))
    return f"{UNCLEAR} (within {measured(most, 2)})" if most else UNCLEAR


def _finding(result: Comparison) -> str:
    if not result.ranked:
        return f"what {count(len(result.changes), 'change')} would do to delay and to the limit"
    if not result.changes:
        return "no usual remedy applies to this road"
    best = result.changes[0]
    if result.delay is None:
        helps = best.limit_changed and best.limit_change > 0
        return (
            "the remedies that raise the limit most" if helps else "no usual remedy clearly raises the limit"
        )
    helps = best.delay_change is not None and best.delay_change < 0 and bool(best.delay_changed)
    return "the remedies that save most delay" if helps else "no usual remedy clearly saves delay"


def _as_it_is(result: Comparison) -> str:
    limit = (
        f"Its limit, the largest stable inflow_1, is {estimate(result.limit, result.limit_interval)} veh/h, "
        f"against a present inflow_1 of {measured(float(result.model.inflow[0]))}."
    )
    if not result.limit_interval[0]:
        limit += " A limit of zero suggests that the ramps alone overload the road."
    if result.delay is not None:
        delay = estimate(result.delay, result.delay_interval)
        return f"As it is, the road has a mean delay of {delay} vehicle-hours per hour. {limit}"
    return f"As it is, the road {_WITHOUT_DELAY[result.instability]}. {limit}"


def _how_to_read(result: Comparison) -> str:
    sentences = [
        f"Each row is tried alone, on the same random incidents (seed {result.seed}).",
        f"Intervals are at {percent(CONFIDENCE)} confidence.",
    ]
    if any(effect.delay_changed is False or not effect.limit_changed for effect in result.changes):
        sentences.append(f'"{UNCLEAR.capitalize()}" means that the effect cannot be told from zero.')
    if result.ranked:
        sentences.append("The sizes are not matched in cost.")
        if any(result.model.inflow[1:]):
            sentences.append("Demand taken from a ramp is diverted, and its delay elsewhere is not counted.")
        road = incident_road_of(result.model)
        if road is not None and not road.independent and any(map(_harms, result.changes)):
            sentences.append(
                "This model's incidents come one at a time, so curbing a mild one leaves more time for "
                "the others, and can do slight harm."
            )
    return " ".join(sentences)


def _harms(effect: Effect) -> bool:
    adds_delay = effect.delay_interval is not None and effect.delay_interval[0] > 0
    return adds_delay or effect.limit_interval[1] < 0
