"""The largest stable upstream inflow, between two proofs."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactctm.analyses.options import read_tolerance, require_method
from exactctm.certificates import Certificate, issue
from exactctm.model.access import road_of
from exactctm.model.algebra import EXACT
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, rounded, shown, to_json
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Progress
from exactctm.reports.blocks import Report, Table
from exactctm.reports.numbers import bound_text, percent
from exactctm.results import Reported
from exactctm.search.frontier import Bound, Frontier, frontier
from exactctm.search.theorems.paper import shortened, with_inflows
from exactctm.theory.quantities import Quantities
from exactctm.theory.stationary import stationary


@dataclass(frozen=True)
class Limit(Reported):
    """Every inflow_1 up to `stable_below` is stable, and every one from `unstable_above` is unstable.

    A bound is None where nothing is proved. `unstable_above` is below 0 if the ramps alone overload the
    road. `reason` says why the tolerance was not reached, and is None if it was.
    """

    stable_below: Fraction | None
    unstable_above: Fraction | None
    paper_stable_below: Fraction | None
    paper_unstable_above: Fraction | None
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
        return relative_width(self.stable_below, self.unstable_above)

    @property
    def headroom(self) -> Fraction | None:
        """How far the model's inflow_1 is proved able to rise; negative if it is not proved stable."""
        return None if self.stable_below is None else self.stable_below - self.model.inflow[0]

    def to_json(self) -> dict[str, Any]:
        keys = "stable_below unstable_above paper_stable_below paper_unstable_above"
        keys += " width tolerance reached reason headroom"
        return {key: to_json(getattr(self, key)) for key in keys.split()}

    def _report(self, exact: bool = False) -> Report:
        low, high = self.stable_below, self.unstable_above
        if high is not None and high < 0:
            headline = "NO STABLE INFLOW: the ramps alone overload the road"
        elif low is None:
            headline = "LIMIT: no inflow_1 is proved stable"
        else:
            headline = f"LIMIT: the largest stable inflow_1 is between {bound_text(low, exact, 'down')}"
            headline += f" and {bound_text(high, exact, 'up')} veh/h"
        brackets = [
            ("proved here", low, high),
            ("paper's theorems", self.paper_stable_below, self.paper_unstable_above),
        ]
        rows = [
            [name, bound_text(a, exact, "down"), bound_text(b, exact, "up"), percent(relative_width(a, b))]
            for name, a, b in brackets
        ]
        blocks: list[str | Table] = [Table([self.model.name, "stable up to", "unstable from", "width"], rows)]
        blocks.append(self._headroom(exact))
        if self.reason:
            blocks.append(f"The tolerance of {percent(self.tolerance)} was not reached: {self.reason}.")
        return Report(headline, blocks)

    def _headroom(self, exact: bool) -> str:
        demand, high = self.model.inflow[0], self.unstable_above
        today = f"The present inflow_1 of {shown(demand, exact)} veh/h"
        if self.headroom is not None and self.headroom >= 0:
            share = f" ({percent(self.headroom / demand, 'down')})" if demand else ""
            room = shown(self.headroom, exact, "down")
            return f"{today} is stable, with headroom of at least {room} veh/h{share}."
        if high is not None and high < 0:
            return f"{today} is unstable, and so is any other: a ramp's inflow must fall."
        if high is not None and demand >= high:
            excess = shown(demand - high, exact, "down")
            return f"{today} is unstable: no headroom. It must fall by over {excess} veh/h."
        return f"{today} lies inside the bracket, so no headroom is proved."


def relative_width(low: Fraction | None, high: Fraction | None) -> Fraction | None:
    return None if low is None or high is None or high <= 0 else (high - low) / high


def limit(
    model: Model,
    *,
    tolerance: NumberLike = 0.01,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> Limit:
    """Bracket the largest stable `inflow_1`, with the ramps as given.

    On Ctrl-C or at the time limit, the result holds what is proved so far.

    >>> from exactctm import example
    >>> result = limit(example("example1"), tolerance=0.001)
    >>> round(result.stable_below), round(result.unstable_above), result.reached
    (3904, 3904, True)
    """
    require_model(model)
    require_method(method)
    wanted, budget = read_tolerance(tolerance), Budget(time_limit, progress)
    search = frontier(road_of(model), 0, stationary(model.rates, EXACT), budget, method)
    with budget.guard():
        search.apply_theorems()
        while not _narrow(search, wanted) and search.improve(wanted * search.high):
            pass
    return proved_limit(model, search, wanted)


def _narrow(search: Frontier, tolerance: Fraction) -> bool:
    if search.unstable is None:
        return False
    return not search.high or (
        search.stable is not None and search.high - search.low <= tolerance * search.high
    )


def proved_limit(model: Model, search: Frontier, tolerance: Fraction) -> Limit:
    """Pass the bracket, and the paper's beside it, through the checker."""

    def certified(stable: Bound | None, unstable: Bound | None) -> tuple[Any, Any, Certificate]:
        low, high = stable and stable.inflow, unstable and _unstable_above(search, unstable)
        claim = {"kind": "limit", "stable_below": low, "unstable_above": high}
        points = [[{"inflow": [b.inflow], "proof": b.proof}] if b else [] for b in (stable, unstable)]
        return (
            low,
            high,
            issue(model, claim, {"method": "points", "stable": points[0], "unstable": points[1]}),
        )

    paper_low, paper_high, _ = certified(search.paper_stable, search.paper_unstable)
    low, high, certificate = certified(search.stable, search.unstable)
    reason = None if _narrow(search, tolerance) else search.budget.stopped or search.obstacle
    return Limit(low, high, paper_low, paper_high, tolerance, reason, model, certificate)


def _unstable_above(search: Frontier, bound: Bound) -> Fraction:
    """If even 0 is unstable, the proof's own shortfall there, as a negative inflow."""
    if bound.inflow:
        return bound.inflow
    shortfall = bound.threshold
    if shortfall is None:
        shortfall = Quantities(shortened(with_inflows(search.road, {0: Fraction(0)}))).necessary_margin
    return rounded(shortfall, 7, "up") if shortfall < 0 else -Fraction(1, 10**30)
