"""A model's numbers, laid out for reading."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import repeat
from typing import Any

from exactctm.model.access import meters_of, numbers_of, schedule_of, template_of
from exactctm.model.corridor import Model
from exactctm.model.describing import set_apart
from exactctm.model.fields import CELL_FIELDS
from exactctm.model.groups import INCIDENT_STEMS, MINUTES_PER_HOUR, Group, Member
from exactctm.model.numbers import listed, to_json, written
from exactctm.model.road import DISTANCE_UNITS, Road, departures, greatest_capacities
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.model.template import Template
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.numbers import count, shown
from exactctm.reports.schedule import Format, day_blocks, meter_blocks

_MOST_MODES_SHOWN = 32  # beside a table of the incidents that make them: five independent ones
_OVERLAP_WORDS = {"none": "one at a time", "independent": "independent of each other"}


def report(model: Model, exact: bool) -> Report:
    template = template_of(model)
    number: Format = written if exact else shown
    road, schedule, meters = numbers_of(model).base, schedule_of(model), meters_of(model)
    greatest = greatest_capacities(road)
    blocks: list[Block] = [_cell_table(template, road, greatest, number)]
    if model.listed and (not template.groups or template.mode_settings or model.modes <= _MOST_MODES_SHOWN):
        blocks.append(_mode_table(road, greatest, model.mode_names, number))
    if template.groups:
        blocks += _incident_blocks(template, number)
    if schedule is not None:
        blocks += day_blocks(schedule, road, number)
    blocks += meter_blocks(meters, template.mode_names, number)
    modes = count(model.modes, "mode") if model.listed else count(len(template.incidents), "incident")
    size = f"{count(model.cells, 'cell')}, {modes}"
    units = f"distances in {DISTANCE_UNITS[model.units]}, time in hours"
    return Report(f"{model.name or 'Model'}: {size}; {units}", blocks)


def _cell_table(
    template: Template, road: Road[Fraction], capacity: Sequence[Fraction], number: Format
) -> Table:
    """Where the day gives a value, the cell's own is not used, and so is not shown."""
    columns = {field: list(map(number, getattr(road, field))) for field in CELL_FIELDS}
    for field, texts in columns.items():
        for k in range(road.cells):
            if f"{field}_{k + 1}" in template.ignored:
                texts[k] = "by day"
    columns["capacity"] = list(map(number, capacity))
    if any(group.lanes_blocked is not None for group in template.groups):
        lanes = (template.exact_values.get(f"lanes_{k + 1}") for k in range(road.cells))
        columns["lanes"] = ["" if value is None else number(value) for value in lanes]
    labels = [f"{k} {name}".strip() for k, name in enumerate(template.cell_names, 1)]
    return Table(["cell", *columns], list(zip(labels, *columns.values())))


def _mode_table(
    road: Road[Fraction], greatest: Sequence[Fraction], names: Sequence[str], number: Format
) -> Table:
    rows = []
    for i, (mode, capacity, rates) in enumerate(zip(names, road.capacity, road.rates)):
        reduced = [k for k in departures(capacity, greatest) if capacity[k] != greatest[k]]
        targets = [j for j in departures(rates, repeat(rates[i])) if rates[j]]
        capacities = ", ".join(f"cell {k + 1}: {number(capacity[k])}" for k in reduced)
        switches = ", ".join(f"{names[j]}: {number(rates[j])}" for j in targets)
        rows.append([mode, capacities, switches])
    return Table(["mode", "reduced capacity", "switches to (rate per hour)"], rows)


def _incident_blocks(template: Template, number: Format) -> list[Block]:
    """One row for each group, with the least and the greatest value among its members."""
    values = template.exact_values
    rows = []
    for group in template.groups:
        members = group.members
        capacities = [values[member.entry("capacity")] for member in members]
        rates = [values[member.entry("rate")] for member in members]
        rows.append(
            [
                group.name,
                _span([Fraction(k + 1) for k in group.cells], written),
                _span(capacities, number),
                _span(rates, number) if any(rates) else "0 (switched off)",
                _span((_mean(template, member) for member in members), number),
                _span((_deviation(template, member) for member in members), _short),
                _span((Fraction(template.law(member).stages) for member in members), written),
            ]
        )
    header = ["incident", "cells", "capacity left", "rate per hour", "minutes", "deviation", "stages"]
    remark = (
        f"The incidents are {_OVERLAP_WORDS[template.overlap]}, and each rate is for one cell. The deviation "
        "is the standard deviation of the duration that the model uses, in minutes."
    )
    if template.mode_settings:
        remark += f" The modes differ from these incidents in {', '.join(template.mode_settings)}."
    elif template.rates_vary:
        remark += " The day's incident factor multiplies each rate."
    elif not template.listed:
        remark += " They make too many modes to list."
    if blocking := [group.name for group in template.groups if group.lanes_blocked is not None]:
        remark += (
            f" The capacity left by {listed(blocking)} follows from each cell's lanes, by Exhibit 10-17 "
            "of the Highway Capacity Manual 2010."
        )
    return [Table(header, rows), remark]


def _span(values: Iterable[Fraction], number: Format) -> str:
    distinct = set(values)
    least, greatest = number(min(distinct)), number(max(distinct))
    return least if least == greatest else f"{least}..{greatest}"


def _short(value: Fraction) -> str:
    """A deviation is a square root, so it has no exact form."""
    return shown(value, digits=4)


def _mean(template: Template, member: Member) -> Fraction:
    return MINUTES_PER_HOUR / template.exact_values[member.entry("clearance_rate")]


def _deviation(template: Template, member: Member) -> Fraction:
    """The standard deviation that resulted, in minutes."""
    law = template.law(member)
    if law.coxian:
        return template.exact_values[member.entry("duration_sd_minutes")]
    return law.erlang_ratio() * _mean(template, member)


def named_values(model: Model) -> list[Block]:
    """The parameters and the incidents' values, under their names for `--set`."""
    template = template_of(model)
    values = template.exact_values
    names = [*template.parameters, DEMAND_FACTOR, *template.inflow_factors]
    for group in template.groups:
        names += [*map(group.entry, INCIDENT_STEMS), *set_apart(template, group)]
    rows = [[name, written(values[name])] for name in dict.fromkeys(names) if name in values]
    blocks: list[Block] = [Table(["name", "value"], rows)] if rows else []
    if spread := next((group for group in template.groups if group.spread), None):
        example = spread.members[0].entry("rate")
        blocks.append(f"A group's name moves all its incidents. To set one alone, add its cell: {example}.")
    if template.meter_keys:
        example = next(iter(template.meter_keys))
        blocks.append(
            f"A meter's values have names like {example}. Without the cell, a name sets every meter."
        )
    return blocks


def shown_json(model: Model) -> dict[str, Any]:
    """What `show --json` prints: the model's numbers, and the names that go with them."""
    template = template_of(model)
    labels = {key: to_json(getattr(model, key)) for key in ("name", "units", "cell_names", "parameters")}
    if model.listed:
        labels["mode_names"] = list(model.mode_names)
    else:
        labels["incident_names"] = [member.name for member in template.incidents]
    remarks = {
        "listed": model.listed,
        "incident_groups": [_group_json(template, group) for group in template.groups],
        "warnings": list(model.warnings),
    }
    return labels | remarks | model.to_json()


def _group_json(template: Template, group: Group) -> dict[str, Any]:
    """The deviations are those that resulted, one for each cell. As square roots they are plain numbers."""
    return {
        "name": group.name,
        "cells": [k + 1 for k in group.cells],
        "duration_sd_minutes": [_plain(_deviation(template, member)) for member in group.members],
    }


def _plain(value: Fraction) -> float | None:
    try:
        return float(value)
    except OverflowError:
        return None
