"""A road in motion along a path: the kernel's arrays, and what is read from them at each event."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from exactctm.simulation.arrays import FloatRoad
from exactctm.simulation.chains import Chains
from exactctm.simulation.floats import Array, Flags, Indices
from exactctm.simulation.kernel import layout
from exactctm.simulation.kernel.events import follow
from exactctm.simulation.paths import Calendar, Calls, Events, Path
from exactctm.simulation.steering import Control

Tick = Callable[[], None]  # called often, and raises to end the work

NO_DELAY = 1e-3  # vehicles, or vehicle-hours in a day: less is rounding, and the cut-off below
_STEADY = 1e-8  # of the greatest flow: a smaller gain counts as none, so that a transient comes to an end
# Either keeps the bias of a mean delay under 0.2%, so the longer of the two time steps will do.
_STEPS_PER_INCIDENT = 64
_STEPS_PER_CROSSING = 8
_WORK = 20_000_000  # cells times time steps between ticks: under a tenth of a second
_LONGEST_CHANGE = 1.0  # hours: a day or a meter is resolved as finely as incidents of this length
_OVERHEAD_CELLS = 16  # a time step's fixed cost, as a number of cells
_NO_CEILING = np.zeros(0)
_NONE_KNOWN = layout.KnownSlots(np.zeros(0), np.zeros((0, 0, 0)), np.zeros((0, 0, 0)), np.zeros((0, 0)), 0.0)


def unhurried() -> None:
    """The tick of work that is done whatever the clock says."""


@dataclass(frozen=True)
class Snapshots:
    """The road at some marks. Each property goes by mark and then by cell.

    A total is the integral since the run began. `queue_total` is that of the density's queued part, and
    `discharged` counts the vehicles that have left the cell, by its off-ramp too. `ramp_queue` is the queue
    at the cell's meter, which `vehicles`, `vehicle_hours` and `delay_total` include.
    """

    road: FloatRoad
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

    @property
    def ramp_queue(self) -> Array:
        return self.states[:, layout.RAMP_QUEUE] if self.road.metered else self._zeros

    @property
    def ramp_total(self) -> Array:
        return self.states[:, layout.RAMP_TOTAL] if self.road.metered else self._zeros

    @property
    def _zeros(self) -> Array:
        """They take no memory, and cannot be written."""
        return np.broadcast_to(0.0, self.density.shape)

    @property
    def vehicles(self) -> Array:
        return self.density * self.road.length + self.ramp_queue

    @property
    def vehicle_hours(self) -> Array:
        return self.density_total * self.road.length + self.ramp_total

    @property
    def delay_total(self) -> Array:
        """The vehicle-hours, less the vehicle-distance over the free-flow speed."""
        return self.vehicle_hours - self.discharged * (self.road.length / self.road.speed)


@dataclass(frozen=True)
class Readings:
    """At each event: the hours since the one before, the vehicles, and the delay since the run began.

    On a daily road, `delay_total` is up to date at marks and slots only. `calm` goes by mark.
    """

    events: Events
    waits: Array
    vehicles: Array
    delay_total: Array
    snapshots: Snapshots
    calm: Flags


def longest_time_step(road: FloatRoad, chains: Chains) -> float:
    """In hours. It keeps the method monotone, and resolves incidents that are short beside a cell."""
    crossing = float(road.crossing_hours.min())
    monotone = (layout.SUBSTEPS - 1) * crossing
    change = min(chains.reduction_hours, _LONGEST_CHANGE if road.daily or road.metered else math.inf)
    accurate = max(change / _STEPS_PER_INCIDENT, crossing / _STEPS_PER_CROSSING)
    return min(monotone, accurate)


def brief_hours(road: FloatRoad, chains: Chains) -> float:
    """A stretch that takes under a tenth of a second even without a leap, switches aside."""
    return longest_time_step(road, chains) * _steps_at_once(road)


def _steps_at_once(road: FloatRoad) -> int:
    return _WORK // (road.cells + _OVERHEAD_CELLS)


class Run:
    """The road from time 0, with every chain at rest. `now` and `switches` say how far it has got.

    If a tick raises, the run is left between two events and is of no further use.
    """

    def __init__(
        self,
        road: FloatRoad,
        chains: Chains,
        path: Path,
        start: Array,
        calendar: Calendar | None = None,
        time_step: float | None = None,
        known: layout.KnownSlots | None = None,
        control: Control | None = None,
    ) -> None:
        """`start` has the densities. A daily road needs a `calendar`, and may skip `known` slots.

        With a `control`, the road is the one that `steered_by` gave with it.
        """
        self.road, self.now, self.switches = road, 0.0, 0
        self._path, self._calendar = path, calendar if road.daily else None
        self._calls = Calls(control, chains) if control else None
        self._timed = [source for source in (self._calendar, self._calls) if source]
        self._motion = _motion(
            road, chains, road.starting(start), time_step or longest_time_step(road, chains)
        )
        self._rules = layout.Rules(
            _slots(road), known or _NONE_KNOWN, _reductions(road, chains), road.metering.meters
        )
        self._follow(Events(np.zeros(1), np.zeros(1, np.int64), np.full(1, layout.SLOT)), unhurried, 0)

    def resume(self, moment: Snapshots) -> None:
        """Start where another run was, meters included, but with totals of zero."""
        state, cells = self._motion.state, self._motion.cells
        state[:, :-1] = moment.states[-1]
        state[layout.FIRST_TOTAL : layout.LAST_TOTAL + 1] = 0
        cells[layout.HELD] = self.road.length * moment.density[-1]

    @property
    def present(self) -> Snapshots:
        """The road at the last mark that it has reached."""
        return Snapshots(self.road, self._motion.state[None, :, :-1].copy())

    def snapshots(self, marks: Array, tick: Tick = unhurried, totals: bool = True) -> Snapshots:
        """Move on to each of the rising times. Without `totals`, the snapshots may lack them."""
        rows = len(self._motion.state) if totals or self.road.metered else 1
        parts = [readings.snapshots.states for readings in self.through(marks, tick, rows)]
        return Snapshots(self.road, parts[0] if len(parts) == 1 else np.concatenate(parts))

    def through(
        self, marks: Array, tick: Tick, rows: int = 0, ceiling: Array = _NO_CEILING
    ) -> Iterator[Readings]:
        """Move on to the last of the marks, in as many parts as the events need.

        The snapshots have that many rows of the kernel's state. With a `ceiling`, which `kernel.skipping`
        explains, nothing is read at the marks within a calm stretch.
        """
        while len(marks):
            end = min([marks[-1], *(self.now + source.hours_at_once for source in self._timed)])
            switches, complete = self._path.until(end)
            timed = [source.until(complete) for source in self._timed]
            events = switches.merged(Events.marking(marks[marks <= complete]), *timed)
            marks = marks[marks > complete]
            self.switches += len(switches.times)
            tick()
            if len(events.times):
                yield self._follow(events, tick, rows, ceiling)

    def _follow(self, events: Events, tick: Tick, rows: int, ceiling: Array = _NO_CEILING) -> Readings:
        road, count = self.road, len(events.times)
        waits = np.diff(events.times, prepend=self.now)
        agenda = layout.Agenda(waits.copy(), events.ended, events.begun)
        kept = np.empty((events.is_mark.sum(), rows, road.cells))
        vehicles, vehicle_hours, free_hours = np.zeros((3, count))
        log = layout.Log(vehicles, vehicle_hours, free_hours, kept, ceiling, np.zeros(len(kept), np.bool_))
        reached, work = 0, _steps_at_once(road)
        while reached < count:
            first, reached = reached, follow(self._motion, self._rules, agenda, log, reached, work)
            if self._calls and reached > first:
                self._steer(self._calls, events.begun[first:reached], float(events.times[reached - 1]))
            if reached < count:
                tick()
        self.now = float(events.times[-1])
        # With constant demand, the vehicles of free flow give the same long-run mean, and hold at any moment.
        delay_total = vehicle_hours - (free_hours if road.daily else road.free_vehicles * events.times)
        return Readings(events, waits, vehicles, delay_total, Snapshots(road, kept), log.calm)

    def _steer(self, calls: Calls, begun: Indices, time: float) -> None:
        """The run has just passed events that began these. If the last is a call, take the new rates."""
        calls.note(begun)
        if begun[-1] == layout.CALL:
            state = self._motion.state[:, :-1]
            densities = self.road.counted(state[None, layout.DENSITY].copy())[0]
            state[layout.RATE] = calls.rates(time, densities, state[layout.RAMP_QUEUE].copy())


def _motion(road: FloatRoad, chains: Chains, density: Array, time_step: float) -> layout.Motion:
    cells = np.zeros((layout.CELL_ROWS, road.cells))
    cells[layout.LENGTH], cells[layout.PER_LENGTH] = road.length, 1 / road.length
    cells[layout.SPEED], cells[layout.WAVE], cells[layout.JAM] = road.speed, road.wave, road.jam
    cells[layout.QUEUE_DENSITY], cells[layout.FREE_HOURS] = road.queue_density, road.length / road.speed
    cells[layout.ROOM] = layout.NO_LIMIT  # and so it stays in the last cell
    cells[layout.HELD] = road.length * density
    state = np.zeros((layout.METERED_STATE_ROWS if road.metered else layout.STATE_ROWS, road.cells + 1))
    state[layout.DENSITY, :-1] = density
    if road.metered:
        meters = road.metering.meters
        state[layout.RATE, meters.cell], state[layout.COUNTDOWN, meters.cell] = meters.greatest, meters.period

    reducing = [rest for rest in chains.rests if _entries(road, chains, rest)]
    active = np.zeros(len(chains.rests) + 1, np.int64)
    active[: len(reducing) + 1] = [len(reducing), *reducing]
    steady = _STEADY * float(np.minimum(road.capacity, road.speed * road.jam).max())
    discharge, scratch = np.zeros(road.cells + 1), np.empty((2, road.cells))
    return layout.Motion(time_step, steady, cells, state, discharge, scratch, active, np.zeros(1))


def _slots(road: FloatRoad) -> layout.Slots:
    table = road.timetable
    periods = np.tile(table.slot_periods, len(table.factors))
    factors = np.repeat(table.factors, len(table.slot_periods))
    return layout.Slots(periods, factors, table.inflow, table.ratio, table.capacity)


def _entries(road: FloatRoad, chains: Chains, state: int) -> list[tuple[int, int, float]]:
    """What the state holds down, as (row, cell, value)."""
    capacities = [(layout.CAPACITY, k, capacity) for k, capacity in chains.reductions[state]]
    slowed = road.metering.slowed.get(chains.names[state], ())
    return capacities + [(layout.MODE_RATE, k, rate) for k, rate in slowed]


def _reductions(road: FloatRoad, chains: Chains) -> layout.Reductions:
    by_state = [_entries(road, chains, state) for state in range(len(chains.names))]
    starts = np.cumsum([0, *map(len, by_state)], dtype=np.int64)
    entries = [entry for own in by_state for entry in own]
    rows, cells, values = np.array(entries, float).reshape(-1, 3).T.copy()
    return layout.Reductions(starts, rows.astype(np.int64), cells.astype(np.int64), values)
