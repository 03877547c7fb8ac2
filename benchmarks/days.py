"""Suites for simulated days and meters: speed, memory, coverage, and agreement with outside figures."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import fmean, median
from typing import Any

from benchmarks import plain_days
from benchmarks.measure import measure
from exactctm import Day, Meter, Model, day, delay, example, load, simulate
from exactctm.progress import Budget
from exactctm.simulation.delay import DelayEstimate, estimate_delay

Rows = Iterator[list[object]]
_FOLDER = Path(__file__).resolve().parents[2] / "shared" / "corridors" / "day"
_TOLERANCE = 0.05
_SPEED_SEEDS = 4
_SEEDS = 100
_ALINEA = [Meter(cell="all", law="alinea")]


def day_speed(_: object) -> Rows:
    """All of `delay`, its verdict included, against a plain compiled loop with plain averages, each to 5%.

    Ours is the mean of four seeds, and the plain loop runs one. It uses one core, and `delay` uses all.
    """
    yield ["road", "delay", "days", "CPU s", "s", "plain: delay", "days", "s", "plain / CPU s", "plain / s"]
    for name, model in _real_roads().items():
        delay(model, time_limit=5), next(plain_days.daily_delays(model, 0))  # both load their compiled code
        ours = [_timed(partial(delay, model, seed=seed)) for seed in range(_SPEED_SEEDS)]
        results, cpu, wall = zip(*ours)
        (mean, days), plain_cpu, plain_wall = _timed(partial(plain_days.delay, model, _TOLERANCE, 0))
        yield [
            name,
            f"{fmean(result.daily_delay for result in results):.0f}",
            f"{fmean(result.hours for result in results) / 24:.0f}",
            *(f"{fmean(cpu):.2g}", f"{fmean(wall):.2g}", f"{mean:.0f}", days, f"{plain_wall:.3g}"),
            *(f"{plain_cpu / fmean(cpu):.1f}", f"{plain_wall / fmean(wall):.1f}"),
        ]


def meter_speed(_: object) -> Rows:
    """The CPU time with ALINEA on every ramp, over that without: the best of three, or for `delay` all."""
    calls: dict[str, Callable[[Model, int], object]] = {
        "day": lambda model, _: day(model),
        "simulate, 100 days": lambda model, _: simulate(model, hours=2400),
        "delay": lambda model, seed: delay(model, seed=seed),
    }
    yield ["road", *calls]
    for name, model in {"commuter": example("commuter"), **_real_roads()}.items():
        row: list[object] = [name]
        pair = (model.with_meters(_ALINEA), model)
        for label, call in calls.items():
            runs = [[_timed(partial(call, one, seed))[1] for one in pair] for seed in range(3)]
            metered, plain = (sum(times) if label == "delay" else min(times) for times in zip(*runs))
            row.append(f"{metered / plain:.2f}")
        yield row


def day_memory(_: object) -> Rows:
    """The peak memory of a process that runs `delay` on the commuter road, as the days grow."""
    yield ["tolerance", "days", "MB"]
    for tolerance in (0.05, 0.01, 0.005):
        result = measure(_days_needed, tolerance)
        yield [f"{tolerance:.1%}", f"{result.value:.0f}", f"{result.megabytes:.0f}"]


def day_coverage(_: object) -> Rows:
    """Of 100 seeds, how many give a 95% interval that holds the truth, with `delay` at its default of 5%.

    The truth comes from one run to 0.6%, on another seed.
    """
    yield ["road", "true daily delay", "covered", "median half-width"]
    commuter = example("commuter")
    for name, model in {"commuter": commuter, "with ALINEA": commuter.with_meters(_ALINEA)}.items():
        yield [name, *covering(model, _estimate(model, _SEEDS, 0.006).mean, _SEEDS)]


def covering(model: Model, truth: float, seeds: int) -> list[str]:
    intervals = [_estimate(model, seed, _TOLERANCE).interval for seed in range(seeds)]
    covered = sum(low <= truth <= high for low, high in intervals)
    half_width = median((high - low) / 2 for low, high in intervals)
    return [f"{24 * truth:.0f}", f"{covered} of {seeds}", f"{half_width / truth:.1%}"]


def _real_roads() -> dict[str, Model]:
    """Without them, the commuter road in the form that the plain loop can run."""
    if _FOLDER.is_dir():
        return {f"day/{name}": load(_FOLDER / f"{name}.toml") for name in ("i15s", "i210w")}
    commuter = example("commuter")
    assert commuter.day is not None
    profile = Day(time=commuter.day.time, demand_factor=commuter.day.columns["demand_factor"])
    return {"plain commuter": commuter.with_day(profile)}


def _estimate(model: Model, seed: int, tolerance: float) -> DelayEstimate:
    return estimate_delay(model, share=0.01, tolerance=tolerance, seed=seed, budget=Budget(math.inf))


def _days_needed(tolerance: float) -> float:
    return _estimate(example("commuter"), 0, tolerance).hours / 24


def _timed(call: Callable[[], Any]) -> tuple[Any, float, float]:
    """The result, the CPU seconds and the seconds on the clock."""
    cpu, wall = time.process_time(), time.perf_counter()
    return call(), time.process_time() - cpu, time.perf_counter() - wall


SUITES = {suite.__name__: suite for suite in (day_speed, meter_speed, day_memory, day_coverage)}
