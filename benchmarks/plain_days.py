"""A plain compiled simulation of a road with a day: the longest stable Euler steps, and batch means.

It is for independent incidents with exponential durations, at rates that do not vary.
"""

from collections.abc import Callable, Iterator
from itertools import islice
from random import Random
from typing import Any, cast

import numba
import numpy as np
from scipy.stats import t

from benchmarks.monte_carlo import incident_stays
from exactctm import Model
from exactctm.simulation.arrays import FloatRoad

_BATCH_DAYS = 10
_LEAST_BATCHES = 20


def _compiled(loop: Callable[..., float]) -> Callable[..., float]:
    return cast(Callable[..., float], numba.njit(fastmath=True, error_model="numpy")(loop))


@_compiled
def _lost(
    n: Any, hours: float, longest: float, capacity: Any, cells: Any, r: Any, beta: Any, work: Any
) -> float:
    """The vehicle-hours of delay in some hours of one period."""
    length, v, w, jam, over_length, over_v = cells[0], cells[1], cells[2], cells[3], cells[4], cells[5]
    out, total, over_beta, rate = work[0], work[1], work[2], work[3]
    steps = int(hours / longest) + 1
    step = hours / steps
    for k in range(len(n)):
        total[k], over_beta[k], rate[k] = 0.0, 1 / max(beta[k], 1e-12), step * over_length[k]
    for _ in range(steps):
        for k in range(len(n) - 1):
            room = max(0.0, w[k + 1] * (jam[k + 1] - n[k + 1]) - r[k + 1])
            out[k] = min(v[k] * n[k], capacity[k], room * over_beta[k])
        out[-1] = min(v[-1] * n[-1], capacity[-1])
        total[0] += n[0] - out[0] * over_v[0]
        n[0] += rate[0] * (r[0] - out[0])
        for k in range(len(n) - 1):
            total[k + 1] += n[k + 1] - out[k + 1] * over_v[k + 1]
            n[k + 1] += rate[k + 1] * (beta[k] * out[k] + r[k + 1] - out[k + 1])
    lost = 0.0
    for k in range(len(n)):
        lost += total[k] * length[k] * step
    return lost


@_compiled
def _follow(n: Any, now: float, end: float, capacity: Any, cells: Any, day: Any) -> float:
    """The vehicle-hours of delay between two times of one day."""
    ends, inflow, ratio = day
    longest, work, lost = (cells[0] / np.maximum(cells[1], cells[2])).min(), np.empty((4, len(n))), 0.0
    period = np.searchsorted(ends, now, side="right")
    while now < end:
        until = min(end, ends[period])
        lost += _lost(n, until - now, longest, capacity, cells, inflow[period], ratio[period], work)
        now, period = until, period + 1
    return lost


def daily_delays(model: Model, seed: int) -> Iterator[float]:
    road = FloatRoad(model)
    table = road.timetable
    assert (table.factors == 1).all() and (table.incident_factor == 1).all() and not model.meters
    cells = np.array([road.length, road.speed, road.wave, road.jam, 1 / road.length, 1 / road.speed])
    day = (np.append(table.starts[1:], 24), table.inflow, table.ratio)
    n, now, lost = road.midnight_density, 0.0, 0.0
    for capacity, stay in incident_stays(model, Random(seed)):
        while now + stay >= 24:
            yield lost + _follow(n, now, 24.0, capacity, cells, day)
            now, stay, lost = 0.0, now + stay - 24, 0.0
        lost += _follow(n, now, now + stay, capacity, cells, day)
        now += stay


def delay(model: Model, tolerance: float, seed: int) -> tuple[float, int]:
    """The mean delay of a day and the days simulated, once its 95% half-width is that share of it or less."""
    days = daily_delays(model, seed)
    means: list[float] = []
    while True:
        more = max(_LEAST_BATCHES, len(means) // 20)
        means.extend(sum(islice(days, _BATCH_DAYS)) / _BATCH_DAYS for _ in range(more))
        centre = float(np.mean(means))
        if t.ppf(0.975, len(means) - 1) * np.std(means, ddof=1) / len(means) ** 0.5 <= tolerance * centre:
            return centre, len(means) * _BATCH_DAYS
