"""Proving a verdict for the worst model of one part of the ranges, whose rates may be intervals."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactctm.checker.claims import prove
from exactctm.checker.corridor import Corridor
from exactctm.checker.reading import Rejected
from exactctm.model.algebra import EXACT
from exactctm.model.numbers import rounded, to_json
from exactctm.model.road import Road
from exactctm.progress import Budget
from exactctm.search.frontier import FirstCellFrontier
from exactctm.search.theorems.paper import Finding, Proof, decide
from exactctm.theory.linear import solve
from exactctm.theory.stationary import stationary

Rates = list[list[Fraction]]
_ROUNDS = 4


def decide_point(c: Corridor, method: str, budget: Budget, attempts: int | None) -> tuple[str, Proof] | None:
    """A verdict and its checked proof, for a corridor with fixed rates."""
    finding = decide(_road(c, c.rates))
    found = (finding.verdict, finding.proof) if finding.verdict and finding.proof else None
    if found is None and method == "auto" and (bound := _frontier(c, c.rates, budget).decide(attempts)):
        found = bound[0], bound[1].proof
    return (found[0], to_json(found[1])) if found and _holds(c, *found) else None


def prove_part(c: Corridor, verdict: str, method: str, budget: Budget, attempts: int | None) -> Proof | None:
    if c.rates == c.rates_high:
        found = decide_point(c, method, budget, attempts)
        return found[1] if found and found[0] == verdict else None
    proof = _by_theorem(c, verdict)
    if proof is None and method == "auto":
        proof = _by_potential(c, verdict, budget, attempts)
    return to_json(proof) if proof and _holds(c, verdict, proof) else None


def _by_theorem(c: Corridor, verdict: str) -> Proof | None:
    """Solve at one rate matrix. If the proof does not cover the rest, move to the rates it likes least."""
    rates = [[(a + b) / 2 for a, b in zip(*rows)] for rows in zip(c.rates, c.rates_high)]
    for _ in range(_ROUNDS):
        finding = decide(_road(c, rates))
        if finding.verdict != verdict or finding.proof is None:
            return None
        proof = dict(finding.proof)
        if finding.witness:
            values = list(finding.witness.a)
        else:
            del proof["stationary"]
            values = proof["offsets"] = _offsets(finding, proof["cell"] - 1)
        if _holds(c, verdict, proof):
            return proof
        rates = _towards(c, values)
    return None


def _by_potential(c: Corridor, verdict: str, budget: Budget, attempts: int | None) -> Proof | None:
    """Start from the rates that favour the modes of low capacity, or for instability of high."""
    from exactctm.search.potentials.mesh import Levels

    ranks = [(min(row), sum(row), i) for i, row in enumerate(Levels(c).capacity)]
    good, bad = _towards(c, ranks), _towards(c, [tuple(-x for x in rank) for rank in ranks])
    search = _frontier(c, bad if verdict == "stable" else good, budget)
    search.widen(verdict == "stable", good if verdict == "stable" else bad)
    found = search.decide(attempts and attempts // 2)
    return found[1].proof if found else None


def _towards(c: Corridor, values: Sequence[Any]) -> Rates:
    """The rates that most favour the modes of high value."""
    return [[(c.rates_high if values[j] > values[i] else c.rates)[i][j] for j in c.modes] for i in c.modes]


def _offsets(finding: Finding, k: int) -> list[Fraction]:
    """c with F-tilde + Λc the same in every mode, which is the mean."""
    q = finding.quantities
    rates, others = q.road.rates, range(1, q.road.modes)
    matrix = [[rates[i][j] - (sum(rates[i]) if i == j else 0) for j in others] for i in others]
    rest = solve(matrix, [q.mean_adjusted_capacity[k] - q.adjusted_capacity[i][k] for i in others])
    return [Fraction(0), *(rounded(x, 20) for x in rest or ())]


def _frontier(c: Corridor, rates: Rates, budget: Budget) -> FirstCellFrontier:
    return FirstCellFrontier(_road(c, rates), stationary(rates, EXACT), budget.silent(), c.r[0])


def _road(c: Corridor, rates: Rates) -> Road[Fraction]:
    return Road(EXACT, c.length, c.v, c.w, c.jam, c.r, c.beta, c.capacity, rates)


def _holds(c: Corridor, verdict: str, proof: Proof) -> bool:
    try:
        prove(c, verdict, to_json(proof))
    except Rejected:
        return False
    return True
