"""Cell and incident tables as records, with each number exact and in the model's units."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.io.readers.entries import Draft, Entry, Parsed, Record, listed, read_expression
from exactctm.io.readers.grid import Grid, Row, Stored, Unreadable, Value
from exactctm.io.readers.layout import RAMPS, Column, layout
from exactctm.io.readers.spelling import Spelled, ambiguity, decimal_mark, spelled
from exactctm.model.expressions import Expression, names_in
from exactctm.model.numbers import quoted, stated, written
from exactctm.model.road import DISTANCE_UNITS
from exactctm.model.shorthands import CELL_KEYS
from exactctm.model.sizes import MAX_CELLS

_DASHES = ("-", "\u2013", "\u2014")
_ENTRY_NAME = re.compile(rf"({'|'.join(CELL_KEYS)})_[0-9]+")
# Dates, ranges and the like, which would pass for arithmetic.
_NOT_ARITHMETIC = re.compile(r"[\d. ]+([-\u2013\u2212][\d. ]+)+|[\d ]+(/[\d ]+){2,}|\(.*\)")


def table_records(draft: Draft, grid: Grid, kind: str, defaults: Collection[str] = ()) -> list[Record]:
    """The rows of a table whose `kind` is "cell" or "incident". `defaults` are the keys of [defaults]."""
    if len(grid.rows) > 2 * MAX_CELLS:
        raise InputError(f"{grid.place}: {len(grid.rows)} rows are more than the limit of {MAX_CELLS} cells")
    draft.sheets[grid.place] = True
    columns, rows = layout(grid, kind, defaults, draft.notes)
    if len(rows) > MAX_CELLS:
        raise InputError(f"{grid.place}: {len(rows)} rows are more than the limit of {MAX_CELLS} cells")
    if kind == "cell":
        _settle_units(draft, grid, columns, defaults)
    spellings = {
        (row.number, column.position): (spelled(value), f"row {row.number}, {column.header}")
        for row in rows
        for column in columns
        if column.dimension and isinstance(value := row.at(column.position), str) and value
    }
    reader = _Reader(draft, grid, decimal_mark(grid.place, spellings.values()))
    records = []
    for row in rows:
        place = f"{grid.place}: row {row.number}"
        entries = {}
        for column in columns:
            where, value = f"{place}, {column.header}", row.at(column.position)
            if value == "" or (value in _DASHES and column.key in RAMPS):
                if column.key == "length" and "length" not in defaults:
                    raise InputError(f"{where}: the entry is empty")
                continue
            try:
                spelling = spellings.get((row.number, column.position))
                entries[column.key] = Entry(reader.read(value, column, spelling and spelling[0]), where)
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
        records.append(Record(entries, place))
    if reader.settled:
        draft.notes.append(f"{grid.place}: check the decimal mark: {listed(list(reader.settled), 3)}")
    _note_doubts(draft, grid, columns, rows, records, defaults)
    return records


@dataclass
class _Reader:
    draft: Draft
    grid: Grid
    mark: str | None  # the decimal mark, if the table's numbers show it
    settled: dict[str, None] = field(default_factory=dict)  # readings worth a note

    def read(self, value: Value, column: Column, spelling: Spelled | None) -> Parsed | str:
        if isinstance(value, Unreadable):
            raise InputError(f"the entry is {value.cause}")
        if not column.dimension:
            return written(value.value) if isinstance(value, Stored) else value
        factor = column.unit.factor(self.draft.units or "us") if column.unit else Fraction(1)
        if isinstance(value, Stored):
            number, percent = value
        elif spelling and spelling.marks:
            number, percent = self._number(spelling, column), spelling.percent
        else:
            tree = self._arithmetic(value)
            if not isinstance(tree, Fraction):
                return Parsed(tree if factor == 1 else ("*", tree, factor))
            number, percent = tree, False
        if percent and column.dimension != "ratio":
            raise InputError(f"{stated(number * 100)}% is a percentage, which only a ratio may be")
        return Parsed(number if percent or factor == 1 else number * factor)

    def _number(self, spelling: Spelled, column: Column) -> Fraction:
        if not spelling.ambiguous:
            return spelling.value(spelling.marks[0])
        own = "." if "." in spelling.text else ","
        if column.dimension == "ratio":  # never in the thousands
            return spelling.value(own)
        if self.mark:
            number = spelling.value(self.mark)
            if own != self.mark or (own == "," and column.dimension == "flow"):
                self.settled[f"{quoted(spelling.text)} is read as {stated(number)}"] = None
            return number
        # A point is decimal in plain CSV. Elsewhere it is trusted only where thousands would be odd.
        large = column.dimension in ("flow", "density") or bool(column.unit and column.unit.size < 0.01)
        if own == "." and (self.grid.delimiter == "," or (self.grid.delimiter != ";" and not large)):
            if column.dimension == "flow":
                self.settled[f"{quoted(spelling.text)} is read as {stated(spelling.value(own))}"] = None
            return spelling.value(".")
        raise ambiguity(spelling)

    def _arithmetic(self, text: str) -> Expression:
        refusal = InputError(f"{quoted(text)} is not a number")
        if len(text) < 100 and _NOT_ARITHMETIC.fullmatch(text) and not re.search("[a-zA-Z_]", text):
            raise refusal
        if self.mark == "," and "." in text:
            raise InputError(f"{quoted(text)} holds a point, in a table with decimal commas")
        try:
            tree = read_expression(text)
        except InputError as error:
            raise (refusal if "is not arithmetic" in str(error) else error) from None
        for name in names_in(tree):
            if name not in self.draft.parameters and not _ENTRY_NAME.fullmatch(name):
                raise (
                    InputError(f"{refusal}, and {quoted(name)} is not a parameter")
                    if self.draft.parameters
                    else refusal
                )
        return tree


def _settle_units(draft: Draft, grid: Grid, columns: Sequence[Column], defaults: Collection[str]) -> None:
    """A model that states no units takes them from the headers: of speeds and densities, else of length."""
    spatial = [column for column in columns if column.dimension in ("length", "speed", "density")]
    systems = {column.key: column.unit.system for column in spatial if column.unit}
    shared = {"length", "free_flow_speed", "wave_speed", "jam_density", "jam_density_per_lane"} & set(
        defaults
    )
    bare = [column.header for column in spatial if not column.unit]
    bare += [f"the default {key}" for key in sorted(shared)]
    if not systems:
        return
    inferred = draft.units is None
    if inferred:
        found = {system for key, system in systems.items() if key != "length"} or set(systems.values())
        if len(found) > 1 and bare:
            raise InputError(
                f"{grid.place}: the headers mix miles and kilometres, so the unit of {listed(bare)} is "
                "ambiguous; state it in the header, or give units in the model file"
            )
        draft.units = "metric" if found == {"metric"} else "us"
    unit = DISTANCE_UNITS[draft.units or "us"]
    foreign = [column.header for column in spatial if column.unit and column.unit.system != draft.units]
    if foreign:
        draft.notes.append(f"{grid.place}: converted to {unit}: {listed(foreign)}")
    if bare and (foreign or (inferred and draft.units == "metric")):
        draft.notes.append(
            f"{grid.place}: no unit is stated for {listed(bare)}; distances there are read as {unit}"
        )


def _note_doubts(
    draft: Draft,
    grid: Grid,
    columns: Sequence[Column],
    rows: Sequence[Row],
    records: Sequence[Record],
    defaults: Collection[str],
) -> None:
    for column in columns:
        trees = [record.entries[column.key].value for record in records if column.key in record.entries]
        if column.dimension == "ratio" and column.unit and column.unit.size != 1:
            shares = [one.tree for one in trees if isinstance(one.tree, Fraction)]
            if any(shares) and max(shares) * 100 <= 1:
                draft.notes.append(
                    f"{grid.place}: {quoted(column.header)} is read in percent, and no entry is above 1%; "
                    "if they are shares, take the unit out of the header"
                )
        if column.key in RAMPS and len(trees) < len(rows) and _shares_default(column.key, defaults):
            draft.notes.append(
                f"{grid.place}: empty entries of {quoted(column.header)} take the value in [defaults]"
            )
        elif column.key == "inflow" and "inflow" not in records[0].entries and trees:
            draft.notes.append(
                f"{grid.place}: row {rows[0].number}: the first cell's inflow is empty, so it is 0"
            )


def _shares_default(key: str, defaults: Collection[str]) -> bool:
    return any(one in defaults for one in (["inflow"] if key == "inflow" else RAMPS[1:]))
