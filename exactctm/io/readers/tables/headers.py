"""What one entry of a header says: which field its column holds, and in which unit."""

import re
from collections.abc import Iterator
from enum import IntEnum
from functools import cache, lru_cache
from typing import NamedTuple

from exactctm.io.readers.tables.grid import Value
from exactctm.io.readers.tables.units import UNITS, Unit, hints_at_unit, squashed, stated_unit, without_lane
from exactctm.io.readers.tables.vocabulary import VOCABULARY, Field, quantity
from exactctm.model.numbers import quoted

LONGEST_HEADER = 200  # characters; a longer text is a title
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)")
_BEFORE_UNIT = re.compile(r"_|\bin\b")
_WORD_END = re.compile(r"[\W_]+|$")


class Standing(IntEnum):
    """How firmly a header names its field. Of two columns for one quantity, the firmer is read."""

    LETTER = 1
    BORROWED = 2  # or a symbol of several letters
    NAME = 3
    CHOSEN = 4  # by the user


class HeaderMeaning(NamedTuple):
    key: str
    dimension: str  # empty for a column of labels
    standing: Standing
    unit: Unit | None = None
    unknown_unit: bool = False  # whether the header states something else in a unit's place
    problem: str = ""  # any other reason why the column cannot be read, although its field is plain
    symbol: bool = False


class _Spelling(NamedTuple):
    word: str  # squashed
    written: str
    heading: HeaderMeaning


def heading(value: Value, kind: str) -> HeaderMeaning | None:
    """The meaning that the vocabulary gives to an entry, if it gives one.

    >>> heading("Capacity (vphl)", "cell").key, heading("v/c", "cell")
    ('capacity_per_lane', None)
    """
    if not isinstance(value, str) or not 0 < len(value) < LONGEST_HEADER:
        return None
    return _heading(value, kind)


@lru_cache(maxsize=1024)
def _heading(text: str, kind: str) -> HeaderMeaning | None:
    word, per_lane = without_lane(squashed(text))
    with_unknown_unit = None
    for spelling in _spellings(kind).get(word[:1], ()):
        if not word.startswith(spelling.word):
            continue
        found, rest = spelling.heading, word.removeprefix(spelling.word)
        if found.symbol and not _starts_with_symbol(text, spelling, bare=not rest):
            continue
        if not rest:
            return _in_lanes(found, per_lane, kind)
        if with_unit := _with_unit(found, rest):
            if spelling.word.endswith("minutes") and with_unit.unit != UNITS["minutes"]["min"]:
                return found._replace(problem="it states two units")
            return _in_lanes(with_unit, per_lane, kind)
        if found.dimension and without_lane(squashed(unbracketed(text)))[0] == spelling.word:
            with_unknown_unit = found._replace(unknown_unit=True)
    return with_unknown_unit


@cache
def _spellings(kind: str) -> dict[str, list[_Spelling]]:
    """By first letter."""
    spellings: dict[str, list[_Spelling]] = {}
    for field in VOCABULARY[kind]:
        for written, found in _headings_of(field):
            word = squashed(written)
            if word.endswith("minutes"):
                found = found._replace(unit=UNITS["minutes"]["min"])
            spellings.setdefault(word[0], []).append(_Spelling(word, written, found))
    return spellings


def _headings_of(field: Field) -> Iterator[tuple[str, HeaderMeaning]]:
    for name in (field.key, *listed_headers(field.names)):
        yield name, HeaderMeaning(field.key, field.dimension, Standing.NAME)
    for name in listed_headers(field.borrowed):
        yield name, HeaderMeaning(field.key, field.dimension, Standing.BORROWED)
    for symbol in listed_headers(field.symbols):
        standing = Standing.LETTER if len(symbol) == 1 else Standing.BORROWED
        yield symbol, HeaderMeaning(field.key, field.dimension, standing, symbol=True)


def listed_headers(headers: str) -> list[str]:
    return headers.split(", ") if headers else []


def _starts_with_symbol(text: str, spelling: _Spelling, bare: bool) -> bool:
    """`VMS` is not v in m/s. A bare letter keeps its case, since V is often a volume and W a width."""
    if bare and len(spelling.word) == 1:
        return text.lstrip("$").startswith(spelling.written)
    return any(squashed(text[: end.start()]) == spelling.word for end in _WORD_END.finditer(text))


def _with_unit(found: HeaderMeaning, word: str) -> HeaderMeaning | None:
    """The heading in the unit that a squashed word names, if that unit suits it."""
    if unit := stated_unit(word, found.dimension):
        return found._replace(unit=unit)
    if found.key == "rate" and (unit := stated_unit(word, "frequency per length")):
        return found._replace(key="rate_per_length", dimension="frequency per length", unit=unit)
    return None


def _in_lanes(found: HeaderMeaning, per_lane: bool, kind: str) -> HeaderMeaning:
    if not per_lane:
        return found
    if kind == "cell" and quantity(found.key) in ("capacity", "jam_density"):
        return found._replace(key=f"{quantity(found.key)}_per_lane")
    return found._replace(problem=f"{found.key} cannot be given per lane; give the total")


def unbracketed(text: str) -> str:
    """A header up to its first bracket."""
    return re.split(r"[(\[]", text)[0].strip()


def in_unit(found: HeaderMeaning, text: str, kind: str) -> HeaderMeaning | None:
    """The heading in the unit that a whole text names, if that unit suits it."""
    word, per_lane = without_lane(squashed(text))
    stated = _with_unit(found, word) if word else found
    if stated is None or not (word or per_lane):
        return None
    if found.unit and stated.unit != found.unit:
        return found._replace(problem=f"it states two units; the second is {quoted(text)}")
    return _in_lanes(stated, per_lane, kind)


def in_unit_within(found: HeaderMeaning, text: str, kind: str) -> HeaderMeaning | None:
    """The heading in a unit that any text gives: in brackets, after "in", or after an underscore."""
    text = text[:LONGEST_HEADER]
    endings = [text[start.end() :] for start in _BEFORE_UNIT.finditer(text)]
    for part in (text, *_BRACKETED.findall(text), *endings):
        if stated := in_unit(found, part, kind):
            return _in_lanes(stated, without_lane(squashed(text))[1], kind)
    return None


def as_chosen(found: HeaderMeaning, text: str, kind: str) -> HeaderMeaning:
    """The heading of a column that the user says holds a field. Its header may still give the unit."""
    if not found.dimension:
        return found
    # The minutes in `duration_minutes` are part of the field's name, and give way to the header's unit.
    unstated = found._replace(unit=None) if found.unit == UNITS["minutes"]["min"] else found
    stated = in_unit_within(unstated, text.replace(" ", "_"), kind) or unstated
    if stated.unit:
        return stated
    return stated._replace(unit=found.unit, unknown_unit=hints_at_unit(text, found.dimension))
