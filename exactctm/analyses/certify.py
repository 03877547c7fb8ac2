"""Deciding one model: the theorems first, then potentials of growing fineness."""

from fractions import Fraction
from typing import Any

from exactctm.analyses import explanation
from exactctm.analyses.limit import proved_limit
from exactctm.analyses.options import require_method
from exactctm.analyses.verdict import Verdict
from exactctm.certificates import Certificate, issue
from exactctm.checker import Rejected
from exactctm.model.access import road_of
from exactctm.model.corridor import Model, require_model
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Progress
from exactctm.search.frontier import FirstCellFrontier
from exactctm.search.theorems.paper import Finding, Proof, decide
from exactctm.theory.moments import MomentBound, theorem_2_bound
from exactctm.theory.own_box import Box, require_invariant


def certify(
    model: Model,
    *,
    method: str = "auto",
    box: Box | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> Verdict:
    """Prove the model stable or unstable, or answer "undecided" and say why.

    `method="paper"` uses the two theorems only. `box` is an invariant box for the theorems to use in place
    of Proposition 1's. On Ctrl-C or at the time limit, the verdict is "undecided", with the bracket so far.

    >>> from exactctm import example
    >>> certify(example("example2")).Gamma
    (Fraction(65, 12), Fraction(20, 9))
    >>> near = example("example1").with_values(inflow_1=3800)
    >>> certify(near, method="paper").verdict, certify(near).verdict
    ('undecided', 'stable')
    """
    require_model(model)
    require_method(method)
    budget = Budget(time_limit, progress)
    if box is not None:
        require_invariant(model, box)
    finding = decide(road_of(model), box)
    try:
        if finding.verdict and finding.proof:
            return _by_theorem(model, finding, finding.verdict, finding.proof, box)
        if method == "paper":
            reason = explanation.obstacles(model, finding.quantities)
            return Verdict("undecided", None, reason, model, finding.quantities, box)
        return _by_potential(model, finding, box, budget)
    except Rejected as error:
        reason = f"The checker did not accept the proof that was found: {error}."
        return Verdict("undecided", None, reason, model, finding.quantities, box)


def _certificate(model: Model, verdict: str, proof: Proof, moment: MomentBound | None) -> Certificate:
    claim: dict[str, Any] = {"verdict": verdict}
    return issue(model, claim | {"moment": moment.to_json()} if moment else claim, proof)


def _by_theorem(model: Model, finding: Finding, verdict: str, proof: Proof, box: Box | None) -> Verdict:
    q, witness = finding.quantities, finding.witness
    moment = theorem_2_bound(q, witness.a, witness.b) if witness else None
    certificate = _certificate(model, verdict, proof, moment)
    reason = explanation.theorem_2(q) if witness else explanation.theorem_1(model, q)
    return Verdict(verdict, proof["method"], reason, model, q, box, certificate, witness, moment)


def _by_potential(model: Model, finding: Finding, box: Box | None, budget: Budget) -> Verdict:
    from exactctm.search.potentials.attempt import moment_bound

    q, demand = finding.quantities, model.inflow[0]
    search = FirstCellFrontier(road_of(model), q.stationary, budget, target=demand)
    with budget.guard():
        search.decide()
    if found := search.decided():
        verdict, bound = found
        margin = abs((bound.threshold or Fraction(0)) - demand)
        moment = moment_bound(road_of(model), bound.proof, margin) if verdict == "stable" else None
        certificate = _certificate(model, verdict, bound.proof, moment)
        reason = explanation.potential(verdict)
        return Verdict(verdict, "potential", reason, model, q, box, certificate, None, moment)
    cause = budget.stopped or search.obstacle
    with budget.guard():
        search.apply_theorems(ceiling=demand)
    reason = f"No proof was found: {cause}. {explanation.obstacles(model, q)}"
    return Verdict("undecided", None, reason, model, q, box, bracket=proved_limit(model, search, Fraction(0)))
