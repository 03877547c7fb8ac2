"""Long-run averages and their confidence intervals, by the method of batch means."""

import numpy as np

from exactctm.simulation.arrays import Array
from exactctm.simulation.record import Record

BATCHES = 20
CONFIDENCE = 0.95
_CORRELATED = 0.5  # independent batch means pass this lag-one correlation in under 1% of runs


class Batches:
    """The means of each quantity over equal stretches of a run. One more stretch before them is warm-up."""

    def __init__(self, record: Record) -> None:
        road, intervals = record.road, len(record.densities) - 1
        size = intervals // (BATCHES + 1)
        self.first = intervals - BATCHES * size
        hours = size * record.spacing
        means = np.diff(record.totals[self.first :: size], axis=0) / hours
        self.density, self.queue = means[:, :-1], means[:, -1]
        self.vehicles = self.density @ road.length

        # What entered a cell and is no longer in it has left it.
        stored = np.diff(record.densities[self.first :: size], axis=0) * road.length / hours
        self.flow = road.inflow - stored
        for k in range(1, road.cells):
            self.flow[:, k] += road.ratio[k - 1] * self.flow[:, k - 1]

    @property
    def correlated(self) -> bool:
        """Whether the batches' vehicles follow one another, as they do while a queue keeps growing."""
        offsets = self.vehicles - self.vehicles.mean()
        if offsets.std() <= 1e-6 * self.vehicles.mean():
            return False
        return bool(offsets[1:] @ offsets[:-1] > _CORRELATED * (offsets @ offsets))


def estimate(means: Array) -> tuple[Array, Array]:
    """The mean over the batches, and Student's interval as (..., 2). No quantity here is ever negative."""
    from scipy.special import stdtrit

    centre = means.mean(axis=0)
    half = stdtrit(BATCHES - 1, (1 + CONFIDENCE) / 2) * means.std(axis=0, ddof=1) / np.sqrt(BATCHES)
    return np.maximum(centre, 0), np.maximum(np.stack([centre - half, centre + half], axis=-1), 0)
