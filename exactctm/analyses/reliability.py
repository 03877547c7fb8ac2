"""How dependable a trip's travel time is, in the indices that agencies report. All of it is estimated."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from exactctm.analyses.certify import certify
from exactctm.analyses.options import budget_for, read_tolerance
from exactctm.errors import InputError
from exactctm.model.cell_names import CellIndex
from exactctm.model.clock import HOURS_PER_DAY, clock, read_time
from exactctm.model.corridor import Model, require_model
from exactctm.model.groups import MINUTES_PER_HOUR
from exactctm.model.numbers import NumberLike, quoted
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Progress, Stop
from exactctm.results import Plotted
from exactctm.search.theorems.costs import least_seconds
from exactctm.simulation.inputs import read_seed
from exactctm.simulation.statistics import CONFIDENCE

INDICES = (
    "travel_time_index",
    "planning_time_index",
    "buffer_index",
    "misery_index",
    "reliability_rating",
    "lottr",
)
_UNSTABLE = "the road is proved unstable, so a queue grows without bound and travel time never settles"
_RAMP_WAITS = "Trips follow the mainline, so the wait at a ramp's meter is not in these figures."

Pair = str | Sequence[Any]


@dataclass(frozen=True)
class Reliability(Plotted):
    """Estimates of how long a trip takes. None of them is a proof. `plot()` draws the percentiles.

    A trip's *index* is its travel time, with the wait at the road's entrance, over that in free flow. Trips
    are weighted by the vehicle-distance that is demanded when they start. Every index below is None if travel
    time has no long-run law, or the run ended before any trip did; `reason` then says why.

    Attributes:
        model: The road.
        verdict: "stable", "unstable" or "undecided", as far as the theorems prove it without a search.
        trip: The first and the last cell of the trip, from 1.
        window: The times of day between which trips start.
        free_flow_minutes: The trip's time in free flow.
        travel_time_index: The mean index.
        planning_time_index: Its 95th percentile.
        buffer_index: That percentile less the mean, over the mean.
        misery_index: The mean of the worst 5% of indices.
        reliability_rating: The share of indices below 1.33.
        lottr: The 80th percentile over the 50th, of the unweighted means of each 15 minutes.
        intervals: The 95% confidence interval of each of these six, by name.
        percentile_minutes: For 50, 80 and 95: that percentile of the travel time, for each quarter of an hour
            from midnight. It is None for a quarter in which no trip starts. Empty with constant demand.
        tail: Pairs of an index and the share of trips above it.
        hours: The hours that were simulated.
        seed: The seed of the simulation.
        cautions: Sentences on how far the estimates can be trusted.
        reached: Whether the estimates met their tolerance.
        stop: Why not, or None.
        reason: The same in words, or None.
    """

    _shown_by = "reliability"

    model: Model = field(repr=False)
    verdict: str
    trip: tuple[int, int]
    window: tuple[str, str]
    free_flow_minutes: float
    seed: int
    travel_time_index: float | None = None
    planning_time_index: float | None = None
    buffer_index: float | None = None
    misery_index: float | None = None
    reliability_rating: float | None = None
    lottr: float | None = None
    intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict, repr=False)
    percentile_minutes: Mapping[int, tuple[float | None, ...]] = field(default_factory=dict, repr=False)
    tail: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    hours: float = 0.0
    cautions: tuple[str, ...] = ()
    stop: Stop | None = None
    reason: str | None = None

    @property
    def reached(self) -> bool:
        return self.stop is None

    def to_json(self) -> dict[str, Any]:
        """The result as `exactctm reliability --json` prints it.

        Returns:
            The attributes but `model` and `tail`, with `confidence`, the model's `warnings`, and `estimate`,
            which is true.
        """
        plain = ("verdict", "free_flow_minutes", *INDICES, "hours", "seed", "reached", "stop", "reason")
        return self._json(
            {
                "estimate": True,
                "confidence": CONFIDENCE,
                **{key: getattr(self, key) for key in plain},
                **{key: list(getattr(self, key)) for key in ("trip", "window", "cautions")},
                "intervals": {name: list(interval) for name, interval in self.intervals.items()},
                "percentile_minutes": {str(key): list(row) for key, row in self.percentile_minutes.items()},
            }
        )


def reliability(
    model: Model,
    *,
    window: Pair | None = None,
    trip: Pair | None = None,
    tolerance: NumberLike = 0.05,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> Reliability:
    """Follow trips through the simulated road, and estimate the indices of travel-time reliability.

    Args:
        model: The road, with constant demand or a day, and with or without meters.
        window: When the trips start, as "07:00-09:00" or a pair of times. It may pass midnight. By default
            it is the whole day. With constant demand every window gives the same law.
        trip: The first and the last cell, as "3..12" or a pair, by position or name. By default, the road.
        tolerance: Simulate until half the width of the interval is at most this share of the travel time
            index, the planning time index and LOTTR.
        seed: Picks the random path of incidents.
        time_limit: Seconds after which the estimates so far are returned, as they are on Ctrl-C.
        progress: Called with a message now and then.

    Returns:
        The indices, with their intervals.

    Raises:
        InputError: If an argument cannot be used, or no vehicle makes that trip in that window.

    >>> from exactctm import example
    >>> result = reliability(example("commuter"), window="07:00-09:00", tolerance=0.2)
    >>> round(result.free_flow_minutes, 1), 1 < result.travel_time_index < result.planning_time_index
    (8.5, True)
    """
    require_model(model, day=True, meters=True)
    cells, (start, end) = _read_trip(model, trip), _read_window(window)
    wanted, seed = float(read_tolerance(tolerance)), read_seed(seed)
    budget = budget_for(model, time_limit, progress)
    result = Reliability(
        model=model,
        verdict="undecided",
        trip=(cells.start + 1, cells.stop),
        window=(clock(start), clock(end)),
        free_flow_minutes=float(
            sum(MINUTES_PER_HOUR * model.length[k] / model.free_flow_speed[k] for k in cells)
        ),
        seed=seed,
    )
    with budget.guard():
        seconds = max(budget.remaining, least_seconds(model))  # with less, it would be refused
        verdict = certify(model, method="min-cut", time_limit=seconds)
        result = replace(result, verdict=verdict.verdict)
        if verdict.stop is Stop.INTERRUPTED:
            raise KeyboardInterrupt
        if verdict.verdict == "unstable":
            return replace(result, stop=Stop.METHOD, reason=_UNSTABLE)
        hours = (0.0, float(HOURS_PER_DAY)) if model.day is None else (float(start), float(end))
        return _simulated(result, cells, hours, wanted, budget)
    return replace(
        result, stop=budget.stop, reason="the run was interrupted" if budget.interrupted else budget.stopped
    )


def _simulated(
    result: Reliability, cells: range, window: tuple[float, float], tolerance: float, budget: Budget
) -> Reliability:
    from exactctm.simulation.reliability import estimate_reliability  # loads the compiled simulator
    from exactctm.simulation.scenarios import paired
    from exactctm.simulation.trips import TripPlan

    model = result.model
    (scenario,) = paired([model], result.seed, budget=budget)
    plan = TripPlan(scenario, cells, window)
    if not (plan.weights.any() and scenario.road.timetable.factors.any()):
        when = "" if model.day is None else " between {} and {}".format(*result.window)
        raise InputError("no trip to follow: cells {} to {} have no demand".format(*result.trip) + when)
    found = estimate_reliability(plan, tolerance, budget)
    minutes = {
        percent: tuple(index and index * result.free_flow_minutes for index in indices)
        for percent, indices in found.by_departure.items()
    }
    indices: dict[str, Any] = found.indices
    return replace(
        result,
        **indices,
        intervals=found.intervals,
        percentile_minutes={} if model.day is None else minutes,
        tail=tuple(found.tail),
        hours=found.hours,
        cautions=(*found.cautions, _RAMP_WAITS) if model.meters else found.cautions,
        stop=None if found.obstacle is None else found.obstacle.stop,
        reason=None if found.obstacle is None else found.obstacle.reason,
    )


def _read_trip(model: Model, trip: Pair | None) -> range:
    if trip is None:
        return range(model.cells)
    text = "..".join(map(str, trip)) if isinstance(trip, list | tuple) else str(trip)
    try:
        return CellIndex(model.cell_names).group("", text).cells
    except InputError as error:
        raise InputError(f"trip: {error}") from None


def _read_window(window: Pair | None) -> tuple[Fraction, Fraction]:
    if window is None:
        return Fraction(0), HOURS_PER_DAY
    times = re.split(r"-|\N{EN DASH}|\.\.", window) if isinstance(window, str) else window
    if not isinstance(times, list | tuple) or len(times) != 2:
        raise InputError(f'window: {quoted(window)} is not two times of day; write "07:00-09:00"')
    try:
        start, end = map(read_time, times)
    except InputError as error:
        raise InputError(f"window: {error}") from None
    if start == end:
        raise InputError(f'window: it starts and ends at {clock(start)}; the whole day is "00:00-24:00"')
    return start % HOURS_PER_DAY, end or HOURS_PER_DAY
