"""Formulas as displays to paste into a paper: numbered, aligned, and broken into lines that fit."""

import re
from collections.abc import Sequence

from exactctm.reports.blocks import Block, Equations, Math, Phrase, joined
from exactctm.reports.latex_lines import PAPER_LINE, broken, width

_RELATION = re.compile(r" (=|\\approx|\\leq|\\geq|<|>) ")
_FEW_CONDITIONS = 3  # so many short ones can stand in a sentence


def display(equations: Sequence[Math]) -> Equations:
    """Equations aligned at their signs, each with one number."""
    lines = []
    for equation in equations:
        left, sign, right = _RELATION.split(equation.latex, maxsplit=1)
        first, *more = broken(right, PAPER_LINE)
        if len(equations) == 1 and not more:
            return Equations([Math(equation.text, f"{left} {sign} {first}")])
        lines += _one_number(equation, [f"{left} &{sign} {first}", *(rf"&\quad {line}" for line in more)])
    return Equations(lines)


def where(conditions: Sequence[Math]) -> list[Block]:
    """The end of a sentence that follows a display."""
    if len(conditions) <= _FEW_CONDITIONS and all(width(c.latex) <= PAPER_LINE / 2 for c in conditions):
        return [Phrase(["where ", joined(" and ", conditions), "."])]
    lines = []
    for condition in conditions:
        first, *more = broken(condition.latex, PAPER_LINE)
        lines += _one_number(condition, [f"& {first}", *(rf"&\quad {line}" for line in more)])
    return ["where", Equations(lines)]


def _one_number(formula: Math, lines: Sequence[str]) -> list[Math]:
    return [*(Math("", rf"{line} \nonumber") for line in lines[:-1]), Math(formula.text, lines[-1])]
