"""The theorems' quantities behind a verdict. Exact ones can be long, so each waits until it is asked for."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from exactctm import checker
from exactctm.analyses.own_witness import Trial
from exactctm.analyses.profile import Profile, profile_of
from exactctm.errors import InputError
from exactctm.model.corridor import Model, Vector
from exactctm.model.numbers import to_json
from exactctm.search.theorems.paper import weight_bits
from exactctm.search.theorems.varying import CutAttempt, try_min_cut
from exactctm.theory.cell_quantities import CellQuantities
from exactctm.theory.flows import nominal_flows
from exactctm.theory.own_box import Box
from exactctm.theory.quantities import Quantities
from exactctm.theory.subject import LONGEST_EXACT_MARGIN, Subject
from exactctm.theory.varying import Demand, mean_capacities


@dataclass(frozen=True)
class VaryingWorkings:
    """For a model with a day or meters, to which none of the paper's quantities applies."""

    model: Model
    whole: Subject[Fraction]

    @cached_property
    def cut(self) -> CutAttempt:
        return try_min_cut(self.whole)

    @cached_property
    def cut_margin(self) -> Fraction:
        """The checker's, of either sign."""
        try:
            return checker.cut_margin_of(self.model.to_json(), to_json(self.cut.proof))
        except checker.Rejected as error:
            raise InputError(f"the checker cannot take this model: {error.reason}") from None

    @property
    def nominal_flow(self) -> Vector | None:
        return nominal_flows(self.whole.base) if self.whole.schedule is None else None

    @cached_property
    def mean_capacity(self) -> Vector | None:
        """Only a bound is known where incidents start at a rate that varies."""
        steady = len(set(Demand(self.whole).day.incident_factor)) == 1
        return tuple(mean_capacities(self.whole)) if steady else None

    @property
    def notes(self) -> list[str]:
        return ["The paper's quantities assume constant demand and open ramps, so they are left out."]


@dataclass(frozen=True)
class Workings:
    """For constant demand and open ramps. `short` is what the search worked with, on any `own_box`."""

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

    @property
    def nominal_flow(self) -> Vector:
        return self.exact.nominal_flow

    @property
    def mean_capacity(self) -> Vector:
        return self.exact.mean_capacity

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
    def notes(self) -> list[str]:
        """What was left out, and why."""
        notes = []
        if not self.whole.listed:
            notes.append("The model has too many modes to list, so the values that go by mode are left out.")
        elif self.weight_bits > LONGEST_EXACT_MARGIN and self.weighted:
            digits = self.weight_bits * 3 // 10
            notes.append(f"The exact weights have some {digits} digits, so some values are left out.")
        if self.theorem_2_unfinished:
            notes.append("There was no time for Theorem 2, so its discharge and margin are left out.")
        return notes

    @property
    def bounded(self) -> Quantities[Fraction] | None:
        """The same, if the box is bounded and there was time for Theorem 2 as well."""
        if self.theorem_2_unfinished:
            return None
        return self.summed if self.summed and None not in self.summed.upper[1:] else None
