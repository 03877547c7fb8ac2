"""Proofs by the paper's two theorems. Theorem 2 needs listed modes."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeGuard

from exactctm.model.numbers import bits
from exactctm.model.road import Road
from exactctm.progress import Budget
from exactctm.search.theorems.costs import require_time_for_theorem_2
from exactctm.search.theorems.witness import Inequalities, Witness
from exactctm.theory.cell_quantities import CellQuantities
from exactctm.theory.own_box import Box
from exactctm.theory.quantities import Quantities
from exactctm.theory.subject import LONGEST_EXACT_MARGIN, Proof, Subject

_NEAR_ZERO = Fraction(1, 10**25)  # of a margin, against its terms: well above the error of shortening


@dataclass(frozen=True)
class Decision:
    """What the theorems say. It is not yet checked. Without a verdict, `quantities` tell why."""

    quantities: CellQuantities[Fraction]
    verdict: str | None = None
    proof: Proof | None = None
    witness: Witness | None = None


def weight_bits(road: Road[Fraction]) -> int:
    """About how long the exact Γ is: each distinct γ multiplies its denominator."""
    total = carried = 0
    seen: set[Fraction] = set()
    for capacity, ratio, inflow in zip(road.capacity[0], road.mainline_ratio, road.inflow):
        if inflow:
            seen = set()
        if capacity not in seen:
            seen.add(capacity)
            total += carried + bits(capacity)
        if ratio != 1:
            carried, seen = carried + bits(ratio), set()
    return total


def theorem_2_applies(q: CellQuantities[Any]) -> TypeGuard[Quantities[Any]]:
    return isinstance(q, Quantities) and None not in q.upper[1:] and min(q.spare_capacity) > 0


def by_theorem_1(whole: Subject[Fraction], box: Box | None = None) -> Decision:
    """Work with shortened numbers, and again exactly if a margin is too near zero to trust."""
    q = whole.shortened().quantities(box)
    near_tie = any(abs(margin) < _NEAR_ZERO * flow for margin, flow in zip(q.cell_margins, q.nominal_flow))
    if near_tie and weight_bits(whole.base) <= LONGEST_EXACT_MARGIN:
        q = whole.quantities(box)
    if q.necessary_margin >= 0:
        return Decision(q)
    proof = {"method": "theorem-1", "box": _box(q), "cell": q.cell_margins.index(q.necessary_margin) + 1}
    return Decision(q, "unstable", proof | whole.evidence)


def by_theorem_2(
    whole: Subject[Fraction],
    q: CellQuantities[Fraction],
    box: Box | None = None,
    budget: Budget | None = None,
) -> Decision:
    """`q` is what Theorem 1 left. With a `budget`, call it within the guard."""
    if budget is not None and theorem_2_applies(q):
        require_time_for_theorem_2(q.road, budget)
    near_tie = theorem_2_applies(q) and abs(q.sufficient_margin) < _NEAR_ZERO * q.weighted_inflow
    if near_tie and weight_bits(whole.base) <= LONGEST_EXACT_MARGIN:
        q = whole.quantities(box)
    if not theorem_2_applies(q) or q.sufficient_margin <= 0:
        return Decision(q)
    return with_witness(q, Inequalities(q.road.rates, q.drift, budget).witness())


def with_witness(q: Quantities[Fraction], witness: Witness) -> Decision:
    proof = {"method": "theorem-2", "box": _box(q), "Gamma": q.Gamma, "a": witness.a, "b": witness.b}
    return Decision(q, "stable", proof, witness)


def _box(q: CellQuantities[Fraction]) -> dict[str, Any]:
    return {"lower": q.lower, "upper": q.upper}
