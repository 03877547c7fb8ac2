"""Potentials: the drift is a chain of two-cell terms, and saturation and emptiness cover the first cell."""

from collections.abc import Iterator

import sympy
import z3

from proofs_checks.obligations import Identity, Lemma, Obligation
from proofs_checks.symbols import CELL, between, greatest, least


def obligations() -> Iterator[Obligation]:
    total, slope, slope_next, beta, beta_next, r, f, f_next = sympy.symbols("S h h1 beta beta1 r f f1")
    u = sympy.Symbol("u")
    yield Identity(
        "a discharge u adds u (beta h'_(k+1) - h'_k)",
        (total - slope * f / beta) + slope_next * (f + r - f_next / beta_next),
        (total + slope_next * r + u * (beta * slope_next - slope)) - slope_next * f_next / beta_next,
        {"u = f / beta": (f, beta * u)},
    )
    cell = CELL
    n, saturated, onward, weight = z3.Reals("n saturated o weight")
    term, full = weight * cell.discharge(n, onward), weight * cell.discharge(saturated, onward)
    yield Lemma(
        "the first cell's term lies between empty and saturated",
        [cell.valid, onward >= 0],
        {"n >= 0": n >= 0, "saturated": cell.v * saturated >= cell.Fmax},
        between(least(0, full), term, greatest(0, full)),
    )
