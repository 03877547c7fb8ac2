"""The headers of a day's table: those of a cell table, each with the cell that it is about."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

from exactctm.errors import InputError
from exactctm.io.readers.entries import Draft
from exactctm.io.readers.tables.grid import Limits, text_of
from exactctm.io.readers.tables.headers import LONGEST_HEADER, Field, Kind, Meaning, quantity, unbracketed
from exactctm.io.readers.tables.moments import moment
from exactctm.io.readers.tables.table import Table
from exactctm.io.readers.tables.units import squashed
from exactctm.io.readers.tables.vocabulary import CELLS, RAMPS
from exactctm.model.cell_names import CellIndex
from exactctm.model.day import FACTOR_COLUMNS
from exactctm.model.numbers import quoted

MAINLINE = ("mainline_demand", "mainline_flow")
_OF_A_CELL = (*RAMPS, "capacity", "capacity_per_lane")
_FIELDS = (
    Field(
        "time", "time", "start time, time of day", "start, period start, timestamp, date time, hour, interval"
    ),
    Field("end", "time", "end time", "period end"),
    Field("date", "", borrowed="day"),
    *(Field(key, "ratio") for key in FACTOR_COLUMNS),
    *(one for one in CELLS.fields if one.key in _OF_A_CELL),
)
_LAYOUT = (
    "A day's table has one row for each period, with its time, and a column such as inflow_1, "
    "mainline_ratio_4 or demand_factor for each value that varies."
)
_LIMITS = Limits(size=64 * 2**20, rows=120_000, entries=4_000_000)  # a year of five-minute rows
_WORD = re.compile(r"\d+[ _-]?min[a-z]*|\d+|[^\W\d_]+", re.IGNORECASE)  # the 15 of "veh/15 min" is no cell
_MOST_WORDS = 16  # of a header; a longer text is a title
_LIKE_A_CELL = re.compile("cell|segment|link|station|detector|ramp|location|variable|field|column|name")


@dataclass(eq=False)
class _DayKind(Kind):
    index: CellIndex = field(default_factory=lambda: CellIndex([]))

    def meaning(self, text: str) -> Meaning | None:
        """The cell may stand anywhere in a header, as in `inflow_3 (veh/h)` or `Mill Road inflow`."""
        whole = super().meaning(text)
        if whole and whole.key not in _OF_A_CELL:
            return whole
        words = list(_WORD.finditer(text[:LONGEST_HEADER]))
        if len(words) > _MOST_WORDS:
            return None
        bounds = combinations(range(len(words) + 1), 2)
        spans = [(words[first].start(), words[last - 1].end()) for first, last in bounds]
        for start, end in sorted(spans, key=lambda span: span[0] - span[1]):
            if (k := self._cell(text[start:end])) is not None:
                found = super().meaning(text[:start] + text[end:])
                if found and found.key in _OF_A_CELL:
                    return found._replace(cell=k)
        return (whole and self._without_cell(whole)) or self._of_unknown_cell(unbracketed(text))

    def _cell(self, text: str) -> int | None:
        text = re.sub(r"(?i)^(cell|segment)[ _]?(?=\d)", "", text)
        if text[:1].isdigit() or text.startswith(("position ", "label ")) or self.index.labelled(text):
            with suppress(InputError):
                return self.index.cell(text)
            return None
        alike = self._squashed_names.labelled(squashed(text))
        return alike[0] if len(alike) == 1 else None

    @cached_property
    def _squashed_names(self) -> CellIndex:
        """As elsewhere in a header, case and punctuation do not matter in a cell's name."""
        return CellIndex(list(map(squashed, self.index.names)))

    def _without_cell(self, found: Meaning) -> Meaning:
        if found.key in MAINLINE or len(self.index.names) == 1:
            return found._replace(cell=0)
        return found._replace(problem=f"it names no cell; write {found.key}_K, with a position or name for K")

    def _of_unknown_cell(self, text: str) -> Meaning | None:
        """A field that is followed by something else is refused, since that is likely meant as a cell."""
        for word in reversed(list(_WORD.finditer(text))):
            found = super().meaning(text[: word.end()])
            if found and found.key in _OF_A_CELL and (cell := text[word.end() :].strip(" _-:.")):
                try:
                    self.index.cell(cell)
                except InputError as error:
                    return found._replace(problem=str(error))
        return None


def day_kind(draft: Draft) -> Kind:
    index = CellIndex(draft.cell_names, draft.cell_labels)
    return _DayKind("period", "day", _FIELDS, _LAYOUT, over_time=True, limits=_LIMITS, index=index)


def day_problems(table: Table) -> Iterator[str]:
    _require_shape(table)
    if not (time := table.column("time")):
        if (date := table.column("date")) and ":" in "".join(table.texts(date.position)[:1]):
            table.reread(date, "time")
        else:
            yield "no column is read as time, which is the start of each period"
    elif re.search(r"\bend", time.text.casefold()) and not re.search("start|begin", time.text.casefold()):
        yield f"column {quoted(time.text)}: each time must be the start of its period, not the end"
    if not any(column.dimension not in ("", "time") for column in table.columns):
        yield "no column is read as a value that varies"
    given = {column.field for column in table.columns}
    first: dict[object, str] = {}
    for column in table.columns:
        if (k := column.meaning.cell) is None:
            continue
        name = f"column {quoted(column.text)}"
        if (other := first.setdefault((_subject(column.key, k), k), column.key)) != column.key:
            yield f"{name}: {other}_{k + 1} gives the same value; keep one of them"
        if column.key == "capacity_per_lane" and f"lanes_{k + 1}" not in table.draft.definitions:
            yield f"{name}: a capacity per lane needs the lanes of cell {k + 1}"
        if column.field == "on_ramp_demand_1" and not given & {f"{key}_1" for key in MAINLINE}:
            yield f"{name}: the first cell's inflow includes the mainline's; add mainline_demand"


def _subject(key: str, k: int) -> str:
    """What a column gives, in whichever form."""
    if key in MAINLINE:
        return "mainline_flow" if k else "inflow"
    if key == "on_ramp_demand":
        return "inflow" if k else key
    return "mainline_ratio" if key == "off_ramp_demand" else quantity(key)


def _require_shape(table: Table) -> None:
    place, header = f"{table.grid.place}: row {table.header.number}", table.header.values
    if sum(moment(text_of(value)).second is not None for value in header) > 1:
        raise InputError(
            f"{place}: the times run across the columns; transpose the table, so that each period is a row"
        )
    if not (time := table.column("time")):
        return
    date = table.column("date")
    times = list(zip(*(table.texts(column.position) for column in (time, date) if column)))
    for position in table.unread if len(set(times)) < len(times) else ():
        of_cells = _LIKE_A_CELL.search(squashed(text_of(table.header.at(position))))
        if of_cells and len(set(zip(times, table.texts(position)))) > len(set(times)):
            raise InputError(
                f"{place}: the table is in long format, with each time repeated for the values of "
                f"{table.name(position)}; pivot it, to one row for each time and columns such as inflow_3"
            )
