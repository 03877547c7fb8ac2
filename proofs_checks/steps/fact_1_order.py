"""Fact 1: higher densities, inflows or mainline ratios give higher densities ever after.

Where two runs agree in one cell, the run that is higher elsewhere gains at least as fast there. Kamke's
comparison theorem does the rest. The same lemmas let a box be tested at two of its corners.
"""

from collections.abc import Iterator
from dataclasses import replace

from proofs_checks.cells import CELL, DOWN
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import variables


def obligations() -> Iterator[Obligation]:
    cell = CELL
    n, m = variables("n m")
    more_inflow, higher_ratio = variables("r_more beta_more")
    more = replace(cell, r=more_inflow, beta=higher_ratio)
    valid = [cell.valid, more.valid, n >= 0]
    yield Lemma(
        "sending grows with density and mainline ratio",
        valid,
        {"denser": n <= m, "higher ratio": cell.beta <= more.beta},
        cell.send(n) <= more.send(m),
    )
    yield Lemma(
        "room falls with density and inflow",
        valid,
        {"denser": n <= m, "more inflow": cell.r <= more.r},
        cell.room(n) >= more.room(m),
    )
    offered, more_offered, onward, less_onward = variables("s s1 o o1")
    yield Lemma(
        "what the next cell lets leave falls with the mainline ratio",
        [*valid, DOWN.valid],
        {"next cell denser": n <= m, "higher ratio": cell.beta <= more.beta},
        DOWN.room(m) / more.beta <= DOWN.room(n) / cell.beta,
    )
    yield Lemma(
        "a cell's gain grows with all but its own density",
        [*valid, offered >= 0, less_onward >= 0],
        {
            "offered more": offered <= more_offered,
            "less room": less_onward <= onward,
            "more inflow": cell.r <= more.r,
        },
        cell.gain(offered, n, onward) <= more.gain(more_offered, n, less_onward),
    )
