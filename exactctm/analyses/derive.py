"""The quantities of the theorems as formulas in chosen symbols."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from typing import Any

from exactctm.analyses.tracing import traced
from exactctm.analyses.typeset import Typeset
from exactctm.errors import InputError
from exactctm.model.access import template_of
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import count, quoted, to_json
from exactctm.symbolic.catalogue import Quantity, catalogue, select
from exactctm.symbolic.code import code
from exactctm.symbolic.forms import Forms, FormWriter
from exactctm.symbolic.names import checked_names, independent_names
from exactctm.symbolic.traces import Trace
from exactctm.symbolic.writer import MAX_SIZE, Expr

# Past these, a derivation would fill dozens of pages.
MAX_QUANTITIES = 300
_MAX_TOTAL_SIZE = 10 * MAX_SIZE


@dataclass(frozen=True, repr=False)
class Formula:
    """One quantity, in sympy expressions. A form that is too large, or does not exist, is None.

    Attributes:
        name: The quantity, such as "gamma_1".
        value: Its exact value in the model, or None if it is unbounded or undefined there.
        reason: Why there is no value. Empty if there is one.
        proviso: Where the quantity has a meaning. Empty if it has one in every valid model.
        general: The closed form with its minima and cases, which holds wherever the proviso does.
        steps: The same as (symbol, expression) pairs, each using only those before it.
        active: The simplified branch at the model's values.
        conditions: Inequalities, true at the model's values, under which the quantity equals `active`
            wherever the proviso holds.
        values: The model's value of each sympy symbol in use.
        model: The road.
    """

    name: str
    value: Fraction | None
    reason: str
    proviso: str
    general: Expr | None
    steps: tuple[tuple[Expr, Expr], ...] | None
    active: Expr | None
    conditions: tuple[Expr, ...] | None
    values: Mapping[Expr, Expr] = field(compare=False)
    model: Model = field(compare=False)

    def latex(
        self, *, fragment: bool = True, exact: bool = False, notation: Mapping[str, str] | None = None
    ) -> str:
        r"""This formula as LaTeX, in the paper's notation. It needs the packages amsmath and mathrsfs.

        Args:
            fragment: Give `equation`, `align` and `cases` environments to paste into a paper. Otherwise
                give a whole document for pdflatex.
            exact: Give long numbers whole, in place of short decimals.
            notation: Your own symbols, as LaTeX by name: {"drop": r"\Delta", "cut_margin": "M"}.

        Returns:
            LaTeX source.

        >>> from exactctm import example
        >>> derivation = derive(example("example2"), "nominal_flow", "inflow_1, inflow_2")
        >>> print(derivation["nominal_flow_2"].latex())
        \begin{equation}
        q_{2} = \frac{3\,r_{1}}{4} + r_{2}
        \end{equation}
        """
        alone = Derivation({self.name: self}, self.values, self.model)
        return alone.latex(fragment=fragment, exact=exact, notation=notation)

    def to_json(self) -> dict[str, Any]:
        """The attributes but `name`, with each expression in sympy's spelling.

        Returns:
            One entry of `formulas`, as `exactctm derive --json` prints it.
        """
        steps, conditions = self.steps, self.conditions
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
        entries = [f"{key!r}: {'...' if key == 'steps' else repr(v)}" for key, v in self.to_json().items()]
        return f"Formula({{{', '.join(entries)}}})"


@dataclass(frozen=True, repr=False)
class Derivation(Typeset):
    """Formulas in the same symbols. `derivation["gamma_1"]` is one of them.

    Attributes:
        formulas: Each `Formula`, by the name of its quantity.
        values: The model's value of each sympy symbol in use.
        model: The road.
    """

    formulas: Mapping[str, Formula]
    values: Mapping[Expr, Expr]
    model: Model = field(compare=False)

    _shown_by = "derive"

    def __getitem__(self, name: str) -> Formula:
        return self.formulas[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.formulas)

    def __repr__(self) -> str:
        return f"<Derivation: {self._rendered('headline')}>"

    def to_json(self) -> dict[str, Any]:
        """The result with exact numbers, and with each expression in sympy's spelling.

        Returns:
            What `exactctm derive --json` prints.
        """
        symbols = {symbol.name: code(value) for symbol, value in self.values.items()}
        formulas = {name: formula.to_json() for name, formula in self.formulas.items()}
        return self._json({"symbols": symbols, "formulas": formulas})


def derive(
    model: Model,
    of: str | Iterable[str] | None = None,
    symbols: str | Expr | Iterable[str | Expr] | None = None,
) -> Derivation:
    """Formulas for some quantities, with chosen values left open as symbols and the rest as numbers.

    Args:
        model: The road.
        of: Quantities such as "cut_margin" or "gamma_1", as a list or as one string with commas. A stem
            such as "gamma" stands for all cells and modes. The default is every quantity. A model
            with a day has only "cut_margin", and one with meters also "metered_limit".
        symbols: Names that `Model.with_values` takes, given in the same way or as SymPy symbols. The default
            is every value of the model that is not defined from another.

    Returns:
        A `Derivation`, with one `Formula` for each quantity.

    Raises:
        InputError: If a name is unknown, the model lacks a quantity, or no form of a quantity is short
            enough to be of use.

    >>> model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, capacity=6000, inflow=3600)
    >>> formula = derive(model, "lower_1", "inflow_1")["lower_1"]
    >>> formula.general, formula.active, formula.conditions
    (Min(6000, inflow_1)/60, inflow_1/60, (inflow_1 <= 6000,))
    """
    require_model(model, day=True, meters=True)
    if of is None:
        wanted = list(catalogue(model).values())
        required = [quantity for quantity in wanted if not quantity.traits.optional] or wanted[:1]
    else:
        selected = (select(model, name, "derive") for name in _listed("of", of))
        wanted = required = list(dict.fromkeys(chain.from_iterable(selected)))
    if not wanted:
        raise InputError("of: name at least one quantity")
    if len(required) > MAX_QUANTITIES:
        raise InputError(
            f"{len(wanted)} formulas are too many to be useful; choose fewer quantities and fewer symbols, "
            "such as --of cut_margin --symbols inflow_1"
        )
    with traced(model, _symbol_names(model, symbols)) as trace:
        writer = FormWriter(trace, wanted)
        forms = _required_forms(trace, writer, required)
        forms |= {quantity: writer.forms(quantity) for quantity in wanted if quantity not in forms}
        values = writer.values
        return Derivation({q.name: _formula(trace, q, forms[q], values) for q in wanted}, values, model)


def _symbol_names(model: Model, symbols: str | Expr | Iterable[str | Expr] | None) -> list[str]:
    template = template_of(model)
    if symbols is None or (symbols == "all" and "all" not in template.definitions):
        return independent_names(template)
    return checked_names(template, "symbols", _listed("symbols", symbols))


def _listed(option: str, names: Any) -> list[Any]:
    """A string is cut at the commas that are outside square brackets."""
    if getattr(names, "is_Symbol", False):
        return [names]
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


def _required_forms(trace: Trace, writer: FormWriter, required: list[Quantity]) -> dict[Quantity, Forms]:
    found, total = {}, 0
    for quantity in reversed(required):  # the largest first, so that a refusal comes at once
        forms = found[quantity] = writer.forms(quantity)
        if forms.empty and trace.defines(quantity):
            raise _refusal(trace, quantity.name)
        total += forms.size
        if total > _MAX_TOTAL_SIZE:
            raise _refusal(trace, "these quantities together")
    return found


def _formula(trace: Trace, quantity: Quantity, forms: Forms, values: Mapping[Expr, Expr]) -> Formula:
    return Formula(
        name=quantity.name,
        value=trace.value(quantity),
        reason=trace.why_no_value(quantity),
        proviso=trace.proviso(quantity),
        general=forms.general,
        steps=forms.steps,
        active=forms.active,
        conditions=forms.conditions,
        values=values,
        model=trace.model,
    )


def _refusal(trace: Trace, what: str) -> InputError:
    symbols = len(trace.inputs)
    advice = "choose fewer symbols, such as --symbols inflow_1" if symbols > 1 else "choose another symbol"
    return InputError(
        f"the formula for {what} in {count(symbols, 'symbol')} is too large to be useful; {advice}, "
        "or another quantity with --of. `sensitivity` still gives exact derivatives"
    )
