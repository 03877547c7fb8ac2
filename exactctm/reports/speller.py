"""Formulas and conditions as `Math`, with their long numbers rounded unless exact values are asked for."""

from collections.abc import Mapping
from fractions import Fraction

import sympy

from exactctm.model.corridor import Model
from exactctm.model.numbers import Direction, rounded
from exactctm.reports.blocks import Math
from exactctm.reports.latex_lines import PAGE_LINE
from exactctm.reports.long_numbers import DIGITS, as_float, divided, has_long, scale_of
from exactctm.reports.notation import Notation
from exactctm.reports.printers import latex, text
from exactctm.symbolic.writer import Expr

ROUNDING_NOTE = "Long numbers in the formulas are rounded. --exact gives them whole."


class Speller:
    """Spells expressions in the symbols of `values`. `rounded` tells whether it has rounded a formula."""

    def __init__(
        self,
        model: Model,
        values: Mapping[Expr, Expr],
        chosen: Mapping[str, str] | None = None,
        *,
        exact_formulas: bool,
        exact_conditions: bool,
        line: int = PAGE_LINE,
    ) -> None:
        self.notation = Notation(model, chosen, (symbol.name for symbol in values))
        self._values, self._line = values, line
        self._exact_formulas, self._exact_conditions = exact_formulas, exact_conditions
        self.rounded = False

    def symbol(self, symbol: Expr) -> str:
        return self.notation.symbol(symbol.name)

    def equation(self, left: str, expression: Expr) -> Math:
        """In LaTeX the whole equation, with `left` as its left side. In text only the right side."""
        rounds = not self._exact_formulas and has_long(expression)
        self.rounded |= rounds
        sign = r"\approx" if rounds else "="
        return self._spelled(expression, exact=not rounds, opening=f"{left} {sign} ")

    def condition(self, relation: Expr) -> Math:
        if self._exact_conditions or not has_long(relation):
            return self._spelled(relation, exact=True)
        self.rounded = True
        left, right = relation.args
        if left.is_Symbol and right.is_Rational:
            right = self._inward(relation)
        else:
            scale = scale_of([*sympy.Add.make_args(left), *sympy.Add.make_args(right)])
            left, right = divided(left, scale), divided(right, scale)
        return self._spelled(relation.func(left, right, evaluate=False), exact=False)

    def _inward(self, bound: Expr) -> Expr:
        """A decimal that lies within the bound, with more digits if six would shut out the model's value."""
        symbol, end = bound.args
        direction: Direction = "down" if bound.rel_op.startswith("<") else "up"
        for digits in range(DIGITS, 2 * DIGITS + 1):
            if bound.func(
                self._values[symbol], sympy.Rational(rounded(Fraction(end.p, end.q), digits, direction))
            ):
                break
        return as_float(end, digits, direction)

    def _spelled(self, expression: Expr, *, exact: bool, opening: str = "") -> Math:
        return Math(
            text(expression, exact),
            lambda: opening + latex(expression, self.notation.symbol, exact, self._line),
        )
