"""From a template back to the parts that `Model(...)` takes, and to the code that builds an equal model.

A *spelling* turns an expression into what a part holds for it.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from exactctm.model.algebra import EXACT
from exactctm.model.cell_names import CellIndex
from exactctm.model.clock import clock
from exactctm.model.day import INCIDENT_FACTOR, DayTable, Schedule
from exactctm.model.expressions import Expression, evaluate, unparse
from exactctm.model.fields import CELL_FIELDS
from exactctm.model.groups import DEVIATION, INCIDENT_STEMS, Group, derived_definitions
from exactctm.model.incidents import AnyRoad
from exactctm.model.lanes import lanes_blocked_value
from exactctm.model.meters import ALINEA, ALINEA_KEYS, UNLIMITED, NamedMeter
from exactctm.model.numbers import written
from exactctm.model.parts import Day, Incident, Meter, call
from exactctm.model.road import Road
from exactctm.model.template import Template

Spelling = Callable[[Expression], Any]


def as_defined(tree: Expression) -> Fraction | str:
    return tree if isinstance(tree, Fraction) else unparse(tree)


def day_of(day: DayTable, spell: Spelling) -> Day:
    return Day(
        time=map(clock, day.starts),
        factors=map(spell, day.factors),
        incidents_follow_traffic=day.incidents_follow_traffic,
        **{name: map(spell, trees) for name, trees in day.columns.items()},
    )


def meter_of(template: Template, meter: NamedMeter, spell: Spelling) -> Meter:
    trees, cell = template.definitions, meter.cell + 1
    if meter.modes:
        return Meter(cell=cell, rate={mode: spell(trees[meter.entry("rate", mode)]) for mode in meter.modes})
    if meter.modes is not None:
        return Meter(cell=cell, rate=spell(trees[meter.entry("rate")]))
    settings = {key: spell(trees[meter.entry(key)]) for key in ALINEA_KEYS if meter.entry(key) in trees}
    settings.setdefault("storage", UNLIMITED)
    return Meter(cell=cell, law=ALINEA, **settings)


def given_values(template: Template, group: Group, spell: Spelling) -> dict[str, Any]:
    """A group's keys in a file, but for its name and its cell."""
    derived = dict(derived_definitions(group, template.definitions))
    names = {key: group.entry(key) for key in INCIDENT_STEMS}
    values = {
        key: spell(template.definitions[name])
        for key, name in names.items()
        if name in template.definitions and name not in derived
    }
    if group.lanes_blocked is None:
        return values
    return {"lanes_blocked": lanes_blocked_value(group.lanes_blocked), **values}


def set_apart(template: Template, group: Group) -> list[str]:
    """The names of a group and its members that were set, and so do not follow its given values."""
    derived = dict(derived_definitions(group, template.definitions))
    deviations = [member.entry(DEVIATION) for member in group.members if group.spread]
    return [
        name
        for name in dict.fromkeys([*derived, *deviations])
        if template.definitions.get(name) != derived.get(name)
    ]


def model_code(template: Template, road: AnyRoad[Fraction], name: str, units: str) -> str:
    """Every value is written as its number, so the code needs no parameters."""

    def spell(tree: Expression) -> Any:
        return _literal(evaluate(tree, template.value, EXACT))

    given: dict[str, object] = {key: _literals(getattr(road.base, key)) for key in CELL_FIELDS}
    given |= _switching(template, road.base, spell)
    if (schedule := template.exact_schedule) is not None:
        given["day"] = _day_in_numbers(schedule, road.base, template.rates_vary)
    if template.named_meters:
        given["meters"] = [meter_of(template, meter, spell) for meter in template.named_meters]
    labels = {
        "name": name,
        "units": units != "us" and units,
        "cell_names": any(template.cell_names) and list(template.cell_names),
    }
    return call("Model", given | {key: label for key, label in labels.items() if label})


def _switching(template: Template, base: Road[Fraction], spell: Spelling) -> dict[str, object]:
    """The arguments that give the capacities, and how they switch."""
    if template.incident_road(EXACT) is None:
        return {
            "capacity": list(map(_literals, base.capacity)),
            "rates": list(map(_literals, base.rates)),
            "mode_names": list(template.mode_names),
        }
    cells = range(1, template.cells + 1)
    given: dict[str, object] = {"capacity": [spell(f"capacity_{k}") for k in cells]}
    with_lanes = all(f"lanes_{k}" in template.definitions for k in cells)
    if with_lanes:
        given["lanes"] = [spell(f"lanes_{k}") for k in cells]
    index = CellIndex(template.cell_names)
    incidents = []
    for group in template.groups:
        if not set_apart(template, group) and (with_lanes or group.lanes_blocked is None):
            incidents.append(
                Incident(cell=index.extent(group), name=group.name, **given_values(template, group, spell))
            )
            continue
        for member in group.members:
            keys = ("capacity", "rate", "clearance_rate", DEVIATION)
            values = {
                key: spell(member.entry(key)) for key in keys if member.entry(key) in template.definitions
            }
            incidents.append(Incident(cell=member.cell + 1, name=member.name, **values))
    return given | {"overlap": template.overlap, "incidents": incidents}


def _day_in_numbers(schedule: Schedule[Fraction], base: Road[Fraction], rates_vary: bool) -> Day:
    columns: dict[str, Any] = {
        f"capacity_{k + 1}": _literals(series) for k, series in schedule.capacity.items()
    }
    for key in ("inflow", "mainline_ratio"):
        for k, (series, own) in enumerate(zip(getattr(schedule, key), getattr(base, key))):
            if set(series) != {own}:
                columns[f"{key}_{k + 1}"] = _literals(series)
    if rates_vary:
        columns[INCIDENT_FACTOR] = _literals(schedule.incident_factor)
    return Day(time=map(clock, schedule.starts), factors=_literals(schedule.factors), **columns)


def _literals(values: Sequence[Fraction]) -> list[Any]:
    return list(map(_literal, values))


def _literal(value: Fraction) -> Any:
    """A float where one prints as exactly this decimal, since a model reads a float as it prints."""
    text = written(value)
    if "/" in text or len(text) > 15:  # a float keeps fifteen digits
        return text
    return int(text) if value.denominator == 1 else float(text)
