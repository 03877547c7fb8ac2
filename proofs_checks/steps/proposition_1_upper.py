"""Proposition 1, upper faces, with the overflow case.

`drain` is at most F^min, Q and the next cell's room / β, and `push` at least what is offered plus r.
At or above the face, the cell loses at least the stated amount, less the room that the next cell is
`short` of while it is above its own face. Zero gives invariance, and a positive amount attraction.
"""

from collections.abc import Iterator

import z3

from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.symbols import CELL, least


def obligations() -> Iterator[Obligation]:
    cell = CELL
    n, offered, onward, push, drain, short = z3.Reals("n s o push drain short")
    domain = [cell.valid, cell.apex, offered >= 0, onward >= 0, drain >= 0, short >= 0, n >= 0]
    drains = {"drain <= capacity": drain <= cell.Fmin, "drain <= room": drain <= onward + short}
    gain = cell.gain(offered, n, onward)
    yield Lemma(
        "a free-flowing cell empties towards push / v",
        domain,
        {**drains, "push": offered + cell.r <= push},
        gain <= short - least(drain - push, cell.v * n - push),
    )
    excess = drain - cell.w * (cell.J - n)
    congested = {**drains, "drain <= apex": drain <= cell.Q, "at or above the face": excess >= 0}
    yield Lemma(
        "a congested cell empties towards J - drain / w",
        domain,
        congested,
        gain <= short - least(drain - cell.r, excess),
    )
    yield Lemma(
        "that face holds only if the ramp cannot overflow",
        [*domain, short == 0],
        {**congested, "r <= drain, which the paper omits": cell.r <= drain},
        gain <= 0,
    )
    flow = z3.Real("flow")
    yield Lemma(
        "the congested face is not below the lower face",
        [cell.valid, cell.apex],
        {"drain <= apex": drain <= cell.Q, "lower flow <= apex": flow <= cell.Q},
        flow / cell.v <= cell.J - drain / cell.w,
    )
