"""A grid in each cell, such that every vertex of the drift's linear pieces is a grid point."""

from fractions import Fraction

from .corridor import Box, Corridor, Vector
from .reading import require

MAX_POINTS = 2_000  # in one cell
MAX_WORK = 50_000_000  # modes times neighbouring pairs of points, summed over the cells


def closed_grids(c: Corridor, box: Box, knots: list[Vector]) -> list[Vector]:
    """The sorted points of each cell; the first cell's list is empty. `knots` go by cell too."""
    lower, upper = box
    capacities = [set(column) for column in zip(*c.capacity)]
    greatest = [max(column) for column in capacities]
    points: list[set[Fraction]] = [set() for _ in c.cells]
    new: list[tuple[int, Fraction]] = []
    work = 0

    def add(k: int, n: Fraction | None) -> None:
        nonlocal work
        top = upper[k]
        if n is not None and lower[k] <= n and (top is None or n <= top) and n not in points[k]:
            points[k].add(n)
            new.append((k, n))
            work += len(c.modes) * sum(map(len, points[k - 1 : k + 2 : 2]))
            small = len(points[k]) <= MAX_POINTS and work <= MAX_WORK
            require(small, "grid-size", f"the grid exceeds {MAX_POINTS} points a cell or {MAX_WORK} pairs")

    for k in c.cells[1:]:
        full = c.full(k)
        at_capacity = [capacity / c.v[k] for capacity in capacities[k]]
        blocking = [full - c.beta[k - 1] * capacity / c.w[k] for capacity in capacities[k - 1]]
        for n in (lower[k], upper[k], full, *at_capacity, *blocking, *knots[k]):
            add(k, n)
    while new:  # close under send_k = room_(k+1), in both directions
        k, n = new.pop()
        if k < c.cells[-1] and (leaving := c.v[k] * n) <= greatest[k]:
            add(k + 1, c.jam[k + 1] - (c.beta[k] * leaving + c.r[k + 1]) / c.w[k + 1])
        if k > 1 and (leaving := c.room(k, n) / c.beta[k - 1]) <= greatest[k - 1]:
            add(k - 1, leaving / c.v[k - 1])
    return [sorted(cell) for cell in points]
