"""A road and its incidents, without a list of modes, over any algebra.

An incident starts at a constant rate, passes through one or more *stages* of exponential length, and
clears. While it is *active*, its cell has at most the incident's capacity. With *independent* overlap each
incident comes and goes by itself. Otherwise one can start only while none is active.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, TypeAlias

from exactctm.model.algebra import Algebra, N
from exactctm.model.road import M, Road


@dataclass(frozen=True)
class Stage(Generic[N]):
    """The rates per hour of moving on to the next stage, which is zero in the last, and of clearing."""

    onward: N
    clearing: N


@dataclass(frozen=True)
class PlacedIncident(Generic[N]):
    """One incident in one cell, counted from 0. It starts in its first stage; a rate of zero is allowed."""

    name: str = field(compare=False)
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

    def converted(self, convert: Callable[[N], M]) -> "PlacedIncident[M]":
        stages = tuple(Stage(convert(stage.onward), convert(stage.clearing)) for stage in self.stages)
        return PlacedIncident(self.name, self.cell, convert(self.capacity), convert(self.rate), stages)


@dataclass(frozen=True)
class IncidentRoad(Generic[N]):
    """`normal` is the road without incidents, in one mode. No incident's capacity is above its cell's."""

    normal: Road[N]
    incidents: Sequence[PlacedIncident[N]]
    independent: bool

    @property
    def base(self) -> Road[N]:
        return self.normal

    def with_base(self, base: Road[N]) -> "IncidentRoad[N]":
        return replace(self, normal=base)

    def converted(self, algebra: Algebra[M], convert: Callable[[N], M]) -> "IncidentRoad[M]":
        incidents = tuple(incident.converted(convert) for incident in self.incidents)
        return IncidentRoad(self.normal.converted(algebra, convert), incidents, self.independent)


# A model's numbers, listed or not: the modes of a `base`, and the `incidents` that act on it. A listed road
# has no such incidents, and an unlisted one has a single such mode. Both have `with_base` and `converted`.
AnyRoad: TypeAlias = Road[N] | IncidentRoad[N]
