"""One verdict for every value of some parameters: a covering by parts, each proved at its worst model."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from .claims import MAX_PROOFS, prove
from .corridor import KEYS, Corridor, valid
from .reading import MAX_DIGITS, Rejected, down, fields, items, number, numbers, position, require, up

MAX_DEPTH = 200
MAX_STEPS = 1_000_000
Interval = tuple[Fraction, Fraction]
_OPERATORS = ("+", "-", "*", "/", "min", "max")


def range_claim(c: Corridor, claim: Any, proof: Any) -> str:
    _, verdict, ranges, steps, entries = fields(claim, "claim", "kind verdict ranges steps entries")
    names, whole = read_ranges(ranges)
    spans = " and ".join(f"{name!r} in {up(low)}..{down(high)}" for name, (low, high) in zip(names, whole))
    if verdict == "mixed":
        for side, point in zip(("stable", "unstable"), fields(proof, "proof", "stable unstable")):
            at, inner = fields(point, "a point", "at proof")
            at = numbers(at, "a point's values", len(whole))
            require(
                all(a <= x <= b for x, (a, b) in zip(at, whole)), "point-inside", "a point is out of range"
            )
            prove(worst_model(c, steps, entries, [(x, x) for x in at], True), side, inner)
        return f"The model is stable for some {spans}, and unstable for others."
    method, cover = fields(proof, "proof", "method cover")
    require(method == "cover", "method-cover", "a claim about ranges needs a proof by covering")
    parts = [(cover, whole, 0)]
    while parts:
        node, part, depth = parts.pop()
        require(depth <= MAX_DEPTH, "cover-depth", f"the covering is over {MAX_DEPTH} splits deep")
        if isinstance(node, dict) and "split" in node:
            axis, at, below, above = fields(node, "a split", "split at below above")
            j, at = position(axis, "split", len(part)), number(at, "a split's point")
            require(part[j][0] <= at <= part[j][1], "split-inside", "a split lies outside its part")
            for child, half in ((below, (part[j][0], at)), (above, (at, part[j][1]))):
                parts.append((child, [*part[:j], half, *part[j + 1 :]], depth + 1))
        else:
            prove(worst_model(c, steps, entries, part, verdict == "stable"), verdict, node)
    return f"The model is {verdict} for every {spans}, with the entries that the claim defines from them."


def read_ranges(ranges: Any) -> tuple[list[str], list[Interval]]:
    names, whole = [], []
    for entry in items(ranges, "claim.ranges", 1, MAX_PROOFS):
        name, *ends = fields(entry, "a range", "name from to")
        low, high = numbers(ends, "a range's ends", 2)
        require(isinstance(name, str) and low <= high, "range-order", "a range needs a name, and from <= to")
        names.append(name)
        whole.append((low, high))
    return names, whole


def enclosures(steps: Any, part: list[Interval]) -> list[Interval]:
    """Value 1 onwards are the ranges. Each step adds one: a number, or an operation on two earlier values."""
    values = list(part)
    for step in items(steps, "claim.steps", 0, MAX_STEPS):
        if not isinstance(step, list):
            values.append((number(step, "a step"),) * 2)
            continue
        operator, *operands = items(step, "a step", 3)
        require(operator in _OPERATORS, "operator", f"an operator is one of {' '.join(_OPERATORS)}")
        (a, b), (x, y) = (values[position(j, "an operand", len(values))] for j in operands)
        if operator == "/":
            require(x > 0 or y < 0, "divisor", "a divisor may be zero")
            x, y = 1 / y, 1 / x
        ends = {
            "+": [a + x, b + y],
            "-": [a - y, b - x],
            "min": [min(a, x), min(b, y)],
            "max": [max(a, x), max(b, y)],
        }.get(operator) or [a * x, a * y, b * x, b * y]
        size = max(max(abs(end.numerator), end.denominator).bit_length() for end in ends)
        require(size <= MAX_DIGITS, "step-size", f"a step's value has over {MAX_DIGITS} bits")
        values.append((min(ends), max(ends)))
    return values


def worst_model(c: Corridor, steps: Any, entries: Any, part: list[Interval], stable: bool) -> Corridor:
    """A model whose verdict carries over to the whole part, by the order properties."""
    values = enclosures(steps, part)
    low, high = (
        [[list(row)] for row in (c.length, c.v, c.w, c.jam, c.r, c.beta)]
        + [[list(row) for row in matrix] for matrix in (c.capacity, c.rates)]
        for _ in range(2)
    )
    for entry in items(entries, "claim.entries", 0, MAX_STEPS):
        key, row, column, value = items(entry, "an entry", 4)
        if key not in KEYS.split():
            raise Rejected("entry-field", "an entry must name a key of the model")
        field = KEYS.split().index(key)
        i = position(row, "an entry's row", len(low[field]))
        k = position(column, "an entry's column", len(low[field][i]))
        low[field][i][k], high[field][i][k] = values[position(value, "an entry's value", len(values))]
    least, most = (
        valid(Corridor(x[0][0], x[1][0], x[2][0], x[3][0], x[4][0], x[5][0], x[6], low[7], high[7]))
        for x in (low, high)
    )
    road, demand = (least, most) if stable else (most, least)
    # A shorter cell stores less but empties faster, so the speed takes the other end of the length.
    v = [speed * own / other for speed, own, other in zip(road.v, road.length, demand.length)]
    return replace(road, v=v, r=demand.r, beta=demand.beta)
