"""The result of `certify`."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactctm.analyses import explanation
from exactctm.analyses.limit import Limit
from exactctm.certificates import Certificate
from exactctm.model.access import road_of
from exactctm.model.corridor import Model, Vector
from exactctm.model.numbers import decimal_text, shown, to_json
from exactctm.reports.blocks import Report, Table
from exactctm.reports.numbers import bound_text
from exactctm.results import Reported
from exactctm.search.theorems.paper import LONGEST_EXACT_MARGIN, weight_bits
from exactctm.search.theorems.witness import Inequalities, Witness
from exactctm.theory.moments import MomentBound
from exactctm.theory.own_box import Box
from exactctm.theory.quantities import Quantities

MEANINGS = {
    "stable": "the queue stays bounded",
    "unstable": "the queue grows without bound",
    "undecided": "neither stability nor instability is proved",
}
_LONGEST_WEIGHTS = 200_000_000  # bits, over all cells
_EXACT_KEYS = """stationary adjusted_capacity gamma Gamma weighted_inflow discharge discharge_hat
    sufficient_margin b_star"""
_OTHER_KEYS = "verdict method reason bottleneck nominal_flow mean_adjusted_capacity necessary_margin"


@dataclass(frozen=True)
class Verdict(Reported):
    """`verdict` is "stable", "unstable" or "undecided".

    `method` is "theorem-1", "theorem-2", "potential" or None.
    The paper's quantities are exact, and computed when first read. Each is None where it is undefined, or
    where it would be too long to compute, which `notes` then says. An undecided search has a `bracket`.
    """

    verdict: str
    method: str | None
    reason: str
    model: Model = field(repr=False)
    _short: Quantities[Fraction] = field(repr=False, compare=False)
    _own_box: Box | None = field(repr=False)
    certificate: Certificate | None = field(default=None, repr=False)
    witness: Witness | None = field(default=None, repr=False)
    moment_bound: MomentBound | None = field(default=None, repr=False)
    bracket: Limit | None = field(default=None, repr=False)

    def __bool__(self) -> bool:
        raise TypeError("a verdict has three values; compare its .verdict with 'stable'")

    @cached_property
    def _exact(self) -> Quantities[Fraction]:
        box = self._own_box
        return Quantities(road_of(self.model), None if box is None else (box.lower, box.upper))

    @cached_property
    def _bits(self) -> int:
        return weight_bits(road_of(self.model))

    @cached_property
    def _has_weights(self) -> bool:
        return min(self._exact.spare_capacity) > 0

    @property
    def _has_discharge(self) -> bool:
        return self._bits <= LONGEST_EXACT_MARGIN and self._has_weights and None not in self._exact.upper[1:]

    @property
    def bottleneck(self) -> int:
        """The cell, from 1, with the least margin."""
        return explanation.bottleneck(self._short) + 1

    @property
    def stationary(self) -> Vector:
        """p."""
        return self._short.stationary

    @property
    def box(self) -> Box:
        """The invariant box that the theorems used."""
        return Box(self._exact.lower, self._exact.upper)

    @property
    def nominal_flow(self) -> Vector:
        return self._exact.nominal_flow

    @property
    def adjusted_capacity(self) -> tuple[Vector, ...]:
        """F-tilde, by mode and then cell."""
        return self._exact.adjusted_capacity

    @property
    def mean_adjusted_capacity(self) -> Vector:
        return self._exact.mean_adjusted_capacity

    @property
    def necessary_margin(self) -> Fraction:
        """The least of mean adjusted capacity less nominal flow."""
        return self._exact.necessary_margin

    @property
    def gamma(self) -> Vector | None:
        return self._exact.gamma if self._has_weights else None

    @property
    def Gamma(self) -> Vector | None:
        return (
            self._exact.Gamma
            if self._has_weights and self._bits * self.model.cells <= _LONGEST_WEIGHTS
            else None
        )

    @property
    def weighted_inflow(self) -> Fraction | None:
        """𝓡."""
        return (
            self._exact.weighted_inflow if self._has_weights and self._bits <= LONGEST_EXACT_MARGIN else None
        )

    @property
    def discharge(self) -> Vector | None:
        """𝓕, by mode."""
        return self._exact.discharge if self._has_discharge else None

    @property
    def discharge_hat(self) -> Vector | None:
        """𝓕-hat, by mode."""
        return self._exact.discharge_hat if self._has_discharge else None

    @property
    def sufficient_margin(self) -> Fraction | None:
        """-Σ p (𝓡 - 𝓕). Theorem 2 holds exactly when it is positive."""
        return self._exact.sufficient_margin if self._has_discharge else None

    @cached_property
    def b_star(self) -> tuple[Fraction, Fraction | None] | None:
        """An interval around the end of Theorem 2's feasible b. Its top is None if every b is feasible."""
        if self.witness is None or not self._has_discharge:
            return None
        return Inequalities(self.model.rates, self._exact.drift).largest_b() or (self.witness.b, None)

    @property
    def notes(self) -> tuple[str, ...]:
        if self._bits <= LONGEST_EXACT_MARGIN or not self._has_weights:
            return ()
        return (f"The exact weights have some {self._bits * 3 // 10} digits, so some values are left out.",)

    def to_json(self) -> dict[str, Any]:
        return {key: to_json(getattr(self, key)) for key in f"{_OTHER_KEYS} {_EXACT_KEYS}".split()} | {
            "box": self.box.to_json(),
            "witness": self.witness and to_json(vars(self.witness)),
            "moment_bound": self.moment_bound and self.moment_bound.to_json(),
            "stable_below": self.bracket and to_json(self.bracket.stable_below),
            "unstable_above": self.bracket and to_json(self.bracket.unstable_above),
            "notes": list(self.notes),
        }

    def _report(self, exact: bool = False) -> Report:
        q = self._exact if exact else self._short
        blocks: list[str | Table] = [self.reason]
        if self.bracket:
            low, high = self.bracket.stable_below, self.bracket.unstable_above
            stable = "no stable value" if low is None else f"stable up to {bound_text(low, exact, 'down')}"
            blocks.append(
                f"Proved so far for inflow_1: {stable}; unstable from {bound_text(high, exact, 'up')}."
            )
        blocks += [
            explanation.demand_and_capacity(self.model, q, exact),
            explanation.tightest_cells(self.model, q, exact),
        ]
        if self.witness and self.model.modes <= 8:
            a = ", ".join(shown(x, exact, digits=12) for x in self.witness.a)
            blocks.append(f"Witness: a = ({a}), b = {shown(self.witness.b, exact)}.")
        if self.moment_bound:
            blocks.append(self._tail(self.moment_bound, exact))
        if exact:
            blocks += [self._values(), *self.notes]
        name = f" ({self.model.name})" if self.model.name else ""
        return Report(f"{self.verdict.upper()}: {MEANINGS[self.verdict]}{name}", blocks)

    @staticmethod
    def _tail(bound: MomentBound, exact: bool) -> str:
        theta, level = shown(bound.theta, exact, "down"), decimal_text(bound.vehicles_at("1/100"), 5, "up")
        factor, exponent = (shown(value, exact, "up") for value in (bound.factor, bound.exponent))
        return (
            f"From a start in the box, E exp({theta} * vehicles) averages at most {factor} * exp({exponent})."
            f" So road and queue hold {level} vehicles or more for at most 1% of the time"
            " (a safe bound, not an estimate)."
        )

    def _values(self) -> Table:
        def text(value: Any) -> str:
            return (
                "(" + ", ".join(map(text, value)) + ")" if isinstance(value, list) else value or "unbounded"
            )

        values = {key: getattr(self, key) for key in _EXACT_KEYS.split()}
        return Table(
            ["quantity", "value"], [[key, text(to_json(x))] for key, x in values.items() if x is not None]
        )
