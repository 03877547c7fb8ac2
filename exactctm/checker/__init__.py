"""The independent checker: the only code that concludes anything.

It uses the standard library alone and imports nothing else of exactctm, so this folder can be copied
and run by itself: `python -m checker certificate.json`. It repeats the model's formulas on purpose,
and a class here has the name of the one that it mirrors.
docs/certificates.md specifies every rule, and the theory pages prove that the rules suffice.

The rest of exactctm uses the names here, and those of `workbench`, and no others.
"""

from fractions import Fraction
from typing import Any

from . import cuts, varying_cuts
from .conclusions import Claim, LimitClaim, Moment, RegionClaim, ThroughputClaim, VerdictClaim
from .delay import DelayClaim, delay_claim
from .incidents import IncidentCorridor
from .inflows import inflow_claim
from .metering import MeteringClaim, metering_claim
from .models import format_of, read_model
from .ranges import ClaimOnRanges, MixedClaim, PiecewiseClaim, RangeClaim, ranges_claim
from .reading import Rejected, Unreadable, fields, read_json, require
from .varying import VaryingCorridor
from .verdicts import verdict_claim

__all__ = [
    "Claim",
    "ClaimOnRanges",
    "DelayClaim",
    "IncidentCorridor",
    "LimitClaim",
    "MeteringClaim",
    "MixedClaim",
    "Moment",
    "PiecewiseClaim",
    "RangeClaim",
    "RegionClaim",
    "Rejected",
    "ThroughputClaim",
    "Unreadable",
    "VaryingCorridor",
    "VerdictClaim",
    "conclude",
    "cut_margin_of",
    "format_of",
    "read_json",
    "verify",
]

_FORMATS = (
    "this checker reads format 1, which lists modes, 2, which lists incidents, and 3, for a day or meters"
)


def conclude(certificate: Any) -> Claim:
    """The claim that the certificate proves. Raises `Rejected` if it does not prove it."""
    version, model, claim, proof = fields(certificate, "certificate", "format model claim proof")
    known = type(version) is int and version == format_of(model, claim)
    require(known, "format", _FORMATS)
    corridor = read_model(model)
    if not isinstance(claim, dict) or "kind" not in claim:
        return verdict_claim(corridor, claim, proof)
    if claim["kind"] == "range":
        return ranges_claim(corridor, claim, proof)
    if claim["kind"] == "metering":
        return metering_claim(corridor, claim, proof)
    if claim["kind"] == "delay":
        if isinstance(corridor, VaryingCorridor):
            raise Rejected("delay-constant", "a bound on delay needs constant demand, and no meter")
        return delay_claim(corridor, claim, proof)
    return inflow_claim(corridor, claim, proof)


def cut_margin_of(model: Any, proof: Any) -> Fraction:
    """The cut margin, of either sign, that a proof by the min-cut theorem gives a certificate's model."""
    c = read_model(model)
    return varying_cuts.cut_margin(c, proof) if isinstance(c, VaryingCorridor) else cuts.cut_margin(c, proof)


def verify(certificate: Any) -> str:
    """The claim that the certificate proves, in words. Raises `Rejected` if it does not prove it."""
    return conclude(certificate).words()
