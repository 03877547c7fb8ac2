"""The integrator for short corridors: leap through each affine regime with its matrix exponential.

A regime fixes one branch of every flow. Its solution is tabulated once, at times whose spacing doubles,
so that one product gives the whole curve and shows where the regime ends.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from exactctm.simulation.arrays import Array, FloatRoad, Samples
from exactctm.simulation.branches import branch_at, discharge, guards

_FINE = 64  # rows at the finest spacing; a regime or a stay ends only among these
_SPACINGS = [1] * _FINE + [2**power for power in range(2, 20) for _ in range(16)]
_RESOLUTION = 16  # finest rows in the shortest time constant
_TIE = 1e-10  # of the flow scale: a guard that rests on zero must not flicker


class Leaper:
    def __init__(self, road: FloatRoad) -> None:
        self._road = road
        self._step = road.shortest_time / _RESOLUTION
        self._times: Array = self._step * np.cumsum([0.0, *_SPACINGS])
        self._time_list = self._times.tolist()
        self._speeds, self._capacities = road.speed.tolist(), road.capacity.tolist()
        self._rooms = list(zip(road.room_when_empty.tolist(), road.room_slope.tolist()))
        self._tables = lru_cache(maxsize=256)(self._tabulate)

    def stay(self, mode: int, start: Array, hours: float) -> Iterator[Samples]:
        """The curve after `start`, in pieces; the last sample is at `hours`."""
        size = self._road.cells + 1
        state, now = np.concatenate((start, (1.0,))), 0.0
        while now < hours:
            curve, limits, count = self._tables(mode, self._regime(mode, state.tolist()))
            last = min(max(bisect_left(self._time_list, hours - now), 1), len(_SPACINGS))
            broken = limits[count : (last + 1) * count].dot(state) < 0
            first = int(broken.argmax())
            if broken[first]:
                last = first // count + 1
            if last > _FINE:
                last -= 1
            rows = curve[: (last + 1) * size].dot(state).reshape(-1, size)
            times = self._times[1 : last + 1] + now
            now += self._time_list[last]
            if now >= hours:
                rows[-1] += (now - hours) / self._step * (rows[-2] - rows[-1])
                times[-1] = hours
            state = rows[-1]
            yield times, rows[1:, :-1]

    def _regime(self, mode: int, state: list[float]) -> tuple[int, ...]:
        free = [speed * density for speed, density in zip(self._speeds, state)]
        rooms = [empty - slope * density for (empty, slope), density in zip(self._rooms, state[1:])]
        return tuple(map(branch_at, free, self._capacities[mode], [*rooms, None]))

    def _tabulate(self, mode: int, regime: tuple[int, ...]) -> tuple[Array, Array, int]:
        """Maps from (densities, 1) to the state and to the guards at each time, and the number of guards."""
        road = self._road
        unit = np.eye(road.cells + 1)
        one, field, limits = unit[-1], np.zeros_like(unit), []
        arriving = 0 * one
        for k, branch in enumerate(regime):
            terms = [road.speed[k] * unit[k], road.capacity[mode, k] * one]
            if k + 1 < road.cells:
                terms.append(road.room_when_empty[k] * one - road.room_slope[k] * unit[k + 1])
            leaving = discharge(branch, terms)
            field[k] = (arriving + road.inflow[k] * one - leaving) / road.length[k]
            limits += [guard + _TIE * road.flow_scale * one for guard in guards(branch, terms)]
            arriving = road.ratio[k] * leaving
        # The series, unlike a Padé approximant, keeps zeros exact, so a huge queue leaks into no other cell.
        step = sum(np.linalg.matrix_power(field * self._step, n) / math.factorial(n) for n in range(12))
        maps, width = [unit], 1
        for spacing in _SPACINGS:
            while width < spacing:
                step, width = np.dot(step, step), 2 * width
            maps.append(np.dot(step, maps[-1]))
        curve = np.array(maps)
        return curve.reshape(-1, len(unit)), (np.array(limits) @ curve).reshape(-1, len(unit)), len(limits)
