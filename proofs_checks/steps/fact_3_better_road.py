"""Fact 3: more capacity, speed or jam density never hurts.

Let U_k be cell k's cumulative discharge, so that it holds x_k = x_k(0) + r_k t + β_(k-1) U_(k-1) - U_k
vehicles. Where two runs agree in U_k, the one ahead in U_(k-1) and U_(k+1) holds more in cell k and less
in the next, so on a better road it discharges at least as fast. By Kamke's theorem it stays ahead, and by
conservation it holds fewer weighted vehicles. Lengths enter only through v / l and w / l.
"""

from collections.abc import Iterator
from dataclasses import replace

import z3

from proofs_checks.cells import CELL, Cell
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import variables


def obligations() -> Iterator[Obligation]:
    n, m, onward, more_onward = variables("n m o o1")
    cell = CELL
    better = replace(Cell.named("better"), r=cell.r, beta=cell.beta)
    domain = [cell.valid, better.valid, n >= 0, m >= 0]
    yield Lemma(
        "discharge grows with speed, capacity and room",
        domain,
        {
            "denser": n <= m,
            "faster": cell.v <= better.v,
            "capacity": cell.F <= better.F,
            "room": onward <= more_onward,
        },
        cell.discharge(n, onward) <= better.discharge(m, more_onward),
    )
    yield Lemma(
        "room grows with wave speed and jam density",
        domain,
        {"emptier": m <= n, "faster wave": cell.w <= better.w, "jam density": cell.J <= better.J},
        cell.room(n) <= better.room(m),
    )
    x, shortest, length, longest = variables("x shortest l longest")
    yield Lemma(
        "the shortest cell, slowed, is worse than any length",
        [cell.valid, x >= 0, shortest > 0, length > 0, longest > 0],
        {"not shorter": shortest <= length, "not longer": length <= longest},
        z3.And(
            (cell.v * shortest / longest) * (x / shortest) <= cell.v * (x / length),
            cell.room(x / shortest) <= cell.room(x / length),
        ),
    )
    yield Lemma(
        "the longest cell, sped up, is better than any length",
        [cell.valid, x >= 0, shortest > 0, length > 0, longest > 0],
        {"not shorter": shortest <= length, "not longer": length <= longest},
        z3.And(
            (cell.v * longest / shortest) * (x / longest) >= cell.v * (x / length),
            cell.room(x / longest) >= cell.room(x / length),
        ),
    )
