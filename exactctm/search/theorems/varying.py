"""Proofs for a road with a day or with meters: by the weighted min-cut theorem, and by overload.

An *attempt* holds the best proof that was found, whether or not it holds, with the figures that say why.
Floats guide each one, and rationals settle a figure that is too near zero for floats.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactctm.model.numbers import rounded
from exactctm.search.theorems.axis import DIGITS, NUDGE, edge_of
from exactctm.theory.subject import Proof, Subject
from exactctm.theory.varying import Demand, VaryingCuts, mean_capacities, weightings

Bounded = tuple[Fraction, Proof]  # a value of the demand, and a proof that serves it and all on one side
Change = Callable[[Subject[Any], Fraction], Subject[Any]]  # gives the road at a value of the demand

_FLOAT_ERROR = Fraction(1, 10**11)  # of a margin in floats, as a share of the greatest weighted capacity
_SHORTENING_ERROR = Fraction(1, 10**30)  # the same in shortened rationals, and of the checker's rounding
_WEIGHT_DENOMINATOR = 10**7  # finds a simple weight exactly from its float, and any other to some 14 digits
_GREATEST_FLOAT = 1e100  # so that a product of three still fits
_JUST_ABOVE_ZERO = Fraction(1, 10**6)  # proved unstable where the rest of the demand fills a cell exactly


@dataclass(frozen=True)
class CutAttempt:
    """`spares` has the mean spare capacity in each period, and `margin` their mean. Both only guide.

    `slow_meter` is the first cell, from 0, whose meter's queue is not shown to stay bounded.
    """

    proof: Proof
    holds: bool
    margin: float
    spares: Sequence[float]
    slow_meter: int | None


@dataclass(frozen=True)
class OverloadAttempt:
    """`growth` is by how many veh/h the flow that must pass `cell`, or its meter, exceeds what can."""

    proof: Proof
    holds: bool
    cell: int
    growth: float


def try_min_cut(whole: Subject[Fraction]) -> CutAttempt:
    search = _CutSearch(whole)
    weights, cuts = search.best
    exact = VaryingCuts(search.short, weights)
    slow_meter = next((cell for cell, margin in exact.ramp_margins.items() if margin <= 0), None)
    holds = slow_meter is None and is_positive(cuts.margin, lambda: exact.margin, search.scale(weights))
    return CutAttempt(search.proof(weights), holds, cuts.margin, cuts.spares, slow_meter)


def best_weighting(whole: Subject[Fraction]) -> int:
    """The position in `weightings` of the weights that `try_min_cut` takes."""
    search = _CutSearch(whole)
    return search.candidates.index(search.best[0])


def try_overload(whole: Subject[Fraction]) -> OverloadAttempt:
    """By the road's cells, unless only a meter is overloaded."""
    short = whole.shortened()
    cell, growth, periods = _Passing(guide_of(whole)).greatest_growth()
    scale = whole.base.greatest_capacity(cell)
    holds = growth > 0
    if abs(growth) <= _FLOAT_ERROR * scale:
        cell, growth, periods = _Passing(short).greatest_growth()
        holds = growth > _SHORTENING_ERROR * scale
    if not holds:
        for metered, behind in _meter_shortfalls(short).items():
            if behind > 0:
                proof = {"method": "meter-overload", "cell": metered + 1, **whole.evidence}
                return OverloadAttempt(proof, True, metered, behind)
    weights = [Fraction(1)]
    for series, period in reversed(list(zip(Demand(whole).day.mainline_ratio, periods))):
        weights.append(short.base.algebra.carry(weights[-1] * series[period]))
    proof = {"method": "overload", "weights": weights[::-1], **whole.evidence}
    return OverloadAttempt(proof, holds, cell, growth)


def stable_factor(whole: Subject[Fraction]) -> Bounded | None:
    """The greatest multiple of the present demand that is proved stable, with the meters as they are."""
    return _CutSearch(whole).greatest(with_factor, beyond_capacity(whole, with_factor))


def unstable_factor(whole: Subject[Fraction]) -> Bounded | None:
    """The least multiple that is proved unstable. None if the road has no demand."""
    return _least_unstable(whole, with_factor)


def stable_inflow(whole: Subject[Fraction]) -> Bounded | None:
    """The greatest inflow_1 that is proved stable, on a road with constant demand."""
    return _CutSearch(whole).greatest(with_first_inflow, beyond_capacity(whole, with_first_inflow))


def unstable_inflow(whole: Subject[Fraction]) -> Bounded | None:
    return _least_unstable(whole, with_first_inflow)


def with_factor(whole: Subject[Any], factor: Fraction) -> Subject[Any]:
    times = whole.base.algebra.number(factor)
    if whole.schedule is None:
        return whole.with_inflows({k: times * inflow for k, inflow in enumerate(whole.base.inflow)})
    factors = tuple(times * one for one in whole.schedule.factors)
    return replace(whole, schedule=replace(whole.schedule, factors=factors))


def with_first_inflow(whole: Subject[Any], inflow: Fraction) -> Subject[Any]:
    return whole.with_inflows({0: whole.base.algebra.number(inflow)})


def guide_of(whole: Subject[Fraction]) -> Subject[Any]:
    """The road in floats, unless its numbers or its scales come near the end of their range."""
    try:
        guide = whole.in_floats()
        extreme = max(weightings(replace(guide, schedule=None))[0][-1], *guide.base.capacity[0])
    except ArithmeticError:
        return whole.shortened()
    return guide if extreme < _GREATEST_FLOAT else whole.shortened()


def is_positive(guess: Any, settled: Callable[[], Fraction], scale: Fraction) -> bool:
    """Whether a margin is, given the guide's guess, a way to its value, and the size of its terms."""
    if abs(guess) > _FLOAT_ERROR * scale:
        return bool(guess > 0)
    return settled() > _SHORTENING_ERROR * scale


class _CutSearch:
    def __init__(self, whole: Subject[Fraction]) -> None:
        self._whole, self.short, self._guide = whole, whole.shortened(), guide_of(whole)

    @cached_property
    def candidates(self) -> list[tuple[Fraction, ...]]:
        """The weights of `weightings`. Those of a day take too long in rationals, so they are rounded."""
        (own,) = weightings(replace(self.short, schedule=None))
        found = [own]
        for weights in weightings(self._guide)[1:]:
            found.append(tuple(Fraction(x).limit_denominator(_WEIGHT_DENOMINATOR) for x in weights))
        return found

    @cached_property
    def best(self) -> tuple[tuple[Fraction, ...], VaryingCuts[Any]]:
        """The first candidate is exact, so another must beat it by more than the error of floats."""
        tried = [(weights, self._cuts(self._guide, weights)) for weights in dict.fromkeys(self.candidates)]
        weights, cuts = max(tried, key=lambda pair: pair[1].margin)
        clearly_better = cuts.margin - tried[0][1].margin > _FLOAT_ERROR * self.scale(weights)
        return (weights, cuts) if clearly_better else tried[0]

    def proof(self, weights: Sequence[Fraction]) -> Proof:
        return {"method": "min-cut", "weights": weights, **self._whole.evidence}

    def greatest(self, change: Change, end: Fraction | None) -> Bounded | None:
        """Every condition gets harder as the demand rises, and none holds beyond `end`."""
        found: Bounded | None = None
        for weights in dict.fromkeys(self.candidates):

            def margin(value: Fraction, weights: Sequence[Fraction] = weights) -> Fraction:
                cuts = self._cuts(change(self._guide, value), weights)
                return Fraction(min([cuts.margin, *cuts.ramp_margins.values()]))

            start = found[0] if found else Fraction(0)
            if margin(start) <= _FLOAT_ERROR * self.scale(weights):
                continue
            edge = Fraction(1) if end is None else edge_of(margin, start, end) * (1 - NUDGE)
            found = (max(start, rounded(edge, DIGITS, "down")), self.proof(weights))
        return found

    def _cuts(self, guide: Subject[Any], weights: Sequence[Fraction]) -> VaryingCuts[Any]:
        return VaryingCuts(guide, [guide.base.algebra.number(weight) for weight in weights])

    def scale(self, weights: Sequence[Fraction]) -> Fraction:
        return max(weights) * max(self._whole.base.capacity[0])


class _Passing:
    """The best weights for a proof by overload, cell by cell.

    Let the mean flow a pass one cell. As little of it as possible goes on if it passes at capacity, in the
    periods of the lowest ratios. The highest ratio that it then meets is the best quotient of the weights.
    """

    def __init__(self, whole: Subject[Any]) -> None:
        self._demand = demand = Demand(whole)
        self._inflows = [demand.mean_inflow(k) for k in range(whole.base.cells)]
        self._greatest = [whole.base.greatest_capacity(k) for k in range(whole.base.cells)]
        self._capacities = mean_capacities(whole)

    def greatest_growth(self) -> tuple[int, Any, list[int]]:
        """The cell, its growth, and for each cell before it the period whose ratio divides the weights."""
        periods, growths = [], []
        arriving = self._demand.algebra.number(0)
        for k, (inflow, capacity) in enumerate(zip(self._inflows, self._capacities)):
            growths.append(arriving + inflow - capacity)
            period, arriving = self._onward(k, arriving + inflow)
            periods.append(period)
        cell = growths.index(max(growths))
        return cell, growths[cell], periods[:cell]

    def _onward(self, k: int, passing: Any) -> tuple[int, Any]:
        demand = self._demand
        ratios = demand.day.mainline_ratio[k]
        *lower, last = sorted(range(len(ratios)), key=ratios.__getitem__)
        onward = demand.algebra.number(0)
        for period in lower:
            carried = demand.shares[period] * self._greatest[k]
            if carried >= passing:
                last = period
                break
            passing, onward = passing - carried, onward + carried * ratios[period]
        return last, demand.algebra.carry(onward + passing * ratios[last])


def _meter_shortfalls(whole: Subject[Any]) -> dict[int, Any]:
    """By cell: the ramp's mean demand less the most that its meter admits on average."""
    demand = Demand(whole)
    return {one.cell: demand.mean_inflow(one.cell) - demand.mean_rates(one)[1] for one in whole.meters}


def beyond_capacity(whole: Subject[Fraction], change: Change) -> Fraction | None:
    """A value at which some cell's own inflow is above its capacity. None if the change adds no demand."""
    none, one = (Demand(change(whole, Fraction(value))) for value in (0, 1))
    ends = []
    for k in range(whole.base.cells):
        if none.peak_inflow(k) < one.peak_inflow(k):
            ends.append(whole.base.greatest_capacity(k) / one.mean_inflow(k))
    return rounded(2 * min(ends), 2, "up") or _JUST_ABOVE_ZERO if ends else None


def _least_unstable(whole: Subject[Fraction], change: Change) -> Bounded | None:
    guide, end = guide_of(whole), beyond_capacity(whole, change)
    if end is None:
        return None

    def growth(value: Fraction) -> Fraction:
        at = change(guide, value)
        return Fraction(max([_Passing(at).greatest_growth()[1], *_meter_shortfalls(at).values()]))

    edge = Fraction(0)
    if growth(edge) <= 0:
        edge = rounded(edge_of(growth, end, edge) * (1 + NUDGE), DIGITS, "up")
    for value in (edge, end):
        attempt = try_overload(change(whole, value))
        if attempt.holds:
            return value, attempt.proof
    raise ArithmeticError("demand above capacity must be unstable")
