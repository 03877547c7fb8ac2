"""Notes about numbers that are valid, and probably not what their author meant."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from exactctm.io.readers.entries import cells_text
from exactctm.model.access import numbers_of, template_of
from exactctm.model.corridor import Model
from exactctm.model.durations import MAX_STAGES
from exactctm.model.groups import MINUTES_PER_HOUR, Group
from exactctm.model.numbers import listed, quoted
from exactctm.model.road import DISTANCE_UNITS, greatest_capacities
from exactctm.model.template import Template

_ONE_LANE = 2600  # veh/h: more than any lane carries
_FREEWAY_SPEEDS = {"us": (35, 88), "metric": (45, 150)}
_BRIEF_MINUTES = 5  # few incidents clear sooner, and few last this many hours
_LONG_MINUTES = 600  # few incidents last longer, and most last more than this many seconds
_FEW_VEHICLES = 100  # veh/h: an open lane carries far more, and a share or a percentage is no more
# Hours active for each hour clear. The paper's examples have 1; a real cell has under 0.1.
_HEAVY_LOAD = 2


def doubts(model: Model) -> Iterator[str]:
    """One sentence for each kind of doubt, naming its cells or its incidents."""
    yield from _cell_doubts(model)
    yield from _incident_doubts(template_of(model), model.length)
    if not any(map(template_of(model).has_inflow, range(model.cells))):
        yield "every inflow is 0"


def _cell_doubts(model: Model) -> Iterator[str]:
    values = template_of(model).exact_values
    lanes = {k: values[name] for k in range(model.cells) if (name := f"lanes_{k + 1}") in values}
    road, unit = numbers_of(model).base, DISTANCE_UNITS[model.units]
    capacity, apex = greatest_capacities(road), [road.apex(k) for k in range(road.cells)]
    slowest, fastest = _FREEWAY_SPEEDS[model.units]
    checks: list[tuple[Callable[[int], bool], str, str]] = [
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
    for applies, finding, reason in checks:
        if cells := [k for k in range(road.cells) if applies(k)]:
            yield f"{finding} in {cells_text(cells)}; {reason}"


def _incident_doubts(template: Template, lengths: Sequence[Fraction]) -> Iterator[str]:
    """A group is judged by the values that it was given, and one that is switched off is not judged."""
    values = template.exact_values

    def given(group: Group, key: str) -> Fraction | None:
        return values.get(group.entry(key))

    def minutes(group: Group) -> Fraction:
        return MINUTES_PER_HOUR / values[group.entry("clearance_rate")]

    def greatest_rate(group: Group) -> Fraction:
        if (rate := given(group, "rate")) is not None:
            return rate
        return values[group.entry("rate_per_length")] * max(lengths[k] for k in group.cells)

    def capacity_is_tiny(group: Group) -> bool:
        capacity = given(group, "capacity") if given(group, "remaining") is None else None
        own = values[f"capacity_{group.cells[0] + 1}"]
        return capacity is not None and 0 < capacity <= _FEW_VEHICLES and 10 * capacity < own

    def deviation_is_tiny(group: Group) -> bool:
        deviation = given(group, "duration_sd_minutes")
        return deviation is not None and MAX_STAGES * deviation**2 < minutes(group) ** 2

    def in_minutes(group: Group) -> bool:
        return given(group, "duration_minutes") is not None

    checks: list[tuple[Callable[[Group], bool], str, str]] = [
        (
            lambda group: in_minutes(group) and minutes(group) < _BRIEF_MINUTES,
            f"duration_minutes is below {_BRIEF_MINUTES}",
            "it may be in hours",
        ),
        (
            lambda group: in_minutes(group) and minutes(group) > _LONG_MINUTES,
            f"duration_minutes is above {_LONG_MINUTES}",
            "it may be in seconds",
        ),
        (
            lambda group: not in_minutes(group) and minutes(group) > _LONG_MINUTES,
            f"clearance_rate makes the mean duration more than {_LONG_MINUTES} minutes",
            "it is per hour, and may have been given per minute",
        ),
        (
            lambda group: not in_minutes(group) and minutes(group) < _BRIEF_MINUTES,
            f"clearance_rate makes the mean duration less than {_BRIEF_MINUTES} minutes",
            "it is per hour, and may have been given as a duration in minutes",
        ),
        (
            lambda group: greatest_rate(group) * minutes(group) > _HEAVY_LOAD * MINUTES_PER_HOUR,
            "the rate keeps a cell disrupted more than two thirds of the time",
            "rates are per hour, and this one may be per day or per year",
        ),
        (
            capacity_is_tiny,
            f"capacity is at most {_FEW_VEHICLES} veh/h",
            "it may be a share of the cell's capacity, which is written as remaining, or a number of lanes",
        ),
        (
            deviation_is_tiny,
            f"duration_sd_minutes is less than the limit of {MAX_STAGES} stages can give",
            "the least deviation, 14% of the mean, is used; the one given may be in hours",
        ),
    ]
    active = [group for group in template.groups if greatest_rate(group)]
    for applies, finding, reason in checks:
        if names := [quoted(group.name) for group in active if applies(group)]:
            noun = "incident" if len(names) == 1 else "incidents"
            yield f"{finding} for the {noun} {listed(names)}; {reason}"
    if cells := sorted({member.cell for member in template.raising_capacity}):
        yield f"an incident raises the capacity of {cells_text(cells)}"
