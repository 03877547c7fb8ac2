"""The flow law, and the integrator that moves the densities while nothing else changes.

While any discharge changes, it takes *time steps* of the second-order Runge-Kutta method that preserves
strong stability: `SUBSTEPS` Euler substeps, averaged with the starting point. With substeps no longer than
the shortest l / (v + w) it keeps densities in order and leaves no invariant box, as the model does. While
every discharge is constant the densities move in straight lines, and it *leaps* to the next kink, however far
away that is.
"""

from exactctm.simulation.compiling import compiled
from exactctm.simulation.floats import Array
from exactctm.simulation.kernel.layout import (
    ARRIVING,
    CAPACITY,
    DENSITY,
    DENSITY_TOTAL,
    INFLOW,
    JAM,
    NO_LIMIT,
    PER_LENGTH,
    QUEUE_DENSITY,
    QUEUE_TOTAL,
    ROOM,
    ROOM_SLOPE,
    SPEED,
    SUBSTEPS,
    WAVE,
)

STEPS_BETWEEN_LEAPS = 6  # looking for a leap costs about half a time step


@compiled
def set_room(cells: Array, k: int) -> None:
    """How the room in cell k limits the discharge of the cell before it, unless all of that exits."""
    passed = cells[ARRIVING, k]
    if passed > 0:
        cells[ROOM, k - 1] = (cells[WAVE, k] * cells[JAM, k] - cells[INFLOW, k]) / passed
        cells[ROOM_SLOPE, k - 1] = cells[WAVE, k] / passed
    else:
        cells[ROOM, k - 1], cells[ROOM_SLOPE, k - 1] = NO_LIMIT, 0.0


@compiled
def set_discharge(cells: Array, state: Array, discharge: Array) -> None:
    for k in range(cells.shape[1]):
        room = max(0.0, cells[ROOM, k] - cells[ROOM_SLOPE, k] * state[DENSITY, k + 1])
        discharge[k + 1] = min(cells[SPEED, k] * state[DENSITY, k], cells[CAPACITY, k], room)


@compiled
def gain_of(cells: Array, discharge: Array, k: int) -> float:
    gain: float = cells[ARRIVING, k] * discharge[k] + cells[INFLOW, k] - discharge[k + 1]
    return gain


@compiled
def take_steps(
    cells: Array, state: Array, discharge: Array, scratch: Array, time_step: float, left: float
) -> float:
    """Take a few time steps, within the hours that are `left`. Returns the hours left after them."""
    size, density, before, summed = cells.shape[1], state[DENSITY], scratch[0], scratch[1]
    for _ in range(STEPS_BETWEEN_LEAPS):
        hours = min(time_step, left)
        substep = hours / (SUBSTEPS - 1)
        for k in range(size):
            before[k], summed[k] = density[k], 0.0
        for _ in range(SUBSTEPS):
            set_discharge(cells, state, discharge)
            for k in range(size):
                summed[k] += density[k]
                density[k] += substep * cells[PER_LENGTH, k] * gain_of(cells, discharge, k)
        for k in range(size):
            density[k] += (before[k] - density[k]) / SUBSTEPS
            # The method's own mean of the substeps, with which the integrals conserve vehicles exactly.
            middle = summed[k] / SUBSTEPS
            state[DENSITY_TOTAL, k] += hours * middle
            state[QUEUE_TOTAL, k] += hours * max(0.0, middle - cells[QUEUE_DENSITY, k])
        left -= hours
        if left <= 0:
            break
    return left


@compiled
def straight_hours(cells: Array, state: Array, discharge: Array, steady: float, most: float) -> float:
    """For how long, up to `most`, every discharge stays as it is.

    A cell's density bears on two discharges: its own through free flow, and the one before it through room.
    """
    hours, density, capacity = most, state[DENSITY], cells[CAPACITY]
    for k in range(len(capacity)):
        gain = gain_of(cells, discharge, k)
        if abs(gain) <= steady:
            continue
        pace = abs(gain) * cells[PER_LENGTH, k]
        free = cells[SPEED, k] * density[k]
        if gain < 0:
            hours = min(hours, (free - discharge[k + 1]) / (cells[SPEED, k] * pace))
        elif free < min(capacity[k], cells[ROOM, k] - cells[ROOM_SLOPE, k] * density[k + 1]) + steady:
            hours = 0.0
        if cells[ARRIVING, k] > 0:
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
def leap(cells: Array, state: Array, discharge: Array, steady: float, hours: float) -> None:
    density = state[DENSITY]
    for k in range(cells.shape[1]):
        gain = gain_of(cells, discharge, k)
        change = hours * cells[PER_LENGTH, k] * gain if abs(gain) > steady else 0.0
        state[DENSITY_TOTAL, k] += hours * (density[k] + change / 2)
        highest = density[k] + max(change, 0.0) - cells[QUEUE_DENSITY, k]
        if highest >= abs(change):
            state[QUEUE_TOTAL, k] += hours * (highest - abs(change) / 2)
        elif highest > 0:  # queued for a part of the leap only
            state[QUEUE_TOTAL, k] += hours * highest * highest / (2 * abs(change))
        density[k] += change
