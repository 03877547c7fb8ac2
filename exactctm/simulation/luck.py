"""One run's control variates, which tell how lucky it has been. `controls` and `outlook` explain them."""

import numpy as np

from exactctm.simulation.floats import Array, Indices
from exactctm.simulation.kernel.layout import SLOT, Agenda
from exactctm.simulation.kernel.sums import Conditions, sum_controls
from exactctm.simulation.outlook import DailyControls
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
        self._surprise_total = 0.0

    def at_marks(self, readings: Readings) -> Array:
        """The controls' totals at each mark."""
        controls = self._scenario.controls
        if not isinstance(controls, DailyControls):
            return self._summed(readings, self._with_constant_demand(readings))
        timetable = self._scenario.road.timetable
        slots, excess = self._held(readings)
        factors, within = np.divmod(slots, len(timetable.slot_starts))
        rows = controls.rows(timetable.slot_starts[within], excess)
        busy = timetable.incident_factor[timetable.slot_periods[within]]
        # Incidents cost more on a day with a high factor, which the picture does not know.
        weights = np.ones((len(slots), 2))
        weights[:, 1] = _surprises(timetable.factors)[factors]
        totals = self._summed(readings, Conditions(rows, busy, weights, weights * readings.waits[:, None]))
        totals[:, 0] -= controls.pending(excess[readings.events.is_mark])
        return np.column_stack([totals, self._surprise_totals(factors, readings)])

    def _summed(self, readings: Readings, conditions: Conditions) -> Array:
        events, tables = readings.events, self._scenario.controls.tables
        if self._sums is None:
            self._sums = np.zeros((conditions.weights.shape[1], tables.values.shape[2]))
        totals = np.empty((events.is_mark.sum(), *self._sums.shape))
        agenda = Agenda(readings.waits, events.ended, events.begun)
        sum_controls(tables, agenda, conditions, self._away, self._sums, totals)
        return totals.reshape(len(totals), self._sums.size)

    def _with_constant_demand(self, readings: Readings) -> Conditions:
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

    def _surprise_totals(self, factors: Indices, readings: Readings) -> Array:
        """The integral of how far the recurring delay of the days that were drawn lies above its mean."""
        surprises = _surprises(self._scenario.usual_delays)[factors]
        totals: Array = self._surprise_total + (surprises * readings.waits).cumsum()
        self._surprise_total = totals[-1]
        return totals[readings.events.is_mark]


def _surprises(by_factor: Array) -> Array:
    """Equal values give exact zeros. A rounding error that is the same every day would pass for luck."""
    offsets = by_factor - by_factor[0]
    surprises: Array = offsets - offsets.mean()
    return surprises
