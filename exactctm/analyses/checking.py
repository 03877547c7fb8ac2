"""Passing a search's brackets through the checker. A proof that it rejects is dropped, with its bound."""

from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from exactctm.checker import Rejected, workbench
from exactctm.model.corridor import Model
from exactctm.model.numbers import to_json
from exactctm.progress import Obstacle, Stop
from exactctm.search.bracket import Bracket
from exactctm.search.theorems.axis import Bound
from exactctm.theory.subject import Proof

Checked = TypeVar("Checked")
Points = Mapping[tuple[Fraction, ...], Proof]


def points_proof(stable: Points, unstable: Points) -> dict[str, Any]:
    """The proof of a claim about inflows."""

    def listed(points: Points) -> list[dict[str, Any]]:
        return [{"inflow": point, "proof": proof} for point, proof in points.items()]

    return {"method": "points", "stable": listed(stable), "unstable": listed(unstable)}


def without_rejected(
    model: Model, brackets: Collection[Bracket], issue_all: Callable[[], Checked]
) -> tuple[Checked, Obstacle | None]:
    """`issue_all` makes certificates of what the brackets hold. If one is rejected, it runs on less."""
    try:
        return issue_all(), None
    except Rejected as error:
        obstacle = Obstacle(Stop.REJECTED, f"the checker rejected a proof, so its bound was dropped: {error}")
    corridor = workbench.read_model(model.to_json())
    for bracket in brackets:
        bracket.keep_only(partial(_holds, corridor, bracket))
    try:
        return issue_all(), obstacle
    except Rejected:  # every proof holds, but together they are more than a certificate may have
        for bracket in brackets:
            bracket.keep_only(lambda verdict, bound: False)
        return issue_all(), obstacle


def _holds(corridor: workbench.AnyModel, bracket: Bracket, verdict: str, bound: Bound) -> bool:
    inflows = dict(enumerate(bracket.whole.base.inflow)) | {bracket.cell: bound.inflow}
    try:
        workbench.prove(workbench.with_inflows(corridor, inflows), verdict, to_json(bound.proof))
    except Rejected:
        return False
    return True
