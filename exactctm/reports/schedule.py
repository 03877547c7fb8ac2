"""A model's day and its meters, laid out for reading."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from exactctm.model.algebra import Shortened
from exactctm.model.clock import HOURS_PER_DAY, clock
from exactctm.model.day import Schedule, demands
from exactctm.model.meters import ALINEA_KEYS, UNLIMITED, Alinea, GivenRates, PlacedMeter
from exactctm.model.numbers import count, listed, numbered
from exactctm.model.road import Road, greatest_capacities
from exactctm.reports.blocks import Block, Table
from exactctm.reports.numbers import shown

Format = Callable[[Fraction], str]

_MOST_ROWS = 48  # a day with more periods is shown by the hour
_BAR_WIDTH = 24  # characters, at the peak
_CLOSED = float("inf")  # the share of its capacity that is demanded of a cell without any
_SHORT = Shortened(12)  # for the demand on each cell, of which a few digits are shown


def day_blocks(schedule: Schedule[Fraction], road: Road[Fraction], number: Format) -> list[Block]:
    """Every period if they are few, and otherwise each hour's means."""
    periods = range(len(schedule.starts))
    fullest = [_fullest(schedule, road, period) for period in periods]
    series = {
        "upstream": schedule.inflow[0],
        "on-ramps": [sum(flows[period] for flows in schedule.inflow[1:]) + Fraction(0) for period in periods],
    }
    if set(schedule.incident_factor) != {1}:
        series["incident factor"] = schedule.incident_factor
    by_hour = len(periods) > _MOST_ROWS
    starts = [Fraction(hour) for hour in range(24)] if by_hour else schedule.starts
    overlaps = [_overlaps(schedule, *span) for span in zip(starts, [*starts[1:], HOURS_PER_DAY])]
    means = [
        [sum(values[p] * share for p, share in row.items()) for values in series.values()] for row in overlaps
    ]
    peak = max(upstream + ramps for upstream, ramps, *_ in means) or 1
    rows = []
    for start, overlap, values in zip(starts, overlaps, means):
        share, cell = max(fullest[period] for period in overlap)
        bar = "#" * round(_BAR_WIDTH * (values[0] + values[1]) / peak)
        load = (
            ""
            if not share
            else f"cell {cell + 1}: " + ("closed" if share == _CLOSED else f"{round(100 * share)}%")
        )
        rows.append([clock(start), *(shown(Fraction(value), digits=5) for value in values), load, bar])
    return [
        Table(["from", *series, "most demand on capacity", "all demand"], rows),
        _summary(schedule, by_hour, number),
    ]


def _fullest(schedule: Schedule[Fraction], road: Road[Fraction], period: int) -> tuple[Fraction | float, int]:
    """The greatest share of its capacity that is demanded of a cell, and that cell."""
    shares: list[Fraction | float] = []
    for k, (demand, capacity) in enumerate(zip(demands(schedule, period, _SHORT), greatest_capacities(road))):
        if k in schedule.capacity:
            capacity = min(capacity, schedule.capacity[k][period])
        shares.append(demand / capacity if capacity else _CLOSED if demand else 0)
    return max(shares), shares.index(max(shares))


def _overlaps(schedule: Schedule[Fraction], start: Fraction, end: Fraction) -> dict[int, Fraction]:
    """The share of the time from `start` to `end` that each period takes."""
    shares = {}
    for period, (first, hours) in enumerate(zip(schedule.starts, schedule.hours)):
        if (overlap := min(end, first + hours) - max(start, first)) > 0:
            shares[period] = overlap / (end - start)
    return shares


def _summary(schedule: Schedule[Fraction], by_hour: bool, number: Format) -> str:
    sentences = [f"The day has {count(len(schedule.starts), 'period')}, and its demand is in veh/h."]
    if by_hour:
        sentences.append("Each hour's mean is shown; show --toml prints every period.")
    factors = list(map(number, schedule.factors))
    if len(factors) > 1:
        sentences.append(
            f"Each day then multiplies all demand by one of {listed(factors)}, with equal chances."
        )
    elif schedule.factors[0] != 1:
        sentences.append(f"All demand is then multiplied by {factors[0]}.")
    if ratios := [k + 1 for k, values in enumerate(schedule.mainline_ratio) if len(set(values)) > 1]:
        sentences.append(f"The mainline ratio varies in {numbered('cell', ratios)}.")
    if schedule.capacity:
        sentences.append(f"Capacity is scheduled in {numbered('cell', [k + 1 for k in schedule.capacity])}.")
    return " ".join(sentences)


def meter_blocks(
    meters: Sequence[PlacedMeter[Fraction]], mode_names: Sequence[str], number: Format
) -> list[Block]:
    given, feedback = [], []
    for meter in meters:
        law = meter.law
        if isinstance(law, GivenRates):
            rates = [f"{mode}: {number(rate)}" for mode, rate in zip(mode_names, law.rates)]
            given.append(
                [str(meter.cell + 1), ", ".join(rates) if len(law.rates) > 1 else number(law.rates[0])]
            )
        if isinstance(law, Alinea):
            settings = (getattr(law, key) for key in ALINEA_KEYS)
            feedback.append([str(meter.cell + 1), *(UNLIMITED if x is None else number(x) for x in settings)])
    tables = [Table(["meter in cell", "rate"], given), Table(["ALINEA in cell", *ALINEA_KEYS], feedback)]
    return [table for table in tables if table.rows]
