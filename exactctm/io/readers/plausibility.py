"""Notes and warnings about numbers that are valid, and probably not what their author meant."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from exactctm.io.readers.entries import cells_text
from exactctm.model.access import numbers_of, schedule_of, template_of
from exactctm.model.algebra import EXACT
from exactctm.model.corridor import Model
from exactctm.model.durations import MAX_STAGES
from exactctm.model.expressions import evaluate
from exactctm.model.groups import MINUTES_PER_HOUR, Group
from exactctm.model.numbers import listed, quoted, stated
from exactctm.model.road import DISTANCE_UNITS, greatest_capacities
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.model.template import Template

_ONE_LANE = 2600  # veh/h: more than any lane carries
_FREEWAY_SPEEDS = {"us": (35, 88), "metric": (45, 150)}
_BRIEF_MINUTES = 5  # few incidents clear sooner, and few last this many hours
_LONG_MINUTES = 600  # few incidents last longer, and most last more than this many seconds
_FEW_VEHICLES = 100  # veh/h: an open lane carries far more, and a share or a percentage is no more
# Hours active for each hour clear. The paper's examples have 1; a real cell has under 0.1.
_HEAVY_LOAD = 2
_LOW_RATIO = Fraction(3, 10)  # of traffic that stays: an ordinary share for an off-ramp
_WHICH_RATIO = "it is the share that stays, and off_ramp_ratio the share that leaves"
_FEWEST_SHARES = 12  # periods; fewer factors can add up to 1 by chance
_LIGHT_PEAK = Fraction(1, 3)  # of capacity: a day that never reaches this is hardly worth a study
_WILD_FACTOR, _WILD_PEAK = 5, 3  # no hour has five times the usual demand, nor three times the capacity


def doubts(model: Model) -> Iterator[str]:
    """One sentence for each kind of doubt, naming its cells or its incidents."""
    yield from _cell_doubts(model)
    yield from _incident_doubts(template_of(model), model.length)
    yield from _day_doubts(model)
    if not any(map(template_of(model).has_inflow, range(model.cells))):
        yield "every inflow is 0"


def misread_day(model: Model) -> Iterator[str]:
    """Warnings about a day's columns whose numbers suggest another meaning than the one they are given."""
    template, schedule = template_of(model), schedule_of(model)
    if template.day is None or schedule is None:
        return
    capacity = greatest_capacities(numbers_of(model).base)
    factors = [evaluate(tree, template.value, EXACT) for tree in template.day.columns.get(DEMAND_FACTOR, ())]
    peak = max(
        (max(flows) / own for flows, own in zip(schedule.inflow, capacity) if own), default=Fraction(0)
    )
    if (
        len(factors) >= _FEWEST_SHARES
        and abs(sum(factors, Fraction(0)) - 1) <= Fraction(1, 10)
        and 0 < peak < _LIGHT_PEAK
    ):
        yield (
            f"the day's {DEMAND_FACTOR} adds up to about 1, like shares of the day's traffic; but it "
            "multiplies the cells' inflows in veh/h, so that 1 means their usual demand"
        )
    if factors and max(factors) >= _WILD_FACTOR and peak > _WILD_PEAK:
        yield (
            f"the day's {DEMAND_FACTOR} reaches {stated(max(factors))}, which puts demand far above "
            "capacity; if it is a percentage, write the sign, as in 150%"
        )
    if tiny := [
        k for k, series in schedule.capacity.items() if any(_is_tiny(x, capacity[k]) for x in series)
    ]:
        yield (
            f"the day's capacity is at most {_FEW_VEHICLES} veh/h in {cells_text(tiny)}; it may be a share "
            "or a number of lanes, but is read as veh/h. A closure is 0"
        )


def _is_tiny(capacity: Fraction, own: Fraction) -> bool:
    return 0 < capacity <= _FEW_VEHICLES and 10 * capacity < own


def _day_doubts(model: Model) -> Iterator[str]:
    if (schedule := schedule_of(model)) is None:
        return
    capacity = greatest_capacities(numbers_of(model).base)
    if raised := [k for k, series in schedule.capacity.items() if max(series) > capacity[k]]:
        yield (
            f"the day's capacity is above the cell's own in {cells_text(raised)}, and a day can only lower "
            "a capacity; raise the cell's, and restrict it in the other hours"
        )
    ratios = zip(schedule.mainline_ratio, model.mainline_ratio)
    if low := [k for k, (series, own) in enumerate(ratios) if max(series) <= _LOW_RATIO < own]:
        yield f"the day's mainline_ratio is always 0.3 or less in {cells_text(low)}; {_WHICH_RATIO}"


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
            lambda k: road.mainline_ratio[k] <= _LOW_RATIO,
            "mainline_ratio is 0.3 or less",
            _WHICH_RATIO,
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
        return capacity is not None and _is_tiny(capacity, own)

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
