"""Following trips through a road whose state is known at even marks. `simulation.trips` has the terms.

A vehicle leaves a cell once all that were ahead of it there have left, and never sooner than free flow
allows. Nor does it stay once the cell has flowed freely for long enough to cross: a cell that empties sends
ever fewer vehicles, so by the count alone its last one would never leave.

Time counts in gaps, from the start of the first. Counts of vehicles are linear within a gap.
"""

import math
from typing import NamedTuple

from exactctm.simulation.compiling import compiled
from exactctm.simulation.floats import Array, Flags
from exactctm.simulation.kernel.layout import DENSITY, DENSITY_TOTAL, DISCHARGED, NO_LIMIT

# The entries of a trip. It has reached the time CLOCK in a CELL, where it has CROSSED for so many gaps of
# free flow. Once it is held up there, its TURN to leave is a count of the cell's discharged vehicles, and
# EARLIEST is when free flow would have let it out. Until then, TURN is zero.
WEIGHT, START, CLOCK, CELL, CROSSED, TURN, EARLIEST = range(7)
TRIP_ENTRIES = 7

RELIABLE_INDEX = 1.33  # the Highway Capacity Manual's line between a reliable trip on a freeway and another
RELIABLE_BINS = 57  # lie below that line, which makes each bin half a percent wide
BIN_WIDTH = math.log(RELIABLE_INDEX) / RELIABLE_BINS
BINS = 1600  # the last holds every index above 3,000
_FREE = 1 + 1e-9  # a lower index is that of free flow, but for rounding, and has the first bin to itself

# A cell flows freely if it discharges all but this share of what its vehicles offer, and this many vehicles.
# Both are far above the rounding of the totals, and far below any queue.
_HELD_SHARE, _HELD_VEHICLES = 1e-3, 1e-3


class Route(NamedTuple):
    """By cell: its length, its speed, and the gaps that it takes in free flow. `whole` is the trip's sum."""

    length: Array
    speed: Array
    crossing: Array
    first: int
    last: int
    whole: float


class Gaps(NamedTuple):
    """The state at the `start` of the first gap, and at the `ends` of all. In a `calm` one, none is read."""

    start: Array
    ends: Array
    calm: Flags


class Tallies(NamedTuple):
    """As `TripGauge` describes them. `borderline` holds one number."""

    trips: Array
    quarters: Array
    by_departure: Array
    borderline: Array


@compiled
def follow_trips(route: Route, gaps: Gaps, trips: Array) -> None:
    """Move each trip on until it has arrived, or the gaps end. Its times then count from that end."""
    for trip in trips:
        if trip[CLOCK] == trip[START] and (not trip[WEIGHT] or _stays_calm(gaps, trip[CLOCK], route.whole)):
            trip[CLOCK] += route.whole
            trip[CELL] = route.last + 1
        while trip[CELL] <= route.last and trip[CLOCK] < len(gaps.calm):
            _through_gap(route, gaps, trip)
        for entry in (START, CLOCK, EARLIEST):
            trip[entry] -= len(gaps.calm)


@compiled
def _stays_calm(gaps: Gaps, clock: float, duration: float) -> bool:
    gap = int(clock)
    while gap < len(gaps.calm) and gaps.calm[gap] and gap < clock + duration:
        gap += 1
    return gap >= clock + duration


@compiled
def _through_gap(route: Route, gaps: Gaps, trip: Array) -> None:
    k, clock, crossed, turn = int(trip[CELL]), trip[CLOCK], trip[CROSSED], trip[TURN]
    gap = int(clock)
    before, after = gaps.ends[gap - 1] if gap else gaps.start, gaps.ends[gap]
    while k <= route.last and clock < gap + 1:
        free_left = route.crossing[k] - crossed
        is_free = gaps.calm[gap] or _flows_freely(route, before, after, k)
        leaves = clock + free_left if is_free and clock + free_left <= gap + 1 else NO_LIMIT
        if not turn and not is_free:
            turn = _turn(route, before, after, k, clock - gap, free_left / route.crossing[k])
            trip[EARLIEST] = clock + free_left
        if turn and not gaps.calm[gap] and after[DISCHARGED, k] > turn + _HELD_VEHICLES:
            ahead = max(0.0, turn - before[DISCHARGED, k])
            served = gap + ahead / (after[DISCHARGED, k] - before[DISCHARGED, k])
            leaves = min(leaves, max(served, trip[EARLIEST]))
        if leaves < NO_LIMIT:
            k, clock, crossed, turn = k + 1, leaves, 0.0, 0.0
        else:
            crossed += (gap + 1 - clock) * is_free
            clock = gap + 1.0
    trip[CELL], trip[CLOCK], trip[CROSSED], trip[TURN] = k, clock, crossed, turn


@compiled
def _flows_freely(route: Route, before: Array, after: Array, k: int) -> bool:
    offered = route.speed[k] * (after[DENSITY_TOTAL, k] - before[DENSITY_TOTAL, k])
    discharged = after[DISCHARGED, k] - before[DISCHARGED, k]
    return bool(offered * (1 - _HELD_SHARE) <= discharged + _HELD_VEHICLES)


@compiled
def _turn(route: Route, before: Array, after: Array, k: int, moment: float, share_ahead: float) -> float:
    """At a moment of the gap: the vehicles that have left the cell, and that share of those in it."""
    first = before[DISCHARGED, k] + share_ahead * route.length[k] * before[DENSITY, k]
    second = after[DISCHARGED, k] + share_ahead * route.length[k] * after[DENSITY, k]
    return float(max(_HELD_VEHICLES, first + moment * (second - first)))


@compiled
def count_arrivals(route: Route, trips: Array, each: int, quarter: int, tallies: Tallies) -> int:
    """Tally the quarters, of `each` trips, until one has a trip on its way. Returns the trips counted.

    The first trip starts that `quarter`, counted from some midnight.
    """
    arrived = 0
    while arrived < len(trips) and trips[arrived, CELL] > route.last:
        arrived += 1
    was_reliable = True
    for number in range(arrived // each):
        weights, weighted = 0.0, 0.0
        for trip in trips[number * each : (number + 1) * each]:
            index, weight = max(1.0, (trip[CLOCK] - trip[START]) / route.whole), trip[WEIGHT]
            place = _add(tallies.trips, index, weight)
            tallies.by_departure[(quarter + number) % len(tallies.by_departure), place] += weight
            tallies.borderline[0] += weight * (was_reliable != (place <= RELIABLE_BINS))
            was_reliable = place <= RELIABLE_BINS
            weights += weight
            weighted += weight * index
        if weights:
            _add(tallies.quarters, weighted / weights, 1.0)
    return arrived // each * each


@compiled
def _add(tally: Array, index: float, weight: float) -> int:
    """Returns the bin."""
    place = 0 if index < _FREE else min(math.ceil(math.log(index) / BIN_WIDTH), BINS - 1)
    tally[0, place] += weight
    tally[1, place] += weight * index
    return place
