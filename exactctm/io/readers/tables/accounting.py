"""Accounting for what a table holds and the reader does not read.

A stand-in is a value that a cell gets from a default or from the triangular diagram, and not from its row.
Everything unread is named in a note. Unread numbers beside a stand-in get a warning that names both. If they
look like the very quantity that the stand-in supplies, the header is refused.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction

from exactctm.io.readers.cells import BUILT_IN
from exactctm.io.readers.entries import Draft, Record, cells_text, listed
from exactctm.io.readers.tables.columns import Header, Problem, Unread
from exactctm.io.readers.tables.grid import FaultyEntry, Row, Value, text_of
from exactctm.io.readers.tables.headers import Standing, unbracketed
from exactctm.io.readers.tables.refusal import MOST_COLUMNS_SHOWN
from exactctm.io.readers.tables.resemblance import Resemblance, resemblance
from exactctm.io.readers.tables.spelling import is_blank, is_number, rough_size
from exactctm.io.readers.tables.units import hints_at_unit, squashed, without_lane
from exactctm.io.readers.tables.vocabulary import quantity, supplied
from exactctm.model.numbers import quoted, written
from exactctm.model.shorthands import OWN_FIELDS

MOST_PER_LANE = 3000  # veh/h: a capacity above this is no single lane's
_UNKNOWN_SIZE = Fraction(MOST_PER_LANE)  # for a formula without a value: neither 0 nor 1, which are harmless
_ROUNDED_FLOW = 1  # veh/h: a total and the one before it may each be rounded to a whole number
_WORDS = {"inflow": "demand", "mainline_ratio": "a split", "factor": "a factor on demand or capacity"}
_DEVIATION = re.compile(r"\bsd\b|std|dev|sigma|varia", re.IGNORECASE)


def suspect_columns(
    draft: Draft, header: Header, rows: Sequence[Row], defaults: Collection[str]
) -> Iterator[Problem]:
    """The unread columns of a cell table that look as if they would change the road."""
    for unread in header.unread:
        sizes = {
            k: size for k, row in enumerate(rows) if (size := _size(row.at(unread.position))) is not None
        }
        if not sizes or unread.known_as in ("cell", "name"):
            continue
        if unread.known_as:
            like: Resemblance | None = Resemblance(supplied(unread.known_as))
        else:
            like = resemblance(unread.text, unread.unit)
        if like and _would_change_road(draft, header, rows, defaults, like, sizes):
            yield _suspicion(header, unread, like, _likely_keys(like, unread, sizes, len(rows)))


def _size(value: Value) -> Fraction | None:
    return _UNKNOWN_SIZE if isinstance(value, FaultyEntry) and value.may_be_number else rough_size(value)


def _would_change_road(
    draft: Draft,
    header: Header,
    rows: Sequence[Row],
    defaults: Collection[str],
    like: Resemblance,
    sizes: dict[int, Fraction],
) -> bool:
    """`sizes` has the unread column's numbers, by cell."""
    columns = [column for column in header.columns if supplied(column.key) == like.quantity]

    def entries(k: int) -> list[Value]:
        return [value for column in columns if not is_blank(value := rows[k].at(column.position))]

    def has_demand(k: int) -> bool:
        return any(_size(value) != 0 for value in entries(k))

    def has_split(k: int) -> bool:
        return any(_size(value) not in (0, 1) for value in entries(k))

    telling = [k for k, size in sizes.items() if size not in (0, 1)]  # a column of 0 and 1 marks the ramps
    match like.quantity:
        case "factor":
            return any(size != 1 for size in sizes.values())
        case "inflow" if not like.firm:
            from_elsewhere = "inflow" in defaults or _is_replaced(draft, "inflow", 0)
            if 0 in telling:
                return not has_demand(0) and not from_elsewhere
            # Flows that the first row lacks, and that fill only gaps in the demand, are ramps.
            return bool(like.keys and telling) and not any(map(has_demand, telling))
        case "inflow" if "on_ramp_demand" in like.keys:
            return any(sizes[k] not in map(_size, entries(k)) for k in telling)
        case "inflow":
            return not all(map(has_demand, telling)) and not _is_running_total(header, rows, sizes)
        case "mainline_ratio" if like.firm:
            return not all(map(has_split, telling))
        case "mainline_ratio":
            return bool(telling) and not columns
        case "capacity":
            return not all(map(entries, sizes))
        case "lanes":
            per_lane = any(column.key.endswith("_per_lane") for column in header.columns)
            return not columns and ("lanes" in defaults or per_lane)
    return not columns


def _is_running_total(header: Header, rows: Sequence[Row], sizes: dict[int, Fraction]) -> bool:
    """Whether the numbers only restate the traffic that the inflows and splits bring to each cell."""

    def value(key: str, row: Row) -> Fraction | None:
        column = header.column(key)
        size = None if column is None else rough_size(row.at(column.position))
        return size * column.unit.size if size and column and column.unit else size

    arriving = Fraction(0)
    for k, row in enumerate(rows):
        if k not in sizes or abs(arriving + (value("inflow", row) or 0) - sizes[k]) > _ROUNDED_FLOW:
            return False
        staying = value("mainline_ratio", row) or 1 - (value("off_ramp_ratio", row) or 0)
        arriving = staying * sizes[k]
    return True


def _is_replaced(draft: Draft, field: str, k: int) -> bool:
    return field in draft.replaced or f"{field}_{k + 1}" in draft.replaced


def _likely_keys(like: Resemblance, unread: Unread, sizes: dict[int, Fraction], cells: int) -> Sequence[str]:
    """The fields that a column may be, less those that its numbers or its unit rule out."""
    if like.keys == ("inflow", "mainline_demand") and like.firm:
        # The traffic on a freeway seldom halves from one cell to the next, and few ramps carry half of it.
        later = [sizes.get(k, Fraction(0)) for k in range(1, cells)]
        through = bool(later) and all(2 * size > sizes.get(0, 0) > 0 for size in later)
        return ["mainline_demand" if through else "inflow"]
    if like.keys[1:] and like.keys[1].endswith("_per_lane"):
        if any(without_lane(squashed(text))[1] for text in (unread.text, unread.unit)):
            return like.keys[1:]
        if like.quantity == "capacity" and max(sizes.values()) > MOST_PER_LANE:
            return like.keys[:1]
    return like.keys


def _suspicion(header: Header, unread: Unread, like: Resemblance, keys: Sequence[str]) -> Problem:
    cause = f"column {unread} is not read, but looks like {_WORDS.get(like.quantity, like.quantity)}"
    reference = header.reference(unread.position)
    keys = [key for key in keys if not header.column(key)]
    if len(keys) == 1 and like.firm:
        return Problem(f"{cause}; did you mean {keys[0]!r}? If not, ignore it", keys[0], reference)
    if keys:
        cause += f"; say whether it is {' or '.join(map(repr, keys))}, or ignore it"
    else:
        cause += "; work it into a column that is read, or ignore it"
    return Problem(cause, header=reference, options=tuple(keys))


def report_reading(
    draft: Draft, header: Header, rows: Sequence[Row], records: Sequence[Record], defaults: Collection[str]
) -> None:
    """Say how each header that is no field's own name was taken, and what was not read."""
    place = header.place
    taken = [
        f"{quoted(column.text)} as {column.key}"
        for column in header.columns
        if column.dimension and column.heading.standing < Standing.NAME
    ]
    if taken:
        draft.notes.append(f"{place}: read {listed(taken, MOST_COLUMNS_SHOWN)}")
    if header.unread:
        draft.notes.append(f"{place}: columns that are not read: {listed(header.unread, MOST_COLUMNS_SHOWN)}")
    if header.titles:
        titles = [f"row {row.number} ({quoted(_text(row))})" for row in header.titles]
        draft.notes.append(f"{place}: rows above the header that are not read: {listed(titles)}")
    draft.warnings += _unread_units(header)
    draft.warnings += _unread_numbers(draft, header, rows, records, defaults)


def _unread_units(header: Header) -> Iterator[str]:
    """Warnings of text that may give the unit of a column which is read without one."""
    bare = [column for column in header.columns if column.dimension and not column.unit]
    for column in bare:
        aside = column.text.removeprefix(unbracketed(column.text))
        if column.heading.standing == Standing.CHOSEN and without_lane(squashed(aside))[0]:
            yield (
                f"{header.place}: {quoted(column.text)} names no known unit, so its numbers are taken as "
                f'they stand; state the unit in [columns], as "{column.key} (UNIT)"'
            )
    for row in header.titles:
        if columns := [column.text for column in bare if hints_at_unit(_text(row), column.dimension)]:
            yield (
                f"{header.place}: row {row.number} ({quoted(_text(row))}) seems to speak of a unit, but is "
                f"not read; state the unit in the header of {listed(columns)}"
            )
            return


def _unread_numbers(
    draft: Draft, header: Header, rows: Sequence[Row], records: Sequence[Record], defaults: Collection[str]
) -> Iterator[str]:
    """The warning that names the stand-ins and the unread numbers together."""
    numeric = [
        unread
        for unread in header.unread
        if unread.known_as != "cell" and any(_size(row.at(unread.position)) is not None for row in rows)
    ]
    if header.kind == "cell":
        stand_ins = list(_stand_ins(draft, records, defaults))
        numbers = [
            *numeric,
            *(f"row {row.number}" for row in header.titles if any(map(is_number, row.values))),
        ]
    else:
        stand_ins = [] if header.column("duration_sd_minutes") else ["durations are exponential by default"]
        numbers = [unread for unread in numeric if _DEVIATION.search(unread.text.replace("_", " "))]
    if numbers and stand_ins:
        yield (
            f"{header.place}: the numbers in {listed(numbers, MOST_COLUMNS_SHOWN)} are not read, while "
            f"{'; '.join(stand_ins)}. Give each column its field, or ignore it, with [columns] or --column"
        )


def _text(row: Row) -> str:
    return ", ".join(map(text_of, row.filled()))


def _stand_ins(draft: Draft, records: Sequence[Record], defaults: Collection[str]) -> Iterator[str]:
    given = [set(map(quantity, record.entries)) for record in records]
    shared = set(map(quantity, defaults))
    for field in (*OWN_FIELDS, *({"lanes"} & shared)):
        cells = [k for k, own in enumerate(given) if field not in own and not _is_replaced(draft, field, k)]
        if not cells:
            continue
        where = "" if len(cells) == len(records) else f" in {cells_text(cells)}"
        if field in shared:
            yield f"{field} comes from [defaults]{where}"
        elif field in BUILT_IN:
            yield f"{field} is {written(BUILT_IN[field])} by default{where}"
        else:
            yield f"{field} is derived{where}"
