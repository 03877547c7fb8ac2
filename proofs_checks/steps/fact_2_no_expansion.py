"""Fact 2: Σ μ_k l_k |N_k - N'_k| never grows.

Its derivative is a sum over boundaries of μ_(k+1) (s_(k+1) - s_k) (f_k - f'_k), where s_k is the sign of
N_k - N'_k, and any value in [-1, 1] where they agree. After the last cell, s is 0.
"""

from collections.abc import Iterator
from typing import Any

import z3

from exactctm.theory.flows import scales
from proofs_checks.cells import CELL, DOWN
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, least, variables, vector
from proofs_checks.roads import any_road, valid


def obligations() -> Iterator[Obligation]:
    n, m, n_next, m_next, s, s_next = variables("n m n1 m1 s s1")

    def is_sign(sign: Any, gap: Any) -> Any:
        return z3.If(gap > 0, sign == 1, z3.If(gap < 0, sign == -1, between(-1, sign, 1)))

    change = least(CELL.send(n), DOWN.room(n_next)) - least(CELL.send(m), DOWN.room(m_next))
    domain = [CELL.valid, DOWN.valid, between(-1, s, 1), between(-1, s_next, 1)]
    own = {"sign in this cell": is_sign(s, n - m)}
    yield Lemma(
        "no boundary between cells adds to the distance",
        domain,
        {**own, "sign in the next": is_sign(s_next, n_next - m_next)},
        (s_next - s) * change <= 0,
    )
    yield Lemma("nor does the exit", domain, own, s * (CELL.send(n) - CELL.send(m)) >= 0)

    road, signs = any_road(3), [*vector("s", 3), 0]
    one, other = vector("n", 3), vector("m", 3)
    mu = scales(road)
    faster = [a - b for a, b in zip(road.net_inflow(0, one), road.net_inflow(0, other))]
    more_flow = [a - b for a, b in zip(road.flows(0, one), road.flows(0, other))]
    by_cell = sum(mu[k] * signs[k] * faster[k] for k in range(3))
    by_boundary = sum(
        mu[k] / road.mainline_ratio[k] * (signs[k + 1] - signs[k]) * more_flow[k] for k in range(3)
    )
    yield Lemma("the derivative is the sum of those terms", [valid(road)], {}, by_cell == by_boundary)
