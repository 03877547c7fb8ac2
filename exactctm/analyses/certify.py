"""Deciding one model: the paper's theorems, then the min-cut theorem, then potentials of growing fineness."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactctm.analyses import explanation
from exactctm.analyses.options import start_search
from exactctm.analyses.own_witness import Trial, read_witness, try_witness
from exactctm.analyses.verdict import Verdict
from exactctm.analyses.workings import Workings
from exactctm.certificates import claim_of, issue
from exactctm.checker import Rejected, VerdictClaim, workbench
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, to_json
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Obstacle, Progress, Stop
from exactctm.search.bracket import Bracket, end_of_theorems
from exactctm.search.theorems.cuts import by_min_cut
from exactctm.search.theorems.paper import Decision, by_theorem_1, by_theorem_2
from exactctm.search.theorems.witness import Witness
from exactctm.theory.moments import MomentBound, short_bound, theorem_2_bound
from exactctm.theory.own_box import Box, require_invariant
from exactctm.theory.quantities import Quantities
from exactctm.theory.subject import Proof, Subject

if TYPE_CHECKING:
    from exactctm.analyses.limit import Limit

_BLAME_THE_BOX = "Your box leaves this open, but the default box does not."


@dataclass(frozen=True)
class _Candidate:
    """A verdict that the search believes it can prove. The checker has yet to see it.

    The reason for a verdict by the min-cut theorem begins with the checker's margin, so it is added later.
    """

    verdict: str
    proof: Proof
    reason: str = ""
    moment: MomentBound | None = None
    witness: Witness | None = None


@dataclass(frozen=True)
class _Open:
    """Why there is no verdict, and what is proved about inflow_1 in its place."""

    obstacle: Obstacle
    bracket: "Limit | None" = None


def certify(
    model: Model,
    *,
    method: str = "auto",
    box: Box | None = None,
    witness_a: Iterable[NumberLike] | None = None,
    witness_b: NumberLike | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> Verdict:
    """Prove the model stable or unstable, or answer "undecided" and say why.

    Args:
        model: The road. A day or meters are decided by the min-cut theorem and by overload alone, so they
            take neither the method "paper", nor a box, nor a witness.
        method: "auto" tries Theorems 1 and 2, the min-cut theorem, and then potentials. "paper" uses
            Theorems 1 and 2 only, and "min-cut" Theorem 1 and the min-cut theorem only.
        box: An invariant box of densities, for Theorems 1 and 2 to use in place of Proposition 1's.
        witness_a: Your own solution of Theorem 2's inequalities, with one number for each mode. The
            result's `witness_holds` says whether it is one. If it is not, the model is decided as usual.
        witness_b: The b that goes with `witness_a`.
        time_limit: Seconds allowed. At the limit, or on Ctrl-C, the verdict is "undecided", and the result
            holds the bracket on inflow_1 that is proved so far.
        progress: A function that is called with a line of news now and then.

    Returns:
        The verdict, with its certificate and the theorems' quantities.

    Raises:
        InputError: If an argument cannot be used, the box is not invariant, or the model is too large for
            the time limit.

    >>> from exactctm import example
    >>> certify(example("example2")).Gamma
    (Fraction(65, 12), Fraction(20, 9))
    >>> near = example("example1").with_values(inflow_1=3800)
    >>> certify(near, method="paper").verdict, certify(near).verdict
    ('undecided', 'stable')
    >>> certify(example("example2"), witness_a=[10, 17], witness_b="1e-4").witness_holds
    True
    >>> from exactctm import Meter
    >>> metered = example("example1").with_meters([Meter(cell=2, rate={"normal": 1500, "incident": 3750})])
    >>> certify(metered).cut_margin
    Fraction(180, 1)
    """
    whole, budget = start_search(model, method, time_limit, progress)
    if box is not None:
        require_model(model, "a box")
        require_invariant(model, box)
    witness = read_witness(model, witness_a, witness_b)
    if whole.varies:
        from exactctm.analyses.certify_varying import certify_varying

        return certify_varying(model, whole, budget)
    trial = None if witness is None else try_witness(model, whole, box, witness)
    decision = _by_paper(whole, method, box, trial, budget)
    unfinished = budget.stop is not None
    workings = Workings(model, whole, box, decision.quantities, trial, theorem_2_unfinished=unfinished)
    try:
        outcome = _search(workings, decision, method, budget)
        if isinstance(outcome, _Candidate):
            return _checked(workings, outcome)
    except Rejected as error:
        outcome = _Open(
            Obstacle(Stop.REJECTED, f"The checker did not accept the proof that was found: {error}.")
        )
    obstacle = outcome.obstacle
    return Verdict(
        "undecided", None, obstacle.reason, obstacle.stop, model, workings, bracket=outcome.bracket
    )


def _by_paper(
    whole: Subject[Fraction], method: str, box: Box | None, trial: Trial | None, budget: Budget
) -> Decision:
    if trial is not None and trial.decision is not None:
        return trial.decision
    decision = by_theorem_1(whole, box)
    if decision.verdict is None and method != "min-cut":
        with budget.guard():
            decision = by_theorem_2(whole, decision.quantities, box, budget)
    return decision


def _search(workings: Workings, decision: Decision, method: str, budget: Budget) -> _Candidate | _Open:
    model, whole = workings.model, workings.whole
    if candidate := _of_theorem(model, decision):
        return candidate
    if method == "paper" and (stopped := budget.obstacle):
        return _Open(
            Obstacle(stopped.stop, f"{explanation.NO_OVERLOAD} Theorem 2 was not settled: {stopped.reason}.")
        )
    on_default_box = None
    if workings.own_box is not None:
        on_default_box = _of_theorem(model, _by_paper(whole, method, None, None, budget))
    if method == "paper":
        reason = explanation.obstacles(model, decision.quantities)
        return _Open(Obstacle(Stop.METHOD, f"{reason} {_BLAME_THE_BOX}" if on_default_box else reason))
    if on_default_box:
        return replace(on_default_box, reason=f"{_BLAME_THE_BOX} On that box, {on_default_box.reason}")
    if proof := by_min_cut(whole):
        return _of_min_cut(workings, proof)
    if budget.interrupted and budget.obstacle:
        return _Open(Obstacle(Stop.INTERRUPTED, f"No proof was found: {budget.obstacle.reason}."))
    if obstacle := end_of_theorems(method, whole):
        return _with_bracket(workings, Bracket(whole, 0, budget, method), obstacle)
    return _by_potential(workings, budget)


def _of_theorem(model: Model, decision: Decision) -> _Candidate | None:
    q, witness = decision.quantities, decision.witness
    if decision.proof is None:
        return None
    if witness is not None and isinstance(q, Quantities):
        moment = theorem_2_bound(q, witness.a, witness.b)
        named = replace(witness, model=model)
        return _Candidate("stable", decision.proof, explanation.theorem_2(q), moment, named)
    return _Candidate("unstable", decision.proof, explanation.theorem_1(model, q))


def _of_min_cut(workings: Workings, proof: Proof) -> _Candidate:
    from exactctm.search.delay_moment import moment_witness

    witness = moment_witness(workings.whole.road, workings.whole.p)
    if witness is None:
        return _Candidate("stable", proof)
    tail = to_json(witness.tail)
    try:
        factor, exponent = workbench.moment(
            workbench.read_road(workings.model.to_json()), tail, witness.theta
        )
    except Rejected as error:
        return _Candidate("stable", proof, f"The checker rejected a moment bound, so none is given: {error}.")
    return _Candidate("stable", proof | {"tail": tail}, moment=short_bound(witness.theta, factor, exponent))


def _by_potential(workings: Workings, budget: Budget) -> _Candidate | _Open:
    from exactctm.search.frontier import TargetSearch
    from exactctm.search.potentials.attempt import moment_bound

    search = TargetSearch(workings.whole, budget)
    with budget.guard():
        search.decide()
    found = search.decided()
    if found is None:
        return _with_bracket(workings, search, budget.obstacle or search.obstacle)
    verdict, bound = found
    moment = None
    if verdict == "stable" and bound.threshold is not None:
        moment = moment_bound(workings.whole.base, bound.proof, bound.threshold - search.target)
    return _Candidate(verdict, bound.proof, explanation.potential(verdict), moment)


def _with_bracket(workings: Workings, search: Bracket, obstacle: Obstacle) -> _Open:
    from exactctm.analyses.limit import proved_limit

    model = workings.model
    with search.budget.guard():
        search.apply_theorems(ceiling=model.inflow[0])
    sentences = [
        f"No proof was found: {obstacle.reason}.",
        explanation.NO_OVERLOAD,
        explanation.no_cut_margin(workings.cut_margin),
    ]
    return _Open(Obstacle(obstacle.stop, " ".join(sentences)), proved_limit(model, search, Fraction(0)))


def _checked(workings: Workings, candidate: _Candidate) -> Verdict:
    """The verdict and its figures are the checker's. Raises `Rejected` if it gives none."""
    stated: dict[str, Any] = {"verdict": candidate.verdict}
    if (hoped := candidate.moment) is not None:
        stated["moment"] = {"theta": hoped.theta, "factor": hoped.factor, "exponent": hoped.exponent}
    certificate = issue(workings.model, stated, candidate.proof)
    claim = claim_of(certificate, VerdictClaim)
    reason = candidate.reason
    if claim.cut_margin is not None:
        reason = f"{explanation.min_cut(claim.cut_margin)} {reason}".strip()
    moment_bound = None
    if (moment := claim.moment) is not None:
        starts = None if moment.starts is None else Box(*moment.starts)
        moment_bound = MomentBound(moment.theta, moment.factor, moment.exponent, starts)
    return Verdict(
        claim.verdict,
        claim.method,
        reason,
        None,
        workings.model,
        workings,
        certificate,
        candidate.witness,
        moment_bound,
    )
