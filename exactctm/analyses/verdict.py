"""The result of `certify`."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from exactctm.analyses import explanation
from exactctm.analyses.own_witness import Trial
from exactctm.certificates import Certificate
from exactctm.model.algebra import EXACT
from exactctm.model.corridor import Model, Vector
from exactctm.model.incidents import IncidentRoad
from exactctm.model.numbers import bits, rounded, to_json
from exactctm.progress import Stop
from exactctm.results import Plotted
from exactctm.search.theorems.paper import weight_bits
from exactctm.search.theorems.witness import Inequalities, Witness
from exactctm.theory.cell_quantities import CellQuantities
from exactctm.theory.cuts import IncidentCuts, ModeCuts
from exactctm.theory.moments import MomentBound
from exactctm.theory.own_box import Box
from exactctm.theory.quantities import Quantities
from exactctm.theory.subject import LONGEST_EXACT_MARGIN, Subject

if TYPE_CHECKING:
    from exactctm.analyses.limit import Limit

MEANINGS = {
    "stable": "the queue stays bounded",
    "unstable": "the queue grows without bound",
    "undecided": "neither stability nor instability is proved",
}
PAPER_KEYS = (
    "stationary",
    "adjusted_capacity",
    "gamma",
    "Gamma",
    "weighted_inflow",
    "discharge",
    "discharge_hat",
    "sufficient_margin",
    "b_star",
)
_OTHER_KEYS = """verdict method reason reached stop cut_margin tightest_cell bottleneck nominal_flow
    mean_adjusted_capacity necessary_margin witness_holds witness_slack"""
_LONGEST_WEIGHTS = 200_000_000  # bits, over all cells: some 60 MB of JSON
_ROUNDED_DIGITS = 20  # of a cut margin that is too long to give exactly; shortening keeps twice as many


@dataclass(frozen=True)
class Workings:
    """The theorems' quantities behind a verdict. Exact ones can be long, so they wait until asked for."""

    whole: Subject[Fraction]
    own_box: Box | None
    short: CellQuantities[Fraction]
    trial: Trial | None
    theorem_2_unfinished: bool

    @cached_property
    def short_cuts(self) -> ModeCuts[Fraction] | IncidentCuts[Fraction]:
        return self.whole.shortened().cuts()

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

    @cached_property
    def cut_margin_is_short(self) -> bool:
        """Each off-ramp, and each incident's share of time, can multiply its denominator."""
        road = self.whole.road
        factors = [ratio for ratio in self.whole.base.mainline_ratio if ratio != 1]
        if isinstance(road, IncidentRoad):
            loads = [incident.load(EXACT) for incident in road.incidents]
            factors += loads if road.independent else {Fraction(load.denominator) for load in loads}
        return sum(map(bits, factors)) <= LONGEST_EXACT_MARGIN


@dataclass(frozen=True)
class Verdict(Plotted):
    """Whether the queue stays bounded, and why. `plot()` draws the road's demand against its capacity.

    Flows are in veh/h. The theorems' quantities are exact, and are computed when first read. Each is None
    where it is undefined, where it needs a list of modes that the model lacks, or where it would be too long
    to compute. `notes` then says so.

    Attributes:
        verdict: "stable", "unstable" or "undecided".
        method: "theorem-1", "theorem-2", "min-cut" or "potential"; None if undecided.
        reason: Why the verdict holds, or what stood in its way, in words.
        reached: Whether the model was decided.
        stop: Why it was not, or None.
        model: The model.
        certificate: The proof, or None if undecided.
        bracket: If a search left the model undecided, the `Limit` on inflow_1 that it did prove.
        moment_bound: The `MomentBound` of a stable verdict, where one follows.
        cut_margin: The long-run mean of the tightest cell's spare capacity. The min-cut theorem holds if it
            is positive, and inflow_1 can rise by anything less.
        tightest_cell: The cell, from 1, that fills first in normal times as inflow_1 grows.
        bottleneck: The cell, from 1, whose mean adjusted capacity is least above its demand.
        necessary_margin: That cell's mean adjusted capacity less its demand. Theorem 1 holds if it is
            negative.
        nominal_flow: The demand on each cell.
        stationary: p, the share of time in each mode.
        box: The invariant `Box` that these quantities rest on: yours, or else Proposition 1's.
        adjusted_capacity: F-tilde, by mode and then cell: capacity, cut to what the next cell can take.
        mean_adjusted_capacity: Its mean, by cell.
        gamma: γ, the weight of each cell's flow.
        Gamma: Γ, the weight of each cell's vehicles.
        weighted_inflow: 𝓡.
        discharge: 𝓕, by mode.
        discharge_hat: 𝓕-hat, by mode.
        sufficient_margin: -Σ p (𝓡 - 𝓕). Theorem 2 holds if it is positive.
        witness: The `Witness` in a proof by Theorem 2.
        b_star: An interval around the end of Theorem 2's feasible b. Its top is None if every b is feasible.
        witness_holds: Whether the checker accepted your own witness. None if you gave none.
        witness_slack: For your own witness, by mode, how far the inequality's left side is below -1.
        notes: What was left out or rounded, and why.
    """

    _shown_by = "verdict"

    verdict: str
    method: str | None
    reason: str
    stop: Stop | None = field(repr=False)
    model: Model = field(repr=False)
    _workings: Workings = field(repr=False, compare=False)
    certificate: Certificate | None = field(default=None, repr=False)
    witness: Witness | None = field(default=None, repr=False)
    moment_bound: MomentBound | None = field(default=None, repr=False)
    bracket: "Limit | None" = field(default=None, repr=False)

    def __bool__(self) -> bool:
        raise TypeError("a verdict has three values; compare its .verdict with 'stable'")

    @property
    def reached(self) -> bool:
        return self.verdict != "undecided"

    @cached_property
    def cut_margin(self) -> Fraction:
        if self._workings.cut_margin_is_short:
            return self._workings.whole.cuts().margin
        return rounded(self._workings.short_cuts.margin, _ROUNDED_DIGITS, "down")

    @property
    def tightest_cell(self) -> int:
        spares = self._workings.short_cuts.normal_cell_spares
        return spares.index(min(spares)) + 1

    @property
    def bottleneck(self) -> int:
        return explanation.bottleneck(self._workings.short) + 1

    @property
    def stationary(self) -> Vector | None:
        return tuple(self._workings.whole.p) or None

    @property
    def box(self) -> Box:
        return Box(self._workings.exact.lower, self._workings.exact.upper)

    @property
    def nominal_flow(self) -> Vector:
        return self._workings.exact.nominal_flow

    @property
    def adjusted_capacity(self) -> tuple[Vector, ...] | None:
        return q.adjusted_capacity if (q := self._workings.listed) else None

    @property
    def mean_adjusted_capacity(self) -> Vector:
        return self._workings.exact.mean_adjusted_capacity

    @property
    def necessary_margin(self) -> Fraction:
        return self._workings.exact.necessary_margin

    @property
    def gamma(self) -> Vector | None:
        return q.gamma if (q := self._workings.weighted) else None

    @property
    def Gamma(self) -> Vector | None:
        fits = self._workings.weight_bits * self.model.cells <= _LONGEST_WEIGHTS
        return q.Gamma if fits and (q := self._workings.weighted) else None

    @property
    def weighted_inflow(self) -> Fraction | None:
        return q.weighted_inflow if (q := self._workings.summed) else None

    @property
    def discharge(self) -> Vector | None:
        return q.discharge if (q := self._workings.bounded) else None

    @property
    def discharge_hat(self) -> Vector | None:
        return q.discharge_hat if (q := self._workings.bounded) else None

    @property
    def sufficient_margin(self) -> Fraction | None:
        return q.sufficient_margin if (q := self._workings.bounded) else None

    @cached_property
    def b_star(self) -> tuple[Fraction, Fraction | None] | None:
        q = None if self.witness is None else self._workings.bounded
        if self.witness is None or q is None or q.sufficient_margin <= 0:
            return None
        return Inequalities(self.model.rates, q.drift).largest_b() or (self.witness.b, None)

    @property
    def witness_holds(self) -> bool | None:
        return trial.decision is not None if (trial := self._workings.trial) else None

    @property
    def witness_slack(self) -> Vector | None:
        return trial.slack if (trial := self._workings.trial) else None

    @property
    def notes(self) -> tuple[str, ...]:
        workings, notes = self._workings, []
        if not self.model.listed:
            notes.append("The model has too many modes to list, so the values that go by mode are left out.")
        elif workings.weight_bits > LONGEST_EXACT_MARGIN and workings.weighted:
            digits = workings.weight_bits * 3 // 10
            notes.append(f"The exact weights have some {digits} digits, so some values are left out.")
        if workings.theorem_2_unfinished:
            notes.append("There was no time for Theorem 2, so its discharge and margin are left out.")
        if not workings.cut_margin_is_short:
            notes.append(f"The exact cut margin is very long, so it is rounded to {_ROUNDED_DIGITS} digits.")
        return tuple(notes)

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it.

        Returns:
            The attributes but `model` and `certificate`, and the model's `warnings`. In place of `bracket`
            stand its `stable_below` and `unstable_above`.
        """
        witness, bracket = self.witness, self.bracket
        return {key: to_json(getattr(self, key)) for key in (*_OTHER_KEYS.split(), *PAPER_KEYS)} | {
            "box": self.box.to_json(),
            "witness": None if witness is None else to_json({"a": witness.a, "b": witness.b}),
            "moment_bound": None if self.moment_bound is None else self.moment_bound.to_json(),
            "stable_below": None if bracket is None else to_json(bracket.stable_below),
            "unstable_above": None if bracket is None else to_json(bracket.unstable_above),
            "notes": list(self.notes),
            "warnings": list(self.model.warnings),
        }


def workings_of(verdict: Verdict) -> Workings:
    """For the report and the plot, which show more than the result exports."""
    return verdict._workings
