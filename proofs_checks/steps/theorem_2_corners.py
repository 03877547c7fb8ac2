"""Theorem 2, corners: γᵀf is least at a corner of the box, with the first cell as empty as allowed.

A density enters two flows. Both are concave in it on either side of the point where room ends, so it can
be moved to an end of that stretch, one cell after another. Proposition 1's box lies before that point.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import z3

from exactctm.theory.quantities import Quantities
from proofs_checks.cells import CELL
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, greatest, least, real, variables, vector
from proofs_checks.roads import any_road, checkers, dot, valid


def obligations() -> Iterator[Obligation]:
    cell = CELL
    low, high, t, offered, onward = variables("low high t s o")
    domain = [cell.valid, between(0, low, high), offered >= 0, onward >= 0]
    inside = {"between the ends": between(0, t, 1)}

    def concave(flow: Callable[[Any], Any]) -> Any:
        return flow(low + t * (high - low)) >= flow(low) + t * (flow(high) - flow(low))

    one_side = z3.Or(cell.w * (cell.J - high) >= cell.r, cell.w * (cell.J - low) <= cell.r)
    yield Lemma("the flow out is concave", domain, inside, concave(lambda n: cell.discharge(n, onward)))
    yield Lemma(
        "the flow in is concave on each side of room's end",
        domain,
        {**inside, "on one side": one_side},
        concave(lambda n: least(offered, cell.room(n))),
    )

    yield from map(_programme, (2, 3))

    # A user's box may reach past the end of room.
    road, (top,) = any_road(2), variables("upper")
    q = Quantities(road, ([0, real(0)], [None, top]))
    q.gamma = (real(1), real(1))
    room_ends = checkers(road).full(1)
    yield Lemma(
        "the end of room counts as a corner",
        [valid(road)],
        {"it lies in the box": between(0, room_ends, top)},
        q.discharge[0] <= sum(road.flows(0, [road.critical_density(0), room_ends])),
    )


def _programme(cells: int) -> Lemma:
    road, gamma = any_road(cells), vector("gamma", cells)
    lower, upper = vector("lower", cells), vector("upper", cells)
    q = Quantities(road, (lower, [None, *upper[1:]]))
    q.gamma = tuple(gamma)
    full = checkers(road).full
    ends = [[lower[k], greatest(lower[k], least(full(k), upper[k])), upper[k]] for k in range(1, cells)]
    cases = [
        found == least(*(dot(gamma, road.flows(0, [first, *rest])) for rest in product(*ends)))
        for first, found in ((road.critical_density(0), q.discharge[0]), (lower[0], q.discharge_hat[0]))
    ]
    return Lemma(f"on {cells} cells the programme finds the least over all corners", [valid(road)], {}, cases)
