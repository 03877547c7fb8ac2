"""One run's control variates, which tell how lucky it has been. `controls` explains them."""

import numpy as np

from exactctm.simulation.floats import Array, Indices
from exactctm.simulation.kernel.layout import SLOT, Agenda
from exactctm.simulation.kernel.sums import Conditions, sum_controls
from exactctm.simulation.runs import Readings
from exactctm.simulation.scenarios import Scenario


class Luck:
    """Follows the readings of one run, in their order."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._away = np.zeros(len(scenario.chains.rests) + 1, np.int64)
        self._sums: Array | None = None
        self._delay_total = 0.0
        self._slot, self._excess = 0, 0.0
        self._factor_total = 0.0

    def at_marks(self, readings: Readings) -> Array:
        """The controls' totals at each mark."""
        events, tables = readings.events, self._scenario.controls.tables
        if self._scenario.road.daily:
            slots, excess = self._held(readings)
            conditions = self._on_a_day(slots, excess, readings.waits)
        else:
            conditions = self._on_any_hour(readings)
        if self._sums is None:
            self._sums = np.zeros((conditions.weights.shape[1], tables.values.shape[2]))
        totals = np.empty((events.is_mark.sum(), *self._sums.shape))
        agenda = Agenda(readings.waits, events.ended, events.begun)
        sum_controls(tables, agenda, conditions, self._away, self._sums, totals)
        totals = totals.reshape(len(totals), self._sums.size)
        if self._scenario.road.daily:
            return np.column_stack([totals, self._factor_totals(slots, readings)])
        return totals

    def _on_any_hour(self, readings: Readings) -> Conditions:
        count, road = len(readings.waits), self._scenario.road
        weights, weight_hours = [np.ones(count)], [readings.waits]
        if not road.saturated:
            weights.append(readings.vehicles - road.free_vehicles)
            weight_hours.append(np.diff(readings.delay_total, prepend=self._delay_total))
            self._delay_total = readings.delay_total[-1]
        return Conditions(
            np.zeros(count, np.int64), np.ones(count), np.column_stack(weights), np.column_stack(weight_hours)
        )

    def _held(self, readings: Readings) -> tuple[Indices, Array]:
        """For each event: the slot that began last before it, and the vehicles then beyond the usual ones."""
        begins = readings.events.begun == SLOT
        slots = np.append(self._slot, readings.events.ended[begins])
        excess = np.append(self._excess, readings.vehicles[begins] - self._scenario.usual_vehicles[slots[1:]])
        self._slot, self._excess = slots[-1], excess[-1]
        latest = begins.cumsum() - begins
        return slots[latest], excess[latest]

    def _on_a_day(self, slots: Indices, excess: Array, waits: Array) -> Conditions:
        timetable = self._scenario.road.timetable
        within = slots % len(timetable.slot_starts)
        starts = timetable.slot_starts[within]
        weights = self._scenario.controls.day_weights(starts, np.maximum(excess, 0))
        factors = timetable.incident_factor[timetable.slot_periods[within]]
        return Conditions(starts.astype(np.int64), factors, weights, weights * waits[:, None])

    def _factor_totals(self, slots: Indices, readings: Readings) -> Array:
        timetable = self._scenario.road.timetable
        surprise = timetable.factors - timetable.factors.mean()
        totals: Array = (
            self._factor_total + (surprise[slots // len(timetable.slot_starts)] * readings.waits).cumsum()
        )
        self._factor_total = totals[-1]
        return totals[readings.events.is_mark]
