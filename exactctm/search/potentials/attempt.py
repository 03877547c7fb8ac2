"""One attempt at a potential: mesh, solve in floats, round, and let exact arithmetic say what it proves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from exactctm.checker.corridor import Corridor, in_phases
from exactctm.checker.potential import Potential
from exactctm.checker.reading import Rejected
from exactctm.model.numbers import rounded, to_json
from exactctm.model.road import CELL_FIELDS, Road
from exactctm.progress import Budget
from exactctm.search.potentials.failures import ProgrammeTooLarge
from exactctm.search.potentials.mesh import Mesh, make_mesh
from exactctm.search.potentials.phases import recovery_phases
from exactctm.search.potentials.programme import build
from exactctm.search.potentials.solvers import solve
from exactctm.search.theorems.paper import Proof, shortened
from exactctm.theory.moments import MomentBound, short_bound
from exactctm.theory.quantities import Quantities

_MAX_PAIRS = 1_000_000


@dataclass(frozen=True)
class Attempt:
    """A potential whose drift changes sign exactly at inflow_1 = `threshold`."""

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
    """
    c, q = as_corridor(road), Quantities(shortened(road))
    proof: Proof = {"method": "potential", "box": to_json({"lower": q.lower, "upper": q.upper})}
    if stages:
        if (phases := recovery_phases(c, stages)) is None:
            return None
        proof["phases"] = to_json(phases)
    sign = -1 if stable else 1
    try:
        mesh = make_mesh(
            in_phases(c, proof["phases"]) if stages else c, (list(q.lower), list(q.upper)), fineness
        )
    except Rejected:  # past the checker's limits on size
        raise ProgrammeTooLarge from None
    if mesh.pairs * max(1, len(c.modes) // 8) > _MAX_PAIRS:
        raise ProgrammeTooLarge
    budget.tick()
    doubts = []
    if other_rates is not None:
        pairs = [list(zip(*rows)) for rows in zip(c.rates, other_rates)]
        doubts = [
            (i, j, float(b - a)) for i, row in enumerate(pairs) for j, (a, b) in enumerate(row) if a != b
        ]
        c = replace(
            c, rates=[list(map(min, row)) for row in pairs], rates_high=[list(map(max, row)) for row in pairs]
        )
    programme = build(mesh, stable, doubts)
    solution = solve(programme, road.cells, lambda objective, gap: enough(sign * objective, gap), budget)
    proof |= _rounded(mesh, *programme.potential(solution))
    return Attempt(proof, c.r[0] + sign * Potential(c, proof, stable).greatest_drift(), mesh.pairs)


def _rounded(mesh: Mesh, offsets: Any, slopes: list[Any]) -> Proof:
    def rows(k: int) -> list[list[str]]:
        return [[_decimal(x) for x in row] for row in (slopes[k - 1] * mesh.weights[k]).tolist()]

    return {
        "offsets": [f"{x:.10g}" for x in offsets.tolist()],
        "cells": [{"knots": to_json(mesh.knots(k)), "slopes": rows(k)} for k in mesh.corridor.cells[1:]],
    }


def _decimal(value: float) -> str:
    return f"{round(value, 8) + 0.0:.8f}".rstrip("0").rstrip(".")


def moment_bound(road: Road[Fraction], proof: Proof, margin: Fraction) -> MomentBound | None:
    """With half the largest theta that a stable potential allows. None if a ramp can overflow."""
    w = Potential(as_corridor(road), proof, stable=True)
    if None in w.box[1][1:]:
        return None
    speed = max(road.inflow[0], road.greatest_capacity(0), margin)
    theta = rounded(margin / (2 * max(w.swing(), Fraction(1)) * speed), 3, "down")
    return short_bound(theta, *w.moment(margin, theta))
