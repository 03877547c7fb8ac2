"""The three closed-form theorems along the *axis* of one cell's inflow, with the other inflows fixed.

Each theorem has a *margin*, which is positive where it holds. A root search finds the *edge* at which the
margin changes sign. A short decimal just inside the edge is then proved in rationals.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactctm.model.numbers import rounded
from exactctm.progress import Budget
from exactctm.search.theorems.costs import require_time_for_theorem_2
from exactctm.search.theorems.cuts import by_min_cut
from exactctm.search.theorems.paper import by_theorem_1, by_theorem_2, theorem_2_applies
from exactctm.theory.subject import Proof, Subject

DIGITS = 7  # of a bound: one more than reports print
NUDGE = Fraction(1, 10**9)  # a relative distance inside an edge, which clears the error of floats
_SCAN = 16  # points at which Theorem 2 is tried along the axis
_ROOT_ITERATIONS = 60  # the margins are nearly linear, and take about ten
_JUST_ABOVE_ZERO = Fraction(1, 10**6)  # veh/h; proved unstable where the other inflows fill a cell exactly
_QUICK_SIZE = 10_000  # cells times modes, up to which a whole scan is too quick to need the clock

Margin = Callable[[Fraction], Fraction]


@dataclass(frozen=True)
class Bound:
    """A verdict at one value of the inflow. A potential also knows where its drift changes sign."""

    inflow: Fraction
    proof: Proof
    threshold: Fraction | None = None


class Axis:
    def __init__(self, whole: Subject[Fraction], cell: int) -> None:
        self._whole, self._cell = whole, cell
        self._short = whole.shortened()

    @cached_property
    def end(self) -> Fraction:
        """The inflow at which some cell's mean capacity is reached; negative if one is already passed."""
        q = self._short.with_inflows({self._cell: Fraction(0)}).quantities()
        reaching, ends = Fraction(1), []  # the share of the inflow that reaches a cell
        for k in range(self._cell, q.road.cells):
            ends.append(q.spare_capacity[k] / reaching)
            reaching = q.algebra.carry(reaching * q.road.mainline_ratio[k])
        return min(ends)

    def by_theorem_1(self) -> Bound:
        """Its margin rises with any inflow, so it has one edge."""
        overload = self._guided(lambda guide: -guide.quantities().necessary_margin)
        past = rounded(max(self.end, Fraction(0)) * (1 + NUDGE), DIGITS, "up") or _JUST_ABOVE_ZERO
        edge = Fraction(0)
        if overload(edge) <= 0:
            edge = rounded(edge_of(overload, past, edge) * (1 + NUDGE), DIGITS, "up")
        for inflow in (edge, past):
            if proof := by_theorem_1(self._at(inflow)).proof:
                return Bound(inflow, proof)
        raise ArithmeticError("demand above mean capacity must be unstable")

    def by_min_cut(self, unstable: Fraction) -> Bound | None:
        """Its margin falls as any inflow rises, and is not positive at the `unstable` one."""

        def margin(inflow: Fraction) -> Fraction:
            return self._short.with_inflows({self._cell: inflow}).cuts().margin

        at_zero = margin(Fraction(0))
        if at_zero <= 0:
            return None
        # The upstream inflow lowers every spare capacity one for one.
        edge = at_zero if self._cell == 0 else edge_of(margin, Fraction(0), unstable)
        inflow = rounded(edge * (1 - NUDGE), DIGITS, "down")
        proof = by_min_cut(self._at(inflow))
        return None if proof is None else Bound(inflow, proof)

    def by_theorem_2(self, ceiling: Fraction, budget: Budget, fails_above: Fraction | None) -> Bound | None:
        """It need not hold on an interval, so scan down from `ceiling` for its last success.

        `fails_above` is the min-cut theorem's bound, if it is known: Theorem 2 never proves more.
        """
        if not self._whole.listed:
            return None

        def sufficient_margin(guide: Subject[Any]) -> Any:
            if guide.base.cells * guide.base.modes > _QUICK_SIZE:
                budget.tick()
            q = guide.quantities()
            if not theorem_2_applies(q):
                return -1
            require_time_for_theorem_2(q.road, budget)
            return q.sufficient_margin

        margin, spacing = self._guided(sufficient_margin), ceiling / _SCAN
        for j in range(_SCAN, -1, -1):
            inflow = spacing * j
            if (fails_above is not None and inflow > fails_above + spacing) or margin(inflow) <= 0:
                continue
            edge = inflow if j == _SCAN else edge_of(margin, inflow, inflow + spacing) * (1 - NUDGE)
            for short in (rounded(edge, DIGITS, "down"), rounded(inflow, DIGITS, "down")):
                at = self._at(short)
                if proof := by_theorem_2(at, at.shortened().quantities(), budget=budget).proof:
                    return Bound(short, proof)
        return None

    def _at(self, inflow: Fraction) -> Subject[Fraction]:
        return self._whole.with_inflows({self._cell: inflow})

    @cached_property
    def _guide(self) -> Subject[Any]:
        """The road in floats, unless its numbers are beyond their range."""
        try:
            float(self.end)
            return self._whole.in_floats()
        except OverflowError:
            return self._short

    def _guided(self, formula: Callable[[Subject[Any]], Any]) -> Margin:
        def margin(inflow: Fraction) -> Fraction:
            at = self._guide.with_inflows({self._cell: self._guide.base.algebra.number(inflow)})
            try:
                return Fraction(formula(at))
            except (ArithmeticError, ValueError):  # a float that left its range
                return Fraction(-1)

        return margin


def edge_of(margin: Margin, yes: Fraction, no: Fraction) -> Fraction:
    """A point of positive margin, very near one without: the Illinois form of false position."""
    at_yes, at_no = margin(yes), margin(no)
    close = max(yes, no) * NUDGE
    last_moved = None
    for _ in range(_ROOT_ITERATIONS):
        if at_yes <= 0 or at_no > 0 or abs(no - yes) <= 4 * close:
            break
        least_share = close / abs(no - yes)
        share = min(max(at_yes / (at_yes - at_no), least_share), 1 - least_share)
        probe = rounded(yes + (no - yes) * share, 12)
        value = margin(probe)
        # An end that stays put twice has its value halved, which draws the next probe towards it.
        if value > 0:
            if last_moved == "yes":
                at_no /= 2
            yes, at_yes, last_moved = probe, value, "yes"
        else:
            if last_moved == "no":
                at_yes /= 2
            no, at_no, last_moved = probe, value, "no"
    return yes
