"""Interval arithmetic on the steps by which a claim defines a model's entries from its ranges."""

from fractions import Fraction
from typing import Any

from .reading import MAX_DIGITS, items, number, position, require

MAX_STEPS = 1_000_000
Interval = tuple[Fraction, Fraction]
_OPERATORS = ("+", "-", "*", "/", "min", "max")


def enclosures(steps: Any, part: list[Interval]) -> list[Interval]:
    """Value 1 onwards are the ranges. Each step adds one: a number, or an operation on two earlier values."""
    values = list(part)
    for step in items(steps, "claim.steps", 0, MAX_STEPS):
        if not isinstance(step, list):
            constant = number(step, "a step")
            values.append((constant, constant))
            continue
        operator, *operands = items(step, "a step", 3)
        require(operator in _OPERATORS, "operator", f"an operator is one of {' '.join(_OPERATORS)}")
        left, right = (values[position(j, "an operand", len(values))] for j in operands)
        ends = _apply(operator, left, right)
        size = max(max(abs(end.numerator), end.denominator).bit_length() for end in ends)
        require(size <= MAX_DIGITS, "step-size", f"a step's value has over {MAX_DIGITS} bits")
        values.append(ends)
    return values


def _apply(operator: str, left: Interval, right: Interval) -> Interval:
    (a, b), (x, y) = left, right
    if operator == "+":
        return a + x, b + y
    if operator == "-":
        return a - y, b - x
    if operator == "min":
        return min(a, x), min(b, y)
    if operator == "max":
        return max(a, x), max(b, y)
    if operator == "/":
        require(x > 0 or y < 0, "divisor", "a divisor may be zero")
        x, y = 1 / y, 1 / x
    products = (a * x, a * y, b * x, b * y)
    return min(products), max(products)
