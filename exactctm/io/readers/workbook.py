"""An xlsx workbook's sheets as grids."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from exactctm.errors import InputError
from exactctm.io.readers.grid import Grid, Row, Stored, Unreadable, Value
from exactctm.model.numbers import rational
from exactctm.model.sizes import MAX_COLUMNS, MAX_ENTRIES, MAX_FILE_BYTES, MAX_ROWS

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?row r="([0-9]{1,7})"[^<>]* hidden="(?:1|true)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_LITERAL = re.compile(r'"[^"]*"|\\.')
_UNSAVED = "a formula without a saved value; open the workbook in a spreadsheet, recalculate and save it"


def workbook_grids(path: str, data: bytes) -> list[Grid]:
    """The visible sheets that hold anything."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not bear on values
            parts = _unpacked(path, archive)
            return [grid for grid in _grids(path, data, parts) if grid.rows]
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in the zip, XML and workbook layers in many ways
        cause = f"{type(error).__name__}: {str(error)[:80]}"
        raise InputError(f"{path}: not a readable xlsx workbook ({cause})") from None


def _unpacked(path: str, archive: zipfile.ZipFile) -> dict[str, bytes]:
    members = archive.infolist()
    if sum(member.file_size for member in members) > MAX_FILE_BYTES:
        raise InputError(
            f"{path}: unpacked, the workbook is larger than the limit of {MAX_FILE_BYTES >> 20} MiB"
        )
    parts = {}
    for member in members:
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{path}: not a readable xlsx workbook (it is packed by an unusual method)")
        with archive.open(member) as stream:
            parts[member.filename] = part = stream.read(member.file_size + 1)
        if b"<!ENTITY" in part.replace(b"\0", b""):
            raise InputError(f"{path}: the workbook declares XML entities, which no spreadsheet writes")
    return parts


def _grids(path: str, data: bytes, parts: dict[str, bytes]) -> Iterator[Grid]:
    from openpyxl import load_workbook

    def sheets(data_only: bool) -> list[Any]:
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # the stated ones may be wrong, and would cut rows off
        return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]

    saved = sheets(data_only=True)
    sources = [parts[sheet._worksheet_path] for sheet in saved]
    written = sheets(data_only=False) if any(map(_FORMULA.search, sources)) else saved
    # Libraries that cannot calculate save 0 for each formula, and ask for a calculation on loading.
    stale = bool(_NEVER_CALCULATED.search(parts.get("xl/workbook.xml", b"")))
    entries = 0
    for sheet, formulas, source in zip(saved, written, sources):
        place, rows = f"{path}, sheet {sheet.title!r}", []
        both = ((row, row) for row in sheet.rows) if formulas is sheet else zip(sheet.rows, formulas.rows)
        for number, (cells, typed) in enumerate(both, start=1):
            entries += len(cells)
            if entries > MAX_ENTRIES:
                raise InputError(f"{path}: the workbook has more than the limit of {MAX_ENTRIES} entries")
            values = [_value(cell, one.data_type == "f", stale) for cell, one in zip(cells, typed)]
            while values and values[-1] == "":
                values.pop()
            if number > (MAX_ROWS if values else 2**20) or len(values) > MAX_COLUMNS:
                raise InputError(f"{place}: a table has at most {MAX_ROWS} rows and {MAX_COLUMNS} columns")
            if values:
                rows.append(Row(number, values))
        _mark_merged(place, rows, source)
        yield Grid(place, rows, title=sheet.title, hidden=frozenset(map(int, _HIDDEN.findall(source))))


def _value(cell: Any, formula: bool, stale: bool) -> Value:
    value = cell.value
    if formula and ((value is None and cell.data_type != "str") or (stale and value == 0)):
        return Unreadable(_UNSAVED)
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"the spreadsheet error {value}")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unreadable(f"the date or time {value}; format the column as numbers and type the value again")
    if isinstance(value, bool):
        return Unreadable(f"the truth value {str(value).upper()}")
    if isinstance(value, str):
        return value.strip()
    try:  # a spreadsheet keeps 15 digits, and the rest is the noise of binary arithmetic
        number = rational(value if isinstance(value, int) else f"{value:.15g}")
    except InputError:
        return Unreadable("a number that is not finite")
    return Stored(number, "%" in _LITERAL.sub("", cell.number_format or ""))


def _mark_merged(place: str, rows: list[Row], source: bytes) -> None:
    """A merged range holds its value once. Read as empty, its other entries would take a default."""
    from openpyxl.utils import range_boundaries

    by_number = {row.number: row for row in rows}
    area = 0
    for match in _MERGED.finditer(source):
        left, top, right, bottom = range_boundaries(match[1].decode())
        area += max(0, right - left + 1) * max(1, bottom - top + 1)
        if area > MAX_ENTRIES:
            raise InputError(f"{place}: merged ranges cover more than the limit of {MAX_ENTRIES} entries")
        if top not in by_number or not isinstance(by_number[top].at(left - 1), Stored):
            continue  # titles and labels
        mark = Unreadable(f"part of the merged range {match[1].decode()}; unmerge it and fill in each entry")
        for row in filter(None, map(by_number.get, range(top, bottom + 1))):
            row.values.extend([""] * (right - len(row.values)))
            for column in range(left - (row.number != top), right):
                row.values[column] = mark
