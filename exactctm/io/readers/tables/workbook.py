"""An xlsx workbook's sheets as grids."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from itertools import product
from xml.etree.ElementTree import Element, ParseError

from openpyxl.utils import coordinate_to_tuple, get_column_letter, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from exactctm.errors import InputError
from exactctm.io.readers.tables.grid import (
    Dated,
    FaultyEntry,
    Grid,
    Limits,
    Merged,
    Row,
    Sheet,
    Stored,
    Value,
)
from exactctm.io.readers.tables.values import RECALCULATE
from exactctm.io.readers.tables.xlsx import Archive, SheetPart, Shown, is_set, rich_text, tag
from exactctm.model.numbers import rational
from exactctm.model.sizes import MAX_ENTRIES

_PREVIEW_BYTES = 2**18  # of each sheet, in which to look for a header: some hundreds of rows
_DAYS_OF_A_TIME = 61  # before March 1900, spreadsheets disagree on the date anyway
# The ways in which a damaged file fails in the zip layer, and in the XML or what it says.
_BAD_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
_BAD_XML = (ParseError, LookupError, ValueError)


@contextmanager
def workbook_sheets(path: str, data: bytes, limits: Limits) -> Iterator[list[Sheet]]:
    """The visible sheets that hold anything. `data` is the file or, if that is large, only its start."""
    with _refusing_damage(path):
        file = zipfile.ZipFile(path if len(data) > limits.size else io.BytesIO(data))
    with file:
        with _refusing_damage(path):
            archive = Archive(path, file)
            starts = {part: _preview(archive, part) for part in archive.sheets}
        filled = [part for part, start in starts.items() if start.rows or part.size > _PREVIEW_BYTES]
        yield [Sheet(starts[part], partial(_whole, archive, part, limits)) for part in filled]


@contextmanager
def _refusing_damage(path: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_BAD_ZIP, *_BAD_XML) as error:
        cause = f"{type(error).__name__}: {str(error)[:80]}"
        raise InputError(f"{path}: not a readable xlsx workbook ({cause})") from None


def _place(archive: Archive, sheet: SheetPart) -> str:
    return f"{archive.path}, sheet {sheet.title!r}"


def _preview(archive: Archive, sheet: SheetPart) -> Grid:
    """The first rows. No limit applies to them, since the sheet may never be read."""
    rows, number = [], 0
    for element in archive.elements(sheet.part, ("row",), _PREVIEW_BYTES, whole=False):
        number = int(float(element.get("r", number + 1)))
        if values := _entries(archive, element, number, set()):
            rows.append(Row(number, list(values.values())))
    return Grid(_place(archive, sheet), rows, title=sheet.title)


def _whole(archive: Archive, sheet: SheetPart, limits: Limits) -> Grid:
    place = _place(archive, sheet)
    if sheet.size > limits.size:
        raise InputError(f"{place}: unpacked, the sheet is larger than the limit of {limits.size >> 20} MiB")
    rows: dict[int, Row] = {}
    formulas: set[tuple[int, int]] = set()
    hidden, ranges, stale = set(), [], archive.stale
    number = entries = 0
    with _refusing_damage(archive.path):
        for element in archive.elements(sheet.part, ("row", "mergeCell", "sheetCalcPr"), limits.size):
            stale |= is_set(element, "fullCalcOnLoad")
            if tag(element) == "mergeCell":
                ranges.append(element.attrib["ref"])
            number = int(float(element.get("r", number + 1)))
            if not (values := _entries(archive, element, number, formulas)):
                continue
            width = max(values) + 1
            entries += width
            if number > limits.rows or width > limits.columns or entries > limits.entries:
                most = f"{limits.rows} rows, {limits.columns} columns and {limits.entries} entries"
                raise InputError(f"{place}: a table has at most {most}")
            if number in rows:
                raise ValueError(f"row {number} is given twice")
            rows[number] = Row(number, [values.get(position, "") for position in range(width)])
            if is_set(element, "hidden"):
                hidden.add(number)
        merged = _merged(place, rows, ranges)
    in_order = [rows[number] for number in sorted(rows)]
    return Grid(
        place, in_order, "", sheet.title, frozenset(hidden), merged, frozenset(formulas if stale else ())
    )


def _entries(archive: Archive, row: Element, number: int, formulas: set[tuple[int, int]]) -> dict[int, Value]:
    """The filled entries of a row, by position. Those that are formulas are added to `formulas`."""
    values, column = {}, 0
    for cell in row:
        if tag(cell) != "c":
            continue
        reference = cell.get("r")
        column = coordinate_to_tuple(reference)[1] if reference else column + 1
        reference = reference or f"{get_column_letter(column)}{number}"
        children = {tag(child): child for child in cell}
        if "f" in children:
            formulas.add((number, column - 1))
        if (value := _value(archive, cell, children, reference)) != "":
            values[column - 1] = value
    return values


def _value(archive: Archive, cell: Element, children: dict[str, Element], reference: str) -> Value:
    kind = cell.get("t", "n")
    saved = (children["v"].text or "").strip() if "v" in children else None
    if kind == "inlineStr" and "is" in children:
        return rich_text(children["is"]).strip()
    if "f" in children and not saved and (saved, kind) != ("", "str"):  # but one may give the empty text
        return FaultyEntry(f"a formula without a saved value, in {reference}; {RECALCULATE}")
    if not saved:
        return ""
    if kind == "s":
        return archive.shared_string(int(saved)).strip()
    if kind == "e":
        return FaultyEntry(f"the spreadsheet error {saved}, in {reference}")
    if kind == "b":
        return "FALSE" if saved == "0" else "TRUE"
    if kind != "n":
        return Dated(saved.replace("T", " "), reference) if kind == "d" else saved
    shown = archive.styles.get(int(cell.get("s") or 0), Shown())
    try:
        if shown.date:
            return Dated(_moment(float(saved), archive.from_1904), reference)
        # A spreadsheet keeps 15 digits, and the rest is the noise of binary arithmetic.
        number = rational(saved if saved.lstrip("-").isdigit() else f"{float(saved):.15g}")
    except (InputError, OverflowError):
        return FaultyEntry("a number or a date that is out of range")
    return Stored(number, shown.percent, shown.unit)


def _moment(days: float, from_1904: bool) -> str:
    """A spreadsheet counts days from its epoch. A few days are a time, as in 24:00, and not a date."""
    seconds = round(days * 86_400)
    if 0 <= days < _DAYS_OF_A_TIME:
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return str((MAC_EPOCH if from_1904 else WINDOWS_EPOCH) + timedelta(seconds=seconds))


def _merged(place: str, rows: dict[int, Row], ranges: list[str]) -> dict[tuple[int, int], Merged]:
    merged, area = {}, 0
    for reference in ranges:
        left, top, right, bottom = range_boundaries(reference)
        if None in (left, top, right, bottom):
            raise ValueError(f"the merged range {reference} has no corners")
        area += max(1, right - left + 1) * max(1, bottom - top + 1)
        if area > MAX_ENTRIES:
            raise InputError(f"{place}: merged ranges cover more than the limit of {MAX_ENTRIES} entries")
        if top in rows:
            entries = list(product(range(top, bottom + 1), range(left - 1, right)))
            merged.update(dict.fromkeys(entries[1:], Merged(reference, rows[top].at(left - 1))))
    return merged
