"""Writing a model as a model file that reads back to the same numbers and names."""

import json
import os
import re
from fractions import Fraction
from typing import Any

from exactctm.errors import InputError
from exactctm.io.files import PathLike, write_atomically
from exactctm.io.readers.assembly import assemble
from exactctm.io.readers.document import read_document
from exactctm.io.readers.entries import Draft
from exactctm.io.readers.syntax import Numeral, parse_document
from exactctm.model.access import template_of
from exactctm.model.cell_names import CellIndex
from exactctm.model.corridor import Model, require_model
from exactctm.model.day import DayTable
from exactctm.model.describing import day_of, given_values, meter_of, set_apart
from exactctm.model.expressions import Expression, unparse
from exactctm.model.fields import ALTERNATIVES, CELL_KEYS, TRIANGLE
from exactctm.model.groups import Group
from exactctm.model.meters import NamedMeter
from exactctm.model.numbers import quoted
from exactctm.model.shorthands import DEMAND_FACTOR, from_alternative, from_triangle
from exactctm.model.sizes import MAX_FILE_BYTES
from exactctm.model.template import Template

Document = dict[str, Any]
_LISTED_CELLS = 8  # a mode of a longer road names only the cells that it changes


def save(model: Model, path: PathLike) -> None:
    """Write the whole model, exactly, to a `.toml` or `.json` file.

    Parameters, expressions, names and incidents are kept, so the names for `--set` are the same.

    Args:
        model: The model to write.
        path: The file, which is replaced if it exists. Its suffix chooses the format.

    Returns:
        Nothing. The file is read back before it is put in place.

    Raises:
        InputError: If the suffix is neither, the file cannot be written, or `load` could not read it back.

    >>> from exactctm import example
    >>> save(example("example2"), "model.csv")
    Traceback (most recent call last):
    exactctm.errors.InputError: model.csv: a model file's name must end in .toml or .json
    """
    require_model(model, day=True, meters=True)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a model file, not {quoted(path)}")
    kind = os.path.splitext(path)[1][1:].lower()
    if kind not in ("toml", "json"):
        raise InputError(f"{path}: a model file's name must end in .toml or .json")
    write_atomically(path, model_text(model, kind))


def model_text(model: Model, kind: str) -> str:
    """The model file, as "toml" or "json". It is read back first, so what is written is what was meant."""
    document = _document(model)
    text = _toml(document) if kind == "toml" else _json(document)
    draft = Draft("the model cannot be saved")
    if len(text.encode()) > MAX_FILE_BYTES:
        raise InputError(f"{draft.path}: the file would pass the limit of {MAX_FILE_BYTES >> 20} MiB")
    read_document(draft, parse_document(draft.path, text, kind))
    if assemble(draft) != model:
        raise InputError(f"{draft.path}: its file would not read back to the same numbers")
    return text


def _document(model: Model) -> Document:
    template = template_of(model)
    changed: dict[str, Expression] = {}  # derived values that were set, and so no longer follow their rule
    cells = [_cell(template, k, changed) for k in range(model.cells)]
    defaults = {
        key: value
        for key, value in cells[0].items()
        if len(cells) > 1 and key != "inflow" and all(cell.get(key) == value for cell in cells)
    }
    document: Document = {"name": model.name, "units": model.units}
    if template.groups:
        document["overlap"] = template.overlap
    document["parameters"] = {name: _value(template.definitions[name]) for name in template.parameters}
    document["defaults"] = defaults
    document["cell"] = [
        ({"name": name} if name else {}) | {key: value for key, value in cell.items() if key not in defaults}
        for name, cell in zip(model.cell_names, cells)
    ]
    index = CellIndex(model.cell_names)
    if template.groups:
        document["incident"] = _incidents(template, index, changed)
    else:
        document["mode"] = _modes(template, any(re.match(r"\s*[0-9]", name) for name in model.cell_names))
    if template.day is not None:
        document["day"] = _day(template.day)
    document["meter"] = [_meter(template, index, named) for named in template.named_meters]
    for name in (DEMAND_FACTOR, *template.inflow_factors):
        if name in template.definitions and name not in template.parameters:
            changed[name] = template.definitions[name]
    document["set"] = {name: _value(tree) for name, tree in changed.items()}
    return {key: value for key, value in document.items() if value}


def _cell(template: Template, k: int, changed: dict[str, Expression]) -> Document:
    trees = {
        key: template.definitions[name]
        for key in CELL_KEYS
        if (name := f"{key}_{k + 1}") in template.definitions
    }
    for field, other in ALTERNATIVES.items():
        if other in trees and (tree := trees.pop(field)) != from_alternative(field, k):
            changed[f"{field}_{k + 1}"] = tree
    return {
        key: _value(tree)
        for key, tree in trees.items()
        if key not in TRIANGLE or tree != from_triangle(key, k)
    }


def _incidents(template: Template, index: CellIndex, changed: dict[str, Expression]) -> list[Document]:
    entries = []
    for group in template.groups:
        entries.append(
            {"name": group.name, "cell": index.extent(group), **given_values(template, group, _value)}
        )
        changed |= {name: template.definitions[name] for name in set_apart(template, group)}
    changed |= {name: template.definitions[name] for name in template.mode_settings}
    return entries


def _day(table: DayTable) -> Document:
    day = day_of(table, _value)
    document: Document = {"factors": list(day.factors)} if table.factors != (Fraction(1),) else {}
    if day.incidents_follow_traffic:
        document["incidents_follow_traffic"] = True
    return document | {name: list(values) for name, values in {"time": day.time, **day.columns}.items()}


def _meter(template: Template, index: CellIndex, named: NamedMeter) -> Document:
    given = vars(meter_of(template, named, _value))
    cell = index.extent(Group("", range(named.cell, named.cell + 1), spread=False))
    return {key: value for key, value in (given | {"cell": cell}).items() if value is not None}


def _modes(template: Template, numeric_names: bool) -> list[Document]:
    """`numeric_names` says that a cell's name could be taken for a position."""
    names, cells = template.mode_names, range(template.cells)
    capacities: list[dict[int, Any]] = [{} for _ in names]
    rates: list[Document] = [{} for _ in names]
    for name, tree in template.definitions.items():
        if at := template.mode_capacity(name):
            capacities[at[0]][at[1]] = _value(tree)
        elif at := template.transition(name):
            rates[at[0]][names[at[1]]] = _value(tree)
    modes = []
    for name, capacity, to in zip(names, capacities, rates):
        entry: Any = {str(k + 1): capacity[k] for k in sorted(capacity)}
        if capacity and (numeric_names or len(cells) <= max(_LISTED_CELLS, len(capacity))):
            entry = [capacity.get(k, f"capacity_{k + 1}") for k in cells]
        modes.append(
            {key: value for key, value in (("name", name), ("capacity", entry), ("to", to)) if value}
        )
    return modes


def _value(tree: Expression) -> str:
    """Without quotes if every reader of the format would keep all its digits."""
    text = unparse(tree)
    return Numeral(text) if isinstance(tree, Fraction) and "/" not in text and len(text) <= 15 else text


# The two formats are written here because their libraries print a decimal only by way of a float.


def _inline(value: Any, toml: bool) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Numeral | int):
        return str(value)
    if isinstance(value, list):
        return "[" + ", ".join(_inline(member, toml) for member in value) + "]"
    if isinstance(value, dict):
        return "{ " + ", ".join(_pair(key, member, toml) for key, member in value.items()) + " }"
    if not toml:
        return json.dumps(value)
    return '"' + "".join(c if c.isprintable() and c not in '"\\' else _escape(c) for c in value) + '"'


def _escape(character: str) -> str:
    return "\\" + character if character in '"\\' else f"\\U{ord(character):08X}"


def _pair(key: str, value: Any, toml: bool) -> str:
    bare = toml and re.fullmatch(r"[A-Za-z0-9_]+", key)
    return (key if bare else _inline(key, toml)) + (" = " if toml else ": ") + _inline(value, toml)


def _toml(document: Document) -> str:
    lines = []
    for key, value in document.items():
        if isinstance(value, str):
            lines.append(_pair(key, value, True))
            continue
        header, tables = (f"[[{key}]]", value) if isinstance(value, list) else (f"[{key}]", [value])
        for table in tables:
            lines += ["", header, *(_pair(name, member, True) for name, member in table.items())]
    return "\n".join(lines) + "\n"


def _json(document: Document) -> str:
    members = [
        f'  "{key}": [\n' + ",\n".join(f"    {_inline(table, False)}" for table in value) + "\n  ]"
        if isinstance(value, list)
        else f"  {_pair(key, value, False)}"
        for key, value in document.items()
    ]
    return "{\n" + ",\n".join(members) + "\n}\n"
