"""Suites for the simulator: its speed and memory, and how often its intervals hold the truth."""

import math
import time
from collections.abc import Callable, Iterator
from statistics import median

from benchmarks import monte_carlo
from benchmarks.measure import measure
from exactctm import Incident, Model, compare, simulate
from exactctm.progress import Budget
from exactctm.simulation.delay import DelayEstimate, estimate_delay

Rows = Iterator[list[object]]
Corridors = dict[str, Model]
_HOURS = 10_000
_SEEDS = 200
_TOLERANCE = 0.05
_DEMAND, _CAPACITY = 3600, 6000
_CLOSURES = {"stall": (0.05, 0.3), "crash": (0.01, 1.0)}  # the rate per hour, and the mean hours


def simulation_speed(corridors: Corridors) -> Rows:
    """`simulate` against the compiled baseline, for 10,000 hours: CPU seconds, the best of three."""
    yield ["corridor", "cells", "simulate, s", "simulate / baseline", "saturated, s", "simulate / baseline"]
    for name, model in corridors.items():
        row: list[object] = [name, model.cells]
        for saturated in (False, True):
            row += _against_baseline(model, saturated)
        yield row


def _against_baseline(model: Model, saturated: bool) -> list[str]:
    calls = [
        lambda: simulate(model, hours=_HOURS, saturated=saturated),
        lambda: monte_carlo.mean(model, _HOURS, saturated),
    ]
    runs = [[_cpu_seconds(call) for call in calls] for _ in range(3)]
    ours, baseline = map(min, zip(*runs))
    return [f"{ours:.2g}", f"{ours / baseline:.2f}"]


def delay_speed(corridors: Corridors) -> Rows:
    """The estimate of `delay` against the baseline's plain batch means, each to 5%. CPU seconds."""
    yield ["corridor", "delay", "hours", "s", "baseline: delay", "hours", "s", "baseline / delay"]
    chosen = {name: model for name, model in corridors.items() if not model.listed and model.cells < 100}
    for name, model in (chosen or {"fluid queue": _fluid_queue()}).items():
        _delay(model, 0)  # loads the compiled code
        start = time.process_time()
        ours = _delay(model, 0)
        middle = time.process_time()
        mean, hours = monte_carlo.delay(model, _TOLERANCE, 0)
        seconds, baseline = middle - start, time.process_time() - middle
        yield [
            *(name, f"{ours.mean:.0f}", f"{ours.hours:.0f}", f"{seconds:.2g}"),
            *(f"{mean:.0f}", f"{hours:.0f}", f"{baseline:.3g}", f"{baseline / seconds:.0f}"),
        ]


def simulation_memory(corridors: Corridors) -> Rows:
    """The peak memory of a process that runs `simulate`, as the hours grow."""
    name = _with_rare_incidents(corridors)
    yield [f"hours on {name}", "MB"]
    for hours in (10**4, 10**5, 10**6):
        yield [hours, f"{measure(_mean_delay, corridors[name], hours).megabytes:.0f}"]


def coverage(corridors: Corridors) -> Rows:
    """Of 200 seeds, how many give a 95% interval that holds the truth, with `delay` at its default of 5%.

    The fluid queue's mean is known exactly. The corridor's comes from one run to 0.5%, on another seed.
    """
    yield ["model", "true mean", "covered", "median half-width"]
    name = _with_rare_incidents(corridors)
    road = corridors[name]
    cases = {
        "fluid queue": (_fluid_queue(), _known_values(_CLOSURES)[0]),
        name: (road, _delay(road, _SEEDS, tolerance=0.005).mean),
    }
    for label, (model, truth) in cases.items():
        intervals = [_delay(model, seed).interval for seed in range(_SEEDS)]
        yield [label, *_covering(intervals, truth)]


def comparison_coverage(_: Corridors) -> Rows:
    """The same for `compare`, on the fluid queue with its rare incident cleared in half the time."""
    yield ["quantity", "true change", "covered", "median half-width"]
    model = _fluid_queue()
    rate, hours = _CLOSURES["crash"]
    change = {"duration_minutes[crash]": 30 * hours}
    before, after = _known_values(_CLOSURES), _known_values({**_CLOSURES, "crash": (rate, hours / 2)})
    effects = [compare(model, change, seed=seed).changes[0] for seed in range(_SEEDS)]
    delays = [effect.delay_interval for effect in effects if effect.delay_interval]
    limits = [effect.limit_interval for effect in effects if effect.limit_interval]
    yield ["delay", *_covering(delays, after[0] - before[0])]
    yield ["limit", *_covering(limits, after[1] - before[1])]


def _fluid_queue() -> Model:
    """One very short cell is the classical fluid queue. Incidents close it, one at a time."""
    incidents = [
        Incident(name=name, cell=1, remaining=0, rate=rate, duration_minutes=60 * hours)
        for name, (rate, hours) in _CLOSURES.items()
    ]
    return Model(
        free_flow_speed=60,
        wave_speed=20,
        jam_density=400,
        length="1/10000",
        capacity=_CAPACITY,
        inflow=_DEMAND,
        incidents=incidents,
    )


def _known_values(closures: dict[str, tuple[float, float]]) -> tuple[float, float]:
    """The mean delay, by Pollaczek and Khinchine's formula with what is still arriving, and the limit."""
    busy, squares = (sum(rate * hours**power for rate, hours in closures.values()) for power in (1, 2))
    between_closures = _DEMAND**2 * squares / (_CAPACITY - _DEMAND * (1 + busy))
    return between_closures + _DEMAND * squares / (1 + busy), _CAPACITY / (1 + busy)


def _covering(intervals: list[tuple[float, float]], truth: float) -> list[str]:
    covered = sum(low <= truth <= high for low, high in intervals)
    half_width = median((high - low) / 2 for low, high in intervals)
    return [f"{truth:.4g}", f"{covered} of {_SEEDS}", f"{half_width / abs(truth):.1%}"]


def _with_rare_incidents(corridors: Corridors) -> str:
    return next((name for name in ("everywhere/i15s", "i15s") if name in corridors), next(iter(corridors)))


def _delay(model: Model, seed: int, tolerance: float = _TOLERANCE) -> DelayEstimate:
    return estimate_delay(model, share=0.01, tolerance=tolerance, seed=seed, budget=Budget(math.inf))


def _mean_delay(model: Model, hours: int) -> float | None:
    return simulate(model, hours=hours).mean_delay


def _cpu_seconds(call: Callable[[], object]) -> float:
    start = time.process_time()
    call()
    return time.process_time() - start


SUITES = {
    suite.__name__: suite
    for suite in (simulation_speed, delay_speed, simulation_memory, coverage, comparison_coverage)
}
