"""The verdict on one model, by whichever method its proof names."""

from fractions import Fraction
from typing import Any

from .conclusions import Moment, VerdictClaim
from .corridor import Corridor, box_ends
from .cuts import min_cut
from .delay_tail import moment as tail_moment
from .incidents import IncidentCorridor
from .potential import potential
from .reading import fields, numbers, require
from .theorems import theorem_1, theorem_2

AnyCorridor = Corridor | IncidentCorridor
_FOR_ANY_MODEL = [("unstable", "theorem-1"), ("stable", "min-cut")]
_FOR_LISTED_MODES = [
    *_FOR_ANY_MODEL,
    ("stable", "theorem-2"),
    ("stable", "potential"),
    ("unstable", "potential"),
]


def prove(
    c: AnyCorridor, verdict: Any, proof: Any, theta: Fraction | None = None
) -> tuple[Fraction, Fraction] | None:
    """Verify one verdict. Given theta, gives the factor and exponent of the moment bound that follows."""
    method = proof.get("method") if isinstance(proof, dict) else None
    allowed = _FOR_LISTED_MODES if isinstance(c, Corridor) else _FOR_ANY_MODEL
    require((verdict, method) in allowed, "method", "the proof's method cannot give the claimed verdict")
    if isinstance(c, Corridor) and method == "theorem-2":
        return theorem_2(c, proof, theta)
    if isinstance(c, Corridor) and method == "potential":
        return potential(c, proof, verdict == "stable", theta)
    if method == "min-cut" and theta is not None:
        min_cut(c, proof, more_keys="tail")
        return tail_moment(c, proof["tail"], theta)
    if method == "min-cut":
        min_cut(c, proof)
    else:
        theorem_1(c, proof)
    return None


def verdict_claim(c: AnyCorridor, claim: Any, proof: Any) -> VerdictClaim:
    verdict, moment = fields(claim, "claim", "verdict", optional="moment")
    require(verdict in ("stable", "unstable"), "verdict", 'claim.verdict must be "stable" or "unstable"')
    if moment is None:
        prove(c, verdict, proof)
        return VerdictClaim(verdict, proof["method"], None)
    constants = fields(moment, "claim.moment", "theta factor exponent")
    theta, factor, exponent = numbers(constants, "claim.moment", 3)
    require(
        verdict == "stable" and theta > 0, "theta-positive", "a moment bound needs stability and theta > 0"
    )
    proved = prove(c, verdict, proof, theta)
    require(proved and proved[0] <= factor, "moment-factor", "the moment bound's factor is too small")
    require(proved and proved[1] <= exponent, "moment-exponent", "the moment bound's exponent is too small")
    starts = None
    if proof["method"] != "min-cut":
        lower, upper = box_ends(c, proof["box"])
        starts = (tuple(lower), tuple(upper))
    return VerdictClaim(verdict, proof["method"], Moment(theta, factor, exponent, starts))
