import datetime
import io
import zipfile
from fractions import Fraction

import openpyxl
import pytest

HEADER = [
    "name",
    "length",
    "free_flow_speed",
    "wave_speed",
    "jam_density",
    "capacity",
    "inflow",
    "mainline_ratio",
]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for row in (
        ["A title"],
        HEADER,
        ["a", 0.1, 60, 20, 400, 6000, 3600, 0.9],
        [7, 1 - 0.9, 60, 20, 400, "6000"],
    ):
        book.active.append(row)
    book.active.merge_cells("A1:H1")
    return book


def saved(book, *edits):
    """The workbook's bytes, after each (part, old, new) replacement."""
    plain, edited = io.BytesIO(), io.BytesIO()
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(edited, "w", zipfile.ZIP_DEFLATED) as target:
        parts = {name: source.read(name) for name in source.namelist()}
        for part, old, new in edits:
            assert old in parts[part]
            parts[part] = parts[part].replace(old, new)
        for name, data in parts.items():
            target.writestr(name, data)
    return edited.getvalue()


def test_numbers_are_the_decimals_that_were_typed(read, book):
    model = read(saved(book, (SHEET, b"<v>0.1</v>", b"<v>0.10000000000000001</v>")), "b.xlsx")
    assert (model.length, model.inflow, model.cell_names) == ((Fraction(1, 10),) * 2, (3600, 0), ("a", "7"))


def test_a_percent_format_counts_once(read, book):
    book.active["H2"] = "Mainline ratio (%)"
    book.active["H3"].number_format = "0%"
    book.active["H4"] = 80
    assert read(saved(book), "b.xlsx").mainline_ratio == (Fraction(9, 10), Fraction(4, 5))


def test_wrong_stated_dimensions_lose_no_row(read, book):
    assert read(saved(book, (SHEET, b'"A1:H4"', b'"A1:F3"')), "b.xlsx").inflow == (3600, 0)


def test_a_formula_needs_a_calculated_value(read, refusal, book):
    book.active["G4"] = "=G3/6"
    empty = (
        b"<f>G3/6</f><v />"
        if b"<v />" in zipfile.ZipFile(io.BytesIO(saved(book))).read(SHEET)
        else b"<f>G3/6</f><v></v>"
    )
    assert "row 4, inflow: the entry is a formula without" in refusal(saved(book), "b.xlsx")
    assert "formula without" in refusal(saved(book, (SHEET, empty, b"<f>G3/6</f><v>0</v>")), "b.xlsx")
    assert read(saved(book, (SHEET, empty, b"<f>G3/6</f><v>600</v>")), "b.xlsx").inflow[1] == 600


@pytest.mark.parametrize(
    ("value", "words"),
    [(datetime.date(2024, 3, 4), "date"), ("#REF!", "#REF!"), (True, "TRUE"), ("6,000", "ambiguous")],
)
def test_entries_that_are_not_plain_numbers(refusal, book, value, words):
    book.active["G4"] = value
    assert words in refusal(saved(book), "b.xlsx").partition("sheet 'Sheet': row 4, inflow: ")[2]


def test_merged_numbers_are_refused_and_hidden_rows_noted(read, refusal, book):
    book.active.row_dimensions[4].hidden = True
    assert "hidden rows" in read(saved(book), "b.xlsx").notes[0]
    book.active.merge_cells("H3:H4")
    assert "merged range H3:H4" in refusal(saved(book), "b.xlsx")


def test_sheets_are_found_by_their_headers(read, refusal, book):
    book.create_sheet("Cover", 0).append(["Prepared for the county"])
    events = book.create_sheet("Events")
    events.append(["cell", "capacity", "rate", "duration_minutes"])
    events.append([2, 3000, 0.05, 30])
    model = read(saved(book), "b.xlsx")
    assert model.capacity[1] == (6000, 3000)
    assert [note.endswith("sheet 'Cover': not read") for note in model.notes] == [False, True]
    assert "above the header that are not read: row 1 ('A title')" in model.notes[0]
    copy = book.copy_worksheet(book["Sheet"])
    copy.title, copy["G3"] = "PM", 1
    assert "'Sheet', 'PM' each hold" in refusal(saved(book), "b.xlsx")
    text = 'cells = { file = "b.xlsx", sheet = "PM" }\nincidents = "b.xlsx"'
    assert (read(text).inflow[0], read(text).modes) == (1, 2)
    assert "no sheet 'AM'" in refusal(text.replace("PM", "AM"))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"<sheetData>", b"<sheetData>" + b" " * 2**24, "unpacked"),
        (b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet', "entities"),
        (b"A1:H1", b"A1:XFD1048576", "merged ranges cover"),
        (b"</sheetData>", b"", "not a readable xlsx"),
    ],
    ids=["size", "entities", "merged", "broken"],
)
def test_oversized_and_broken_workbooks(refusal, book, old, new, words):
    assert words in refusal(saved(book, (SHEET, old, new)), "b.xlsx")


def test_a_cut_or_old_workbook(refusal, book):
    assert "not a readable xlsx" in refusal(saved(book)[:900], "b.xlsx")
    assert "save it as xlsx" in refusal(b"\xd0\xcf\x11\xe0" + bytes(600), "b.xls")
