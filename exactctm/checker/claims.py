"""Old names, until their users have moved."""

from .inflows import MAX_PROOFS, uncovered_corners
from .verdicts import prove

__all__ = ["MAX_PROOFS", "prove", "uncovered_corners"]
