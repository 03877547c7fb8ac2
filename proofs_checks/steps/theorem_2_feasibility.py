"""Theorem 2 decided: its inequalities are feasible exactly when Σ p_i d_i < 0.

If so, solve Λg = mean - d and take a = 1 + b g with a small b, then scale a. Conversely, weigh row i by
p_i / a_i: each a_j / a_i - 1 is at least log a_j - log a_i, and those terms cancel by stationarity.
"""

from collections.abc import Iterator

import sympy
import z3

from proofs_checks.obligations import Identity, Lemma, Obligation
from proofs_checks.symbols import between


def obligations() -> Iterator[Obligation]:
    b, g, d, mean, lambda_g, rate, g_other = sympy.symbols("b g d mean Lg lambda g1")
    yield Identity(
        "switching acts on a = 1 + b g as b times on g",
        rate * ((1 + b * g_other) - (1 + b * g)),
        b * rate * (g_other - g),
    )
    yield Identity(
        "each row is b (mean + b g d)",
        (1 + b * g) * b * d + b * lambda_g,
        b * (mean + b * g * d),
        {"Poisson's equation": (lambda_g, mean - d)},
    )
    small, offset, drift, average, size = z3.Reals("b g d mean size")
    yield Lemma(
        "for small b each row is negative and a is positive",
        [between(-size, offset, size), between(-size, offset * drift, size)],
        {"b > 0": small > 0, "b size < -mean": small * size < -average, "b size < 1": small * size < 1},
        z3.And(small * (average + small * offset * drift) < 0, 1 + small * offset > 0),
    )
    a, switching, logs = z3.Reals("a switching logs")
    yield Lemma(
        "a feasible row has b d + (Λ log a) < 0",
        [],
        {"a > 0": a > 0, "row": a * small * drift + switching <= -1, "log x <= x - 1": a * logs <= switching},
        small * drift + logs < 0,
    )
