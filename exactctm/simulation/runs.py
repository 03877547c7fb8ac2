"""A road in motion along a path: the kernel's arrays, and what is read from them at each event."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from exactctm.simulation.arrays import Array, FloatRoad
from exactctm.simulation.chains import Chains
from exactctm.simulation.kernel import layout
from exactctm.simulation.kernel.events import follow
from exactctm.simulation.paths import Events, Path

Tick = Callable[[], None]  # called often, and raises to end the work

_STEADY = 1e-8  # of the greatest flow: a smaller gain counts as none, so that a transient comes to an end
# Either keeps the bias of a mean delay under 0.2%, so the longer of the two time steps will do.
_STEPS_PER_INCIDENT = 64
_STEPS_PER_CROSSING = 8
_WORK = 20_000_000  # cells times time steps between ticks: under a tenth of a second
_OVERHEAD_CELLS = 16  # a time step's fixed cost, as a number of cells


def unhurried() -> None:
    """The tick of work that is done whatever the clock says."""


@dataclass(frozen=True)
class Snapshots:
    """The road at some marks. Each property goes by mark and then by cell.

    A total is the integral since the run began. `queue_total` is that of the density's queued part, and
    `discharged` counts the vehicles that have left the cell, by its off-ramp too.
    """

    states: Array

    @property
    def density(self) -> Array:
        return self.states[:, layout.DENSITY]

    @property
    def density_total(self) -> Array:
        return self.states[:, layout.DENSITY_TOTAL]

    @property
    def queue_total(self) -> Array:
        return self.states[:, layout.QUEUE_TOTAL]

    @property
    def discharged(self) -> Array:
        return self.states[:, layout.DISCHARGED]


@dataclass(frozen=True)
class Readings:
    """At each event: the hours since the one before, the vehicles, and their integral over those."""

    events: Events
    waits: Array
    vehicles: Array
    vehicle_hours: Array
    snapshots: Snapshots


def longest_step(road: FloatRoad, chains: Chains) -> float:
    """In hours. It keeps the method monotone, and resolves incidents that are short beside a cell."""
    crossing = float(road.crossing_hours.min())
    monotone = (layout.SUBSTEPS - 1) * crossing
    accurate = max(chains.reduction_hours / _STEPS_PER_INCIDENT, crossing / _STEPS_PER_CROSSING)
    return min(monotone, accurate)


def brief_hours(road: FloatRoad, chains: Chains) -> float:
    """A stretch that takes under a tenth of a second even without a leap, switches aside."""
    return longest_step(road, chains) * _steps_at_once(road)


def _steps_at_once(road: FloatRoad) -> int:
    return _WORK // (road.cells + _OVERHEAD_CELLS)


class Run:
    """The road from time 0, with every chain at rest. `now` and `switches` say how far it has got.

    If a tick raises, the run is left between two events and is of no further use.
    """

    def __init__(
        self, road: FloatRoad, chains: Chains, path: Path, start: Array, time_step: float | None = None
    ) -> None:
        self.road, self.now, self.switches = road, 0.0, 0
        self._path = path
        self._motion = _motion(road, chains, road.starting(start), time_step or longest_step(road, chains))
        self._reductions = _reductions(chains)
        self._slots = layout.Slots(
            np.zeros(1, np.int64), np.ones(1), road.inflow[None], road.ratio[None], road.capacity[None]
        )
        self._vehicle_hours = 0.0
        self._follow(Events(np.zeros(1), np.zeros(1, np.int64), np.full(1, layout.SLOT)), unhurried, False)

    @property
    def present(self) -> Snapshots:
        """The road at the last mark that it has reached."""
        return Snapshots(self._motion.state[None, :, :-1].copy())

    def snapshots(self, marks: Array, tick: Tick = unhurried) -> Snapshots:
        """Move on to each of the rising times."""
        parts = [readings.snapshots.states for readings in self.through(marks, tick, snapshots=True)]
        return Snapshots(parts[0] if len(parts) == 1 else np.concatenate(parts))

    def through(self, marks: Array, tick: Tick, snapshots: bool = False) -> Iterator[Readings]:
        """Move on to the last of the marks, in as many parts as the switches need."""
        while len(marks):
            switches, complete = self._path.until(marks[-1])
            events = switches.merged(Events.marking(marks[marks <= complete]))
            marks = marks[marks > complete]
            self.switches += len(switches.times)
            tick()
            if len(events.times):
                yield self._follow(events, tick, snapshots)

    def _follow(self, events: Events, tick: Tick, snapshots: bool) -> Readings:
        count = len(events.times)
        waits = np.diff(events.times, prepend=self.now)
        agenda = layout.Agenda(waits.copy(), events.ended, events.begun)
        kept = np.empty((events.is_mark.sum() if snapshots else 0, len(self._motion.state), self.road.cells))
        log = layout.Log(np.empty(count), np.empty(count), kept)
        road, reached = (self._motion, self._slots, self._reductions), 0
        while (reached := follow(*road, agenda, log, reached, _steps_at_once(self.road))) < count:
            tick()
        vehicle_hours = np.diff(log.vehicle_hours, prepend=self._vehicle_hours)
        self.now, self._vehicle_hours = float(events.times[-1]), float(log.vehicle_hours[-1])
        return Readings(events, waits, log.vehicles, vehicle_hours, Snapshots(kept))


def _motion(road: FloatRoad, chains: Chains, density: Array, time_step: float) -> layout.Motion:
    cells = np.zeros((layout.CELL_ROWS, road.cells))
    cells[layout.LENGTH], cells[layout.PER_LENGTH] = road.length, 1 / road.length
    cells[layout.SPEED], cells[layout.WAVE], cells[layout.JAM] = road.speed, road.wave, road.jam
    cells[layout.QUEUE_DENSITY] = road.queue_density
    cells[layout.ROOM] = layout.NO_LIMIT  # and so it stays in the last cell
    cells[layout.HELD] = road.length * density
    state = np.zeros((layout.STATE_ROWS, road.cells + 1))
    state[layout.DENSITY, :-1] = density

    reducing = [rest for rest in chains.rests if chains.reductions[rest]]
    active = np.zeros(len(chains.rests) + 1, np.int64)
    active[: len(reducing) + 1] = [len(reducing), *reducing]
    steady = _STEADY * float(np.minimum(road.capacity, road.speed * road.jam).max())
    discharge, scratch = np.zeros(road.cells + 1), np.empty((2, road.cells))
    return layout.Motion(time_step, steady, cells, state, discharge, scratch, active, np.zeros(1))


def _reductions(chains: Chains) -> layout.Reductions:
    starts = np.cumsum([0, *map(len, chains.reductions)], dtype=np.int64)
    entries = [entry for reductions in chains.reductions for entry in reductions]
    cells = np.array([cell for cell, _ in entries], np.int64)
    return layout.Reductions(starts, cells, np.array([capacity for _, capacity in entries], float))
