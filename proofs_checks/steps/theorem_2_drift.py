"""Theorem 2, drift: V = a_i exp(b S), with S = Σ Γ_k l_k n_k, has LV <= -cV + d. `E` stands for exp(b S)."""

from collections.abc import Iterator

import sympy
import z3

from proofs_checks.obligations import Identity, Lemma, Obligation
from proofs_checks.symbols import greatest


def obligations() -> Iterator[Obligation]:
    own, other, rate, exponent, total, speed = sympy.symbols("a a1 lambda b S dS")
    power = sympy.exp(exponent * total)
    yield Identity(
        "the generator of V, for each rate",
        sympy.diff(own * power, total) * speed + rate * (other * power - own * power),
        (own * exponent * speed + rate * (other - own)) * power,
    )
    a, b, c, d, rise, bound, switching, e, top = z3.Reals("a b c d dS bound switching E top")
    left = (a * b * rise + switching + c * a) * e
    growth = a * b * bound + switching
    shared = {"a > 0": a > 0, "b > 0": b > 0, "dS/dt <= R - F": rise <= bound}
    yield Lemma(
        "LV + cV <= 0 while the first cell is saturated",
        [e > 0, c > 0],
        {**shared, "bilinear inequality": growth <= -1, "c <= 1 / a": c * a <= 1},
        left <= 0,
    )
    yield Lemma(
        "LV + cV <= d on the rest of the box",
        [e > 0, c > 0],
        {**shared, "bounded box": e <= top, "d": d >= greatest(growth + c * a, -growth - c * a) * top},
        left <= d,
    )
    theta, weight, x = z3.Reals("theta Gamma x")
    yield Lemma(
        "theta times a cell's vehicles is at most its part of bS",
        [x >= 0],
        {"theta <= b Gamma, which theta = 1 need not meet": theta <= b * weight},
        theta * x <= b * weight * x,
    )
