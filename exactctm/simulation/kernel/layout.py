"""The arrays on which the compiled loops work.

A cell's *discharge* is all that leaves it, off-ramp included, and its *gain* is what enters less that.
An *event* is a switch of one chain from a state to another, a *mark*, at which the road is only read, or the
start of a *slot*, a part of the day within which the timetable stays the same.
"""

from typing import NamedTuple

from exactctm.simulation.arrays import Array, Indices

# The rows of `Motion.cells`, which has a column for each cell. The first six never change.
# Cell k discharges at most ROOM - ROOM_SLOPE * density[k + 1].
# ARRIVING is the share of the discharge of cell k - 1 that enters cell k.
# SCHEDULED is the capacity while no state reduces it, and CAPACITY the one in force.
# HELD is the vehicles that the cell had when DISCHARGED was last brought up to date.
LENGTH, PER_LENGTH, SPEED, WAVE, JAM, QUEUE_DENSITY = range(6)
ROOM, ROOM_SLOPE, ARRIVING, INFLOW, SCHEDULED, CAPACITY, HELD = range(6, 13)
CELL_ROWS = 13

# The rows of `Motion.state`, which has a spare column at its end, so that no loop treats the last cell apart.
# The totals are integrals since the run began: of the density, of its queued part and of the discharge.
DENSITY, DENSITY_TOTAL, QUEUE_TOTAL, DISCHARGED = range(4)
STATE_ROWS = 4

MARK, SLOT = -1, -2  # what these events have in place of a state that they begin
SUBSTEPS = 4  # a time step spans SUBSTEPS - 1 of them, so four cost a third more than Euler's method would
NO_LIMIT = 1e300  # compiled code may not meet an infinity


class Slots(NamedTuple):
    """Each slot's `period` and the `factor` on its inflows; and the tables, by period and then by cell."""

    period: Indices
    factor: Array
    inflow: Array
    ratio: Array
    capacity: Array


class Reductions(NamedTuple):
    """The entries from `starts[state]` to `starts[state + 1]` each leave a cell a capacity."""

    starts: Indices
    cells: Indices
    capacities: Array


class Motion(NamedTuple):
    """A road as it moves. A gain below `steady` counts as none.

    `discharge` has a spare entry at its start. `active` holds a count, then the present states that have
    reductions. `uncounted` holds the hours since DISCHARGED was brought up to date.
    """

    time_step: float
    steady: float
    cells: Array
    state: Array
    discharge: Array
    scratch: Array
    active: Indices
    uncounted: Array


class Agenda(NamedTuple):
    """For each event: the hours since the one before, which are counted down, and the states that it ends
    and begins. A mark or a slot has its own number in place of the state ended."""

    waits: Array
    ended: Indices
    begun: Indices


class Log(NamedTuple):
    """At each event, the vehicles and their integral so far. At each mark, if there is room, the state."""

    vehicles: Array
    vehicle_hours: Array
    snapshots: Array
