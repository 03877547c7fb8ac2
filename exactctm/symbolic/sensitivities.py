"""Exact one-sided derivatives of a quantity, by one name or by all of them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, overload

import sympy

from exactctm.errors import InputError
from exactctm.model.access import template_of
from exactctm.model.algebra import EXACT
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import quoted, shown, to_json
from exactctm.reports.blocks import Report, Table, count
from exactctm.results import Reported
from exactctm.symbolic import printing
from exactctm.symbolic.branches import Branches, roots
from exactctm.symbolic.graph import TooLarge, differentiate, fraction
from exactctm.symbolic.sides import Side, Sides
from exactctm.symbolic.traces import Quantity, Trace, bounded_work, catalogue, require_name, select, sources
from exactctm.symbolic.writer import Expr, Writer, piecewise

_SIDES = {"left": -1, "right": 1}

_SHORT_TABLE = 20  # rows


@dataclass(frozen=True, repr=False)
class Sensitivity(Reported):
    """The derivative of the quantity `of`, which has this `value`, by the name `wrt`, which is `at`.

    `sides` says what happens to the "left" and the "right". For each side that has a derivative whose
    formula is not too large, `formulas` holds it in the symbol `wrt`, and `conditions` a range in which it
    holds. The rows of a ranking have neither. If the quantity has no value, `reason` says why.
    """

    of: str
    wrt: str
    at: Fraction
    value: Fraction | None
    sides: Mapping[str, Side]
    reason: str = ""
    defined_from: tuple[str, ...] = ()
    formulas: Mapping[str, Expr] = field(default_factory=dict)
    conditions: Mapping[str, tuple[Expr, ...]] = field(default_factory=dict)
    _notation: Mapping[str, str] = field(default_factory=dict, compare=False)

    @property
    def left(self) -> Fraction | None:
        """The derivative from below, or None if there is none."""
        return self.sides["left"].derivative

    @property
    def right(self) -> Fraction | None:
        """The derivative from above, or None if there is none."""
        return self.sides["right"].derivative

    @property
    def left_elasticity(self) -> Fraction | None:
        """left × |at| / |value|, which has the derivative's sign. None also where `value` is 0."""
        return self._elasticity(self.left)

    @property
    def right_elasticity(self) -> Fraction | None:
        return self._elasticity(self.right)

    @property
    def expression(self) -> Expr | None:
        """The derivative next to the model's values, in cases where the sides differ; None if too large."""
        valid = [name for name, side in self.sides.items() if side.status != "outside"]
        finite = [name for name in valid if self.sides[name].derivative is not None]
        if not finite or any(name not in self.formulas for name in finite):
            return None
        if finite == valid and self.formulas[finite[0]] == self.formulas[finite[-1]]:
            return self.formulas[finite[0]]
        symbol, at = sympy.Symbol(self.wrt), sympy.Rational(self.at)
        return piecewise((self.formulas[n], symbol < at if n == "left" else symbol > at) for n in finite)

    def to_json(self) -> dict[str, Any]:
        found = {"of": self.of, "value": to_json(self.value), "reason": self.reason or None}
        found |= {"expression": printing.code(self.expression), **self._row_json()}
        for name in _SIDES:
            conditions = self.conditions.get(name)
            found[f"{name}_expression"] = printing.code(self.formulas.get(name))
            found[f"{name}_conditions"] = None if conditions is None else list(map(printing.code, conditions))
        return found

    def latex(self, *, document: bool = True) -> str:
        """A whole document for pdflatex, or only its body, which needs amsmath and mathrsfs."""
        return (printing.latex_document if document else printing.latex_body)(self._page())

    def __repr__(self) -> str:
        return f"<Sensitivity: {self._headline(exact=True)}>"

    def _repr_html_(self) -> str:
        return printing.notebook_html(self._page())

    def _repr_latex_(self) -> str | None:
        pieces = [piece for _, maths in self._page() for piece in maths]
        return printing.notebook_latex(pieces) if pieces else None

    def _elasticity(self, derivative: Fraction | None) -> Fraction | None:
        return None if derivative is None or not self.value else derivative * abs(self.at / self.value)

    def _elasticity_text(self, side: str, exact: bool) -> str:
        elasticity = self._elasticity(self.sides[side].derivative)
        return f"undefined, as {self.of} is 0" if elasticity is None else shown(elasticity, exact)

    def _row_json(self) -> dict[str, Any]:
        found = {"wrt": self.wrt, "at": to_json(self.at), "defined_from": list(self.defined_from)}
        for name, side in self.sides.items():
            found |= side.to_json(name) | {f"{name}_elasticity": to_json(self._elasticity(side.derivative))}
        return found

    def _headline(self, exact: bool) -> str:
        start = f"d {self.of} / d {self.wrt}"
        if self.value is None:
            return f"{start} does not exist: {self.of} is {self.reason}"
        if self.left is not None and self.left == self.right:
            return f"{start} = {_number(self.left, exact)}"
        left, right = ("none" if x is None else _number(x, exact) for x in (self.left, self.right))
        return f"{start}: left {left}, right {right}"

    def _remarks(self, exact: bool) -> list[str]:
        if self.value is None:
            return []
        remarks = [f"At {self.wrt} = {shown(self.at, exact)}, {self.of} = {shown(self.value, exact)}."]
        if None not in (self.left, self.right) and self.left != self.right:
            remarks.append("This is a kink.")
        if self.defined_from:
            remarks.append(f"{self.wrt} moves alone here, apart from {', '.join(self.defined_from)}.")
        for name, side in self.sides.items():
            if side.derivative is None:
                remarks.append(f"On the {name} there is {side.describe(exact)}.")
        return remarks

    def _branches(self) -> dict[str, str]:
        """The sides whose formulas are to be shown, by their labels."""
        names = [name for name, side in self.sides.items() if side.derivative is not None]
        views = {(self.sides[n].derivative, self.formulas.get(n), self.conditions.get(n)) for n in names}
        return {"both sides": "left"} if len(names) > len(views) else {name: name for name in names}

    def _report(self, exact: bool = False) -> Report:
        rows = []
        for label, name in self._branches().items():
            rows.append([label, "elasticity", self._elasticity_text(name, exact)])
            if name in self.formulas:
                where = self.conditions.get(name)
                rows.append(["", "formula", printing.text(self.formulas[name])])
                limits = ["near this value"] if where is None else list(map(printing.text, where))
                rows += [["", "and" if i else "where", limit] for i, limit in enumerate(limits)]
            elif self._notation:
                rows.append(["", "formula", "too large to be useful"])
        blocks: list[str | Table] = [" ".join(self._remarks(exact))] if self.value is not None else []
        return Report(self._headline(exact), blocks + ([Table(rows[0], rows[1:])] if rows else []))

    def _page(self) -> printing.Page:
        page: list[tuple[str, list[str]]] = [(self._headline(False) + ".", [])]
        page.append((" ".join(self._remarks(False)), []))
        for label, name in self._branches().items():
            page.append((f"{label}: elasticity {self._elasticity_text(name, False)}", []))
            if name not in self.formulas:
                page.append(("  The formula is too large to be useful.", []))
            else:
                of, wrt = self._notation[printing.as_quantity(self.of)], self._notation[self.wrt]
                formula = printing.latex(self.formulas[name], self._notation)
                page.append(("  formula", [rf"\frac{{\partial {of}}}{{\partial {wrt}}} = {formula}"]))
                if (where := self.conditions.get(name)) is None:
                    page.append(("  near this value", []))
                elif where:
                    page.append(("  where", [printing.latex(limit, self._notation) for limit in where]))
        return page


@dataclass(frozen=True, repr=False)
class Ranking(Reported):
    """The sensitivities of one quantity: jumps first, then by the larger one-sided |elasticity|.

    `rows` has the model's independent values. `derived` has the cell fields, parameters and incident
    values that are defined from those, whose effect `rows` already counts. `ranking[name]` finds either.
    """

    of: str
    value: Fraction | None
    rows: tuple[Sensitivity, ...]
    derived: tuple[Sensitivity, ...] = ()
    reason: str = ""

    def __getitem__(self, name: str) -> Sensitivity:
        return {row.wrt: row for row in (*self.rows, *self.derived)}[name]

    def __repr__(self) -> str:
        return f"<Ranking: {self.of} by {count(len(self.rows), 'value')}>"

    def to_json(self) -> dict[str, Any]:
        return {
            "of": self.of,
            "value": to_json(self.value),
            "reason": self.reason or None,
            "ranking": [row._row_json() for row in self.rows],
            "derived": [row._row_json() for row in self.derived],
        }

    def _report(self, exact: bool = False) -> Report:
        if self.value is None:
            return Report(f"{self.of} has no sensitivities: it is {self.reason}")
        rows, derived = ([row for row in group if any(_rank(row))] for group in (self.rows, self.derived))
        # Absent ramps, at the edge of their range, would bury the rest of a long corridor's table.
        at_edge = {row.wrt for row in rows if any(side.status == "outside" for side in row.sides.values())}
        folded = at_edge if len(rows) > _SHORT_TABLE and len(at_edge) < len(rows) and not exact else set()
        blocks: list[str | Table] = []
        if rows:
            blocks.append(
                f"Elasticity is the percentage by which {self.of} rises when a value rises by 1%, "
                "to first order."
                if self.value
                else f"Elasticity is undefined where {self.of} is 0, so the order is by |value × derivative|."
            )
            blocks.append(_table([row for row in rows if row.wrt not in folded], exact))
        if folded:
            blocks.append(f"--exact also lists {count(len(folded), 'value')} that can move one way only.")
        if idle := len(self.rows) - len(rows):
            blocks.append(f"No first-order effect: {count(idle, 'other value' if rows else 'value')}.")
        if derived:
            blocks.append("These are defined from the values above, which already count their effect:")
            blocks.append(_table(derived, exact))
        return Report(f"{self.of} = {shown(self.value, exact)}: sensitivities by elasticity", blocks)


def _number(value: Fraction, exact: bool) -> str:
    """Exact if asked for or short."""
    return shown(value, exact or max(abs(value.numerator), value.denominator) < 10**6)


def _table(rows: Sequence[Sensitivity], exact: bool) -> Table:
    def pair(left: Fraction | None, right: Fraction | None) -> str:
        texts = (
            "-" if x is None else shown(x, exact, digits=4)
            for x in ((left,) if left == right else (left, right))
        )
        return " | ".join(texts)

    def remark(row: Sensitivity) -> str:
        notes = [f"{n} {side.describe(exact)}" for n, side in row.sides.items() if side.derivative is None]
        notes = notes or (["kink"] if row.left != row.right else [])
        return "; ".join(notes + ([f"from {', '.join(row.defined_from)}"] if row.defined_from else []))

    return Table(
        ["name", "value", "elasticity", "derivative", "(left | right where they differ)"],
        [
            [
                r.wrt,
                shown(r.at, exact),
                pair(r.left_elasticity, r.right_elasticity),
                pair(r.left, r.right),
                remark(r),
            ]
            for r in rows
        ],
    )


def _rank(row: Sensitivity) -> tuple[bool, Fraction, Fraction]:
    breaks = any(side.status not in ("finite", "outside") for side in row.sides.values())
    slope = max(abs(derivative or Fraction(0)) for derivative in (row.left, row.right))
    return breaks, slope * abs(row.at), slope


@overload
def sensitivity(model: Model, of: str, wrt: None = None) -> Ranking: ...
@overload
def sensitivity(model: Model, of: str, wrt: str) -> Sensitivity: ...
def sensitivity(model: Model, of: str, wrt: str | None = None) -> Sensitivity | Ranking:
    """The derivative of a quantity by any name that `Model.with_values` takes, or a ranking of all.

    >>> from exactctm import Model
    >>> model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, capacity=6000, inflow=6000)
    >>> sensitivity(model, "lower_1", "inflow_1")
    <Sensitivity: d lower_1 / d inflow_1: left 1/60, right 0>
    >>> sensitivity(model, "gamma_1", "inflow_1").reason
    'undefined, because nominal flow is not below mean capacity in cell 1'
    """
    require_model(model)
    quantity, *more = select(catalogue(model), of)
    if more:
        raise InputError(
            f"of: {quoted(of)} is several quantities; choose one, such as {quoted(quantity.name)}"
        )
    if wrt is not None:
        require_name(template_of(model), "wrt", wrt)
    with bounded_work():
        return _ranking(model, quantity) if wrt is None else _single(model, quantity, wrt)


def _single(model: Model, quantity: Quantity, wrt: str) -> Sensitivity:
    trace = Trace(model, [wrt])
    node, moved = trace.node(quantity), trace.inputs[wrt]
    at, defined_from = fraction(moved.value), sources(template_of(model), wrt)
    if reason := trace.why_no_value(quantity):
        nothing = Side("undefined", reason=f"{quantity.name} is {reason}")
        return Sensitivity(quantity.name, wrt, at, None, dict.fromkeys(_SIDES, nothing), reason, defined_from)
    moves, writer = Sides(trace, quantity), Writer(roots(trace, quantity))
    sides, formulas, conditions = {}, {}, {}
    for name, way in _SIDES.items():
        sides[name], ray = moves.along(wrt, way)
        if sides[name].derivative is not None and not any(map(trace.chain.hides, roots(trace, quantity))):
            branches = Branches(trace, writer, ray)
            with suppress(TooLarge):
                formulas[name] = writer.write(differentiate(branches.active(node), moved))
                conditions[name] = branches.conditions(quantity, interior=True)
    notation = printing.notation(model, [wrt])
    value = fraction(node.value)
    return Sensitivity(quantity.name, wrt, at, value, sides, "", defined_from, formulas, conditions, notation)


def _ranking(model: Model, quantity: Quantity) -> Ranking:
    trace, template = Trace(model, None), template_of(model)
    if reason := trace.why_no_value(quantity):
        return Ranking(quantity.name, None, (), (), reason)
    moves, value = Sides(trace, quantity), fraction(trace.node(quantity).value)
    rows = []
    for name, at in template.values(EXACT).items():
        defined_from = sources(template, name)
        if not (defined_from and name in trace.mode_entries):
            sides = {side: moves.along(name, way)[0] for side, way in _SIDES.items()}
            rows.append(Sensitivity(quantity.name, name, at, value, sides, "", defined_from))
    rows.sort(key=_rank, reverse=True)
    own, derived = (tuple(row for row in rows if bool(row.defined_from) is kind) for kind in (False, True))
    return Ranking(quantity.name, value, own, derived)
