"""The result of `certify`."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from exactctm.analyses import explanation
from exactctm.analyses.balance import Balance, balance_of
from exactctm.analyses.own_witness import Trial
from exactctm.analyses.profile import Profile
from exactctm.analyses.workings import VaryingWorkings, Workings
from exactctm.certificates import Certificate, claim_of
from exactctm.checker import VerdictClaim
from exactctm.model.corridor import Model, Vector
from exactctm.model.numbers import bits, to_json
from exactctm.progress import Stop
from exactctm.results import Plotted, Stated
from exactctm.search.theorems.witness import Inequalities, Witness
from exactctm.theory.moments import MomentBound
from exactctm.theory.own_box import Box
from exactctm.theory.quantities import Quantities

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
    mean_capacity mean_adjusted_capacity necessary_margin witness_holds witness_slack witness_fault"""
_LONGEST_WEIGHTS = 200_000_000  # bits, over all cells: some 60 MB of JSON
SURELY_EXACT = 150  # bits; a number that the checker has rounded is longer


@dataclass(frozen=True)
class Verdict(Plotted, Stated):
    """Whether the queue stays bounded, and why. `plot()` draws the road's demand against its capacity.

    Flows are in veh/h. The theorems' quantities are exact, and are computed when first read. Each is None
    where it is undefined, where it needs a list of modes that the model lacks, or where it would be too long
    to compute. `notes` then says so. With a day or meters, all that rests on the paper's theorems is None.

    Attributes:
        verdict: "stable", "unstable" or "undecided".
        method: "theorem-1", "theorem-2", "min-cut" or "potential". A day or meters have "min-cut",
            "overload" or "meter-overload". None if undecided.
        reason: Why the verdict holds, or what stood in its way, in words.
        reached: Whether the model was decided.
        stop: Why it was not, or None.
        model: The model.
        certificate: The proof, or None if undecided.
        bracket: If a search left the model undecided, the `Limit` on inflow_1 that it did prove.
        moment_bound: The `MomentBound` of a stable verdict, where one follows.
        cut_margin: The long-run mean of the tightest cell's spare capacity. The min-cut theorem holds if it
            is positive and every meter keeps up with its ramp, and a constant inflow_1 can then rise by
            anything less. The checker computes it, and rounds it down if it grows long.
        profile: The road from end to end, as a `Profile`. None with a day or meters.
        balance: What stands in its place then, as a `Balance`. Otherwise None.
        tightest_cell: The cell, from 1, that fills first in normal times as inflow_1 grows.
        bottleneck: The cell, from 1, whose mean adjusted capacity is least above its demand.
        necessary_margin: That cell's mean adjusted capacity less its demand. Theorem 1 holds if it is
            negative.
        nominal_flow: The demand on each cell. None with a day.
        stationary: p, the share of time in each mode.
        box: The invariant `Box` that these quantities rest on: yours, or else Proposition 1's.
        adjusted_capacity: F-tilde, by mode and then cell: capacity, cut to what the next cell can take.
        mean_adjusted_capacity: Its mean, by cell.
        mean_capacity: The mean of the capacity itself, by cell. None if incidents' rates vary over the day.
        gamma: γ, the weight of each cell's flow.
        Gamma: Γ, the weight of each cell's vehicles.
        weighted_inflow: 𝓡.
        discharge: 𝓕, by mode.
        discharge_hat: 𝓕-hat, by mode.
        sufficient_margin: -Σ p (𝓡 - 𝓕). Theorem 2 holds if it is positive.
        witness: The `Witness` in a proof by Theorem 2.
        b_star: An interval around the end of Theorem 2's feasible b. Its top is None if every b is feasible.
        own_witness: The `Witness` that you gave, or None.
        witness_holds: Whether the checker accepted it. None if you gave none.
        witness_fault: Why it did not, or None.
        witness_slack: For your own witness, by mode, how far the inequality's left side is below -1.
        notes: What was left out or rounded, and why.
    """

    _shown_by = "verdict"

    verdict: str
    method: str | None
    reason: str
    stop: Stop | None = field(repr=False)
    model: Model = field(repr=False)
    _workings: Workings | VaryingWorkings = field(repr=False, compare=False)
    certificate: Certificate | None = field(default=None, repr=False)
    witness: Witness | None = field(default=None, repr=False)
    moment_bound: MomentBound | None = field(default=None, repr=False)
    bracket: "Limit | None" = field(default=None, repr=False)

    def __bool__(self) -> bool:
        raise TypeError("a verdict has three values; compare its .verdict with 'stable'")

    @property
    def reached(self) -> bool:
        return self.verdict != "undecided"

    @property
    def cut_margin(self) -> Fraction:
        claimed = self.certificate and claim_of(self.certificate, VerdictClaim).cut_margin
        return claimed or self._workings.cut_margin

    @cached_property
    def profile(self) -> Profile | None:
        return self._paper.profile() if self._paper else None

    @cached_property
    def balance(self) -> Balance | None:
        workings = self._workings
        if isinstance(workings, Workings):
            return None
        return balance_of(self.model, workings.whole, workings.cut)

    @property
    def tightest_cell(self) -> int | None:
        return self.profile.spare.index(min(self.profile.spare)) + 1 if self.profile else None

    @property
    def bottleneck(self) -> int | None:
        return explanation.bottleneck(self._paper.short) + 1 if self._paper else None

    @property
    def stationary(self) -> Vector | None:
        return tuple(self._workings.whole.p) or None

    @property
    def box(self) -> Box | None:
        return Box(self._paper.exact.lower, self._paper.exact.upper) if self._paper else None

    @property
    def nominal_flow(self) -> Vector | None:
        return self._workings.nominal_flow

    @property
    def adjusted_capacity(self) -> tuple[Vector, ...] | None:
        return q.adjusted_capacity if self._paper and (q := self._paper.listed) else None

    @property
    def mean_capacity(self) -> Vector | None:
        return self._workings.mean_capacity

    @property
    def mean_adjusted_capacity(self) -> Vector | None:
        return self._paper.exact.mean_adjusted_capacity if self._paper else None

    @property
    def necessary_margin(self) -> Fraction | None:
        return self._paper.exact.necessary_margin if self._paper else None

    @property
    def gamma(self) -> Vector | None:
        return q.gamma if self._paper and (q := self._paper.weighted) else None

    @property
    def Gamma(self) -> Vector | None:
        if self._paper is None or self._paper.weight_bits * self.model.cells > _LONGEST_WEIGHTS:
            return None
        return q.Gamma if (q := self._paper.weighted) else None

    @property
    def weighted_inflow(self) -> Fraction | None:
        return q.weighted_inflow if self._paper and (q := self._paper.summed) else None

    @property
    def discharge(self) -> Vector | None:
        return q.discharge if (q := self._bounded) else None

    @property
    def discharge_hat(self) -> Vector | None:
        return q.discharge_hat if (q := self._bounded) else None

    @property
    def sufficient_margin(self) -> Fraction | None:
        return q.sufficient_margin if (q := self._bounded) else None

    @cached_property
    def b_star(self) -> tuple[Fraction, Fraction | None] | None:
        q = None if self.witness is None else self._bounded
        if self.witness is None or q is None or q.sufficient_margin <= 0:
            return None
        return Inequalities(self.model.rates, q.drift).largest_b() or (self.witness.b, None)

    @property
    def own_witness(self) -> Witness | None:
        return self._trial.witness if self._trial else None

    @property
    def witness_fault(self) -> str | None:
        return self._trial.fault if self._trial else None

    @property
    def witness_holds(self) -> bool | None:
        return self._trial.decision is not None if self._trial else None

    @property
    def witness_slack(self) -> Vector | None:
        return self._trial.slack if self._trial else None

    @property
    def notes(self) -> tuple[str, ...]:
        notes = self._workings.notes
        if bits(self.cut_margin) > SURELY_EXACT:
            notes.append("The cut margin is long, so the checker may have rounded it down very slightly.")
        return tuple(notes)

    @property
    def _paper(self) -> Workings | None:
        """The workings, if the paper's theorems apply to the model."""
        return self._workings if isinstance(self._workings, Workings) else None

    @property
    def _bounded(self) -> Quantities[Fraction] | None:
        return self._paper.bounded if self._paper else None

    @property
    def _trial(self) -> Trial | None:
        return self._paper.trial if self._paper else None

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it.

        Returns:
            The attributes but `model`, `certificate`, `profile`, `balance` and `own_witness`, and the
            model's `warnings`. In place of `bracket` stand its `stable_below` and `unstable_above`.
        """
        witness, bracket, box = self.witness, self.bracket, self.box
        plain = {key: to_json(getattr(self, key)) for key in (*_OTHER_KEYS.split(), *PAPER_KEYS)}
        nested = {
            "box": None if box is None else box.to_json(),
            "witness": None if witness is None else to_json({"a": witness.a, "b": witness.b}),
            "moment_bound": None if self.moment_bound is None else self.moment_bound.to_json(),
            "stable_below": None if bracket is None else to_json(bracket.stable_below),
            "unstable_above": None if bracket is None else to_json(bracket.unstable_above),
            "notes": list(self.notes),
        }
        return self._json(plain | nested)
