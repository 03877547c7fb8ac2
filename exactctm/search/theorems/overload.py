"""Proofs that a road with a day or meters is unstable: a cell or a meter cannot keep up on average."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactctm.model.numbers import rounded
from exactctm.search.theorems.axis import DIGITS, NUDGE, edge_of
from exactctm.search.theorems.guides import Bounded, Change, beyond_capacity, guide_of, is_positive
from exactctm.theory.subject import Proof, Subject
from exactctm.theory.varying import Demand, mean_capacities


@dataclass(frozen=True)
class OverloadAttempt:
    """The best proof that was found, whether or not it holds.

    `growth` is by how many veh/h the flow that must pass its cell, or its meter, exceeds what can.
    """

    proof: Proof
    holds: bool
    growth: Fraction


def try_overload(whole: Subject[Fraction]) -> OverloadAttempt:
    """By the road's cells, unless only a meter is overloaded."""
    short, passing = whole.shortened(), Passing(guide_of(whole))
    cell, scale = passing.cell, whole.base.greatest_capacity(passing.cell)
    holds = is_positive(passing.growth, lambda: Passing(short).growths[cell], scale)
    if not holds:
        for metered, behind in _meter_shortfalls(short).items():
            if behind > 0:
                proof = {"method": "meter-overload", "cell": metered + 1, **whole.evidence}
                return OverloadAttempt(proof, True, behind)
    weights = [Fraction(1)]
    for series, period in reversed(list(zip(Demand(whole).day.mainline_ratio, passing.periods[:cell]))):
        weights.append(short.base.algebra.carry(weights[-1] * series[period]))
    proof = {"method": "overload", "weights": weights[::-1], **whole.evidence}
    return OverloadAttempt(proof, holds, Fraction(passing.growth))


def least_unstable(whole: Subject[Fraction], change: Change) -> Bounded | None:
    """The least value that is proved unstable. None if the change adds no demand."""
    guide = guide_of(whole)
    end = beyond_capacity(guide, change)
    if end is None:
        return None

    def growth(value: Fraction) -> Fraction:
        at = change(guide, value)
        return Fraction(max([Passing(at).growth, *_meter_shortfalls(at).values()]))

    edge = Fraction(0)
    if growth(edge) <= 0:
        edge = rounded(edge_of(growth, end, edge) * (1 + NUDGE), DIGITS, "up")
    for value in (edge, end):
        attempt = try_overload(change(whole, value))
        if attempt.holds:
            return value, attempt.proof
    raise ArithmeticError("demand above capacity must be unstable")


class Passing:
    """The least mean `flows` that must pass the cells, which give the best weights for a proof.

    Of the flow that passes one cell, as little as possible goes on if it passes at capacity, in the periods
    of the lowest ratios. The highest ratio that it then meets is the best quotient of the two cells' weights,
    and `periods` says where that ratio is. `cell` has the greatest `growth`, or flow less mean capacity.
    """

    def __init__(self, whole: Subject[Any]) -> None:
        self._demand = demand = Demand(whole)
        self.capacities = mean_capacities(whole)
        self.flows: list[Any] = []
        self.periods: list[int] = []
        arriving = demand.algebra.number(0)
        for k in range(whole.base.cells):
            self.flows.append(arriving + demand.mean_inflow(k))
            period, arriving = self._onward(k, self.flows[k])
            self.periods.append(period)
        self.growths = [flow - capacity for flow, capacity in zip(self.flows, self.capacities)]
        self.growth = max(self.growths)
        self.cell = self.growths.index(self.growth)

    def _onward(self, k: int, passing: Any) -> tuple[int, Any]:
        demand = self._demand
        ratios, greatest = demand.day.mainline_ratio[k], demand.whole.base.greatest_capacity(k)
        *lower, last = sorted(range(len(ratios)), key=ratios.__getitem__)
        onward = demand.algebra.number(0)
        for period in lower:
            carried = demand.shares[period] * greatest
            if carried >= passing:
                last = period
                break
            passing, onward = passing - carried, onward + carried * ratios[period]
        return last, demand.algebra.carry(onward + passing * ratios[last])


def _meter_shortfalls(whole: Subject[Any]) -> dict[int, Any]:
    """By cell: the ramp's mean demand less the most that its meter admits on average."""
    demand = Demand(whole)
    return {one.cell: demand.mean_inflow(one.cell) - demand.mean_rates(one)[1] for one in whole.meters}
