"""One simulated day in words, and as a table."""

from collections.abc import Sequence

import numpy as np

from exactctm.analyses.day import DayRun
from exactctm.io.safe_text import csv_text
from exactctm.model.access import cell_label
from exactctm.model.clock import clock
from exactctm.model.corridor import Model
from exactctm.model.road import DISTANCE_UNITS
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.numbers import count, measured, percent

NO_DIVERSION = "No driver diverts or stays at home, so the cost of long incidents is overstated."
DAILY_MEANING = "Delay is the vehicle-hours, less the time that the same trips take in free flow."
_WORST_CELLS = 5


def report(run: DayRun, exact: bool) -> Report:
    rows = [["delay (vehicle-hours)", amount(run.delay)]]
    if run.incidents and run.recurring_delay is not None:
        rows.append(["of that, recurring", amount(run.recurring_delay)])
        rows.append(["of that, due to the incidents", amount(run.delay - run.recurring_delay)])
    if run.model.meters:
        rows.append(["of that, in the queues at meters", amount(run.ramp_delay)])
    rows.append(["vehicle-hours", amount(run.vehicle_hours)])
    rows.append([f"distance (vehicle-{DISTANCE_UNITS[run.model.units]})", amount(run.vehicle_distance)])
    blocks: list[Block] = [Table(["", "in the day"], rows), *run.cautions]
    if run.incidents:
        script = [[name, clock(start), measured(minutes)] for name, start, minutes in run.incidents]
        blocks.append(Table(["incident", "starts", "minutes"], script))
    if run.delay:
        blocks += [worst_cells(run.model, run.by_cell.tolist()), _extremes(run.detail or run)]
    factor = [f"Demand is {measured(run.factor, 4)} times the day's table."] if run.factor != 1 else []
    blocks.append(" ".join([DAILY_MEANING, *factor, NO_DIVERSION]))
    given = count(len(run.incidents), "incident") if run.incidents else "no incident"
    return Report(f"A simulated day with {given} has {amount(run.delay)} vehicle-hours of delay", blocks)


def amount(value: float) -> str:
    """A day's total: whole, unless it is small.

    >>> amount(4487.13), amount(2.345), amount(-1e-9)
    ('4487', '2.3', '0')
    """
    return measured(round(value, 0 if abs(value) >= 100 else 1) + 0.0, 12)


def worst_cells(model: Model, by_cell: Sequence[float]) -> Table:
    """Where the delay is spent, which is upstream of what causes it."""
    worst = sorted(range(model.cells), key=lambda k: -by_cell[k])[:_WORST_CELLS]
    shares = {k: by_cell[k] / sum(by_cell) for k in worst if by_cell[k]}
    places = {k: cell_label(model, k) + ("" if k else ", with the entrance") for k in shares}
    rows = [[places[k], amount(by_cell[k]), percent(shares[k], "nearest")] for k in shares]
    return Table(["where most time is lost", "vehicle-hours", "share"], rows)


def _extremes(run: DayRun) -> str:
    period, k = np.unravel_index(run.speed.argmin(), run.speed.shape)
    speed = f"{amount(run.speed[period, k])} {DISTANCE_UNITS[run.model.units]}/h"
    words = f"The lowest speed is {speed}, in {cell_label(run.model, int(k))} at {clock(run.times[period])}."
    if run.ramp_delay:
        period, k = np.unravel_index(run.ramp_queue.argmax(), run.ramp_queue.shape)
        words += (
            f" The longest queue at a meter is {amount(run.ramp_queue[period, k])} vehicles, "
            f"at {cell_label(run.model, int(k))} at {clock(run.times[period])}."
        )
    return words


def csv(run: DayRun) -> str:
    columns = ("flow", "speed", "density", "ramp_queue")
    values = np.stack([getattr(run, column) for column in columns], axis=-1).round(3).tolist()
    rows = (
        [clock(time), str(k + 1), run.model.cell_names[k], *map(str, in_cell)]
        for time, in_period in zip(run.times.tolist(), values)
        for k, in_cell in enumerate(in_period)
    )
    return csv_text([["time", "cell", "name", *columns], *rows])
