"""Narrowing the bracket on inflow_1 with potentials, or deciding one value of it, an attempt at a time.

attempt
    One linear programme, on one mesh, for one verdict. `lines` chooses the next.
threshold
    The inflow_1 at which an attempt's drift changes sign. The attempt proves its verdict up to there. The
    drift is linear in inflow_1, so one programme finds the best threshold that a mesh allows.
box inflow
    The inflow_1 whose box a potential lives on. A higher one has a smaller box, which is cheaper and
    sharper, but the potential proves nothing below it.
gap
    The solver's bound on how far its threshold can still move.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from exactctm.model.numbers import rounded, span
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.search.bracket import RESOLUTION, Bracket
from exactctm.search.lines import Line
from exactctm.search.potentials.failures import ProgrammeTooLarge, SolverFailure
from exactctm.search.theorems.axis import DIGITS, NUDGE, Bound
from exactctm.theory.subject import Subject, with_inflows

if TYPE_CHECKING:
    from exactctm.search.potentials.attempt import Attempt

_GAP_OF_WIDTH = 1 / 200  # a gap this small against the wanted width cannot matter
_GAP_OF_INFLOW = 1 / 2000  # nor is a loose tolerance a reason for a sloppy bound
_TRUSTED_GAP = 100  # times the wanted gap; a larger gap says little about where the solver will end
_NEGLIGIBLE_GAIN = 1 / 10  # of the wanted gap
_NEAR_MISS_GAP = 1 / 20  # of the wanted gap, when a little more would reach the width
_GAP_OF_ROOM = 1 / 5  # of the distance past the target: the moment bound then loses little
_FIRST_BOX = Fraction(3, 4)  # of the bracket's top; the limit is seldom lower, and a miss costs one attempt
_WIDTH_OF_DISTANCE = 4  # a target's search asks for this many times its distance from the bracket's end

_AT_THE_LIMIT = Obstacle(Stop.NO_PROGRESS, "inflow_1 is at the limit itself, to six digits")


class FirstCellFrontier(Bracket):
    """A bracket on inflow_1 that `improve` narrows."""

    def __init__(self, whole: Subject[Fraction], budget: Budget) -> None:
        super().__init__(whole, 0, budget)
        self._lines = [Line(stable=True), Line(stable=False)]
        self._least_box_inflow: Fraction | None = None
        self._other_rates: Sequence[Sequence[Fraction]] | None = None

    def improve(self, width: Fraction) -> bool:
        if not self._lines or not self.high:
            return False
        self.budget.tick()
        line = min(self._lines, key=lambda line: line.cost)
        self.budget.say(f"inflow_1: limit in {span(self.low, self.high)}; searching for {line.aim()}")
        try:
            goes_on = self._attempt(line, float(width))
        except ProgrammeTooLarge as refusal:
            goes_on = False
            if line.is_coarsest:
                self.obstacle = Obstacle(Stop.TOO_LARGE, str(refusal))
        except SolverFailure as failure:
            goes_on = False
            self.obstacle = Obstacle(Stop.SOLVER_FAILED, f"the solver failed ({failure})")
        if not goes_on:
            self._lines.remove(line)
        return True

    def _attempt(self, line: Line, width: float) -> bool:
        """Make the line's next attempt, and say whether it has another."""
        from exactctm.search.potentials.attempt import attempt

        box_inflow = self._box_inflow()
        road = with_inflows(self.whole.base, {0: box_inflow})
        enough = partial(self._solver_may_stop, line, width)
        found = attempt(road, line.stable, line.fineness, line.stages, enough, self.budget, self._other_rates)
        if found is None:
            return False
        if found.threshold <= box_inflow and box_inflow > self.low:
            self._least_box_inflow = Fraction(0)  # the limit may lie below this box, so try again lower
            return True
        if line.is_coarsest and not line.stable and self._other_rates is None:
            self._lines.append(Line.with_phases(found.pairs))
        line.record(found.threshold, found.pairs, self.low, self.high)
        self.offer(_bound(found, box_inflow, line.stable), line.stable)
        return not line.is_exhausted and road.cells > 1  # one cell has no mesh to refine

    def _box_inflow(self) -> Fraction:
        if self._least_box_inflow is None:
            self._least_box_inflow = rounded(self.high * _FIRST_BOX, 2, "down")
        return max(self._least_box_inflow, rounded(self.low, 3, "down"))

    def _solver_may_stop(self, line: Line, width: float, threshold: float, gap: float) -> bool:
        wanted_gap = min(width * _GAP_OF_WIDTH, float(self.high) * _GAP_OF_INFLOW)
        own_end = self.low if line.stable else self.high
        greatest_gain = line.sign * (threshold - own_end) + 2 * gap
        if gap < _TRUSTED_GAP * wanted_gap and greatest_gain < _NEGLIGIBLE_GAIN * wanted_gap:
            return True
        return gap < self._final_gap(line, width, threshold, gap, wanted_gap)

    def _final_gap(self, line: Line, width: float, threshold: float, gap: float, wanted_gap: float) -> float:
        """The wanted gap, or a smaller one while the solver may just reach the width."""
        other_end = self.high if line.stable else self.low
        missing = line.sign * (other_end - threshold) - width
        return wanted_gap * _NEAR_MISS_GAP if 0 < missing < 2 * gap else wanted_gap


class TargetSearch(FirstCellFrontier):
    """The *target* is the road's own inflow_1. The search ends once that is decided with room to spare."""

    @property
    def target(self) -> Fraction:
        return self.whole.base.inflow[0]

    def widen(self, stable: bool, other_rates: Sequence[Sequence[Fraction]]) -> None:
        """Seek one verdict only, for every rate between the road's and the other."""
        self._lines, self._other_rates = [Line(stable)], other_rates

    def decided(self) -> tuple[str, Bound] | None:
        """The verdict at the target, if a potential gives one."""
        for verdict, bound, sign in (("stable", self.stable, 1), ("unstable", self.unstable, -1)):
            if bound and bound.threshold is not None and sign * (bound.threshold - self.target) > 0:
                return verdict, bound
        return None

    def decide(self, attempts: int | None = None) -> tuple[str, Bound] | None:
        """Search until the target is decided, nothing is left to try, or that many attempts are spent."""
        spent = 0
        while not self.decided() and spent != attempts:
            both_sides_tried = spent >= 2
            if both_sides_tried and self.high - self.low < self.high * RESOLUTION:
                self.obstacle = _AT_THE_LIMIT
                break
            distance = min(abs(self.high - self.target), abs(self.target - self.low))
            if not self.improve(_WIDTH_OF_DISTANCE * distance):
                break
            spent += 1
        return self.decided()

    def _box_inflow(self) -> Fraction:
        return min(super()._box_inflow(), self.target)

    def _final_gap(self, line: Line, width: float, threshold: float, gap: float, wanted_gap: float) -> float:
        room = line.sign * (threshold - self.target)
        return max(wanted_gap, room * _GAP_OF_ROOM)


def _bound(found: "Attempt", box_inflow: Fraction, stable: bool) -> Bound | None:
    """A short inflow, strictly inside the threshold and not below the box's, that the attempt proves."""
    if stable and found.threshold <= box_inflow:
        return None
    if stable:
        inflow = rounded(found.threshold * (1 - NUDGE), DIGITS, "down")
    else:
        inflow = rounded(found.threshold * (1 + NUDGE), DIGITS, "up") or NUDGE
    return Bound(max(box_inflow, inflow), found.proof, found.threshold)
