"""A gauge that sends trips down a road, and counts how long they take.

Each *quarter* of an hour is cut into equal *gaps*, and a trip departs in the middle of each. It stands for
all that start in its gap, so its *weight* is the vehicle-distance that is demanded of its cells in that time.
Its *index* is its travel time over that in free flow. A *tally* is a histogram of indices, with the weight in
each *bin* in its first row, and the weight times the index in its second.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactctm.simulation.floats import Array, Indices
from exactctm.simulation.kernel import trips as at
from exactctm.simulation.kernel.layout import SLOT, STATE_ROWS
from exactctm.simulation.recording import Rows
from exactctm.simulation.runs import Readings, Run, Tick
from exactctm.simulation.scenarios import Scenario
from exactctm.simulation.timetable import HOURS

QUARTERS = 4 * HOURS
RELIABLE_INDEX = 1.33  # the Highway Capacity Manual's line between a reliable trip on a freeway and another
RELIABLE_BINS = 57  # lie below that line, which makes each bin half a percent wide
BIN_WIDTH = math.log(RELIABLE_INDEX) / RELIABLE_BINS
BINS = 1600  # the last holds every index above 3,000
_FREE = 1 + 1e-9  # a lower index is that of free flow, but for rounding, and has the first bin to itself

# Three gaps to a quarter put the marks where a day's slots start, so that quiet slots can still be skipped.
_GAPS_PER_QUARTER = 3
_GAPS_PER_INCIDENT = 4  # at least; a test holds the error that this leaves
_MOST_REFINEMENT = 10  # gaps of 30 seconds
_CELLS_AT_ONCE = 2**16  # cells times marks, whose states take 2 MB


@dataclass(frozen=True)
class TripPlan:
    """Trips through the `cells`, which start within `window`: from one hour of the day to another."""

    scenario: Scenario
    cells: range
    window: tuple[float, float]

    @cached_property
    def gaps_per_quarter(self) -> int:
        wanted = _GAPS_PER_INCIDENT / (4 * _GAPS_PER_QUARTER * self.scenario.chains.reduction_hours)
        return _GAPS_PER_QUARTER * min(max(math.ceil(wanted), 1), _MOST_REFINEMENT)

    @property
    def gaps_per_hour(self) -> int:
        return 4 * self.gaps_per_quarter

    @cached_property
    def crossing(self) -> Array:
        """The gaps that free flow takes through each cell."""
        road = self.scenario.road
        return road.length / road.speed * self.gaps_per_hour

    @cached_property
    def free_gaps(self) -> float:
        return float(self.crossing[self.cells].sum())

    @cached_property
    def weights(self) -> Array:
        """For each gap of the day, at a factor of 1."""
        road, timetable = self.scenario.road, self.scenario.road.timetable
        bounds = np.append(timetable.starts, HOURS)
        distances = timetable.flow[:, self.cells] @ road.length[self.cells]
        so_far = np.append(0, np.cumsum(distances * np.diff(bounds)))
        marks = np.arange(HOURS * self.gaps_per_hour + 1) / self.gaps_per_hour
        start, end = self.window
        spans = [(start, end)] if start < end else [(0, end), (start, HOURS)]
        within = [np.diff(np.interp(marks.clip(*span), bounds, so_far)) for span in spans]
        weights: Array = np.sum(within, axis=0)
        return weights

    def times(self, marks: Indices) -> Array:
        """Computed as a calendar computes its slots' starts, so that the two agree to the last bit."""
        days, within = np.divmod(marks, len(self.weights))
        times: Array = HOURS * days + within / self.gaps_per_hour
        return times


class TripGauge:
    """Totals of the `delay`, and tallies of the `trips` and of the `quarters`' mean indices.

    `borderline` is the weight of the trips that are reliable while the one before is not, or the reverse.
    A quarter is counted when all its trips have arrived. `by_departure` has the weights in each bin for each
    quarter of the day, over the whole run.
    """

    def __init__(self, plan: TripPlan, run: Run) -> None:
        self._plan, self._run = plan, run
        self._mark = 0  # the last one reached, and the number of the gap that follows it
        self._state = run.present.states[:, :STATE_ROWS]
        self._factor = 1.0  # of the present day
        self._delay_total, self._borderline = 0.0, 0.0
        self._trips = np.zeros((0, at.TRIP_ENTRIES))  # since the last quarter that was counted
        self._weights = np.zeros(0)
        self._trip_tally, self._quarter_tally = np.zeros((2, BINS)), np.zeros((2, BINS))
        self.by_departure = np.zeros((QUARTERS, BINS))

    def read(self, times: Array, tick: Tick) -> Rows:
        rows = []
        for time in times:
            self._move_to(math.ceil(time * self._plan.gaps_per_hour), tick)
            tallies = (self._trip_tally.copy(), self._quarter_tally.copy())
            rows.append((self._delay_total, self._borderline, *tallies))
        return dict(zip(("delay", "borderline", "trips", "quarters"), map(np.array, zip(*rows))))

    def _move_to(self, mark: int, tick: Tick) -> None:
        at_once = max(_CELLS_AT_ONCE // self._run.road.cells, self._plan.gaps_per_quarter)
        while self._mark < mark:
            marks = np.arange(self._mark, min(mark, self._mark + at_once)) + 1
            for readings in self._run.through(self._plan.times(marks), tick, STATE_ROWS):
                self._follow(readings)
            self._count_arrivals()

    def _follow(self, readings: Readings) -> None:
        plan, road = self._plan, self._run.road
        factors = self._factors(readings)
        gaps = np.arange(len(factors))
        weights = factors * plan.weights[(self._mark + gaps) % len(plan.weights)]
        departing = np.zeros((len(gaps), at.TRIP_ENTRIES))
        departing[:, at.CELL] = np.where(weights > 0, plan.cells.start, plan.cells.stop)
        departing[:, at.CLOCK], departing[:, at.TURN] = gaps + 0.5, at.NOT_ENTERED
        self._trips = np.concatenate([self._trips, departing])
        self._weights = np.concatenate([self._weights, weights])

        states = np.concatenate([self._state, readings.snapshots.states])
        at.follow_trips(states, road.length, road.speed, plan.crossing, plan.cells[-1], self._trips)
        self._trips[:, at.CLOCK] -= len(gaps)
        self._trips[:, at.ENTERED] -= len(gaps)
        self._state, self._mark = states[-1:], self._mark + len(gaps)
        self._delay_total = readings.delay_total[-1]

    def _factors(self, readings: Readings) -> Array:
        """The day's factor in the gap before each mark."""
        events, timetable = readings.events, self._run.road.timetable
        begins = events.begun == SLOT
        drawn = timetable.factors[events.ended[begins] // len(timetable.slot_starts)]
        factors = np.append(self._factor, drawn)
        self._factor = factors[-1]
        at_marks: Array = factors[begins.cumsum()[events.is_mark]]
        return at_marks

    def _count_arrivals(self) -> None:
        plan, each = self._plan, self._plan.gaps_per_quarter
        on_the_way = np.append(self._trips[:, at.CELL] < plan.cells.stop, True)
        arrived = int(on_the_way.argmax()) // each * each
        gaps = self._mark - len(self._trips) + np.arange(arrived)
        indices = np.maximum(self._trips[:arrived, at.DURATION] / plan.free_gaps, 1)
        weights = self._weights[:arrived]
        self._trips, self._weights = self._trips[arrived:], self._weights[arrived:]

        bins = _bins(indices)
        self._trip_tally += _tally(bins, indices, weights)
        self._borderline += float(weights[1:] @ np.diff(bins > RELIABLE_BINS))
        np.add.at(self.by_departure.reshape(-1), gaps // each % QUARTERS * BINS + bins, weights)
        totals = weights.reshape(-1, each) @ np.ones(each)
        travelled = totals > 0
        means = ((weights * indices).reshape(-1, each) @ np.ones(each))[travelled] / totals[travelled]
        self._quarter_tally += _tally(_bins(means), means, np.ones(len(means)))


def _bins(indices: Array) -> Indices:
    bins: Indices = np.ceil(np.log(indices / _FREE) / BIN_WIDTH).astype(np.int64).clip(0, BINS - 1)
    return bins


def _tally(bins: Indices, indices: Array, weights: Array) -> Array:
    return np.array([np.bincount(bins, weights, BINS), np.bincount(bins, weights * indices, BINS)])
