"""Proposition 1, attraction: a cell can rest above its upper face only at a tie.

These are the one-cell steps of the exact condition in docs/theory.md.
"""

from collections.abc import Iterator

import z3

from proofs_checks.cells import CELL
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, least, variables


def obligations() -> Iterator[Obligation]:
    cell = CELL
    n, offered, onward, push, drain = variables("n s o push drain")
    domain = [cell.valid, cell.apex, between(0, drain, least(cell.Fmin, cell.Q, onward)), offered >= 0]
    entering = least(offered, cell.room(n)) + cell.r
    above = z3.If(push <= drain, cell.v * n > push, cell.w * (cell.J - n) < drain)
    rests = cell.gain(offered, n, onward) == 0
    yield Lemma(
        "resting above the face needs a tie",
        [*domain, offered + cell.r <= push],
        {"no overflow": cell.r <= drain, "above": above, "at rest": rests},
        z3.And(
            least(cell.F, onward) == drain,
            z3.Or(cell.r == drain, z3.And(push == drain, offered + cell.r == push, drain < cell.Q)),
        ),
    )
    on_face = cell.w * (cell.J - n) == drain
    yield Lemma(
        "on the congested face, it rests if held or at the apex",
        [*domain, cell.r <= drain],
        {"on the face": on_face, "supplied": offered + cell.r >= drain},
        rests == z3.Or(least(cell.F, onward) == drain, drain == cell.Q),
    )
    yield Lemma(
        "a held cell whose ramp ties rests above the face",
        domain,
        {"held": least(cell.F, onward) == drain, "tie": cell.r == drain, "dense": n >= cell.J},
        rests,
    )
    yield Lemma(
        "discharge passes the apex only while the cell empties",
        domain,
        {"ramp under the apex": cell.r <= cell.Q},
        z3.Or(cell.discharge(n, onward) <= cell.Q, z3.And(cell.v * n > cell.Q, entering <= cell.Q)),
    )
