"""Templates from what a caller gives: lists of values, and then incidents and meters.

The functions named `with_` replace one part of a template. `changes.redefined` must follow them.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from numbers import Integral
from typing import Any, TypeVar

from exactctm.errors import InputError, errors_at
from exactctm.model.algebra import EXACT
from exactctm.model.arguments import (
    as_list,
    excess_of_row,
    expression,
    expressions,
    is_list,
    names,
    parameter_name,
    rate_matrix,
)
from exactctm.model.cell_names import CellIndex
from exactctm.model.expressions import Expression, evaluate
from exactctm.model.fields import CELL_KEYS, OWN_FIELDS, RATIOS
from exactctm.model.groups import INCIDENT_STEMS, Group, derived_definitions, require_valid_groups
from exactctm.model.lanes import read_lanes_blocked
from exactctm.model.meters import ALINEA_KEYS, UNLIMITED, NamedMeter, alinea_defaults
from exactctm.model.numbers import quoted
from exactctm.model.parts import Incident, Meter
from exactctm.model.shorthands import capacity_name, rate_name
from exactctm.model.template import Template
from exactctm.model.validation import require_size

Part = TypeVar("Part")

INCIDENTS_OR_MODES = "give incidents, or modes with their capacities, rates and names, not both"

_LIKE_A_FIELD = re.compile(rf"({'|'.join(CELL_KEYS)})_[0-9]+|{'|'.join(OWN_FIELDS)}")


def require_parameter_name(key: object) -> str:
    name = parameter_name(key)
    if _LIKE_A_FIELD.fullmatch(name):
        raise InputError(f"{quoted(name)} is named like a cell field; choose another name")
    return name


def template_of_lists(
    by_cell: Mapping[str, Any],
    capacity: list[Any],
    rates: Any,
    cell_names: Iterable[str] | None,
    mode_names: Iterable[str] | None,
    parameters: Mapping[Any, object],
) -> Template:
    """Of the arguments of `Model(...)`. `capacity` has a row for each mode."""
    by_cell = {key: as_list(values) for key, values in by_cell.items()}
    cells = next((len(x) for x in (*capacity, *by_cell.values()) if isinstance(x, list)), 1)
    require_size(cells, len(capacity))
    fields = {key: expressions(key, values, cells) for key, values in by_cell.items()}
    rows = [expressions(f"capacity of mode {i + 1}", row, cells) for i, row in enumerate(capacity)]
    matrix = rate_matrix(rates, len(rows))
    numbered = ["normal", *(f"mode_{i + 1}" for i in range(1, len(rows)))]
    modes = names("mode", numbered if mode_names is None else mode_names, len(rows))
    labels = names("cell", [""] * cells if cell_names is None else cell_names, cells)

    definitions: dict[str, Expression] = {}
    for k, capacities in enumerate(zip(*rows)):
        definitions.update({f"{key}_{k + 1}": values[k] for key, values in fields.items()})
        definitions.update(_capacities(k, capacities, modes))
    for i, row in enumerate(matrix):
        definitions.update(
            {rate_name(modes[i], modes[j]): rate for j, rate in enumerate(row) if rate and i != j}
        )
    template = _with_parameters(Template(cells, modes, definitions, cell_names=labels), parameters)
    if any(row[i] for i, row in enumerate(matrix)):
        _require_generator(template, matrix)
    return template


def _capacities(k: int, by_mode: Sequence[Any], modes: Sequence[str]) -> dict[str, Expression]:
    """A cell's own capacity is its greatest or, where there is arithmetic, that of the first mode."""
    distinct = {id(tree): tree for tree in by_mode}.values()  # most modes share the very same number
    own = max(distinct) if all(type(tree) is Fraction for tree in distinct) else by_mode[0]
    differing = {
        capacity_name(k, mode): tree for mode, tree in zip(modes, by_mode) if tree is not own and tree != own
    }
    return {f"capacity_{k + 1}": own, **differing}


def _require_generator(template: Template, matrix: Sequence[Sequence[Expression]]) -> None:
    for i, row in enumerate(matrix):
        if excess := excess_of_row([evaluate(tree, template.value, EXACT) for tree in row if tree]):
            raise InputError(f"rates, row {i + 1}: sums to {quoted(excess)}, not to zero")


def _with_parameters(template: Template, parameters: Mapping[Any, object]) -> Template:
    """Each key is a name or a SymPy symbol."""
    if not isinstance(parameters, Mapping):
        raise InputError(f"parameters: expected a dictionary of names and values, not {quoted(parameters)}")
    keys = {require_parameter_name(key): key for key in parameters}
    if len(keys) < len(parameters):
        raise InputError("parameters: two of them have the same name")
    trees = {name: expression(name, parameters[key], ratio=True) for name, key in keys.items()}
    symbols = {name: key for name, key in keys.items() if not isinstance(key, str)}
    return replace(
        template, definitions={**trees, **template.definitions}, parameters=tuple(trees), symbols=symbols
    )


def parts_given(argument: str, given: Any, kind: type[Part]) -> list[Part]:
    """The incidents or the meters that a caller gives."""
    if not is_list(given):
        raise InputError(f"{argument}: expected a list of {kind.__name__}s, not {quoted(given)}")
    parts = list(given)
    for i, part in enumerate(parts):
        if not isinstance(part, kind):
            article = "an" if kind is Incident else "a"
            raise InputError(
                f"{argument}, entry {i + 1}: expected {article} {kind.__name__}, not {quoted(part)}"
            )
    return parts


def with_incidents(template: Template, incidents: Sequence[Incident], overlap: str) -> Template:
    if not template.groups and len(template.mode_names) > 1:
        raise InputError(INCIDENTS_OR_MODES)
    definitions = {
        name: tree
        for name, tree in template.definitions.items()
        if name in template.meter_keys or "[" not in name
    }
    index = CellIndex(template.cell_names)
    groups = []
    for i, incident in enumerate(incidents):
        name = str(incident.name or f"incident_{i + 1}")
        group = group_at(f"incident {quoted(name)}", name, incident.cell, index)
        if incident.lanes_blocked is not None:
            group = blocking(group, incident.lanes_blocked, f"incident {quoted(name)}, lanes_blocked")
        for key in INCIDENT_STEMS:
            if (value := getattr(incident, key)) is not None:
                definitions[group.entry(key)] = expression(group.entry(key), value, ratio=key in RATIOS)
        groups.append(group)
    require_valid_groups(groups)
    for group in groups:
        definitions.update(derived_definitions(group, definitions))
    structure: dict[str, Any] = {"groups": tuple(groups), "overlap": overlap, "mode_settings": ()}
    return replace(template, mode_names=("normal",), definitions=definitions, **structure)


def blocking(group: Group, lanes_blocked: object, place: str) -> Group:
    with errors_at(place):
        return replace(group, lanes_blocked=read_lanes_blocked(lanes_blocked))


def group_at(place: str, name: str, cell: object, index: CellIndex) -> Group:
    with errors_at(f"{place}, cell"):
        if isinstance(cell, bool) or not isinstance(cell, str | Integral):
            raise InputError(f'expected a position, a name, a stretch or "all", not {quoted(cell)}')
        if isinstance(cell, str):
            return index.group(name, cell)
        if not (placed := index.at_position(str(cell))):
            raise InputError(f"there is no cell at position {cell}; positions count from 1")
        return Group(name, range(placed[0], placed[0] + 1), spread=False)


def with_meters(template: Template, meters: Sequence[Meter], units: str, source: str = "") -> Template:
    """`source` starts the place of each error."""
    definitions = {
        name: tree for name, tree in template.definitions.items() if name not in template.meter_keys
    }
    places = dict(template.places)
    index = CellIndex(template.cell_names)
    named: dict[int, NamedMeter] = {}
    for i, meter in enumerate(meters, 1):
        place = f"{source}meter {i}"
        for k in _ramps(template, group_at(place, "", meter.cell, index), place):
            if k in named:
                raise InputError(f"{place}: the ramp of cell {k + 1} has a meter already")
            named[k], values = _meter_values(meter, k, units, place)
            require_free(template, named[k].keys)
            for name, value in values.items():
                places[name] = f"{place}, {name}"
                definitions[name] = expression(places[name], value)
    by_cell = tuple(named[k] for k in sorted(named))
    return replace(template, definitions=definitions, places=places, named_meters=by_cell)


def _ramps(template: Template, group: Group, place: str) -> list[int]:
    """A ramp to which the day gives no demand is still a ramp."""
    own = template.definitions
    if ramps := [k for k in group.cells if k and (template.has_inflow(k) or own[f"inflow_{k + 1}"] != 0)]:
        return ramps
    if group.spread:
        raise InputError(f"{place}: none of its cells has an on-ramp")
    if group.cells[0] == 0:
        raise InputError(f"{place}: cell 1 has no on-ramp to meter; its inflow is the freeway's own")
    raise InputError(f"{place}: cell {group.cells[0] + 1} has no on-ramp to meter, as its inflow is 0")


def _meter_values(meter: Meter, k: int, units: str, place: str) -> tuple[NamedMeter, dict[str, object]]:
    if isinstance(meter.rate, Mapping):
        if not meter.rate:
            raise InputError(f"{place}, rate: give one number, or one for each mode")
        named = NamedMeter(k, tuple(map(str, meter.rate)))
        return named, {named.entry("rate", str(mode)): rate for mode, rate in meter.rate.items()}
    if meter.rate is not None:
        named = NamedMeter(k, ())
        return named, {named.entry("rate"): meter.rate}
    named = NamedMeter(k, None)
    given = {key: value for key in ALINEA_KEYS if (value := getattr(meter, key)) is not None}
    settings: dict[str, object] = {**alinea_defaults(units), **given}
    if str(settings["storage"]).strip().lower() == UNLIMITED:
        del settings["storage"]
    return named, {named.entry(key): value for key, value in settings.items()}


def require_free(template: Template, needed: Iterable[str]) -> None:
    for name in needed:
        if name in template.parameters:
            raise InputError(
                template.in_source(f"the parameter {name} has a name that the model needs; rename it")
            )
