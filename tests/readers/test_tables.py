import re
from fractions import Fraction

import pytest

from exactctm import Model

HEADER = "name,length,free_flow_speed,wave_speed,jam_density,capacity,inflow,mainline_ratio\n"
CLEAN = HEADER + "Pérez,0.5,60,20,400,6000,3600,0.9\nb,1.25,60,20,400,6000,0,1\n"
MODEL = Model(
    length=[0.5, 1.25], free_flow_speed=60, wave_speed=20, jam_density=400, capacity=6000,
    inflow=[3600, 0], mainline_ratio=[0.9, 1],
)  # fmt: skip
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
WHOLE = "free_flow_speed;wave_speed;jam_density;capacity\n60;20;400;{}\n"

SAME = {
    "utf-16 tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.replace("\n", "\r").encode("cp1252"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "decimal commas": EUROPEAN,
    "separator line": "sep=;\n" + EUROPEAN,
    "thousands points": EUROPEAN.replace("6000", "6.000"),
    "thousands spaces": EUROPEAN.replace("6000", "6\u202f000,0"),
    "thousands commas": CLEAN.replace("6000", '"6,000"'),
    "title": '"I-80" east, capacity, 2024\n\n' + CLEAN,
    "blank rows and columns": CLEAN.replace("\n", ",,\n,,,\n\n"),
    "padding": re.sub(r"[^,\n]+", r' "\g<0>" ', CLEAN),
    "remarks": CLEAN.replace("\nb", "\n# the bridge, rebuilt\nb") + "\nSurveyed in May\n",
    "case and spacing": CLEAN.replace("free_flow_speed", "Free-Flow Speed").replace(
        "jam_density", "JamDensity"
    ),
    "reversed": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "empty ramps": CLEAN.replace(",0,1\n", ",,\n"),
    "dashes": CLEAN.replace(",0,1\n", ",-,-\n"),
    "short row": CLEAN.replace(",0,1\n", "\n"),
    "percent": CLEAN.replace("0.9", "90 %"),
    "percent header": CLEAN.replace("_ratio", "_ratio (%)").replace("0.9", "90").replace(",1\n", ",100%\n"),
    "off-ramps": CLEAN.replace("mainline", "off_ramp").replace("0.9", "10%").replace(",1\n", ",\n"),
    "fraction": CLEAN.replace("0.9", "9/10"),
    "feet": CLEAN.replace("length", "length_ft").replace("0.5", "2640").replace("1.25", "6600"),
    "row of units": CLEAN.replace(HEADER, HEADER + ",mi,mph,mph,veh/mi,veh/min,veh/h,-\n").replace(
        "6000", "100"
    ),
    "per lane": CLEAN.replace(
        "jam_density,capacity", "lanes,Jam density (veh/mi/ln),capacity_per_lane"
    ).replace("400,6000", "4,100,1500"),
}


@pytest.mark.parametrize("form", SAME)
def test_the_same_model_however_it_is_saved(read, form):
    model = read(SAME[form], "t.csv")
    assert (model, model.cell_names, model.units) == (MODEL, ("Pérez", "b"), "us")


def test_extra_columns_are_named(read):
    model = read(re.sub(r"(?m)^(?=.)", "7,", CLEAN).replace("7,name", "Milepost,name"), "t.csv")
    assert model == MODEL
    assert ["'Milepost'" in note for note in model.notes] == [True]


@pytest.mark.parametrize(
    ("header", "field", "value"),
    [
        ("Length (km)", "length", Fraction(1_000_000, 1_609_344)),
        ("length_m", "length", Fraction(1000, 1_609_344)),
        ("Length in miles", "length", 1),
        ("wave speed [km/h]", "wave_speed", Fraction(1_000_000, 1_609_344)),
        ("wave_speed (m/s)", "wave_speed", Fraction(3_600_000, 1_609_344)),
        ("wave_speed_fps", "wave_speed", Fraction(15, 22)),
        ("jam_density_veh_km", "jam_density", Fraction("1.609344")),
        ("jam density (vpm)", "jam_density", 1),
        ("Inflow (veh/15 min)", "inflow", 4),
        ("inflow (veh/s)", "inflow", 3600),
        ("inflow_vph", "inflow", 1),
    ],
)
def test_units_convert_exactly(read, header, field, value):
    text = 'units = "us"\ncells = "t.csv"\n[defaults]\nfree_flow_speed=60\nwave_speed=20\njam_density=400'
    assert getattr(read(text, beside={"t.csv": f"{header}\n1\n"}), field) == (value,)


def test_metric_headers_make_a_metric_model(read):
    model = read(CLEAN.replace("length", "length (m)").replace("_speed", "_speed (km/h)"), "t.csv")
    assert (model.units, model.length[0], model.wave_speed[0]) == ("metric", Fraction(1, 2000), 20)
    assert "no unit is stated for jam_density" in model.notes[0]


def test_a_table_uses_parameters_and_holds_incidents(read):
    files = {
        "t.csv": CLEAN.replace("3600", "peak / 2"),
        "i.csv": "Name;Cell;Remaining;Rate (per day);Duration (h)\ncrash;Pérez;50%;1,2;0,25\n",
    }
    model = read(
        'cells = "t.csv"\nincidents = "i.csv"\n[parameters]\npeak = 1', beside=files, values={"peak": 10}
    )
    assert (model.inflow[0], model.capacity[1]) == (5, (3000, 6000))
    assert model.rates == ((0, Fraction(1, 20)), (4, 0))


def test_a_flow_that_could_be_in_thousands_is_a_warning(read):
    model = read("free_flow_speed,wave_speed,jam_density,capacity,inflow\n60,20,400,6000,3.600", "t.csv")
    assert model.inflow == (Fraction(18, 5),)
    assert "'3.600' as 3.6" in model.warnings[0]


@pytest.mark.parametrize("delimiter", [";", "\t"])
@pytest.mark.parametrize("text", ["6,000", "6.000"])
def test_a_mark_separates_thousands_where_a_decimal_would_be_absurd(read, delimiter, text):
    assert read(WHOLE.replace(";", delimiter).format(text), "t.csv").capacity == ((6000,),)


def test_rows_out_of_order_are_noted(read):
    text = CLEAN.replace("name", "cell").replace("Pérez", "2").replace("\nb", "\n1")
    assert "order of the rows" in read(text, "t.csv").notes[0]


ERRORS = [
    (WHOLE.format("60,500"), "row 2, capacity: '60,500' is ambiguous"),
    (WHOLE.format("60.000"), "write 60000 for the one, or 60 for the other"),
    (WHOLE.replace(";", "\t").format("60.000"), "'60.000' is ambiguous"),
    (WHOLE.replace(";", ",").format('"60,000"'), "'60,000' is ambiguous"),
    (WHOLE.format("60,00,0"), "is not a number"),
    (EUROPEAN.replace("0,9", "0.9"), "use one throughout"),
    (CLEAN.replace("3600", "3,600"), "row 2: the entries do not fit"),
    (CLEAN.replace("6000,0,1", "6,000,,"), "row 3: the entries do not fit"),
    (CLEAN.replace("6000,0,1", "6,000,,").replace("6000,3600,0.9", "6,000,,"), "do not fit"),
    (CLEAN.replace(",6000,0,1", ""), "row 3: the row ends before capacity"),
    (CLEAN.replace("Pérez", '"Pérez'), "quote"),
    (CLEAN.replace("Pérez", '"Pérez').replace("\nb", '\nb"'), "runs on into the next row"),
    (CLEAN.replace("length", "length (furlongs)"), "unit is not one that is known"),
    (CLEAN.replace("inflow", "inflow (vehs)"), "unit is not one that is known"),
    (CLEAN.replace("inflow", "inflow (veh/h/ln)"), "cannot be given per lane"),
    (CLEAN.replace("inflow", "Capacity"), "duplicate column"),
    (CLEAN.replace("flow_speed", "flow_speed_mph").replace("wave_speed", "wave_speed_kph"), "mix miles"),
    (CLEAN.replace("0.5", ""), "row 2, length: the entry is empty"),
    (CLEAN.replace("3600", "3600-3000"), "'3600-3000' is not a number"),
    (CLEAN.replace("3600", "1/2/2024"), "is not a number"),
    (CLEAN.replace("3600", "(3600)"), "is not a number"),
    (CLEAN.replace("3600", "n/a"), "'n/a' is not a number"),
    (CLEAN.replace("3600", "50%"), "only a ratio"),
    (CLEAN.replace("3600", "1e999999999"), "exponent beyond"),
    (CLEAN.replace("0.9", "90"), "row 2, mainline_ratio: 90 is outside (0, 1]"),
    (CLEAN.replace("\nb", "\n#b"), "commented out"),
    ("c,1,60,20,400,6000,,\n" + CLEAN, "row 1 holds data"),
    (CLEAN + CLEAN, "header is repeated"),
    (HEADER, "no cells below it"),
    ("1,2,3\n", "no header"),
    (HEADER + ",1,60,20,400,6000,0,1\n" * 10_001, "limit of 10000 cells"),
]


@pytest.mark.parametrize(("text", "words"), ERRORS, ids=[words for _, words in ERRORS])
def test_errors_name_the_file_and_the_cause(refusal, text, words):
    message = refusal(text, "t.csv")
    assert "t.csv: " in message
    assert words in message
