"""Proposition 1, upper faces, with the overflow case.

The first statements run the box's recursion on three cells. The middle cell takes from the last a drain
that may be rounded down by any amount, so it stands for every inner cell.

The rest concern one cell above its face. `drain` is at most F^min, Q and the next cell's room / β, and
`push` at least what is offered plus r. The cell loses at least the stated amount, less the room that the
next cell is `short` of while it is above its own face.
"""

from collections.abc import Iterator
from typing import Any

import z3

from exactctm.theory.box import lower_densities, upper_densities
from proofs_checks.cells import CELL
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import choose, least, on_every_path, variables, vector
from proofs_checks.roads import any_road, not_negative, valid


def obligations() -> Iterator[Obligation]:
    yield from _of_the_box()
    yield from _attraction()


def _of_the_box() -> Iterator[Obligation]:
    road, n = any_road(3, modes=2), vector("n", 3)
    domain = [valid(road), not_negative(n)]

    def holds() -> Iterator[Any]:
        upper = upper_densities(road)
        corner = [free if top is None else top for free, top in zip(n, upper)]
        gains = road.net_inflow(0, corner)
        yield from (gain <= 0 for gain, top in zip(gains, upper) if top is not None)

    yield Lemma("no cell gains on its upper face", domain, {}, on_every_path(holds, rounding=True))

    def ordered() -> Iterator[Any]:
        for k, (low, top) in enumerate(zip(lower_densities(road), upper_densities(road))):
            if top is not None:
                yield z3.And(low <= top, road.wave_speed[k] * (road.jam_density[k] - top) >= road.inflow[k])

    yield Lemma("it lies between the lower face and the end of room", domain, {}, on_every_path(ordered))

    def no_higher() -> Iterator[Any]:
        upper = upper_densities(road)
        for k in (1, 2):
            push = road.mainline_ratio[k - 1] * road.greatest_capacity(k - 1) + road.inflow[k]
            onward = [road.room(2, upper[2]) / road.mainline_ratio[1]] if k == 1 else []
            drain = least(road.least_capacity(k), road.apex(k), *onward)
            free, congested = push / road.free_flow_speed[k], road.jam_density[k] - drain / road.wave_speed[k]
            if upper[k] is None:
                yield road.inflow[k] > drain
            else:
                yield upper[k] == choose(push <= drain, free, congested)

    yield Lemma("the faces are the paper's, unless a ramp overflows", domain, {}, on_every_path(no_higher))


def _attraction() -> Iterator[Obligation]:
    cell = CELL
    n, offered, onward, push, drain, short = variables("n s o push drain short")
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
