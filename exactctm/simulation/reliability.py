"""The field's indices of travel-time reliability, from a run that goes on until their intervals are narrow.

`trips` defines the terms. A percentile is no mean, so the intervals come from resampling the batches.
"""

from dataclasses import dataclass

import numpy as np

from exactctm.progress import Budget, Obstacle
from exactctm.simulation.experiments import (
    GROWING,
    TOO_FINE,
    UNSETTLED,
    Experiment,
    have_settled,
    hours_for_mean,
    length_of_run,
    too_short,
)
from exactctm.simulation.floats import Array, Indices
from exactctm.simulation.kernel.trips import BIN_WIDTH, BINS, RELIABLE_BINS
from exactctm.simulation.recording import Series, stopped_by
from exactctm.simulation.statistics import CONFIDENCE, keeps_growing, pooled
from exactctm.simulation.timetable import HOURS
from exactctm.simulation.trips import TripGauge, TripPlan

Interval = tuple[float, float]
PERCENTILES = (50, 80, 95)  # by time of departure

_PLANNING_SHARE = 0.95
_LEAST_HOURS = 64 * HOURS  # so that no batch is shorter than a day, and each holds many quarters
_RESAMPLES = 800  # put the end of an interval within a twentieth of its half-width
_RESOLUTION = 0.01  # of an index's excess over 1, for the spacing of the marks; the tests measure that
# These set the run's length. The misery index rests on the rarest trips, and would make it five times longer.
_DECISIVE = ("travel_time_index", "planning_time_index", "lottr")


@dataclass(frozen=True)
class TripEstimates:
    """`indices` and `intervals` go by name. They and the curves are empty if travel time did not settle.

    `by_departure` has, for each of the `PERCENTILES`, the index in each quarter of the day in which trips
    start. `tail` has pairs of an index and the share of trips above it.
    """

    indices: dict[str, float]
    intervals: dict[str, Interval]
    by_departure: dict[int, list[float | None]]
    tail: list[tuple[float, float]]
    hours: float
    obstacle: Obstacle | None
    cautions: tuple[str, ...]


def estimate_reliability(plan: TripPlan, tolerance: float, budget: Budget) -> TripEstimates:
    scenario = plan.scenario
    gauges = [TripGauge(plan, run) for run in scenario.runs()]
    series = Series(scenario, gauges)
    experiment = Experiment([series], max(hours_for_mean(scenario, tolerance), _LEAST_HOURS))
    experiment.begin()

    obstacle, finished = None, False
    with budget.guard():
        obstacle = _run(experiment, series, tolerance, budget)
        finished = True
    if not finished:
        obstacle = stopped_by(budget)
    if obstacle is GROWING or not _has_arrivals(series):
        return TripEstimates({}, {}, {}, [], experiment.hours, obstacle, ())

    cautions = []
    if not experiment.long_enough:
        cautions.append(too_short(experiment.hours, experiment.hours_needed))
    elif not _has_settled(series):
        cautions.append(UNSETTLED)
    indices, intervals = _estimates(series)
    by_departure = _by_departure(np.sum([gauge.by_departure for gauge in gauges], axis=0))
    tail = _tail(pooled(series.means("trips")).sum(axis=0))
    return TripEstimates(indices, intervals, by_departure, tail, experiment.hours, obstacle, tuple(cautions))


def _run(experiment: Experiment, series: Series, tolerance: float, budget: Budget) -> Obstacle | None:
    while True:
        experiment.extend(budget)
        budget.say(f"followed trips for {length_of_run(experiment.hours, series.scenario.in_days)}")
        if not experiment.long_enough:
            continue
        if keeps_growing(series.means("delay")):
            return GROWING
        if not _has_arrivals(series) or not _has_settled(series):
            continue
        indices, intervals = _estimates(series)
        widest = max((intervals[name][1] - intervals[name][0]) / 2 / indices[name] for name in _DECISIVE)
        if widest <= tolerance:
            return None
        if widest <= 2 * (_RESOLUTION + BIN_WIDTH):
            return TOO_FINE


def _has_arrivals(series: Series) -> bool:
    return bool(series.means("quarters").any())


def _has_settled(series: Series) -> bool:
    return have_settled(series.means("trips")[:, :, 1].sum(axis=-1))


def _estimates(series: Series) -> tuple[dict[str, float], dict[str, Interval]]:
    trips, quarters = pooled(series.means("trips")), pooled(series.means("quarters"))
    travelled = quarters.any(axis=(1, 2))  # in a batch without arrivals there is nothing to draw
    used = max(np.flatnonzero(trips[:, 0].any(axis=0))[-1], RELIABLE_BINS) + 1
    trips, quarters = trips[travelled, :, :used], quarters[travelled, :, :used]
    batches = len(trips)
    random = np.random.Generator(np.random.PCG64(0))
    draws = random.multinomial(batches, np.full(batches, 1 / batches), _RESAMPLES)
    counts = np.vstack([np.ones(batches), draws])  # the first row is the run itself
    found = _indices(np.tensordot(counts, trips, 1), np.tensordot(counts, quarters, 1))

    ends = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
    indices = {name: float(values[0]) for name, values in found.items()}
    allowances = _allowances(indices, series.means("borderline").sum() / trips[:, 0].sum())
    intervals = {}
    for name, values in found.items():
        low, high = np.quantile(values[1:], ends).tolist()
        intervals[name] = (
            min(low, indices[name]) - allowances[name],
            max(high, indices[name]) + allowances[name],
        )
    low, high = intervals["reliability_rating"]
    return indices, intervals | {"reliability_rating": (max(low, 0.0), min(high, 1.0))}


def _allowances(indices: dict[str, float], borderline: float) -> dict[str, float]:
    """For the spacing of the marks and the width of a bin, which no length of run removes."""
    allowances = {name: _RESOLUTION * (indices[name] - 1) for name in (*_DECISIVE, "misery_index")}
    for name in ("planning_time_index", "lottr"):
        allowances[name] += min(indices[name] - 1, indices[name] * BIN_WIDTH / 2)
    allowances["buffer_index"] = allowances["planning_time_index"] / indices["travel_time_index"]
    allowances["reliability_rating"] = float(borderline) / 2  # half of such a gap may lie on the other side
    return allowances


def _indices(trips: Array, quarters: Array) -> dict[str, Array]:
    """Each index, for each of a stack of tallies."""
    weights, sums = trips[:, 0], trips[:, 1]
    total = weights.sum(axis=1)
    mean = sums.sum(axis=1) / total
    planning = _percentile(trips, _PLANNING_SHARE)
    beyond = np.maximum(sums - planning[:, None] * weights, 0).sum(axis=1)
    return {
        "travel_time_index": mean,
        "planning_time_index": planning,
        "buffer_index": planning / mean - 1,
        "misery_index": planning + beyond / ((1 - _PLANNING_SHARE) * total),
        "reliability_rating": weights[:, : RELIABLE_BINS + 1].sum(axis=1) / total,
        "lottr": _percentile(quarters, 0.8) / _percentile(quarters, 0.5),
    }


def _percentile(tallies: Array, share: float) -> Array:
    """The mean index in the bin that holds it."""
    rows, bins = np.arange(len(tallies)), _bin_at(tallies[:, 0], share)
    means: Array = tallies[rows, 1, bins] / tallies[rows, 0, bins]
    return means


def _bin_at(weights: Array, share: float) -> Indices:
    so_far = weights.cumsum(axis=1)
    bins: Indices = (so_far >= share * so_far[:, -1:]).argmax(axis=1)
    return bins


def _by_departure(weights: Array) -> dict[int, list[float | None]]:
    middles = np.exp(BIN_WIDTH * np.maximum(np.arange(BINS) - 0.5, 0))
    travelled = (weights.sum(axis=1) > 0).tolist()
    curves = {}
    for percent in PERCENTILES:
        indices = middles[_bin_at(weights, percent / 100)].tolist()
        curves[percent] = [index if counts else None for index, counts in zip(indices, travelled)]
    return curves


def _tail(tally: Array) -> list[tuple[float, float]]:
    weights = tally[0]
    above = weights[:0:-1].cumsum()[::-1] / weights.sum()
    tops = np.exp(BIN_WIDTH * np.arange(len(above)))
    return list(zip(tops[above > 0].tolist(), above[above > 0].tolist()))
