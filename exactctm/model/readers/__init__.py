"""Reading a model from a model file or a cell table."""

import os
from collections.abc import Iterable, Mapping

from exactctm.errors import InputError
from exactctm.files import PathLike
from exactctm.model.corridor import Model
from exactctm.model.numbers import NumberLike, quoted
from exactctm.model.readers.assembly import assemble
from exactctm.model.readers.document import read_document
from exactctm.model.readers.entries import Draft
from exactctm.model.readers.syntax import parse_document
from exactctm.model.readers.text import decode, read_bytes

__all__ = ["load"]


def load(
    path: PathLike,
    *,
    values: Mapping[str, NumberLike] | None = None,
    inflow: Iterable[NumberLike] | None = None,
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
    draft = Draft(os.fsdecode(path))
    kind = os.path.splitext(draft.path)[1][1:].lower()
    if kind in ("toml", "json"):
        text = decode(draft.path, read_bytes(draft.path), draft.notes)
        read_document(draft, parse_document(draft.path, text, kind))
    else:
        read_document(draft, {"cells": os.path.basename(draft.path)})
    return assemble(draft, values, inflow)
