"""Proposition 1: a box of densities that no trajectory leaves, with the overflow case added."""

from exactctm.model.algebra import N
from exactctm.model.road import Road


def lower_densities(road: Road[N]) -> tuple[N, ...]:
    algebra, speed = road.algebra, road.free_flow_speed
    flow = algebra.min(road.inflow[0], road.greatest_capacity(0))
    lower = [flow / speed[0]]
    for k in range(1, road.cells):
        arriving = road.mainline_ratio[k - 1] * algebra.min(flow, road.least_capacity(k - 1)) + road.inflow[k]
        flow = algebra.carry(algebra.min(arriving, road.greatest_capacity(k), road.apex(k)), "down")
        lower.append(flow / speed[k])
    return tuple(lower)


def upper_densities(road: Road[N]) -> tuple[N | None, ...]:
    """None stands for unbounded: always in the first cell, and where a ramp can overflow."""
    algebra, zero = road.algebra, road.algebra.number(0)
    upper: list[N | None] = [None] * road.cells
    room: N | None = None  # of the next cell, at its upper density
    for k in range(road.cells - 1, 0, -1):
        onward = [] if room is None else [room / road.mainline_ratio[k]]
        drain = algebra.carry(algebra.min(road.least_capacity(k), road.apex(k), *onward), "down")
        push = road.mainline_ratio[k - 1] * road.greatest_capacity(k - 1) + road.inflow[k]
        free = push / road.free_flow_speed[k]
        congested = road.jam_density[k] - drain / road.wave_speed[k]
        upper[k] = algebra.if_at_most(
            push, drain, free, algebra.if_at_most(road.inflow[k], drain, congested, None)
        )
        room = algebra.if_at_most(push, drain, road.room(k, free), algebra.max(zero, drain - road.inflow[k]))
    return tuple(upper)
