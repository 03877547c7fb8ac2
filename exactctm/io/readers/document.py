"""The schema of a model file, which TOML and JSON share."""

import os
import re
from collections.abc import Sequence
from typing import Any

from exactctm.errors import InputError
from exactctm.io.readers.cells import add_cells
from exactctm.io.readers.entries import TOP_KEYS, Draft, Entry, Record
from exactctm.io.readers.modes import INCIDENT_KEYS, MODE_KEYS, add_incidents, add_modes
from exactctm.model.numbers import quoted
from exactctm.model.road import CELL_FIELDS, DISTANCE_UNITS
from exactctm.model.shorthands import CELL_KEYS, OWN_FIELDS, RATIOS
from exactctm.model.sizes import MAX_CELLS, MAX_MODES

_VECTOR_KEYS = (*OWN_FIELDS, "rates", "name", "units", "cell_names", "mode_names", "parameters")
_RESERVED = re.compile(rf"({'|'.join(CELL_KEYS)})_[0-9]+|{'|'.join(OWN_FIELDS)}")


def read_document(draft: Draft, data: Any) -> None:
    if isinstance(data, dict) and isinstance(data.get("length"), list) and not {"cell", "cells"} & set(data):
        data = _from_vectors(Entry(data, draft.path).record(_VECTOR_KEYS, joint=": "))
    top = Entry(data, draft.path).record(TOP_KEYS, joint=": ")
    entries = top.entries
    draft.name = top.name()
    if "units" in entries:
        draft.units = entries["units"].choice(list(DISTANCE_UNITS))
    if "overlap" in entries:
        draft.overlap = entries["overlap"].choice(["none", "independent"])
    if "parameters" in entries:
        _add_parameters(draft, entries["parameters"].record())
    defaults = entries["defaults"].record(CELL_KEYS) if "defaults" in entries else Record({}, draft.path)
    if not (key := top.one_of("cell", "cells")):
        raise InputError(f'{draft.path}: the model has no cells; add [[cell]] or cells = "table.csv"')
    add_cells(draft, _records(draft, entries[key], "cell", ("name", *CELL_KEYS), defaults), defaults)
    key = top.one_of("mode", "incident", "incidents")
    if key != "mode" and "rates" in entries:
        raise entries["rates"].error("a rate matrix needs a [[mode]] for each of its rows")
    if key == "mode":
        if "overlap" in entries:
            raise entries["overlap"].error("it applies to [[incident]], not to [[mode]]")
        add_modes(draft, _listed(draft, entries[key], "mode", MODE_KEYS), entries.get("rates"))
    elif key:
        add_incidents(draft, _records(draft, entries[key], "incident", INCIDENT_KEYS, defaults))
    if "set" in entries:
        redefine(draft, entries["set"].record().entries)


def _from_vectors(top: Record) -> dict[str, Any]:
    """The usual schema, from one list for each field: the form of `show --json` and of a certificate."""
    for key in (*OWN_FIELDS, "rates"):
        top.one_of(key, required=True)

    def column(key: str, size: int, each: str) -> list[Any]:
        entry = top.entries.get(key, Entry([""] * size, key))
        if len(members := entry.items(key)) != size:
            raise entry.error(f"expected {size} values, one for each {each}, found {len(members)}")
        return [member.value for member in members]

    size, rows = (
        len(top.entries["length"].value),
        top.entries["capacity"].items(f"{top.place}: capacity, row"),
    )
    if size > MAX_CELLS or not rows:
        raise InputError(
            f"{top.place}: a model has at most {MAX_CELLS} cells, and a row of capacity for each mode"
        )
    columns = {key: column(key, size, "cell") for key in CELL_FIELDS}
    columns["name"] = column("cell_names", size, "cell")
    columns["capacity"] = [member.value for member in rows[0].items("")]
    if len(columns["capacity"]) != size:
        raise rows[0].error(f"expected {size} values, one for each cell, found {len(columns['capacity'])}")
    modes = [
        {"name": name, "capacity": row.value}
        for name, row in zip(column("mode_names", len(rows), "mode"), rows)
    ]
    del modes[0]["capacity"]
    kept: dict[str, Any] = {
        key: top.entries[key].value for key in ("name", "units", "rates") if key in top.entries
    }
    return {**kept, "cell": [dict(zip(columns, values)) for values in zip(*columns.values())], "mode": modes}


def redefine(draft: Draft, changes: dict[str, Entry]) -> None:
    """Replace definitions by name."""
    template = draft.template()
    for name, entry in changes.items():
        try:
            template.definition(name)
        except InputError as error:
            raise InputError(f"{draft.path}: {error}") from None
        ratio = name in draft.parameters or name.startswith(RATIOS)
        draft.define(name, entry.expression(ratio), entry.place)


def _add_parameters(draft: Draft, record: Record) -> None:
    for name, entry in record.entries.items():
        if not re.fullmatch(r"[^\W\d]\w*", name) or name.lower() in ("nan", "inf", "infinity"):
            cause = "cannot name a parameter; use letters, digits and _, with a letter first"
            raise InputError(f"{record.place}: {quoted(name)} {cause}")
        if _RESERVED.fullmatch(name):
            raise InputError(
                f"{record.place}: {quoted(name)} is named like a cell field; choose another name"
            )
        draft.define(name, entry.expression(ratio=True), entry.place)
    draft.parameters = tuple(record.entries)


def _listed(draft: Draft, entry: Entry, kind: str, keys: Sequence[str]) -> list[Record]:
    if isinstance(entry.value, dict):
        raise entry.error(f"expected a list; in TOML write [[{kind}]], with double brackets")
    most = MAX_CELLS if kind == "cell" else MAX_MODES
    if isinstance(entry.value, list) and len(entry.value) > most:
        raise entry.error(f"{len(entry.value)} {kind}s are more than the limit of {most}")
    return [member.record(keys) for member in entry.items(f"{draft.path}: {kind}")]


def _records(draft: Draft, entry: Entry, kind: str, keys: Sequence[str], defaults: Record) -> list[Record]:
    """Cells or incidents, listed in the file or held by the table that it names."""
    sheet = None
    if isinstance(entry.value, dict) and "file" in entry.value:
        source = entry.record(("file", "sheet")).entries
        entry, sheet = source["file"], source["sheet"].text() if "sheet" in source else None
    elif not isinstance(entry.value, str):
        return _listed(draft, entry, kind, keys)
    from exactctm.io.readers.sources import read_table

    if not entry.text().strip():
        raise entry.error("the table's file name is empty")
    path = os.path.join(os.path.dirname(draft.path), entry.text().replace("\\", "/"))
    if not os.path.isfile(path):
        raise entry.error(f"the table {path} {'is not a file' if os.path.exists(path) else 'does not exist'}")
    return read_table(draft, path, sheet, kind, defaults.entries)
