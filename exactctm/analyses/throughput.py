"""The most vehicle-distance per hour that any stable inflow achieves (J_max), by branch and bound.

An unstable point rules out every inflow above it, so one column's bracket bounds a whole strip beside it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactctm.analyses.limit import relative_width
from exactctm.analyses.options import axis_ends, inflow_cells, read_tolerance, require_method
from exactctm.certificates import Certificate, issue
from exactctm.checker.claims import uncovered_corners
from exactctm.model.access import road_of
from exactctm.model.algebra import EXACT
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, decimal_text, rounded, shown, to_json
from exactctm.model.road import DISTANCE_UNITS
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Progress
from exactctm.reports.blocks import Report, Table
from exactctm.reports.numbers import bound_text, percent
from exactctm.results import Reported
from exactctm.search.columns import Columns, Point, points_proof, replaced
from exactctm.search.theorems.paper import with_inflows
from exactctm.theory.quantities import Quantities
from exactctm.theory.stationary import stationary

_MAX_COLUMNS = 2_000
_PAPER_COLUMNS = 40  # spent on each theorem's own bound, beyond what the tolerance needs


@dataclass(frozen=True)
class Throughput(Reported):
    """No stable inflow within `max` exceeds `upper`, and the stable `inflow` reaches `lower`.

    `lower` and `inflow` are None if no inflow is proved stable. `reason` says why the tolerance was not
    reached, and is None if it was.
    """

    lower: Fraction | None
    upper: Fraction
    inflow: dict[str, Fraction] | None
    max: dict[str, Fraction]
    tolerance: Fraction
    reason: str | None
    model: Model = field(repr=False)
    certificate: Certificate = field(repr=False)

    @property
    def reached(self) -> bool:
        return self.reason is None

    @property
    def width(self) -> Fraction | None:
        """(upper - lower) / upper."""
        return relative_width(self.lower, self.upper)

    def to_json(self) -> dict[str, Any]:
        keys = ("lower", "upper", "inflow", "max", "width", "tolerance", "reached", "reason")
        return {key: to_json(getattr(self, key)) for key in keys}

    def _report(self, exact: bool = False) -> Report:
        top = f"{shown(self.upper, exact, 'up')} veh-{DISTANCE_UNITS[self.model.units]}/h"
        if self.lower is None:
            headline = f"THROUGHPUT: at most {top}, and no inflow is proved stable"
        else:
            headline = f"THROUGHPUT: the most is between {shown(self.lower, exact, 'down')} and {top}"
            headline += f" (width {percent(self.width or Fraction(0))})"
        best = self.inflow or {}
        rows = [
            [name, f"0 to {shown(end, exact, 'down')}", bound_text(best.get(name), exact, "down")]
            for name, end in self.max.items()
        ]
        blocks: list[str | Table] = [Table(["varied", "range (veh/h)", "best proved stable"], rows)]
        if self.reason:
            blocks.append(f"The tolerance of {percent(self.tolerance)} was not reached: {self.reason}.")
        return Report(headline, blocks)


class _Search:
    """A strip reaches from its column's foot to a far corner. The strips tile the other inflows' ranges."""

    def __init__(self, model: Model, cells: list[int], ends: Point, columns: Columns, budget: Budget) -> None:
        self.columns, self.budget = columns, budget
        self.ceiling, self.zero = ends[columns.along], tuple(Fraction(0) for _ in cells)
        self.far = columns.point(ends, Fraction(0))
        flows = Quantities(with_inflows(road_of(model), dict.fromkeys(cells, Fraction(0)))).nominal_flow
        self.base = sum(map(Fraction.__mul__, model.length, flows), Fraction(0))
        trip = [model.length[-1]]  # the distance that one vehicle covers on average, from the last cell back
        for length, ratio in zip(model.length[-2::-1], model.mainline_ratio[-2::-1]):
            trip.append(length + ratio * trip[-1])
        self.trips = [trip[-1 - k] for k in cells]

    def value(self, point: Point) -> Fraction:
        return sum(map(Fraction.__mul__, self.trips, point), self.base)

    def best(self) -> Point | None:
        columns = self.columns
        points = [
            columns.point(foot, min(c.low, self.ceiling)) for foot, c in columns.frontiers.items() if c.stable
        ]
        return max(points, key=self.value, default=None)

    def run(
        self, tolerance: Fraction, side: str | None = None, most_columns: int = _MAX_COLUMNS
    ) -> str | None:
        """Gives the obstacle, if any. With a `side`, that theorem's curve is treated as the true limit."""
        columns, along = self.columns, self.columns.along
        strips = {self.zero: self.far}
        exhausted: set[Point] = set()
        inherited: dict[Point, Fraction] = {}  # what is unstable in a column is so in those beyond it

        def ends(foot: Point) -> tuple[Fraction | None, Fraction | None]:
            column = columns.at(foot, self.ceiling)
            low, high = column.low if column.stable else None, column.high or None
            low, high = (high, high) if side == "unstable" else (low, low) if side else (low, high)
            return (
                None if low is None else min(low, self.ceiling),
                None if high is None else min(high, inherited.get(foot, self.ceiling)),
            )

        def bound(foot: Point) -> Fraction:
            high = ends(foot)[1]
            return Fraction(-1) if high is None else self.value(columns.point(strips[foot], high))

        def reach(foot: Point) -> Fraction:
            low = ends(foot)[0]
            return Fraction(0) if low is None else self.value(columns.point(foot, low))

        bounds = {self.zero: bound(self.zero)}
        lower = max(reach(self.zero), reach(self.far))
        while (upper := bounds[foot := max(bounds, key=bounds.__getitem__)]) - lower > tolerance * upper > 0:
            self.budget.tick()
            self.budget.say(
                f"throughput in {decimal_text(lower)}..{decimal_text(upper)}, {len(strips)} columns"
            )
            column, spans = columns.at(foot, self.ceiling), self._spans(foot, strips[foot])
            gap = upper - sum(spans) - reach(foot)
            if gap > sum(spans) and foot not in exhausted:
                if not column.improve(tolerance * upper / self.trips[along] / 2):
                    exhausted.add(foot)
            elif sum(spans) <= min(tolerance * upper, gap) / 4:
                return column.obstacle
            elif len(strips) >= most_columns:
                return f"{most_columns} columns of inflows were not enough"
            else:
                axis = spans.index(max(spans))
                middle = (foot[axis] + strips[foot][axis]) / 2
                twin = replaced(foot, axis, middle)
                strips[twin], strips[foot] = strips[foot], replaced(strips[foot], axis, middle)
                if not side:
                    inherited[twin] = ends(foot)[1] or Fraction(0)
                bounds[twin], lower = bound(twin), max(lower, reach(twin))
            bounds[foot], lower = bound(foot), max(lower, reach(foot))
        return None

    def _spans(self, foot: Point, far: Point) -> list[Fraction]:
        return [trip * (b - a) for trip, a, b in zip(self.trips, foot, far)]

    def upper(self, unstable: Iterable[Point]) -> Fraction:
        """The greatest value at a corner of what the unstable points leave."""
        corners = uncovered_corners(self.columns.point(self.far, self.ceiling), unstable)
        return max((self.value(corner) for corner in corners), default=Fraction(0))


def throughput(
    model: Model,
    *,
    vary: str | Iterable[str] = ("inflow_1",),
    max: Mapping[str, NumberLike] | None = None,
    method: str = "auto",
    tolerance: NumberLike = 0.01,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> Throughput:
    """Bracket the most Σ length × nominal flow over the stable values of the inflows in `vary`.

    `method="paper"` gives the theorems' own bounds. On Ctrl-C or at the time limit, the result holds what
    is proved so far.

    >>> from exactctm import example
    >>> result = throughput(example("case1"), vary=["inflow_1", "inflow_2"], max={"inflow_2": 3000})
    >>> result.lower <= 9000 <= result.upper, result.reached
    (True, True)
    """
    require_model(model)
    require_method(method)
    wanted, budget = read_tolerance(tolerance), Budget(time_limit, progress)
    cells, p = inflow_cells(model, "vary", vary), stationary(model.rates, EXACT)
    ends = tuple(axis_ends(model, cells, max, p))
    search = _Search(model, cells, ends, Columns(model, cells, p, budget, method), budget)
    obstacle: str | None = "the paper's theorems go no further"
    with budget.guard():
        if method == "auto":
            search.run(Fraction(1, 10**6), "unstable", _PAPER_COLUMNS)  # never answer worse than Theorem 1
            obstacle = search.run(wanted * Fraction(999, 1000))  # the rest is for rounding the bounds
        else:
            for side in ("unstable", "stable"):
                search.run(Fraction(1, 10**6), side, _PAPER_COLUMNS)
                search.run(wanted / 2, side)

    best, unstable = search.best(), search.columns.proved("unstable")
    stable = {}
    if best is not None:
        column = search.columns.frontiers[search.columns.point(best, Fraction(0))]
        stable = {search.columns.point(best, column.low): column.stable.proof} if column.stable else {}
    lower = None if best is None else rounded(search.value(best), 9, "down")
    upper = rounded(search.upper(unstable), 9, "up")
    claim = {
        "kind": "throughput",
        "vary": [k + 1 for k in cells],
        "max": ends,
        "lower": lower,
        "upper": upper,
    }
    certificate = issue(model, claim, points_proof(stable, unstable))
    reached = not upper or (lower is not None and upper - lower <= wanted * upper)
    reason = None if reached else budget.stopped or obstacle or "no inflow is proved stable"
    names = [f"inflow_{k + 1}" for k in cells]
    inflow = None if best is None else dict(zip(names, best))
    return Throughput(lower, upper, inflow, dict(zip(names, ends)), wanted, reason, model, certificate)
