"""The quantities of Theorems 1 and 2 for listed modes, each computed when first asked for."""

from collections.abc import Sequence
from functools import cached_property

from exactctm.model.algebra import N
from exactctm.model.road import Road
from exactctm.theory.cell_quantities import CellQuantities
from exactctm.theory.stationary import stationary, weighted_sum


class Quantities(CellQuantities[N]):
    """Vectors go by cell, matrices by mode and then cell, all from 0.

    `gamma` and all that follows from it have a meaning only where `spare_capacity` is positive in
    every cell, and `discharge` needs a bounded box as well. Callers test that first.
    """

    def __init__(
        self,
        road: Road[N],
        box: tuple[Sequence[N], Sequence[N | None]] | None = None,
        p: Sequence[N] | None = None,
    ) -> None:
        """`p` is the stationary distribution, if it is known already."""
        super().__init__(road, box)
        self._p = p

    @cached_property
    def stationary(self) -> tuple[N, ...]:
        """p."""
        return stationary(self.road.rates, self.algebra) if self._p is None else tuple(self._p)

    @cached_property
    def mean_capacity(self) -> tuple[N, ...]:
        return tuple(map(self.mean, zip(*self.road.capacity)))

    @cached_property
    def adjusted_capacity(self) -> tuple[tuple[N, ...], ...]:
        """F-tilde."""
        return tuple(map(self.adjusted, self.road.capacity))

    @cached_property
    def mean_adjusted_capacity(self) -> tuple[N, ...]:
        return tuple(map(self.mean, zip(*self.adjusted_capacity)))

    @cached_property
    def gamma(self) -> tuple[N, ...]:
        """γ, the weight of each flow."""
        return tuple(self.algebra.carry(a / b) for a, b in zip(self.mean_capacity, self.spare_capacity))

    @cached_property
    def Gamma(self) -> tuple[N, ...]:
        """Γ, the weight of each cell's vehicles."""
        weights = [self.gamma[-1]]
        for k in range(self.road.cells - 2, -1, -1):
            weights.append(self.algebra.carry(self.road.mainline_ratio[k] * (weights[-1] + self.gamma[k])))
        return tuple(reversed(weights))

    @cached_property
    def weighted_inflow(self) -> N:
        """𝓡."""
        return weighted_sum(self.Gamma, self.road.inflow, self.algebra)

    @cached_property
    def discharge(self) -> tuple[N, ...]:
        """𝓕: in each mode, the least γᵀf in the box while the first cell is saturated."""
        return self._least_discharge(self.road.critical_density(0))

    @cached_property
    def discharge_hat(self) -> tuple[N, ...]:
        """𝓕-hat: the same with the first cell at its lower density."""
        return self._least_discharge(self.lower[0])

    @cached_property
    def drift(self) -> tuple[N, ...]:
        """d = 𝓡 - 𝓕."""
        return tuple(self.weighted_inflow - discharge for discharge in self.discharge)

    @cached_property
    def sufficient_margin(self) -> N:
        """Theorem 2's inequalities are feasible exactly where this, -Σ p d, is positive."""
        return self.mean(self.discharge) - self.weighted_inflow

    def mean(self, by_mode: Sequence[N]) -> N:
        """The long-run average of a value that depends on the mode."""
        first = by_mode[0]
        return (
            first
            if all(value is first for value in by_mode)
            else weighted_sum(self.stationary, by_mode, self.algebra)
        )

    def _corners(self, k: int) -> list[N]:
        lower, upper = self.lower[k], self.upper[k]
        if upper is None:
            raise ArithmeticError("Theorem 2 needs a bounded box")
        if not self._own_box:
            return [lower, upper]
        # A user's box may reach past the density at which room ends, where the flow stops being concave.
        road = self.road
        full = road.jam_density[k] - road.inflow[k] / road.wave_speed[k]
        return [lower, self.algebra.max(lower, self.algebra.min(full, upper)), upper]

    def _least_discharge(self, first_density: N) -> tuple[N, ...]:
        """A dynamic programme along the cells: each flow depends on two neighbours only."""
        road, algebra, gamma = self.road, self.algebra, self.gamma
        corners = [[first_density], *map(self._corners, range(1, road.cells))]
        rooms = [[road.room(k, density) for density in corners[k]] for k in range(1, road.cells)]
        least = []
        for mode in range(road.modes):
            best = [algebra.number(0)]
            for k in range(road.cells):
                sends = [road.send(mode, k, density) for density in corners[k]]
                onward = (
                    [[algebra.min(s, room) for s in sends] for room in rooms[k]]
                    if k < len(rooms)
                    else [sends]
                )
                best = [
                    algebra.carry(algebra.min(*(total + gamma[k] * f for total, f in zip(best, flows))))
                    for flows in onward
                ]
            least.append(best[0])
        return tuple(least)
