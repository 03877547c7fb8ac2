"""Proving the bounds on delay, without simulation."""

from dataclasses import dataclass
from fractions import Fraction

from exactctm.certificates import Certificate, issue
from exactctm.checker import Rejected, cut_margin_of, workbench
from exactctm.model.algebra import Shortened
from exactctm.model.corridor import Model
from exactctm.model.numbers import decimal_text, to_json
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.search.delay import DelaySearch
from exactctm.theory.subject import Proof, subject_of

DEFAULT_SHARE = Fraction(1, 100)
_STATED = Shortened(10)  # a bound stays exact while it is short, and is otherwise rounded up
_NOT_FOR_A_DAY = Obstacle(
    Stop.METHOD, "the proof of a bound assumes constant demand, and the model has a day"
)
_NOT_FOR_METERS = Obstacle(
    Stop.METHOD, "the proof of a bound assumes that every ramp is admitted, and the model has meters"
)
_NO_TAIL = Obstacle(Stop.SOLVER_FAILED, "floats are too coarse to find an exponential bound on the tail")


@dataclass(frozen=True)
class DelayBounds:
    """A certificate of a `DelayClaim`, or the obstacle to one. With both, the level is only Markov's."""

    certificate: Certificate | None
    obstacle: Obstacle | None


def delay_bounds(model: Model, share: Fraction, budget: Budget) -> DelayBounds:
    """The best bounds that the checker accepts, for a share between 0 and 1."""
    if model.day is not None:
        return DelayBounds(None, _NOT_FOR_A_DAY)
    if model.meters:
        return DelayBounds(None, _NOT_FOR_METERS)
    with budget.guard():
        search = DelaySearch(subject_of(model))
        if (proof := search.mean_proof()) is None:
            return DelayBounds(None, Obstacle(Stop.METHOD, _why_no_bound(model, search)))
        if proof["method"] == "no-queue":
            return _checked(model, share, proof)
        with_tail = _with_tail(model, share, search, proof, budget)
        if with_tail.certificate:
            return with_tail
        mean_only = _checked(model, share, proof)
        return DelayBounds(mean_only.certificate, mean_only.obstacle or with_tail.obstacle)
    return DelayBounds(None, budget.obstacle)


def _with_tail(
    model: Model, share: Fraction, search: DelaySearch, proof: Proof, budget: Budget
) -> DelayBounds:
    with budget.guard():
        tail = search.tail(share, budget)
        return (
            DelayBounds(None, _NO_TAIL) if tail is None else _checked(model, share, {**proof, "tail": tail})
        )
    return DelayBounds(None, budget.obstacle)


def _checked(model: Model, share: Fraction, proof: Proof) -> DelayBounds:
    try:
        strongest = workbench.prove_delay(workbench.read_road(model.to_json()), to_json(proof), share)
        mean, level = (_STATED.carry(bound, "up") for bound in (strongest.mean, strongest.level))
        claim = {"kind": "delay", "mean": mean, "share": share, "level": level}
        return DelayBounds(issue(model, claim, proof), None)
    except Rejected as error:
        reason = f"the checker did not accept the proof that was found: {error}"
        return DelayBounds(None, Obstacle(Stop.REJECTED, reason))


def _why_no_bound(model: Model, search: DelaySearch) -> str:
    cut_margin = cut_margin_of(model.to_json(), to_json({"method": "min-cut", **search.whole.evidence}))
    if cut_margin <= 0:
        return (
            "a bound needs a positive cut margin, which is the mean spare capacity of the tightest cell, and "
            f"here that is {decimal_text(cut_margin)} veh/h"
        )
    if search.queue.margin <= 0:
        return (
            "a bound adds up the capacity that overlapping incidents take, and on average that is "
            f"{decimal_text(search.queue.mean_loss)} veh/h, of {decimal_text(search.queue.drain)} to spare"
        )
    return f"a margin of {decimal_text(search.queue.margin)} veh/h is too small to survive rounding"
