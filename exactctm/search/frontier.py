"""Narrowing a bracket on one inflow with potentials, an attempt at a time.

attempt
    One linear programme, on one mesh, for one verdict.
threshold
    The value of inflow_1 at which an attempt's drift changes sign. It proves its verdict up to there.
line
    A sequence of attempts on one side of the bracket: ever finer meshes, or ever more phases.
foot
    The inflow_1 whose box a potential lives on. A higher foot has a smaller box, which is cheaper and
    sharper, but the potential proves nothing below it.
target
    An inflow_1 whose verdict is all that is wanted.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from exactctm.model.numbers import rounded, span
from exactctm.model.road import Road
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.search.bracket import Bracket
from exactctm.search.potentials.failures import ProgrammeTooLarge, SolverFailure
from exactctm.search.theorems.axis import DIGITS, NUDGE, Bound
from exactctm.search.theorems.cuts import by_min_cut
from exactctm.search.theorems.paper import by_theorem_1
from exactctm.theory.subject import Subject, subject, with_inflows

if TYPE_CHECKING:
    from exactctm.search.potentials.attempt import Attempt

# When a line ends.
_MAX_FINENESS = 10  # the checker's limit on grid points comes soon after
_MAX_STAGES = 4  # of recovery; more did not narrow any real corridor's bracket
_LARGE = 20_000  # pairs of grid points; a smaller attempt is too cheap to count as a stall
_MAX_STALLS = 2  # one coarse mesh may gain nothing by chance, but two in a row rarely do
_WORTHWHILE = Fraction(1, 100)  # the share of the bracket by which an attempt must advance, not to stall

# Which line goes next: the one whose last attempt had the fewest pairs, weighted by these.
_STALLED_WEIGHT = 2.5  # so a line that gained nothing waits until the other has grown by a mesh or so
_PHASES_WEIGHT = 1.5  # the first attempt with phases has about this many more modes

# When the solver may stop. Its *gap* bounds how far its threshold can still move.
_GAP_OF_WIDTH = 1 / 200  # a gap this small against the wanted width cannot matter
_GAP_OF_INFLOW = 1 / 2000  # nor is a loose tolerance a reason for a sloppy bound
_TRUSTED_GAP = 100  # times the wanted gap; a larger gap says little about where the solver will end
_NEGLIGIBLE_GAIN = 1 / 10  # of the wanted gap
_NEAR_MISS_GAP = 1 / 20  # of the wanted gap, when a little more would reach the width
_GAP_OF_ROOM = 1 / 5  # of the distance past the target: the moment bound then loses little

_FIRST_FOOT = Fraction(3, 4)  # of the bracket's top; the limit is seldom lower, and a miss costs one attempt
_RESOLUTION = Fraction(1, 10**6)  # of the bracket's top: bounds have seven digits
_WIDTH_OF_DISTANCE = 4  # a target's search asks for this many times its distance from the bracket's end

_LEAST_RAMP_INFLOW = Fraction(1, 1000)  # veh/h; bisection towards zero would never end
_RAMP_ATTEMPTS = 4  # at first for each point, two on each side, and as many more in each round
_LEAST_RAMP_STEP = Fraction(1, 4)  # of the bracket; when less is untried, spend more on each point

NO_PROGRESS = Obstacle(Stop.NO_PROGRESS, "finer potentials did not narrow the bracket further")
_AT_THE_LIMIT = Obstacle(Stop.NO_PROGRESS, "inflow_1 is at the limit itself, to six digits")


@dataclass
class _Line:
    stable: bool
    fineness: int = 0
    stages: int = 0
    cost: float = 0.0  # of its next attempt, roughly
    stalls: int = 0
    best: Fraction | None = None  # its best threshold so far

    @property
    def sign(self) -> int:
        """The direction in which its thresholds improve."""
        return 1 if self.stable else -1


class FirstCellFrontier(Bracket):
    """The drift is linear in inflow_1, so one linear programme finds the best bound that a mesh allows."""

    def __init__(
        self, road: Road[Fraction], p: Sequence[Fraction], budget: Budget, target: Fraction | None = None
    ) -> None:
        """With a `target`, each search stops as soon as that inflow is decided with room to spare."""
        super().__init__(subject(road, p), 0, budget)
        self.obstacle = NO_PROGRESS
        self._target = target
        self._lines = [_Line(stable=True), _Line(stable=False)]
        self._foot: Fraction | None = None
        self._other_rates: Sequence[Sequence[Fraction]] | None = None

    def widen(self, stable: bool, other_rates: Sequence[Sequence[Fraction]]) -> None:
        """Seek one verdict only, for every rate between the road's and the other."""
        self._lines, self._other_rates = [_Line(stable)], other_rates

    def improve(self, width: Fraction) -> bool:
        if not self._lines or not self.high:
            return False
        self.budget.tick()
        line = min(self._lines, key=lambda line: line.cost)
        side = "stability" if line.stable else "instability"
        mesh = f"mesh {line.fineness + 1}" + (" with phases" if line.stages else "")
        self.budget.say(f"inflow_1: limit in {span(self.low, self.high)}; searching for {side} on {mesh}")
        try:
            self._advance(line, float(width))
        except ProgrammeTooLarge as refusal:
            self._lines.remove(line)
            if not line.fineness and not line.stages:
                self.obstacle = Obstacle(Stop.TOO_LARGE, str(refusal))
        except SolverFailure as failure:
            self._lines.remove(line)
            self.obstacle = Obstacle(Stop.SOLVER_FAILED, f"the solver failed ({failure})")
        return True

    def _advance(self, line: _Line, width: float) -> None:
        from exactctm.search.potentials.attempt import attempt

        def enough(threshold: float, gap: float) -> bool:
            return self._enough(line, width, threshold, gap)

        foot = self._next_foot()
        road = with_inflows(self.whole.base, {0: foot})
        found = attempt(road, line.stable, line.fineness, line.stages, enough, self.budget, self._other_rates)
        if found is None:
            self._lines.remove(line)
        elif found.threshold <= foot and foot > self.low:  # the limit may lie below the foot: start lower
            self._foot = Fraction(0)
        else:
            paid = self._pays(line, found.threshold)
            self.offer(_bound(found, foot, line.stable), line.stable)
            self._plan(line, found.pairs, paid)

    def _next_foot(self) -> Fraction:
        if self._foot is None:
            self._foot = rounded(self.high * _FIRST_FOOT, 2, "down")
        foot = max(self._foot, rounded(self.low, 3, "down"))
        return foot if self._target is None else min(foot, self._target)

    def _enough(self, line: _Line, width: float, threshold: float, gap: float) -> bool:
        """Stop the solver when more steps cannot matter; go on while they may just reach the width."""
        wanted_gap = min(width * _GAP_OF_WIDTH, float(self.high) * _GAP_OF_INFLOW)
        own, other = (self.low, self.high) if line.stable else (self.high, self.low)
        greatest_gain = line.sign * (threshold - own) + 2 * gap
        if gap < _TRUSTED_GAP * wanted_gap and greatest_gain < _NEGLIGIBLE_GAIN * wanted_gap:
            return True
        if self._target is not None:
            room = line.sign * (threshold - self._target)
            return gap < max(wanted_gap, room * _GAP_OF_ROOM)
        missing = line.sign * (other - threshold) - width
        near_miss = 0 < missing < 2 * gap
        return gap < (wanted_gap * _NEAR_MISS_GAP if near_miss else wanted_gap)

    def _pays(self, line: _Line, threshold: Fraction) -> bool:
        """Whether the threshold advances on the bracket, or the line is still catching up with it.

        Coarse meshes often prove less than the min-cut theorem, though finer ones prove more.
        """
        own = self.low if line.stable else self.high
        behind = line.stable and line.best is not None and line.best < own
        before = line.best if behind and line.best is not None else own
        if line.best is None or line.sign * (threshold - line.best) > 0:
            line.best = threshold
        return line.sign * (threshold - before) > _WORTHWHILE * (self.high - self.low)

    def _plan(self, line: _Line, pairs: int, paid: bool) -> None:
        if paid:
            line.stalls = 0
        elif pairs >= _LARGE:
            line.stalls += 1
        line.cost = 1 + pairs * (1 if paid else _STALLED_WEIGHT)  # a line that is yet untried costs 0
        if line.stages:
            line.stages += 1
        else:
            line.fineness += 1
            if not line.stable and line.fineness == 1 and self._other_rates is None:
                self._lines.append(_Line(stable=False, stages=1, cost=pairs * _PHASES_WEIGHT))
        exhausted = line.stalls >= _MAX_STALLS or line.fineness > _MAX_FINENESS or line.stages > _MAX_STAGES
        if exhausted or self.whole.base.cells == 1:  # one cell has no mesh to refine
            self._lines.remove(line)

    def decided(self) -> tuple[str, Bound] | None:
        """The verdict at the target, if a potential gives one."""
        for verdict, bound, sign in (("stable", self.stable, 1), ("unstable", self.unstable, -1)):
            if bound is None or bound.threshold is None or self._target is None:
                continue
            if sign * (bound.threshold - self._target) > 0:
                return verdict, bound
        return None

    def decide(self, attempts: int | None = None) -> tuple[str, Bound] | None:
        """Search until the target is decided, nothing is left to try, or that many attempts are spent."""
        spent = 0
        while not (found := self.decided()) and spent != attempts and self._target is not None:
            both_sides_tried = spent >= 2
            if both_sides_tried and self.high - self.low < self.high * _RESOLUTION:
                self.obstacle = _AT_THE_LIMIT
                break
            distance = min(abs(self.high - self._target), abs(self._target - self.low))
            if not self.improve(_WIDTH_OF_DISTANCE * distance):
                break
            spent += 1
        return found


def _bound(found: "Attempt", foot: Fraction, stable: bool) -> Bound | None:
    """A short inflow, strictly inside the threshold and not below the foot, that the attempt proves."""
    if stable and found.threshold <= foot:
        return None
    if stable:
        inflow = rounded(found.threshold * (1 - NUDGE), DIGITS, "down")
    else:
        inflow = rounded(found.threshold * (1 + NUDGE), DIGITS, "up") or NUDGE
    return Bound(max(foot, inflow), found.proof, found.threshold)


class RampFrontier(Bracket):
    """A ramp's inflow changes the box and the drift's kinks, so its bracket is narrowed by bisection."""

    def __init__(self, whole: Subject[Fraction], cell: int, budget: Budget) -> None:
        super().__init__(whole, cell, budget)
        self.obstacle = NO_PROGRESS
        self._attempts = _RAMP_ATTEMPTS
        self._open: list[Fraction] = []  # inflows that this many attempts left undecided

    def improve(self, width: Fraction) -> bool:
        if self.high - self.low <= self.high * _RESOLUTION or self.high < _LEAST_RAMP_INFLOW:
            return False
        points = [self.low, *sorted(x for x in self._open if self.low < x < self.high), self.high]
        low, high = max(points[:2], points[-2:], key=lambda pair: pair[1] - pair[0])
        if high - low < _LEAST_RAMP_STEP * (self.high - self.low):
            if self._attempts > 2 * _MAX_FINENESS:  # both lines would have ended
                return False
            self._attempts, self._open = self._attempts + _RAMP_ATTEMPTS, []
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
        search = FirstCellFrontier(at.base, at.p, self.budget, target=at.base.inflow[0])
        if found := search.decide(self._attempts):
            verdict, bound = found
            self.offer(Bound(inflow, bound.proof), verdict == "stable")
            return True
        self._open.append(inflow)
        if search.obstacle.stop is not Stop.NO_PROGRESS:
            self.obstacle = search.obstacle
        return self.obstacle.stop is not Stop.TOO_LARGE


def bracket_for(whole: Subject[Fraction], cell: int, budget: Budget, method: str) -> Bracket:
    """The kind of bracket that the method and the model allow."""
    if method != "auto" or not whole.listed:
        return Bracket(whole, cell, budget, method)
    return RampFrontier(whole, cell, budget) if cell else FirstCellFrontier(whole.base, whole.p, budget)
