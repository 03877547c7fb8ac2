"""The one-cell form that the other steps use, and conservation of vehicles.

With μ_(k+1) = μ_k / β_k, the sum of μ_h l_h dn_h/dt over h <= k is Σ μ_h r_h - μ_k f_k / β_k, and
Σ μ_h r_h is μ_k times the nominal flow q_k. Both follow by induction on k.
"""

from collections.abc import Iterator

import sympy
import z3

from proofs_checks.obligations import Identity, Lemma, Obligation
from proofs_checks.symbols import CELL, DOWN, UP, road_of


def obligations() -> Iterator[Obligation]:
    up, cell, down = UP, CELL, DOWN
    before, n, after = z3.Reals("before n after")
    first, middle, last = road_of(up, cell, down).net_inflow(0, [before, n, after])
    valid = [up.valid, cell.valid, down.valid]
    for place, gain, form in (
        ("the first", first, up.gain(0, before, cell.room(n) / up.beta)),
        ("a middle", middle, cell.gain(up.send(before), n, down.room(after) / cell.beta)),
        ("the last", last, down.gain(cell.send(n), after, down.Fmax)),
    ):
        yield Lemma(f"{place} cell's gain has the one-cell form", valid, {}, gain == form)

    mu, mu_next, beta, beta_next, q, q_next, r, f, f_next = sympy.symbols("mu mu1 beta beta1 q q1 r f f1")
    yield Identity(
        "weighted gains add up to demand less discharge",
        mu * (q - f / beta) + mu_next * (f + r - f_next / beta_next),
        mu_next * (q_next - f_next / beta_next),
        {"mu grows by 1 / beta": (mu_next, mu / beta), "nominal flow": (q_next, beta * q + r)},
    )
