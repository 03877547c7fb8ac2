"""Exact stability proofs for incident-prone freeways.

The names in `__all__`, and `exactctm.strategies`, are the public interface. Each is imported on first
use, so that a command pays only for the libraries that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"

_HOMES = {
    "InputError": "errors",
    "Stop": "progress",
    "Model": "model.corridor",
    "load": "io.readers",
    "save": "io.writer",
    "example": "examples",
    "check": "certificates",
    "Check": "certificates",
    "Certificate": "certificates",
    "certify": "analyses.certify",
    "Verdict": "analyses.verdict",
    "Profile": "analyses.profile",
    "Taker": "analyses.profile",
    "Box": "theory.own_box",
    "limit": "analyses.limit",
    "Limit": "analyses.limit",
    "throughput": "analyses.throughput",
    "Throughput": "analyses.throughput",
    "region": "analyses.region",
    "Region": "analyses.region",
    "certify_range": "analyses.ranges",
    "CriticalValue": "analyses.critical",
    "ProvedRange": "analyses.critical",
    "RangeVerdict": "analyses.range_verdict",
    "derive": "analyses.derive",
    "Derivation": "analyses.derive",
    "sensitivity": "analyses.sensitivity",
    "Sensitivity": "analyses.sensitivity",
    "Ranking": "analyses.sensitivity",
    "simulate": "analyses.simulate",
    "Simulation": "analyses.simulate",
    "trajectory": "analyses.trajectory",
    "Trajectory": "analyses.trajectory",
    "integral_curve": "analyses.curve",
    "Curve": "analyses.curve",
    "audit": "paper.auditing",
    "Audit": "paper.auditing",
    "sweep": "analyses.sweep.running",
    "Sweep": "analyses.sweep.result",
    "Incident": "model.parts",
    "Day": "model.parts",
    "Meter": "model.parts",
    "MomentBound": "theory.moments",
    "Witness": "search.theorems.witness",
    "delay": "analyses.delay",
    "Delay": "analyses.delay",
    "Formula": "analyses.derive",
    "Side": "symbolic.sides",
    "compare": "analyses.compare",
    "Comparison": "analyses.compare",
    "Effect": "analyses.compare",
    "AuditedClaim": "paper.audited",
    "Correction": "paper.summary",
    "TheoremBounds": "paper.min_cut",
    "meter": "analyses.meter",
    "Metering": "analyses.meter",
    "day": "analyses.day",
    "DayRun": "analyses.day",
    "fit": "analyses.fit",
    "Fit": "analyses.fit",
    "reliability": "analyses.reliability",
    "Reliability": "analyses.reliability",
    "report": "analyses.report",
    "Study": "analyses.report",
    "FittedKind": "analyses.fit",
    "Balance": "analyses.balance",
    "MeteredRamp": "analyses.balance",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from exactctm.analyses.balance import Balance as Balance
    from exactctm.analyses.balance import MeteredRamp as MeteredRamp
    from exactctm.analyses.certify import certify as certify
    from exactctm.analyses.compare import Comparison as Comparison
    from exactctm.analyses.compare import Effect as Effect
    from exactctm.analyses.compare import compare as compare
    from exactctm.analyses.critical import CriticalValue as CriticalValue
    from exactctm.analyses.critical import ProvedRange as ProvedRange
    from exactctm.analyses.curve import Curve as Curve
    from exactctm.analyses.curve import integral_curve as integral_curve
    from exactctm.analyses.day import DayRun as DayRun
    from exactctm.analyses.day import day as day
    from exactctm.analyses.delay import Delay as Delay
    from exactctm.analyses.delay import delay as delay
    from exactctm.analyses.derive import Derivation as Derivation
    from exactctm.analyses.derive import Formula as Formula
    from exactctm.analyses.derive import derive as derive
    from exactctm.analyses.fit import Fit as Fit
    from exactctm.analyses.fit import FittedKind as FittedKind
    from exactctm.analyses.fit import fit as fit
    from exactctm.analyses.limit import Limit as Limit
    from exactctm.analyses.limit import limit as limit
    from exactctm.analyses.meter import Metering as Metering
    from exactctm.analyses.meter import meter as meter
    from exactctm.analyses.profile import Profile as Profile
    from exactctm.analyses.profile import Taker as Taker
    from exactctm.analyses.range_verdict import RangeVerdict as RangeVerdict
    from exactctm.analyses.ranges import certify_range as certify_range
    from exactctm.analyses.region import Region as Region
    from exactctm.analyses.region import region as region
    from exactctm.analyses.reliability import Reliability as Reliability
    from exactctm.analyses.reliability import reliability as reliability
    from exactctm.analyses.report import Study as Study
    from exactctm.analyses.report import report as report
    from exactctm.analyses.sensitivity import Ranking as Ranking
    from exactctm.analyses.sensitivity import Sensitivity as Sensitivity
    from exactctm.analyses.sensitivity import sensitivity as sensitivity
    from exactctm.analyses.simulate import Simulation as Simulation
    from exactctm.analyses.simulate import simulate as simulate
    from exactctm.analyses.sweep.result import Sweep as Sweep
    from exactctm.analyses.sweep.running import sweep as sweep
    from exactctm.analyses.throughput import Throughput as Throughput
    from exactctm.analyses.throughput import throughput as throughput
    from exactctm.analyses.trajectory import Trajectory as Trajectory
    from exactctm.analyses.trajectory import trajectory as trajectory
    from exactctm.analyses.verdict import Verdict as Verdict
    from exactctm.certificates import Certificate as Certificate
    from exactctm.certificates import Check as Check
    from exactctm.certificates import check as check
    from exactctm.errors import InputError as InputError
    from exactctm.examples import example as example
    from exactctm.io.readers import load as load
    from exactctm.io.writer import save as save
    from exactctm.model.corridor import Model as Model
    from exactctm.model.parts import Day as Day
    from exactctm.model.parts import Incident as Incident
    from exactctm.model.parts import Meter as Meter
    from exactctm.paper.audited import AuditedClaim as AuditedClaim
    from exactctm.paper.auditing import Audit as Audit
    from exactctm.paper.auditing import audit as audit
    from exactctm.paper.min_cut import TheoremBounds as TheoremBounds
    from exactctm.paper.summary import Correction as Correction
    from exactctm.progress import Stop as Stop
    from exactctm.search.theorems.witness import Witness as Witness
    from exactctm.symbolic.sides import Side as Side
    from exactctm.theory.moments import MomentBound as MomentBound
    from exactctm.theory.own_box import Box as Box


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'exactctm' has no attribute {name!r}")
    return getattr(import_module(f"exactctm.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
