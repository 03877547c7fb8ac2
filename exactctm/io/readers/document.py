"""The schema of a model file, which TOML and JSON share."""

from collections.abc import Sequence
from typing import Any

from exactctm.errors import InputError, errors_at
from exactctm.io.readers.cells import add_cells
from exactctm.io.readers.day import add_day
from exactctm.io.readers.entries import TOP_KEYS, Draft, Entry, Record, cells_text
from exactctm.io.readers.meters import METER_KEYS, add_meters
from exactctm.io.readers.modes import INCIDENT_KEYS, MODE_KEYS, add_incidents, add_modes
from exactctm.io.readers.vectors import from_vectors, is_in_vectors
from exactctm.model.building import require_parameter_name
from exactctm.model.fields import CELL_KEYS
from exactctm.model.groups import MAX_INCIDENTS, OVERLAPS
from exactctm.model.road import DISTANCE_UNITS
from exactctm.model.sizes import MAX_CELLS, MAX_MODES

_MOST = {"cell": MAX_CELLS, "mode": MAX_MODES, "incident": MAX_INCIDENTS, "meter": MAX_CELLS}


def read_document(draft: Draft, data: Any) -> None:
    if is_in_vectors(data):
        data = from_vectors(Entry(data, draft.path))
    top = Entry(data, draft.path).record(TOP_KEYS, joint=": ")
    entries = top.entries
    draft.name = top.name()
    if "units" in entries:
        draft.units = entries["units"].choice(list(DISTANCE_UNITS))
    if "overlap" in entries:
        draft.overlap = entries["overlap"].choice(OVERLAPS)
    if "parameters" in entries:
        _add_parameters(draft, entries["parameters"].record())
    if "columns" in entries:
        draft.columns.insert(0, entries["columns"])
    if "where" in entries:
        draft.where.insert(0, entries["where"])
    if "set" in entries:
        draft.settings = entries["set"].record().entries
        draft.replaced |= draft.settings.keys()
    defaults = entries["defaults"].record(CELL_KEYS) if "defaults" in entries else Record({}, draft.path)
    if not (key := top.one_of("cell", "cells")):
        raise InputError(f'{draft.path}: the model has no cells; add [[cell]] or cells = "table.csv"')
    cells = _records(draft, entries[key], "cell", ("name", *CELL_KEYS), defaults)
    add_cells(draft, cells, defaults)
    if not isinstance(entries[key].value, list):
        _warn_of_default_inflow(draft, cells, defaults)
    draft.numbers_are_positions = isinstance(entries[key].value, list) and all(map(_named_in_quotes, cells))
    key = top.one_of("mode", "incident", "incidents")
    if key != "mode" and "rates" in entries:
        raise entries["rates"].error("a rate matrix needs a [[mode]] for each of its rows")
    if key == "mode":
        if "overlap" in entries:
            raise entries["overlap"].error("it applies to [[incident]], not to [[mode]]")
        add_modes(draft, _listed(draft, entries[key], "mode", MODE_KEYS), entries.get("rates"))
    elif key:
        add_incidents(draft, _records(draft, entries[key], "incident", INCIDENT_KEYS, defaults))
    if "day" in entries:
        add_day(draft, entries["day"])
    if "meter" in entries:
        add_meters(draft, _listed(draft, entries["meter"], "meter", METER_KEYS))


def _warn_of_default_inflow(draft: Draft, cells: Sequence[Record], defaults: Record) -> None:
    """One default for the entrance and for the cells after it is seldom meant as that many ramps."""
    inflow = defaults.entries.get("inflow")
    if not inflow or inflow.expression() == 0 or "inflow" in draft.replaced:
        return
    lacking = [k for k, cell in enumerate(cells) if "inflow" not in cell.entries]
    takers = [k for k in lacking if f"inflow_{k + 1}" not in draft.replaced]
    if takers[1:] and takers[0] == 0:
        draft.warnings.append(
            f"{inflow.place}: it is the upstream demand, and also an on-ramp of that size in "
            f"{cells_text(takers[1:])}. For upstream demand alone, write inflow_1 under [set] in its place; "
            "if the ramps are meant, write it there as well"
        )


def _named_in_quotes(cell: Record) -> bool:
    """A file that quotes every cell's name tells names from positions by the quotes, as `save` does."""
    name = cell.entries.get("name")
    return name is None or name.value is None or type(name.value) is str


def _add_parameters(draft: Draft, record: Record) -> None:
    for name, entry in record.entries.items():
        with errors_at(record.place):
            require_parameter_name(name)
        draft.define(name, entry.expression(ratio=True), entry.place)
    draft.parameters = tuple(record.entries)


def _listed(draft: Draft, entry: Entry, kind: str, keys: Sequence[str]) -> list[Record]:
    if isinstance(entry.value, dict):
        raise entry.error(f"expected a list; in TOML write [[{kind}]], with double brackets")
    most = _MOST[kind]
    if isinstance(entry.value, list) and len(entry.value) > most:
        raise entry.error(f"{len(entry.value)} {kind}s are more than the limit of {most}")
    return [member.record(keys) for member in entry.items(f"{draft.path}: {kind}")]


def _records(draft: Draft, entry: Entry, kind: str, keys: Sequence[str], defaults: Record) -> list[Record]:
    """Cells or incidents, listed in the file or held by the table that it names."""
    if not isinstance(entry.value, str) and not (isinstance(entry.value, dict) and "file" in entry.value):
        return _listed(draft, entry, kind, keys)
    from exactctm.io.readers.sources import read_records

    return read_records(draft, *draft.table_file(entry), kind, defaults.entries)
