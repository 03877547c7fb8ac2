"""`compare`: the time of a ranking and of meters, and how often its intervals hold the truth on a day."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import TypeVar

from exactctm import Day, Incident, Meter, Model, compare, delay, example
from exactctm.simulation.recording import cores

Corridors = dict[str, Model]
Rows = Iterator[list[object]]
Result = TypeVar("Result")

_SEEDS = 100
_METERED_CORRIDORS = ["i40", "everywhere/i15s"]
_ALINEA = [Meter(cell="all", law="alinea")]
_DAY_CHANGES = ["duration_minutes[crash]*=0.5", "rate[crash]*=0.5", "meters=alinea"]


def ranking_speed(corridors: Corridors) -> Rows:
    """The default ranking against one `delay`, both at 5%, on the longest road. Times are in seconds."""
    _compile()
    name, road = list(corridors.items())[-1]
    _, *one = _timed(partial(delay, road, time_limit=math.inf))
    ranking, *all_remedies = _timed(partial(compare, road, time_limit=math.inf))
    dropped = sum(effect.dropped for effect in ranking.changes)
    yield [f"{name}: {len(ranking.changes)} remedies, {dropped} dropped", "delay", "compare", "ratio"]
    for clock, short, long in zip((f"wall clock, {cores()} cores", "CPU"), one, all_remedies):
        yield [clock, f"{short:.3g}", f"{long:.3g}", f"{long / short:.2g}"]


def metered_comparison_speed(corridors: Corridors) -> Rows:
    """CPU seconds of `compare` with one change, to 10%, without meters and with ALINEA on every ramp."""
    _compile()
    yield ["model", "without meters", "with", "ratio"]
    roads = {name: road for name, road in corridors.items() if name in _METERED_CORRIDORS}
    roads |= {name: example(name) for name in ("everywhere", "commuter")}
    for name, road in roads.items():
        seconds = [
            _timed(partial(compare, one, "demand_factor*=0.95", tolerance=0.1, time_limit=math.inf))[2]
            for one in (road, road.with_meters(_ALINEA))
        ]
        yield [name, *(f"{one:.3g}" for one in seconds), f"{seconds[1] / seconds[0]:.2g}"]


def day_comparison_coverage(_: Corridors) -> Rows:
    """Of 100 seeds, how many give a 95% interval that holds the true change in delay, on a short road's day.

    The tolerance is 10%, whose runs are as short as those of remedies that are dropped early. The truth comes
    from one run to 1%, on another seed.
    """
    road = _road_with_a_peak()
    truths = compare(road, _DAY_CHANGES, tolerance=0.01, seed=_SEEDS, time_limit=math.inf).changes
    runs = [compare(road, _DAY_CHANGES, tolerance=0.1, seed=seed).changes for seed in range(_SEEDS)]
    yield ["change", "true change, vehicle-hours a day", "covered", "median half-width"]
    for truth, effects in zip(truths, zip(*runs)):
        change = truth.daily_delay_change
        assert change is not None
        intervals = [effect.daily_interval for effect in effects]
        covered = sum(low <= change <= high for low, high in intervals)
        half_width = median((high - low) / 2 for low, high in intervals)
        yield [truth.change, f"{change:.4g}", f"{covered} of {_SEEDS}", f"{half_width / abs(change):.1%}"]


def _road_with_a_peak() -> Model:
    """The peak overloads the merge in the last cell, and its queue blocks the off-ramp before that."""
    return Model(
        free_flow_speed=60,
        wave_speed=20,
        jam_density=400,
        capacity=6000,
        inflow=[4000, 0, 1200],
        mainline_ratio=[1, 0.85, 1],
        incidents=[Incident(name="crash", cell=3, remaining=0.4, rate=0.2, duration_minutes=30)],
        day=Day(time=[0, 6, 9, 19], demand_factor=[0.3, 1.35, 0.9, 0.4], factors=[0.95, 1.05]),
    )


def _compile() -> None:
    compare(example("example2"), "meters=alinea", time_limit=0)


def _timed(call: Callable[[], Result]) -> tuple[Result, float, float]:
    """The result, and the seconds on the wall clock and on all cores together."""
    wall, cpu = time.perf_counter(), time.process_time()
    result = call()
    return result, time.perf_counter() - wall, time.process_time() - cpu


SUITES = {
    suite.__name__: suite for suite in (ranking_speed, metered_comparison_speed, day_comparison_coverage)
}
