"""Potentials: on closed grids, the drift is an average of its values at the corners of its segments.

Draw one uniform U. Round odd cells up and even cells down when U is below their position in the segment,
counted from the other end. Every term that is affine in one density keeps its mean. So does each flow,
min(send, take), provided that no end of one range lies strictly inside the other, which closure ensures.
`take` is the next cell's room, cut at β F.
"""

from collections.abc import Callable, Iterator
from typing import Any

import z3

from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.symbols import CELL, DOWN, between, least


def obligations() -> Iterator[Obligation]:
    cell, down = CELL, DOWN
    low, high, t, n, image, most = z3.Reals("low high t n image most")
    domain = [cell.valid, down.valid, between(0, low, high), between(0, t, 1), most >= 0]

    def affine(flow: Callable[[Any], Any]) -> Any:
        return flow(low + t * (high - low)) == flow(low) + t * (flow(high) - flow(low))

    def inside(a: Any, value: Any, b: Any) -> Any:
        return z3.And(a < value, value < b)

    def space(density: Any) -> Any:
        return down.w * (down.J - density) - down.r

    yield Lemma(
        "send is affine between its kinks",
        domain,
        {"kink at F / v": z3.Not(inside(cell.v * low, cell.F, cell.v * high))},
        affine(cell.send),
    )
    yield Lemma(
        "take is affine between its kinks",
        domain,
        {
            "kink where room ends": z3.Not(inside(space(high), 0, space(low))),
            "kink where room is beta F": z3.Not(inside(space(high), most, space(low))),
        },
        affine(lambda density: least(most, down.room(density))),
    )

    def take(density: Any) -> Any:
        return least(cell.beta * cell.F, down.room(density))

    valid = [cell.valid, down.valid, between(0, low, high), n >= 0]
    closed = {"closed": z3.Implies(cell.v * n <= cell.Fmax, z3.Not(inside(low, image, high)))}
    yield Lemma(
        "no grid point sends strictly inside a segment's takes",
        [*valid, space(image) == cell.beta * cell.v * n],
        closed,
        z3.Not(inside(take(high), cell.send(n), take(low))),
    )
    yield Lemma(
        "no grid point takes strictly inside a segment's sends",
        [*valid, cell.beta * cell.v * image == down.room(n)],
        {"closed": z3.Implies(cell.v * image <= cell.Fmax, z3.Not(inside(low, image, high)))},
        z3.Not(inside(cell.send(low), take(n), cell.send(high))),
    )

    s0, s1, t0, t1, x, y = z3.Reals("s0 s1 t0 t1 x y")
    both = least(x, y)
    corners = [(both, s1, t1), (x - both, s1, t0), (y - both, s0, t1), (1 - x - y + both, s0, t0)]
    yield Lemma(
        "rounding both cells together keeps the mean flow",
        [s0 <= s1, t0 <= t1, between(0, x, 1), between(0, y, 1)],
        {
            "closed downstream": z3.Not(z3.Or(inside(t0, s0, t1), inside(t0, s1, t1))),
            "closed upstream": z3.Not(z3.Or(inside(s0, t0, s1), inside(s0, t1, s1))),
        },
        least(s0 + x * (s1 - s0), t0 + y * (t1 - t0)) == sum(p * least(s, r) for p, s, r in corners),
    )
