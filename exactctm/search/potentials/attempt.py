"""One attempt at a potential: mesh, solve in floats, round, and let exact arithmetic say what it proves.

`mesh` defines fineness, `phases` the stages of recovery, and `unknowns` a doubt.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from exactctm.checker import Rejected
from exactctm.checker.workbench import Corridor, Potential, in_phases
from exactctm.model.fields import CELL_FIELDS
from exactctm.model.numbers import rounded, to_json
from exactctm.model.road import Road
from exactctm.progress import Budget
from exactctm.search.potentials import cost
from exactctm.search.potentials.failures import ProgrammeTooLarge, SolverFailure
from exactctm.search.potentials.mesh import Mesh, make_mesh
from exactctm.search.potentials.phases import recovery_phases
from exactctm.search.potentials.programme import build
from exactctm.search.potentials.solvers import solve
from exactctm.search.potentials.unknowns import Doubt
from exactctm.theory.moments import MomentBound, short_bound
from exactctm.theory.quantities import Quantities
from exactctm.theory.subject import Proof, shortened

# The programme multiplies up to five of a road's numbers, and floats end near 1e308.
_LARGEST, _SMALLEST = 1e60, 1e-60
_SLOPE_DECIMALS = 8  # finer than the solvers are accurate, and short enough for a quick exact check
_OFFSET_DIGITS = 10  # offsets count vehicles, so this leaves about as many decimals


@dataclass(frozen=True)
class Attempt:
    """A potential whose drift changes sign exactly at inflow_1 = `threshold`.

    `pairs` is the size of its mesh, to which the cost of the attempt is roughly proportional.
    """

    proof: Proof
    threshold: Fraction
    pairs: int


def as_corridor(road: Road[Fraction]) -> Corridor:
    """The road in the checker's form."""
    length, v, w, jam, r, beta = (list(getattr(road, key)) for key in CELL_FIELDS)
    rates = [list(row) for row in road.rates]
    return Corridor(length, v, w, jam, r, beta, [list(row) for row in road.capacity], rates, rates)


def attempt(
    road: Road[Fraction],
    stable: bool,
    fineness: int,
    stages: int,
    enough: Callable[[float, float], bool],
    budget: Budget,
    other_rates: Sequence[Sequence[Fraction]] | None = None,
) -> Attempt | None:
    """The potential lives on the box of the road's own inflow_1, which serves every larger one.

    `enough(threshold, gap)` may end the solver early. None if `stages` of recovery would change nothing.
    With `other_rates`, the potential must serve every rate between the road's and those.

    Raises `ProgrammeTooLarge`, `SolverFailure`, or the budget's `OutOfTime`.
    """
    cost.require_affordable_road(road.cells, road.modes, budget)
    c = as_corridor(road)
    _require_floats(c)
    q = Quantities(shortened(road))
    proof: Proof = {"method": "potential", "box": to_json({"lower": q.lower, "upper": q.upper})}
    if stages:
        if (phases := recovery_phases(c, stages)) is None:
            return None
        proof["phases"] = to_json(phases)
    budget.tick()

    try:
        phased = in_phases(c, proof["phases"]) if stages else c
        mesh = make_mesh(phased, (list(q.lower), list(q.upper)), fineness)
    except Rejected:  # past the checker's limits on size
        raise ProgrammeTooLarge from None
    cost.require_affordable_mesh(road.cells, road.modes, mesh.pairs, budget)

    programme = build(mesh, stable, [] if other_rates is None else _doubts(c, other_rates))
    budget.tick()
    sign = -1 if stable else 1  # turns a greatest drift into the inflow_1 at which it is zero
    solution = solve(programme, road.cells, lambda objective, gap: enough(sign * objective, gap), budget)
    if not np.isfinite(solution).all():
        raise SolverFailure("its solution is not finite")
    cost.require_affordable_mesh(road.cells, road.modes, mesh.pairs, budget)

    proof |= _rounded(mesh, *programme.potential(solution))
    try:
        potential = Potential(c if other_rates is None else _between(c, other_rates), proof, stable)
    except Rejected as error:
        raise SolverFailure(f"its solution is no potential: {error}") from None
    return Attempt(proof, c.r[0] + sign * potential.greatest_drift(), mesh.pairs)


def _require_floats(c: Corridor) -> None:
    """Exact numbers can lie far outside the range of floats. So can μ, after many off-ramps."""
    staying = np.prod([float(ratio) for ratio in c.beta[:-1]])  # 1 / μ of the last cell
    rows = [c.length, c.v, c.w, c.jam, c.r, *c.capacity, *c.rates]
    values = {x for row in rows for x in row if x}
    if staying < _SMALLEST or min(values) < _SMALLEST or max(values) > _LARGEST:
        raise SolverFailure("the model's numbers are too far apart for floating point")


def _doubts(c: Corridor, other_rates: Sequence[Sequence[Fraction]]) -> list[Doubt]:
    return [
        Doubt(i, j, float(other_rates[i][j] - c.rates[i][j]))
        for i in c.modes
        for j in c.modes
        if other_rates[i][j] != c.rates[i][j]
    ]


def _between(c: Corridor, other_rates: Sequence[Sequence[Fraction]]) -> Corridor:
    """The corridor whose rates range between its own and the others."""
    low = [list(map(min, own, other)) for own, other in zip(c.rates, other_rates)]
    high = [list(map(max, own, other)) for own, other in zip(c.rates, other_rates)]
    return replace(c, rates=low, rates_high=high)


def _rounded(mesh: Mesh, offsets: Any, slopes: list[Any]) -> Proof:
    """The programme's scaled floats as the short decimals of a proof."""
    cells = []
    for k, scaled in enumerate(slopes, 1):
        rows = (scaled * mesh.weights[k]).tolist()
        cells.append({"knots": to_json(mesh.knots(k)), "slopes": [list(map(_slope, row)) for row in rows]})
    return {"offsets": [f"{x:.{_OFFSET_DIGITS}g}" for x in offsets.tolist()], "cells": cells}


def _slope(value: float) -> str:
    short = round(value, _SLOPE_DECIMALS) or 0.0  # never "-0"
    return f"{short:.{_SLOPE_DECIMALS}f}".rstrip("0").rstrip(".")


def moment_bound(road: Road[Fraction], proof: Proof, margin: Fraction) -> MomentBound | None:
    """With half the largest theta that a stable potential allows. None if a ramp can overflow."""
    w = Potential(as_corridor(road), proof, stable=True)
    if None in w.box[1][1:]:
        return None
    speed = max(road.inflow[0], road.greatest_capacity(0), margin)
    theta = rounded(margin / (2 * max(w.swing(), Fraction(1)) * speed), 3, "down")
    return short_bound(theta, *w.moment(margin, theta))
