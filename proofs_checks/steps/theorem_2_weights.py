"""Theorem 2, weights: Σ Γ_k l_k dn_k/dt <= 𝓡 - γᵀf, by induction on the cells; weights are positive."""

from collections.abc import Iterator

import sympy
import z3

from proofs_checks.obligations import Identity, Lemma, Obligation


def obligations() -> Iterator[Obligation]:
    total, weight, weight_next, gamma, beta, beta_next, r, f, f_next = sympy.symbols(
        "S G G1 g beta beta1 r f f1"
    )
    yield Identity(
        "each inner flow is left with the weight -gamma",
        (total - weight * f / beta) + weight_next * (f + r - f_next / beta_next),
        (total + weight_next * r - gamma * f) - weight_next * f_next / beta_next,
        {"Gamma's recursion": (weight, beta * (weight_next + gamma))},
    )
    g, later, ratio, flow, mean, nominal = z3.Reals("g later beta f mean q")
    yield Lemma(
        "Gamma_K = gamma_K understates the last discharge",
        [ratio > 0],
        {"beta <= 1": ratio <= 1, "gamma > 0": g > 0, "flow >= 0": flow >= 0},
        g * flow / ratio >= g * flow,
    )
    yield Lemma(
        "the weights are positive",
        [ratio > 0, later >= 0, nominal >= 0, g * (mean - nominal) == mean],
        {"nominal flow below mean capacity": nominal < mean},
        z3.And(g > 0, ratio * (later + g) > 0),
    )
