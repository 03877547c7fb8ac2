"""`reliability`: its time beside that of `delay`, and how often its intervals hold the truth."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

from exactctm import Delay, Incident, Model, Reliability, delay, example, load, reliability

Rows = Iterator[list[object]]

_DAYS = Path(__file__).resolve().parents[2] / "shared" / "corridors" / "day"
_SEEDS = 100
_ROUGH = 0.2  # a tolerance; at the default, each seed of the closing bottleneck takes most of a minute


def reliability_speed(corridors: dict[str, Model]) -> Rows:
    """The days that each simulates at its default tolerance, its CPU seconds, and their ratio for a day."""
    roads = {name: example(name) for name in ("commuter", "everywhere")}
    roads |= {name: corridors[name] for name in ("i15s", "everywhere/i15s") if name in corridors}
    if _DAYS.is_dir():
        roads |= {f"day/{name}": load(_DAYS / f"{name}.toml") for name in ("i15s", "i210w")}
    reliability(example("commuter"), time_limit=0), delay(example("commuter"), tolerance=1)  # compiles both
    yield ["road", "delay: days", "s", "reliability: days", "s", "ratio for the same days"]
    for name, road in roads.items():
        (delay_days, delay_seconds), (days, seconds) = (
            _days_and_seconds(partial(question, road, time_limit=30)) for question in (delay, reliability)
        )
        ratio = seconds / days / (delay_seconds / delay_days)
        yield [name, round(delay_days), f"{delay_seconds:.2g}", round(days), f"{seconds:.2g}", f"{ratio:.2g}"]


def _days_and_seconds(question: Callable[[], Delay | Reliability]) -> tuple[float, float]:
    start = time.process_time()
    hours = question().hours or 0
    return hours / 24, time.process_time() - start


def reliability_coverage(_: object) -> Rows:
    """Of 100 seeds at a tolerance of 20%, how many cover the closed form of a bottleneck that closes."""
    closure = Incident(cell=1, remaining=0, rate="1/9", duration_minutes=60)
    road = Model(
        free_flow_speed=60, wave_speed=20, jam_density=400, capacity=6000, inflow=3000, incidents=[closure]
    )
    waiting, wait = 1 / 5, 67.5  # the share of trips that wait, and their exponential wait in free-flow times
    mean, planning = 1 + waiting * wait, 1 + wait * math.log(waiting / 0.05)
    truths = {
        "travel_time_index": mean,
        "planning_time_index": planning,
        "buffer_index": planning / mean - 1,
        "misery_index": planning + wait,
        "reliability_rating": 1 - waiting * math.exp(-0.33 / wait),
    }
    yield from _covering([reliability(road, tolerance=_ROUGH, seed=seed) for seed in range(_SEEDS)], truths)


def reliability_day_coverage(_: object) -> Rows:
    """The same at 5% on the commuter road. The truth comes from one run to 2%, on another seed."""
    road = example("commuter")
    truth = reliability(road, tolerance=0.02, seed=_SEEDS, time_limit=math.inf)
    results = [reliability(road, seed=seed) for seed in range(_SEEDS)]
    yield from _covering(results, {name: getattr(truth, name) for name in truth.intervals})


def _covering(results: list[Reliability], truths: dict[str, float]) -> Rows:
    yield ["index", "true value", "covered", "median half-width"]
    for name, truth in truths.items():
        intervals = [result.intervals[name] for result in results]
        covered = sum(low <= truth <= high for low, high in intervals)
        half_width = median((high - low) / 2 for low, high in intervals)
        yield [name, f"{truth:.4g}", f"{covered} of {len(results)}", f"{half_width / truth:.1%}"]


SUITES = {
    suite.__name__: suite for suite in (reliability_speed, reliability_coverage, reliability_day_coverage)
}
