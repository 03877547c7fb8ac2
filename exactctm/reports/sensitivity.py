"""One derivative in words: as a report to read, and as a fragment to paste into a paper."""

from collections.abc import Mapping
from fractions import Fraction

import sympy

from exactctm.analyses.derivatives import Sensitivity, caution
from exactctm.reports.blocks import Block, Inline, Labelled, Math, Phrase, Report
from exactctm.reports.displays import display, where
from exactctm.reports.latex_lines import PAPER_LINE
from exactctm.reports.long_numbers import is_long
from exactctm.reports.numbers import shown
from exactctm.reports.speller import ROUNDING_NOTE, Speller
from exactctm.symbolic.writer import Expr, symbol_of

_BOTH = "both sides"


def headline(result: Sensitivity, exact: bool) -> str:
    def number(value: Fraction | None) -> str:
        return "none" if value is None else shown(value, exact or not is_long(sympy.Rational(value)))

    start = f"d {result.of} / d {result.wrt}"
    if result.value is None:
        return f"{start} does not exist: {result.of} is {result.reason}"
    if result.left is not None and result.left == result.right:
        return f"{start} = {number(result.left)}"
    return f"{start}: left {number(result.left)}, right {number(result.right)}"


def report(result: Sensitivity, exact: bool, chosen: Mapping[str, str] | None = None) -> Report:
    speller = Speller(result.model, _values(result), chosen, exact_formulas=exact, exact_conditions=exact)
    return _report(result, speller, exact)


def notebook(result: Sensitivity) -> Report:
    """A notebook has no --exact, so it shows the formulas whole."""
    speller = Speller(result.model, _values(result), exact_formulas=True, exact_conditions=False)
    return _report(result, speller, exact=False)


def fragment(result: Sensitivity, exact: bool, chosen: Mapping[str, str] | None) -> Report:
    if result.value is None:
        return Report("", [f"{headline(result, exact)}."])
    speller = Speller(
        result.model, _values(result), chosen, exact_formulas=exact, exact_conditions=exact, line=PAPER_LINE
    )
    partial = _partial(result, speller)
    at = speller.equation(speller.symbol(symbol_of(result.model, result.wrt)), sympy.Rational(result.at))
    blocks: list[Block] = []
    for label, side in _shown_sides(result).items():
        opening = "Near " if label == _BOTH else f"To the {side} of "
        if side not in result.formulas:
            opening = "At " if label == _BOTH else f"From the {side}, at "
        derivative = result.formulas.get(side, sympy.Rational(result.sides[side].derivative))
        blocks += [Phrase([opening, at, ","]), display([speller.equation(partial, derivative)])]
        if conditions := result.conditions.get(side):
            blocks += where([speller.condition(condition) for condition in conditions])
    if result.assumptions:
        blocks.append(f"It is assumed that {result.assumptions}.")
    return Report("", [*blocks, *_missing_sides(result, exact)])


def _values(result: Sensitivity) -> dict[Expr, Expr]:
    return {symbol_of(result.model, result.wrt): sympy.Rational(result.at)}


def _partial(result: Sensitivity, speller: Speller) -> str:
    wrt = speller.symbol(symbol_of(result.model, result.wrt))
    return rf"\frac{{\partial {speller.notation.quantity(result.of)}}}{{\partial {wrt}}}"


def _report(result: Sensitivity, speller: Speller, exact: bool) -> Report:
    if result.value is None:
        return Report(headline(result, exact))
    remarks = [f"At {result.wrt} = {shown(result.at, exact)}, {result.of} = {shown(result.value, exact)}."]
    if None not in (result.left, result.right) and result.left != result.right:
        remarks.append("This is a kink.")
    if result.defined_from:
        remarks.append(f"{result.wrt} moves alone here, apart from {', '.join(result.defined_from)}.")
    blocks: list[Block] = [" ".join([*remarks, *_missing_sides(result, exact)])]
    for label, side in _shown_sides(result).items():
        blocks.append(Labelled(label, _side_rows(result, side, speller, exact)))
    if speller.rounded:
        blocks.append(ROUNDING_NOTE)
    return Report(headline(result, exact), [*blocks, caution(result)])


def _missing_sides(result: Sensitivity, exact: bool) -> list[str]:
    sides = result.sides.items()
    return [
        f"On the {name} there is {side.describe(exact)}." for name, side in sides if side.derivative is None
    ]


def _shown_sides(result: Sensitivity) -> dict[str, str]:
    """The sides that have a derivative, by their labels. Two that agree in everything are shown once."""
    sides = [name for name, side in result.sides.items() if side.derivative is not None]
    views = {(result.sides[s].derivative, result.formulas.get(s), result.conditions.get(s)) for s in sides}
    return {_BOTH: "left"} if len(sides) > len(views) else {side: side for side in sides}


def _side_rows(result: Sensitivity, side: str, speller: Speller, exact: bool) -> list[tuple[str, Inline]]:
    share = result.left_elasticity if side == "left" else result.right_elasticity
    rows: list[tuple[str, Inline]] = [
        ("elasticity", f"undefined, as {result.of} is 0" if share is None else shown(share, exact))
    ]
    if side not in result.formulas:
        return rows if result.in_ranking else [*rows, ("formula", "too large to be useful")]
    rows.append(("formula", speller.equation(_partial(result, speller), result.formulas[side])))
    if side not in result.conditions:
        return [*rows, ("where", "near this value")]
    conditions: list[Math] = [speller.condition(condition) for condition in result.conditions[side]]
    return rows + [("and" if i else "where", condition) for i, condition in enumerate(conditions)]
