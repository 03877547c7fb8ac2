"""The gauges of `delay`, `compare` and `simulate`. `recording` says what a gauge is."""

import numpy as np

from exactctm.simulation.floats import Array
from exactctm.simulation.kernel.layout import SLOT, STATE_ROWS
from exactctm.simulation.luck import Luck
from exactctm.simulation.recording import Rows
from exactctm.simulation.runs import Readings, Run, Snapshots, Tick
from exactctm.simulation.scenarios import Scenario
from exactctm.simulation.shares import TimeShares
from exactctm.simulation.timetable import HOURS

_MARKS_PER_BATCH = 256  # readings of the delay, for its distribution; a day's slots serve in their place


class CostGauge:
    """Totals of the `controls`, and of what is `measured`: the delay, or a saturated first cell's flow."""

    def __init__(self, scenario: Scenario, run: Run) -> None:
        self._run, self._luck = run, Luck(scenario)
        self._counts_delay = scenario.controls.can_queue
        self._marks_per_row = 1

    def read(self, times: Array, tick: Tick) -> Rows:
        road, each = self._run.road, self._marks_per_row
        marks = np.linspace(np.append(self._run.now, times[:-1]), times, each + 1)[1:].T.ravel()
        measured, controls = [], []
        for readings in self._run.through(marks, tick, STATE_ROWS if road.saturated else 0):
            self._note(readings)
            controls.append(self._luck.at_marks(readings))
            if road.saturated:
                measured.append(readings.snapshots.discharged[:, 0])
            else:
                measured.append(readings.delay_total[readings.events.is_mark] * self._counts_delay)
        ends = slice(each - 1, None, each)
        return {"measured": np.concatenate(measured)[ends], "controls": np.concatenate(controls)[ends]}

    def _note(self, readings: Readings) -> None:
        """For a gauge that keeps more."""


class DelayGauge(CostGauge):
    """Also keeps, over the whole run, the delay's `time_shares` and its totals `by_hour`, `by_cell` and
    `at_meters`.

    The totals are those of the first `hours`. Only a daily road has them by hour.
    """

    def __init__(self, scenario: Scenario, run: Run) -> None:
        super().__init__(scenario, run)
        self._marks_per_row = 1 if run.road.daily else _MARKS_PER_BATCH
        self._time, self._delay_total, self._by_hour = 0.0, 0.0, np.zeros(HOURS)
        self.time_shares = TimeShares()
        self.hours, self.by_hour, self.by_cell = 0.0, np.zeros(HOURS), np.zeros(run.road.cells)
        self.at_meters = np.zeros(run.road.cells)

    def read(self, times: Array, tick: Tick) -> Rows:
        rows = super().read(times, tick)
        present = self._run.present
        self.hours, self.by_hour, self.by_cell = times[-1], self._by_hour, present.delay_total[0]
        self.at_meters = present.ramp_total[0]
        return rows

    def _note(self, readings: Readings) -> None:
        road, events = self._run.road, readings.events
        looks = events.is_mark | (events.begun == SLOT)
        times = np.append(self._time, events.times[looks])
        totals = np.append(self._delay_total, readings.delay_total[looks])
        self._time, self._delay_total = times[-1], totals[-1]
        hours, lost = np.diff(times), np.diff(totals)
        passing = hours > 0
        if road.daily:
            self._by_hour = self._by_hour + np.bincount(times[:-1].astype(np.int64) % HOURS, lost, HOURS)
            delays = lost[passing] / hours[passing]
        else:
            delays = readings.vehicles[looks][passing] - road.free_vehicles
        self.time_shares.add(delays, hours[passing])


class RoadGauge:
    """Totals of `density` and `flow` by cell, the queues `at_meters`, and `vehicles`, `queue` and `delay`.

    They are those of the first `hours`, which on a daily road end at the last midnight. It also reads the
    `present_vehicles`, `present_queue` and `present_ramp_queue`, and the `switches` up to the last of the
    times. A saturated first cell's queue is left out.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._midnight = run, run.present.states

    def read(self, times: Array, tick: Tick) -> Rows:
        road = self._run.road
        if road.daily:
            hours = times // HOURS * HOURS
            present, counted = self._with_midnights(times, hours, tick)
        else:
            hours = times
            present = counted = self._run.snapshots(times, tick)
        density = road.counted(present.density)
        ramp_queue = present.ramp_queue[:, road.metering.meters.cell].sum(axis=1)
        return {
            **_totals(counted, hours),
            "hours": hours,
            "present_vehicles": density @ road.length + ramp_queue,
            "present_queue": road.queue(density) + ramp_queue,
            "present_ramp_queue": ramp_queue,
            "switches": np.full(len(times), float(self._run.switches)),
        }

    def _with_midnights(self, times: Array, midnights: Array, tick: Tick) -> tuple[Snapshots, Snapshots]:
        """The road at the times and at the midnights, of which the first may have passed already."""
        road, now = self._run.road, self._run.now
        marks = np.union1d(times, midnights[midnights > now])
        states = np.concatenate([self._midnight, self._run.snapshots(marks, tick).states])
        at_midnights = states[np.where(midnights > now, 1 + marks.searchsorted(midnights), 0)]
        self._midnight = at_midnights[-1:].copy()
        return Snapshots(road, states[1 + marks.searchsorted(times)]), Snapshots(road, at_midnights)


def _totals(snapshots: Snapshots, hours: Array) -> Rows:
    road, density_total, queue_total = snapshots.road, snapshots.density_total, snapshots.queue_total
    if road.saturated:
        density_total[:, 0], queue_total[:, 0] = road.queue_density[0] * hours, 0
    at_meters = snapshots.ramp_total[:, road.metering.meters.cell]
    vehicle_hours = density_total @ road.length + at_meters.sum(axis=1)
    free_hours = (
        snapshots.discharged @ (road.length / road.speed) if road.daily else road.free_vehicles * hours
    )
    return {
        "density": density_total,
        "flow": snapshots.discharged,
        "at_meters": at_meters,
        "vehicles": vehicle_hours,
        "queue": queue_total @ road.length + at_meters.sum(axis=1),
        "delay": vehicle_hours - free_hours,
    }
