"""A comparison of changes in words. A *measure* is one column of its tables, and one panel of its plot."""

import math
from dataclasses import dataclass

from exactctm.analyses.comparison import Comparison, Effect, Interval
from exactctm.model.access import incident_road_of, schedule_of
from exactctm.model.clock import HOURS_PER_DAY
from exactctm.reports.blocks import Block, Bullets, Code, Inline, Phrase, Report, Table
from exactctm.reports.day import NO_DIVERSION
from exactctm.reports.numbers import count, estimate, measured, percent
from exactctm.simulation.contrasts import NEAR_LIMIT, PROVED_UNSTABLE, SEEMS_UNSTABLE
from exactctm.simulation.statistics import CONFIDENCE

UNCLEAR = "no clear change"
DROPPED = " *"  # follows the name of a remedy that was dropped early
_LONG_LABEL = 60  # characters; a longer name is wrapped, to `_LABEL_SHARE` of the line
_LABEL_SHARE = 0.4
_WITHOUT_DELAY: dict[str | None, str] = {
    PROVED_UNSTABLE: "is proved unstable, so its delay has no mean",
    SEEMS_UNSTABLE: "seems unstable, so its delay probably has no mean",
    NEAR_LIMIT: "is too near its limit for its delay to be estimated",
}


@dataclass(frozen=True)
class Entry:
    """An estimate. `helps` is None if it cannot be told from no change."""

    value: float
    interval: Interval
    helps: bool | None


@dataclass(frozen=True)
class Measure:
    """`entries` go by `in_order`, and words stand where there is no estimate.

    If it is `signed`, a rise is written with a plus. A change is worth making above `break_even`.
    """

    title: str
    unit: str
    entries: list[Entry | str]
    signed: bool = False
    break_even: float = 0.0

    def texts(self) -> list[str]:
        return [entry if isinstance(entry, str) else self._text(entry) for entry in self.entries]

    def _text(self, entry: Entry) -> str:
        if entry.helps is not None:
            return ("+" if self.signed and entry.value > 0 else "") + estimate(entry.value, entry.interval)
        most = max(map(abs, entry.interval))
        return f"{UNCLEAR} (within {measured(most, 2)})" if most else UNCLEAR


def in_order(result: Comparison) -> list[Effect]:
    """Projects go by benefit over cost, and those without one by the hours that they save."""

    def worth(effect: Effect) -> list[float]:
        return [math.inf if one is None else -one for one in (effect.benefit_cost, effect.yearly_hours_saved)]

    return sorted(result.changes, key=worth)


def label(effect: Effect) -> str:
    return (effect.name or effect.remedy or effect.change) + (DROPPED if effect.dropped else "")


def road_measures(result: Comparison) -> list[Measure]:
    """Delay, and the limit where there is one."""
    effects, has_delay = in_order(result), result.delay is not None
    hours, unit = _delay_unit(result)
    delays = [_delay_entry(effect, hours) for effect in effects]
    measures = [Measure("change in delay" if has_delay else "delay with it", unit, delays, signed=has_delay)]
    if result.limit is not None:
        limits = [_gain(one.limit_change, one.limit_interval) or "not estimated" for one in effects]
        measures.append(Measure("change in limit", "veh/h of inflow_1", limits, signed=True))
    return measures


def yearly_measures(result: Comparison) -> list[Measure]:
    """The hours saved, and benefit over cost where there is any. Only projects have them."""
    if result.days_per_year is None or result.delay is None:
        return []
    effects = in_order(result)
    saved = [
        _gain(one.yearly_hours_saved, one.yearly_hours_interval) or str(one.instability) for one in effects
    ]
    measures = [Measure("saved in a year", "vehicle-hours", saved)]
    if any(effect.benefit_cost is not None for effect in effects):
        ratios = [_gain(one.benefit_cost, one.benefit_cost_interval) or _no_ratio(one) for one in effects]
        measures.append(Measure("benefit over cost", "it pays above the dashed line", ratios, break_even=1.0))
    return measures


def _no_ratio(effect: Effect) -> str:
    return effect.instability or ("no cost given" if effect.yearly_cost is None else "costs nothing")


def _delay_unit(result: Comparison) -> tuple[float, str]:
    """The hours for which delay is shown, and its unit then."""
    if schedule_of(result.model) is None:
        return 1.0, "vehicle-hours per hour"
    return float(HOURS_PER_DAY), "vehicle-hours a day"


def _delay_entry(effect: Effect, hours: float) -> Entry | str:
    if effect.new_delay is None or effect.new_delay_interval is None:
        return str(effect.instability)
    if effect.delay_change is None or effect.delay_interval is None:
        value, (low, high), helps = effect.new_delay, effect.new_delay_interval, True
        return Entry(hours * value, (hours * low, hours * high), helps)
    value, (low, high) = effect.delay_change, effect.delay_interval
    return Entry(hours * value, (hours * low, hours * high), value < 0 if effect.delay_changed else None)


def _gain(value: float | None, interval: Interval | None) -> Entry | None:
    if value is None or interval is None:
        return None
    return Entry(value, interval, None if interval[0] <= 0 <= interval[1] else value > 0)


def report(result: Comparison, exact: bool) -> Report:
    blocks: list[Block] = [_as_it_is(result)]
    if yearly := yearly_measures(result):
        blocks += [_yearly_table(result, yearly), _yearly_terms(result)]
    elif result.days_per_year is not None:
        blocks.append("So no yearly saving, and no benefit over cost, can be given.")
    if result.changes:
        columns = {measure.title: measure.texts() for measure in road_measures(result)}
        blocks.append(_table(result, columns))
    if remarks := [remark for effect in in_order(result) for remark in _remarks(effect)]:
        blocks.append(Bullets(remarks))
    if any(effect.dropped for effect in result.changes):
        blocks.append(
            f"{DROPPED.strip()} Dropped early, as clearly behind the best. Its intervals are rough."
        )
    blocks.append(_how_to_read(result))
    if result.reason:
        blocks.append(f"The tolerance of {percent(result.tolerance)} was not reached: {result.reason}.")
    return Report(f"Estimates, not proofs: {_finding(result)}", [*blocks, *result.cautions])


def _noun(result: Comparison) -> str:
    if result.ranked:
        return "remedy"
    return "project" if all(effect.name for effect in result.changes) else "change"


def _table(result: Comparison, columns: dict[str, list[str]]) -> Table:
    labels = map(label, in_order(result))
    rows = list(zip(labels, *columns.values()))
    if max(len(row[0]) for row in rows) <= _LONG_LABEL:
        return Table([_noun(result), *columns], rows)
    widths = [_LABEL_SHARE, *[(1 - _LABEL_SHARE) / len(columns)] * len(columns)]
    return Table([_noun(result), *columns], rows, widths)


def _yearly_table(result: Comparison, measures: list[Measure]) -> Table:
    saved, *ratios = measures
    columns = {f"{saved.unit} {saved.title}": saved.texts()}
    costs = [effect.yearly_cost for effect in in_order(result)]
    if any(cost is not None for cost in costs):
        columns["yearly cost"] = ["-" if cost is None else measured(cost, 12) for cost in costs]
    return _table(result, columns | {ratio.title: ratio.texts() for ratio in ratios})


def _yearly_terms(result: Comparison) -> str:
    assert result.days_per_year is not None
    year = f"A year is {measured(result.days_per_year)} such days"
    if schedule_of(result.model) is None:
        year = (
            f"A year is {measured(result.days_per_year)} days, each with this demand for all 24 hours, which "
            "overstates the savings if it is a peak's"
        )
    if result.value_of_time is None:
        return f"{year}. For benefit over cost, give a value_of_time, and each project a yearly_cost."
    return (
        f"{year}. The benefit is the delay saved, at {measured(result.value_of_time)} for each vehicle-hour. "
        "The intervals cover the simulation's chance alone, and no doubt about the inputs."
    )


def _remarks(effect: Effect) -> list[Inline]:
    """What a project changes, and any change's notes."""
    notes = [f"{label(effect)}: {note}." for note in effect.notes]
    return [Phrase([f"{effect.name} is ", Code(effect.change)]), *notes] if effect.name else [*notes]


def _finding(result: Comparison) -> str:
    if not result.ranked:
        to = "delay" if result.limit is None else "delay and to the limit"
        tried = count(len(result.changes), _noun(result))
        return f"what {tried} would save" if yearly_measures(result) else f"what {tried} would do to {to}"
    if not result.changes:
        return "no usual remedy applies to this road"
    best = result.changes[0]
    if result.delay is not None:
        helps = best.delay_change is not None and best.delay_change < 0 and bool(best.delay_changed)
        return "the remedies that save most delay" if helps else "no usual remedy clearly saves delay"
    if result.limit is None:
        helps = best.new_delay is not None
        return "the remedies that leave least delay" if helps else "no usual remedy gives the delay a mean"
    helps = best.limit_change is not None and best.limit_change > 0 and bool(best.limit_changed)
    return "the remedies that raise the limit most" if helps else "no usual remedy clearly raises the limit"


def _as_it_is(result: Comparison) -> str:
    if result.delay is None or result.delay_interval is None:
        sentences = [f"As it is, the road {_WITHOUT_DELAY[result.instability]}."]
    else:
        (hours, unit), (low, high) = _delay_unit(result), result.delay_interval
        delay = estimate(hours * result.delay, (hours * low, hours * high))
        sentences = [f"As it is, the road has a mean delay of {delay} {unit}."]
    if result.limit is not None and result.limit_interval is not None:
        sentences.append(
            f"Its limit, the largest stable inflow_1, is {estimate(result.limit, result.limit_interval)} "
            f"veh/h, against a present inflow_1 of {measured(float(result.model.inflow[0]))}."
        )
        if not result.limit_interval[0]:
            sentences.append("A limit of zero suggests that the ramps alone overload the road.")
    return " ".join(sentences)


def _how_to_read(result: Comparison) -> str:
    effects = result.changes
    sentences = [
        f"Each row is tried alone, on the same random incidents (seed {result.seed}).",
        f"Intervals are at {percent(CONFIDENCE)} confidence.",
    ]
    if any(False in (effect.delay_changed, effect.limit_changed) for effect in effects):
        sentences.append(f'"{UNCLEAR.capitalize()}" means that the effect cannot be told from zero.')
    sentences += [f"Delay is in {_delay_unit(result)[1]}, with the queues at any meters.", NO_DIVERSION]
    if result.ranked:
        sentences.append("The sizes are not matched in cost.")
        if any(effect.change.startswith("inflow") for effect in effects):
            sentences.append("Less ramp demand deletes those vehicles: their delay elsewhere is not counted.")
        road = incident_road_of(result.model)
        if road is not None and not road.independent and any(map(_curbing_harms, effects)):
            sentences.append(
                "This model's incidents come one at a time, so curbing a mild one leaves more time for "
                "the others, and can do slight harm."
            )
    return " ".join(sentences)


def _curbing_harms(effect: Effect) -> bool:
    """Only the values of incidents have brackets in their names."""
    adds_delay = effect.delay_interval is not None and effect.delay_interval[0] > 0
    lowers_limit = effect.limit_interval is not None and effect.limit_interval[1] < 0
    return "[" in effect.change and (adds_delay or lowers_limit)
