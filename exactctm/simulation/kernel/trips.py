"""Following trips through a road whose state is known at evenly spaced marks.

A vehicle leaves a cell once all that were in the cell before it have left, and never sooner than free flow
allows. Nor does it stay once the cell has flowed freely for its crossing time: a cell that empties sends
ever fewer vehicles, so by the count alone its last one would never leave.

Time counts in *gaps*, the spacing of the marks, from the first mark. Counts are linear within a gap.
"""

from exactctm.simulation.compiling import compiled
from exactctm.simulation.floats import Array
from exactctm.simulation.kernel.layout import DENSITY, DENSITY_TOTAL, DISCHARGED, NO_LIMIT

# The entries of a trip. It has reached the time CLOCK, in the CELL that it ENTERED at some earlier time. Its
# TURN to leave is a count of that cell's discharged vehicles, and is negative between two cells. FREE_LEFT is
# the free flow that it still needs in order to cross, and DURATION the time that it spent in earlier cells.
CELL, CLOCK, TURN, ENTERED, FREE_LEFT, DURATION = range(6)
TRIP_ENTRIES = 6
NOT_ENTERED = -1.0

# A cell flows freely if it discharges all but this share of what its vehicles offer, and this many vehicles.
# Both are far above the rounding of the totals, and far below any queue.
_HELD_SHARE, _HELD_VEHICLES = 1e-3, 1e-3


@compiled
def follow_trips(
    states: Array, length: Array, speed: Array, crossing: Array, last: int, trips: Array
) -> None:
    """Move each trip on until it has left the cell `last`, or has reached the last mark.

    `states` goes by mark, by row of the kernel's state, and by cell. `crossing` is in gaps.
    """
    gaps = len(states) - 1
    for trip in trips:
        k, clock, turn = int(trip[CELL]), trip[CLOCK], trip[TURN]
        entered, free_left, duration = trip[ENTERED], trip[FREE_LEFT], trip[DURATION]
        while k <= last and clock < gaps:
            gap = int(clock)
            before, after = states[gap, DISCHARGED, k], states[gap + 1, DISCHARGED, k]
            offered = speed[k] * (states[gap + 1, DENSITY_TOTAL, k] - states[gap, DENSITY_TOTAL, k])
            is_free = offered * (1 - _HELD_SHARE) <= after - before + _HELD_VEHICLES
            if turn < 0:
                if is_free and clock + crossing[k] <= gap + 1:  # by far the commonest case
                    clock += crossing[k]
                    duration += crossing[k]
                    k += 1
                    continue
                first = before + length[k] * states[gap, DENSITY, k]
                second = after + length[k] * states[gap + 1, DENSITY, k]
                turn = max(0.0, first + (clock - gap) * (second - first))
                entered, free_left = clock, crossing[k]

            leaves = NO_LIMIT
            if after > turn + _HELD_VEHICLES:
                leaves = max(entered + crossing[k], gap + max(0.0, turn - before) / (after - before))
            if is_free and clock + free_left <= gap + 1:
                leaves = min(leaves, clock + free_left)
            if leaves < NO_LIMIT:
                clock, turn = leaves, NOT_ENTERED
                duration += leaves - entered
                k += 1
            else:
                free_left -= (gap + 1 - clock) * is_free
                clock = gap + 1.0
        trip[CELL], trip[CLOCK], trip[TURN] = k, clock, turn
        trip[ENTERED], trip[FREE_LEFT], trip[DURATION] = entered, free_left, duration
