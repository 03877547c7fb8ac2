"""Potentials: the drift is a chain of two-cell terms, and saturation and emptiness cover the first cell."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from proofs_checks.cells import CELL
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, greatest, least, on_every_path, variables, vector
from proofs_checks.roads import any_road, checkers, dot, valid


def obligations() -> Iterator[Obligation]:
    road, density, slopes = any_road(3), vector("n", 3), [*vector("h", 3), 0]
    c = checkers(road)

    def chain() -> Iterator[Any]:
        leaving = [c.leaving(k, *pair)[0] for k, pair in enumerate(pairwise([*density, None]))]
        flow_terms = [u * (c.beta[k] * slopes[k + 1] - slopes[k]) for k, u in enumerate(leaving)]
        yield dot(slopes[:3], road.net_inflow(0, density)) == dot(slopes[:3], c.r) + sum(flow_terms)

    yield Lemma("a discharge u adds u (beta h'_(k+1) - h'_k)", [valid(road)], {}, on_every_path(chain))
    cell = CELL
    n, saturated, onward, weight = variables("n saturated o weight")
    term, full = weight * cell.discharge(n, onward), weight * cell.discharge(saturated, onward)
    yield Lemma(
        "the first cell's term lies between empty and saturated",
        [cell.valid, onward >= 0],
        {"n >= 0": n >= 0, "saturated": cell.v * saturated >= cell.Fmax},
        between(least(0, full), term, greatest(0, full)),
    )
