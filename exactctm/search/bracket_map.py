"""Brackets on one inflow at several values of the others.

A *point* gives a value to each inflow that varies. Each bracket runs along one of those inflows, from its
*anchor*: a point whose entry for that inflow is zero.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from exactctm.progress import Budget
from exactctm.search.bracket import Bracket, end_of_theorems
from exactctm.search.frontier import FirstCellFrontier
from exactctm.search.metered_bracket import MeteredBracket
from exactctm.search.ramp_frontier import RampFrontier
from exactctm.search.theorems.axis import Bound
from exactctm.theory.subject import Proof, Subject

Point = tuple[Fraction, ...]


def bracket_for(whole: Subject[Fraction], cell: int, budget: Budget, method: str) -> Bracket:
    """The kind of bracket that the method and the model allow."""
    if whole.varies:
        return MeteredBracket(whole, cell, budget, method)
    if end_of_theorems(method, whole):
        return Bracket(whole, cell, budget, method)
    return RampFrontier(whole, cell, budget) if cell else FirstCellFrontier(whole, budget)


class BracketMap:
    """Brackets run along inflow_1 if it varies, since a linear programme finds that limit directly."""

    def __init__(self, whole: Subject[Fraction], cells: Sequence[int], budget: Budget, method: str) -> None:
        self.along = cells.index(0) if 0 in cells else 0  # a position in `cells`
        self.without_potentials = end_of_theorems(method, whole)
        self.by_anchor: dict[Point, Bracket] = {}
        self._whole, self._cells, self._budget, self._method = whole, cells, budget, method

    def at(self, anchor: Point, ceiling: Fraction) -> Bracket:
        """The bracket at `anchor`."""
        if anchor not in self.by_anchor:
            whole = self._whole.with_inflows(dict(zip(self._cells, anchor)))
            bracket = bracket_for(whole, self._cells[self.along], self._budget.silent(), self._method)
            self.by_anchor[anchor] = bracket
            bracket.apply_theorems(ceiling)
        return self.by_anchor[anchor]

    def point(self, anchor: Point, value: Fraction) -> Point:
        return replaced(anchor, self.along, value)

    def stable_corners(self, bound: Callable[[Bracket], Bound | None]) -> dict[Point, Proof]:
        """The points of each bracket's `bound` that lie below no other."""
        points = self._points(bound)
        return {point: points[point] for point in _extremes(points, 1)}

    def unstable_corners(self, bound: Callable[[Bracket], Bound | None]) -> dict[Point, Proof]:
        """The points of each bracket's `bound` that lie above no other."""
        points = self._points(bound)
        return {point: points[point] for point in _extremes(points, -1)}

    def _points(self, bound: Callable[[Bracket], Bound | None]) -> dict[Point, Proof]:
        bounds = {anchor: bound(bracket) for anchor, bracket in self.by_anchor.items()}
        return {self.point(anchor, found.inflow): found.proof for anchor, found in bounds.items() if found}


def replaced(point: Point, axis: int, value: Fraction) -> Point:
    return (*point[:axis], value, *point[axis + 1 :])


def _extremes(points: Iterable[Point], sign: int) -> list[Point]:
    kept: list[Point] = []
    for point in sorted(points, reverse=sign > 0):
        if not any(all(a <= b if sign > 0 else a >= b for a, b in zip(point, other)) for other in kept):
            kept.append(point)
    return sorted(kept)
