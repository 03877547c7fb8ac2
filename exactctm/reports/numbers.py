"""How reports write numbers. A proved bound is rounded to the side on which it stays true."""

from fractions import Fraction

from exactctm.model.numbers import Direction, decimal_text, shown


def bound_text(value: Fraction | None, exact: bool, direction: Direction) -> str:
    return "none" if value is None else shown(value, exact, direction)


def percent(share: Fraction | None, direction: Direction = "up") -> str:
    if share is None:
        return "-"
    digits = 3 if share >= Fraction(1, 10) else 2
    return decimal_text(100 * share, digits, direction) + "%"
