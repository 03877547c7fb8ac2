"""Following a road through a list of events."""

from exactctm.simulation.compiling import compiled
from exactctm.simulation.floats import Indices
from exactctm.simulation.kernel import layout as at
from exactctm.simulation.kernel.cells import (
    STEPS_BETWEEN_LEAPS,
    leap,
    set_discharge,
    set_room,
    straight_hours,
    take_steps,
)
from exactctm.simulation.kernel.layout import Agenda, Log, Meters, Motion, Reductions, Rules, Slots
from exactctm.simulation.kernel.ramps import admit, are_idle, pass_time
from exactctm.simulation.kernel.skipping import is_calm, pass_over, skip_slot


@compiled
def follow(motion: Motion, rules: Rules, agenda: Agenda, log: Log, first: int, work: int) -> int:
    """Follow the events from number `first` until they end, one is a call, or `work` time steps are spent.

    Returns the first event not yet reached.
    """
    waits, ended, begun = agenda
    slots, known, reductions, meters = rules
    for event in range(first, len(waits)):
        may_be_calm = len(log.ceiling) > 0 and begun[event] == at.MARK
        if may_be_calm and pass_over(reductions, agenda, log, event):
            continue
        if waits[event] > 0:
            _reduce(motion, reductions, meters)
            left, work = _advance(motion, meters, waits[event], work)
            motion.uncounted[0] += waits[event] - left
            waits[event] = left
            if left > 0:
                return event
        if begun[event] < 0:
            _count_discharge(motion)
        _read(motion, meters, log, event)
        if begun[event] == at.SLOT:
            _begin_slot(motion, slots, ended[event])
            if len(known.hours):
                skip_slot(motion, known, reductions, agenda, event)
        elif begun[event] == at.CALL:
            return event + 1
        elif begun[event] != at.MARK:
            reduces = reductions.starts[begun[event]] < reductions.starts[begun[event] + 1]
            switch(motion.active, ended[event], begun[event], reduces)
        else:
            _take_snapshot(motion, log, ended[event])
            log.calm[ended[event]] = may_be_calm and is_calm(motion, reductions, log.ceiling, agenda, event)
    return len(waits)


@compiled
def _advance(motion: Motion, meters: Meters, left: float, work: int) -> tuple[float, int]:
    """Move on until no hours or no work are left. Returns what is left of both."""
    cells, state, discharge = motion.cells, motion.state, motion.discharge
    while left > 0 and work > 0:
        kink, update = admit(meters, cells, state)
        set_discharge(cells, state, discharge)
        unchanged = min(left, kink, update)
        farthest = min(left, kink) if are_idle(meters, cells, state, discharge, motion.steady) else unchanged
        hours = straight_hours(cells, state, discharge, motion.steady, farthest)
        if hours >= min(motion.time_step, unchanged):
            leap(cells, state, discharge, motion.steady, hours)
            work -= 1
        else:
            rest = take_steps(cells, state, discharge, motion.scratch, motion.time_step, unchanged)
            hours = unchanged - rest
            work -= STEPS_BETWEEN_LEAPS
        pass_time(meters, cells, state, hours)
        left -= hours
    return left, work


@compiled
def _count_discharge(motion: Motion) -> None:
    """What entered a cell and is no longer in it has left it. The time steps are spared this sum."""
    cells, state, hours = motion.cells, motion.state, motion.uncounted[0]
    discharged = 0.0
    for k in range(cells.shape[1]):
        held = cells[at.LENGTH, k] * state[at.DENSITY, k]
        own = cells[at.DEMAND, k] * hours + (cells[at.HELD, k] - held)
        discharged = cells[at.ARRIVING, k] * discharged + own
        state[at.DISCHARGED, k] += discharged
        cells[at.HELD, k] = held
    motion.uncounted[0] = 0.0


@compiled
def _read(motion: Motion, meters: Meters, log: Log, event: int) -> None:
    cells, state = motion.cells, motion.state
    vehicles, vehicle_hours, free_hours = 0.0, 0.0, 0.0
    for k in range(cells.shape[1]):
        vehicles += cells[at.LENGTH, k] * state[at.DENSITY, k]
        vehicle_hours += cells[at.LENGTH, k] * state[at.DENSITY_TOTAL, k]
        free_hours += cells[at.FREE_HOURS, k] * state[at.DISCHARGED, k]
    for k in meters.cell:
        vehicles += state[at.RAMP_QUEUE, k]
        vehicle_hours += state[at.RAMP_TOTAL, k]
    log.vehicles[event], log.vehicle_hours[event], log.free_hours[event] = vehicles, vehicle_hours, free_hours


@compiled
def _take_snapshot(motion: Motion, log: Log, mark: int) -> None:
    for row in range(log.snapshots.shape[1]):
        for k in range(log.snapshots.shape[2]):
            log.snapshots[mark, row, k] = motion.state[row, k]


@compiled
def _begin_slot(motion: Motion, slots: Slots, slot: int) -> None:
    cells, period = motion.cells, slots.period[slot]
    size = cells.shape[1]
    for k in range(size):
        cells[at.DEMAND, k] = cells[at.INFLOW, k] = slots.factor[slot] * slots.inflow[period, k]
        cells[at.SCHEDULED, k] = slots.capacity[period, k]
    for k in range(size - 1):
        cells[at.ARRIVING, k + 1] = slots.ratio[period, k]
    for k in range(size - 1):
        set_room(cells, k + 1)


@compiled
def switch(active: Indices, ended: int, begun: int, is_listed: bool) -> None:
    """Update a count and a list of present states. The one begun enters it only if it `is_listed`."""
    for place in range(1, active[0] + 1):
        if active[place] == ended:
            active[place] = active[active[0]]
            active[0] -= 1
            break
    if is_listed:
        active[0] += 1
        active[active[0]] = begun


@compiled
def _reduce(motion: Motion, reductions: Reductions, meters: Meters) -> None:
    cells, active = motion.cells, motion.active
    for k in range(cells.shape[1]):
        cells[at.CAPACITY, k] = cells[at.SCHEDULED, k]
    for k in meters.cell:
        cells[at.MODE_RATE, k] = at.NO_LIMIT
    for place in range(1, active[0] + 1):
        state = active[place]
        for entry in range(reductions.starts[state], reductions.starts[state + 1]):
            row, k = reductions.rows[entry], reductions.cells[entry]
            cells[row, k] = min(cells[row, k], reductions.values[entry])
