"""Fact 3: more capacity, speed or jam density never hurts.

Let U_k be cell k's cumulative discharge, so that it holds x_k = x_k(0) + r_k t + β_(k-1) U_(k-1) - U_k
vehicles. Where two runs agree in U_k, the one ahead in U_(k-1) and U_(k+1) holds more in cell k and less
in the next, so on a better road it discharges at least as fast. By Kamke's theorem it stays ahead, and by
conservation it holds fewer weighted vehicles. Lengths enter only through v / l and w / l.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from exactctm.checker.corridor import Corridor
from exactctm.checker.worst import _with_cells
from proofs_checks.cells import CELL, Cell
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, on_every_path, variables
from proofs_checks.roads import any_road, checkers, valid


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
    yield from _ranges_of_cells()


def _ranges_of_cells() -> Iterator[Obligation]:
    """With the same vehicles x, the extreme cells send and take less, or more, than the true one."""
    (x,), true = variables("x"), checkers(any_road(1))
    names = ("length", "v", "w", "jam")
    low, high = (
        replace(true, **{name: variables(f"{name}_{end}") for name in names}) for end in ("low", "high")
    )
    domain = [valid(any_road(1)), x >= 0, *(getattr(low, name)[0] > 0 for name in names)]
    within = {name: between(*(getattr(c, name)[0] for c in (low, true, high))) for name in names}

    def at_most(worse: Corridor, better: Corridor) -> Iterator[Any]:
        yield worse.send(0, 0, x / worse.length[0]) <= better.send(0, 0, x / better.length[0])
        yield worse.room(0, x / worse.length[0]) <= better.room(0, x / better.length[0])

    worst, best = _with_cells(true, low, high), _with_cells(true, high, low)
    for name, pair in (("worst cell is no better", (worst, true)), ("best cell is no worse", (true, best))):
        cases = on_every_path(partial(at_most, *pair))
        yield Lemma(f"the checker's {name} than any in its range", domain, within, cases)
