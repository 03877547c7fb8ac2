"""Sympy expressions as text and as LaTeX: the two spellings of a `Math` in the block tree."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction

import sympy
from sympy.printing.latex import LatexPrinter

from exactctm.model.numbers import exact_text
from exactctm.reports.latex_lines import PAGE_LINE, broken, width
from exactctm.reports.long_numbers import as_float, float_text, is_long, rescaled
from exactctm.symbolic.code import CodePrinter
from exactctm.symbolic.writer import Expr

_DIGITS_IN_A_ROW = 40  # after so many, LaTeX may break a number


class _Text(CodePrinter):
    def __init__(self, exact: bool) -> None:
        super().__init__()
        self._exact = exact

    def _print_Rational(self, number: Expr) -> str:
        if self._exact or not is_long(number):
            return super()._print_Rational(number)
        return float_text(as_float(number))

    def _print_Float(self, number: Expr) -> str:
        return float_text(number)

    def _print_Mul(self, product: Expr) -> str:
        if not self._exact:
            number, factors = rescaled(product)
            number = as_float(number) if is_long(number) else number
            product = sympy.Mul(*factors) if number == 1 else sympy.Mul(number, *factors, evaluate=False)
        return str(super()._print_Mul(product) if product.is_Mul else self._print(product))

    def _print_Min(self, expression: Expr) -> str:
        return f"{type(expression).__name__.lower()}({self.stringify(expression.args, ', ')})"

    _print_Max = _print_Min

    def _print_Piecewise(self, expression: Expr) -> str:
        *cases, (last, where) = expression.args
        parts = [f"{self._print(value)} if {self._print(test)}" for value, test in cases]
        parts.append(self._print(last) + (" otherwise" if where.is_Atom else f" if {self._print(where)}"))
        return "{" + "; ".join(parts) + "}"

    def _print_Infinity(self, _: Expr) -> str:
        return "unbounded"


class _Latex(LatexPrinter):  # type: ignore[misc]
    """What is wider than a `line` is written without the boxes that TeX cannot break."""

    def __init__(self, symbol_of: Callable[[str], str], exact: bool, line: int) -> None:
        super().__init__({"mul_symbol": r"\,"})
        self._symbol_of, self._exact, self._line = symbol_of, exact, line

    def _print_Symbol(self, symbol: Expr, style: str = "plain") -> str:
        return self._symbol_of(symbol.name)

    def _print_Rational(self, number: Expr) -> str:
        if not self._exact and is_long(number):
            return self._print_Float(as_float(number))
        rows = [
            re.findall(rf"\d{{1,{_DIGITS_IN_A_ROW}}}", exact_text(Fraction(n))) for n in (number.p, number.q)
        ]
        top, bottom = (r"\allowbreak ".join(row) for row in rows)
        sign = "-" if number.p < 0 else ""
        return sign + (top if number.q == 1 else self._over(top, bottom))

    def _print_Float(self, number: Expr) -> str:
        return re.sub(r"e\+?(.*)", r"\\cdot 10^{\1}", float_text(number))

    def _print_Mul(self, product: Expr) -> str:
        number, factors = product.as_coeff_mul() if self._exact else rescaled(product)
        if not self._exact and is_long(number):
            above, below = [as_float(abs(number))], []
        else:
            above, below = ([sympy.Integer(n)] if n != 1 else [] for n in (abs(number.p), number.q))
        for factor in factors:
            inverse = factor.is_Pow and factor.exp < 0
            (below if inverse else above).append(1 / factor if inverse else factor)
        sign = "-" if number < 0 else ""
        if not below:
            return sign + self._product(above, alone=False)
        return sign + self._over(self._product(above, alone=True), self._product(below, alone=True))

    def _as_ordered_terms(self, total: Expr, order: str | None = None) -> list[Expr]:
        """What is added comes before what is taken away."""
        return sorted(total.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())

    def _print_Pow(self, power: Expr) -> str:
        if power.exp < 0:
            return self._over("1", self._print(1 / power))
        base: str = self._print(power.base)
        simple = power.base.is_Symbol and "^" not in base
        return f"{base if simple else self._bracketed(base)}^{{{power.exp}}}"

    def _print_Min(self, expression: Expr) -> str:
        inside = r",\allowbreak\ ".join(map(self._print, expression.args))
        return rf"\{type(expression).__name__.lower()}" + self._bracketed(inside, r"\{", r"\}")

    _print_Max = _print_Min

    def _print_Piecewise(self, expression: Expr) -> str:
        rows = [
            (self._print(value), r"\text{otherwise}" if test.is_Atom else r"\text{if }" + self._print(test))
            for value, test in expression.args
        ]
        if sum(max(map(width, column)) for column in zip(*rows)) <= self._line:
            return _cases([rf"\displaystyle {value} & \displaystyle {test}" for value, test in rows])
        if self._print_level == 1:  # nothing stands beside these cases, so each can take several lines
            return _cases([line for value, test in rows for line in self._stacked(value, test)])
        return self._bracketed(r";\allowbreak\quad ".join(rf"{a}\ {b}" for a, b in rows), r"\{", r"\}")

    def _stacked(self, value: str, test: str) -> list[str]:
        if width(value + test) <= self._line:
            return [rf"\displaystyle {value} \quad {test}"]
        first, *more = broken(value, self._line)
        indented = [rf"\quad {line}" for line in more] + [rf"\qquad {x}" for x in broken(test, self._line)]
        return [rf"\displaystyle {line}" for line in (first, *indented)]

    def _product(self, factors: Sequence[Expr], *, alone: bool) -> str:
        if alone and len(factors) == 1:
            return str(self._print(factors[0]))
        ordered = sorted(factors, key=lambda factor: (not factor.is_Number, not factor.is_Symbol))
        parts = [
            self._bracketed(self._print(f)) if f.is_Add or f.is_Piecewise else self._print(f) for f in ordered
        ]
        return (r"\," if width("".join(parts)) <= self._line else r"\,\allowbreak ").join(parts) or "1"

    def _over(self, top: str, bottom: str) -> str:
        if max(width(top), width(bottom)) <= self._line:
            return rf"\frac{{{top}}}{{{bottom}}}"
        return rf"{self._bracketed(top)}\big/\allowbreak{self._bracketed(bottom)}"

    def _bracketed(self, inside: str, opening: str = "(", closing: str = ")") -> str:
        left, right = (r"\left", r"\right") if width(inside) <= self._line else (r"\Bigl", r"\Bigr")
        return f"{left}{opening}{inside}{right}{closing}"


def _cases(rows: Sequence[str]) -> str:
    end_of_row = r"\\[2ex] " if any(r"\frac" in row for row in rows) else r"\\ "
    return r"\begin{cases}" + end_of_row.join(rows) + r"\end{cases}"


def latex(
    expression: Expr, symbol_of: Callable[[str], str], exact: bool = True, line: int = PAGE_LINE
) -> str:
    """`symbol_of` gives the LaTeX of a symbol's name."""
    return str(_Latex(symbol_of, exact, line).doprint(expression))


def text(expression: Expr, exact: bool) -> str:
    return str(_Text(exact).doprint(expression))
