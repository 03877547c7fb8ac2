"""Brackets on one inflow at several values of the others.

A *point* gives a value to each inflow that varies. A *column* is the bracket along one of those inflows,
above a *foot*: a point whose entry for that inflow is zero.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from exactctm.progress import Budget
from exactctm.search.bracket import Bracket
from exactctm.search.frontier import bracket_for
from exactctm.search.theorems.axis import Bound
from exactctm.theory.subject import Proof, Subject

Point = tuple[Fraction, ...]


class Columns:
    """Columns run along inflow_1 if it varies, since a linear programme finds that limit directly."""

    def __init__(self, whole: Subject[Fraction], cells: Sequence[int], budget: Budget, method: str) -> None:
        self.along = cells.index(0) if 0 in cells else 0  # a position in `cells`
        self.brackets: dict[Point, Bracket] = {}
        self._whole, self._cells, self._budget, self._method = whole, cells, budget, method

    @property
    def use_potentials(self) -> bool:
        return self._method == "auto" and self._whole.listed

    def at(self, foot: Point, ceiling: Fraction) -> Bracket:
        """The column above `foot`."""
        if foot not in self.brackets:
            whole = self._whole.with_inflows(dict(zip(self._cells, foot)))
            column = bracket_for(whole, self._cells[self.along], self._budget.silent(), self._method)
            self.brackets[foot] = column
            column.apply_theorems(ceiling)
        return self.brackets[foot]

    def point(self, foot: Point, value: Fraction) -> Point:
        return replaced(foot, self.along, value)

    def stable_corners(self, bound: Callable[[Bracket], Bound | None]) -> dict[Point, Proof]:
        """The points of each column's `bound` that lie below no other."""
        points = self._points(bound)
        return {point: points[point] for point in _extremes(points, 1)}

    def unstable_corners(self, bound: Callable[[Bracket], Bound | None]) -> dict[Point, Proof]:
        """The points of each column's `bound` that lie above no other."""
        points = self._points(bound)
        return {point: points[point] for point in _extremes(points, -1)}

    def _points(self, bound: Callable[[Bracket], Bound | None]) -> dict[Point, Proof]:
        bounds = {foot: bound(column) for foot, column in self.brackets.items()}
        return {self.point(foot, found.inflow): found.proof for foot, found in bounds.items() if found}


def replaced(point: Point, axis: int, value: Fraction) -> Point:
    return (*point[:axis], value, *point[axis + 1 :])


def _extremes(points: Iterable[Point], sign: int) -> list[Point]:
    kept: list[Point] = []
    for point in sorted(points, reverse=sign > 0):
        if not any(all(a <= b if sign > 0 else a >= b for a, b in zip(point, other)) for other in kept):
            kept.append(point)
    return sorted(kept)
