"""The calls into exactctm that are timed. Importing this module loads their libraries."""

import tracemalloc
from collections.abc import Sequence
from typing import Any

import exactctm.search.potentials.attempt  # noqa: F401
from exactctm import Model, certify, check, example, limit


def theorem_2(models: Sequence[Model]) -> list[bool]:
    return [certify(model, method="paper").verdict == "stable" for model in models]


def bracket(model: Model, tolerance: float) -> dict[str, Any]:
    result = limit(model, tolerance=tolerance)
    low, high = float(result.stable_below or 0), float(result.unstable_above or 0)
    return {"low": low, "high": high, "certificate": result.certificate.to_json()}


def opening(model: Model) -> list[str]:
    """What Theorem 2, the min-cut theorem and Theorem 1 each prove about inflow_1."""
    result = limit(model, method="min-cut")
    bounds = (result.paper_stable_below, result.min_cut_stable_below, result.paper_unstable_above)
    return ["nothing" if bound is None else f"{float(bound):.1f}" for bound in bounds]


def verify(certificate: dict[str, Any]) -> bool:
    return check(certificate).valid


def explain(model: Model) -> str:
    return certify(model, method="paper").text()


def allocated(model: Model) -> int:
    """The peak of the bytes that `explain` allocates, which leaves out the interpreter's own."""
    explain(example("example2"))  # so that no import is counted
    tracemalloc.start()
    explain(model)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
