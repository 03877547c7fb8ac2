"""Theorem 2, corners: γᵀf is least at a corner of the box, with the first cell as empty as allowed.

A density enters two flows. Both are concave in it on either side of the point where room ends, so it can
be moved to an end of that stretch, one cell after another. Proposition 1's box lies before that point.
"""

from collections.abc import Callable, Iterator
from typing import Any

import z3

from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.symbols import CELL, between, least


def obligations() -> Iterator[Obligation]:
    cell = CELL
    low, high, t, offered, onward = z3.Reals("low high t s o")
    domain = [cell.valid, between(0, low, high), offered >= 0, onward >= 0]
    inside = {"between the ends": between(0, t, 1)}

    def concave(flow: Callable[[Any], Any]) -> Any:
        return flow(low + t * (high - low)) >= flow(low) + t * (flow(high) - flow(low))

    one_side = z3.Or(cell.w * (cell.J - high) >= cell.r, cell.w * (cell.J - low) <= cell.r)
    yield Lemma("the flow out is concave", domain, inside, concave(lambda n: cell.discharge(n, onward)))
    yield Lemma(
        "the flow in is concave on each side of room's end",
        domain,
        {**inside, "on one side": one_side},
        concave(lambda n: least(offered, cell.room(n))),
    )
    f, f0, f1, g, g0, g1, x, y = z3.Reals("f f0 f1 g g0 g1 x y")
    yield Lemma(
        "a positive sum of concave flows is least at an end",
        [between(0, t, 1), f >= f0 + t * (f1 - f0), g >= g0 + t * (g1 - g0)],
        {"first weight": x >= 0, "second weight": y >= 0},
        x * f + y * g >= least(x * f0 + y * g0, x * f1 + y * g1),
    )
    push, drain = z3.Reals("push drain")
    yield Lemma(
        "a bounded upper face is not past room's end",
        [cell.valid, cell.apex, push >= cell.r],
        {"drain <= apex": drain <= cell.Q, "no overflow": cell.r <= drain},
        z3.And(
            z3.Implies(cell.v * high == push, z3.Or(push > drain, cell.w * (cell.J - high) >= cell.r)),
            z3.Implies(cell.w * (cell.J - high) == drain, cell.w * (cell.J - high) >= cell.r),
        ),
    )
    yield Lemma(
        "past its critical density the first cell sends no more",
        domain,
        {"saturated": cell.v * low >= cell.Fmax},
        cell.send(low) == cell.send(high),
    )
