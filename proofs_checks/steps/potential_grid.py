"""Potentials: on closed grids, the drift is an average of its values at the corners of its segments.

Draw one uniform U. Round odd cells up and even cells down when U is below their position in the segment,
counted from the other end. Every term that is affine in one density keeps its mean. So does each flow,
min(send, take), provided that no end of one range lies strictly inside the other, which closure ensures.
`take` is the next cell's room, cut at β F.
"""

from collections.abc import Callable, Iterator
from typing import Any

import z3

from exactctm.checker.grid import Partners, kinks
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, least, variables
from proofs_checks.roads import any_road, checkers, valid


def obligations() -> Iterator[Obligation]:
    road = any_road(3)
    c = checkers(road)
    low, high, t, n = variables("low high t n")
    domain = [valid(road), between(0, low, high), between(0, t, 1), n >= 0]

    def inside(a: Any, value: Any, b: Any) -> Any:
        return z3.And(a < value, value < b)

    def send(k: int, density: Any) -> Any:
        return road.send(0, k, density)

    def take(k: int, density: Any) -> Any:
        return least(road.mainline_ratio[k - 1] * road.capacity[0][k - 1], road.room(k, density))

    def affine(flow: Callable[[int, Any], Any]) -> Any:
        return flow(1, low + t * (high - low)) == flow(1, low) + t * (flow(1, high) - flow(1, low))

    bends = kinks(c, 1, [c.capacity[0][1]], [c.capacity[0][0]])
    yield Lemma(
        "send and take are affine between the checker's kinks",
        domain,
        {f"kink {number}": z3.Not(inside(low, kink, high)) for number, kink in enumerate(bends, 1)},
        [affine(send), affine(take)],
    )

    partners, critical = Partners.of(c, 1), road.critical_density(1)
    after, before = partners.downstream(n), partners.upstream(n)
    yield Lemma(
        "no grid point sends strictly inside a segment's takes",
        domain,
        {"closed": z3.Implies(n <= critical, z3.Not(inside(low, after, high)))},
        z3.Not(inside(take(2, high), send(1, n), take(2, low))),
    )
    yield Lemma(
        "no grid point takes strictly inside a segment's sends",
        domain,
        {"closed": z3.Implies(before <= critical, z3.Not(inside(low, before, high)))},
        z3.Not(inside(send(1, low), take(2, n), send(1, high))),
    )

    s0, s1, t0, t1, x, y = variables("s0 s1 t0 t1 x y")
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
