"""What `simulate` remembers of a run: evenly spaced rows, thinned as it goes on so that memory is fixed."""

import math
from dataclasses import dataclass, replace

import numpy as np

from exactctm.progress import Budget
from exactctm.simulation.arrays import Array, FloatRoad
from exactctm.simulation.paths import Path
from exactctm.simulation.runs import Run

_INTERVALS = 4096  # between the rows of a full record
_INTERVALS_ON_LONG_ROADS = 256
_LONG_ROAD = 500  # cells
_STRETCHES = 8  # in a full record: a stop loses at most one


@dataclass(frozen=True)
class History:
    """Immutable, so that an interrupt finds it whole.

    Row j of `densities`, and of `totals`, holds at time j * spacing. The totals are the integrals so far
    of each density and, last, of the queue. `switches` counts those that the run has made.
    """

    road: FloatRoad
    intervals: int
    spacing: float
    densities: Array
    totals: Array
    switches: int = 0

    @classmethod
    def begin(cls, road: FloatRoad, start: Array, hours: float, brief_hours: float) -> "History":
        """A record that is first full within `brief_hours`, and full again at exactly `hours`."""
        intervals = _INTERVALS if road.cells <= _LONG_ROAD else _INTERVALS_ON_LONG_ROADS
        halvings = max(0, math.ceil(math.log2(hours / brief_hours)))
        spacing = math.ldexp(hours / intervals, -halvings)
        return cls(road, intervals, spacing, start[None].copy(), np.zeros((1, road.cells + 1)))

    @property
    def hours(self) -> float:
        return self.spacing * (len(self.densities) - 1)

    @property
    def full(self) -> bool:
        return len(self.densities) > self.intervals

    def extended(self, run: Run, path: Path, budget: Budget | None) -> "History":
        """The record after the run's next stretch."""
        if self.full:
            densities, totals = self.densities[::2], self.totals[::2]
            thinned = replace(self, spacing=2 * self.spacing, densities=densities, totals=totals)
            return thinned.extended(run, path, budget)
        first = len(self.densities)
        marks = self.spacing * np.arange(first, first + self.intervals // _STRETCHES, dtype=float)
        rows, sums, switches = [self.densities], [self.totals], self.switches
        for events, readings in run.through(path, marks, budget, snapshots=True):
            switches += len(events.times) - len(readings.densities)
            if len(readings.densities):
                times = events.times[events.is_mark]
                rows.append(readings.densities)
                sums.append(self._totals(times, readings.density_totals, readings.queue_totals))
        return replace(self, densities=np.vstack(rows), totals=np.vstack(sums), switches=switches)

    def _totals(self, times: Array, density_totals: Array, queue_totals: Array) -> Array:
        if self.road.saturated:  # the first cell's queue is endless, and is not counted
            density_totals[:, 0] = self.road.queue_density[0] * times
            queue_totals[:, 0] = 0
        return np.column_stack([density_totals, queue_totals @ self.road.length])
