"""Cell and incident tables as records."""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import partial

from exactctm.errors import InputError
from exactctm.io.readers.entries import Draft, Entry, Record
from exactctm.io.readers.tables import gmns
from exactctm.io.readers.tables.choices import Choices
from exactctm.io.readers.tables.demand import settle_demands
from exactctm.io.readers.tables.grid import Grid, Stored, text_of
from exactctm.io.readers.tables.headers import quantity, unbracketed
from exactctm.io.readers.tables.reading import read_table
from exactctm.io.readers.tables.spelling import is_not_applicable, is_number, rough_size
from exactctm.io.readers.tables.table import Table
from exactctm.io.readers.tables.values import records_of
from exactctm.model.arguments import Parsed
from exactctm.model.fields import TRIANGLE
from exactctm.model.groups import KEY_CHOICES
from exactctm.model.numbers import listed, quoted
from exactctm.model.road import DISTANCE_UNITS
from exactctm.model.sizes import MAX_CELLS

_SPATIAL_FIELDS = ("length", "free_flow_speed", "wave_speed", "jam_density")
# A table may do without these two fields, but not while it has an unread column that ends in such a word.
_WORDS = {"length": "length", "inflow": "demand|flow|volume|traffic"}
_OF_SOMETHING_ELSE = "ramp|queue|vehicle|truck|max|sat|free|weav"


def incident_records(draft: Draft, grid: Grid, choices: Choices) -> list[Record]:
    records = records_of(read_table(draft, grid, choices, _missing_of_incidents))
    if not records:
        draft.warnings.append(
            f"{grid.place}: the table has a header and no rows, so the road has no incidents"
        )
    for entries, _ in records:
        last, first = entries.pop("last_cell", None), entries.get("cell")
        if first and last and first.value != last.value:
            entries["cell"] = Entry(f"{first.value}..{last.value}", first.place)
            draft.notes.append(
                f"{grid.place}: a row with a last cell gives its incident to each of its cells"
            )
    return records


def _missing_of_incidents(table: Table) -> Iterator[str]:
    blocked, stated = table.column("lanes_blocked"), table.column("remaining") or table.column("capacity")
    if blocked and stated and all(table.texts(stated.position)):
        table.set_aside(blocked)
    for keys in (("cell",), *KEY_CHOICES):
        if not any(map(table.column, keys)):
            yield f"the table has no {' or '.join(map(repr, keys))} column"


def cell_records(draft: Draft, grid: Grid, choices: Choices, defaults: Mapping[str, Entry]) -> list[Record]:
    """`defaults` are the entries of [defaults]."""
    table = read_table(draft, grid, choices, partial(_missing_of_cells, defaults))
    if not table.rows:
        raise InputError(f"{grid.place}: the table has a header, and no cells below it")
    if len(table.rows) > MAX_CELLS:
        raise InputError(f"{grid.place}: {len(table.rows)} rows are more than the limit of {MAX_CELLS} cells")
    gmns.require_chain(table)
    gmns.settle_capacity(table)
    _take_labels(table)
    _settle_units(table, defaults)
    _require_entries(table, defaults)
    records = records_of(table)
    for k, record in enumerate(records):
        _take_critical_density(record.entries, defaults, k)
    settle_demands(table, records, defaults)
    for field in {"inflow", "mainline_ratio"}.intersection(map(quantity, defaults)):
        if len({field in map(quantity, record.entries) for record in records}) > 1:
            table.note(f"cells with an empty entry take their {field} from [defaults]")
    if "inflow" not in (*records[0].entries, *defaults) and any("inflow" in one.entries for one in records):
        table.note("the first cell's inflow is empty, so it is 0")
    return records


def _missing_of_cells(defaults: Collection[str], table: Table) -> Iterator[str]:
    """What no row could be complete without. Columns that would say a thing a second time are set aside."""
    given = {quantity(key) for key in (*(column.key for column in table.columns), *defaults)}
    inflow = table.column("inflow")
    has_upstream = inflow and any(rough_size(row.at(inflow.position)) for row in table.rows[:1])
    needless = {
        "mainline_flow": has_upstream or "mainline_demand" in given,
        "critical_density": {"capacity", "free_flow_speed"} <= given,
    }
    for column in table.columns.copy():
        if needless.get(quantity(column.key)):
            table.set_aside(column)
        elif column.key.endswith("_per_lane") and "lanes" not in given:
            cause = f"a {quantity(column.key)} per lane needs lanes, but lanes is missing"
            yield f"column {quoted(column.text)}: {cause}"
    if "critical_density" in given:
        given.add("free_flow_speed" if "capacity" in given else "capacity")
    if "free_flow_speed" not in given:
        yield "free_flow_speed is missing; give its column, or one value for all cells under [defaults]"
    if len(absent := [key for key in TRIANGLE if key not in given]) > 1:
        yield f"{', '.join(absent[:-1])} and {absent[-1]} are missing; only one of them can be derived"
    if given & {"mainline_flow", "mainline_demand"} or table.draft.replaced & {"inflow", "inflow_1"}:
        given.add("inflow")
    headers = [unbracketed(text_of(table.header.at(position))).casefold() for position in table.unread]
    for field in sorted(_WORDS.keys() - given):
        if any(re.fullmatch(f"(?!.*({_OF_SOMETHING_ELSE})).*({_WORDS[field]})", text) for text in headers):
            forms = "inflow (what enters at each cell) or mainline_flow (all that passes through it)"
            yield f"no column is read as {forms if field == 'inflow' else 'length (of each cell by itself)'}"


def _take_critical_density(entries: dict[str, Entry], defaults: Mapping[str, Entry], k: int) -> None:
    """Capacity is the free-flow speed times the critical density, so either follows from the other."""
    given = {**defaults, **entries}
    for per_lane in ("", "_per_lane"):
        if not (entry := entries.pop(f"critical_density{per_lane}", None)):
            continue
        density = entry.expression()
        if "free_flow_speed" in given:
            capacity = ("*", f"free_flow_speed_{k + 1}", density)
            entries[f"capacity{per_lane}"] = Entry(Parsed(capacity), entry.place)
            continue
        if per_lane:
            density = ("*", density, given["lanes"].expression() if "lanes" in given else f"lanes_{k + 1}")
        entries["free_flow_speed"] = Entry(Parsed(("/", f"capacity_{k + 1}", density)), entry.place)


def _take_labels(table: Table) -> None:
    """A column such as `cell` or `ID` labels the cells. Words in it name them, if no other column does."""
    column = table.column("cell")
    if column is None:
        return
    values = [row.at(column.position) for row in table.rows]
    labels = table.draft.cell_labels = [text_of(value) for value in values]
    numbered = all(map(is_number, values))
    if numbered and [label.lstrip("0") for label in labels] != [str(k + 1) for k in range(len(labels))]:
        table.note(
            f"column {quoted(column.text)} does not count 1, 2, 3, ...; cells are taken in the order of the "
            "rows, upstream first, and numbered from 1"
        )
    if numbered or table.column("name") or not all(isinstance(value, str | Stored) for value in values):
        table.columns.remove(column)
    else:
        table.reread(column, "name")


def _require_entries(table: Table, defaults: Collection[str]) -> None:
    """Refuse the gaps that a built-in default would fill unseen: a length, and the upstream demand."""
    if (length := table.column("length")) and "length" not in defaults:
        for row in table.rows:
            if row.at(length.position) == "":
                raise InputError(f"{table.grid.place}: row {row.number}, {length.text}: the entry is empty")
    upstream = table.column("mainline_demand") or table.column("mainline_flow") or table.column("inflow")
    if upstream and is_not_applicable(value := table.rows[0].at(upstream.position)):
        cause = "the first row holds the upstream demand, so write 0 if there is none"
        raise table.error(table.rows[0], f"{quoted(value)} is not a number; {cause}")


def _settle_units(table: Table, defaults: Collection[str]) -> None:
    """A model that states no units takes them from the headers: of speeds and densities, else of length."""
    draft = table.draft
    spatial = [column for column in table.columns if column.dimension in ("length", "speed", "density")]
    systems = {column: column.meaning.unit.system for column in spatial if column.meaning.unit}
    bare = [column.text for column in spatial if column not in systems]
    bare += [f"the default {key}" for key in sorted(defaults) if quantity(key) in _SPATIAL_FIELDS]
    if not systems:
        return
    inferred = draft.units is None
    if inferred:
        found = {system for one, system in systems.items() if one.key != "length"} or set(systems.values())
        if len(found) > 1 and bare:
            raise InputError(
                f"{table.grid.place}: the headers mix miles and kilometres, so the unit of {listed(bare)} is "
                "ambiguous; state it in the header, or give units in the model file"
            )
        draft.units = "metric" if found == {"metric"} else "us"
    unit = DISTANCE_UNITS[draft.units or "us"]
    if foreign := [column.text for column, system in systems.items() if system != draft.units]:
        table.note(f"converted to {unit}: {listed(foreign)}")
    if bare and (foreign or (inferred and draft.units == "metric")):
        table.note(f"no unit is stated for {listed(bare)}; distances there are read as {unit}")
