"""A grid in each cell, such that every vertex of the regions where the drift is linear is a grid point.

The drift bends in three ways. At a *knot* the potential's slope changes. At a *kink* a flow changes its
formula because of one cell's density. And two neighbours' densities are *partners* where the first cell
sends, in free flow, exactly what the second has room for. A grid is *closed* if it holds each partner of
its neighbours' grid points that lies in the box.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from .corridor import Bounds, Corridor, Vector
from .reading import require

MAX_POINTS = 2_000  # in one cell
MAX_WORK = 50_000_000  # modes times neighbouring pairs of points, summed over the cells


def capacity_kink(c: Corridor, k: int, capacity: Fraction) -> Fraction:
    """The density from which cell k sends this capacity of its own."""
    return capacity / c.v[k]


def blocking_kink(c: Corridor, k: int, capacity: Fraction) -> Fraction:
    """The density from which cell k has too little room for this capacity of the cell before it."""
    return c.full(k) - c.beta[k - 1] * capacity / c.w[k]


def kinks(c: Corridor, k: int, own: Iterable[Fraction], upstream: Iterable[Fraction]) -> Vector:
    """Every kink of cell k, given its capacities and those of the cell before it. Room ends at `full`."""
    return [
        c.full(k),
        *(capacity_kink(c, k, capacity) for capacity in own),
        *(blocking_kink(c, k, capacity) for capacity in upstream),
    ]


@dataclass(frozen=True)
class Partners:
    """The equation β_k v_k n_k = w_(k+1) (J_(k+1) - n_(k+1)) - r_(k+1), solved for either density."""

    full: Fraction
    tilt: Fraction

    @classmethod
    def of(cls, c: Corridor, k: int) -> "Partners":
        """The equation between cell k and the next."""
        return cls(full=c.full(k + 1), tilt=c.beta[k] * c.v[k] / c.w[k + 1])

    def downstream(self, n: Fraction) -> Fraction:
        """n_(k+1), given n_k."""
        return self.full - self.tilt * n

    def upstream(self, n: Fraction) -> Fraction:
        """n_k, given n_(k+1)."""
        return (self.full - n) / self.tilt


def closed_grids(c: Corridor, box: Bounds, knots: list[Vector]) -> list[Vector]:
    """The sorted points of each cell; the first cell's list is empty. `knots` go by cell too."""
    lower, upper = box
    grids = _Growing(box, len(c.modes))
    capacities = [set(by_mode) for by_mode in zip(*c.capacity)]
    for k in c.cells[1:]:
        for n in (lower[k], upper[k], *kinks(c, k, capacities[k], capacities[k - 1]), *knots[k]):
            if n is not None:
                grids.add(k, n)
    # Above its critical density a cell sends its capacity in every mode, so it has no partner downstream.
    critical = [c.critical(k) for k in c.cells]
    partners = [Partners.of(c, k) for k in c.cells[:-1]]
    while grids.unpaired:
        k, n = grids.unpaired.pop()
        if k < c.cells[-1] and n <= critical[k]:
            grids.add(k + 1, partners[k].downstream(n))
        if k > 1:  # the first cell has no grid
            before = partners[k - 1].upstream(n)
            if before <= critical[k - 1]:
                grids.add(k - 1, before)
    return [sorted(points) for points in grids.points]


class _Growing:
    """The grids while they are being closed. `unpaired` has the points whose partners are still to add."""

    def __init__(self, box: Bounds, modes: int) -> None:
        self.lower, self.upper = box
        self.modes = modes
        self.points: list[set[Fraction]] = [set() for _ in self.lower]
        self.unpaired: list[tuple[int, Fraction]] = []
        self.work = 0

    def add(self, k: int, n: Fraction) -> None:
        """Add a point to cell k, unless it is outside the box or is there already."""
        top = self.upper[k]
        if n < self.lower[k] or (top is not None and n > top) or n in self.points[k]:
            return
        self.points[k].add(n)
        self.unpaired.append((k, n))
        neighbours = self.points[k - 1 : k + 2 : 2]
        self.work += self.modes * sum(map(len, neighbours))
        small = len(self.points[k]) <= MAX_POINTS and self.work <= MAX_WORK
        require(small, "grid-size", f"the grid exceeds {MAX_POINTS} points a cell or {MAX_WORK} pairs")
