"""Potentials over phases: on a function of the mode alone, the phase chain has the mode chain's generator.

So the modes, and with them the densities, have the same law. The step adds one phase of another mode;
phases of the same mode add nothing, as the function does not change between them.
"""

from collections.abc import Iterator

import sympy

from proofs_checks.obligations import Identity, Obligation


def obligations() -> Iterator[Obligation]:
    so_far, rate, total, own, other, at_phase = sympy.symbols("so_far nu lambda g_i g_j g_phase")
    yield Identity(
        "rates into a mode's phases act as their sum",
        so_far * (other - own) + rate * (at_phase - own),
        total * (other - own),
        {"a function of the mode": (at_phase, other), "rates add up": (total, so_far + rate)},
    )
