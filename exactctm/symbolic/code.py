"""Expressions in sympy's own spelling, for JSON, with numbers of any length."""

from fractions import Fraction

from sympy.printing.str import StrPrinter

from exactctm.model.numbers import exact_text
from exactctm.symbolic.writer import Expr


class CodePrinter(StrPrinter):  # type: ignore[misc]
    def _print_Rational(self, number: Expr) -> str:
        return exact_text(Fraction(number.p, number.q))

    def _print_Integer(self, number: Expr) -> str:
        return self._print_Rational(number)


def code(expression: Expr | None) -> str | None:
    return None if expression is None else str(CodePrinter().doprint(expression))
