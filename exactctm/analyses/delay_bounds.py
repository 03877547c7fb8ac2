"""Proving the bounds on delay, without simulation."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactctm.certificates import Certificate, issue
from exactctm.checker import Rejected, workbench
from exactctm.model.access import incident_road_of, road_of
from exactctm.model.algebra import Shortened
from exactctm.model.corridor import Model
from exactctm.model.numbers import decimal_text, to_json
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.search.delay import DelaySearch
from exactctm.search.delay_offsets import AnyRoad

DEFAULT_SHARE = Fraction(1, 100)
_STATED = Shortened(10)  # a bound stays exact while it is short, and is otherwise rounded up


@dataclass(frozen=True)
class DelayBounds:
    """A certificate of a `DelayClaim`, or the obstacle to one. With both, the level is only Markov's."""

    certificate: Certificate | None
    obstacle: Obstacle | None


def delay_bounds(model: Model, share: Fraction, budget: Budget) -> DelayBounds:
    """The best bounds that the checker accepts, for a share between 0 and 1."""
    found = DelayBounds(None, None)
    with budget.guard():
        search = DelaySearch(_road(model))
        if (proof := search.mean_proof()) is None:
            return DelayBounds(None, Obstacle(Stop.METHOD, _why_no_bound(search)))
        obstacle = None
        if proof["method"] == "fluid-queue":
            found = _with_tail(model, share, search, proof, budget)
            if found.certificate:
                return found
            obstacle = found.obstacle
        found = _checked(model, share, proof)
        return DelayBounds(found.certificate, found.obstacle or obstacle)
    return DelayBounds(None, budget.obstacle)


def _road(model: Model) -> AnyRoad:
    """The model in the form that its certificates have."""
    incidents = None if model.listed else incident_road_of(model)
    return incidents or road_of(model)


def _with_tail(
    model: Model, share: Fraction, search: DelaySearch, proof: dict[str, Any], budget: Budget
) -> DelayBounds:
    tail = None
    with budget.guard():
        tail = search.tail(share, budget)
    if tail is None:
        too_close = Obstacle(
            Stop.SOLVER_FAILED, "floats are too coarse to find an exponential bound on the tail"
        )
        return DelayBounds(None, budget.obstacle or too_close)
    return _checked(model, share, {**proof, "tail": tail})


def _checked(model: Model, share: Fraction, proof: dict[str, Any]) -> DelayBounds:
    try:
        strongest = workbench.prove_delay(workbench.read_model(model.to_json()), to_json(proof), share)
        mean, level = (_STATED.carry(bound, "up") for bound in (strongest.mean, strongest.level))
        claim = {"kind": "delay", "mean": mean, "share": share, "level": level}
        return DelayBounds(issue(model, claim, proof), None)
    except Rejected as error:
        reason = f"the checker did not accept the proof that was found: {error}"
        return DelayBounds(None, Obstacle(Stop.REJECTED, reason))


def _why_no_bound(search: DelaySearch) -> str:
    margin = decimal_text(search.queue.margin)
    if search.queue.margin > 0:
        return f"the cut margin, {margin} veh/h, is too small to survive the checker's rounding"
    if search.cut_margin <= 0:
        return (
            "a bound needs a positive cut margin, which is the mean spare capacity of the tightest cell, and "
            f"here that is {decimal_text(search.cut_margin)} veh/h"
        )
    return (
        "the bound adds up the capacity that overlapping incidents take, and their sum leaves a margin of "
        f"{margin} veh/h, where it needs a positive one"
    )
