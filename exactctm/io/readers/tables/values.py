"""One entry of a table as an exact number or as arithmetic, in the model's units."""

import re
from dataclasses import dataclass, field
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.io.readers.entries import Draft, Parsed, read_expression
from exactctm.io.readers.tables.columns import Column
from exactctm.io.readers.tables.grid import FaultyEntry, Grid, Row, Stored
from exactctm.io.readers.tables.spelling import (
    DASHES,
    Spelled,
    ambiguity,
    is_blank,
    is_not_applicable,
    spelled,
)
from exactctm.io.readers.tables.vocabulary import RAMPS
from exactctm.model.expressions import Expression, names_in
from exactctm.model.numbers import quoted, stated, written
from exactctm.model.shorthands import CELL_KEYS

# What N/A stands for. Unlike an empty entry, it does not take the value in [defaults].
_NO_RAMP = dict.fromkeys(RAMPS, Parsed(Fraction(0))) | {"mainline_ratio": Parsed(Fraction(1))}
_ENTRY_NAME = re.compile(rf"({'|'.join(CELL_KEYS)})_[0-9]+")
# Dates, ranges and the like, which would pass for arithmetic.
_NOT_ARITHMETIC = re.compile(r"[\d. ]+([-\u2013\u2212][\d. ]+)+|[\d ]+(/[\d ]+){2,}|\(.*\)")


@dataclass
class EntryReader:
    """Reads the entries of one table, which share a decimal mark."""

    draft: Draft
    grid: Grid
    mark: str | None  # the decimal mark, if the table's numbers show it
    settled: dict[str, None] = field(default_factory=dict)  # readings worth a note

    def read(self, row: Row, column: Column) -> Parsed | str | None:
        """A number in the model's units, the text of a label, or None for an empty entry."""
        value = row.at(column.position)
        merged = self.grid.merged.get((row.number, column.position))
        if merged and column.dimension and not is_blank(merged.value):
            raise InputError(
                f"the entry is part of the merged range {merged.reference}; unmerge it and fill in each entry"
            )
        optional = column.key in RAMPS or column.key == "duration_sd_minutes"
        if value == "" or (optional and value in DASHES):
            return None
        if optional and is_not_applicable(value) and value not in self.draft.parameters:
            return _NO_RAMP.get(column.key)
        if isinstance(value, FaultyEntry):
            raise InputError(f"the entry is {value.cause}")
        if not column.dimension:
            return written(value.value) if isinstance(value, Stored) else value
        factor = column.unit.factor(self.draft.units or "us") if column.unit else Fraction(1)
        if isinstance(value, Stored):
            number, percent = value
        elif (spelling := spelled(value)).marks:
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
