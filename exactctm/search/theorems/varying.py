"""Proofs that a road with a day or meters is stable, by the weighted min-cut theorem.

Floats guide the search, and rationals settle a margin that is too near zero for floats.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from exactctm.model.numbers import rounded
from exactctm.search.theorems.axis import DIGITS, NUDGE, edge_of
from exactctm.search.theorems.guides import (
    FLOAT_ERROR,
    GREATEST_FLOAT,
    Bounded,
    Change,
    beyond_capacity,
    guide_of,
    is_positive,
)
from exactctm.theory.subject import Proof, Subject
from exactctm.theory.varying import VaryingCuts, weightings

_WEIGHT_DENOMINATOR = 10**7  # finds a simple weight exactly from its float, and any other to some 14 digits


@dataclass(frozen=True)
class CutAttempt:
    """The best proof that was found, whether or not it holds.

    `spares` has the mean spare capacity in each period, and `margin` their mean. Both only guide.
    `slow_meters` are the cells, from 0, whose meters' queues are not shown to stay bounded.
    """

    proof: Proof
    holds: bool
    margin: float
    spares: Sequence[float]
    slow_meters: Sequence[int]


def try_min_cut(whole: Subject[Fraction]) -> CutAttempt:
    search = _CutSearch(whole)
    weights, cuts = search.best
    exact = VaryingCuts(search.short, weights)
    slow_meters = [cell for cell, margin in exact.ramp_margins.items() if margin <= 0]
    holds = not slow_meters and is_positive(cuts.margin, lambda: exact.margin, search.scale(weights))
    return CutAttempt(search.proof(weights), holds, cuts.margin, cuts.spares, slow_meters)


def best_weighting(whole: Subject[Fraction]) -> int:
    """The position in `weightings` of the weights that `try_min_cut` takes."""
    search = _CutSearch(whole)
    return search.candidates.index(search.best[0])


def greatest_stable(whole: Subject[Fraction], change: Change) -> Bounded | None:
    """The greatest value that is proved stable. Where the change adds no demand, it is 1."""
    return _CutSearch(whole).greatest(change)


class _CutSearch:
    def __init__(self, whole: Subject[Fraction]) -> None:
        self._whole, self.short, self._guide = whole, whole.shortened(), guide_of(whole)

    @cached_property
    def candidates(self) -> list[tuple[Fraction, ...]]:
        """The weights of `weightings`. Those of a day take too long in rationals, so they are rounded."""
        (own,) = weightings(replace(self.short, schedule=None))
        found = [own]
        for weights in weightings(self._guide)[1:]:
            if max(weights) < GREATEST_FLOAT:
                found.append(tuple(Fraction(x).limit_denominator(_WEIGHT_DENOMINATOR) for x in weights))
        return found

    @cached_property
    def best(self) -> tuple[tuple[Fraction, ...], VaryingCuts[Any]]:
        """The first candidate is exact, so another must beat it by more than the error of floats."""
        tried = [(weights, self._cuts(self._guide, weights)) for weights in dict.fromkeys(self.candidates)]
        weights, cuts = max(tried, key=lambda pair: pair[1].margin)
        clearly_better = cuts.margin - tried[0][1].margin > FLOAT_ERROR * self.scale(weights)
        return (weights, cuts) if clearly_better else tried[0]

    def proof(self, weights: Sequence[Fraction]) -> Proof:
        return {"method": "min-cut", "weights": weights, **self._whole.evidence}

    def scale(self, weights: Sequence[Fraction]) -> Fraction:
        return max(weights) * max(self._whole.base.capacity[0])

    def greatest(self, change: Change) -> Bounded | None:
        """Every condition gets harder as the demand rises, so each weighting has one edge."""
        end = beyond_capacity(self._guide, change)
        found: Bounded | None = None
        for weights in dict.fromkeys(self.candidates):
            margin = partial(self._least_margin, change, weights)
            start = found[0] if found else Fraction(0)
            if margin(start) <= FLOAT_ERROR * self._whole.base.greatest_capacity(0):
                continue
            edge = Fraction(1) if end is None else edge_of(margin, start, end) * (1 - NUDGE)
            found = (max(start, rounded(edge, DIGITS, "down")), self.proof(weights))
        return found

    def _least_margin(self, change: Change, weights: Sequence[Fraction], value: Fraction) -> Fraction:
        cuts = self._cuts(change(self._guide, value), weights)
        return Fraction(min([cuts.margin, *cuts.ramp_margins.values()]))

    def _cuts(self, guide: Subject[Any], weights: Sequence[Fraction]) -> VaryingCuts[Any]:
        return VaryingCuts(guide, [guide.base.algebra.number(weight) for weight in weights])
