"""The greatest stable throughput, by branch and bound over the inflows that vary.

An unstable point rules out every inflow above it, so one column's bracket bounds a whole *strip* beside it.
A strip reaches from its column's foot to a *far* corner, and the strips tile the other inflows' ranges.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Literal

from exactctm.checker.workbench import uncovered_corners
from exactctm.model.numbers import span
from exactctm.model.road import Road
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.search.columns import Columns, Point, replaced
from exactctm.theory.flows import nominal_flows
from exactctm.theory.subject import with_inflows

Side = Literal["stable", "unstable"]
_MAX_COLUMNS = 2_000  # a certificate of some megabytes
_NARROW_STRIP = Fraction(1, 4)  # of the tolerance or its column's gap; halving such a strip gains nothing


class ThroughputSearch:
    def __init__(
        self, road: Road[Fraction], cells: Sequence[int], ends: Point, columns: Columns, budget: Budget
    ) -> None:
        self.columns, self._budget = columns, budget
        self._ends, self._ceiling = ends, ends[columns.along]
        flows = nominal_flows(with_inflows(road, dict.fromkeys(cells, Fraction(0))))
        self._fixed = sum((length * flow for length, flow in zip(road.length, flows)), Fraction(0))
        trips = [road.length[-1]]  # the distance that one vehicle covers on average, from the last cell back
        for length, ratio in zip(road.length[-2::-1], road.mainline_ratio[-2::-1]):
            trips.append(length + ratio * trips[-1])
        self._trips = [trips[-1 - k] for k in cells]

    def value(self, point: Point) -> Fraction:
        """The throughput at a point."""
        return sum((trip * inflow for trip, inflow in zip(self._trips, point)), self._fixed)

    def within(self, point: Point) -> Point:
        return tuple(map(min, point, self._ends))

    def upper(self, unstable: Iterable[Point]) -> Fraction:
        """The greatest value at a corner of what the unstable points leave."""
        return max(map(self.value, uncovered_corners(self._ends, unstable)), default=Fraction(0))

    def run(
        self, tolerance: Fraction, side: Side | None = None, most_columns: int = _MAX_COLUMNS
    ) -> Obstacle | None:
        """Gives the obstacle, if any. With a `side`, that end of each bracket counts as the true limit."""
        columns = self.columns
        zero = tuple(Fraction(0) for _ in self._ends)
        far = {zero: columns.point(self._ends, Fraction(0))}  # by the strip's foot
        exhausted: set[Point] = set()
        inherited: dict[Point, Fraction] = {}  # what is unstable in a column is so in those beyond it

        def top(foot: Point) -> Fraction | None:
            high = self._bracket(foot, side)[1]
            return None if high is None else min(high, inherited.get(foot, self._ceiling))

        def bound(foot: Point) -> Fraction:
            high = top(foot)
            return Fraction(-1) if high is None else self.value(columns.point(far[foot], high))

        def reach(foot: Point) -> Fraction:
            low = self._bracket(foot, side)[0]
            return Fraction(0) if low is None else self.value(columns.point(foot, min(low, self._ceiling)))

        bounds = {zero: bound(zero)}
        lower = max(reach(zero), reach(far[zero]))
        while True:
            foot = max(bounds, key=bounds.__getitem__)
            upper = bounds[foot]
            if upper <= 0 or upper - lower <= tolerance * upper:
                return None
            self._budget.tick()
            self._budget.say(f"throughput in {span(lower, upper)}, {len(far)} columns")
            column = columns.at(foot, self._ceiling)
            widths = [trip * (b - a) for trip, a, b in zip(self._trips, foot, far[foot])]
            gap = upper - sum(widths) - reach(foot)
            if gap > sum(widths) and foot not in exhausted:
                # The column's gap gets half of the tolerance, and the strip's width the rest.
                if not column.improve(tolerance * upper / self._trips[columns.along] / 2):
                    exhausted.add(foot)
            elif sum(widths) <= _NARROW_STRIP * min(tolerance * upper, gap):
                return column.obstacle
            elif len(far) >= most_columns:
                return Obstacle(Stop.TOO_LARGE, f"{most_columns} columns of inflows were not enough")
            else:
                axis = widths.index(max(widths))
                middle = (foot[axis] + far[foot][axis]) / 2
                twin = replaced(foot, axis, middle)
                far[twin], far[foot] = far[foot], replaced(far[foot], axis, middle)
                if side is None:
                    inherited[twin] = top(foot) or Fraction(0)
                bounds[twin], lower = bound(twin), max(lower, reach(twin))
            bounds[foot], lower = bound(foot), max(lower, reach(foot))

    def _bracket(self, foot: Point, side: Side | None) -> tuple[Fraction | None, Fraction | None]:
        """A column's two ends. None means that no inflow is known to be stable, or that none can be."""
        column = self.columns.at(foot, self._ceiling)
        low = column.low if column.stable else None
        high = column.high or None
        if side is None:
            return low, high
        return (low, low) if side == "stable" else (high, high)
