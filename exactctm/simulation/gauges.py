"""The gauges of `delay`, `compare` and `simulate`. `recording` says what a gauge is."""

import numpy as np

from exactctm.simulation.arrays import Array
from exactctm.simulation.controls import Controls
from exactctm.simulation.recording import Rows
from exactctm.simulation.runs import Run, Tick
from exactctm.simulation.shares import TimeShares

_MARKS_PER_BATCH = 256  # readings of the delay, for its distribution


class CostGauge:
    """Totals of the `controls`, and of what is `measured`: the delay, or a saturated first cell's flow."""

    def __init__(self, run: Run, controls: Controls, detailed: bool) -> None:
        """A `detailed` gauge also keeps the delay's `time_shares`."""
        self.time_shares = TimeShares()
        self._run, self._controls, self._detailed = run, controls, detailed
        self._drift = controls.resting_drift.copy()
        self._delay_hours = 0.0
        self._sums = np.zeros(controls.count)

    def read(self, times: Array, tick: Tick) -> Rows:
        rows = [self._row(time, tick) for time in times]
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def _row(self, time: float, tick: Tick) -> dict[str, Array | float]:
        run, road = self._run, self._run.road
        hours, count = time - run.now, _MARKS_PER_BATCH if self._detailed else 1
        for readings in run.through(np.linspace(run.now, time, count + 1)[1:], tick):
            events = readings.events
            delays = readings.vehicles - road.free_vehicles
            delay_hours = readings.vehicle_hours - road.free_vehicles * readings.waits
            if self._controls.ever_overloaded:
                self._delay_hours += delay_hours.sum()
            self._sums = self._sums + self._controls.along(
                events, readings.waits, delays, delay_hours, self._drift
            )
            if self._detailed and hours:
                self.time_shares.add(delays[events.is_mark], hours / count)
        measured = run.present.discharged[0, 0] if road.saturated else self._delay_hours
        return {"measured": measured, "controls": self._sums}


class RoadGauge:
    """The totals of each cell's `density` and `flow`, and of all `vehicles`, their `queue` and their `delay`.

    It also reads the `present_vehicles`, the `present_queue`, and the `switches` up to the last of the times.
    A saturated first cell's queue is left out.
    """

    def __init__(self, run: Run) -> None:
        self._run = run

    def read(self, times: Array, tick: Tick) -> Rows:
        road, snapshots = self._run.road, self._run.snapshots(times, tick)
        density, density_total = road.counted(snapshots.density), snapshots.density_total
        queue_total = snapshots.queue_total
        if road.saturated:
            density_total[:, 0], queue_total[:, 0] = road.queue_density[0] * times, 0
        vehicle_hours = density_total @ road.length
        return {
            "density": density_total,
            "flow": snapshots.discharged,
            "vehicles": vehicle_hours,
            "queue": queue_total @ road.length,
            "delay": vehicle_hours - road.free_vehicles * times,
            "present_vehicles": density @ road.length,
            "present_queue": road.queue(density),
            "switches": np.full(len(times), float(self._run.switches)),
        }
