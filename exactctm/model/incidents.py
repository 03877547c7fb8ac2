"""A road and its incidents, without a list of modes, over any algebra.

An incident starts at a constant rate, passes through one or more *stages* of exponential length, and
clears. While it is *active*, its cell has at most the incident's capacity. With *independent* overlap each
incident comes and goes by itself. Otherwise one can start only while none is active.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic

from exactctm.model.algebra import Algebra, N
from exactctm.model.road import Road


@dataclass(frozen=True)
class Stage(Generic[N]):
    """The rates per hour of moving on to the next stage, which is zero in the last, and of clearing."""

    onward: N
    clearing: N


@dataclass(frozen=True)
class PlacedIncident(Generic[N]):
    """One incident in one cell, counted from 0. It starts in its first stage; a rate of zero is allowed."""

    name: str
    cell: int
    capacity: N
    rate: N
    stages: Sequence[Stage[N]]

    def mean_duration(self, algebra: Algebra[N]) -> N:
        """In hours. The time left from a stage is its own length, plus what may follow it."""
        one = algebra.number(1)
        *earlier, last = self.stages
        left = one / last.clearing
        for stage in reversed(earlier):
            left = (one + stage.onward * left) / (stage.onward + stage.clearing)
        return left

    def load(self, algebra: Algebra[N]) -> N:
        """The rate times the mean duration: hours active for each hour in which it could start."""
        return self.rate * self.mean_duration(algebra)


@dataclass(frozen=True)
class IncidentRoad(Generic[N]):
    """`normal` is the road without incidents, in one mode. No incident's capacity is above its cell's."""

    normal: Road[N]
    incidents: Sequence[PlacedIncident[N]]
    independent: bool
