"""Where and when a day's delay is spent, and how much of it would be there without incidents."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactctm.simulation.floats import Array
from exactctm.simulation.gauges import DelayGauge
from exactctm.simulation.runs import NO_DELAY
from exactctm.simulation.scenarios import Scenario
from exactctm.simulation.timetable import HOURS


@dataclass(frozen=True)
class Breakdown:
    """In vehicle-hours a day. `by_hour` and `by_cell` have the same sum.

    `at_meters` goes by cell too, and is the part that is spent in the queues at meters.
    """

    by_hour: Array
    by_cell: Array
    at_meters: Array

    @classmethod
    def none(cls, cells: int) -> "Breakdown":
        return cls(np.zeros(HOURS), np.zeros(cells), np.zeros(cells))

    @property
    def total(self) -> float:
        return float(self.by_cell.sum())


def recurring(scenario: Scenario) -> Breakdown | None:
    """The mean of the repeating days at all factors. None if one of them never settles."""
    days = scenario.repeating_days
    if not all(day.repeats for day in days):
        return None
    hourly = [day.at(np.arange(HOURS + 1.0)) for day in days]
    delays = np.mean([np.diff(snapshots.delay_total, axis=0) for snapshots in hourly], axis=0)
    delays[delays < NO_DELAY / scenario.road.cells] = 0
    at_meters = np.mean([snapshots.ramp_total[-1] for snapshots in hourly], axis=0)
    return Breakdown(delays.sum(axis=1), delays.sum(axis=0), at_meters)


def breakdown(gauges: Sequence[DelayGauge], usual: Breakdown | None, daily_delay: float) -> Breakdown:
    """The runs' plain averages, brought to the sharper estimate of their sum.

    The recurring part, `usual`, owes nothing to luck. So it is what lies beyond it that is scaled.
    """
    days = sum(gauge.hours for gauge in gauges) / HOURS
    by_cell = np.sum([gauge.by_cell for gauge in gauges], axis=0) / days
    by_hour = np.sum([gauge.by_hour for gauge in gauges], axis=0) / days
    at_meters = np.sum([gauge.at_meters for gauge in gauges], axis=0) / days
    total = float(by_cell.sum())
    if usual is None or usual.total + NO_DELAY >= min(total, daily_delay):
        usual = Breakdown.none(len(by_cell))
    scale = (daily_delay - usual.total) / max(total - usual.total, NO_DELAY)

    def scaled(plain: Array, recurring: Array) -> Array:
        return np.maximum(recurring + scale * (plain - recurring), 0)

    is_daily = by_hour.any()
    by_hour = _summing_to(daily_delay, scaled(by_hour, usual.by_hour) if is_daily else np.ones(HOURS))
    by_cell = _summing_to(daily_delay, scaled(by_cell, usual.by_cell))
    return Breakdown(by_hour, by_cell, np.minimum(scaled(at_meters, usual.at_meters), by_cell))


def _summing_to(total: float, parts: Array) -> Array:
    parts = parts if parts.any() else np.ones(len(parts))
    scaled: Array = parts * (total / parts.sum())
    return scaled
