"""The results of `sensitivity`: one derivative from both sides, and a ranking of many."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import sympy

from exactctm.analyses.typeset import Typeset
from exactctm.model.corridor import Model
from exactctm.model.numbers import count, to_json
from exactctm.results import Reported
from exactctm.symbolic.code import code
from exactctm.symbolic.sides import Side
from exactctm.symbolic.writer import Expr, piecewise, symbol_of

WAYS = {"left": -1, "right": 1}
_BOUNDS = {
    "necessary_margin": "a bound on the room for more traffic (Theorem 1's), not the true room",
    "sufficient_margin": "a bound on the room for more traffic (Theorem 2's), not the true room",
    "cut_margin": "a bound on the room for more traffic (the min-cut theorem's), not the true room",
    "delay_bound": "a bound on the mean delay, not the delay itself",
    "metered_limit": "the inflow_1 that metering is proved to carry, which may be below the true limit",
}
_ANY_OTHER = "one term of a bound, not the true limit or delay"


@dataclass(frozen=True, repr=False)
class Sensitivity(Typeset):
    """The exact derivative of one quantity by one name, from the left and from the right.

    The quantities belong to proofs, which only bound the true limit and the true delay. `compare`
    estimates what a change does to those.

    Attributes:
        of: The quantity.
        wrt: The name that moves.
        at: The model's value of `wrt`.
        value: The quantity's value, or None if it has none.
        left: The derivative from below, or None if there is none.
        right: The derivative from above, or None.
        left_elasticity: left × |at| / |value|, which has the derivative's sign. None also if `value` is 0.
        right_elasticity: The same from above.
        expression: The derivative next to the model's values, as a SymPy formula. It has cases if the sides
            differ, and is None if it is too large.
        sides: What happens to the "left" and to the "right", each as a `Side`.
        reason: Why the quantity has no value. Empty if it has one.
        defined_from: The names from which the model defines `wrt`. They stay fixed while it moves.
        formulas: By side, the derivative in the symbol `wrt`, unless that is too large. The rows of a
            ranking have none.
        conditions: By side, inequalities under which the formula holds.
        assumptions: In words, what the result takes for granted. Empty for most quantities.
        in_ranking: Whether this is a row of a ranking.
        model: The road.
    """

    of: str
    wrt: str
    at: Fraction
    value: Fraction | None
    sides: Mapping[str, Side]
    model: Model = field(compare=False)
    reason: str = ""
    defined_from: tuple[str, ...] = ()
    formulas: Mapping[str, Expr] = field(default_factory=dict)
    conditions: Mapping[str, tuple[Expr, ...]] = field(default_factory=dict)
    assumptions: str = ""
    in_ranking: bool = field(default=False, compare=False)

    _shown_by = "sensitivity"

    @property
    def left(self) -> Fraction | None:
        return self.sides["left"].derivative

    @property
    def right(self) -> Fraction | None:
        return self.sides["right"].derivative

    @property
    def left_elasticity(self) -> Fraction | None:
        return _elasticity(self, "left")

    @property
    def right_elasticity(self) -> Fraction | None:
        return _elasticity(self, "right")

    @property
    def expression(self) -> Expr | None:
        valid = [name for name, side in self.sides.items() if side.status != "outside"]
        finite = [name for name in valid if self.sides[name].derivative is not None]
        if not finite or any(name not in self.formulas for name in finite):
            return None
        if finite == valid and self.formulas[finite[0]] == self.formulas[finite[-1]]:
            return self.formulas[finite[0]]
        symbol, at = symbol_of(self.model, self.wrt), sympy.Rational(self.at)
        return piecewise((self.formulas[n], symbol < at if n == "left" else symbol > at) for n in finite)

    def to_json(self) -> dict[str, Any]:
        """The result with exact numbers, and with each expression in sympy's spelling.

        Returns:
            What `exactctm sensitivity --wrt NAME --json` prints.
        """
        found = _opening_json(self) | {"expression": code(self.expression)} | _row_json(self)
        for side in WAYS:
            conditions = self.conditions.get(side)
            found[f"{side}_expression"] = code(self.formulas.get(side))
            found[f"{side}_conditions"] = None if conditions is None else list(map(code, conditions))
        return self._json(found)

    def __repr__(self) -> str:
        return f"<Sensitivity: {self._rendered('headline', True)}>"


@dataclass(frozen=True, repr=False)
class Ranking(Reported):
    """The sensitivities of one quantity to all values. `ranking["inflow_1"]` is one of them.

    Jumps come first, and then the order is by the larger one-sided |elasticity|. This ranks what moves a
    bound. To rank remedies, use `compare`.

    Attributes:
        of: The quantity.
        value: Its value, or None if it has none.
        rows: A `Sensitivity` for each independent value of the model.
        derived: The same for the cell fields, parameters and incident values that are defined from
            those. `rows` already counts their effect.
        reason: Why the quantity has no value. Empty if it has one.
        demand: The sensitivity to `demand_factor`, which moves all inflows together. None if the model
            sets that name, which then has a row like any other.
        assumptions: In words, what the result takes for granted. Empty for most quantities.
        model: The road.
    """

    of: str
    value: Fraction | None
    rows: tuple[Sensitivity, ...]
    model: Model = field(compare=False)
    derived: tuple[Sensitivity, ...] = ()
    reason: str = ""
    demand: Sensitivity | None = None
    assumptions: str = ""

    _shown_by = "ranking"

    def __getitem__(self, name: str | sympy.Symbol) -> Sensitivity:
        return {row.wrt: row for row in (*self.rows, *self.derived, self.demand) if row}[str(name)]

    def __repr__(self) -> str:
        return f"<Ranking: {self.of} by {count(len(self.rows), 'value')}>"

    def to_json(self) -> dict[str, Any]:
        """The result with exact numbers.

        Returns:
            What `exactctm sensitivity --json` prints without `--wrt`.
        """
        rows = {
            "ranking": list(map(_row_json, self.rows)),
            "derived": list(map(_row_json, self.derived)),
            "demand": None if self.demand is None else _row_json(self.demand),
        }
        return self._json(_opening_json(self) | rows)


def _opening_json(result: Sensitivity | Ranking) -> dict[str, Any]:
    return {
        "of": result.of,
        "value": to_json(result.value),
        "reason": result.reason or None,
        "caution": caution(result),
    }


def _row_json(row: Sensitivity) -> dict[str, Any]:
    found = {"wrt": row.wrt, "at": to_json(row.at), "defined_from": list(row.defined_from)}
    for name, side in row.sides.items():
        found |= side.to_json(name) | {f"{name}_elasticity": to_json(_elasticity(row, name))}
    return found


def _elasticity(row: Sensitivity, side: str) -> Fraction | None:
    derivative = row.sides[side].derivative
    return None if derivative is None or not row.value else derivative * abs(row.at / row.value)


def caution(result: Sensitivity | Ranking) -> str:
    sentences = [f"This differentiates {_BOUNDS.get(result.of, _ANY_OTHER)}."]
    if result.assumptions:
        sentences.append(f"It assumes that {result.assumptions}.")
    if result.of == "cut_margin" and result.model.meters:
        sentences.append("It leaves out the meters' own queues, which `certify` tests separately.")
    sentences.append("A change can move a bound and not the road, or the reverse.")
    return " ".join([*sentences, "To choose a remedy, use the command `compare`."])


def effect(row: Sensitivity) -> tuple[bool, Fraction, Fraction]:
    """What a ranking sorts by: whether the quantity breaks off, |derivative × value|, and |derivative|."""
    breaks = any(side.status not in ("finite", "outside") for side in row.sides.values())
    slope = max(abs(derivative or Fraction(0)) for derivative in (row.left, row.right))
    return breaks, slope * abs(row.at), slope
