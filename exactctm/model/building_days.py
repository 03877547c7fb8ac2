"""A template's day, from a caller's `Day` or a file's rows. `changes.redefined` must follow."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from exactctm.errors import InputError, errors_at
from exactctm.model.arguments import expression
from exactctm.model.building import group_at, require_free
from exactctm.model.cell_names import CellIndex
from exactctm.model.clock import read_time
from exactctm.model.day import FACTOR_COLUMNS, VARYING_FIELDS, DayTable, WholeDay, whole_day
from exactctm.model.expressions import Expression
from exactctm.model.numbers import quoted, suggestion
from exactctm.model.parts import Day
from exactctm.model.template import Template

_DAY_STEMS = (*VARYING_FIELDS, "off_ramp_ratio")
_TRAFFIC_STEMS = ("off_ramp_demand", "off_ramp_flow", "on_ramp", "mainline_demand", "mainline_flow")


def rows_of(day: Day, cell_names: Sequence[str], place: str = "day") -> WholeDay:
    """A day's times and columns, with each column under its cell's position."""
    starts = []
    for row, time in enumerate(day.time, 1):
        with errors_at(f"{place}, time {row}"):
            starts.append(read_time(time))
    index = CellIndex(cell_names)
    columns: dict[str, list[Expression]] = {}
    for given, values in day.columns.items():
        name = _column_name(f"{place}, {given}", given, index)
        if name in columns:
            raise InputError(f"{place}, {given}: another column gives {name} too")
        columns[name] = [
            _day_entry(f"{place}, {given}, entry {row}", given, name, x) for row, x in enumerate(values, 1)
        ]
    return whole_day(place, starts, columns)


def _column_name(place: str, given: str, index: CellIndex) -> str:
    if given in FACTOR_COLUMNS:
        return given
    stem = next((stem for stem in _DAY_STEMS if given.startswith(f"{stem}_")), None)
    if stem is None and given.startswith(_TRAFFIC_STEMS):
        raise InputError(f'{place}: such flows are read only from a table; name one as table = "day.csv"')
    if stem is None:
        known = [*FACTOR_COLUMNS, *(f"{stem}_K" for stem in _DAY_STEMS)]
        others = ["time", "table", "factors", "incidents_follow_traffic"]
        advice = suggestion(given, known + others) or f"; its columns are {', '.join(known)}"
        raise InputError(f"{place}: a day has no such column{advice}")
    cell = given.removeprefix(f"{stem}_")
    k = group_at(place, given, int(cell) if re.fullmatch("[0-9]{1,9}", cell) else cell, index)
    if k.spread:
        raise InputError(f"{place}: a column is for one cell")
    return f"{stem.replace('off_ramp', 'mainline')}_{k.cells[0] + 1}"


def _day_entry(place: str, given: str, name: str, value: object) -> Expression:
    if value is None and name.startswith("capacity"):
        return name
    tree = expression(place, value, ratio=not name.startswith(("inflow", "capacity")))
    if not given.startswith("off_ramp_ratio"):
        return tree
    if isinstance(tree, Fraction) and not 0 <= tree <= 1:
        raise InputError(f"{place}: {quoted(value)} is outside [0, 1]")
    return 1 - tree if isinstance(tree, Fraction) else ("-", Fraction(1), tree)


def day_table(
    rows: WholeDay, factors: Iterable[object], follow_traffic: bool, place: str = "day"
) -> DayTable:
    trees = (expression(f"{place}, factor {i}", factor, ratio=True) for i, factor in enumerate(factors, 1))
    return DayTable(rows.starts, rows.columns, tuple(trees), follow_traffic, place)


def with_given_day(template: Template, day: object) -> tuple[Template, tuple[Sequence[str], Sequence[str]]]:
    """With a caller's `Day` or None, and the notes and the warnings that it calls for."""
    if day is None:
        return with_day(template, None), ((), ())
    if not isinstance(day, Day):
        raise InputError(f"day: expected a Day, not {quoted(day)}")
    rows = rows_of(day, template.cell_names)
    table = day_table(rows, day.factors, day.incidents_follow_traffic)
    return with_day(template, table), ((*rows.notes, *rows.warnings), rows.warnings)


def with_day(template: Template, day: DayTable | None) -> Template:
    if day is not None:
        require_free(
            template, [name for name in template.parameters if re.fullmatch("inflow_factor_[0-9]+", name)]
        )
    kept = replace(template, day=day).inflow_factors
    stale = set(template.inflow_factors) - set(kept)
    definitions = {name: tree for name, tree in template.definitions.items() if name not in stale}
    return replace(template, definitions=definitions, day=day)
