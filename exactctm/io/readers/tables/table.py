"""A table as it is understood: the columns and the rows that are read, and those that are not."""

from dataclasses import dataclass, field
from typing import NamedTuple

from exactctm.errors import InputError
from exactctm.io.readers.entries import Draft
from exactctm.io.readers.tables.grid import Grid, Row, text_of
from exactctm.io.readers.tables.headers import Kind, Meaning
from exactctm.model.numbers import quoted


class Column(NamedTuple):
    """A column that is read."""

    position: int
    text: str  # its header, with any unit that is stated elsewhere
    meaning: Meaning

    @property
    def key(self) -> str:
        return self.meaning.key

    @property
    def field(self) -> str:
        """Its key, with any cell that it is about."""
        return self.key if self.meaning.cell is None else f"{self.key}_{self.meaning.cell + 1}"

    @property
    def dimension(self) -> str:
        return self.meaning.dimension


@dataclass
class Table:
    draft: Draft  # which takes the notes and warnings
    grid: Grid
    kind: Kind
    header: Row
    rows: list[Row]
    skipped: list[Row]  # titles, remarks and totals
    columns: list[Column] = field(default_factory=list)
    unread: list[int] = field(default_factory=list)  # the positions of columns neither read nor ignored
    problems: list[str] = field(default_factory=list)  # reasons to refuse the header
    unchosen: list[Row] = field(default_factory=list)  # the rows that `[where]` did not choose

    def column(self, key: str) -> Column | None:
        return next((column for column in self.columns if column.key == key), None)

    def reread(self, column: Column, key: str) -> None:
        """Read a column as another field."""
        self.columns[self.columns.index(column)] = column._replace(meaning=column.meaning._replace(key=key))

    def set_aside(self, column: Column) -> None:
        """Leave a column unread after all."""
        self.columns.remove(column)
        self.unread.append(column.position)

    def texts(self, position: int) -> list[str]:
        """A column's entries, as a spreadsheet shows them."""
        return [self.grid.shown(row, position) for row in self.rows]

    def name(self, position: int) -> str:
        """A column, as a message names it and `[columns]` can."""
        return quoted(text_of(self.header.at(position)) or f"column {position + 1}")

    def note(self, text: str) -> None:
        self.draft.notes.append(f"{self.grid.place}: {text}")

    def warn(self, text: str) -> None:
        self.draft.warnings.append(f"{self.grid.place}: {text}")

    def error(self, row: Row, cause: str) -> InputError:
        return InputError(f"{self.grid.place}: row {row.number}: {cause}")

    def or_in_file(self, advice: str) -> str:
        """Advice on a model file, for a table that one can name."""
        return advice if self.kind.in_model_file else ""

    def option(self, assignment: str) -> str:
        """The option that makes a choice for this table."""
        return f"--column {self.kind.section}{'.' if self.kind.section else ''}{assignment}"
