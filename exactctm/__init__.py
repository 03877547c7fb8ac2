"""Exact stability proofs for incident-prone freeways.

The names in `__all__`, and `exactctm.strategies`, are the public interface. Each is imported on first
use, so that a command pays only for the libraries that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_HOMES = {
    "InputError": "errors",
    "Model": "model.corridor",
    "load": "model.readers",
    "save": "model.writer",
    "example": "examples",
    "check": "certificates",
    "Check": "certificates",
    "Certificate": "certificates",
    "certify": "search.verdicts",
    "Verdict": "search.verdict_result",
    "Box": "theory.own_box",
    "limit": "search.limits",
    "Limit": "search.limits",
    "throughput": "search.throughputs",
    "Throughput": "search.throughputs",
    "region": "search.regions",
    "Region": "search.regions",
    "certify_range": "ranges.covering",
    "RangeVerdict": "ranges.result",
    "derive": "symbolic.derivations",
    "Derivation": "symbolic.derivations",
    "sensitivity": "symbolic.sensitivities",
    "Sensitivity": "symbolic.sensitivities",
    "Ranking": "symbolic.sensitivities",
    "simulate": "simulation.estimates",
    "Simulation": "simulation.estimates",
    "trajectory": "simulation.precise",
    "Trajectory": "simulation.precise",
    "integral_curve": "simulation.curves",
    "Curve": "simulation.curves",
    "audit": "paper.auditing",
    "Audit": "paper.auditing",
    "sweep": "sweeps.running",
    "Sweep": "sweeps.result",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from exactctm.certificates import Certificate as Certificate
    from exactctm.certificates import Check as Check
    from exactctm.certificates import check as check
    from exactctm.errors import InputError as InputError
    from exactctm.examples import example as example
    from exactctm.model.corridor import Model as Model
    from exactctm.model.readers import load as load
    from exactctm.model.writer import save as save
    from exactctm.paper.auditing import Audit as Audit
    from exactctm.paper.auditing import audit as audit
    from exactctm.ranges.covering import certify_range as certify_range
    from exactctm.ranges.result import RangeVerdict as RangeVerdict
    from exactctm.search.limits import Limit as Limit
    from exactctm.search.limits import limit as limit
    from exactctm.search.regions import Region as Region
    from exactctm.search.regions import region as region
    from exactctm.search.throughputs import Throughput as Throughput
    from exactctm.search.throughputs import throughput as throughput
    from exactctm.search.verdict_result import Verdict as Verdict
    from exactctm.search.verdicts import certify as certify
    from exactctm.simulation.curves import Curve as Curve
    from exactctm.simulation.curves import integral_curve as integral_curve
    from exactctm.simulation.estimates import Simulation as Simulation
    from exactctm.simulation.estimates import simulate as simulate
    from exactctm.simulation.precise import Trajectory as Trajectory
    from exactctm.simulation.precise import trajectory as trajectory
    from exactctm.sweeps.result import Sweep as Sweep
    from exactctm.sweeps.running import sweep as sweep
    from exactctm.symbolic.derivations import Derivation as Derivation
    from exactctm.symbolic.derivations import derive as derive
    from exactctm.symbolic.sensitivities import Ranking as Ranking
    from exactctm.symbolic.sensitivities import Sensitivity as Sensitivity
    from exactctm.symbolic.sensitivities import sensitivity as sensitivity
    from exactctm.theory.own_box import Box as Box


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'exactctm' has no attribute {name!r}")
    return getattr(import_module(f"exactctm.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
