"""The greatest stable throughput, by branch and bound over the inflows that vary.

An unstable point rules out every inflow above it, so one bracket bounds a whole *strip* beside it.
A strip reaches from that bracket's anchor to a *far* corner, and the strips tile the other inflows' ranges.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Literal

from exactctm.checker.workbench import uncovered_corners
from exactctm.model.numbers import span
from exactctm.model.road import Road
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.search.bracket_map import BracketMap, Point, replaced
from exactctm.theory.flows import nominal_flows
from exactctm.theory.subject import with_inflows

Side = Literal["stable", "unstable"]
_MAX_BRACKETS = 2_000  # a certificate of some megabytes
_NARROW_STRIP = Fraction(1, 4)  # of the tolerance or its bracket's gap; halving such a strip gains nothing


class ThroughputSearch:
    def __init__(
        self, road: Road[Fraction], cells: Sequence[int], ends: Point, brackets: BracketMap, budget: Budget
    ) -> None:
        self.brackets, self._budget = brackets, budget
        self._ends, self._ceiling = ends, ends[brackets.along]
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
        self, tolerance: Fraction, side: Side | None = None, most_brackets: int = _MAX_BRACKETS
    ) -> Obstacle | None:
        """Gives the obstacle, if any. With a `side`, that end of each bracket counts as the true limit."""
        brackets = self.brackets
        zero = tuple(Fraction(0) for _ in self._ends)
        far = {zero: brackets.point(self._ends, Fraction(0))}  # by the strip's anchor
        exhausted: set[Point] = set()
        inherited: dict[Point, Fraction] = {}  # what is unstable in a bracket is so in those beyond it

        def top(anchor: Point) -> Fraction | None:
            high = self._ends_of(anchor, side)[1]
            return None if high is None else min(high, inherited.get(anchor, self._ceiling))

        def bound(anchor: Point) -> Fraction:
            high = top(anchor)
            return Fraction(-1) if high is None else self.value(brackets.point(far[anchor], high))

        def reach(anchor: Point) -> Fraction:
            low = self._ends_of(anchor, side)[0]
            return Fraction(0) if low is None else self.value(brackets.point(anchor, min(low, self._ceiling)))

        bounds = {zero: bound(zero)}
        lower = max(reach(zero), reach(far[zero]))
        while True:
            anchor = max(bounds, key=bounds.__getitem__)
            upper = bounds[anchor]
            if upper <= 0 or upper - lower <= tolerance * upper:
                return None
            self._budget.tick()
            self._budget.say(f"throughput in {span(lower, upper)}, {len(far)} brackets")
            bracket = brackets.at(anchor, self._ceiling)
            widths = [trip * (b - a) for trip, a, b in zip(self._trips, anchor, far[anchor])]
            gap = upper - sum(widths) - reach(anchor)
            if gap > sum(widths) and anchor not in exhausted:
                # The bracket's gap gets half of the tolerance, and the strip's width the rest.
                if not bracket.improve(tolerance * upper / self._trips[brackets.along] / 2):
                    exhausted.add(anchor)
            elif sum(widths) <= _NARROW_STRIP * min(tolerance * upper, gap):
                return bracket.obstacle
            elif len(far) >= most_brackets:
                return Obstacle(Stop.TOO_LARGE, f"{most_brackets} brackets of inflows were not enough")
            else:
                axis = widths.index(max(widths))
                middle = (anchor[axis] + far[anchor][axis]) / 2
                twin = replaced(anchor, axis, middle)
                far[twin], far[anchor] = far[anchor], replaced(far[anchor], axis, middle)
                if side is None:
                    inherited[twin] = top(anchor) or Fraction(0)
                bounds[twin], lower = bound(twin), max(lower, reach(twin))
            bounds[anchor], lower = bound(anchor), max(lower, reach(anchor))

    def _ends_of(self, anchor: Point, side: Side | None) -> tuple[Fraction | None, Fraction | None]:
        """A bracket's two ends. None means that no inflow is known to be stable, or that none can be."""
        bracket = self.brackets.at(anchor, self._ceiling)
        low = bracket.low if bracket.stable else None
        high = bracket.high or None
        if side is None:
            return low, high
        return (low, low) if side == "stable" else (high, high)
