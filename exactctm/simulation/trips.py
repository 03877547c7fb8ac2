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

from exactctm.simulation.floats import Array, Flags, Indices
from exactctm.simulation.kernel import trips as at
from exactctm.simulation.kernel.layout import SLOT, STATE_ROWS
from exactctm.simulation.recording import Rows
from exactctm.simulation.runs import Readings, Run, Tick
from exactctm.simulation.scenarios import Scenario
from exactctm.simulation.timetable import HOURS

QUARTERS = 4 * HOURS

# Three gaps to a quarter put the marks where a day's slots start, so that quiet slots can still be skipped.
_GAPS_PER_QUARTER = 3
_GAPS_PER_INCIDENT = 4  # at least; a test holds the error that this leaves
_MOST_REFINEMENT = 10  # gaps of 30 seconds
_CELLS_AT_ONCE = 2**18  # cells times marks, whose states take 8 MB
_ABOVE_DEMAND = 1.001  # a discharging queue is below this soon after it has cleared
_NO_DELAY = 1e-4  # vehicle-hours in a gap: less is rounding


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
    def route(self) -> at.Route:
        road, cells = self.scenario.road, self.cells
        crossing = road.length / road.speed * self.gaps_per_hour
        return at.Route(road.length, road.speed, crossing, cells[0], cells[-1], float(crossing[cells].sum()))

    @cached_property
    def ceiling(self) -> Array:
        """As `kernel.skipping` defines it. It is empty if the road has none."""
        road = self.scenario.road
        ceiling: Array = _ABOVE_DEMAND * road.speed * road.free_density
        apex = road.speed * road.wave * road.jam / (road.speed + road.wave)
        is_carried = (ceiling <= np.minimum(road.capacity, apex)).all()
        return ceiling if is_carried and not (road.daily or road.metered) else np.zeros(0)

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
        self._state = run.present.states[0, :STATE_ROWS]
        self._factor = 1.0  # of the present day
        self._delay_total = 0.0
        self._trips = np.zeros((0, at.TRIP_ENTRIES))  # since the last quarter that was counted
        self.by_departure = np.zeros((QUARTERS, at.BINS))
        self._tallies = at.Tallies(
            np.zeros((2, at.BINS)), np.zeros((2, at.BINS)), self.by_departure, np.zeros(1)
        )

    def read(self, times: Array, tick: Tick) -> Rows:
        rows, tallies = [], self._tallies
        for time in times:
            self._move_to(math.ceil(time * self._plan.gaps_per_hour), tick)
            rows.append(
                (self._delay_total, tallies.borderline[0], tallies.trips.copy(), tallies.quarters.copy())
            )
        return dict(zip(("delay", "borderline", "trips", "quarters"), map(np.array, zip(*rows))))

    def _move_to(self, mark: int, tick: Tick) -> None:
        plan, each = self._plan, self._plan.gaps_per_quarter
        at_once = max(_CELLS_AT_ONCE // (self._run.road.cells + at.TRIP_ENTRIES), each)
        while self._mark < mark:
            marks = np.arange(self._mark, min(mark, self._mark + at_once)) + 1
            for readings in self._run.through(plan.times(marks), tick, STATE_ROWS, plan.ceiling):
                self._follow(readings)
            quarter = (self._mark - len(self._trips)) // each
            self._trips = self._trips[
                at.count_arrivals(plan.route, self._trips, each, quarter, self._tallies) :
            ]

    def _follow(self, readings: Readings) -> None:
        plan, states = self._plan, readings.snapshots.states
        gaps, factors = np.arange(len(states)), self._factors(readings)
        if not len(gaps):
            return
        waiting, self._trips = self._trips, np.zeros((len(self._trips) + len(gaps), at.TRIP_ENTRIES))
        self._trips[: len(waiting)] = waiting
        departing = self._trips[len(waiting) :]
        departing[:, at.WEIGHT] = factors * plan.weights[(self._mark + gaps) % len(plan.weights)]
        departing[:, at.START] = departing[:, at.CLOCK] = gaps + 0.5
        departing[:, at.CELL] = plan.cells.start

        delay_totals = np.append(self._delay_total, readings.delay_total[readings.events.is_mark])
        # On a day, the delay sums each cell's, which is never negative. So it tells if all flow freely.
        calm: Flags = (
            np.diff(delay_totals) < _NO_DELAY
            if self._run.road.daily
            else np.append(False, readings.calm[:-1])
        )
        at.follow_trips(plan.route, at.Gaps(self._state, states, calm), self._trips)
        self._state, self._delay_total = states[-1].copy(), delay_totals[-1]
        self._mark += len(gaps)

    def _factors(self, readings: Readings) -> Array | float:
        """The day's factor in the gap before each mark."""
        events, timetable = readings.events, self._run.road.timetable
        if len(timetable.factors) == 1:
            return 1.0
        begins = np.flatnonzero(events.begun == SLOT)
        drawn = timetable.factors[events.ended[begins] // len(timetable.slot_starts)]
        factors = np.append(self._factor, drawn)
        self._factor = factors[-1]
        at_marks: Array = factors[begins.searchsorted(np.flatnonzero(events.is_mark))]
        return at_marks
