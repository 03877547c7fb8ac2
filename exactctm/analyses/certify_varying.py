"""Deciding a model with a day or meters: by the weighted min-cut theorem, and else by overload."""

from fractions import Fraction

from exactctm.analyses import explanation
from exactctm.analyses.verdict import Verdict
from exactctm.analyses.workings import VaryingWorkings
from exactctm.certificates import claim_of, issue
from exactctm.checker import Rejected, VerdictClaim
from exactctm.model.access import cell_label, meters_of, schedule_of
from exactctm.model.corridor import Model
from exactctm.model.meters import Alinea
from exactctm.model.numbers import decimal_text
from exactctm.progress import Budget, Stop
from exactctm.search.theorems.overload import try_overload
from exactctm.theory.subject import Proof, Subject

_FEEDBACK = (
    "ALINEA is a feedback law, and a proof knows only the bounds on its rate: the road must carry max_rate "
    "at all times, and the ramp's queue must clear at min_rate unless its storage holds it."
)
_PEAKS = (
    "The theorem gives no credit for the vehicles that a peak stores on the road, and it counts every "
    "change of a mainline ratio at its worst, so a long road can be stable and still fail it."
)
_FULL_RATES = (
    "The theorem takes each meter to admit its full rate at all times, so lower rates may pass it. "
    "`exactctm meter` finds the best ones for constant demand."
)
_ALL_OPEN = (
    "No meter ever holds its ramp back, so the road without them has the same verdict, and sharper proofs: "
    "leave out [[meter]]."
)
_SIMULATE = "Simulation can suggest the answer, but not prove it: try `exactctm simulate`."


def certify_varying(model: Model, whole: Subject[Fraction], budget: Budget) -> Verdict:
    workings = VaryingWorkings(model, whole)
    try:
        with budget.guard():
            budget.say("trying the min-cut theorem")
            if workings.cut.holds:
                return _checked(workings, "stable", workings.cut.proof)
            overload = try_overload(whole)
            if overload.holds:
                return _checked(workings, "unstable", overload.proof)
            if not workings.cut.slow_meters and workings.cut_margin > 0:  # too small for the search to see
                return _checked(workings, "stable", workings.cut.proof)
            return _undecided(workings, Stop.METHOD, _obstacles(workings))
    except Rejected as error:
        return _undecided(
            workings, Stop.REJECTED, f"The checker did not accept the proof that was found: {error}."
        )
    assert budget.obstacle is not None
    return _undecided(workings, budget.obstacle.stop, f"No proof was found: {budget.obstacle.reason}.")


def _undecided(workings: VaryingWorkings, stop: Stop, reason: str) -> Verdict:
    return Verdict("undecided", None, reason, stop, workings.model, workings)


def _checked(workings: VaryingWorkings, verdict: str, proof: Proof) -> Verdict:
    """The verdict and its margin are the checker's. Raises `Rejected` if it gives none."""
    model = workings.model
    certificate = issue(model, {"verdict": verdict}, proof)
    claim = claim_of(certificate, VerdictClaim)
    reason = _overload(model, proof) if claim.cut_margin is None else _min_cut(model, claim.cut_margin)
    return Verdict(claim.verdict, claim.method, reason, None, model, workings, certificate)


def _min_cut(model: Model, margin: Fraction) -> str:
    times = "normal times" if schedule_of(model) is None else "the day"
    incidents = " and incidents" if model.modes > 1 else ""
    meters = " Every meter keeps up with its ramp." if meters_of(model) else ""
    return (
        f"Min-cut theorem: averaged over {times}{incidents}, the tightest cell of the moment has "
        f"{decimal_text(margin)} veh/h to spare. That is the cut margin, and it is positive.{meters}"
    )


def _overload(model: Model, proof: Proof) -> str:
    if proof["method"] == "meter-overload":
        cell = cell_label(model, proof["cell"] - 1)
        return f"Overload: more traffic comes to the ramp of {cell} than its meter admits on average."
    cell = cell_label(model, len(proof["weights"]) - 1)
    any_meter = " No metering can change that." if model.meters else ""
    return f"Overload: more traffic must pass {cell} than its capacity allows on average.{any_meter}"


def _obstacles(workings: VaryingWorkings) -> str:
    """Why neither side of the inequality holds."""
    model, whole, margin = workings.model, workings.whole, workings.cut_margin
    feedback = any(isinstance(meter.law, Alinea) for meter in whole.meters)
    sentences = [f"No cell{' or meter' if whole.meters else ''} is proved overloaded on average."]
    if slow := workings.cut.slow_meters:
        sentences.append(f"The meter of {cell_label(model, slow[0])} is not sure to clear its queue.")
    if margin <= 0:
        sentences.append(explanation.no_cut_margin(margin))
    if whole.meters and whole.schedule is None and _all_open(whole):
        sentences.append(_ALL_OPEN)
    elif feedback:
        sentences.append(_FEEDBACK)
    elif whole.meters and margin <= 0:
        sentences.append(_FULL_RATES)
    if whole.schedule is not None and margin <= 0:
        sentences.append(_PEAKS)
    return " ".join([*sentences, _SIMULATE])


def _all_open(whole: Subject[Fraction]) -> bool:
    """For constant demand."""
    return all(meter.least_rate >= whole.base.inflow[meter.cell] for meter in whole.meters)
