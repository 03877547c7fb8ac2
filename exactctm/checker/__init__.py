"""The independent checker: the only code that concludes anything.

It uses the standard library alone and imports nothing else of exactctm, so this folder can be copied
and run by itself: `python -m checker certificate.json`. It repeats the model's formulas on purpose.
docs/certificates.md specifies every rule, and docs/theory.md proves that the rules suffice.
"""

from typing import Any

from .claims import inflow_claim, point_claim
from .corridor import read_corridor
from .ranges import range_claim
from .reading import Rejected, Unreadable, fields, read_json, require

__all__ = ["FORMAT", "Rejected", "Unreadable", "read_json", "verify"]

FORMAT = 1


def verify(certificate: Any) -> str:
    """The claim that the certificate proves, in words. Raises `Rejected` if it does not prove it."""
    version, model, claim, proof = fields(certificate, "certificate", "format model claim proof")
    require(type(version) is int and version == FORMAT, "format", f"this checker reads format {FORMAT} only")
    corridor = read_corridor(model)
    if not isinstance(claim, dict) or "kind" not in claim:
        return point_claim(corridor, claim, proof)
    if claim["kind"] == "range":
        return range_claim(corridor, claim, proof)
    return inflow_claim(corridor, claim, proof)
