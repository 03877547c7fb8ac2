"""Narrowing a proved bracket on one inflow, a step at a time, while the other inflows stay fixed."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactctm.model.numbers import decimal_text, rounded
from exactctm.model.road import Road
from exactctm.progress import Budget, OutOfTime
from exactctm.search.theorems.paper import Axis, Proof, decide, with_inflows

_MAX_FINENESS = 10
_MAX_STAGES = 4
_LARGE = 20_000  # rows; above this, a line of attack is given up when it stops paying
_NUDGE = Fraction(1, 10**9)


@dataclass(frozen=True)
class Bound:
    """A verdict at one value of the inflow. A potential also knows where its drift changes sign."""

    inflow: Fraction
    proof: Proof
    threshold: Fraction | None = None


class Frontier:
    """The theorems' bracket. Subclasses narrow it with potentials."""

    def __init__(self, road: Road[Fraction], cell: int, p: Sequence[Fraction], budget: Budget) -> None:
        self.road, self.cell, self.p, self.budget = road, cell, p, budget
        self.paper_stable: Bound | None = None
        self.paper_unstable: Bound | None = None
        self.stable: Bound | None = None
        self.unstable: Bound | None = None
        self.obstacle = "the paper's theorems go no further"

    def apply_theorems(self, ceiling: Fraction | None = None) -> None:
        """Theorem 2 is tried up to `ceiling` only."""
        axis = Axis(self.road, self.cell, self.p)
        self.paper_unstable = Bound(*axis.unstable_from())
        self.offer(self.paper_unstable, stable=False)
        top = self.paper_unstable.inflow
        if top and (found := axis.stable_to(top if ceiling is None else min(top, ceiling), self.budget)):
            self.paper_stable = Bound(*found)
            self.offer(self.paper_stable, stable=True)

    def offer(self, bound: Bound, stable: bool) -> None:
        if stable and (self.stable is None or bound.inflow > self.stable.inflow):
            self.stable = bound
        elif not stable and (self.unstable is None or bound.inflow < self.unstable.inflow):
            self.unstable = bound

    @property
    def low(self) -> Fraction:
        return self.stable.inflow if self.stable else Fraction(0)

    @property
    def high(self) -> Fraction:
        """Before anything is proved, a value that no stable inflow exceeds."""
        return self.unstable.inflow if self.unstable else self.road.greatest_capacity(self.cell)

    def improve(self, width: Fraction) -> bool:
        """Try once more to narrow the bracket towards `width`. If False, `obstacle` says why not."""
        return False


@dataclass
class _Line:
    """A line of attack on one side: ever finer meshes, or ever more phases."""

    stable: bool
    fineness: int = 0
    stages: int = 0
    cost: float = 0.0  # of its next attempt, roughly
    stalls: int = 0


class FirstCellFrontier(Frontier):
    """The drift is linear in inflow_1, so one linear programme finds the best bound that a mesh allows."""

    def __init__(
        self, road: Road[Fraction], p: Sequence[Fraction], budget: Budget, target: Fraction | None = None
    ) -> None:
        """With a `target`, each search stops as soon as that inflow is decided with room to spare."""
        super().__init__(road, 0, p, budget)
        self._target = target
        self._lines = [_Line(stable=True), _Line(stable=False)]
        self._foot: Fraction | None = None
        self._other_rates: Sequence[Sequence[Fraction]] | None = None
        self.obstacle = "finer potentials did not narrow the bracket further"

    def widen(self, stable: bool, other_rates: Sequence[Sequence[Fraction]]) -> None:
        """Seek one verdict only, for every rate between the road's and the other."""
        self._lines, self._other_rates = [_Line(stable)], other_rates

    def improve(self, width: Fraction) -> bool:
        from exactctm.search.potentials.solvers import TooLarge

        if not self._lines or not self.high:
            return False
        self.budget.tick()
        line = min(self._lines, key=lambda line: line.cost)
        side = "stability" if line.stable else "instability"
        self.budget.say(
            f"inflow_1: limit in {decimal_text(self.low, 6, 'down')}..{decimal_text(self.high, 6, 'up')}; "
            f"searching for {side} on mesh {line.fineness + 1}" + (" with phases" if line.stages else "")
        )
        try:
            self._advance(line, float(width))
        except TooLarge:
            self._lines.remove(line)
            if line.fineness == 0:
                self.obstacle = "the model has too many cells and modes for a potential"
        except (OutOfTime, MemoryError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in the solver's Rust code is not an Exception
            self._lines.remove(line)
            self.obstacle = f"the solver failed ({type(error).__name__}: {error})"
        return True

    def _advance(self, line: _Line, width: float) -> None:
        from exactctm.search.potentials.attempt import attempt

        sign, own, other = (1, self.low, self.high) if line.stable else (-1, self.high, self.low)
        fine = min(width / 200, float(self.high) / 2000)

        def enough(threshold: float, gap: float) -> bool:
            """Stop when more steps cannot matter; go on while they may just reach the width."""
            if gap < 100 * fine and sign * (threshold - own) + 2 * gap < fine / 10:
                return True
            if self._target is not None:
                return gap < max(fine, sign * (threshold - self._target) / 5)
            missing = sign * (other - threshold) - width
            return gap < (fine / 20 if 0 < missing < 2 * gap else fine)

        # A higher inflow_1 has a smaller box, but a potential on that box proves nothing below it.
        if self._foot is None:
            self._foot = rounded(self.high * Fraction(3, 4), 2, "down")
        foot = max(self._foot, rounded(self.low, 3, "down"))
        foot = foot if self._target is None else min(foot, self._target)
        before = self.high - self.low
        road = with_inflows(self.road, {0: foot})
        found = attempt(road, line.stable, line.fineness, line.stages, enough, self.budget, self._other_rates)
        if found is None:
            self._lines.remove(line)
            return
        if found.threshold <= foot and foot > self.low:
            self._foot = Fraction(0)
            return
        if line.stable and found.threshold > foot:
            inflow = max(foot, rounded(found.threshold * (1 - _NUDGE), 7, "down"))
            self.offer(Bound(inflow, found.proof, found.threshold), stable=True)
        elif not line.stable and found.threshold < 0:
            self.offer(Bound(foot, found.proof, found.threshold), stable=False)
        elif not line.stable:
            inflow = rounded(found.threshold * (1 + _NUDGE), 7, "up") or _NUDGE
            self.offer(Bound(max(foot, inflow), found.proof, found.threshold), stable=False)
        self._plan(line, found.pairs, self.high - self.low < before * Fraction(99, 100))

    def _plan(self, line: _Line, pairs: int, paid: bool) -> None:
        line.stalls = 0 if paid else line.stalls + (pairs >= _LARGE)
        line.cost = pairs * (1 if paid else 2.5) + 1
        if line.stages:
            line.stages += 1
        else:
            line.fineness += 1
            if not line.stable and line.fineness == 1 and self._other_rates is None:
                self._lines.append(_Line(stable=False, stages=1, cost=pairs * 1.5))
        if (
            line.stalls >= 2
            or line.fineness > _MAX_FINENESS
            or line.stages > _MAX_STAGES
            or self.road.cells == 1
        ):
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
            distance = min(abs(self.high - self._target), abs(self._target - self.low))
            if self.high - self.low < self.high / 10**6 and spent >= 2:
                self.obstacle = "inflow_1 is at the limit itself, to six digits"
                break
            if not self.improve(4 * distance):
                break
            spent += 1
        return found


class RampFrontier(Frontier):
    """A ramp's inflow changes the box and the drift's kinks, so its bracket is narrowed by bisection."""

    def __init__(self, road: Road[Fraction], cell: int, p: Sequence[Fraction], budget: Budget) -> None:
        super().__init__(road, cell, p, budget)
        self._attempts = 4
        self._open: list[Fraction] = []  # inflows that this many attempts left undecided
        self.obstacle = "finer potentials did not narrow the bracket further"

    def improve(self, width: Fraction) -> bool:
        points = [self.low, *sorted(x for x in self._open if self.low < x < self.high), self.high]
        low, high = max(points[:2], points[-2:], key=lambda pair: pair[1] - pair[0])
        if self.high - self.low <= self.high / 10**6 or self.high < Fraction(1, 1000):
            return False
        if 4 * (high - low) < self.high - self.low:
            if self._attempts > 2 * _MAX_FINENESS:
                return False
            self._attempts, self._open = self._attempts + 4, []
            return True
        self.budget.tick()
        inflow = rounded((low + high) / 2, 9) if self.stable or 0 in self._open else Fraction(0)
        road = with_inflows(self.road, {self.cell: inflow})
        finding = decide(road, p=self.p)
        if finding.proof:
            self.offer(Bound(inflow, finding.proof), finding.verdict == "stable")
        elif found := FirstCellFrontier(road, self.p, self.budget, road.inflow[0]).decide(self._attempts):
            self.offer(Bound(inflow, found[1].proof), found[0] == "stable")
        else:
            self._open.append(inflow)
        return True


def frontier(road: Road[Fraction], cell: int, p: Sequence[Fraction], budget: Budget, method: str) -> Frontier:
    if method == "paper":
        return Frontier(road, cell, p, budget)
    return RampFrontier(road, cell, p, budget) if cell else FirstCellFrontier(road, p, budget)
