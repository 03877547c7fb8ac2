"""A road's numbers as floating-point arrays."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from exactctm.model.algebra import FLOATS
from exactctm.model.corridor import Model
from exactctm.simulation.inputs import as_float, outline
from exactctm.theory.cuts import Cuts

Array = NDArray[np.float64]
Indices = NDArray[np.int64]


def array(name: str, values: Sequence[Fraction]) -> Array:
    return np.array([as_float(f"{name}_{k + 1}", value) for k, value in enumerate(values)])


class FloatRoad:
    """The cells of a road, each with its greatest capacity.

    A *saturated* road feeds its first cell that cell's greatest capacity, so that its density never falls.
    """

    def __init__(self, model: Model, saturated: bool = False) -> None:
        road = outline(model)
        self.cells = road.cells
        self.saturated = saturated
        self.length = array("length", road.length)
        self.speed = array("free_flow_speed", road.free_flow_speed)
        self.wave = array("wave_speed", road.wave_speed)
        self.jam = array("jam_density", road.jam_density)
        self.ratio = array("mainline_ratio", road.mainline_ratio)
        self.inflow = array("inflow", road.inflow)
        self.capacity = array("capacity", road.capacity[0])
        self.queue_density = np.concatenate([self.capacity[:1] / self.speed[0], self.jam[1:]])

        self.crossing_hours = self.length / (self.speed + self.wave)  # each cell's fastest response
        self.cuts = Cuts(road.converted(FLOATS, float))
        self.free_density = np.array(self.cuts.nominal_flow) / self.speed
        self.free_vehicles = float(self.free_density @ self.length)
        if saturated:
            self.inflow[0] = self.capacity[0]

    def starting(self, start: Array) -> Array:
        state = start.copy()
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
