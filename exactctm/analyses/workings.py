"""The theorems' quantities behind a verdict. Exact ones can be long, so each waits until it is asked for."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from exactctm import checker
from exactctm.analyses.own_witness import Trial
from exactctm.analyses.profile import Profile, profile_of
from exactctm.model.corridor import Model
from exactctm.model.numbers import to_json
from exactctm.search.theorems.paper import weight_bits
from exactctm.theory.cell_quantities import CellQuantities
from exactctm.theory.own_box import Box
from exactctm.theory.quantities import Quantities
from exactctm.theory.subject import LONGEST_EXACT_MARGIN, Subject


@dataclass(frozen=True)
class Workings:
    """`short` is what the search worked with, on `own_box` if there is one."""

    model: Model
    whole: Subject[Fraction]
    own_box: Box | None
    short: CellQuantities[Fraction]
    trial: Trial | None
    theorem_2_unfinished: bool

    @cached_property
    def cut_margin(self) -> Fraction:
        """The checker's, of either sign."""
        proof = {"method": "min-cut", **self.whole.evidence}
        return checker.cut_margin_of(self.model.to_json(), to_json(proof))

    def profile(self) -> Profile:
        return profile_of(self.model, self.whole, self.short)

    @cached_property
    def exact(self) -> CellQuantities[Fraction]:
        return self.whole.quantities(self.own_box)

    @cached_property
    def weight_bits(self) -> int:
        return weight_bits(self.whole.base)

    @cached_property
    def listed(self) -> Quantities[Fraction] | None:
        """The exact quantities, if they go by mode too."""
        return self.exact if isinstance(self.exact, Quantities) else None

    @cached_property
    def weighted(self) -> Quantities[Fraction] | None:
        """The same, if γ is defined as well."""
        return self.listed if self.listed and min(self.listed.spare_capacity) > 0 else None

    @property
    def summed(self) -> Quantities[Fraction] | None:
        """The same, if sums over Γ are short enough to compute as well."""
        return self.weighted if self.weight_bits <= LONGEST_EXACT_MARGIN else None

    @property
    def bounded(self) -> Quantities[Fraction] | None:
        """The same, if the box is bounded and there was time for Theorem 2 as well."""
        if self.theorem_2_unfinished:
            return None
        return self.summed if self.summed and None not in self.summed.upper[1:] else None
