"""One entry of a table as an exact number or as arithmetic, in the model's units."""

import re
from collections import defaultdict
from fractions import Fraction
from itertools import product

from exactctm.errors import InputError
from exactctm.io.readers.entries import Entry, Record, read_expression
from exactctm.io.readers.tables.grid import Dated, FaultyEntry, Row, Stored, Value, text_of
from exactctm.io.readers.tables.spelling import DASHES, Spelled, is_not_applicable, rough_size, spelled
from exactctm.io.readers.tables.table import Column, Table
from exactctm.io.readers.tables.units import squashed, stated_unit
from exactctm.io.readers.tables.vocabulary import RAMPS
from exactctm.model.arguments import Parsed
from exactctm.model.expressions import Expression, names_in
from exactctm.model.fields import CELL_KEYS
from exactctm.model.numbers import decimal_text, listed, quoted, stated, written

# What N/A stands for. Unlike an empty entry, it does not take the value in [defaults].
_NO_RAMP = dict.fromkeys(RAMPS, Parsed(Fraction(0))) | {"mainline_ratio": Parsed(Fraction(1))}
_OPTIONAL = (*RAMPS, "duration_sd_minutes", "lanes_blocked")
_ENTRY_NAME = re.compile(rf"({'|'.join(CELL_KEYS)})_[0-9]+")
# Dates, ranges and the like, which would pass for arithmetic.
_NOT_ARITHMETIC = re.compile(r"[\d. ]+([-\u2013\u2212][\d. ]+)+|[\d ]+(/[\d ]+){2,}|\(.*\)")
_WITH_UNIT = re.compile(r"([\d.,]+) ?([a-zA-Z].{0,20})")
_PAIR = re.compile(r"(\d{1,9}(?:\.\d{1,9})?) ?/ ?(\d{1,9}(?:\.\d{1,9})?)")
# Less than this is absurd on a freeway, in kilometres, hours and vehicles, or in minutes. It tells 6,000
# from 6, and the two peaks of 6500/3800 from a fraction.
_LEAST = {"flow": 30, "density": 5, "speed": 5, "length": 0.02, "minutes": 2}
_MARKS = {".": "a decimal point", ",": "a decimal comma"}
RECALCULATE = "open the workbook in a spreadsheet, recalculate and save it"


def records_of(table: Table) -> list[Record]:
    """Each row's entries, by field. Empty ones are left out."""
    reader, records = EntryReader(table), []
    for row in table.rows:
        values = ((column, reader.read(row, column)) for column in table.columns)
        entries = {column.key: Entry(value, reader.place(row, column)) for column, value in values if value}
        records.append(Record(entries, f"{table.grid.place}: row {row.number}"))
    reader.report()
    return records


class EntryReader:
    """Reads the entries of one table, which share a decimal mark. `report` then tells of any doubts."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._notes: dict[str, None] = {}
        self._doubts: dict[str, dict[str, None]] = defaultdict(dict)  # for each doubt, the entries
        self._mark = self._decimal_mark()
        self._known: dict[tuple[int, Value], Parsed | str | None] = {}  # a long table repeats its entries

    def place(self, row: Row, column: Column) -> str:
        return f"{self._table.grid.place}: row {row.number}, {column.text}"

    def read(self, row: Row, column: Column) -> Parsed | str | None:
        """A number in the model's units, the text of a label or a time, or None for an empty entry."""
        key = column.position, row.at(column.position)
        try:
            self._require_own_value(row, column)
            if key not in self._known:
                self._known[key] = self._read(key[1], column)
            return self._known[key]
        except InputError as error:
            raise InputError(f"{self.place(row, column)}: {error}") from None

    def report(self) -> None:
        if self._notes:
            self._table.note(f"check the decimal mark: {listed(list(self._notes), 3)}")
        for doubt, entries in self._doubts.items():
            self._table.warn(f"{doubt}: {listed(list(entries))}")
        for column in self._table.columns:
            if column.dimension == "ratio" and column.meaning.unit and column.meaning.unit.size != 1:
                texts = [text for text in self._table.texts(column.position) if "%" not in text]
                if 0 < max((rough_size(text) or 0 for text in texts), default=0) <= 1:
                    self._table.note(
                        f"{quoted(column.text)} is in percent, and no entry is above 1; check it"
                    )

    def _decimal_mark(self) -> str | None:
        """The table's decimal mark, if any of its numbers can have only one."""
        first: dict[str, str] = {}
        numeric = [column for column in self._table.columns if column.dimension not in ("", "time")]
        for row, column in product(self._table.rows, numeric):
            text = row.at(column.position)
            marks = spelled(text).marks if isinstance(text, str) and not text.isdigit() else ""
            if marks in _MARKS and marks not in first:
                first[marks] = f"{quoted(text)} (row {row.number}, {column.text}) has {_MARKS[marks]}"
        if len(first) > 1:
            raise InputError(f"{self._table.grid.place}: {', but '.join(first.values())}; use one throughout")
        return next(iter(first), None)

    def _require_own_value(self, row: Row, column: Column) -> None:
        grid, value = self._table.grid, row.at(column.position)
        merged = grid.merged.get((row.number, column.position))
        if (
            merged
            and column.dimension
            and not (merged.value in ("", *DASHES) or is_not_applicable(merged.value))
        ):
            raise InputError(
                f"the entry is in the merged range {merged.reference}; unmerge it and fill it in"
            )
        if (row.number, column.position) in grid.stale:
            if text_of(value) == "0":  # which libraries that cannot calculate save as a placeholder
                raise InputError(f"the entry is a formula without a calculated value; {RECALCULATE}")
            doubt = f"the saved values of formulas are read, but may be out of date ({RECALCULATE})"
            self._doubts[doubt][f"row {row.number} of {quoted(column.text)}"] = None

    def _read(self, value: Value, column: Column) -> Parsed | str | None:
        draft = self._table.draft
        optional = column.key in _OPTIONAL and not self._table.kind.over_time  # over time, N/A is a gap
        if value == "" or (optional and value in DASHES):
            return None
        if optional and is_not_applicable(value) and value not in draft.parameters:
            return _NO_RAMP.get(column.key)
        if isinstance(value, FaultyEntry):
            raise InputError(f"the entry is {value.cause}")
        if isinstance(value, Dated) and column.dimension != "time":
            advice = "format the column as numbers and type it again"
            raise InputError(f"the entry is a date or time, in {value.reference}; {advice}")
        if column.key == "lanes_blocked" and text_of(value).casefold() == "shoulder":
            return "shoulder"
        if column.dimension in ("", "time"):
            return value if isinstance(value, str) else text_of(value)
        factor = column.meaning.unit.factor(draft.units or "us") if column.meaning.unit else 1
        if isinstance(value, Stored):
            number, percent = value.value, value.percent
        elif (spelling := spelled(_without_unit(text_of(value), column))).marks:
            number, percent = self._number(spelling, column), spelling.percent
        else:
            tree = self._arithmetic(text_of(value), column)
            if not isinstance(tree, Fraction):
                return Parsed(tree if factor == 1 else ("*", tree, Fraction(factor)))
            number, percent = tree, False
        if percent and column.dimension != "ratio":
            raise InputError(f"{stated(number * 100)}% is a percentage, which only a ratio may be")
        return Parsed(number if percent or factor == 1 else number * factor)

    def _number(self, spelling: Spelled, column: Column) -> Fraction:
        if not spelling.ambiguous:
            return spelling.value(spelling.marks[0])
        own, other = ".," if "." in spelling.text else ",."
        decimal, thousands = spelling.value(own), spelling.value(other)
        # A point is decimal in plain CSV, and a ratio is never in the thousands.
        if column.dimension == "ratio" or own == self._mark == ".":
            return decimal
        absurd, delimiter = _is_absurd(decimal, column), self._table.grid.delimiter
        if self._mark == other or (absurd and not self._mark and (own, delimiter) != (".", ",")):
            self._notes[f"{quoted(spelling.text)} is read as {written(thousands)}"] = None
            return thousands
        large = column.dimension in ("flow", "density")
        if not self._mark and (own == "," or delimiter == ";" or (large and delimiter != ",")):
            raise InputError(
                f"{quoted(spelling.text)} is ambiguous: nothing in the table shows whether the mark "
                f"separates thousands or decimals; write {written(thousands)} for the one, or "
                f"{decimal if decimal.denominator == 1 else spelling.text + '0'} for the other"
            )
        if absurd:
            doubt = "a mark that may separate thousands is read as a decimal mark"
            self._doubts[doubt][f"{quoted(spelling.text)} as {written(decimal)}"] = None
        return decimal

    def _arithmetic(self, text: str, column: Column) -> Expression:
        parameters, refusal = self._table.draft.parameters, f"{quoted(text)} is not a number"
        if len(text) < 100 and _NOT_ARITHMETIC.fullmatch(text) and not re.search("[a-zA-Z_]", text):
            raise InputError(refusal)
        if self._mark == "," and "." in text:
            raise InputError(f"{quoted(text)} holds a point, in a table with decimal commas")
        try:
            tree = read_expression(text)
        except InputError as error:
            raise (InputError(refusal) if "is not arithmetic" in str(error) else error) from None
        for name in names_in(tree):
            if name not in parameters and not _ENTRY_NAME.fullmatch(name):
                raise InputError(
                    f"{refusal}, and {quoted(name)} is not a parameter" if parameters else refusal
                )
        if (pair := _PAIR.fullmatch(text)) and isinstance(tree, Fraction):
            self._doubt_pair(pair, tree, column)
        return tree

    def _doubt_pair(self, pair: re.Match[str], quotient: Fraction, column: Column) -> None:
        """A slash often stands between two values, such as those of the morning and the evening peak."""
        sensible = [not _is_absurd(Fraction(part), column) for part in pair.groups()]
        likely = _is_absurd(quotient, column) and any(sensible) and column.dimension != "length"
        if likely and all(sensible) and column.dimension == "flow":
            raise InputError(
                f"{quoted(pair[0])} could be the two values {pair[1]} and {pair[2]}, as of an AM and a PM "
                f"peak, or the fraction {decimal_text(quotient)}; write the one number that is meant"
            )
        if likely or column.dimension == "count":
            doubt = "what may be a pair of values is read as a fraction"
            self._doubts[doubt][f"{column.key} {quoted(pair[0])} as {decimal_text(quotient)}"] = None


def _without_unit(text: str, column: Column) -> str:
    """An entry may repeat the unit of its column."""
    if column.meaning.unit and (found := _WITH_UNIT.fullmatch(text)):
        return found[1] if stated_unit(squashed(found[2]), column.dimension) == column.meaning.unit else text
    return text


def _is_absurd(number: Fraction, column: Column) -> bool:
    size = column.meaning.unit.size if column.meaning.unit else 1
    return abs(number) * size < _LEAST.get(column.dimension, 0)
