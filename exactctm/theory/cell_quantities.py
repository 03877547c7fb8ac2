"""Theorem 1's quantities, which go by cell and need only each cell's capacities and their shares of time."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Generic

from exactctm.model.algebra import N
from exactctm.model.incidents import IncidentRoad
from exactctm.model.road import Road
from exactctm.theory.box import lower_densities, upper_densities
from exactctm.theory.flows import nominal_flows
from exactctm.theory.losses import Losses


class CellQuantities(ABC, Generic[N]):
    """Vectors go by cell, from 0. Each is computed when first asked for."""

    def __init__(self, road: Road[N], box: tuple[Sequence[N], Sequence[N | None]] | None = None) -> None:
        """`box` is an invariant (lower, upper) to use in place of Proposition 1's."""
        self.road = road
        self.algebra = road.algebra
        self._own_box = box

    @cached_property
    def lower(self) -> tuple[N, ...]:
        return tuple(self._own_box[0]) if self._own_box else lower_densities(self.road)

    @cached_property
    def upper(self) -> tuple[N | None, ...]:
        return tuple(self._own_box[1]) if self._own_box else upper_densities(self.road)

    @cached_property
    def nominal_flow(self) -> tuple[N, ...]:
        return nominal_flows(self.road)

    @cached_property
    def taken(self) -> tuple[N, ...]:
        """The most that can leave each cell but the last, as the next cell is at its emptiest."""
        road = self.road
        return tuple(
            road.room(k + 1, self.lower[k + 1]) / road.mainline_ratio[k] for k in range(road.cells - 1)
        )

    def adjusted(self, capacity: Sequence[N]) -> tuple[N, ...]:
        """F-tilde: the cells' capacities, cut to what the next cells take."""
        return (*map(self.algebra.min, capacity, self.taken), capacity[-1])

    @property
    @abstractmethod
    def mean_capacity(self) -> tuple[N, ...]: ...

    @property
    @abstractmethod
    def mean_adjusted_capacity(self) -> tuple[N, ...]: ...

    @cached_property
    def spare_capacity(self) -> tuple[N, ...]:
        """Mean capacity less demand. The min-cut theorem's spare capacity goes by mode, and is scaled."""
        return tuple(mean - flow for mean, flow in zip(self.mean_capacity, self.nominal_flow))

    @cached_property
    def cell_margins(self) -> tuple[N, ...]:
        return tuple(mean - flow for mean, flow in zip(self.mean_adjusted_capacity, self.nominal_flow))

    @cached_property
    def necessary_margin(self) -> N:
        """Theorem 1 proves instability where this is negative."""
        return self.algebra.min(*self.cell_margins)


class IncidentQuantities(CellQuantities[N]):
    """For any number of incidents. `road` has two modes: every cell at its best, and every cell at its worst.

    Proposition 1's box depends on nothing else.
    """

    def __init__(self, road: IncidentRoad[N]) -> None:
        algebra, best = road.normal.algebra, road.normal.capacity[0]
        self._losses = Losses(road)
        self._left: list[dict[int, N]] = [{} for _ in best]  # by cell: what each of its incidents leaves
        for j, incident in enumerate(road.incidents):
            if not algebra.is_zero(incident.rate):
                self._left[incident.cell][j] = incident.capacity
        worst = tuple(algebra.min(own, *left.values()) for own, left in zip(best, self._left))
        super().__init__(replace(road.normal, capacity=(best, worst), rates=()))

    @cached_property
    def mean_capacity(self) -> tuple[N, ...]:
        return self._means(self.road.capacity[0])

    @cached_property
    def mean_adjusted_capacity(self) -> tuple[N, ...]:
        return self._means(self.adjusted(self.road.capacity[0]))

    def _means(self, tops: Sequence[N]) -> tuple[N, ...]:
        """For each cell, the mean of the least of its top and the capacities of its active incidents."""
        means = []
        for top, left in zip(tops, self._left):
            losses = {j: top - self.algebra.min(top, capacity) for j, capacity in left.items()}
            means.append(top - self._losses.mean(losses))
        return tuple(means)
