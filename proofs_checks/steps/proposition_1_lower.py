"""Proposition 1, lower faces: at or below lower_k, a cell gains at least v_k (lower_k - n_k).

So no trajectory leaves through a lower face, and each is approached. `flow` is v_k lower_k, and `short`
is how far the cell upstream still sends less than it would at its own lower face.
"""

from collections.abc import Iterator

import z3

from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.symbols import CELL, UP, least


def obligations() -> Iterator[Obligation]:
    up, cell = UP, CELL
    n, before, flow, flow_before, offered, onward, short = z3.Reals("n before flow flow0 s o short")
    yield Lemma(
        "the first cell fills towards its lower face",
        [cell.valid],
        {"lower_1 <= r / v": flow <= cell.r},
        cell.gain(0, n, onward) >= flow - cell.v * n,
    )
    yield Lemma(
        "a cell above its lower face sends at least its share",
        [up.valid],
        {"above the face": up.v * before >= flow_before},
        up.send(before) >= up.beta * least(flow_before, up.Fmin),
    )
    yield Lemma(
        "a later cell fills towards its lower face",
        [cell.valid, cell.apex, short >= 0, n >= 0, offered >= 0],
        {
            "supplied": flow <= offered + short + cell.r,
            "under the apex": flow <= cell.Q,
            "below": cell.v * n <= flow,
        },
        cell.gain(offered, n, onward) >= flow - cell.v * n - short,
    )
