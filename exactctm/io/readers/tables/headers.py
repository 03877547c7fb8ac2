"""What one entry of a header means: which field its column holds, and in which unit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from exactctm.io.readers.tables.grid import USUAL_LIMITS, Limits
from exactctm.io.readers.tables.units import UNITS, Unit, hints_at_unit, squashed, stated_unit, without_lane
from exactctm.model.numbers import quoted

LONGEST_HEADER = 200  # characters; a longer text is a title
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)")
_BEFORE_UNIT = re.compile(r"_|\bin\b")
_WORD_END = re.compile(r"[\W_]+|$")
_MINUTE = UNITS["minutes"]["min"]


class Field(NamedTuple):
    """The headers that name a field, in lists separated by commas. The key is itself one of the names."""

    key: str
    dimension: str  # a key of `units.UNITS`, or "" for a column of labels
    names: str = ""  # these win over the two lists below, if a table has both
    borrowed: str = ""  # from GMNS, the Highway Capacity Manual and FREEVAL
    symbols: str = ""  # from the literature on the cell transmission model


class Standing(IntEnum):
    """How firmly a header names its field. Of two columns for one quantity, the firmer is read."""

    LETTER = 1
    BORROWED = 2  # or a symbol of several letters
    NAME = 3
    CHOSEN = 4  # by the user


class Meaning(NamedTuple):
    key: str
    dimension: str
    standing: Standing
    unit: Unit | None = None
    unknown_unit: bool = False  # whether the header states something else in a unit's place
    problem: str = ""  # any other reason why the column cannot be read, although its field is plain
    unit_is_chosen: bool = False  # whether the user stated it, in `[columns]`
    per_lane: str = ""  # the key of the same quantity for one lane, if there is one
    cell: int | None = None  # from 0, where a column is about one cell


@dataclass(eq=False)
class Kind:
    """A kind of table. Case, spacing and punctuation in its headers do not matter."""

    noun: str  # what a row is, such as "cell"
    section: str  # the table within `[columns]` that is for this kind; none for cells
    fields: Sequence[Field]
    layout: str  # a sentence that tells a refusal's reader what is expected
    labels: tuple[str, ...] = ()  # the keys of the columns that tell one row from another
    over_time: bool = False  # whether the rows are meant to be of different times
    in_model_file: bool = True  # whether a model file names it, and so can say how to read it
    limits: Limits = USUAL_LIMITS

    def meaning(self, text: str) -> Meaning | None:
        """The meaning that the vocabulary gives to a header, if it gives one."""
        word, per_lane = without_lane(squashed(text[:LONGEST_HEADER]))
        with_unknown_unit = None
        for known, symbol, found in self._spellings.get(word[:1], ()):
            rest = word.removeprefix(known)
            if rest == word or (symbol and not _starts_with_symbol(text, symbol, bare=not rest)):
                continue
            if not rest:
                return _in_lanes(found, per_lane)
            if with_unit := _with_unit(found, rest):
                if found.unit and with_unit.unit != found.unit:
                    return found._replace(problem="it states two units")
                return _in_lanes(with_unit, per_lane)
            if found.dimension and without_lane(squashed(unbracketed(text)))[0] == known:
                with_unknown_unit = found._replace(unknown_unit=found.dimension != "time")
        return with_unknown_unit

    @cached_property
    def _spellings(self) -> dict[str, list[tuple[str, str, Meaning]]]:
        """By first letter: each squashed header, how it is written if it is a symbol, and its meaning."""
        spellings: dict[str, list[tuple[str, str, Meaning]]] = {}
        keys = {field.key for field in self.fields}
        for field in self.fields:
            per_lane = f"{quantity(field.key)}_per_lane"
            for text, symbol, standing in _headers_of(field):
                word = squashed(text)
                unit = _MINUTE if word.endswith("minutes") else None
                found = Meaning(*field[:2], standing, unit, per_lane=per_lane if per_lane in keys else "")
                spellings.setdefault(word[0], []).append((word, symbol, found))
        return spellings


def quantity(key: str) -> str:
    """What a field states, whichever form it takes: `capacity_per_lane` states the capacity."""
    return "mainline_ratio" if key == "off_ramp_ratio" else key.removesuffix("_per_lane")


def _headers_of(field: Field) -> Iterator[tuple[str, str, Standing]]:
    for name in (field.key, *listed_headers(field.names)):
        yield name, "", Standing.NAME
    for name in listed_headers(field.borrowed):
        yield name, "", Standing.BORROWED
    for symbol in listed_headers(field.symbols):
        yield symbol, symbol, Standing.LETTER if len(symbol) == 1 else Standing.BORROWED


def listed_headers(headers: str) -> list[str]:
    return headers.split(", ") if headers else []


def _starts_with_symbol(text: str, symbol: str, bare: bool) -> bool:
    """`VMS` is not v in m/s. A bare letter keeps its case, since V is often a volume and W a width."""
    if bare and len(symbol) == 1:
        return text.lstrip("$").startswith(symbol)
    return any(squashed(text[: end.start()]) == squashed(symbol) for end in _WORD_END.finditer(text))


def _with_unit(found: Meaning, word: str) -> Meaning | None:
    """The meaning in the unit that a squashed word names, if that unit suits it."""
    if unit := stated_unit(word, found.dimension):
        return found._replace(unit=unit)
    if found.key == "rate" and (unit := stated_unit(word, "frequency per length")):
        return found._replace(key="rate_per_length", dimension="frequency per length", unit=unit)
    return None


def _in_lanes(found: Meaning, per_lane: bool) -> Meaning:
    if per_lane and not found.per_lane:
        return found._replace(problem=f"{found.key} cannot be given per lane; give the total")
    return found._replace(key=found.per_lane) if per_lane else found


def unbracketed(text: str) -> str:
    """A header up to its first bracket."""
    return re.split(r"[(\[]", text)[0].strip()


def in_unit(found: Meaning, text: str) -> Meaning | None:
    """The meaning in the unit that a whole text names, if that unit suits it."""
    word, per_lane = without_lane(squashed(text))
    stated = _with_unit(found, word) if word else found
    if stated is None or not (word or per_lane):
        return None
    if found.unit and stated.unit != found.unit:
        return found._replace(problem=f"it states two units; the second is {quoted(text)}")
    return _in_lanes(stated, per_lane)


def in_unit_within(found: Meaning, text: str) -> Meaning | None:
    """The meaning in a unit that any text gives: in brackets, after "in", or after an underscore."""
    text = text[:LONGEST_HEADER]
    endings = [text[start.end() :] for start in _BEFORE_UNIT.finditer(text)]
    for part in (text, *_BRACKETED.findall(text), *endings):
        if stated := in_unit(found, part):
            return _in_lanes(stated, without_lane(squashed(text))[1])
    return None


def as_chosen(found: Meaning, text: str) -> Meaning:
    """The meaning of a column that the user says holds a field. Its header may still give the unit."""
    if not found.dimension:
        return found
    # The minutes in `duration_minutes` are part of the field's name, and give way to the header's unit.
    unstated = found._replace(unit=None) if found.unit == _MINUTE else found
    stated = in_unit_within(unstated, text.replace(" ", "_")) or unstated
    if stated.unit:
        return stated
    unknown = hints_at_unit(re.sub("(?i)per.lane", "", text), found.dimension)
    return stated._replace(unit=found.unit, unknown_unit=unknown)
