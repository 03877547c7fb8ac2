"""The verdict on one model, by whichever method its proof names."""

from fractions import Fraction
from typing import Any, NamedTuple

from . import cuts, varying_cuts
from .conclusions import Moment, VerdictClaim
from .corridor import Corridor, box_ends
from .delay_tail import moment as tail_moment
from .incidents import IncidentCorridor
from .models import AnyModel, road_of
from .overload import meter_overload, overload
from .potential import potential
from .reading import fields, numbers, require
from .theorems import theorem_1, theorem_2
from .varying import VaryingCorridor

_FOR_INCIDENTS = [("unstable", "theorem-1"), ("stable", "min-cut")]
_FOR_LISTED_MODES = [
    *_FOR_INCIDENTS,
    ("stable", "theorem-2"),
    ("stable", "potential"),
    ("unstable", "potential"),
]
_FOR_DAYS_AND_METERS = [("stable", "min-cut"), ("unstable", "overload"), ("unstable", "meter-overload")]
_METHODS = {
    Corridor: _FOR_LISTED_MODES,
    IncidentCorridor: _FOR_INCIDENTS,
    VaryingCorridor: _FOR_DAYS_AND_METERS,
}


class Proved(NamedTuple):
    """What a proof gives beside its verdict. `moment` is the factor and the exponent of a moment bound."""

    cut_margin: Fraction | None = None
    moment: tuple[Fraction, Fraction] | None = None


def prove(c: AnyModel, verdict: Any, proof: Any, theta: Fraction | None = None) -> Proved:
    """Verify one verdict, and with theta the moment bound that follows."""
    method = proof.get("method") if isinstance(proof, dict) else None
    allowed = _METHODS[type(c)]
    require((verdict, method) in allowed, "method", "the proof's method cannot give the claimed verdict")
    if isinstance(c, VaryingCorridor):
        require(theta is None, "moment-constant", "a moment bound needs constant demand, and no meter")
        return _prove_varying(c, proof)
    if isinstance(c, Corridor) and method == "theorem-2":
        return Proved(moment=theorem_2(c, proof, theta))
    if isinstance(c, Corridor) and method == "potential":
        return Proved(moment=potential(c, proof, verdict == "stable", theta))
    if method == "theorem-1":
        theorem_1(c, proof)
        return Proved()
    margin = _positive(cuts.cut_margin(c, proof, more_keys="" if theta is None else "tail"))
    return Proved(margin, None if theta is None else tail_moment(c, proof["tail"], theta))


def _prove_varying(c: VaryingCorridor, proof: Any) -> Proved:
    if proof["method"] == "min-cut":
        varying_cuts.require_bounded_ramps(c, proof)
        return Proved(_positive(varying_cuts.cut_margin(c, proof)))
    if proof["method"] == "overload":
        overload(c, proof)
    else:
        meter_overload(c, proof)
    return Proved()


def _positive(margin: Fraction) -> Fraction:
    require(margin > 0, "cut-margin", "the mean spare capacity of the tightest cell is not positive")
    return margin


def verdict_claim(c: AnyModel, claim: Any, proof: Any) -> VerdictClaim:
    verdict, moment = fields(claim, "claim", "verdict", optional="moment")
    require(verdict in ("stable", "unstable"), "verdict", 'claim.verdict must be "stable" or "unstable"')
    if moment is None:
        margin = prove(c, verdict, proof).cut_margin
        return VerdictClaim(verdict, proof["method"], None, margin)
    constants = fields(moment, "claim.moment", "theta factor exponent")
    theta, factor, exponent = numbers(constants, "claim.moment", 3)
    require(
        verdict == "stable" and theta > 0, "theta-positive", "a moment bound needs stability and theta > 0"
    )
    margin, proved = prove(c, verdict, proof, theta)
    require(proved and proved[0] <= factor, "moment-factor", "the moment bound's factor is too small")
    require(proved and proved[1] <= exponent, "moment-exponent", "the moment bound's exponent is too small")
    starts = None
    if proof["method"] != "min-cut":
        lower, upper = box_ends(road_of(c), proof["box"])
        starts = (tuple(lower), tuple(upper))
    return VerdictClaim(verdict, proof["method"], Moment(theta, factor, exponent, starts), margin)
