"""Theorem 2, drift: X = Σ Γ_k l_k n_k grows at the rate d_i or less, at every state of the box.

By `theorem_2_weights`, that rate is at most 𝓡 - γᵀf, and it falls as the first cell fills. The generator of
a_i exp(bX) is (a_i b dX/dt + Σ_j λ_ij (a_j - a_i)) exp(bX), which the theorem's inequalities make negative.
On two cells this needs no argument about corners. The box is any that ends before room does.
"""

from collections.abc import Iterator
from typing import Any

from exactctm.theory.quantities import Quantities
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, by_cases, real, variables, vector
from proofs_checks.roads import all_positive, any_road, dot, not_negative, valid


def obligations() -> Iterator[Obligation]:
    road, n, (top,) = any_road(2), vector("n", 2), variables("upper")
    q = Quantities(road)
    q.lower, q.upper = tuple(vector("lower", 2)), (None, top)
    q.gamma = (real(1), *variables("gamma_2"))  # only their ratio matters
    before_room_ends = road.wave_speed[1] * (road.jam_density[1] - top) >= road.inflow[1]
    domain = [valid(road), not_negative(q.lower), all_positive(q.gamma), before_room_ends]
    in_box = between(q.lower[1], n[1], top)

    def at_most(bound: Any, first: Any) -> list[Any]:
        rise = q.weighted_inflow - dot(q.gamma, road.flows(0, [first, n[1]]))
        regimes = [road.send(0, 0, first) <= road.room(1, n[1]), n[1] <= road.critical_density(1)]
        return by_cases(rise <= bound, *regimes)

    yield Lemma(
        "dX/dt <= d while the first cell is saturated",
        domain,
        {"in the box": in_box},
        at_most(q.drift[0], road.critical_density(0)),
    )
    yield Lemma(
        "dX/dt <= R - F-hat while it is at its emptiest",
        domain,
        {"in the box": in_box},
        at_most(q.weighted_inflow - q.discharge_hat[0], q.lower[0]),
    )
