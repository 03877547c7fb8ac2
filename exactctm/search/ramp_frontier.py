"""Narrowing the bracket on a ramp's inflow with potentials."""

from fractions import Fraction

from exactctm.model.numbers import rounded
from exactctm.progress import Budget, Stop
from exactctm.search.bracket import RESOLUTION, Bracket
from exactctm.search.frontier import TargetSearch
from exactctm.search.lines import MAX_FINENESS
from exactctm.search.theorems.axis import DIGITS, Bound
from exactctm.search.theorems.cuts import by_min_cut
from exactctm.search.theorems.paper import by_theorem_1
from exactctm.theory.subject import Subject

_LEAST_INFLOW = Fraction(1, 1000)  # veh/h; bisection towards zero would never end
_ATTEMPTS = 4  # at first for each point, two on each side, and as many more in each round
_LEAST_UNTRIED = Fraction(1, 4)  # of the bracket; when less is untried, spend more on each point


class RampFrontier(Bracket):
    """A ramp's inflow changes the box and the drift's kinks, so its bracket is narrowed by bisection."""

    def __init__(self, whole: Subject[Fraction], cell: int, budget: Budget) -> None:
        super().__init__(whole, cell, budget)
        self._attempts = _ATTEMPTS
        self._open: list[Fraction] = []  # inflows that this many attempts left undecided

    def improve(self, width: Fraction) -> bool:
        if self.high - self.low <= self.high * RESOLUTION or self.high < _LEAST_INFLOW:
            return False
        points = [self.low, *sorted(x for x in self._open if self.low < x < self.high), self.high]
        low, high = max(points[:2], points[-2:], key=lambda pair: pair[1] - pair[0])
        if high - low < _LEAST_UNTRIED * (self.high - self.low):
            if self._attempts > 2 * MAX_FINENESS:  # both lines would have ended
                return False
            self._attempts, self._open = self._attempts + _ATTEMPTS, []
            return True
        self.budget.tick()
        zero_is_tried = self.stable is not None or 0 in self._open
        return self._try(rounded((low + high) / 2, DIGITS + 2) if zero_is_tried else Fraction(0))

    def _try(self, inflow: Fraction) -> bool:
        """False if no other inflow would fare better."""
        at = self.whole.with_inflows({self.cell: inflow})
        if proof := by_theorem_1(at).proof:
            self.offer(Bound(inflow, proof), stable=False)
            return True
        if proof := by_min_cut(at):
            self.offer(Bound(inflow, proof), stable=True)
            return True
        search = TargetSearch(at, self.budget)
        if found := search.decide(self._attempts):
            verdict, bound = found
            self.offer(Bound(inflow, bound.proof), verdict == "stable")
            return True
        self._open.append(inflow)
        if search.obstacle.stop is not Stop.NO_PROGRESS:
            self.obstacle = search.obstacle
        return self.obstacle.stop is not Stop.TOO_LARGE
