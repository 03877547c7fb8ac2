"""Where a potential's knots go.

A level is a value of inflow_1. It stands for the nominal flow that it causes in every cell, and gives each
cell a knot at the free-flow density of that flow and one at its congested density.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from operator import truediv

from exactctm.checker.corridor import Box, Corridor
from exactctm.checker.grid import closed_grids


@dataclass(frozen=True)
class Mesh:
    """`grids` are closed as the checker closes them. `ends` index the points at which slopes may change."""

    corridor: Corridor
    box: Box
    grids: list[list[Fraction]]
    ends: list[list[int]]
    weights: list[float]  # μ

    @property
    def pairs(self) -> int:
        """About the number of rows in the programme."""
        states = [len(grid) + len(ends) + 1 for grid, ends in zip(self.grids, self.ends)]
        return len(self.corridor.modes) * sum(a * b for a, b in pairwise([*states, 1])) // 2

    def knots(self, k: int) -> list[Fraction]:
        """An unbounded cell's last piece starts at its last point."""
        ends = self.ends[k]
        inner = ends[1:] if self.box[1][k] is None else ends[1:-1]
        return [self.grids[k][j] for j in inner]


class Levels:
    """The levels at which each cell reaches its capacity, in floats."""

    def __init__(self, c: Corridor) -> None:
        self.weights = list(accumulate(map(float, c.beta[:-1]), truediv, initial=1.0))
        self.ramps = list(
            accumulate((float(r) * mu for r, mu in zip(c.r[1:], self.weights[1:])), initial=0.0)
        )
        self.capacity = [
            [float(f) * mu - ramps for f, mu, ramps in zip(row, self.weights, self.ramps)]
            for row in c.capacity
        ]
        self.by_mode = [min(row) for row in self.capacity]
        self.top = max(self.by_mode)
        self.best_mode = self.by_mode.index(self.top)

    def discharges(self) -> list[float]:
        """The levels at which queues empty once their incident clears: the best mode's bottlenecks."""
        best, found = self.capacity[self.best_mode], []
        for row in self.capacity:
            site = row.index(min(row))
            found += [best[site], min(best[site:])]
        return sorted({level for level in found if level > self.top})


def make_mesh(c: Corridor, box: Box, fineness: int) -> Mesh:
    """Fineness 0 bends at one level, and 1 at the kinks too. 2 adds the discharge levels, the modes' levels
    and the ramps' tails. Each further step doubles a set of evenly spaced knots.
    """
    levels = Levels(c)
    wanted = [levels.top]
    if fineness >= 2:
        wanted += _spread(levels.discharges(), 2 * (fineness - 1))
        wanted += _spread(sorted(set(levels.by_mode) - {levels.top}), 3 * (fineness - 1))
    even = 2 ** (fineness - 1) if fineness >= 3 else 0
    if even and len(c.cells) > 2:
        first = min(levels.by_mode)
        last = max([levels.top + (levels.top - first) / 4, *levels.discharges()])
        wanted += [first + (last - first) * j / even for j in range(1, even)]
    knots = level_knots(c, levels, wanted)
    for k in c.cells[1:]:
        low, high = box[0][k], box[1][k]
        full = max(c.full(k), c.critical(k), low)
        knots[k].append(c.full(k))
        pieces = even if len(c.cells) == 2 else even // 4
        span = (full if high is None else high) - low
        knots[k] += [_short(float(low + span * j / pieces), 7) for j in range(1, pieces)]
        if high is None and fineness >= 2:
            knots[k] += _tail(c, levels, k, full, max(4, pieces))
    grids = closed_grids(c, box, knots)
    ends = [[], *(_ends(grids[k], None if fineness else set(knots[k]), c.jam[k]) for k in c.cells[1:])]
    return Mesh(c, box, grids, ends, levels.weights)


def _spread(values: list[float], most: int) -> list[float]:
    return values if len(values) <= most else [values[j * len(values) // most] for j in range(most)]


def _short(value: float, digits: int) -> Fraction:
    return Fraction(f"{value:.{digits}g}")


def level_knots(c: Corridor, levels: Levels, wanted: list[float]) -> list[list[Fraction]]:
    """Both knots at a boundary come from one short flow, so that closing the grid adds nothing."""
    knots: list[list[Fraction]] = [[] for _ in c.cells]
    for k in c.cells:
        capacities = {row[k] for row in c.capacity}
        top = max(capacities)
        for level in wanted:
            guess = (level + levels.ramps[k]) / levels.weights[k]
            flow = next((f for f in capacities if abs(float(f) - guess) <= 1e-9 * guess), _short(guess, 9))
            if 0 < flow <= top:
                knots[k].append(flow / c.v[k])
                if k < c.cells[-1]:
                    knots[k + 1].append(c.full(k + 1) - c.beta[k] * flow / c.w[k + 1])
    return knots


def _tail(c: Corridor, levels: Levels, k: int, start: Fraction, count: int) -> list[Fraction]:
    """Knots at growing distances, around the queue that the ramp gathers in one stay in the worst mode."""
    leaving = sum(c.rates[levels.by_mode.index(min(levels.by_mode))]) or 1
    queue = float(c.r[k] / leaving / c.length[k])
    return [start + _short(queue * (33 ** (j / count) - 1) / 2, 4) for j in range(1, count + 1)]


def _ends(grid: list[Fraction], allowed: set[Fraction] | None, jam: Fraction) -> list[int]:
    """Very narrow pieces would make the programme ill-conditioned, so they are joined to a neighbour."""
    narrow = min(grid[-1] - grid[0], jam) / 2000
    ends = [0]
    for j, n in enumerate(grid[1:-1], 1):
        if (allowed is None or n in allowed) and min(n - grid[ends[-1]], grid[-1] - n) > narrow:
            ends.append(j)
    return [*ends, len(grid) - 1] if len(grid) > 1 else ends
