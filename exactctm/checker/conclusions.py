"""What the checker concludes. Every verdict and bound that a user sees is taken from one of these.

Cells count from 0 here. In words, each number is rounded to the side on which the sentence stays true.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction

from .reading import down, up

Point = tuple[Fraction, ...]


class Claim(ABC):
    """A statement that a certificate was found to prove about its model."""

    @abstractmethod
    def words(self) -> str: ...


@dataclass(frozen=True)
class Moment:
    """The long-run average of E exp(theta * vehicles) is at most factor * exp(exponent).

    `starts` holds the lower and upper densities of the starts for which that is proved; None is every start.
    """

    theta: Fraction
    factor: Fraction
    exponent: Fraction
    starts: tuple[Point, tuple[Fraction | None, ...]] | None


@dataclass(frozen=True)
class VerdictClaim(Claim):
    """A proof by the min-cut theorem gives a `cut_margin`. It is exact, or rounded down if it grew long."""

    verdict: str
    method: str
    moment: Moment | None
    cut_margin: Fraction | None = None

    def words(self) -> str:
        if self.verdict == "unstable":
            return "The model is unstable: a queue grows without bound."
        stable = "The model is stable: its queues stay bounded."
        if self.cut_margin is not None:
            stable += f" Its cut margin is at least {down(self.cut_margin)}."
        if (moment := self.moment) is None:
            return stable
        starts = "any start" if moment.starts is None else "any start in the proof's box"
        return (
            f"{stable} From {starts}, the long-run average of E exp({down(moment.theta)} * vehicles) "
            f"is at most {up(moment.factor)} * exp({up(moment.exponent)})."
        )


@dataclass(frozen=True)
class LimitClaim(Claim):
    """Both ends are included, and either is None if nothing is claimed on its side."""

    stable_up_to: Fraction | None
    unstable_from: Fraction | None

    def words(self) -> str:
        sides = []
        if self.stable_up_to is not None:
            sides.append(f"stable for every inflow_1 up to {down(self.stable_up_to)}")
        if self.unstable_from is not None:
            sides.append(f"unstable for every inflow_1 from {up(self.unstable_from)}")
        if not sides:
            return "Nothing is claimed."
        return f"With the other inflows as given, the model is {', and '.join(sides)}."


@dataclass(frozen=True)
class ThroughputClaim(Claim):
    """The inflows of `cells` range from 0 to `most`. The stable inflows `reached_at` achieve `lower`.

    With `weights`, the bounds are on that weighted sum of the inflows, in place of the throughput.
    """

    cells: tuple[int, ...]
    most: Point
    upper: Fraction
    lower: Fraction | None
    reached_at: Point | None
    weights: Point | None

    def words(self) -> str:
        ranges = ", ".join(f"inflow_{k + 1} in 0..{down(end)}" for k, end in zip(self.cells, self.most))
        measure = "a throughput"
        if self.weights is not None:
            measure = " + ".join(f"{weight} * inflow_{k + 1}" for k, weight in zip(self.cells, self.weights))
        ceiling = f"With {ranges}, no stable inflow has {measure} above {up(self.upper)}"
        return f"{ceiling}." if self.lower is None else f"{ceiling}, and one reaches {down(self.lower)}."


@dataclass(frozen=True)
class RegionClaim(Claim):
    """Each corner gives the inflows of `cells`."""

    cells: tuple[int, ...]
    stable: tuple[Point, ...]
    unstable: tuple[Point, ...]

    def words(self) -> str:
        names = ", ".join(f"inflow_{k + 1}" for k in self.cells)
        return (
            f"In ({names}), the model is stable at and below the claim's {len(self.stable)} stable corners, "
            f"and unstable at and above its {len(self.unstable)} unstable ones."
        )
