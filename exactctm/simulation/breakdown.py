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
    """In vehicle-hours a day. `by_hour` and `by_cell` have the same sum, of which a part is `at_meters`."""

    by_hour: Array
    by_cell: Array
    at_meters: float

    @classmethod
    def none(cls, cells: int) -> "Breakdown":
        return cls(np.zeros(HOURS), np.zeros(cells), 0.0)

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
    at_meters = float(np.mean([snapshots.ramp_total[-1].sum() for snapshots in hourly]))
    return Breakdown(delays.sum(axis=1), delays.sum(axis=0), at_meters)


def breakdown(gauges: Sequence[DelayGauge], usual: Breakdown | None, daily_delay: float) -> Breakdown:
    """The runs' plain averages, brought to the sharper estimate of their sum.

    The recurring part, `usual`, owes nothing to luck. So it is what lies beyond it that is scaled.
    """
    days = sum(gauge.hours for gauge in gauges) / HOURS
    by_cell = np.sum([gauge.by_cell for gauge in gauges], axis=0) / days
    by_hour = np.sum([gauge.by_hour for gauge in gauges], axis=0) / days
    at_meters = sum(gauge.at_meters for gauge in gauges) / days
    total = float(by_cell.sum())
    if min(total, daily_delay) <= NO_DELAY:
        return Breakdown(np.full(HOURS, daily_delay / HOURS), _summing_to(daily_delay, by_cell), 0.0)
    if usual is None or usual.total >= min(total - NO_DELAY, daily_delay):
        usual = Breakdown.none(len(by_cell))
    scale = (daily_delay - usual.total) / (total - usual.total)
    by_hour = usual.by_hour + scale * (by_hour - usual.by_hour) if by_hour.any() else np.ones(HOURS)
    by_cell = usual.by_cell + scale * (by_cell - usual.by_cell)
    at_meters = usual.at_meters + scale * (at_meters - usual.at_meters)
    return Breakdown(
        _summing_to(daily_delay, by_hour),
        _summing_to(daily_delay, by_cell),
        min(max(at_meters, 0), daily_delay),
    )


def _summing_to(total: float, parts: Array) -> Array:
    parts = np.maximum(parts, 0) if parts.max() > 0 else np.ones(len(parts))
    scaled: Array = parts * (total / parts.sum())
    return scaled
