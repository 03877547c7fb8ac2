"""The four affine branches of a cell's discharge, min(free, capacity, max(0, room)).

The discharge is f_k / β_k, so `room` is the next cell's, divided by β_k and not yet cut off at zero.
The last cell has none.
"""

from collections.abc import Sequence
from typing import Any

from exactctm.model.algebra import N
from exactctm.model.road import Road

FREE, CAPACITY, ROOM, BLOCKED = range(4)


def terms_of(road: Road[Any], mode: int, densities: Sequence[Any], one: Any) -> list[list[Any]]:
    """Each cell's free flow, capacity and onward room. With `one` zero, only their linear parts."""
    terms = [[v * n, f * one] for v, n, f in zip(road.free_flow_speed, densities, road.capacity[mode])]
    for k in range(1, road.cells):
        room = road.wave_speed[k] * (road.jam_density[k] * one - densities[k]) - road.inflow[k] * one
        terms[k - 1].append(room / road.mainline_ratio[k - 1])
    return terms


def branch_at(free: Any, capacity: Any, room: Any = None) -> int:
    """The branch that gives the discharge, from the values of the terms."""
    if room is None or (room >= free or room >= capacity):
        return FREE if free <= capacity else CAPACITY
    return ROOM if room > 0 else BLOCKED


def discharge(branch: int, terms: Sequence[N]) -> N:
    """The branch's formula, from `terms`: free, capacity, and room if there is a next cell."""
    return terms[FREE] * 0 if branch == BLOCKED else terms[branch]


def guards(branch: int, terms: Sequence[N]) -> list[N]:
    """Where all of these are at least -ε, the branch is within ε of the true discharge."""
    if branch == BLOCKED:
        return [terms[ROOM] * -1, terms[FREE]]
    gaps = [term - terms[branch] for other, term in enumerate(terms) if other != branch]
    return [*gaps, terms[ROOM]] if branch == ROOM else gaps
