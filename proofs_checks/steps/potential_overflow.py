"""Potentials: an overflowing ramp's queue has the same negative drift.

Put that cell, and every cell upstream of it, at the top of its grid. By induction upstream no flow passes
between them, and each adds a term that is not negative. So the drift of the rest of W is negative too.
"""

from collections.abc import Iterator

import z3

from proofs_checks.cells import CELL
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import least, variables


def obligations() -> Iterator[Obligation]:
    cell = CELL
    n, farther, offered, onward, slope = variables("n farther s o slope")
    domain = [cell.valid, offered >= 0, onward >= 0, n >= 0]
    yield Lemma(
        "no flow changes along the endless segment",
        [*domain, farther >= n],
        {"past room's end": cell.w * (cell.J - n) <= cell.r, "past F^max / v": cell.v * n >= cell.Fmax},
        z3.And(cell.room(n) == 0, cell.room(farther) == 0, cell.send(farther) == cell.send(n)),
    )
    gain, blocked = cell.gain(offered, n, onward), {"blocked downstream": onward == 0}
    taken = least(offered, cell.room(n))
    yield Lemma(
        "a blocked bounded cell takes nothing and adds nothing",
        domain,
        {**blocked, "invariant upper face": gain <= 0},
        z3.And(taken == 0, slope * gain == 0),
    )
    yield Lemma(
        "a blocked unbounded cell adds no negative term",
        domain,
        {**blocked, "last slope > 0": slope > 0},
        slope * gain >= 0,
    )
