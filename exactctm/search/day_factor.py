"""Where a day's verdict changes with `demand_factor`, by root searches in floats."""

from dataclasses import replace
from fractions import Fraction

from exactctm.model.family import Family
from exactctm.model.numbers import rounded
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.search.crossings import Leaf, Piece
from exactctm.search.theorems.guides import with_factor
from exactctm.search.theorems.overload import least_unstable
from exactctm.search.theorems.varying import greatest_stable
from exactctm.theory.subject import Subject

_SCALED_BY_DEMAND = {"inflow", "day_factor"}  # a day leaves the cells' own inflows unused
_BEYOND = 2  # the range goes this many times beyond the first unstable factor, or the model's own


class DayFactor:
    """`whole` is the road at a factor of 1."""

    def __init__(self, whole: Subject[Fraction]) -> None:
        self._whole = whole
        self._unstable = least_unstable(whole, with_factor)

    def top(self, present: Fraction) -> Fraction:
        """The end of a range from 0 that shows both verdicts, even if the meters' rates follow the demand."""
        by_cells = self._unstable
        if by_cells and by_cells[1]["method"] != "overload":
            by_cells = least_unstable(replace(self._whole, meters=()), with_factor)
        unstable = by_cells[0] if by_cells else 0
        return rounded(_BEYOND * Fraction(max(present, unstable) or 1), 1, "up")

    def serves(self, family: Family) -> bool:
        """Whether the name multiplies some demand, and moves nothing else.

        It may be a parameter of the model's own, and ALINEA's `max_rate` may follow it.
        """
        own = DEMAND_FACTOR in family.model.parameters
        moved = {key for key, *_ in family.entries}
        return self._unstable is not None and not own and moved <= _SCALED_BY_DEMAND

    def stable_pieces(self) -> list[Piece]:
        """One or none, and not yet checked. Its proof serves every lower factor."""
        if (found := greatest_stable(self._whole, with_factor)) is None:
            return []
        factor, proof = found
        return [Piece("stable", (Leaf(Fraction(0), factor, proof),))]

    def unstable_pieces(self, top: Fraction) -> list[Piece]:
        """The same for every higher factor."""
        if self._unstable is None:
            return []
        factor, proof = self._unstable
        return [Piece("unstable", (Leaf(factor, top, proof),))]
