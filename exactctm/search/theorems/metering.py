"""Proofs about the best metering, and rates by mode that reach it. theory/metering.py has the terms."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactctm.model.numbers import rounded
from exactctm.search.theorems.axis import DIGITS, NUDGE, edge_of
from exactctm.search.theorems.guides import Bounded, Change, beyond_capacity, guide_of, is_positive
from exactctm.theory.metering import BestMetering
from exactctm.theory.stationary import weighted_sum
from exactctm.theory.subject import Proof, Subject

# For each ramp, some twenty means over the cells and the modes or incidents. Measured on a loaded machine.
_SECONDS_PER_TERM = 40e-6


def seconds_needed(whole: Subject[Fraction]) -> float:
    """About what the proofs of both brackets take, with their check."""
    return _SECONDS_PER_TERM * len(BestMetering(whole.shortened()).bases) * (whole.base.cells + whole.terms)


def by_best_rates(whole: Subject[Fraction]) -> Proof | None:
    """A proof, not yet checked, that some rates by mode make the road stable."""
    best = BestMetering(whole.shortened())
    scale = max(best.scale) * max(whole.base.capacity[0])
    holds = is_positive(BestMetering(guide_of(whole)).margin, lambda: best.margin, scale)
    return {"method": "best-rates", "weights": best.scale, **whole.evidence} if holds else None


def greatest_stabilizable(whole: Subject[Fraction], change: Change) -> Bounded | None:
    """The margin falls as the demand rises. Where the change adds no demand, the value is 1."""
    guide = guide_of(whole)
    end = beyond_capacity(guide, change)

    def margin(value: Fraction) -> Fraction:
        return Fraction(BestMetering(change(guide, value)).margin)

    edge = Fraction(1) if end is None else edge_of(margin, Fraction(0), end) * (1 - NUDGE)
    value = rounded(edge, DIGITS, "down")
    proof = by_best_rates(change(whole, value))
    return None if proof is None else (value, proof)


def best_rates(whole: Subject[Any]) -> dict[int, list[Any]]:
    """Each ramp's rate in each listed mode, by its cell. The margin must be positive.

    Upstream traffic is served first. In each mode, what is *released* up to a ramp is cut at a level, and at
    that ramp's headroom. The level gives the ramp its demand on average, and a share of the margin.
    """
    best = BestMetering(whole)
    least = {meter.cell: meter.least_rate for meter in whole.meters}
    rates = {k: [rate] * len(whole.p) for k, rate in least.items()}
    held = [k for k, base in best.bases.items() if k == 0 or base < whole.base.inflow[k]]
    released = [min(best.algebra.number(0), *best.headrooms(0))] * len(whole.p)
    surplus = best.algebra.number(0)
    for position, k in enumerate(held):
        # The upstream end and the ramps up to each later one share what is left of that one's margin.
        surplus += min((best.margins[h] - surplus) / sharing for sharing, h in enumerate(held[position:], 1))
        before, released = released, _levelled(whole, released, best.headrooms(k), best.waiting[k] + surplus)
        if k:
            rates[k] = [best.bases[k] + (new - old) / best.scale[k] for old, new in zip(before, released)]
    return dict(sorted(rates.items()))


def _levelled(whole: Subject[Any], floors: Sequence[Any], ceilings: Sequence[Any], mean: Any) -> list[Any]:
    """By mode, one level held between that mode's floor and ceiling. The level is the one with this mean."""

    def held_at(level: Any) -> list[Any]:
        return [max(floor, min(ceiling, level)) for floor, ceiling in zip(floors, ceilings)]

    def mean_at(level: Any) -> Any:
        return weighted_sum(whole.p, held_at(level), whole.base.algebra)

    bends = sorted({*floors, *ceilings})
    above = bisect_left(bends, mean, key=mean_at)
    if above in (0, len(bends)):  # only by an error of rounding
        return held_at(bends[min(above, len(bends) - 1)])
    low, high = bends[above - 1], bends[above]
    return held_at(low + (high - low) * (mean - mean_at(low)) / (mean_at(high) - mean_at(low)))
