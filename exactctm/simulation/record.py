"""What a run remembers: evenly spaced samples, thinned as it goes on so that memory stays fixed."""

from dataclasses import dataclass

import numpy as np

from exactctm.simulation.arrays import Array, FloatRoad, Samples


@dataclass(frozen=True)
class Record:
    """Immutable, so that an interrupt finds it whole.

    Row j of `densities`, and of `totals`, holds at time j * spacing. The totals are the integrals so far
    of each density and, last, of the queue. `latest` is the time, densities and totals reached.
    """

    road: FloatRoad
    intervals: int
    spacing: float
    densities: Array
    totals: Array
    latest: tuple[float, Array, Array]

    @classmethod
    def begin(cls, road: FloatRoad, start: Array, hours: float) -> "Record":
        """Spacings are `hours` over powers of two, so a full run has a sample at its very end."""
        intervals = 4096 if road.cells <= 500 else 256
        zero = np.zeros(road.cells + 1)
        return cls(road, intervals, hours / 2.0**400, start[None], zero[None], (0.0, start, zero))

    def extended(self, pieces: list[Samples]) -> "Record":
        now, state, reached = self.latest
        times = np.concatenate([[now], *(piece[0] for piece in pieces)])
        rows = np.concatenate([state[None], *(piece[1] for piece in pieces)])
        counted = self.road.counted(rows)
        values = np.column_stack([counted, self.road.queue(counted)])
        areas = (values[1:] + values[:-1]) * (np.diff(times) / 2)[:, None]
        sums = np.cumsum(np.concatenate([reached[None], areas]), axis=0)

        end = float(times[-1]) * (1 - 1e-12)
        spacing, densities, totals = self.spacing, self.densities, self.totals
        while end > spacing * self.intervals:
            spacing, densities, totals = 2 * spacing, densities[::2], totals[::2]
        wanted = np.arange(len(densities), int(end * (1 + 2e-12) / spacing) + 1) * spacing
        if len(wanted):
            before = np.clip(np.searchsorted(times, wanted) - 1, 0, len(times) - 2)
            into = (wanted - times[before])[:, None]
            width = (times[before + 1] - times[before])[:, None]
            share = np.divide(into, width, out=np.zeros_like(into), where=width > 0)
            density = rows[before] + share * (rows[before + 1] - rows[before])
            height = values[before] + share / 2 * (values[before + 1] - values[before])
            densities = np.concatenate([densities, density])
            totals = np.concatenate([totals, sums[before] + into * height])
        latest = (float(times[-1]), rows[-1], sums[-1])
        return Record(self.road, self.intervals, spacing, densities, totals, latest)
