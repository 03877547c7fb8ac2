"""A day's demand in floating point, and the days of a run.

The day is cut into *slots*, at the start of every period and at every fifth minute. Each day draws one of the
*factors*. A slot's *number* tells both apart: it is the factor's position times the slots in a day, plus the
slot's own position.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from exactctm.model.day import Schedule
from exactctm.simulation.floats import Array, Indices, array, table

HOURS = 24
_SLOTS_PER_HOUR = 12  # at least; the field's detectors report as often


@dataclass(frozen=True)
class Timetable:
    """`starts` and `incident_factor` go by period, and the tables by period and then by cell."""

    starts: Array
    inflow: Array
    ratio: Array
    capacity: Array
    incident_factor: Array
    factors: Array

    @classmethod
    def flat(cls, inflow: Array, ratio: Array, capacity: Array) -> "Timetable":
        return cls(np.zeros(1), inflow[None], ratio[None], capacity[None], np.ones(1), np.ones(1))

    @classmethod
    def of(cls, schedule: Schedule[Fraction], greatest_capacity: Array) -> "Timetable":
        capacity = np.tile(greatest_capacity, (len(schedule.starts), 1))
        for k, series in schedule.capacity.items():
            capacity[:, k] = np.minimum(capacity[:, k], array(f"day, capacity_{k + 1}", series))
        return cls(
            np.array(schedule.starts, float),
            table("inflow", schedule.inflow),
            table("mainline_ratio", schedule.mainline_ratio),
            capacity,
            array("day, incident_factor", schedule.incident_factor),
            array("day, factor", schedule.factors),
        )

    @cached_property
    def slot_starts(self) -> Array:
        return np.union1d(self.starts, np.arange(HOURS * _SLOTS_PER_HOUR) / _SLOTS_PER_HOUR)

    @cached_property
    def slot_hours(self) -> Array:
        return np.diff(self.slot_starts, append=HOURS)

    @cached_property
    def slot_periods(self) -> Indices:
        return self.starts.searchsorted(self.slot_starts, "right") - 1

    @cached_property
    def flow(self) -> Array:
        """What would leave each cell in each period if nothing held it up, at a factor of 1."""
        flow = self.inflow.copy()
        for k in range(1, flow.shape[1]):
            flow[:, k] += self.ratio[:, k - 1] * flow[:, k - 1]
        return flow

    def hourly(self, values: Array, parts: int = HOURS) -> Array:
        """The mean of values that go by period: in each hour, or in each of so many parts of the day."""
        weights = np.zeros((parts, len(self.starts)))
        within = (self.slot_starts * (parts / HOURS)).astype(int)
        np.add.at(weights, (within, self.slot_periods), self.slot_hours * (parts / HOURS))
        means: Array = np.einsum("hp,p...->h...", weights, values)
        return means

    def drawn_factors(self, seed: np.random.SeedSequence) -> Iterator[int]:
        """The position of each day's factor. With one seed, all models have their busy days together."""
        order, random = self.factors.argsort(kind="stable"), np.random.Generator(np.random.PCG64(seed))
        while True:
            yield int(order[int(random.random() * len(order))])
