"""A grid in each cell, such that every vertex of the drift's linear pieces is a grid point."""

from fractions import Fraction

from .corridor import Box, Corridor, Vector
from .reading import ZERO, require

MAX_POINTS = 2_000  # in one cell
MAX_WORK = 50_000_000  # modes times neighbouring pairs of points, summed over the cells


def closed_grids(c: Corridor, box: Box, knots: list[Vector]) -> list[Vector]:
    """The sorted points of each cell; the first cell's list is empty. `knots` go by cell too."""
    lower, upper = box
    capacities = [set(column) for column in zip(*c.capacity)]
    critical, full = [c.critical(k) for k in c.cells], [c.full(k) for k in c.cells]
    # Below its critical density, send_k = room_(k+1) where n_(k+1) = full_(k+1) - tilt_k n_k.
    tilt = [c.beta[k] * c.v[k] / c.w[k + 1] for k in c.cells[:-1]]
    points: list[set[Fraction]] = [set() for _ in c.cells]
    new: list[tuple[int, Fraction]] = []
    work = 0

    def add(k: int, n: Fraction | None) -> None:
        nonlocal work
        top = upper[k]
        if n is not None and n not in points[k] and lower[k] <= n and (top is None or n <= top):
            points[k].add(n)
            new.append((k, n))
            work += len(c.modes) * sum(map(len, points[k - 1 : k + 2 : 2]))
            small = len(points[k]) <= MAX_POINTS and work <= MAX_WORK
            require(small, "grid-size", f"the grid exceeds {MAX_POINTS} points a cell or {MAX_WORK} pairs")

    for k in c.cells[1:]:
        at_capacity = [capacity / c.v[k] for capacity in capacities[k]]
        blocking = [full[k] - c.beta[k - 1] * capacity / c.w[k] for capacity in capacities[k - 1]]
        for n in (lower[k], upper[k], full[k], *at_capacity, *blocking, *knots[k]):
            add(k, n)
    while new:  # close under send_k = room_(k+1), in both directions
        k, n = new.pop()
        if k < c.cells[-1] and n <= critical[k]:
            add(k + 1, full[k + 1] - tilt[k] * n)
        if k > 1 and (before := max(ZERO, full[k] - n) / tilt[k - 1]) <= critical[k - 1]:
            add(k - 1, before)
    return [sorted(cell) for cell in points]
