"""Theorem 1: in the box, cells 1 to k gain weighted vehicles at μ_k (q_k - adjusted capacity) or faster.

With the conservation step and the ergodic theorem, a positive mean makes the vehicles grow linearly.
Switching terms average to zero, so offsets c_i can stand in for the stationary distribution.
"""

from collections.abc import Iterator

import sympy
import z3

from proofs_checks.obligations import Identity, Lemma, Obligation
from proofs_checks.symbols import CELL, DOWN, least


def obligations() -> Iterator[Obligation]:
    n, n_next, lower = z3.Reals("n n1 lower")
    yield Lemma(
        "discharge is at most the adjusted capacity",
        [CELL.valid, DOWN.valid],
        {"next cell in the box": n_next >= lower},
        CELL.discharge(n, DOWN.room(n_next) / CELL.beta) <= least(CELL.F, DOWN.room(lower) / CELL.beta),
    )
    weighted, vehicles, x, mu, mu_next, beta = z3.Reals("weighted vehicles x mu mu1 beta")
    yield Lemma(
        "weighted vehicles are at most mu_k times the vehicles",
        [vehicles >= 0, x >= 0, mu > 0, beta > 0, mu_next * beta == mu],
        {"so far": weighted <= mu * vehicles, "beta <= 1": beta <= 1},
        weighted + mu_next * x <= mu_next * (vehicles + x),
    )
    p, p_other, rate, back, c, c_other, net = sympy.symbols("p p1 lambda lambda1 c c1 net")
    yield Identity(
        "switching averages to each offset times its net inflow",
        p * rate * (c_other - c) + p_other * back * (c - c_other),
        c_other * net + c * -net,
        {"net flow of probability between two modes": (net, p * rate - p_other * back)},
    )
