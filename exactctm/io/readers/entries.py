"""Values that remember where they were written, and the draft of a model that collects them."""

import os
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from exactctm.errors import InputError
from exactctm.io.readers.syntax import Numeral
from exactctm.model.arguments import Parsed
from exactctm.model.cell_names import CellIndex
from exactctm.model.day import DayTable
from exactctm.model.expressions import Expression, parse
from exactctm.model.fields import CELL_KEYS
from exactctm.model.groups import Group
from exactctm.model.numbers import bits, numbered, quoted, rational, suggestion
from exactctm.model.parts import Meter
from exactctm.model.sizes import MAX_DIGITS
from exactctm.model.template import Template

TOP_KEYS = (
    *("name", "units", "parameters", "defaults", "cell", "cells"),
    *("mode", "rates", "incident", "incidents", "overlap", "set", "columns", "where", "day", "meter"),
)
_NOT_FINITE = ("nan", "inf", "infinity")


class Entry(NamedTuple):
    value: Any
    place: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def unexpected(self, wanted: str) -> InputError:
        kinds = {list: "a list", dict: "a table", type(None): "null"}
        return self.error(f"expected {wanted}, found {kinds.get(type(self.value)) or quoted(self.value)}")

    def expression(self, ratio: bool = False) -> Expression:
        """The number or arithmetic. Only a ratio may be a percentage."""
        if isinstance(self.value, Parsed):
            return self.value.tree
        if isinstance(self.value, list | dict | None):
            raise self.unexpected("a number")
        try:
            tree = read_expression(self.value, ratio)
        except InputError as error:
            raise self.error(str(error)) from None
        if isinstance(tree, Fraction) and bits(tree) > 4 * MAX_DIGITS:
            raise self.error(f"the number has more than {MAX_DIGITS} digits")
        return tree

    def text(self) -> str:
        if isinstance(self.value, str):
            return str(self.value)
        if type(self.value) is int and abs(self.value) < 10**100:
            return str(self.value)
        raise self.unexpected("text")

    def choice(self, options: Sequence[str]) -> str:
        word = self.text().strip().lower()
        if word not in options:
            wanted = " nor ".join(map(repr, options))
            raise self.error(f"{quoted(self.value)} is neither {wanted}{suggestion(word, options)}")
        return word

    def items(self, label: str) -> list["Entry"]:
        """The members of a list, each placed as `label` and its position."""
        if not isinstance(self.value, list):
            raise self.unexpected("a list")
        return [Entry(value, f"{label} {i + 1}") for i, value in enumerate(self.value)]

    def record(self, keys: Collection[str] | None = None, joint: str = ", ") -> "Record":
        """The members of a table, which may hold only `keys`."""
        if not isinstance(self.value, dict):
            raise self.unexpected("a table of keys and values")
        for key in self.value:
            if keys is not None and key not in keys:
                raise self.error(f"unknown key {quoted(key)}{_advice(key, keys)}")
        entries = {key: Entry(value, f"{self.place}{joint}{key}") for key, value in self.value.items()}
        return Record(entries, self.place)


class Record(NamedTuple):
    """A table of a model file, or a row of a cell or incident table."""

    entries: dict[str, Entry]
    place: str

    def name(self, default: str = "") -> str:
        entry = self.entries.get("name")
        return (entry.text() if entry and entry.value is not None else "") or default

    def one_of(self, *keys: str, required: bool = False) -> str | None:
        """Which of the keys is present. They exclude each other."""
        present = [key for key in keys if key in self.entries]
        if len(present) > 1:
            raise InputError(f"{self.place}: give {present[0]} or {present[1]}, not both")
        if required and not present:
            raise InputError(f"{self.place}: {' or '.join(keys[:2])} is missing")
        return present[0] if present else None


@dataclass
class Draft:
    """What has been read of a model so far."""

    path: str
    name: str = ""
    units: str | None = None  # until the file or a table's headers say
    parameters: tuple[str, ...] = ()
    cell_names: Sequence[str] = ()
    mode_names: Sequence[str] = ("normal",)
    cell_labels: Sequence[str] = ()  # each cell's entry in the table's column of numbers or IDs
    numbers_are_positions: bool = False  # whether a number without quotes cannot be a cell's label
    groups: tuple[Group, ...] = ()
    overlap: str = "none"
    day: DayTable | None = None
    meters: list[Meter] = field(default_factory=list)
    definitions: dict[str, Expression] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # notes that also go into every result's JSON
    columns: list[Entry] = field(default_factory=list)  # the file's [columns], then the caller's
    where: list[Entry] = field(default_factory=list)  # the file's [where], then the caller's
    filtered: set[str] = field(default_factory=set)  # the headers in [where] that some table had
    table_kinds: set[str] = field(default_factory=set)  # the section of [columns] for each table read
    settings: dict[str, Entry] = field(default_factory=dict)  # the file's [set], by name
    replaced: set[str] = field(default_factory=set)  # the names that [set] or the caller will replace
    sheets: dict[str, bool] = field(default_factory=dict)  # whether each was read, by place
    lanes: dict[int, Fraction] = field(default_factory=dict)  # by cell, where written as a number
    zero_sums: list[tuple[str, dict[int, Expression]]] = field(default_factory=list)  # a matrix's rows

    def define(self, name: str, tree: Expression, place: str) -> None:
        self.definitions[name] = tree
        self.places[name] = place

    def template(self) -> Template:
        return Template(
            len(self.cell_names),
            tuple(self.mode_names),
            self.definitions,
            self.parameters,
            {"rates": self.path, **self.places},
            self.groups,
            self.overlap,
            source=self.path,
            cell_names=tuple(self.cell_names),
        )

    def table_file(self, entry: Entry) -> tuple[str, str | None]:
        """The path and the sheet of a table that is given as "name", or as { file = ..., sheet = ... }."""
        sheet = None
        if isinstance(entry.value, dict) and "file" in entry.value:
            source = entry.record(("file", "sheet")).entries
            entry, sheet = source["file"], source["sheet"].text() if "sheet" in source else None
        if not entry.text().strip():
            raise entry.error("the table's file name is empty")
        path = os.path.join(os.path.dirname(self.path), entry.text().replace("\\", "/"))
        if not os.path.isfile(path):
            raise entry.error(
                f"the table {path} {'is not a file' if os.path.exists(path) else 'does not exist'}"
            )
        return path, sheet

    def cell(self, entry: Entry) -> int:
        """The index of the cell given by its name, or by its position from 1."""
        text = self._reference(entry)
        try:
            return self._index.cell(text)
        except InputError as error:
            raise entry.error(str(error)) from None

    def group(self, name: str, entry: Entry) -> Group:
        """The incidents in the cell or the stretch that the entry names."""
        text = self._reference(entry)
        try:
            return self._index.group(name, text)
        except InputError as error:
            raise entry.error(str(error)) from None

    def _reference(self, entry: Entry) -> str:
        text = entry.text()
        if type(entry.value) is str or not self.numbers_are_positions:
            return text
        placed, labelled = self._index.at_position(text), self._index.labelled(text)
        if not placed:
            return text
        if labelled and labelled != placed:
            self.notes.append(
                f'{entry.place}: {text} is read as a position, counting from 1; write "label {text}" for '
                f"the cell of that name, which is at position {labelled[0] + 1}"
            )
        return self._index.reference(placed[0])

    @cached_property
    def _index(self) -> CellIndex:
        return CellIndex(self.cell_names, self.cell_labels)


def require_distinct_names(kind: str, names: Iterable[str], records: Iterable[Record]) -> None:
    seen: dict[str, int] = {}
    for i, (name, record) in enumerate(zip(names, records)):
        if name and seen.setdefault(name, i) != i:
            raise InputError(
                f"{record.place}: duplicate name: {kind} {seen[name] + 1} is also {quoted(name)}"
            )


def cells_text(indices: Sequence[int]) -> str:
    return numbered("cell", [k + 1 for k in indices])


def _advice(key: str, keys: Collection[str]) -> str:
    if keys is TOP_KEYS and key in CELL_KEYS:
        return "; it belongs under [defaults] or in a [[cell]]"
    nearest = suggestion(key.lower(), keys)
    if keys is not TOP_KEYS and key in TOP_KEYS:
        return f"; it belongs at the top of the file, above the first [table]{nearest}"
    return nearest or f"; the keys here are {', '.join(keys)}"


def read_expression(value: object, ratio: bool = False) -> Expression:
    if isinstance(value, Numeral) or not isinstance(value, str):
        return rational(value)
    text = value.strip().replace("\u2212", "-").replace("\u2013", "-")
    if text.lower() in ("", "n/a"):
        raise InputError(f"{quoted(value)} is not a number")
    if text.lower().lstrip("+-") in _NOT_FINITE:
        raise InputError(f"{quoted(value)} is not a finite number")
    if text.endswith("%"):
        if not ratio:
            raise InputError(f"{quoted(value)} is a percentage, which only a ratio or a parameter may be")
        return rational(text[:-1]) / 100
    match tree := parse(text):
        case ("/", Fraction() as top, Fraction() as bottom) if bottom:
            return top / bottom
    return tree
