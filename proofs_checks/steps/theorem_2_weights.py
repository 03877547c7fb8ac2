"""Theorem 2, weights: Σ Γ_k l_k dn_k/dt <= 𝓡 - γᵀf for any positive γ, and the paper's γ is positive."""

from collections.abc import Iterator

import z3

from exactctm.theory.flows import nominal_flows
from exactctm.theory.quantities import Quantities
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import vector
from proofs_checks.roads import all_positive, any_road, dot, valid


def obligations() -> Iterator[Obligation]:
    road, n, gamma = any_road(3), vector("n", 3), vector("gamma", 3)
    q = Quantities(road)
    q.gamma = tuple(gamma)
    flows, last_ratio = road.flows(0, n), road.mainline_ratio[-1]
    # Γ_K = γ_K counts the last cell's mainline flow only, so its off-ramp is left over.
    off_ramp = gamma[-1] * flows[-1] * (1 - last_ratio) / last_ratio
    yield Lemma(
        "Gamma leaves each flow with the weight -gamma",
        [valid(road)],
        {},
        dot(q.Gamma, road.net_inflow(0, n)) == q.weighted_inflow - dot(gamma, flows) - off_ramp,
    )
    yield Lemma("Gamma is positive", [valid(road)], {"gamma > 0": all_positive(gamma)}, all_positive(q.Gamma))

    road, share = any_road(2, modes=2), vector("p", 2)
    q = Quantities(road)
    q.stationary = tuple(share)
    pairs = list(zip(nominal_flows(road), (dot(share, column) for column in zip(*road.capacity))))
    yield Lemma(
        "gamma is 1 / (1 - demand / mean capacity), so at least 1",
        [valid(road)],
        {"demand below mean capacity": z3.And(*(flow < mean for flow, mean in pairs))},
        [
            z3.And(weight * (1 - flow / mean) == 1, weight >= 1)
            for weight, (flow, mean) in zip(q.gamma, pairs)
        ],
    )
