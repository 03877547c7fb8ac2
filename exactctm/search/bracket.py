"""A *bracket* on one inflow: the greatest value proved stable, and the least proved unstable.

The other inflows stay fixed. The closed-form theorems open the bracket, and the frontiers narrow it.
"""

from collections.abc import Callable
from fractions import Fraction

from exactctm.model.corridor import Model
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.search.theorems.axis import Axis, Bound
from exactctm.theory.subject import Subject

RESOLUTION = Fraction(1, 10**6)  # of a bracket's top: bounds have seven digits
NO_PROGRESS = Obstacle(Stop.NO_PROGRESS, "finer potentials did not narrow the bracket further")
_TOO_MANY_MODES = "every mode, or combination of active incidents, and this road has too many modes for that"
END_OF_INEQUALITY = Obstacle(
    Stop.METHOD, "with a day or meters, the only proofs are by the min-cut theorem and by overload"
)


def end_of_theorems(method: str, whole: Subject[Fraction] | Model) -> Obstacle | None:
    """Why no search for potentials follows the theorems for constant demand, or None if one does."""
    listed = whole.listed
    if method == "auto" and listed:
        return None
    if method == "min-cut":
        return Obstacle(Stop.METHOD, "Theorem 1 and the min-cut theorem go no further")
    if method == "paper" and listed:
        return Obstacle(Stop.METHOD, "the paper's theorems go no further")
    if method == "paper":
        return Obstacle(Stop.TOO_LARGE, f"Theorem 2 goes through {_TOO_MANY_MODES}")
    return Obstacle(Stop.TOO_LARGE, f"the search for sharper proofs goes through {_TOO_MANY_MODES}")


class Bracket:
    """`paper_stable`, `paper_unstable` and `cut_stable` are what each theorem proves by itself."""

    def __init__(self, whole: Subject[Fraction], cell: int, budget: Budget, method: str = "auto") -> None:
        self.whole, self.cell, self.budget, self.method = whole, cell, budget, method
        self.paper_stable: Bound | None = None
        self.paper_unstable: Bound | None = None
        self.cut_stable: Bound | None = None
        self.theorem_2_unfinished = False
        self.obstacle = END_OF_INEQUALITY if whole.varies else end_of_theorems(method, whole) or NO_PROGRESS
        self._stable: list[Bound] = []  # each better than the one before
        self._unstable: list[Bound] = []

    @property
    def stable(self) -> Bound | None:
        return self._stable[-1] if self._stable else None

    @property
    def unstable(self) -> Bound | None:
        return self._unstable[-1] if self._unstable else None

    @property
    def low(self) -> Fraction:
        return self.stable.inflow if self.stable else Fraction(0)

    @property
    def high(self) -> Fraction:
        """Before anything is proved, a value that no stable inflow exceeds."""
        return self.unstable.inflow if self.unstable else self.whole.base.greatest_capacity(self.cell)

    def apply_theorems(self, ceiling: Fraction | None = None) -> None:
        """Theorem 2 is tried up to `ceiling` only. It comes last, as it alone can use up the time."""
        axis = Axis(self.whole, self.cell)
        self.paper_unstable = axis.by_theorem_1()
        self.offer(self.paper_unstable, stable=False)
        top = self.paper_unstable.inflow
        if not top:
            return
        if self.method != "paper":
            self.cut_stable = axis.by_min_cut(top)
            self.offer(self.cut_stable, stable=True)
        fails_above = None if self.method == "paper" else self.low
        self.theorem_2_unfinished = True
        self.paper_stable = axis.by_theorem_2(
            top if ceiling is None else min(top, ceiling), self.budget, fails_above
        )
        self.theorem_2_unfinished = False
        if self.method != "min-cut":
            self.offer(self.paper_stable, stable=True)

    def offer(self, bound: Bound | None, stable: bool) -> None:
        """Keep the bound if it narrows the bracket."""
        if bound is None:
            return
        if stable and (self.stable is None or bound.inflow > self.stable.inflow):
            self._stable.append(bound)
        elif not stable and (self.unstable is None or bound.inflow < self.unstable.inflow):
            self._unstable.append(bound)

    def improve(self, width: Fraction) -> bool:
        """Try once more to narrow the bracket towards `width`. If False, `obstacle` says why not."""
        return False

    def keep_only(self, holds: Callable[[str, Bound], bool]) -> None:
        """Drop each bound that fails `holds(verdict, bound)`, and fall back on the one before it."""
        for verdict, bounds in (("stable", self._stable), ("unstable", self._unstable)):
            while bounds and not holds(verdict, bounds[-1]):
                bounds.pop()
        if self.paper_stable and not holds("stable", self.paper_stable):
            self.paper_stable = None
        if self.paper_unstable and not holds("unstable", self.paper_unstable):
            self.paper_unstable = None
        if self.cut_stable and not holds("stable", self.cut_stable):
            self.cut_stable = None
