"""What reaches each cell in free flow."""

from exactctm.model.algebra import N
from exactctm.model.road import Road


def nominal_flows(road: Road[N]) -> tuple[N, ...]:
    """q, the demand on each cell: every upstream inflow, less what has left by off-ramps."""
    flows = [road.inflow[0]]
    for ratio, inflow in zip(road.mainline_ratio, road.inflow[1:]):
        flows.append(road.algebra.carry(ratio * flows[-1] + inflow))
    return tuple(flows)


def scales(road: Road[N]) -> tuple[N, ...]:
    """μ, the vehicles that must enter upstream for one to reach each cell."""
    values = [road.algebra.number(1)]
    for ratio in road.mainline_ratio[:-1]:
        values.append(road.algebra.carry(values[-1] / ratio))
    return tuple(values)
