"""The paper's quantities as formulas in chosen symbols."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import sympy

from exactctm.errors import InputError
from exactctm.model.access import template_of
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import quoted, shown, to_json
from exactctm.reports.blocks import Report, Table, count
from exactctm.results import Reported
from exactctm.symbolic import printing
from exactctm.symbolic.branches import Branches, roots
from exactctm.symbolic.graph import TooLarge, fraction
from exactctm.symbolic.rays import Neighbourhood, Ray
from exactctm.symbolic.steps import Steps
from exactctm.symbolic.traces import Quantity, Trace, bounded_work, catalogue, require_name, select, sources
from exactctm.symbolic.writer import MAX_SIZE, Expr, Writer, rational, size

MAX_QUANTITIES = 300
_MAX_TOTAL = 10 * MAX_SIZE
_SHORT = 16  # a longer closed form is shown in steps


@dataclass(frozen=True, repr=False)
class Formula:
    """One quantity, in sympy expressions. A form that is too large, or does not exist, is None.

    `general` is the closed form with its minima and cases. `steps` is the same as (symbol, expression)
    pairs, each using only those before it. Both hold in every valid model that meets the `proviso`.
    `active` is the simplified branch at the model's values, and holds at least where all `conditions` do.
    `value` is None where the quantity is unbounded or undefined, and `reason` then says why.
    """

    name: str
    value: Fraction | None
    reason: str
    proviso: str
    general: Expr | None
    steps: tuple[tuple[Expr, Expr], ...] | None
    active: Expr | None
    conditions: tuple[Expr, ...] | None

    def to_json(self) -> dict[str, Any]:
        code, steps, conditions = printing.code, self.steps, self.conditions
        return {
            "value": to_json(self.value),
            "reason": self.reason or None,
            "proviso": self.proviso or None,
            "general": code(self.general),
            "steps": None if steps is None else [[code(name), code(step)] for name, step in steps],
            "active": code(self.active),
            "conditions": None if conditions is None else [code(condition) for condition in conditions],
        }

    def __repr__(self) -> str:
        return f"Formula({self.to_json() | {'steps': ...}})".replace("Ellipsis", "...")


@dataclass(frozen=True, repr=False)
class Derivation(Reported):
    """`formulas` by quantity, also as `derivation["gamma_1"]`, and the model's `values` by sympy symbol."""

    formulas: Mapping[str, Formula]
    values: Mapping[Expr, Expr]
    _notation: Mapping[str, str] = field(compare=False)

    def __getitem__(self, name: str) -> Formula:
        return self.formulas[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.formulas)

    def __repr__(self) -> str:
        return f"<Derivation: {self._headline()}>"

    def to_json(self) -> dict[str, Any]:
        return {
            "symbols": {symbol.name: printing.code(value) for symbol, value in self.values.items()},
            "formulas": {name: formula.to_json() for name, formula in self.formulas.items()},
        }

    def latex(self, *, document: bool = True) -> str:
        """A whole document for pdflatex, or only its body, which needs amsmath and mathrsfs."""
        return (printing.latex_document if document else printing.latex_body)(self._page())

    def _repr_html_(self) -> str:
        return printing.notebook_html(self._page())

    def _repr_latex_(self) -> str:
        return printing.notebook_latex(piece for _, maths in self._page() for piece in maths)

    def _headline(self) -> str:
        of = next(iter(self.formulas)) if len(self.formulas) == 1 else f"{len(self.formulas)} quantities"
        return f"{of} in {count(len(self.values), 'symbol')}"

    def _sections(self) -> Iterator[tuple[Formula, list[tuple[str, Any]]]]:
        """Each formula's (label, content): an expression, a (symbol, expression) pair, a list, or words."""
        defined: set[Expr] = set()
        numbers = self._numbered()
        for formula in self.formulas.values():
            rows: list[tuple[str, Any]] = []
            if formula.general is not None and (formula.steps is None or size(formula.general) <= _SHORT):
                if not (formula.general.is_Number and formula.general == formula.active):
                    rows.append(("general", formula.general))
            elif formula.steps is not None:
                rows.append(("general", formula.steps[-1][1]))
                needed = set(formula.steps[-1][1].free_symbols)
                for symbol, step in reversed(formula.steps[:-1]):
                    if symbol in needed - defined and symbol.name not in self.formulas:
                        rows.append(("with", (symbol, step)))
                        needed |= step.free_symbols
                        defined.add(symbol)
            elif formula.value is not None or formula.active is not None:
                rows.append(("general", "too large to be useful"))
            if rows and formula.proviso and not isinstance(rows[0][1], str):
                rows.append(("provided", formula.proviso))
            if formula.active is None:
                rows += [] if formula.value is None else [("active", "too large to be useful")]
            elif formula.conditions or formula.active != formula.general:
                rows.append(("active", formula.active))
                if formula.conditions and len(self.formulas) > 1:
                    listed = sorted(numbers[condition] for condition in formula.conditions)
                    rows.append(("where", " ".join(f"({number})" for number in listed)))
                elif formula.conditions:
                    rows.append(("where", list(formula.conditions)))
            yield formula, rows

    def _numbered(self) -> dict[Expr, int]:
        """Several formulas share their inequalities, which are then listed once, at the end."""
        shared = dict.fromkeys(c for formula in self.formulas.values() for c in formula.conditions or ())
        return {condition: i + 1 for i, condition in enumerate(shared)} if len(self.formulas) > 1 else {}

    def _report(self, exact: bool = False) -> Report:
        def number(value: Expr) -> str:
            return shown(Fraction(value.p, value.q), exact)

        blocks: list[str | Table] = []
        if self.values:
            blocks.append("At " + ", ".join(f"{s.name}={number(v)}" for s, v in self.values.items()) + ".")
        for formula, rows in self._sections():
            lines = []
            for label, content in rows:
                if isinstance(content, list):
                    lines += [["and" if i else label, printing.text(c)] for i, c in enumerate(content)]
                elif isinstance(content, tuple):
                    lines.append([label, " = ".join(map(printing.text, content))])
                else:
                    lines.append([label, content if isinstance(content, str) else printing.text(content)])
            here = f"is {formula.reason}" if formula.value is None else f"= {shown(formula.value, exact)}"
            blocks.append(Table([f"{formula.name} {here}"], [[f"  {a:<8}  {b}"] for a, b in lines]))
        if numbered := self._numbered():
            blocks.append(
                Table(["inequalities"], [[f"  ({n}) {printing.text(c)}"] for c, n in numbered.items()])
            )
        return Report(self._headline(), blocks)

    def _page(self) -> printing.Page:
        def latex(expression: Expr) -> str:
            return printing.latex(expression, self._notation)

        page: list[tuple[str, list[str]]] = [(self._headline() + ".", [])]
        if self.values:
            page.append(("At", [f"{latex(s)} = {latex(v)}" for s, v in self.values.items()]))
        for formula, rows in self._sections():
            own = self._notation[printing.as_quantity(formula.name)]
            if formula.value is None:
                page.append((f"{formula.name} is {formula.reason}.", []))
            else:
                page.append((f"{formula.name}:", [f"{own} = {latex(sympy.Rational(formula.value))}"]))
            for label, content in rows:
                if isinstance(content, str):
                    page.append((f"  {label} {content}", []))
                elif isinstance(content, list):
                    page.append((f"  {label}", list(map(latex, content))))
                elif isinstance(content, tuple):
                    page.append((f"  {label}", [" = ".join(map(latex, content))]))
                else:
                    page.append((f"  {label}", [f"{own} = {latex(content)}"]))
        if numbered := self._numbered():
            page += [("Inequalities:", []), *((f"  ({n})", [latex(c)]) for c, n in numbered.items())]
        return page


def derive(
    model: Model, of: str | Iterable[str] | None = None, symbols: str | Iterable[str] | None = None
) -> Derivation:
    """Formulas for the quantities `of` (default: all), with `symbols` left open and the rest as numbers.

    A symbol is any name that `Model.with_values` takes. The default is every value of the model that
    is not defined from another. Both options take a list, or one string with commas.

    >>> from exactctm import Model
    >>> model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, capacity=6000, inflow=3600)
    >>> formula = derive(model, "lower_1", "inflow_1")["lower_1"]
    >>> formula.general, formula.active, formula.conditions
    (Min(6000, inflow_1)/60, inflow_1/60, (inflow_1 <= 6000,))
    """
    require_model(model)
    known, template = catalogue(model), template_of(model)
    chosen = known if of is None else {q.name: q for name in _listed("of", of) for q in select(known, name)}
    if not chosen:
        raise InputError("of: name at least one quantity")
    if len(chosen) > MAX_QUANTITIES:
        raise InputError(
            f"{len(chosen)} formulas are too many to be useful; choose fewer quantities and fewer symbols, "
            "such as --of necessary_margin --symbols inflow_1"
        )
    if symbols is None or (symbols == "all" and "all" not in template.definitions):
        names = [name for name in template.definitions if not sources(template, name)]
    else:
        names = _listed("symbols", symbols)
        for name in names:
            require_name(template, "symbols", name)
    with bounded_work():
        return _derivation(Trace(model, dict.fromkeys(names)), list(chosen.values()))


def _listed(option: str, names: str | Iterable[str]) -> list[str]:
    """A string is cut at the commas that are outside square brackets."""
    if not isinstance(names, Iterable):
        raise InputError(f"{option}: expected names, not {quoted(names)}")
    if not isinstance(names, str):
        return list(names)
    parts: list[str] = []
    for part in names.split(","):
        if parts and parts[-1].count("[") > parts[-1].count("]"):
            parts[-1] += f",{part}"
        else:
            parts.append(part)
    return [part.strip() for part in parts if part.strip()]


def _derivation(trace: Trace, wanted: list[Quantity]) -> Derivation:
    needed = [node for quantity in wanted for node in roots(trace, quantity)]
    writer = Writer(needed)
    steps = Steps(trace, writer, wanted)
    branches = Branches(trace, writer, _inward_ray(trace, Neighbourhood(needed + trace.edge_nodes)))
    formulas, total = {}, 0
    for quantity in reversed(wanted):  # the largest first, so that a refusal comes at once
        formula = formulas[quantity.name] = _formula(trace, quantity, writer, steps, branches)
        total += sum(
            size(e) for e in (formula.general, formula.active, *(formula.conditions or ())) if e is not None
        )
        if total > _MAX_TOTAL:
            raise _refusal(trace, "these quantities together")
    values = {s: rational(node.value) for s, node in zip(writer.symbols, writer.inputs) if node.name}
    notation = printing.notation(trace.model, (symbol.name for symbol in values))
    notation |= {part: f"u_{{{i + 1}}}" for i, part in enumerate(steps.parts)}
    return Derivation(dict(reversed(formulas.items())), values, notation)


def _formula(trace: Trace, quantity: Quantity, writer: Writer, steps: Steps, branches: Branches) -> Formula:
    node, reason = trace.node(quantity), trace.why_no_value(quantity)
    undefined = bool(reason and quantity.proviso)
    general = chain = active = conditions = None
    if not (undefined and node is trace.graph.unbounded):
        if not trace.chain.hides(node):
            # An undefined quantity may divide by something that is zero for all values of the symbols.
            with suppress(TooLarge, ZeroDivisionError):
                general = writer.write(node)
            with suppress(TooLarge, ZeroDivisionError):
                chain = steps.chain(quantity.name, node)
        if not undefined and not any(map(trace.chain.hides, roots(trace, quantity))):
            with suppress(TooLarge):
                conditions, active = branches.conditions(quantity), writer.write(branches.active(node))
        if not undefined and general is None and chain is None and active is None:
            raise _refusal(trace, quantity.name)
    value = None if reason else fraction(node.value)
    return Formula(quantity.name, value, reason, quantity.proviso, general, chain, active, conditions)


def _refusal(trace: Trace, what: str) -> InputError:
    symbols = len(trace.inputs)
    advice = "choose fewer symbols, such as --symbols inflow_1" if symbols > 1 else "choose another symbol"
    return InputError(
        f"the formula for {what} in {count(symbols, 'symbol')} is too large to be useful; {advice}, "
        "or another quantity with --of. `sensitivity` still gives exact derivatives"
    )


def _inward_ray(trace: Trace, around: Neighbourhood) -> Ray:
    """Breaks the ties at the model's values all one way, so that the branch holds on more than a point.

    The ray must leave every case as it is at the point itself, or its branch would miss the point.
    """
    inward = {edge.high: 1 for edge in trace.edges} | {edge.low: -1 for edge in trace.edges}
    for way in (-1, 1):
        direction = {node: inward.get(node, way) * (i + 2) for i, node in enumerate(trace.inputs.values())}
        with suppress(TooLarge):
            ray = Ray(around, direction)
            if not ray.switched and all(ray.at_most(edge.low, edge.high) for edge in trace.edges):
                return ray
    return Ray(around, {})
