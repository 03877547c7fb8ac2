"""Proposition 2: a smaller invariant box gives sharper theorems.

Adjusted capacity falls as the lower corner rises. The least discharge 𝓕 is a minimum over the box, so it
rises as the box shrinks, and the same witness still serves.
"""

from collections.abc import Iterator

import z3

from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.symbols import CELL, DOWN, least


def obligations() -> Iterator[Obligation]:
    lower, looser = z3.Reals("lower looser")
    yield Lemma(
        "a lower corner gives more adjusted capacity",
        [CELL.valid, DOWN.valid],
        {"larger box": looser <= lower},
        least(CELL.F, DOWN.room(lower) / CELL.beta) <= least(CELL.F, DOWN.room(looser) / CELL.beta),
    )
    a, b, inflow, discharge, less, switching = z3.Reals("a b R F F1 switching")
    yield Lemma(
        "a witness for a larger box serves a smaller",
        [],
        {
            "a > 0": a > 0,
            "b > 0": b > 0,
            "larger box": less <= discharge,
            "witness": a * b * (inflow - less) + switching <= -1,
        },
        a * b * (inflow - discharge) + switching <= -1,
    )
