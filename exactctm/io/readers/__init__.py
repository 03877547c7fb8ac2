"""Reading a model from a model file or a cell table.

A model file goes through `syntax` and `document`. A table is found by `sources` and read by `tables`, both
of which load only when they are needed. Records of either origin go into a draft by way of `cells` and
`modes`, and `assembly` makes the model.
"""

import os
import re
from collections.abc import Iterable, Mapping

from exactctm.errors import InputError
from exactctm.io.files import PathLike
from exactctm.io.readers.assembly import assemble
from exactctm.io.readers.document import read_document
from exactctm.io.readers.entries import Draft, Entry
from exactctm.io.readers.syntax import parse_document
from exactctm.io.readers.text import decode, is_archive, read_bytes
from exactctm.model.corridor import Model
from exactctm.model.numbers import NumberLike, quoted

__all__ = ["load"]


def load(
    path: PathLike,
    *,
    values: Mapping[str, NumberLike] | None = None,
    inflow: Iterable[NumberLike] | None = None,
    columns: Mapping[str, object] | None = None,
    where: Mapping[str, object] | None = None,
    strict: bool = False,
) -> Model:
    """The model in a TOML or JSON file, or in a CSV, TSV or xlsx cell table.

    Args:
        path: The file. A table that it names is looked for beside it.
        values: Replaces parameters, or entries such as `inflow_2`, by numbers or arithmetic.
        inflow: One inflow for each cell. Like `values`, it applies before the model is validated.
        columns: Says what a table's columns mean, as `[columns]` does in a model file: from a field to
            its header, and from "ignore" to a list of headers. It overrides the file's own choices.
        where: Chooses a table's rows, as `[where]` does in a model file: from a header to the value, or
            the list of values, that a row must have there. It overrides the file's own choices.
        strict: Refuse a file that gives a warning.

    Returns:
        The model. Its `notes` say how the file was taken, and its `warnings` where that is in doubt.

    Raises:
        InputError: If a file cannot be read, or could be read as more than one road.

    >>> load("absent.toml")
    Traceback (most recent call last):
    exactctm.errors.InputError: absent.toml: cannot be read: the file does not exist
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a model file, not {quoted(path)}")
    draft = Draft(os.fsdecode(path))
    if columns is not None:
        draft.columns.append(Entry(columns, f"{draft.path}: columns, as given"))
    if where is not None:
        draft.where.append(Entry(where, f"{draft.path}: where, as given"))
    if isinstance(values, Mapping):
        draft.replaced.update(values)
    if inflow is not None:
        draft.replaced.add("inflow")
    data = read_bytes(draft.path)
    if kind := _document_kind(draft.path, data):
        read_document(draft, parse_document(draft.path, decode(draft.path, data, draft.notes), kind))
    else:
        from exactctm.io.readers.sources import read_bare_table

        read_bare_table(draft, data)
    if draft.columns or draft.where:
        from exactctm.io.readers.tables.choices import require_tables

        require_tables(draft)
    model = assemble(draft, values, inflow)
    if strict and model.warnings:
        raise InputError(*model.warnings, "a strict reading allows no warning")
    return model


def _document_kind(path: str, data: bytes) -> str | None:
    """Either "toml" or "json", or None for a table. The content decides where the name does not."""
    suffix = os.path.splitext(path)[1][1:].lower()
    if suffix in ("toml", "json"):
        return suffix
    if suffix in ("csv", "tsv") or is_archive(data) or data.startswith(b"\xd0\xcf"):
        return None
    text = decode(path, data, [])
    if text.lstrip().startswith("{"):
        return "json"
    return "toml" if re.search(r"^[ \t]*(\[\[cell\]\]|cells?[ \t]*=)", text, re.MULTILINE) else None
