"""What is remembered of runs: evenly spaced rows, thinned as they pile up so that memory is fixed.

A *gauge* moves one run on and reads some quantities from it, each under its name. Most are totals since the
run began, so that the mean over a *batch*, the time between two rows, is a difference. A *series* is the rows
of one model. It has a gauge for each of its *replicas*, which are independent runs.
"""

import math
import os
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Protocol

import numpy as np

from exactctm.progress import Budget, Obstacle, OutOfTime, Stop
from exactctm.simulation.floats import Array
from exactctm.simulation.runs import Tick, unhurried
from exactctm.simulation.scenarios import Scenario

Rows = Mapping[str, Array]


class Gauge(Protocol):
    def read(self, times: Array, tick: Tick) -> Rows:
        """Move on to each of the rising times, and give a row of each quantity there. The first time is 0."""


class Series:
    """Each quantity in `rows` goes by the `times`, then by replica, and then by any axes of its own."""

    def __init__(self, scenario: Scenario, gauges: Sequence[Gauge]) -> None:
        self.scenario, self.gauges = scenario, gauges
        self.times: Array = np.zeros(0)
        self.rows: Rows = {}

    def means(self, name: str) -> Array:
        """A total's rate in each batch but the first, which is warm-up."""
        means: Array = np.diff(self.rows[name][1:], axis=0) / self.times[1]
        return means


class Recording:
    """Advances all its series over the same times. One that is taken out of `series` stops there."""

    def __init__(self, series: Sequence[Series], spacing: float, most: int) -> None:
        """Once there are `most` intervals between rows, every other row is dropped."""
        self.series = list(series)
        self._spacing, self._most = spacing, most

    @property
    def hours(self) -> float:
        return float(self._times[-1])

    @property
    def intervals(self) -> int:
        return max(0, len(self._times) - 1)

    @property
    def _times(self) -> Array:
        return self.series[0].times

    def advance(self, intervals: int, budget: Budget | None, horizon: float = math.inf) -> None:
        """Add that many rows, or as many as reach the horizon. A stop leaves all the series as they were."""
        kept = slice(None, None, 2 if self.intervals == self._most else 1)
        spacing, earlier = self._spacing * kept.step, self._times[kept]
        numbers = np.arange(len(earlier), max(1, len(earlier)) + intervals)
        times = np.unique(np.minimum(spacing * numbers, horizon))
        readings = iter(_read([gauge for one in self.series for gauge in one.gauges], times, budget))
        grown = [_extended(one.rows, kept, [next(readings) for _ in one.gauges]) for one in self.series]
        self._spacing, times = spacing, np.concatenate([earlier, times])
        for one, rows in zip(self.series, grown):
            one.times, one.rows = times, rows


def halved(spacing: float, most: float) -> float:
    """A first spacing of at most so many hours, from which thinning leads to `spacing`."""
    return math.ldexp(spacing, -max(0, math.ceil(math.log2(spacing / most))))


def _extended(rows: Rows, kept: slice, replicas: Sequence[Rows]) -> Rows:
    added = {name: np.stack([replica[name] for replica in replicas], axis=1) for name in replicas[0]}
    return {name: np.concatenate([rows[name][kept], added[name]]) for name in rows} or added


def _read(gauges: Sequence[Gauge], times: Array, budget: Budget | None) -> list[Rows]:
    """On every core. No gauge depends on another, so the results do not depend on the number of cores."""
    clock = budget.tick if budget else unhurried
    workers = min(len(gauges), cores())
    if workers == 1:
        return [gauge.read(times, clock) for gauge in gauges]
    abandoned = Event()

    def tick() -> None:
        clock()
        if abandoned.is_set():
            raise OutOfTime

    with ThreadPoolExecutor(workers) as pool:
        try:
            return list(pool.map(lambda gauge: gauge.read(times, tick), gauges))
        finally:
            abandoned.set()


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def stopped_by(budget: Budget) -> Obstacle | None:
    """The budget's obstacle, in the words of a simulation."""
    return Obstacle(Stop.INTERRUPTED, "the run was interrupted") if budget.interrupted else budget.obstacle
