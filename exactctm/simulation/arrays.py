"""A model's numbers as floating-point arrays."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from exactctm.model.corridor import Model
from exactctm.simulation.inputs import as_float

Array = NDArray[np.float64]
Samples = tuple[Array, Array]  # increasing times, and a row of densities at each


def array(name: str, values: Sequence[Fraction]) -> Array:
    return np.array([as_float(f"{name}_{k + 1}", value) for k, value in enumerate(values)])


class FloatRoad:
    def __init__(self, model: Model, saturated: bool = False) -> None:
        """`saturated` feeds the first cell its greatest capacity, so that its density never falls."""
        self.cells = model.cells
        self.length = array("length", model.length)
        self.speed = array("free_flow_speed", model.free_flow_speed)
        self.ratio = array("mainline_ratio", model.mainline_ratio)
        self.inflow = array("inflow", model.inflow)
        self.capacity = np.array([array("capacity", row) for row in model.capacity])
        wave, jam = array("wave_speed", model.wave_speed), array("jam_density", model.jam_density)
        if saturated:
            self.inflow[0] = self.capacity[:, 0].max()

        # Cell k may discharge at most room_when_empty[k] - room_slope[k] * density[k + 1].
        self.room_when_empty = (wave * jam - self.inflow)[1:] / self.ratio[:-1]
        self.room_slope = wave[1:] / self.ratio[:-1]
        self.shortest_time = float((self.length / (self.speed + wave)).min())
        self.flow_scale = float(np.minimum(self.capacity.max(axis=0), self.speed * jam).max())
        self.queue_density = np.concatenate([self.capacity[:, :1].max(axis=0) / self.speed[0], jam[1:]])
        self.saturated = saturated

    def starting(self, start: Sequence[Fraction]) -> Array:
        state = array("start", start)
        if self.saturated:
            state[0] = self.queue_density[0]
        return state

    def counted(self, densities: Array) -> Array:
        """The densities, less the endless queue of a saturated first cell."""
        if not self.saturated:
            return densities
        densities = densities.copy()
        densities[:, 0] = self.queue_density[0]
        return densities

    def queue(self, densities: Array) -> Array:
        """For each row: the vehicles past the first cell's critical density or another cell's jam density."""
        queues: Array = np.maximum(densities - self.queue_density, 0) @ self.length
        return queues
