"""Warnings about numbers that are valid, and probably not what their author meant."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction

from exactctm.io.readers.entries import cells_text
from exactctm.model.access import road_of, template_of
from exactctm.model.corridor import Model
from exactctm.model.road import DISTANCE_UNITS, greatest_capacities

_ONE_LANE = 2600  # veh/h: more than any lane carries
_FREEWAY_SPEEDS = {"us": (35, 88), "metric": (45, 150)}


def warnings(model: Model, lanes: Mapping[int, Fraction]) -> Iterator[str]:
    """One sentence for each kind of doubt, naming its cells."""
    road, unit = road_of(model), DISTANCE_UNITS[model.units]
    capacity, apex = greatest_capacities(road), [road.apex(k) for k in range(road.cells)]
    slowest, fastest = _FREEWAY_SPEEDS[model.units]
    doubts: list[tuple[Callable[[int], bool], str, str]] = [
        (
            lambda k: 100 * capacity[k] > 101 * apex[k],
            "capacity is more than 1% above the apex v w J / (v + w) of the triangular diagram",
            "jam_density may be per lane or in other units",
        ),
        (
            lambda k: 0 < capacity[k] * 100 <= 55 * apex[k] and capacity[k] <= _ONE_LANE,
            "capacity is at most 55% of the triangular diagram's apex",
            "it may be per lane or in other units than veh/h",
        ),
        (
            lambda k: lanes.get(k, 1) >= 2 and 0 < capacity[k] <= _ONE_LANE,
            f"capacity is at most {_ONE_LANE} veh/h over two or more lanes",
            "it may be per lane",
        ),
        (
            lambda k: k in lanes and capacity[k] > lanes[k] * 3000,
            "capacity is above 3000 veh/h for each lane",
            "a total may have been given as a figure per lane",
        ),
        (
            lambda k: 0 < capacity[k] <= _ONE_LANE and 2 * road.inflow[k] >= 3 * capacity[k],
            "inflow is far above a capacity that would suit one lane",
            "capacity may be per lane",
        ),
        (
            lambda k: not slowest <= road.free_flow_speed[k] <= fastest,
            f"free_flow_speed is outside {slowest} to {fastest} {unit}/h",
            'it may be in other units (units = "us" means miles, and "metric" kilometres)',
        ),
        (
            lambda k: road.wave_speed[k] > road.free_flow_speed[k],
            "wave_speed is above free_flow_speed",
            "the two may be swapped or in different units",
        ),
        (lambda k: road.length[k] >= 50, f"length is 50 {unit} or more", "it may be in feet or metres"),
        (
            lambda k: 10 * road.mainline_ratio[k] <= 3,
            "mainline_ratio is 0.3 or less",
            "it is the share that stays, and off_ramp_ratio the share that leaves",
        ),
    ]
    for applies, finding, reason in doubts:
        if cells := [k for k in range(road.cells) if applies(k)]:
            yield f"{finding} in {cells_text(cells)}; {reason}"
    if template_of(model).incidents:
        normal = road.capacity[0]
        struck = sorted({incident.cell for incident in template_of(model).incidents})
        if cells := [k for k in struck if capacity[k] > normal[k]]:
            yield f"an incident raises the capacity of {cells_text(cells)}"
    if not any(road.inflow):
        yield "every inflow is 0"
