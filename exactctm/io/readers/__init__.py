"""Reading a model from a model file or a cell table."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence

from exactctm.errors import InputError
from exactctm.io.files import PathLike
from exactctm.io.readers.assembly import assemble
from exactctm.io.readers.document import read_document
from exactctm.io.readers.entries import Draft
from exactctm.io.readers.syntax import parse_document
from exactctm.io.readers.text import decode, read_bytes
from exactctm.model.corridor import Model
from exactctm.model.numbers import NumberLike, quoted

__all__ = ["load"]


def load(
    path: PathLike,
    *,
    values: Mapping[str, NumberLike] | None = None,
    inflow: Iterable[NumberLike] | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
) -> Model:
    """The model in a TOML or JSON file, or in a CSV, TSV or xlsx cell table.

    `values` replaces parameters or entries such as `inflow_2` by numbers or arithmetic, and `inflow` gives
    one value for each cell. Both apply before the model is validated. Warnings are in the model's `notes`.

    >>> load("absent.toml")
    Traceback (most recent call last):
    exactctm.errors.InputError: absent.toml: cannot be read: the file does not exist
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a model file, not {quoted(path)}")
    if columns:
        raise InputError("columns: this reader takes each field from its usual header")
    draft = Draft(os.fsdecode(path))
    data = read_bytes(draft.path)
    if kind := _document_kind(draft.path, data):
        read_document(draft, parse_document(draft.path, decode(draft.path, data, draft.notes), kind))
    else:
        from exactctm.io.readers.sources import read_bare_table

        read_bare_table(draft, data)
    return assemble(draft, values, inflow)


def _document_kind(path: str, data: bytes) -> str | None:
    """Either "toml" or "json", or None for a table. The content decides where the name does not."""
    suffix = os.path.splitext(path)[1][1:].lower()
    if suffix in ("toml", "json"):
        return suffix
    if suffix in ("csv", "tsv") or data.startswith((b"PK\x03\x04", b"\xd0\xcf")):
        return None
    text = decode(path, data, [])
    if text.lstrip().startswith("{"):
        return "json"
    return "toml" if re.search(r"^[ \t]*(\[\[cell\]\]|cells?[ \t]*=)", text, re.MULTILINE) else None
