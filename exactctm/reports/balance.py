"""What the reports of proofs say about a road with a day or meters."""

from collections.abc import Sequence
from fractions import Fraction
from operator import mul

from exactctm.analyses.balance import Balance, MeteredRamp
from exactctm.analyses.verdict import Verdict
from exactctm.model.access import meters_of, schedule_of
from exactctm.model.clock import HOURS_PER_DAY, clock
from exactctm.model.corridor import Model
from exactctm.model.meters import Alinea
from exactctm.reports.blocks import Block, Table
from exactctm.reports.numbers import percent, shown

_ROWS = 4  # of each table, so that the report fits one screen
_NAME_LENGTH = 24
_DIGITS = 5  # of a figure that only explains


def balance_blocks(result: Verdict, balance: Balance, exact: bool) -> list[Block]:
    blocks: list[Block] = []
    if result.model.day is not None:
        blocks.append(_over_the_day(balance, incidents=result.model.modes > 1))
    if len(balance.mode_spare) > 1:
        blocks.append(_modes(balance, result.stationary or (), exact))
    blocks.append(_cells(result.model, balance, exact))
    if balance.ramps:
        blocks.append(_ramps(balance.ramps, exact))
    if exact:
        weights = ", ".join(shown(weight, exact) for weight in balance.weights)
        blocks += [f"The cut margin is {shown(result.cut_margin, exact)}, with the weights ({weights})."]
        blocks += ["The figures by period, by mode and by cell only explain, and are rounded.", *result.notes]
    if result.model.day is not None:
        blocks.append("`exactctm limit` brackets the factor by which all demand can be multiplied.")
    return blocks


def beyond_proof(model: Model) -> list[Block]:
    """Where to turn when the proofs leave a wide bracket. Constant demand and open ramps need no advice."""
    meters, sentences = meters_of(model), []
    if any(isinstance(meter.law, Alinea) for meter in meters):
        sentences.append("A proof knows ALINEA only by the bounds on its rate.")
    elif meters:
        sentences.append("A proof takes each meter to admit its full rate at all times.")
    if schedule_of(model) is not None:
        sentences.append("It gives no credit" if meters else "A proof gives no credit")
        sentences.append("for the vehicles that a peak stores on the road.")
    if not sentences:
        return []
    return [" ".join([*sentences, "`exactctm simulate` suggests what happens where nothing is proved."])]


def period_hours(balance: Balance) -> list[Fraction]:
    return [end - start for start, end in zip(balance.starts, [*balance.starts[1:], HOURS_PER_DAY])]


def daily_mean(balance: Balance, by_period: Sequence[Fraction]) -> Fraction:
    return sum(map(mul, period_hours(balance), by_period), Fraction(0)) / HOURS_PER_DAY


def _over_the_day(balance: Balance, incidents: bool) -> str:
    least = min(balance.spare)
    start = balance.starts[balance.spare.index(least)]
    short = sum(
        (hours for hours, spare in zip(period_hours(balance), balance.spare) if spare < 0), Fraction(0)
    )
    opening = "With incidents, the" if incidents else "The"
    sentences = [
        f"{opening} spare capacity is least from {clock(start)}, at {_figure(least)} veh/h.",
        f"It is negative for {shown(short, digits=3)} of the 24 hours." if short else "It is never negative.",
    ]
    if list(balance.mode_spare) == ["normal"] and balance.mode_spare["normal"] != balance.spare:
        without = _figure(daily_mean(balance, balance.mode_spare["normal"]))
        sentences.append(f"Without incidents its mean would be {without} veh/h.")
    return " ".join(sentences)


def _modes(balance: Balance, shares: Sequence[Fraction], exact: bool) -> Table:
    """Those that take the most time."""
    modes = list(zip(balance.mode_spare.items(), shares, strict=True))
    listed = modes if exact else sorted(modes, key=lambda mode: -mode[1])[:_ROWS]
    rows = [
        [name[:_NAME_LENGTH], percent(share, "nearest"), _figure(daily_mean(balance, spare))]
        for (name, spare), share in listed
    ]
    return Table([_first_heading("mode", rows, modes), "share of time", "spare capacity"], rows)


def _cells(model: Model, balance: Balance, exact: bool) -> Table:
    """Those with the least room."""
    margins = [capacity - demand for capacity, demand in zip(balance.mean_capacity, balance.demand)]
    cells = range(model.cells)
    rows = []
    for k in cells if exact else sorted(sorted(cells, key=margins.__getitem__)[:_ROWS]):
        name = f"{k + 1} {model.cell_names[k][:_NAME_LENGTH]}".strip()
        rows.append([name, *map(_figure, (balance.demand[k], balance.mean_capacity[k], margins[k]))])
    demand = "demand" if model.day is None else "least mean demand"
    return Table([_first_heading("cell", rows, cells), demand, "mean capacity", "margin"], rows)


def _ramps(ramps: Sequence[MeteredRamp], exact: bool) -> Table:
    """Those that may fall behind come first."""
    rows = []
    for ramp in ramps if exact else sorted(ramps, key=lambda ramp: ramp.keeps_up)[:_ROWS]:
        rates = dict.fromkeys(shown(rate, exact) for rate in (ramp.least_rate, ramp.greatest_rate))
        keeps_up = "yes" if ramp.keeps_up else "no" if ramp.greatest_rate < ramp.demand else "not proved"
        rows.append([str(ramp.cell), shown(ramp.demand, exact), " to ".join(rates), keeps_up])
    return Table([_first_heading("meter in cell", rows, ramps), "mean demand", "mean rate", "keeps up"], rows)


def _first_heading(noun: str, rows: Sequence[object], everything: Sequence[object]) -> str:
    return noun if len(rows) == len(everything) else f"{noun} ({len(rows)} of {len(everything)})"


def _figure(value: Fraction) -> str:
    return shown(value, digits=_DIGITS)
