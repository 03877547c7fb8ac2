"""Ramp meters. What a meter admits is its cell's inflow, and changes only at a *kink* or an *update*.

At a kink the ramp's queue empties or reaches its storage. At an update the feedback law sets a new rate.
Between them the queue moves in a straight line, whatever the road does.
"""

from exactctm.simulation.compiling import compiled
from exactctm.simulation.floats import Array
from exactctm.simulation.kernel import layout as at
from exactctm.simulation.kernel.cells import gain_of, set_room
from exactctm.simulation.kernel.layout import Meters

_INSTANT = 1e-7  # hours: above the rounding of the clock in any run, and far below a meter's period
_NO_VEHICLE = 1e-9  # a queue this near to a kink has reached it


@compiled
def admit(meters: Meters, cells: Array, state: Array) -> tuple[float, float]:
    """Set the inflows of the metered cells. Returns the hours until the next kink, and the next update."""
    kink, update = at.NO_LIMIT, at.NO_LIMIT
    for meter, k in enumerate(meters.cell):
        if state[at.COUNTDOWN, k] <= _INSTANT:
            state[at.RATE, k] = _next_rate(meters, meter, state)
            state[at.COUNTDOWN, k] += meters.period[meter]
        update = min(update, state[at.COUNTDOWN, k])

        queue, demand, storage = state[at.RAMP_QUEUE, k], cells[at.DEMAND, k], meters.storage[meter]
        admitted = min(state[at.RATE, k], cells[at.MODE_RATE, k])
        if queue >= storage - _NO_VEHICLE:
            admitted = max(admitted, min(demand, meters.greatest[meter]))
        elif admitted < demand and storage < at.NO_LIMIT:
            kink = min(kink, (storage - queue) / (demand - admitted))
        if queue <= _NO_VEHICLE:
            admitted = min(admitted, demand)
        elif admitted > demand:
            kink = min(kink, queue / (admitted - demand))
        if admitted != cells[at.INFLOW, k]:
            cells[at.INFLOW, k] = admitted
            set_room(cells, k)
    return kink, update


@compiled
def _next_rate(meters: Meters, meter: int, state: Array) -> float:
    """ALINEA."""
    k = meters.cell[meter]
    rate: float = state[at.RATE, k] + meters.gain[meter] * (meters.target[meter] - state[at.DENSITY, k])
    rate = min(max(rate, meters.least[meter]), meters.greatest[meter])
    return rate


@compiled
def are_idle(meters: Meters, cells: Array, state: Array, discharge: Array, steady: float) -> bool:
    """Whether no update would change a rate while the discharges stay as they are."""
    for meter, k in enumerate(meters.cell):
        if meters.gain[meter] == 0:
            continue
        if abs(gain_of(cells, discharge, k)) > steady:
            return False
        if abs(_next_rate(meters, meter, state) - state[at.RATE, k]) > steady:
            return False
    return True


@compiled
def pass_time(meters: Meters, cells: Array, state: Array, hours: float) -> None:
    """The hours hold no kink, and no update but idle ones."""
    for meter, k in enumerate(meters.cell):
        growth = (cells[at.DEMAND, k] - cells[at.INFLOW, k]) * hours
        state[at.RAMP_TOTAL, k] += hours * (state[at.RAMP_QUEUE, k] + growth / 2)
        state[at.RAMP_QUEUE, k] = max(0.0, state[at.RAMP_QUEUE, k] + growth)
        cells[at.HELD, k] -= growth
        state[at.COUNTDOWN, k] -= hours
        if state[at.COUNTDOWN, k] < -_INSTANT:
            state[at.COUNTDOWN, k] %= meters.period[meter]
