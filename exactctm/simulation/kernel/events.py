"""Following a road through a list of events."""

from exactctm.simulation.arrays import Indices
from exactctm.simulation.compiling import compiled
from exactctm.simulation.kernel import layout as at
from exactctm.simulation.kernel.cells import (
    STEPS_BETWEEN_LEAPS,
    leap,
    set_discharge,
    set_room,
    straight_hours,
    take_steps,
)
from exactctm.simulation.kernel.layout import Agenda, Log, Motion, Reductions, Slots


@compiled
def follow(
    motion: Motion, slots: Slots, reductions: Reductions, agenda: Agenda, log: Log, first: int, work: int
) -> int:
    """Follow the events from number `first` until they end, or about `work` time steps are spent.

    Returns the first event not yet reached.
    """
    waits, ended, begun = agenda
    for event in range(first, len(waits)):
        if waits[event] > 0:
            _set_capacity(motion, reductions)
            left, work = _advance(motion, waits[event], work)
            motion.uncounted[0] += waits[event] - left
            waits[event] = left
            if left > 0:
                return event
        if begun[event] < 0:
            _count_discharge(motion)
        _read(motion, log, event)
        if begun[event] == at.SLOT:
            _begin_slot(motion, slots, ended[event])
        elif begun[event] != at.MARK:
            _switch(reductions.starts, motion.active, ended[event], begun[event])
        elif len(log.snapshots):
            _take_snapshot(motion, log, ended[event])
    return len(waits)


@compiled
def _advance(motion: Motion, left: float, work: int) -> tuple[float, int]:
    """Move on until no hours or no work are left. Returns what is left of both."""
    cells, state, discharge = motion.cells, motion.state, motion.discharge
    while left > 0 and work > 0:
        set_discharge(cells, state, discharge)
        straight = straight_hours(cells, state, discharge, motion.steady, left)
        if straight >= min(motion.time_step, left):
            leap(cells, state, discharge, motion.steady, straight)
            left -= straight
            work -= 1
        else:
            left = take_steps(cells, state, discharge, motion.scratch, motion.time_step, left)
            work -= STEPS_BETWEEN_LEAPS
    return left, work


@compiled
def _count_discharge(motion: Motion) -> None:
    """What entered a cell and is no longer in it has left it. The time steps are spared this sum."""
    cells, state, hours = motion.cells, motion.state, motion.uncounted[0]
    discharged = 0.0
    for k in range(cells.shape[1]):
        held = cells[at.LENGTH, k] * state[at.DENSITY, k]
        own = cells[at.INFLOW, k] * hours + (cells[at.HELD, k] - held)
        discharged = cells[at.ARRIVING, k] * discharged + own
        state[at.DISCHARGED, k] += discharged
        cells[at.HELD, k] = held
    motion.uncounted[0] = 0.0


@compiled
def _read(motion: Motion, log: Log, event: int) -> None:
    cells, state = motion.cells, motion.state
    vehicles, vehicle_hours = 0.0, 0.0
    for k in range(cells.shape[1]):
        vehicles += cells[at.LENGTH, k] * state[at.DENSITY, k]
        vehicle_hours += cells[at.LENGTH, k] * state[at.DENSITY_TOTAL, k]
    log.vehicles[event], log.vehicle_hours[event] = vehicles, vehicle_hours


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
        cells[at.INFLOW, k] = slots.factor[slot] * slots.inflow[period, k]
        cells[at.SCHEDULED, k] = slots.capacity[period, k]
    for k in range(size - 1):
        cells[at.ARRIVING, k + 1] = slots.ratio[period, k]
    for k in range(size - 1):
        set_room(cells, k + 1)


@compiled
def _switch(starts: Indices, active: Indices, ended: int, begun: int) -> None:
    for place in range(1, active[0] + 1):
        if active[place] == ended:
            active[place] = active[active[0]]
            active[0] -= 1
            break
    if starts[begun] < starts[begun + 1]:
        active[0] += 1
        active[active[0]] = begun


@compiled
def _set_capacity(motion: Motion, reductions: Reductions) -> None:
    cells, active = motion.cells, motion.active
    for k in range(cells.shape[1]):
        cells[at.CAPACITY, k] = cells[at.SCHEDULED, k]
    for place in range(1, active[0] + 1):
        state = active[place]
        for entry in range(reductions.starts[state], reductions.starts[state + 1]):
            k = reductions.cells[entry]
            cells[at.CAPACITY, k] = min(cells[at.CAPACITY, k], reductions.capacities[entry])
