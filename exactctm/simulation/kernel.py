"""The compiled integrator: the road's densities through a list of events.

A cell's *discharge* is all that leaves it, off-ramp included, and its *gain* is what enters less that.
While any discharge changes, the kernel takes *steps* of the second-order Runge-Kutta method that
preserves strong stability: `STAGES` Euler stages, averaged with the starting point. With stages no longer
than the shortest l / (v + w) it keeps densities in order and leaves no invariant box, as the model does.
While every discharge is constant the densities move in straight lines, and the kernel *leaps* to the next
kink, however far away that is.

`cells` has a row for each of the constants below and a column for each cell. `density` has a spare entry
at its end and `discharge` one at its start, so that no loop treats an end of the road apart.
"""

import numpy as np

from exactctm.simulation.arrays import Array, Indices
from exactctm.simulation.compiling import compiled

# Cell k discharges at most ROOM - ROOM_SLOPE * density[k + 1].
# ARRIVING is the share of the discharge of cell k - 1 that enters cell k.
LENGTH, PER_LENGTH, SPEED, ROOM, ROOM_SLOPE, ARRIVING, INFLOW, CAPACITY, QUEUE_DENSITY = range(9)
DENSITY_TOTAL, QUEUE_TOTAL = range(2)  # rows of `totals`: each cell's integral, and that of its queued part
STAGES = 4  # a step spans STAGES - 1 of them, so four cost a third more than Euler's method would
NO_STATE = -1
_STEPS_BETWEEN_LEAPS = 6  # looking for a leap costs about half a step


@compiled
def follow(
    cells: Array,
    step: float,
    steady: float,
    reductions: tuple[Indices, Indices, Array],
    active: Indices,
    density: Array,
    totals: Array,
    events: tuple[Array, Indices, Indices],
    readings: tuple[Array, Array, Array],
    first: int,
    work: int,
) -> int:
    """Follow the events from number `first` until they end, or about `work` steps are spent.

    Each event has the hours until it happens, which are counted down, the state that it ends and the state
    that it begins. `active` holds a count, then the present states that reduce a capacity. At each event,
    `readings` get the vehicles, their integral so far and, if there are rows for it, a snapshot of
    `density` and `totals`. A gain below `steady` counts as none. Returns the first event not yet reached.
    """
    waits, ended, begun = events
    vehicles, vehicle_hours, snapshots = readings
    size = cells.shape[1]
    capacity, discharge, scratch = np.empty(size), np.zeros(size + 1), np.empty((2, size))
    for event in range(first, len(waits)):
        _set_capacity(cells, reductions, active, capacity)
        left = waits[event]
        while left > 0:
            if work <= 0:
                waits[event] = left
                return event
            _set_discharge(cells, capacity, density, discharge)
            straight = _straight_hours(cells, capacity, density, discharge, steady, left)
            if straight >= min(step, left):
                _leap(cells, density, discharge, steady, straight, totals)
                left -= straight
                work -= 1
            else:
                left = _steps(cells, capacity, density, discharge, scratch, step, left, totals)
                work -= _STEPS_BETWEEN_LEAPS

        present, so_far = 0.0, 0.0
        for k in range(size):
            present += cells[LENGTH, k] * density[k]
            so_far += cells[LENGTH, k] * totals[DENSITY_TOTAL, k]
        vehicles[event], vehicle_hours[event] = present, so_far
        if begun[event] != NO_STATE:
            _switch(reductions[0], active, ended[event], begun[event])
        elif len(snapshots):
            for k in range(size):
                snapshots[ended[event], 0, k] = density[k]
                snapshots[ended[event], 1, k] = totals[DENSITY_TOTAL, k]
                snapshots[ended[event], 2, k] = totals[QUEUE_TOTAL, k]
    return len(waits)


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
def _set_capacity(
    cells: Array, reductions: tuple[Indices, Indices, Array], active: Indices, capacity: Array
) -> None:
    starts, reduced_cells, reduced_capacities = reductions
    for k in range(len(capacity)):
        capacity[k] = cells[CAPACITY, k]
    for place in range(1, active[0] + 1):
        state = active[place]
        for entry in range(starts[state], starts[state + 1]):
            k = reduced_cells[entry]
            capacity[k] = min(capacity[k], reduced_capacities[entry])


@compiled
def _set_discharge(cells: Array, capacity: Array, density: Array, discharge: Array) -> None:
    for k in range(len(capacity)):
        room = max(0.0, cells[ROOM, k] - cells[ROOM_SLOPE, k] * density[k + 1])
        discharge[k + 1] = min(cells[SPEED, k] * density[k], capacity[k], room)


@compiled
def _gain(cells: Array, discharge: Array, k: int) -> float:
    gain: float = cells[ARRIVING, k] * discharge[k] + cells[INFLOW, k] - discharge[k + 1]
    return gain


@compiled
def _steps(
    cells: Array,
    capacity: Array,
    density: Array,
    discharge: Array,
    scratch: Array,
    step: float,
    left: float,
    totals: Array,
) -> float:
    """Take a few steps, within the hours that are `left`. Returns the hours left after them."""
    size, before, summed = len(capacity), scratch[0], scratch[1]
    for _ in range(_STEPS_BETWEEN_LEAPS):
        hours = min(step, left)
        stage_hours = hours / (STAGES - 1)
        for k in range(size):
            before[k], summed[k] = density[k], 0.0
        for _ in range(STAGES):
            _set_discharge(cells, capacity, density, discharge)
            for k in range(size):
                summed[k] += density[k]
                density[k] += stage_hours * cells[PER_LENGTH, k] * _gain(cells, discharge, k)
        for k in range(size):
            density[k] += (before[k] - density[k]) / STAGES
            # The method's own mean of the stages, with which the integrals conserve vehicles exactly.
            middle = summed[k] / STAGES
            totals[DENSITY_TOTAL, k] += hours * middle
            totals[QUEUE_TOTAL, k] += hours * max(0.0, middle - cells[QUEUE_DENSITY, k])
        left -= hours
        if left <= 0:
            break
    return left


@compiled
def _straight_hours(
    cells: Array, capacity: Array, density: Array, discharge: Array, steady: float, most: float
) -> float:
    """For how long, up to `most`, every discharge stays as it is.

    A cell's density bears on two discharges: its own through free flow, and the one before it through room.
    """
    hours = most
    for k in range(len(capacity)):
        gain = _gain(cells, discharge, k)
        if abs(gain) <= steady:
            continue
        pace = abs(gain) * cells[PER_LENGTH, k]
        free = cells[SPEED, k] * density[k]
        if gain < 0:
            hours = min(hours, (free - discharge[k + 1]) / (cells[SPEED, k] * pace))
        elif free < min(capacity[k], cells[ROOM, k] - cells[ROOM_SLOPE, k] * density[k + 1]) + steady:
            hours = 0.0
        if k > 0:
            room = cells[ROOM, k - 1] - cells[ROOM_SLOPE, k - 1] * density[k]
            room_pace = cells[ROOM_SLOPE, k - 1] * pace
            if gain > 0 and discharge[k] > 0:
                hours = min(hours, (room - discharge[k]) / room_pace)
            elif gain < 0 and room < discharge[k] + steady and capacity[k - 1] > 0:
                hours = min(hours, -room / room_pace)  # a blocked cell stays so until there is room
        if hours <= 0:
            return 0.0
    return hours


@compiled
def _leap(cells: Array, density: Array, discharge: Array, steady: float, hours: float, totals: Array) -> None:
    for k in range(cells.shape[1]):
        gain = _gain(cells, discharge, k)
        change = hours * cells[PER_LENGTH, k] * gain if abs(gain) > steady else 0.0
        totals[DENSITY_TOTAL, k] += hours * (density[k] + change / 2)
        highest = density[k] + max(change, 0.0) - cells[QUEUE_DENSITY, k]
        if highest >= abs(change):
            totals[QUEUE_TOTAL, k] += hours * (highest - abs(change) / 2)
        elif highest > 0:  # queued for a part of the leap only
            totals[QUEUE_TOTAL, k] += hours * highest * highest / (2 * abs(change))
        density[k] += change
