"""What a caller gives to `Model(...)` in Python, turned into exact values and named definitions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from numbers import Integral
from typing import Any

from exactctm.errors import InputError
from exactctm.model.cell_names import CellIndex
from exactctm.model.changes import redefined
from exactctm.model.expressions import Expression, parse
from exactctm.model.groups import (
    INCIDENT_STEMS,
    KEY_PAIRS,
    OVERLAPS,
    Group,
    derived_definitions,
    require_valid_groups,
)
from exactctm.model.numbers import NumberLike, quoted, rational_at
from exactctm.model.road import CELL_FIELDS, Road, departures, greatest_capacities
from exactctm.model.shorthands import capacity_name, rate_name
from exactctm.model.template import Template
from exactctm.model.validation import require_distinct

Vector = tuple[Fraction, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class Incident:
    """An incident in one cell, or a group with one in each cell of a stretch, for `Model(incidents=...)`.

    The arguments are the keys of `[[incident]]` in a model file, and each is kept as an attribute.

    Args:
        cell: A position from 1, a cell's name, a stretch such as "5..12", or "all".
        name: Names its values, as in `duration_minutes[name]`. The default is `incident_1`, and so on.
        remaining: The share of the cell's capacity that is left while it lasts.
        capacity: The capacity that is left, in vehicles per hour, in place of `remaining`.
        rate: How often it starts in each of its cells, per hour. A rate of 0 switches it off.
        rate_per_length: The same per hour and mile (or kilometre), in place of `rate`.
        duration_minutes: How long it lasts on average.
        clearance_rate: One over the mean duration in hours, in place of `duration_minutes`.
        duration_sd_minutes: The standard deviation of the duration. Without it the law is exponential.

    Raises:
        InputError: If both or neither of two arguments that replace each other are given.

    >>> Incident(cell="all", remaining=0.49, rate_per_length=0.008, duration_minutes=34.6)
    Incident(cell='all', remaining=0.49, rate_per_length=0.008, duration_minutes=34.6)
    """

    cell: int | str
    name: str | None = None
    remaining: NumberLike | None = None
    capacity: NumberLike | None = None
    rate: NumberLike | None = None
    rate_per_length: NumberLike | None = None
    duration_minutes: NumberLike | None = None
    clearance_rate: NumberLike | None = None
    duration_sd_minutes: NumberLike | None = None

    def __post_init__(self) -> None:
        for first, second in KEY_PAIRS:
            given = [key for key in (first, second) if getattr(self, key) is not None]
            if len(given) == 2:
                raise InputError(f"Incident: give {first} or {second}, not both")
            if not given:
                raise InputError(f"Incident: {first} or {second} is missing")

    def __repr__(self) -> str:
        values = {one.name: getattr(self, one.name) for one in fields(self)}
        return f"Incident({', '.join(f'{key}={x!r}' for key, x in values.items() if x is not None)})"


def template_of_road(road: Road[Fraction], mode_names: tuple[str, ...]) -> Template:
    """The definitions of a model that was built from lists. A cell's own capacity is its greatest."""
    entries: dict[str, Expression] = {}
    own = greatest_capacities(road)
    reduced: list[dict[str, Fraction]] = [{} for _ in own]
    for mode, row in zip(mode_names, road.capacity):
        for k in departures(row, own):
            if row[k] != own[k]:
                reduced[k][capacity_name(k, mode)] = row[k]
    for k in range(road.cells):
        entries.update({f"{key}_{k + 1}": getattr(road, key)[k] for key in CELL_FIELDS})
        entries[f"capacity_{k + 1}"] = own[k]
        entries.update(reduced[k])
    for source, row in zip(mode_names, road.rates):
        entries.update({rate_name(source, to): rate for to, rate in zip(mode_names, row) if rate})
    return Template(road.cells, mode_names, entries)


def template_of_incidents(
    normal: Road[Fraction], cell_names: Sequence[str], incidents: Sequence[Incident], overlap: str
) -> Template:
    """The definitions of a road in one mode, together with its incidents."""
    definitions = dict(template_of_road(normal, ("normal",)).definitions)
    index = CellIndex(cell_names)
    groups = []
    for i, incident in enumerate(incidents):
        if not isinstance(incident, Incident):
            raise InputError(f"incidents, entry {i + 1}: expected an Incident, not {quoted(incident)}")
        group = _group(str(incident.name or f"incident_{i + 1}"), incident.cell, index)
        for key in INCIDENT_STEMS:
            if (value := getattr(incident, key)) is not None:
                definitions[group.entry(key)] = _incident_value(group.entry(key), value)
        groups.append(group)
    require_valid_groups(groups)
    for group in groups:
        definitions.update(derived_definitions(group, definitions))
    return redefined(Template(normal.cells, (), definitions, groups=tuple(groups), overlap=overlap), {})


def _group(name: str, cell: object, index: CellIndex) -> Group:
    try:
        if isinstance(cell, bool) or not isinstance(cell, str | Integral):
            raise InputError(f'expected a position, a name, a stretch or "all", not {quoted(cell)}')
        if not isinstance(cell, str):
            placed = index.at_position(str(cell))
            if not placed:
                raise InputError(f"there is no cell at position {cell}; positions count from 1")
            return Group(name, range(placed[0], placed[0] + 1), spread=False)
        return index.group(name, cell)
    except InputError as error:
        raise InputError(f"incident {quoted(name)}, cell: {error}") from None


def _incident_value(name: str, value: NumberLike) -> Expression:
    if isinstance(value, str) and name.startswith("remaining") and value.strip().endswith("%"):
        return rational_at(name, value.strip()[:-1]) / 100
    match tree := expression(name, value):
        case ("/", Fraction() as top, Fraction() as bottom) if bottom:
            return top / bottom
    return tree


def require_overlap(overlap: object) -> None:
    if not isinstance(overlap, str) or overlap not in OVERLAPS:
        raise InputError(f"overlap: {quoted(overlap)} is neither 'none' nor 'independent'")


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def as_list(value: Any) -> Any:
    """Any list-like value as a list, and any other value as it is."""
    return list(value) if is_list(value) else value


def vector(place: str, values: Any, size: int) -> Vector:
    """A list of `size` numbers, or one number for all."""
    if not isinstance(values, list):
        return (rational_at(place, values),) * size
    if len(values) != size:
        raise InputError(f"{place}: expected {size} values, found {len(values)}")
    return tuple(
        value if type(value) is Fraction else rational_at(f"{place}, entry {k + 1}", value)
        for k, value in enumerate(values)
    )


def rate_matrix(rates: Any, modes: int) -> tuple[Vector, ...]:
    """The rates with a zero diagonal, from a matrix that has one or whose rows sum to zero."""
    rows = [[0]] if rates is None and modes == 1 else as_list(rates)
    if not isinstance(rows, list) or len(rows) != modes or not all(map(is_list, rows)):
        raise InputError(f"rates: expected a {modes} by {modes} matrix, one row for each row of capacity")
    matrix = [vector(f"rates, row {i + 1}", list(row), modes) for i, row in enumerate(rows)]
    if any(row[i] for i, row in enumerate(matrix)):
        for i, row in enumerate(matrix):
            if total := sum(filter(None, row)):
                raise InputError(f"rates, row {i + 1}: sums to {quoted(total)}, not to zero")
    return tuple((*row[:i], Fraction(0), *row[i + 1 :]) for i, row in enumerate(matrix))


def names(kind: str, given: Iterable[str], size: int) -> tuple[str, ...]:
    """The names of the cells or the modes. Cells may share a name, and modes may not."""
    texts = tuple(str(name) for name in given)
    if len(texts) != size:
        raise InputError(f"{kind}_names: expected {size} names, found {len(texts)}")
    if kind == "mode":
        require_distinct(kind, texts)
    return texts


def expression(name: str, value: NumberLike) -> Expression:
    """A number, or the arithmetic in a text."""
    if not isinstance(value, str):
        return rational_at(name, value)
    try:
        return parse(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
