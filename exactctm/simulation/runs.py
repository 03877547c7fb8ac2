"""A road in motion: the kernel's arrays, and what is read from them at each event."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from exactctm.progress import Budget
from exactctm.simulation import kernel
from exactctm.simulation.arrays import Array, FloatRoad
from exactctm.simulation.chains import Chains
from exactctm.simulation.paths import Events, Path

_STEADY = 1e-8  # of the greatest flow: a smaller gain counts as none, so that a transient comes to an end
# Either keeps the bias of a mean delay under 0.2%, so the longer of the two steps will do.
_STEPS_PER_INCIDENT = 64
_STEPS_PER_CROSSING = 8
_WORK = 20_000_000  # cell-steps between looks at the clock and at Ctrl-C: under a tenth of a second
_OVERHEAD_CELLS = 16  # a step's fixed cost, as a number of cells
_NO_LIMIT = 1e300  # the last cell's room


@dataclass(frozen=True)
class Readings:
    """At each event: the hours since the one before, the vehicles, and their integral over those hours.

    If snapshots were asked for, there is a row for each mark in `densities`, in `density_totals` (their
    integrals from the start of the run) and in `queue_totals` (those of the densities' queued parts).
    """

    waits: Array
    vehicles: Array
    vehicle_hours: Array
    densities: Array
    density_totals: Array
    queue_totals: Array


def longest_step(road: FloatRoad, chains: Chains) -> float:
    """In hours. It keeps the method monotone, and resolves incidents that are short beside a cell."""
    crossing = float(road.crossing_hours.min())
    monotone = (kernel.STAGES - 1) * crossing
    accurate = max(chains.reduction_hours / _STEPS_PER_INCIDENT, crossing / _STEPS_PER_CROSSING)
    return min(monotone, accurate)


class Run:
    """The road from time 0, with every chain at rest. `density` and `now` say where it has got to."""

    def __init__(self, road: FloatRoad, chains: Chains, start: Array, step: float | None = None) -> None:
        self.now = 0.0
        self._step = step or longest_step(road, chains)
        self._steps_at_once = _WORK // (road.cells + _OVERHEAD_CELLS)
        self._steady = _STEADY * float(np.minimum(road.capacity, road.speed * road.jam).max())
        self._cells = _constants(road)
        self._padded_density = np.append(road.starting(start), 0.0)
        self._totals = np.zeros((2, road.cells))
        self._vehicle_hours = 0.0

        starts = np.cumsum([0, *map(len, chains.reductions)], dtype=np.int64)
        entries = [entry for reductions in chains.reductions for entry in reductions]
        cells = np.array([cell for cell, _ in entries], np.int64)
        self._reductions = (starts, cells, np.array([capacity for _, capacity in entries], float))
        reducing = [state for state in chains.rests if chains.reductions[state]]
        self._active = np.zeros(len(chains.rests) + 1, np.int64)
        self._active[: len(reducing) + 1] = [len(reducing), *reducing]

    @property
    def density(self) -> Array:
        return self._padded_density[:-1]

    @property
    def brief_hours(self) -> float:
        """A stretch that takes under a tenth of a second even without a leap, switches aside."""
        return self._step * self._steps_at_once

    def through(
        self, path: Path, marks: Array, budget: Budget | None, snapshots: bool = False
    ) -> Iterator[tuple[Events, Readings]]:
        """Follow a path to the last of the marks, in as many parts as its switches need."""
        while len(marks):
            switches, complete = path.until(marks[-1])
            events = switches.with_marks(marks[marks <= complete])
            marks = marks[marks > complete]
            if budget:
                budget.tick()
            if len(events.times):
                yield events, self.follow(events, budget, snapshots)

    def follow(self, events: Events, budget: Budget | None = None, snapshots: bool = False) -> Readings:
        """Advance to the last of the events, of which there is at least one.

        If the budget's time runs out, the run is left between two events and is of no further use.
        """
        count = len(events.times)
        waits = np.diff(events.times, prepend=self.now)
        vehicles, so_far = np.empty(count), np.empty(count)
        kept = np.empty((events.is_mark.sum() if snapshots else 0, 3, len(self.density)))
        road = (self._cells, self._step, self._steady, self._reductions)
        present = (self._active, self._padded_density, self._totals)
        countdown = (waits.copy(), events.ended, events.begun)
        readings, reached = (vehicles, so_far, kept), 0
        while True:
            reached = kernel.follow(*road, *present, countdown, readings, reached, self._steps_at_once)
            if reached == count:
                break
            if budget:
                budget.tick()
        vehicle_hours = np.diff(so_far, prepend=self._vehicle_hours)
        self.now, self._vehicle_hours = float(events.times[-1]), float(so_far[-1])
        return Readings(waits, vehicles, vehicle_hours, kept[:, 0], kept[:, 1], kept[:, 2])


def _constants(road: FloatRoad) -> Array:
    passed = road.ratio[:-1]
    rows = {
        kernel.LENGTH: road.length,
        kernel.PER_LENGTH: 1 / road.length,
        kernel.SPEED: road.speed,
        kernel.ROOM: np.append((road.wave * road.jam - road.inflow)[1:] / passed, _NO_LIMIT),
        kernel.ROOM_SLOPE: np.append(road.wave[1:] / passed, 0.0),
        kernel.ARRIVING: np.append(0.0, passed),
        kernel.INFLOW: road.inflow,
        kernel.CAPACITY: road.capacity,
        kernel.QUEUE_DENSITY: road.queue_density,
    }
    return np.array([rows[row] for row in range(len(rows))])
