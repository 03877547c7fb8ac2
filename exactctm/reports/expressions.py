"""Sympy expressions as text and as LaTeX: the two spellings of a `Math` in the block tree.

A number is *long* if its fraction is much longer than a short decimal. Unless exact values are asked for,
long numbers are rounded, and a bound on one symbol is rounded to the side on which it still suffices.
"""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

import sympy
from sympy.printing.latex import LatexPrinter

from exactctm.model.corridor import Model
from exactctm.model.numbers import Direction, decimal_text, exact_text, rounded
from exactctm.reports import notation
from exactctm.reports.blocks import Math
from exactctm.reports.latex_lines import PAGE_LINE, broken, width
from exactctm.symbolic.code import CodePrinter
from exactctm.symbolic.writer import Expr

ROUNDING_NOTE = "Long numbers in the formulas are rounded. --exact gives them whole."
_DIGITS = 6
_LONG = 10**11  # for the product of a numerator and its denominator
_DIGITS_IN_A_ROW = 40  # after so many, LaTeX may break a number


def is_long(number: Expr) -> bool:
    return bool(abs(number.p) * number.q >= _LONG)


def _fraction(number: Expr) -> Fraction:
    return Fraction(number.p, number.q)


def _scale(terms: Sequence[Expr]) -> Expr:
    """What to divide a polynomial's terms by, so that long whole coefficients become decimals near 1."""
    coefficients = {term: term.as_coeff_Mul()[0] for term in terms}
    if not any(number.is_Integer and is_long(number) for number in coefficients.values()):
        return sympy.Integer(1)
    return max(abs(number) for term, number in coefficients.items() if not term.is_Number)


def _divided(polynomial: Expr, scale: Expr) -> Expr:
    return sympy.Add(*(term / scale for term in sympy.Add.make_args(polynomial)))


def _rescaled(product: Expr) -> tuple[Expr, list[Expr]]:
    """A product's number and its other factors, with the scale of each sum moved into the number."""
    number, factors = product.as_coeff_mul()
    rescaled = []
    for factor in factors:
        base, power = factor.as_base_exp()
        scale = _scale(base.args) if base.is_Add else 1
        number *= scale**power
        rescaled.append(factor if scale == 1 else _divided(base, scale) ** power)
    return number, rescaled


class _Text(CodePrinter):
    def __init__(self, exact: bool) -> None:
        super().__init__()
        self._exact = exact

    def _print_Rational(self, number: Expr) -> str:
        if self._exact or not is_long(number):
            return super()._print_Rational(number)
        return decimal_text(_fraction(number), _DIGITS)

    def _print_Float(self, number: Expr) -> str:
        return _decimal(number)

    def _print_Mul(self, product: Expr) -> str:
        if not self._exact:
            number, factors = _rescaled(product)
            number = _float(_fraction(number)) if is_long(number) else number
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


def _float(value: Fraction, digits: int = _DIGITS, direction: Direction = "nearest") -> Expr:
    """A rounded number, in the form that the printers write as a decimal."""
    return sympy.Float(decimal_text(value, digits, direction), 2 * digits)


def _decimal(number: Expr) -> str:
    return decimal_text(Fraction(str(number)), 2 * _DIGITS)


class _Latex(LatexPrinter):  # type: ignore[misc]
    """What is wider than a `line` is written without the boxes that TeX cannot break."""

    def __init__(self, symbols: Mapping[str, str], exact: bool, line: int) -> None:
        super().__init__({"mul_symbol": r"\,"})
        self._symbols, self._exact, self._line = symbols, exact, line

    def _print_Symbol(self, symbol: Expr, style: str = "plain") -> str:
        return self._symbols.get(symbol.name) or notation.quantity_symbol(symbol.name)

    def _print_Rational(self, number: Expr) -> str:
        if not self._exact and is_long(number):
            return self._print_Float(_float(_fraction(number)))
        rows = [
            re.findall(rf"\d{{1,{_DIGITS_IN_A_ROW}}}", exact_text(Fraction(n))) for n in (number.p, number.q)
        ]
        top, bottom = (r"\allowbreak ".join(row) for row in rows)
        sign = "-" if number.p < 0 else ""
        return sign + (top if number.q == 1 else self._over(top, bottom))

    def _print_Float(self, number: Expr) -> str:
        return re.sub(r"e\+?(.*)", r"\\cdot 10^{\1}", _decimal(number))

    def _print_Mul(self, product: Expr) -> str:
        number, factors = product.as_coeff_mul() if self._exact else _rescaled(product)
        if not self._exact and is_long(number):
            above, below = [_float(abs(_fraction(number)))], []
        else:
            above, below = ([sympy.Integer(n)] if n != 1 else [] for n in (abs(number.p), number.q))
        for factor in factors:
            inverse = factor.is_Pow and factor.exp < 0
            (below if inverse else above).append(1 / factor if inverse else factor)
        sign = "-" if number < 0 else ""
        if not below:
            return sign + self._product(above, alone=False)
        return sign + self._over(self._product(above, alone=True), self._product(below, alone=True))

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
            return _cases([rf"\displaystyle {value} & {test}" for value, test in rows])
        if self._print_level == 1:  # nothing stands beside these cases, so each can take several lines
            return _cases([line for value, test in rows for line in self._stacked(value, test)])
        return self._bracketed(r";\allowbreak\quad ".join(rf"{a}\ {b}" for a, b in rows), r"\{", r"\}")

    def _stacked(self, value: str, test: str) -> list[str]:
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
    return r"\begin{cases}" + r"\\ ".join(rows) + r"\end{cases}"


def latex(expression: Expr, symbols: Mapping[str, str], exact: bool = True, line: int = PAGE_LINE) -> str:
    """`symbols` has the LaTeX of the model's names. Any other symbol is a quantity."""
    return str(_Latex(symbols, exact, line).doprint(expression))


class Speller:
    """Spells expressions in the symbols of `values`. `rounded` tells whether it has rounded a formula."""

    def __init__(
        self,
        model: Model | None,
        values: Mapping[Expr, Expr],
        *,
        exact_formulas: bool,
        exact_conditions: bool,
        line: int = PAGE_LINE,
    ) -> None:
        self._symbols = {s.name: notation.entry_symbol(model, s.name) for s in values if model is not None}
        self._values, self._line = values, line
        self._exact_formulas, self._exact_conditions = exact_formulas, exact_conditions
        self.rounded = False

    def symbol(self, symbol: Expr) -> str:
        return latex(symbol, self._symbols)

    def equation(self, left: str, expression: Expr) -> Math:
        """In LaTeX the whole equation, with `left` as its left side. In text only the right side."""
        rounds = not self._exact_formulas and _has_long(expression)
        self.rounded |= rounds
        right = self._spelled(expression, exact=not rounds)
        sign = r"\approx" if rounds else "="
        return Math(right.text, f"{left} {sign} {right.latex}")

    def condition(self, relation: Expr) -> Math:
        if self._exact_conditions or not _has_long(relation):
            return self._spelled(relation, exact=True)
        self.rounded = True
        left, right = relation.args
        if left.is_Symbol and right.is_Rational:
            right = self._inward(relation)
        else:
            scale = _scale([*sympy.Add.make_args(left), *sympy.Add.make_args(right)])
            left, right = _divided(left, scale), _divided(right, scale)
        return self._spelled(relation.func(left, right, evaluate=False), exact=False)

    def _inward(self, bound: Expr) -> Expr:
        """A decimal that lies within the bound, with more digits if six would shut out the model's value."""
        symbol, end = bound.args
        direction: Direction = "down" if bound.rel_op.startswith("<") else "up"
        for digits in range(_DIGITS, 2 * _DIGITS + 1):
            if bound.func(self._values[symbol], sympy.Rational(rounded(_fraction(end), digits, direction))):
                break
        return _float(_fraction(end), digits, direction)

    def _spelled(self, expression: Expr, *, exact: bool) -> Math:
        return Math(
            str(_Text(exact).doprint(expression)), latex(expression, self._symbols, exact, self._line)
        )


def _has_long(expression: Expr) -> bool:
    return any(map(is_long, expression.atoms(sympy.Rational)))
