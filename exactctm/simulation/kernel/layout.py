"""The arrays on which the compiled loops work.

A cell's *discharge* is all that leaves it, off-ramp included, and its *gain* is what enters less that.
An *event* is a switch of one chain from a state to another, a *mark*, at which the road is only read, the
start of a *slot*, a part of the day within which the timetable stays the same, or a *call* to a controller.
"""

from typing import NamedTuple

from exactctm.simulation.floats import Array, Flags, Indices

# The rows of `Motion.cells`, which has a column for each cell. The first seven never change.
# Cell k discharges at most ROOM - ROOM_SLOPE * density[k + 1].
# ARRIVING is the share of the discharge of cell k - 1 that enters cell k.
# DEMAND is what comes to the cell's ramp, and INFLOW what its meter admits of that.
# SCHEDULED is the capacity while no state reduces it, and CAPACITY the one in force.
# MODE_RATE is the most that the present states let a meter admit.
# HELD is the vehicles that the cell had when DISCHARGED was last brought up to date,
# less those that its meter has held back since.
LENGTH, PER_LENGTH, SPEED, WAVE, JAM, QUEUE_DENSITY, FREE_HOURS = range(7)
ROOM, ROOM_SLOPE, ARRIVING, DEMAND, INFLOW, SCHEDULED, CAPACITY, MODE_RATE, HELD = range(7, 16)
CELL_ROWS = 16

# The rows of `Motion.state`, which has a spare column at its end, so that no loop treats the last cell apart.
# The totals are integrals since the run began: of the density, of its queued part and of the discharge.
DENSITY, DENSITY_TOTAL, QUEUE_TOTAL, DISCHARGED = range(4)
# A metered road also has the integral of each ramp's queue, that queue, the rate, and its countdown.
RAMP_TOTAL, RAMP_QUEUE, RATE, COUNTDOWN = range(4, 8)
FIRST_TOTAL, LAST_TOTAL = DENSITY_TOTAL, RAMP_TOTAL
STATE_ROWS, METERED_STATE_ROWS = 4, 8

MARK, SLOT, CALL = -1, -2, -3  # what these events have in place of a state that they begin
SUBSTEPS = 4  # a time step spans SUBSTEPS - 1 of them, so four cost a third more than Euler's method would
NO_LIMIT = 1e300  # compiled code may not meet an infinity


class Slots(NamedTuple):
    """Each slot's `period` and the `factor` on its inflows; and the tables, by period and then by cell."""

    period: Indices
    factor: Array
    inflow: Array
    ratio: Array
    capacity: Array


class KnownSlots(NamedTuple):
    """By slot, on a day without incidents: its hours, the state at its start and end, and each cell's peak
    discharge. At the end, a total is that of the slot alone. States within `tolerance` count as the same."""

    hours: Array
    starts: Array
    ends: Array
    peaks: Array
    tolerance: float


class Reductions(NamedTuple):
    """A state's entries run from `starts[state]` to `starts[state + 1]`.

    Each holds a cell's CAPACITY or MODE_RATE, as `rows` says, down to a value.
    """

    starts: Indices
    rows: Indices
    cells: Indices
    values: Array


class Meters(NamedTuple):
    """By meter: its cell, and ALINEA's settings. `target` is a density, and `period` is in hours."""

    cell: Indices
    gain: Array
    target: Array
    period: Array
    least: Array
    greatest: Array
    storage: Array


class Rules(NamedTuple):
    """All that a run only reads."""

    slots: Slots
    known: KnownSlots
    reductions: Reductions
    meters: Meters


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
    """At each event: the vehicles, their integral so far, and the part of it that free flow would have taken.

    The last is up to date at marks and slots only. At each mark, some first rows of the state are kept. With
    a `ceiling`, which `skipping` explains, the marks within a `calm` stretch are not read.
    """

    vehicles: Array
    vehicle_hours: Array
    free_hours: Array
    snapshots: Array
    ceiling: Array
    calm: Flags
