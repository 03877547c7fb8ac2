"""Potentials: with x = l_1 n_1 and g = W - x centred, V = (1 + θ g) exp(θ x) is a Lyapunov function.

|g| <= swing, and |dx/dt| <= speed = max(r_1, F_1^max). Then LV <= -θ decay exp(θ x), with
decay = margin - θ swing speed, except for at most θ extra exp(θ x) below saturation.
"""

from collections.abc import Iterator

import sympy
import z3

from proofs_checks.obligations import Identity, Lemma, Obligation
from proofs_checks.symbols import CELL, between, greatest


def obligations() -> Iterator[Obligation]:
    b, x, height, dx, lg, drift_w = sympy.symbols("theta x g dx Lg drift")
    lyapunov = (1 + b * height) * sympy.exp(b * x)
    yield Identity(
        "the generator of V",
        sympy.diff(lyapunov, x) * dx + sympy.diff(lyapunov, height) * lg,
        b * sympy.exp(b * x) * (drift_w + b * height * dx),
        {"the drift of W = x + g": (drift_w, dx + lg)},
    )
    cell = CELL
    theta, g, swing, rise, speed, n, onward = z3.Reals("theta g swing dx speed n o")
    yield Lemma(
        "the first cell gains or loses at most max(r, F^max)",
        [cell.valid, n >= 0, onward >= 0],
        {"speed >= r": speed >= cell.r, "speed >= F^max": speed >= cell.Fmax},
        between(-speed, cell.gain(0, n, onward), speed),
    )
    yield Lemma(
        "V is positive, and the second-order term is small",
        [theta > 0],
        {
            "swing": between(-swing, g, swing),
            "speed": between(-speed, rise, speed),
            "theta swing < 1": theta * swing < 1,
        },
        z3.And(1 + theta * g > 0, theta * g * rise <= theta * swing * speed),
    )
    u, saturated, slope, lowest = z3.Reals("u saturated slope lowest")
    yield Lemma(
        "below saturation the drift is higher by at most extra",
        [cell.valid, u >= 0, saturated <= cell.Fmax],
        {"less discharge": u <= saturated, "least slope of cell 2": lowest <= slope},
        (u - saturated) * (cell.beta * slope - 1) <= cell.Fmax * greatest(0, 1 - cell.beta * lowest),
    )
