"""Which attempt at a potential comes next, and when to give up.

A *line* is a sequence of attempts on one side of a bracket: on ever finer meshes, or with ever more stages of
recovery. An attempt *pays* if it moves its side by a worthwhile share of the bracket. A large one that does
not is a *stall*. The cheapest line goes next, and its cost is counted in *pairs* of grid points.
"""

from dataclasses import dataclass
from fractions import Fraction

MAX_FINENESS = 10  # the checker's limit on grid points comes soon after
_MAX_STAGES = 4  # more did not narrow any real corridor's bracket
_MAX_STALLS = 2  # one coarse mesh may gain nothing by chance, but two in a row rarely do
_LARGE = 20_000  # pairs; a smaller attempt is too cheap to count as a stall
_WORTHWHILE = Fraction(1, 100)  # of the bracket
_UNPAID_WEIGHT = 2.5  # so a line that gained nothing waits until the other has grown by a mesh or so
_PHASES_WEIGHT = 1.5  # the first attempt with phases has about this many times the modes


@dataclass
class Line:
    """`fineness` and `stages` are those of its next attempt, and `cost` is a guess at that attempt's."""

    stable: bool
    fineness: int = 0
    stages: int = 0
    cost: float = 0.0  # so an untried line goes first
    stalls: int = 0
    best: Fraction | None = None  # of its thresholds so far

    @classmethod
    def with_phases(cls, pairs: int) -> "Line":
        """A second line for instability, given the size of the coarsest mesh."""
        return cls(stable=False, stages=1, cost=pairs * _PHASES_WEIGHT)

    @property
    def sign(self) -> int:
        """The direction in which its thresholds improve."""
        return 1 if self.stable else -1

    @property
    def is_coarsest(self) -> bool:
        return not self.fineness and not self.stages

    @property
    def is_exhausted(self) -> bool:
        return self.stalls >= _MAX_STALLS or self.fineness > MAX_FINENESS or self.stages > _MAX_STAGES

    def aim(self) -> str:
        side = "stability" if self.stable else "instability"
        return f"{side} on mesh {self.fineness + 1}" + (" with phases" if self.stages else "")

    def record(self, threshold: Fraction, pairs: int, low: Fraction, high: Fraction) -> None:
        """Move on from an attempt, which was made while the bracket ran from `low` to `high`."""
        gain = self.sign * (threshold - self._to_beat(low, high))
        pays = gain > _WORTHWHILE * (high - low)
        if pays:
            self.stalls = 0
        elif pairs >= _LARGE:
            self.stalls += 1
        self.cost = 1 + pairs * (1 if pays else _UNPAID_WEIGHT)
        if self.best is None or self.sign * (threshold - self.best) > 0:
            self.best = threshold
        if self.stages:
            self.stages += 1
        else:
            self.fineness += 1

    def _to_beat(self, low: Fraction, high: Fraction) -> Fraction:
        """Coarse meshes often prove less than the min-cut theorem, so catching up with it counts too."""
        if not self.stable:
            return high
        return low if self.best is None else min(self.best, low)
