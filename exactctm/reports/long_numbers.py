"""Long numbers in sympy expressions, and the decimals that stand for them in a report.

A number is *long* if its fraction has about twice the digits of a short decimal, or more.
"""

from collections.abc import Sequence
from fractions import Fraction

import sympy

from exactctm.model.numbers import Direction, decimal_text
from exactctm.symbolic.writer import Expr

DIGITS = 6
_LONG = 10**11  # for the product of a numerator and its denominator


def is_long(number: Expr) -> bool:
    return bool(abs(number.p) * number.q >= _LONG)


def has_long(expression: Expr) -> bool:
    return any(map(is_long, expression.atoms(sympy.Rational)))


def as_float(number: Expr, digits: int = DIGITS, direction: Direction = "nearest") -> Expr:
    """A rounded number, in the form that the printers write as a decimal."""
    return sympy.Float(decimal_text(Fraction(number.p, number.q), digits, direction), 2 * digits)


def float_text(number: Expr) -> str:
    return decimal_text(Fraction(str(number)), 2 * DIGITS)


def scale_of(terms: Sequence[Expr]) -> Expr:
    """What to divide a polynomial's terms by, so that long whole coefficients become decimals near 1."""
    coefficients = {term: term.as_coeff_Mul()[0] for term in terms}
    if not any(number.is_Integer and is_long(number) for number in coefficients.values()):
        return sympy.Integer(1)
    return max(abs(number) for term, number in coefficients.items() if not term.is_Number)


def divided(polynomial: Expr, scale: Expr) -> Expr:
    return sympy.Add(*(term / scale for term in sympy.Add.make_args(polynomial)))


def rescaled(product: Expr) -> tuple[Expr, list[Expr]]:
    """A product's number and its other factors, with the scale of each sum moved into the number."""
    number, factors = product.as_coeff_mul()
    others = []
    for factor in factors:
        base, power = factor.as_base_exp()
        scale = scale_of(base.args) if base.is_Add else 1
        number *= scale**power
        others.append(factor if scale == 1 else divided(base, scale) ** power)
    return number, others
