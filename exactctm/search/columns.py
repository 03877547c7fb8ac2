"""Brackets on one inflow at several values of the others, and the proof that they add up to."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from exactctm.model.access import road_of
from exactctm.model.corridor import Model
from exactctm.progress import Budget
from exactctm.search.frontier import Bound, Frontier, frontier
from exactctm.search.theorems.paper import Proof, with_inflows

Point = tuple[Fraction, ...]


class Columns:
    """Columns run along inflow_1 if it varies, since a linear programme finds that limit directly."""

    def __init__(
        self, model: Model, cells: Sequence[int], p: Sequence[Fraction], budget: Budget, method: str
    ):
        self.along = cells.index(0) if 0 in cells else 0  # a position in `cells`
        self.frontiers: dict[Point, Frontier] = {}
        self._model, self._cells, self._p, self._budget, self._method = model, cells, p, budget, method

    def at(self, foot: Point, ceiling: Fraction) -> Frontier:
        """The column above `foot`, a point whose entry along the column is zero."""
        if foot not in self.frontiers:
            road = with_inflows(road_of(self._model), dict(zip(self._cells, foot)))
            column = frontier(road, self._cells[self.along], self._p, self._budget.silent(), self._method)
            self.frontiers[foot] = column
            column.apply_theorems(ceiling)
        return self.frontiers[foot]

    def point(self, foot: Point, value: Fraction) -> Point:
        return replaced(foot, self.along, value)

    def proved(self, side: str) -> dict[Point, Proof]:
        """The points of one attribute of the columns, such as "stable", that no other point covers."""
        bounds: dict[Point, Bound | None] = {
            foot: getattr(column, side) for foot, column in self.frontiers.items()
        }
        points = {self.point(foot, bound.inflow): bound.proof for foot, bound in bounds.items() if bound}
        return {point: points[point] for point in _extremes(points, -1 if side.endswith("unstable") else 1)}


def replaced(point: Point, axis: int, value: Fraction) -> Point:
    return (*point[:axis], value, *point[axis + 1 :])


def points_proof(stable: dict[Point, Proof], unstable: dict[Point, Proof]) -> dict[str, Any]:
    lists = [
        [{"inflow": point, "proof": proof} for point, proof in side.items()] for side in (stable, unstable)
    ]
    return {"method": "points", "stable": lists[0], "unstable": lists[1]}


def _extremes(points: Iterable[Point], sign: int) -> list[Point]:
    kept: list[Point] = []
    for point in sorted(points, reverse=sign > 0):
        if not any(all(a <= b if sign > 0 else a >= b for a, b in zip(point, other)) for other in kept):
            kept.append(point)
    return sorted(kept)
