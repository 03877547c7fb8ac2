"""Where a potential's knots go.

Terms:
    knot: A density at which a cell's share of the potential may bend.
    grid: A cell's knots and the kinks of its flows. The drift is linear between grid points.
    level: A value of inflow_1. It stands for the nominal flow that it causes in every cell, and gives each
        cell a knot at the free-flow density of that flow and one at its congested density.
    a mode's level: The highest level that all cells carry in that mode. The best mode's is the top level.
    tail: The densities above full in an unbounded cell, which hold its ramp's queue.
    fineness: How many knots a mesh has; see `make_mesh`.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from operator import truediv

from exactctm.checker.workbench import Bounds, Corridor, closed_grids

# For each degree of fineness a mesh gains this many levels of each kind: few, as rows grow as their square.
_DISCHARGE_LEVELS, _MODE_LEVELS = 2, 3
_OVERSHOOT = 1 / 4  # of the levels' range: a queue empties above the top level, so knots go on there
_LEAST_TAIL_KNOTS = 4  # enough to follow the potential's one bend there
_TAIL_GROWTH = 33  # the last knot is (33 - 1) / 2 = 16 typical queues out, where a queue hardly ever is
_NARROWEST = 2000  # a span covers at least the cell's range over this, or the programme is ill-conditioned
# Knots are short decimals, which keep the exact check quick. A flow needs most digits, to meet a capacity.
_FLOW_DIGITS, _DENSITY_DIGITS, _QUEUE_DIGITS = 9, 7, 4
_SAME_FLOW = 1e-9  # a flow within this share of a capacity is that capacity, but for rounding


@dataclass(frozen=True)
class Mesh:
    """`grids` are closed as the checker closes them. `ends` index the points at which slopes may change."""

    corridor: Corridor
    box: Bounds
    grids: list[list[Fraction]]
    ends: list[list[int]]
    weights: list[float]  # μ

    @property
    def pairs(self) -> int:
        """About the number of rows in the programme."""
        states = [len(grid) + len(ends) + 1 for grid, ends in zip(self.grids, self.ends)]
        return len(self.corridor.modes) * sum(a * b for a, b in pairwise([*states, 1])) // 2

    def knots(self, k: int) -> list[Fraction]:
        """An unbounded cell's last span starts at its last point."""
        ends = self.ends[k]
        inner = ends[1:] if self.box[1][k] is None else ends[1:-1]
        return [self.grids[k][j] for j in inner]


class Levels:
    """The levels at which each cell reaches its capacity, in floats.

    Attributes:
        weights: μ, by cell: the vehicles at the entrance that one vehicle in the cell stands for.
        ramps: By cell, the weighted inflow of the ramps up to it.
        capacity: By mode and cell, the level at which the cell is at capacity.
        by_mode: Each mode's level.
        top, best_mode: The highest of those, and its mode.
    """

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


def make_mesh(c: Corridor, box: Bounds, fineness: int) -> Mesh:
    """Fineness 0 bends at one level, and 1 at the kinks too. 2 adds the discharge levels, the modes' levels
    and the ramps' tails. Each further degree doubles a set of evenly spaced knots.
    """
    levels = Levels(c)
    even = 2 ** (fineness - 1) if fineness >= 3 else 0
    knots = level_knots(c, levels, _wanted_levels(c, levels, fineness, even))
    # On a longer road the even levels give most of the knots, and those line up from cell to cell.
    spans = even if len(c.cells) == 2 else even // 4
    for k in c.cells[1:]:
        low, high = box[0][k], box[1][k]
        full = max(c.full(k), c.critical(k), low)
        knots[k].append(c.full(k))
        extent = (full if high is None else high) - low
        knots[k] += [_short(float(low + extent * j / spans), _DENSITY_DIGITS) for j in range(1, spans)]
        if high is None and fineness >= 2:
            knots[k] += _tail(c, levels, k, full, max(_LEAST_TAIL_KNOTS, spans))
    grids = closed_grids(c, box, knots)
    ends = [[], *(_ends(grids[k], None if fineness else set(knots[k]), c.jam[k]) for k in c.cells[1:])]
    return Mesh(c, box, grids, ends, levels.weights)


def _wanted_levels(c: Corridor, levels: Levels, fineness: int, even: int) -> list[float]:
    wanted = [levels.top]
    if fineness >= 2:
        wanted += _spread(levels.discharges(), _DISCHARGE_LEVELS * (fineness - 1))
        wanted += _spread(sorted(set(levels.by_mode) - {levels.top}), _MODE_LEVELS * (fineness - 1))
    if even and len(c.cells) > 2:
        first = min(levels.by_mode)
        last = max([levels.top + (levels.top - first) * _OVERSHOOT, *levels.discharges()])
        wanted += [first + (last - first) * j / even for j in range(1, even)]
    return wanted


def _spread(values: list[float], most: int) -> list[float]:
    """At most that many of the values, evenly chosen."""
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
            same = (f for f in capacities if abs(float(f) - guess) <= _SAME_FLOW * guess)
            flow = next(same, _short(guess, _FLOW_DIGITS))
            if 0 < flow <= top:
                knots[k].append(flow / c.v[k])
                if k < c.cells[-1]:
                    knots[k + 1].append(c.full(k + 1) - c.beta[k] * flow / c.w[k + 1])
    return knots


def _tail(c: Corridor, levels: Levels, k: int, start: Fraction, count: int) -> list[Fraction]:
    """Knots at growing distances, around the queue that the ramp gathers in one stay in the worst mode."""
    leaving = sum(c.rates[levels.by_mode.index(min(levels.by_mode))]) or 1
    queue = float(c.r[k] / leaving / c.length[k])
    distances = [queue * (_TAIL_GROWTH ** (j / count) - 1) / 2 for j in range(1, count + 1)]
    return [start + _short(distance, _QUEUE_DIGITS) for distance in distances]


def _ends(grid: list[Fraction], allowed: set[Fraction] | None, jam: Fraction) -> list[int]:
    """The points at which spans end: those `allowed`, or all. A very narrow span joins its neighbour."""
    narrow = min(grid[-1] - grid[0], jam) / _NARROWEST
    ends = [0]
    for j, n in enumerate(grid[1:-1], 1):
        if (allowed is None or n in allowed) and min(n - grid[ends[-1]], grid[-1] - n) > narrow:
            ends.append(j)
    return [*ends, len(grid) - 1] if len(grid) > 1 else ends
