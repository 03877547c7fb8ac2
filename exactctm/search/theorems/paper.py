"""Proofs by the paper's theorems, at one inflow and along the axis of one inflow."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeVar

from exactctm.model.algebra import EXACT, Algebra, Shortened
from exactctm.model.numbers import bits, rounded
from exactctm.model.road import CELL_FIELDS, Road
from exactctm.progress import Budget
from exactctm.search.theorems.witness import Inequalities, Witness
from exactctm.theory.own_box import Box
from exactctm.theory.quantities import Quantities
from exactctm.theory.stationary import stationary

Proof = dict[str, Any]
R = TypeVar("R", bound=Road[Any])
LONGEST_EXACT_MARGIN = 100_000  # bits of Γ
_SCAN = 16
_PRECISION = Fraction(1, 10**9)


@dataclass(frozen=True)
class Finding:
    """What the theorems say. It is not yet checked. Without a verdict, `quantities` tell why."""

    quantities: Quantities[Fraction]
    verdict: str | None = None
    proof: Proof | None = None
    witness: Witness | None = None


def weight_bits(road: Road[Fraction]) -> int:
    """About how long the exact Γ is: each distinct γ multiplies its denominator."""
    total = carried = 0
    seen: set[Fraction] = set()
    for column, ratio, inflow in zip(zip(*road.capacity), road.mainline_ratio, road.inflow):
        if inflow:
            seen = set()
        if column[0] not in seen:
            seen.add(column[0])
            total += carried + bits(column[0])
        if ratio != 1:
            carried, seen = carried + bits(ratio), set()
    return total


def shortened(road: Road[Fraction]) -> Road[Fraction]:
    """Values are cut only when they are far longer than the inputs, so ties between inputs survive."""
    longest = max(
        max(map(bits, row)) for row in (*(getattr(road, key) for key in CELL_FIELDS), *road.capacity)
    )
    return replace(road, algebra=Shortened(40 + longest))


def with_inflows(road: R, changes: dict[int, Any]) -> R:
    return replace(road, inflow=tuple(changes.get(k, r) for k, r in enumerate(road.inflow)))


def theorem_2_applies(q: Quantities[Any]) -> bool:
    return None not in q.upper[1:] and min(q.spare_capacity) > 0


def decide(road: Road[Fraction], box: Box | None = None, p: Sequence[Fraction] | None = None) -> Finding:
    """Work with shortened numbers, and again exactly if a margin is too near zero to trust."""
    p = p or stationary(road.rates, EXACT)
    ends = None if box is None else (box.lower, box.upper)
    q = _with_distribution(Quantities(shortened(road), ends), p)
    if _near_tie(q) and weight_bits(road) <= LONGEST_EXACT_MARGIN:
        q = _with_distribution(Quantities(road, ends), p)
    proof: Proof = {"box": {"lower": q.lower, "upper": q.upper}}
    if q.necessary_margin < 0:
        cell = q.cell_margins.index(q.necessary_margin) + 1
        return Finding(q, "unstable", {"method": "theorem-1", **proof, "cell": cell, "stationary": p})
    if not theorem_2_applies(q) or q.sufficient_margin <= 0:
        return Finding(q)
    witness = Inequalities(road.rates, q.drift).witness()
    return Finding(q, "stable", {"method": "theorem-2", **proof, "Gamma": q.Gamma, **vars(witness)}, witness)


def _with_distribution(q: Quantities[Any], p: Sequence[Any]) -> Quantities[Any]:
    vars(q)["stationary"] = tuple(p)
    return q


def _near_tie(q: Quantities[Fraction]) -> bool:
    tiny = Fraction(1, 10**25)
    if any(abs(margin) < tiny * flow for margin, flow in zip(q.cell_margins, q.nominal_flow)):
        return True
    if q.necessary_margin < 0 or not theorem_2_applies(q):
        return False
    return abs(q.sufficient_margin) < tiny * q.weighted_inflow


class Floats(Algebra[float]):
    def number(self, value: Fraction | int) -> float:
        return float(value)


class Axis:
    """The theorems along one cell's inflow. Floats find where each stops holding; `decide` then proves it."""

    def __init__(self, road: Road[Fraction], cell: int, p: Sequence[Fraction]) -> None:
        self._road, self._cell, self._p = road, cell, p
        self.end = self._end()
        try:
            self._guide: Road[Any] = road.converted(Floats(), float)
            self._number: Callable[[Fraction], Any] = float
            float(self.end)
        except OverflowError:
            self._guide, self._number = shortened(road), Fraction
        self._guide_p = [self._number(x) for x in p]

    def _end(self) -> Fraction:
        """The inflow at which some cell's mean capacity is reached; negative if one is already passed."""
        q = _with_distribution(Quantities(with_inflows(self._road, {self._cell: Fraction(0)})), self._p)
        share, ends = Fraction(1), []
        for k in range(self._cell, self._road.cells):
            ends.append(q.spare_capacity[k] / share)
            share *= self._road.mainline_ratio[k]
        return Fraction(min(ends))

    def prove(self, inflow: Fraction) -> Finding:
        return decide(with_inflows(self._road, {self._cell: inflow}), p=self._p)

    def unstable_from(self) -> tuple[Fraction, Proof]:
        """Theorem 1's margin falls as any inflow grows, so it has one threshold."""

        def overload(q: Quantities[Any]) -> Any:
            return -q.necessary_margin

        past = rounded(max(self.end, Fraction(0)) * (1 + _PRECISION), 7, "up") or Fraction(1, 10**6)
        edge = Fraction(0)
        if self._margin(overload, edge) <= 0:
            edge = rounded(self._edge(overload, past, edge) * (1 + _PRECISION), 7, "up")
        for inflow in (edge, past):
            if (found := self.prove(inflow)).verdict == "unstable" and found.proof:
                return inflow, found.proof
        raise ArithmeticError("demand above mean capacity must be unstable")

    def stable_to(self, ceiling: Fraction, budget: Budget) -> tuple[Fraction, Proof] | None:
        """Theorem 2 need not hold on an interval, so scan downwards for its last success."""

        def spare(q: Quantities[Any]) -> Any:
            return q.sufficient_margin if theorem_2_applies(q) else -1

        step = ceiling / _SCAN
        for j in range(_SCAN, -1, -1):
            if self._margin(spare, inflow := step * j) > 0:
                edge = inflow if j == _SCAN else self._edge(spare, inflow, inflow + step) * (1 - _PRECISION)
                for short in (rounded(edge, 7, "down"), rounded(inflow, 7, "down")):
                    if (found := self.prove(short)).verdict == "stable" and found.proof:
                        return short, found.proof
            if self._road.cells * self._road.modes > 10_000:
                budget.tick()
        return None

    def _margin(self, margin: Callable[[Quantities[Any]], Any], inflow: Fraction) -> Fraction:
        road = with_inflows(self._guide, {self._cell: self._number(inflow)})
        try:
            return Fraction(margin(_with_distribution(Quantities(road), self._guide_p)))
        except (ArithmeticError, ValueError):  # a float that left its range
            return Fraction(-1)

    def _edge(self, margin: Callable[[Quantities[Any]], Any], yes: Fraction, no: Fraction) -> Fraction:
        """A point of positive margin, very near one without: the Illinois form of false position."""
        above, below, last = self._margin(margin, yes), self._margin(margin, no), None
        close = max(yes, no) * _PRECISION
        for _ in range(60):
            if above <= 0 or below > 0 or abs(no - yes) <= 4 * close:
                break
            edge = close / abs(no - yes)
            probe = rounded(yes + (no - yes) * min(max(above / (above - below), edge), 1 - edge), 12)
            if (value := self._margin(margin, probe)) > 0:
                yes, above, below = probe, value, below / 2 if last is True else below
            else:
                no, below, above = probe, value, above / 2 if last is False else above
            last = value > 0
        return yes
