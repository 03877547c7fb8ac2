"""The min-cut theorem: a road is stable if its cut margin is positive. docs/theory-min-cut.md has the proof.

scale
    μ_k, 1 over the share of the upstream inflow that reaches cell k. Scaled by it, the off-ramps vanish.
spare capacity
    Of cell k at the capacity F: μ_k (min(F, Q_k) - q_k), with the apex Q left out in the first cell. It is
    how far the upstream inflow could rise before that cell is full. A mode's is that of its tightest cell.
loss
    How far one incident, active alone, lowers the road's spare capacity.
cut margin
    The long-run mean of the modes' spare capacities.
backlog
    y_k, the scaled vehicles in the cells up to k, beyond those of free flow.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import Generic

from exactctm.model.algebra import N
from exactctm.model.incidents import IncidentRoad
from exactctm.model.road import Road
from exactctm.theory.flows import nominal_flows, scales
from exactctm.theory.losses import Losses
from exactctm.theory.stationary import stationary, weighted_sum


class Cuts(Generic[N]):
    """What does not depend on the modes. Cells count from 0."""

    def __init__(self, road: Road[N]) -> None:
        self.road = road
        self.algebra = road.algebra

    @cached_property
    def scale(self) -> tuple[N, ...]:
        return scales(self.road)

    @cached_property
    def nominal_flow(self) -> tuple[N, ...]:
        return nominal_flows(self.road)

    def usable(self, k: int, capacity: N) -> N:
        """A queue behind cell k passes at most its apex. The first cell holds its own queue."""
        return self.algebra.min(capacity, self.road.apex(k)) if k else capacity

    def cell_spare(self, k: int, capacity: N) -> N:
        return self.algebra.carry(self.scale[k] * (self.usable(k, capacity) - self.nominal_flow[k]))

    @cached_property
    def travel_time(self) -> tuple[N, ...]:
        """T_k, the hours from the start of the road to the end of cell k in free flow."""
        crossings = (length / speed for length, speed in zip(self.road.length, self.road.free_flow_speed))
        return tuple(accumulate(crossings, lambda total, more: self.algebra.carry(total + more)))

    def backlogs(self, density: Sequence[N]) -> tuple[N, ...]:
        road = self.road
        free = [flow / speed for flow, speed in zip(self.nominal_flow, road.free_flow_speed)]
        excess = [self.scale[k] * road.length[k] * (density[k] - free[k]) for k in range(road.cells)]
        return tuple(accumulate(excess, lambda total, more: total + more))


class ModeCuts(Cuts[N]):
    """The theorem for listed modes."""

    def __init__(self, road: Road[N], p: Sequence[N] | None = None) -> None:
        """`p` is the stationary distribution, if it is known already."""
        super().__init__(road)
        self._p = p

    @cached_property
    def stationary(self) -> tuple[N, ...]:
        return stationary(self.road.rates, self.algebra) if self._p is None else tuple(self._p)

    @cached_property
    def _first_mode(self) -> tuple[N, ...]:
        return tuple(self.cell_spare(k, capacity) for k, capacity in enumerate(self.road.capacity[0]))

    def cell_spares(self, mode: int) -> tuple[N, ...]:
        """Most modes share most capacities with the first, so those cells are computed once."""
        first = self.road.capacity[0]
        return tuple(
            self._first_mode[k] if capacity is first[k] else self.cell_spare(k, capacity)
            for k, capacity in enumerate(self.road.capacity[mode])
        )

    def mode_spare(self, mode: int) -> N:
        """s_i."""
        return self.algebra.min(*self.cell_spares(mode))

    @cached_property
    def spares(self) -> tuple[N, ...]:
        return tuple(map(self.mode_spare, range(self.road.modes)))

    @cached_property
    def normal_mode(self) -> int:
        """The mode with the most spare capacity; of several, the first."""
        return self.spares.index(self.algebra.max(*self.spares))

    @property
    def normal_capacity(self) -> tuple[N, ...]:
        return tuple(self.road.capacity[self.normal_mode])

    @cached_property
    def normal_cell_spares(self) -> tuple[N, ...]:
        return self.cell_spares(self.normal_mode)

    @cached_property
    def margin(self) -> N:
        """ε."""
        return weighted_sum(self.stationary, self.spares, self.algebra)


class IncidentCuts(Cuts[N]):
    """The theorem for any number of incidents."""

    def __init__(self, road: IncidentRoad[N]) -> None:
        super().__init__(road.normal)
        self.incident_road = road

    @cached_property
    def normal_cell_spares(self) -> tuple[N, ...]:
        return tuple(self.cell_spare(k, capacity) for k, capacity in enumerate(self.road.capacity[0]))

    @property
    def normal_capacity(self) -> tuple[N, ...]:
        return tuple(self.road.capacity[0])

    @cached_property
    def normal_spare(self) -> N:
        """s."""
        return self.algebra.min(*self.normal_cell_spares)

    @cached_property
    def losses(self) -> tuple[N, ...]:
        """e_j, for each incident."""
        zero = self.algebra.number(0)
        left = (self.cell_spare(one.cell, one.capacity) for one in self.incident_road.incidents)
        return tuple(self.algebra.max(zero, self.normal_spare - spare) for spare in left)

    @cached_property
    def margin(self) -> N:
        """ε."""
        return self.normal_spare - Losses(self.incident_road).mean(dict(enumerate(self.losses)))


AnyCuts = ModeCuts[N] | IncidentCuts[N]
