"""Arithmetic over named values, parsed into trees. No text is ever run as code."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TypeAlias

from exactctm.errors import InputError
from exactctm.model.algebra import Algebra, N
from exactctm.model.numbers import bits, quoted, rational, written
from exactctm.model.sizes import MAX_DIGITS, MAX_EXPONENT, MAX_EXPRESSION_LENGTH, MAX_NESTING

# A number, a name, or (operator, left, right) with one of + - * / ** min max.
Expression: TypeAlias = "Fraction | str | tuple[str, Expression, Expression]"

_TOKEN = re.compile(r"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d]\w*|\*\*|\S)")
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "**": 3, "min": 4, "max": 4}
_MAX_BITS = MAX_DIGITS * 10 // 3
# Terms in a group of a long sum or product. Ten keep the longest one under 50 deep, with few brackets.
_GROUP = 10
# For an operator that inverts its term: the plain operator, and the number that changes nothing under it.
_INVERTING = {"-": ("+", Fraction(0)), "/": ("*", Fraction(1))}

# The terms of a sum or a product, each after its operator. The first operator is + or *.
_Chain: TypeAlias = "list[tuple[str, Expression]]"


def parse(text: str) -> Expression:
    """The tree of `text`. It is at most `MAX_NESTING` deep, so a walk over it may recurse.

    A sum or a product is taken from the left. Where that would go too deep, its terms are taken in groups.

    >>> parse("6000 - drop")
    ('-', Fraction(6000, 1), 'drop')
    >>> parse("open('x')")
    Traceback (most recent call last):
    exactctm.errors.InputError: "open('x')" is not arithmetic: unexpected '('
    """
    if len("".join(text.split())) > MAX_EXPRESSION_LENGTH:
        raise InputError(f"{quoted(text)} is longer than {MAX_EXPRESSION_LENGTH} characters")
    for join in (_from_the_left, _in_groups):
        parser = _Parser(text, join)
        tree = parser.sum(0)
        parser.expect("")
        if _depth(tree) <= MAX_NESTING:
            return tree
    raise InputError(f"{quoted(text)} nests more than {MAX_NESTING} operations")


def _depth(tree: Expression) -> int:
    depth, level = 0, [tree]
    while level := [side for node in level if isinstance(node, tuple) for side in node[1:]]:
        depth += 1
    return depth


def _from_the_left(chain: _Chain) -> Expression:
    tree = chain[0][1]
    for operator, term in chain[1:]:
        tree = (operator, tree, term)
    return tree


def _in_groups(chain: _Chain) -> Expression:
    """The same value from a shallow tree: `... - b + c` is grouped as `... + (0 - b + c)`."""
    while len(chain) > _GROUP:
        groups = [chain[start : start + _GROUP] for start in range(0, len(chain), _GROUP)]
        chain = []
        for group in groups:
            if group[0][0] in _INVERTING:
                group.insert(0, _INVERTING[group[0][0]])
            chain.append((group[0][0], _from_the_left(group)))
    return _from_the_left(chain)


class _Parser:
    def __init__(self, text: str, join: Callable[[_Chain], Expression]) -> None:
        self.text = text
        self.join = join
        self.tokens = ["", *reversed(_TOKEN.findall(text.strip()))]

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in wanted else ""

    def unexpected(self) -> InputError:
        found = quoted(self.tokens[-1]) if self.tokens[-1] else "end"
        return InputError(f"{quoted(self.text)} is not arithmetic: unexpected {found}")

    def expect(self, token: str) -> None:
        if self.tokens[-1] != token:
            raise self.unexpected()
        self.tokens.pop()

    def sum(self, depth: int) -> Expression:
        chain = [("+", self.product(depth))]
        while operator := self.take("+", "-"):
            chain.append((operator, self.product(depth)))
        return self.join(chain)

    def product(self, depth: int) -> Expression:
        chain = [("*", self.power(depth))]
        while operator := self.take("*", "/"):
            chain.append((operator, self.power(depth)))
        return self.join(chain)

    def power(self, depth: int) -> Expression:
        if depth > MAX_NESTING:
            raise InputError(f"{quoted(self.text)} nests more than {MAX_NESTING} operations")
        if sign := self.take("+", "-"):
            tree = self.power(depth + 1)
            if sign == "+":
                return tree
            return -tree if isinstance(tree, Fraction) else ("-", Fraction(0), tree)
        tree = self.atom(depth)
        return ("**", tree, self.power(depth + 1)) if self.take("**", "^") else tree

    def atom(self, depth: int) -> Expression:
        if self.take("("):
            tree = self.sum(depth + 1)
            self.expect(")")
            return tree
        token = self.tokens[-1]
        if not (token[:1].isalnum() or token[:1] == "_" or token[1:2].isdigit()):
            raise self.unexpected()
        self.tokens.pop()
        if token in ("min", "max") and self.take("("):
            left = self.sum(depth + 1)
            self.expect(",")
            right = self.sum(depth + 1)
            self.expect(")")
            return (token, left, right)
        return rational(token) if token[0] in ".0123456789" else token


def is_name(text: str) -> bool:
    """Whether arithmetic can use this text as a name."""
    return bool(re.fullmatch(r"[^\W\d]\w*", text)) and text.lower() not in ("nan", "inf", "infinity")


def names_in(tree: Expression) -> Iterator[str]:
    if isinstance(tree, str):
        yield tree
    elif isinstance(tree, tuple):
        yield from names_in(tree[1])
        yield from names_in(tree[2])


def unparse(tree: Expression) -> str:
    """Text that parses to the same value.

    >>> unparse(parse("((a - b) - (c - 0.50)) * d^2"))
    '(a - b - (c - 0.5)) * d ** 2'
    """
    if isinstance(tree, str):
        return tree
    if isinstance(tree, Fraction):
        return written(tree)
    operator, left, right = tree
    if operator in ("min", "max"):
        return f"{operator}({unparse(left)}, {unparse(right)})"
    binding = _BINDING[operator]
    return f"{_operand(left, binding + (operator == '**'))} {operator} {_operand(right, binding + 1)}"


def _operand(tree: Expression, needed: int) -> str:
    text = unparse(tree)
    if isinstance(tree, str):
        return text
    bare = _BINDING[tree[0]] >= needed if isinstance(tree, tuple) else not ("/" in text or text[0] == "-")
    return text if bare else f"({text})"


def evaluate(tree: Expression, lookup: Callable[[str], N], algebra: Algebra[N]) -> N:
    """The value of a tree. An exponent is a whole number that is written out, without names."""
    if isinstance(tree, Fraction):
        return algebra.number(tree)
    if isinstance(tree, str):
        return lookup(tree)
    operator, left = tree[0], evaluate(tree[1], lookup, algebra)
    if operator == "**":
        return _power(left, tree[2], algebra)
    right = evaluate(tree[2], lookup, algebra)
    match operator:
        case "+":
            return _bounded(left + right)
        case "-":
            return _bounded(left - right)
        case "*":
            return _bounded(left * right)
        case "/":
            return _bounded(_divide(left, right))
        case "min":
            return algebra.min(left, right)
    return algebra.max(left, right)


def _divide(left: N, right: N) -> N:
    try:
        return left / right
    except ZeroDivisionError:
        raise InputError("division by zero") from None


def _power(base: N, exponent: Expression, algebra: Algebra[N]) -> N:
    if not isinstance(exponent, Fraction) or exponent.denominator != 1 or abs(exponent) > MAX_EXPONENT:
        raise InputError(f"an exponent must be a plain whole number of size at most {MAX_EXPONENT}")
    result = algebra.number(1)
    for digit in f"{abs(exponent.numerator):b}":
        result = _bounded(result * result * base if digit == "1" else result * result)
    return result if exponent >= 0 else _divide(algebra.number(1), result)


def _bounded(value: N) -> N:
    if isinstance(value, Fraction) and bits(value) > _MAX_BITS:
        raise InputError(f"the result has more than {MAX_DIGITS} digits")
    return value
