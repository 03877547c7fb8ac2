"""A compiled simulation of the corridor: Euler steps as long as stability allows, and batch means."""

import heapq
from bisect import bisect
from collections.abc import Iterator
from functools import cache
from itertools import islice
from random import Random
from typing import Any

import numba
import numpy as np
from scipy.stats import t

from exactctm import Model
from exactctm.model.access import incident_road_of
from exactctm.model.fields import CELL_FIELDS

_BATCH_HOURS = 50.0
_LEAST_BATCHES = 20


def _advance(n: Any, hours: float, capacity: Any, cells: Any) -> float:
    """The vehicles that leave the first cell in that time."""
    length, v, w, jam, r, beta = cells[0], cells[1], cells[2], cells[3], cells[4], cells[5]
    steps = int(hours * (np.maximum(v, w) / length).max()) + 1
    rate, over_beta, flow, total = hours / steps / length, 1 / beta, np.empty_like(n), 0.0
    for _ in range(steps):
        for k in range(len(n) - 1):
            room = max(0.0, w[k + 1] * (jam[k + 1] - n[k + 1]) - r[k + 1])
            flow[k] = min(beta[k] * min(v[k] * n[k], capacity[k]), room)
        flow[-1] = beta[-1] * min(v[-1] * n[-1], capacity[-1])
        for k in range(len(n) - 1):
            n[k + 1] += rate[k + 1] * (flow[k] + r[k + 1] - flow[k + 1] * over_beta[k + 1])
        total += flow[0]
    return float(total * over_beta[0] * hours / steps)


def _advance_unsaturated(n: Any, hours: float, capacity: Any, cells: Any) -> float:
    """The vehicle-hours spent on the road in that time."""
    length, v, w, jam, r, beta = cells[0], cells[1], cells[2], cells[3], cells[4], cells[5]
    steps = int(hours * (np.maximum(v, w) / length).max()) + 1
    rate, over_beta, flow, total = hours / steps / length, 1 / beta, np.empty_like(n), np.zeros_like(n)
    for _ in range(steps):
        for k in range(len(n) - 1):
            room = max(0.0, w[k + 1] * (jam[k + 1] - n[k + 1]) - r[k + 1])
            flow[k] = min(beta[k] * min(v[k] * n[k], capacity[k]), room)
        flow[-1] = beta[-1] * min(v[-1] * n[-1], capacity[-1])
        n[0] += rate[0] * (r[0] - flow[0] * over_beta[0])
        total[0] += n[0]
        for k in range(len(n) - 1):
            n[k + 1] += rate[k + 1] * (flow[k] + r[k + 1] - flow[k + 1] * over_beta[k + 1])
            total[k + 1] += n[k + 1]
    return float((total * length).sum() * hours / steps)


@cache
def _compiled(loop: Any) -> Any:
    return numba.njit("f8(f8[::1], f8, f8[::1], f8[:, ::1])", fastmath=True, error_model="numpy")(loop)


def estimate(model: Model, width: float) -> tuple[float, float]:
    """The limit and the hours simulated, once its 99% interval is no wider than `width` veh/h."""
    advance, random = _compiled(_advance), np.random.default_rng(0)
    cells, capacity, rates = _cells(model), np.array(model.capacity, float), np.array(model.rates, float)
    onward = rates.cumsum(1)
    n, mode = np.zeros(model.cells), 0
    n[0] = 1e9
    advance(n, 5.0, capacity[0], cells)
    means: list[float] = []
    while True:
        for _ in range(max(_LEAST_BATCHES, len(means) // 20)):
            left, vehicles = _BATCH_HOURS, 0.0
            while left > 0:
                stay = random.exponential(1 / onward[mode, -1])
                vehicles += advance(n, min(stay, left), capacity[mode], cells)
                if stay < left:
                    mode = int(onward[mode].searchsorted(random.random() * onward[mode, -1], "right"))
                left -= stay
            means.append(vehicles / _BATCH_HOURS)
        if 2 * t.ppf(0.995, len(means) - 1) * np.std(means, ddof=1) / len(means) ** 0.5 <= width:
            return float(np.mean(means)), len(means) * _BATCH_HOURS


def mean(model: Model, hours: float, saturated: bool) -> float:
    """The mean flow out of a saturated first cell, or else the mean delay, over that many hours."""
    return float(np.mean(list(islice(_batch_means(model, saturated, 0), round(hours / _BATCH_HOURS)))))


def delay(model: Model, tolerance: float, seed: int) -> tuple[float, float]:
    """The mean delay and the hours simulated, once its 95% half-width is that share of it or less."""
    batches = _batch_means(model, False, seed)
    means: list[float] = []
    while True:
        means.extend(islice(batches, max(_LEAST_BATCHES, len(means) // 20)))
        centre = float(np.mean(means))
        if t.ppf(0.975, len(means) - 1) * np.std(means, ddof=1) / len(means) ** 0.5 <= tolerance * centre:
            return centre, len(means) * _BATCH_HOURS


def _cells(model: Model) -> Any:
    return np.array([getattr(model, field) for field in CELL_FIELDS], float)


def _batch_means(model: Model, saturated: bool, seed: int) -> Iterator[float]:
    advance, cells = _compiled(_advance if saturated else _advance_unsaturated), _cells(model)
    length, speed, _, _, inflow, ratio = cells
    flow = inflow.copy()
    for k in range(1, model.cells):
        flow[k] += ratio[k - 1] * flow[k - 1]
    n = flow / speed
    free = 0.0 if saturated else float(n @ length)
    if saturated:
        n[0] = 1e9
    left, total = _BATCH_HOURS, 0.0
    for capacity, stay in (_listed_stays if model.listed else incident_stays)(model, Random(seed)):
        while stay >= left:
            yield (total + advance(n, left, capacity, cells)) / _BATCH_HOURS - free
            stay, left, total = stay - left, _BATCH_HOURS, 0.0
        total += advance(n, stay, capacity, cells)
        left -= stay


def _listed_stays(model: Model, random: Random) -> Iterator[tuple[Any, float]]:
    capacity, onward = list(np.array(model.capacity, float)), np.array(model.rates, float).cumsum(1).tolist()
    mode = 0
    while True:
        yield capacity[mode], random.expovariate(onward[mode][-1])
        mode = bisect(onward[mode], random.random() * onward[mode][-1])


def incident_stays(model: Model, random: Random) -> Iterator[tuple[Any, float]]:
    """For independent incidents with exponential durations."""
    road = incident_road_of(model)
    assert road is not None and road.independent and all(len(one.stages) == 1 for one in road.incidents)
    normal = np.array(road.normal.capacity[0], float)
    places = [(one.cell, float(one.capacity)) for one in road.incidents]
    starts = [float(one.rate) for one in road.incidents]
    ends = [float(one.stages[0].clearing) for one in road.incidents]
    due = sorted((random.expovariate(rate), j) for j, rate in enumerate(starts))
    active: set[int] = set()
    now = 0.0
    while True:
        capacity = normal.copy()
        for cell, reduced in (places[j] for j in active):
            capacity[cell] = min(capacity[cell], reduced)
        time, j = due[0]
        yield capacity, time - now
        now = time
        active ^= {j}
        heapq.heapreplace(due, (now + random.expovariate(ends[j] if j in active else starts[j]), j))


# Compile on import, so that it is not timed.
_compiled(_advance)
_compiled(_advance_unsaturated)
