"""What the user says that columns mean: `[columns]` in a model file, `--column`, or `load(columns=...)`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from exactctm.io.readers.entries import Draft, Entry
from exactctm.io.readers.tables.grid import Row, text_of
from exactctm.io.readers.tables.headers import LONGEST_HEADER, Kind, Meaning, Standing, quantity, unbracketed
from exactctm.io.readers.tables.units import squashed
from exactctm.model.numbers import quoted, suggestion

_SECTIONS = ("incidents", "day")  # each is a table within `[columns]`, or a prefix before a dot


class Choice(NamedTuple):
    key: str  # as written: a field, perhaps with a unit, or "ignore"
    header: str
    field: Meaning | None  # none for what is ignored

    @property
    def row(self) -> int | None:
        """The number of the row that it ignores."""
        found = re.fullmatch(r"row (\d{1,9})", self.header, re.IGNORECASE)
        return int(found[1]) if found and not self.field else None


@dataclass(frozen=True)
class Choices:
    """Those for one kind of table."""

    kind: Kind
    members: Sequence[Choice]

    @cached_property
    def _fields(self) -> dict[str, Meaning]:
        return {squashed(choice.header): choice.field for choice in self.members if choice.field}

    def field_of(self, text: str) -> Meaning | None:
        """The field that was chosen for a header."""
        if not self._fields or not 0 < len(text) < LONGEST_HEADER:
            return None
        return self._fields.get(squashed(text)) or self._fields.get(squashed(unbracketed(text)))


def positions_of(name: str, header: Row) -> list[int]:
    """The columns of that name, by the closest match that there is, or else as "column 7"."""
    texts = [text_of(value) for value in header.values]
    for form in (str, squashed, lambda text: squashed(unbracketed(text))):
        wanted = name if form is str else squashed(name)
        if found := [k for k, text in enumerate(texts) if text and form(text) == wanted]:
            return found
    return [k for k in range(len(texts)) if name.casefold() == f"column {k + 1}"]


def choices_for(draft: Draft, kind: Kind) -> Choices:
    """The caller's choice for a field, or for a header, replaces the model file's."""
    chosen: list[Choice] = []
    for source in draft.columns:
        entries = [(key, entry) for section, key, entry in _entries(source) if section == kind.section]
        later = [choice for key, entry in entries for choice in _read(key, entry, kind)]
        replaced = {subject for choice in later for subject in _subjects(choice)}
        chosen = [choice for choice in chosen if replaced.isdisjoint(_subjects(choice))] + later
    return Choices(kind, chosen)


def _subjects(choice: Choice) -> Iterator[object]:
    yield squashed(choice.header)
    if choice.field:
        yield quantity(choice.field.key), choice.field.cell


def require_tables(draft: Draft) -> None:
    """Refuse a choice of columns or rows that no table was there to follow."""
    for source in draft.columns:
        for section, _, entry in _entries(source):
            if section not in draft.table_kinds:
                of = "the day" if section == "day" else section or "cells"
                raise entry.error(f"it names a column, but there is no table of {of}")
    for source in draft.where:
        for header, entry in members(source).items():
            if squashed(header) not in draft.filtered:
                raise entry.error(f"no table has a column {quoted(header)}")


def _entries(source: Entry) -> Iterator[tuple[str, str, Entry]]:
    """Each key and its entry, after the section that it stands in."""
    for key, entry in members(source).items():
        section, dot, inner = key.partition(".")
        if section not in _SECTIONS or not (dot or isinstance(entry.value, Mapping)):  # a log has a field day
            yield "", key, entry
        elif dot:
            yield section, inner, entry
        else:
            yield from ((section, inner, member) for inner, member in members(entry).items())


def members(source: Entry) -> dict[str, Entry]:
    """The entries of `[columns]` or `[where]`."""
    if not isinstance(source.value, Mapping) or not all(isinstance(key, str) for key in source.value):
        raise source.unexpected("a table of keys and values")
    return {key: Entry(value, f"{source.place}, {key}") for key, value in source.value.items()}


def texts_in(entry: Entry) -> list[str]:
    """An entry's text, or each in its list."""
    several = entry.value if isinstance(entry.value, list | tuple) else [entry.value]
    return [text_of(Entry(value, entry.place).text()) for value in several]


def _read(key: str, entry: Entry, kind: Kind) -> list[Choice]:
    headers = texts_in(entry)
    if key == "ignore":
        return [Choice(key, header, None) for header in headers]
    chosen = kind.meaning(key)
    if chosen is None:
        keys = [*(one.key for one in kind.fields), "ignore"]
        advice = suggestion(key, keys) or f"; the field comes first, and is one of {', '.join(keys)}"
        raise entry.error(f"{quoted(key)} is not a field of a table of {kind.noun}s{advice}")
    if chosen.problem or chosen.unknown_unit:
        raise entry.error(chosen.problem or f"the unit is not one that is known for {chosen.key}")
    if len(headers) != 1:
        raise entry.error(f"a field is read from one column, not from {len(headers)}")
    meaning = chosen._replace(standing=Standing.CHOSEN, unit_is_chosen=bool(chosen.unit))
    return [Choice(key, headers[0], meaning)]
