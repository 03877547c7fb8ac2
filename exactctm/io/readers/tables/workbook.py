"""An xlsx workbook's sheets as grids."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import product
from xml.etree.ElementTree import Element, ParseError

from openpyxl.utils import coordinate_to_tuple, get_column_letter, range_boundaries

from exactctm.errors import InputError
from exactctm.io.readers.tables.grid import FaultyEntry, Grid, Merged, Row, Sheet, Stored, Value
from exactctm.io.readers.tables.xlsx import Archive, SheetPart, Shown, rich_text, tag
from exactctm.model.numbers import rational
from exactctm.model.sizes import MAX_COLUMNS, MAX_ENTRIES, MAX_FILE_BYTES, MAX_ROWS

_PREVIEW_BYTES = 2**18  # of each sheet, in which to look for a header: some hundreds of rows
# The ways in which a damaged file fails in the zip layer, in the XML, or in what the XML says.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ParseError,
    LookupError,
    ValueError,
)


@contextmanager
def workbook_sheets(path: str, data: bytes) -> Iterator[list[Sheet]]:
    """The visible sheets that hold anything. `data` is the file or, if that is large, only its start."""
    with _refusing_damage(path):
        file = zipfile.ZipFile(path if len(data) > MAX_FILE_BYTES else io.BytesIO(data))
    with file:
        with _refusing_damage(path):
            archive = Archive(path, file)
            sheets = [
                Sheet(_preview(archive, part), partial(_whole, archive, part)) for part in archive.sheets
            ]
        yield [
            sheet
            for sheet, part in zip(sheets, archive.sheets)
            if sheet.start.rows or part.size > _PREVIEW_BYTES
        ]


@contextmanager
def _refusing_damage(path: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        cause = f"{type(error).__name__}: {str(error)[:80]}"
        raise InputError(f"{path}: not a readable xlsx workbook ({cause})") from None


def _place(archive: Archive, sheet: SheetPart) -> str:
    return f"{archive.path}, sheet {sheet.title!r}"


def _preview(archive: Archive, sheet: SheetPart) -> Grid:
    """The first rows. No limit applies to them, since the sheet may never be read."""
    rows, number = [], 0
    for element in archive.elements(sheet.part, ("row",), _PREVIEW_BYTES, whole=False):
        number = int(float(element.get("r", number + 1)))
        if values := _entries(archive, element, number):
            rows.append(Row(number, list(values.values())))
    return Grid(_place(archive, sheet), rows, title=sheet.title)


def _whole(archive: Archive, sheet: SheetPart) -> Grid:
    place = _place(archive, sheet)
    if sheet.size > MAX_FILE_BYTES:
        raise InputError(
            f"{place}: unpacked, the sheet is larger than the limit of {MAX_FILE_BYTES >> 20} MiB"
        )
    rows: dict[int, Row] = {}
    hidden, ranges = set(), []
    number = entries = 0
    with _refusing_damage(archive.path):
        for element in archive.elements(sheet.part, ("row", "mergeCell")):
            if tag(element) == "mergeCell":
                ranges.append(element.attrib["ref"])
                continue
            number = int(float(element.get("r", number + 1)))
            if not (values := _entries(archive, element, number)):
                continue
            width = max(values) + 1
            entries += width
            if number > MAX_ROWS or width > MAX_COLUMNS or entries > MAX_ENTRIES:
                raise InputError(
                    f"{place}: a table has at most {MAX_ROWS} rows, {MAX_COLUMNS} columns and "
                    f"{MAX_ENTRIES} entries"
                )
            if number in rows:
                raise ValueError(f"row {number} is given twice")
            rows[number] = Row(number, [values.get(column, "") for column in range(width)])
            if element.get("hidden") in ("1", "true"):
                hidden.add(number)
        merged = _merged(place, rows, ranges)
    in_order = [rows[number] for number in sorted(rows)]
    return Grid(place, in_order, title=sheet.title, hidden=frozenset(hidden), merged=merged)


def _entries(archive: Archive, row: Element, number: int) -> dict[int, Value]:
    """The filled entries of a row, by column from 0."""
    values, column = {}, 0
    for cell in row:
        if tag(cell) != "c":
            continue
        reference = cell.get("r")
        column = coordinate_to_tuple(reference)[1] if reference else column + 1
        value = _value(archive, cell, reference or f"{get_column_letter(column)}{number}")
        if value != "":
            values[column - 1] = value
    return values


def _value(archive: Archive, cell: Element, reference: str) -> Value:
    children = {tag(child): child for child in cell}
    kind = cell.get("t", "n")
    saved = (children["v"].text or "").strip() if "v" in children else None
    if kind == "inlineStr" and "is" in children:
        return rich_text(children["is"]).strip()
    if "f" in children and not _is_calculated(saved, kind, archive.stale):
        advice = "open the workbook in a spreadsheet, recalculate and save it"
        return FaultyEntry(f"a formula without a saved value, in {reference}; {advice}", may_be_number=True)
    if not saved:
        return ""
    shown = archive.styles.get(int(cell.get("s") or 0), Shown.PLAIN)
    if kind == "s":
        return archive.shared_string(int(saved)).strip()
    if kind == "e":
        return FaultyEntry(f"the spreadsheet error {saved}, in {reference}")
    if kind == "b":
        return FaultyEntry(f"the truth value {'FALSE' if saved == '0' else 'TRUE'}, in {reference}")
    if kind == "d" or (kind == "n" and shown is Shown.DATE):
        return FaultyEntry(f"a date or time, in {reference}; format the column as numbers and type it again")
    if kind != "n":
        return saved
    try:  # a spreadsheet keeps 15 digits, and the rest is the noise of binary arithmetic
        number = rational(saved if saved.lstrip("-").isdigit() else f"{float(saved):.15g}")
    except InputError:
        return FaultyEntry(f"a number that is not finite, in {reference}")
    return Stored(number, shown is Shown.PERCENTAGE)


def _is_calculated(saved: str | None, kind: str, stale: bool) -> bool:
    """Libraries that cannot calculate save no value, or save 0 and ask for a calculation on loading."""
    if saved is None:
        return False
    if saved == "":
        return kind == "str"  # a formula that gives the empty text
    return not (stale and saved in ("0", "0.0"))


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
