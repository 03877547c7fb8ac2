"""What the user says that columns mean: `[columns]` in a model file, `--column`, or `load(columns=...)`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from exactctm.io.readers.entries import Draft, Entry
from exactctm.io.readers.tables.grid import Row, text_of
from exactctm.io.readers.tables.headers import LONGEST_HEADER, HeaderMeaning, Standing, heading, unbracketed
from exactctm.io.readers.tables.units import squashed
from exactctm.io.readers.tables.vocabulary import VOCABULARY, quantity
from exactctm.model.numbers import quoted
from exactctm.model.template import suggestion

_OF_INCIDENTS = "incidents"  # the table within `[columns]`, or the prefix before a dot


class Choice(NamedTuple):
    key: str  # as written: a field, perhaps with a unit, or "ignore"
    header: str
    field: HeaderMeaning | None  # none for a column to ignore
    place: str

    def positions(self, row: Row) -> list[int]:
        """The columns that it names, by the closest match that there is, or else as "column 7"."""
        texts = [text_of(value) for value in row.values]
        word = squashed(self.header)
        for matches in (
            [text == self.header for text in texts],
            [squashed(text) == word for text in texts],
            [squashed(unbracketed(text)) == word for text in texts],
        ):
            if found := [k for k, match in enumerate(matches) if match and texts[k]]:
                return found
        return [k for k in range(len(texts)) if self.header.casefold() == f"column {k + 1}"]


@dataclass(frozen=True)
class Choices:
    """Those for one kind of table."""

    kind: str
    members: Sequence[Choice]

    @cached_property
    def _fields(self) -> dict[str, HeaderMeaning]:
        return {squashed(choice.header): choice.field for choice in self.members if choice.field}

    def field_of(self, text: str) -> HeaderMeaning | None:
        """The field that was chosen for a header."""
        if not self._fields or not 0 < len(text) < LONGEST_HEADER:
            return None
        return self._fields.get(squashed(text)) or self._fields.get(squashed(unbracketed(text)))


def choices_for(draft: Draft, kind: str) -> Choices:
    """The caller's choice for a field, or for a header, replaces the model file's."""
    chosen: list[Choice] = []
    for source in draft.columns:
        later = [one for of, key, entry in _entries(source) if of == kind for one in _read(key, entry, kind)]
        headers = {squashed(choice.header) for choice in later}
        quantities = {quantity(choice.field.key) for choice in later if choice.field}
        chosen = [
            choice
            for choice in chosen
            if squashed(choice.header) not in headers
            and not (choice.field and quantity(choice.field.key) in quantities)
        ]
        chosen += later
    return Choices(kind, chosen)


def require_tables(draft: Draft) -> None:
    """Refuse choices for a kind of table that the model does not have."""
    for source in draft.columns:
        for kind, _, entry in _entries(source):
            if kind not in draft.table_kinds:
                raise entry.error(f"it names a column, but the model has no table of {kind}s")


def _entries(source: Entry) -> Iterator[tuple[str, str, Entry]]:
    """Each key and its entry, after the kind of table that it is for."""
    for key, entry in _members(source).items():
        if key == _OF_INCIDENTS:
            yield from (("incident", inner, member) for inner, member in _members(entry).items())
        elif key.startswith(f"{_OF_INCIDENTS}."):
            yield "incident", key.partition(".")[2], entry
        else:
            yield "cell", key, entry


def _members(table: Entry) -> dict[str, Entry]:
    if not isinstance(table.value, Mapping) or not all(isinstance(key, str) for key in table.value):
        raise table.unexpected("a table from fields to headers")
    return {key: Entry(value, f"{table.place}, {key}") for key, value in table.value.items()}


def _read(key: str, entry: Entry, kind: str) -> list[Choice]:
    several = entry.value if isinstance(entry.value, list | tuple) else [entry.value]
    headers = [text_of(Entry(header, entry.place).text()) for header in several]
    if key == "ignore":
        return [Choice(key, header, None, entry.place) for header in headers]
    chosen = heading(key, kind)
    if chosen is None:
        keys = [*(one.key for one in VOCABULARY[kind]), "ignore"]
        advice = suggestion(key, keys) or f"; the field comes first, and is one of {', '.join(keys)}"
        raise entry.error(f"{quoted(key)} is not a field of a table of {kind}s{advice}")
    if chosen.problem or chosen.unknown_unit:
        raise entry.error(chosen.problem or f"the unit is not one that is known for {chosen.key}")
    if len(headers) != 1:
        raise entry.error(f"a field is read from one column, not from {len(headers)}")
    return [Choice(key, headers[0], chosen._replace(standing=Standing.CHOSEN, symbol=False), entry.place)]
