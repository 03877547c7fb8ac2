"""The averages of a recorded run, over equal stretches of it."""

import numpy as np

from exactctm.simulation.arrays import Array
from exactctm.simulation.record import History
from exactctm.simulation.statistics import half_width

BATCHES = 20


class Batches:
    """The means of each quantity over equal stretches of a run. One more stretch before them is warm-up."""

    def __init__(self, record: History) -> None:
        road, intervals = record.road, len(record.densities) - 1
        size = intervals // (BATCHES + 1)
        self.first = intervals - BATCHES * size
        hours = size * record.spacing
        means = np.diff(record.totals[self.first :: size], axis=0) / hours
        self.density, self.queue = means[:, :-1], means[:, -1]
        self.vehicles = self.density @ road.length
        self.delay = self.vehicles - road.free_vehicles

        # What entered a cell and is no longer in it has left it.
        stored = np.diff(record.densities[self.first :: size], axis=0) * road.length / hours
        self.flow = road.inflow - stored
        for k in range(1, road.cells):
            self.flow[:, k] += road.ratio[k - 1] * self.flow[:, k - 1]


def with_interval(means: Array) -> tuple[Array, Array]:
    """The mean over the batches, and its interval as (..., 2). No quantity here is ever negative."""
    centre, half = means.mean(axis=0), half_width(means)
    return np.maximum(centre, 0), np.maximum(np.stack([centre - half, centre + half], axis=-1), 0)
