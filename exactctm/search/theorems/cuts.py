"""Proofs by the min-cut theorem."""

from fractions import Fraction

from exactctm.theory.subject import Proof, Subject

# A margin below this share of the road's flows may be an error of shortening, or of the checker's rounding.
_NEAR_ZERO = Fraction(1, 10**32)


def by_min_cut(whole: Subject[Fraction]) -> Proof | None:
    """A proof of stability, not yet checked, if the cut margin is positive."""
    cuts = whole.shortened().cuts()
    scaled_demand = cuts.scale[-1] * cuts.nominal_flow[-1]  # the greatest of any cell
    if cuts.margin <= _NEAR_ZERO * scaled_demand:
        return None
    return {"method": "min-cut", **whole.evidence}
