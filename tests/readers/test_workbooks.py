import datetime
import io
import random
import re
import zipfile
from fractions import Fraction

import openpyxl
import pytest

from exactctm import InputError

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
    [(datetime.date(2024, 3, 4), "date"), ("#REF!", "#REF!"), (True, "TRUE"), ("60,000", "ambiguous")],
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
    assert "rows that are not read: row 1 ('A title')" in model.notes[0]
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


def with_entry(book, xml, *edits):
    """The workbook's bytes, with G4 as given."""
    book.active["G4"] = 777
    return saved(book, (SHEET, b'<c r="G4" t="n"><v>777</v></c>', xml), *edits)


def test_a_text_formula_is_empty_only_if_that_was_saved(read, refusal, book):
    assert read(with_entry(book, b'<c r="G4" t="str"><f>""</f><v></v></c>'), "b.xlsx").inflow == (3600, 0)
    assert read(with_entry(book, b'<c t="str"><f>G3</f><v>600</v></c>'), "b.xlsx").inflow == (3600, 600)
    assert "in G4" in refusal(with_entry(book, b'<c t="str"><f t="shared" si="0"/></c>'), "b.xlsx")


def test_a_row_of_formulas_without_values_does_not_vanish(refusal, book):
    row = b'<row r="5">' + b'<c t="str"><f>A4</f></c>' * 6 + b"</row></sheetData>"
    assert "row 5" in refusal(saved(book, (SHEET, b"</sheetData>", row)), "b.xlsx")


def test_formulas_without_values_may_be_a_ramp(read, book):
    book.active["I2"], book.active["I4"] = "Entering", "=G3/6"
    assert "'Entering' are not read" in read(saved(book), "b.xlsx").warnings[0]


@pytest.mark.parametrize("number", [14, 22, 27, 36, 45, 47, 50, 58, 71, 81])
def test_built_in_date_formats(refusal, book, number):
    book.active["G3"].number_format = "0.00"
    edit = ("xl/styles.xml", b'<xf numFmtId="2"', b'<xf numFmtId="%d"' % number)
    assert "a date or time, in G3" in refusal(saved(book, edit), "b.xlsx")


@pytest.mark.parametrize("code", ["#,##0", '0 "veh/h"', "0.00E+00", "[Red]0", "@", "0.0_%", "[$-409]0"])
def test_formats_that_are_not_dates(read, book, code):
    book.active["G3"].number_format = code
    assert read(saved(book), "b.xlsx", strict=True).inflow == (3600, 0)


def test_a_unit_in_a_number_format_is_read_or_warned_of(read, refusal, book):
    def with_format(first, second="General"):
        book.active["G4"] = 100
        book.active["G3"].number_format, book.active["G4"].number_format = first, second
        return saved(book)

    quarter = '0 "veh/15 min"'
    assert read(with_format(quarter, quarter), "b.xlsx", strict=True).inflow == (14400, 400)
    assert "only some numbers of 'inflow' show" in read(with_format(quarter), "b.xlsx").warnings[0]
    assert "'k', in a number format, names no" in read(with_format('0,"k"'), "b.xlsx").warnings[0]
    assert "two units" in refusal(with_format(quarter, r"0\ \v\p\h"), "b.xlsx")
    assert "two units" in refusal(with_format(quarter, '0 "vph"'), "b.xlsx", columns={"inflow": "inflow"})
    chosen = {"inflow (veh/h)": "inflow"}
    assert read(with_format(quarter, quarter), "b.xlsx", columns=chosen, strict=True).inflow == (3600, 100)


def test_the_names_of_parts_ignore_case(read, book):
    book.active["H2"], book.active["H3"].number_format = "Mainline ratio (%)", "0%"
    renamed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved(book))) as source, zipfile.ZipFile(renamed, "w") as target:
        for name in source.namelist():
            target.writestr(name.replace("styles", "Styles").replace("sheet1", "Sheet1"), source.read(name))
    assert read(renamed.getvalue(), "b.xlsx").mainline_ratio[0] == Fraction(9, 10)


def test_rows_are_chosen_by_a_merged_direction(read, book):
    book.active.append(["c", 1, 60, 20, 400, 6000, 100])
    book.active["I2"], book.active["I3"], book.active["I5"] = "Dir", "E", "W"
    book.active.merge_cells("I3:I4")
    assert read(saved(book), "b.xlsx", where={"Dir": "E"}, strict=True).cell_names == ("a", "7")


def test_merged_words_are_harmless_and_a_merged_unit_counts_for_each_column(read, book):
    sheet = book.active
    sheet.unmerge_cells("A1:H1")
    sheet["C1"], sheet["E1"], sheet["A6"] = "km/h", "veh/mi", "Source: the county"
    sheet["B1"] = "mi"
    for reference in ("C1:D1", "A3:A4", "A6:H6"):
        sheet.merge_cells(reference)
    model = read(saved(book), "b.xlsx")
    assert (model.cell_names, model.wave_speed[0]) == (("a", ""), 20 / Fraction("1.609344"))


def test_a_merged_parameter_is_refused(refusal, book):
    book.active["G3"] = "peak"
    book.active.merge_cells("G3:G4")
    files = {"b.xlsx": saved(book)}
    assert "merged range G3:G4" in refusal('cells = "b.xlsx"\n[parameters]\npeak = 1', beside=files)


def test_the_size_limit_counts_only_the_sheets_that_are_read(read, book, tmp_path):
    counts = book.create_sheet("Counts")
    counts.append(["Station", "Flow"])
    counts["XFD2"] = 1
    rows = b"<row><c><v>1234</v></c><c><v>5678</v></c></row>" * 400_000
    data = saved(book, ("xl/worksheets/sheet2.xml", b"</sheetData>", rows + b"</sheetData>"))
    stream = io.BytesIO(data)
    with zipfile.ZipFile(stream, "a") as archive:
        archive.writestr("xl/media/image1.png", bytes(2**24))
    model = read(stream.getvalue(), "b.xlsx")
    assert model.inflow == (3600, 0) and model.notes[-1].endswith("sheet 'Counts': not read")


def test_a_sheet_that_may_hold_incidents_is_a_warning(read, book):
    events = book.create_sheet("Events")
    events.append(["Where", "remaining", "rate", "duration_minutes"])
    events.append([2, 0.5, 0.05, 30])
    assert "sheet 'Events': the road has no incidents" in read(saved(book), "b.xlsx").warnings[0]
    assert read(saved(book), "b.xlsx", columns={"incidents.cell": "Where"}).capacity[1] == (6000, 3000)


def test_a_sheet_of_symbols_gives_way_to_one_of_names(read, book):
    detectors = book.create_sheet("Detectors", 0)
    detectors.append(["ID", "v"])
    detectors.append([1, 55])
    assert read(saved(book), "b.xlsx").free_flow_speed == (60, 60)


def test_a_damaged_part_gives_a_model_or_an_input_error(read, book):
    with zipfile.ZipFile(io.BytesIO(saved(book))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if "theme" not in name}
    chance, refused = random.Random(0), 0
    for _ in range(150):
        name = chance.choice([SHEET, SHEET, *parts])
        spot = chance.choice(list(re.finditer(rb'(?<=")[^"<>=]*(?=")|(?<=>)[^<>]+', parts[name])))
        scrap = chance.choice([b"", b"-1", b"1e999", b"x", b"A0", b"99999", b"A:A"])
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            for part, data in parts.items():
                archive.writestr(
                    part, data[: spot.start()] + scrap + data[spot.end() :] if part == name else data
                )
        try:
            assert read(stream.getvalue(), "b.xlsx").cells >= 1
        except InputError as error:
            assert "b.xlsx" in str(error)
            refused += 1
    assert refused
