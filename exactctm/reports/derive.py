"""A derivation in words: as a report to read, and as a fragment to paste into a paper."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

import sympy

from exactctm.analyses.derive import Derivation, Formula
from exactctm.reports.blocks import Block, Inline, Labelled, Math, Phrase, Report, joined
from exactctm.reports.displays import display, where
from exactctm.reports.latex_lines import PAPER_LINE
from exactctm.reports.notation import upright
from exactctm.reports.numbers import count, shown
from exactctm.reports.printers import latex
from exactctm.reports.speller import ROUNDING_NOTE, Speller
from exactctm.symbolic.writer import Expr, size

_SHORT = 16  # a longer closed form is shown in steps
_MOST_STEPS = 150  # more would bury the active branch
_TOO_LARGE = "too large to be useful"


def headline(derivation: Derivation) -> str:
    names = list(derivation.formulas)
    of = names[0] if len(names) == 1 else f"{len(names)} quantities"
    return f"{of} in {count(len(derivation.values), 'symbol')}"


def report(derivation: Derivation, exact: bool, chosen: Mapping[str, str] | None = None) -> Report:
    speller = Speller(
        derivation.model, derivation.values, chosen, exact_formulas=exact, exact_conditions=exact
    )
    return _report(derivation, speller, exact)


def notebook(derivation: Derivation) -> Report:
    """A notebook has no --exact, so it shows the formulas whole."""
    speller = Speller(derivation.model, derivation.values, exact_formulas=True, exact_conditions=False)
    return _report(derivation, speller, exact=False)


def fragment(derivation: Derivation, exact: bool, chosen: Mapping[str, str] | None) -> Report:
    speller = Speller(
        derivation.model,
        derivation.values,
        chosen,
        exact_formulas=exact,
        exact_conditions=exact,
        line=PAPER_LINE,
    )
    blocks: list[Block] = []
    for formula, general in _general_forms(derivation, speller):
        blocks += _displays(formula, general, speller)
    return Report("", blocks)


def _displays(formula: Formula, general: list[Math], speller: Speller) -> list[Block]:
    own = speller.notation.quantity(formula.name)
    proviso: list[Block] = [f"provided that {formula.proviso}."] if formula.proviso else []
    if formula.value is None and not formula.proviso and formula.general == sympy.oo:
        general = []
    if not general and formula.active in (None, sympy.oo):
        lack = f" is {formula.reason}." if formula.value is None else f" has a formula that is {_TOO_LARGE}."
        return [Phrase([Math(formula.name, own), lack])]
    blocks: list[Block] = [display(general), *proviso] if general else []
    if general and formula.active in (None, formula.general):
        return blocks
    if general or formula.conditions:
        blocks.append("On the branch that holds at the model's values,")
    blocks.append(display([speller.equation(own, formula.active)]))
    if formula.conditions:
        blocks += where([speller.condition(condition) for condition in formula.conditions])
    if formula.proviso and not general:
        blocks.append(f"It is assumed that {formula.proviso}.")
    return blocks


def _report(derivation: Derivation, speller: Speller, exact: bool) -> Report:
    blocks: list[Block] = []
    if derivation.values:
        values = [_valued(s.name + "=", speller.symbol(s), v, exact) for s, v in derivation.values.items()]
        blocks.append(Phrase(["At ", joined(", ", values), "."]))
    numbers = _numbered_conditions(derivation)
    for formula, general in _general_forms(derivation, speller):
        rows = _general_rows(formula, general, exact) + _active_rows(formula, speller, numbers)
        blocks.append(Labelled(_title(formula, speller, exact), rows))
    if numbers:
        rows = [(f"({number})", speller.condition(condition)) for condition, number in numbers.items()]
        blocks.append(Labelled("inequalities", rows))
    if speller.rounded:
        blocks.append(ROUNDING_NOTE)
    return Report(headline(derivation), blocks)


def _title(formula: Formula, speller: Speller, exact: bool) -> Inline:
    if formula.value is None:
        return f"{formula.name} is {formula.reason}"
    own = rf"{upright(formula.name)}\colon\quad {speller.notation.quantity(formula.name)}"
    return _valued(f"{formula.name} = ", own, sympy.Rational(formula.value), exact)


def _valued(opening: str, symbol: str, value: Expr, exact: bool) -> Math:
    return Math(opening + shown(Fraction(value.p, value.q), exact), f"{symbol} = {latex(value, str, exact)}")


def _general_forms(derivation: Derivation, speller: Speller) -> Iterator[tuple[Formula, list[Math]]]:
    """Each formula with its equation, and then those that define its symbols, unless given elsewhere."""
    defined: set[Expr] = set()
    for formula in derivation.formulas.values():
        own = speller.notation.quantity(formula.name)
        if formula.general is not None and (formula.steps is None or size(formula.general) <= _SHORT):
            is_number = formula.general.is_Number and formula.general == formula.active
            yield formula, [] if is_number else [speller.equation(own, formula.general)]
        elif formula.steps is None:
            yield formula, []
        else:
            *earlier, (_, last) = formula.steps
            equations, needed = [speller.equation(own, last)], set(last.free_symbols)
            for symbol, step in reversed(earlier):
                if symbol in needed - defined and symbol.name not in derivation.formulas:
                    equation = speller.equation(speller.symbol(symbol), step)
                    equations.append(replace(equation, text=f"{symbol.name} = {equation.text}"))
                    needed |= step.free_symbols
                    defined.add(symbol)
            yield formula, equations


def _general_rows(formula: Formula, general: list[Math], exact: bool) -> list[tuple[str, Inline]]:
    rows: list[tuple[str, Inline]] = []
    if len(general) > _MOST_STEPS and not exact:
        rows.append(("general", f"in {len(general)} steps, which --exact and --json give"))
    elif general:
        rows += [("general", general[0]), *(("with", step) for step in general[1:])]
    elif formula.general is None and (formula.value is not None or formula.active is not None):
        rows.append(("general", _TOO_LARGE))
    if formula.proviso and (general or _has_own_branch(formula)):
        rows.append(("provided", formula.proviso))
    return rows


def _active_rows(formula: Formula, speller: Speller, numbers: dict[Expr, int]) -> list[tuple[str, Inline]]:
    if formula.active is None:
        return [] if formula.value is None else [("active", _TOO_LARGE)]
    if not _has_own_branch(formula):
        return []
    rows: list[tuple[str, Inline]] = [
        ("active", speller.equation(speller.notation.quantity(formula.name), formula.active))
    ]
    conditions = formula.conditions or ()
    if numbers and conditions:
        return [*rows, ("where", " ".join(f"({n})" for n in sorted(numbers[c] for c in conditions)))]
    return rows + [("and" if i else "where", speller.condition(c)) for i, c in enumerate(conditions)]


def _has_own_branch(formula: Formula) -> bool:
    """Whether the active branch says more than the general form."""
    return formula.active is not None and bool(formula.conditions or formula.active != formula.general)


def _numbered_conditions(derivation: Derivation) -> dict[Expr, int]:
    """Several formulas share their inequalities, which are then listed once, at the end."""
    if len(derivation.formulas) == 1:
        return {}
    shared = dict.fromkeys(c for formula in derivation.formulas.values() for c in formula.conditions or ())
    return {condition: number for number, condition in enumerate(shared, 1)}
