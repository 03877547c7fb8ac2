"""The integrator for long corridors: Heun's method, skipping ahead while all flows are steady.

The step is the shortest l / (v + w). At that size the scheme, like the model, keeps densities in order
and leaves no invariant box.
"""

import math
from collections.abc import Iterator

import numpy as np

from exactctm.simulation.arrays import Array, FloatRoad, Samples

_BLOCK = 48  # steps between attempts to skip
_STEADY = 1e-8  # of the flow scale


class Stepper:
    def __init__(self, road: FloatRoad) -> None:
        self._road = road
        self._zero = np.zeros(road.cells - 1)
        self._passed = road.ratio[:-1]

    def stay(self, mode: int, start: Array, hours: float) -> Iterator[Samples]:
        """The curve after `start`, in pieces; the last sample is at `hours`."""
        road, capacity = self._road, self._road.capacity[mode]
        state, now = start, 0.0
        while now < hours:
            span = min(hours - now, _BLOCK * road.shortest_time)
            skip = self._skip(capacity, state, hours - now)
            span, rows = skip or (span, self._steps(capacity, state, span))
            end = hours if span == hours - now else now + span
            yield np.linspace(now, end, len(rows) + 1)[1:], rows
            state, now = rows[-1], end

    def _gains(self, capacity: Array, state: Array) -> Array:
        """l dn/dt. The arithmetic is in place, because this is where a long run spends its time."""
        road = self._road
        leaving = road.speed * state
        np.minimum(leaving, capacity, out=leaving)
        room = road.room_when_empty - road.room_slope * state[1:]
        np.maximum(room, self._zero, out=room)
        np.minimum(leaving[:-1], room, out=room)
        leaving[:-1] = room
        gains: Array = road.inflow - leaving
        room *= self._passed
        gains[1:] += room
        return gains

    def _steps(self, capacity: Array, state: Array, span: float) -> Array:
        rows = np.empty((math.ceil(span / self._road.shortest_time * (1 - 1e-12)), len(state)))
        whole = span / len(rows) / self._road.length
        half = whole / 2
        for row in rows:
            gains = self._gains(capacity, state)
            gains += self._gains(capacity, state + whole * gains)
            gains *= half
            state = np.add(state, gains, out=row)
        return rows

    def _skip(self, capacity: Array, state: Array, most: float) -> tuple[float, Array] | None:
        """The hours, up to `most`, for which every density moves in a straight line, and that line."""
        tolerance = _STEADY * self._road.flow_scale
        gains = self._gains(capacity, state)
        slope = np.where(np.abs(gains) <= tolerance, 0, gains) / self._road.length
        span, trial = 0.0, _BLOCK * self._road.shortest_time
        while span < most:
            trial = min(trial, most)
            if np.abs(self._gains(capacity, state + trial * slope) - gains).max() > tolerance:
                break
            span, trial = trial, 2 * trial
        return (span, state + np.linspace(0, span, _BLOCK + 1)[1:, None] * slope) if span else None
