"""Whatever a table holds is read, or is reported; and the user can say what a column means."""

import json
import tomllib
from fractions import Fraction

import pytest

BASE, ROW = "length,free_flow_speed,wave_speed,jam_density,capacity", "0.5,60,20,400,6000"


def table(header, *rows):
    return "\n".join([f"{BASE},{header}", *(f"{ROW},{row}" for row in rows)]) + "\n"


def block(message):
    return tomllib.loads(message[message.index("\n[columns") :])["columns"]


@pytest.mark.parametrize("entry", ["287", "0", "900 veh/h", "900/400", "10%"])
@pytest.mark.parametrize("header", ["On", "Adjusted capacity", "CA PM", "beta", "q_max", "V", "ID 2"])
def test_unread_numbers_are_a_warning_until_they_are_ignored(read, header, entry):
    text = table(f"inflow,Notes,{header}", "4000,bridge,", f"0,5th Street,{entry}")
    model = read(text, "t.csv")
    [warning] = model.warnings
    assert f"the numbers in {header!r} are not read" in warning and warning in model.notes
    assert "columns that are not read: 'Notes'" in model.notes[0]
    assert model.with_values(inflow_1=1).warnings == model.warnings
    ignoring = read(text, "t.csv", columns={"ignore": [header]}, strict=True)
    assert model == ignoring == read(table("inflow", "4000", "0"), "t.csv")


@pytest.mark.parametrize(
    "line", ["Note: flows in veh/15 min", "# grown,by 1.2", "* in thousands", "Total,9", "# all per lane"]
)
@pytest.mark.parametrize("above", [True, False])
def test_a_skipped_row_with_a_number_or_a_unit_is_quoted_until_it_is_ignored(read, line, above):
    plain = table("inflow", "1000")
    text, row = (f"{line}\n{plain}", "row 1") if above else (f"{plain}{line}\n", "row 3")
    [warning] = read(text, "t.csv").warnings
    assert f"{row} ({line.replace(',', ', ')!r})" in warning
    assert read(text, "t.csv", columns={"ignore": row}, strict=True) == read(plain, "t.csv")


def test_a_title_of_words_is_only_a_note(read):
    model = read("I-80 east\n" + table("inflow", "1000"), "t.csv", strict=True)
    assert "rows that are not read: row 1 ('I-80 east')" in model.notes[0]


def test_an_incident_table_is_accounted_for_in_the_same_way(read):
    incidents = "cell,remaining,rate,duration_minutes,Std Dev\n1,0.5,0.1,30,10\nNote: rates are per year"
    text, files = 'cells = "t.csv"\nincidents = "i.csv"', {"t.csv": table("inflow", "0"), "i.csv": incidents}
    numbers, rows = read(text, beside=files).warnings
    assert "'Std Dev'" in numbers and "--column incidents.ignore=" in numbers and "per year" in rows
    assert read(text, columns={"incidents.ignore": ["Std Dev", "row 3"]}, strict=True).modes == 2


@pytest.mark.parametrize("header", ["Demand", "AM demand", "Volume (veh/h)"])
def test_a_road_without_demand_is_refused_beside_a_column_that_speaks_of_it(read, refusal, header):
    text = table(header, "4000", "300")
    message = refusal(text, "t.csv")
    assert "no column is read as inflow" in message and "[defaults]" not in message
    assert block(message) == {"ignore": []}
    assert read(text, "t.csv", inflow=[1, 2]).warnings


def test_a_split_number_is_not_a_column_without_a_header(refusal):
    assert "do not fit" in refusal(table("inflow,", "3,600", "0,"), "t.csv")
    assert "do not fit" in refusal(table("inflow,", "3600,17", "0"), "t.csv")


OWN = "Station;Len (ft);Speed;wave speed (knots);GP Cap.;Ln;Demand\n7;2640;60;20;2000;3;4000\n"


def test_a_refusal_lists_every_problem_and_guesses_no_column(read, refusal):
    message = refusal(OWN, "t.csv")
    for part in (
        "wave speed (knots)': the unit is not one",
        "free_flow_speed is missing",
        "jam_density and capacity are missing",
        "as seen: 'Station', 'Len (ft)', 'Speed', 'wave speed (knots)', 'GP Cap.', 'Ln', 'Demand'",
        "Columns not read: 'Station', 'Len (ft)', 'Speed', 'GP Cap.', 'Ln', 'Demand'",
    ):
        assert part in message
    assert block(message) == {"ignore": []}
    rest = {
        "length": "Len (ft)",
        "inflow": "Demand",
        "free_flow_speed": "Speed",
        "capacity_per_lane": "GP Cap.",
        "lanes": "Ln",
        "wave_speed (mph)": "wave speed (knots)",
    }
    model = read(OWN, "t.csv", columns=rest | {"ignore": ["Station"]})
    assert (model, model.warnings) == (read(table("inflow", "4000"), "t.csv"), ())


def test_the_command_line_prints_a_refusal_line_by_line(run, tmp_path):
    (tmp_path / "t.csv").write_text(OWN.replace("Demand", "Demand\x1b"))
    status, _, err = run("certify", tmp_path / "t.csv")
    assert status == 2 and "\x1b" not in err
    assert block(err) == {"ignore": []}


def test_a_header_in_another_language_is_found_by_the_choices(read, refusal):
    text = "Abschnitte der A9\n\nLänge;Tempo;Welle;Stau\nkm;km/h;km/h;veh/km\n0,5;100;20;300\n"
    assert "as seen: 'Länge', 'Tempo', 'Welle', 'Stau'" in refusal(text, "t.csv")
    columns = {"length": "länge", "free_flow_speed": "Tempo", "wave_speed": "Welle", "jam_density": "Stau"}
    model = read(text, "t.csv", columns=columns)
    assert (model.units, model.length, model.capacity) == ("metric", (Fraction(1, 2),), ((5000,),))


@pytest.mark.parametrize(
    ("key", "header", "chosen", "inflow"),
    [
        ("inflow", "AM (veh/15 min)", "AM", 400),
        ("inflow", "am_veh_per_min", "am_veh_per_min", 6000),
        ("inflow", "Peak hour volume", "peak hour volume", 100),
        ("inflow (veh/5 min)", "Count per period", "Count per period", 1200),
        ("inflow", "", "column 7", 100),
        ("inflow", "2040", "column 7", 100),
    ],
)
def test_a_chosen_column_keeps_its_unit_and_wins(read, key, header, chosen, inflow):
    assert read(table(f"inflow,{header}", "4000,100"), "t.csv", columns={key: chosen}).inflow == (inflow,)


@pytest.mark.parametrize("header", ["GP (veh/15 min) per lane", "GP per lane (veh/15 min)"])
def test_a_chosen_column_that_is_per_lane(read, header):
    model = read(table(f"lanes,{header}", "3,400"), "t.csv", columns={"capacity": header})
    assert model.capacity == ((4800,),)


def test_a_chosen_column_whose_brackets_hold_no_unit(read):
    model = read(table("Demand (AM)", "4000"), "t.csv", columns={"inflow": "Demand (AM)"})
    assert model.inflow == (4000,) and "names no known unit" in model.warnings[0]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"inflow": "Noon"}, "there is no column 'Noon', which is given for inflow"),
        ({"ignore": ["Noon"]}, "there is no column 'Noon'"),
        ({"inflw": "AM"}, "did you mean 'inflow'"),
        ({"AM": "inflow"}, "the field comes first"),
        ({"inflow": ["AM", "PM"]}, "read from one column"),
        ({"inflow": "AM", "ignore": ["AM"]}, "given for both inflow and ignore"),
        ({"inflow": "PM"}, "'PM' heads 2 columns"),
        ({"inflow": "Daily"}, "unit is not one that is known"),
        ({"length (furlongs)": "AM"}, "unit is not one that is known"),
        ({"inflow": None}, "expected text"),
        ({"incidents.rate": "AM"}, "no table of incidents"),
        (["inflow"], "expected a table of keys and values"),
    ],
    ids=str,
)
def test_choices_that_cannot_be_followed(refusal, columns, words):
    assert words in refusal(table("AM,PM,PM,Daily", "1,1,1,1"), "t.csv", columns=columns)


def test_choices_in_the_model_file_and_over_them(read, refusal):
    files = {"t.csv": table("AM,PM", "4000,3000"), "i.csv": "Where,remaining,Freq,Lasts (h)\n1,0.5,0.1,2\n"}
    text = """cells = "t.csv"\nincidents = "i.csv"\n[columns]\ninflow = "AM"\nignore = ["PM"]
        [columns.incidents]\ncell = "Where"\nrate = "Freq"\nduration_minutes = "Lasts (h)"\n"""
    model = read(text, beside=files)
    assert (model.inflow, model.rates, model.warnings) == ((4000,), ((0, Fraction("0.1")), (0.5, 0)), ())
    model = read(text, columns={"inflow": "PM", "incidents.rate (per day)": "Freq"})
    assert (model.inflow, model.rates[0][1]) == ((3000,), Fraction(1, 240))
    listed = '[columns]\ninflow = "AM"\n[[cell]]\nfree_flow_speed = 60\nwave_speed = 20\ncapacity = 6000'
    assert "no table of cells" in refusal(listed)


COMMANDS = [
    "show",
    "certify",
    "certify --set inflow_1=10..20",
    "limit",
    "throughput",
    "region --method paper --tolerance 0.9 --time-limit 0.2",
    "derive --of cut_margin",
    "sensitivity --of cut_margin",
    "simulate --hours 1",
    "delay --no-estimate",
    "limit --vary inflow_1=10..20",
    "compare --change inflow_1=10 --time-limit 1",
    "sweep --grid inflow_1=10:20:2 --jobs 1 --out rows.csv",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_takes_columns_and_repeats_the_warnings(run, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text(table("Demand=AM,Milepost", "4000,1.5", "300,2"))
    (tmp_path / "m.toml").write_text(
        'cells = "t.csv"\n[[incident]]\ncell = 1\nremaining = 0.5\nrate = 0.1\nduration_minutes = 30'
    )
    name, *options = command.split()
    status, out, err = run(name, "m.toml", *options, "--column", "inflow=Demand=AM", "--json")
    assert status == 0, err
    [warning] = json.loads(out)["warnings"]
    assert "'Milepost'" in warning and f"warning: {warning}" in err


def test_an_entry_may_repeat_the_unit_of_its_column_but_not_give_another(read, refusal):
    text = table("inflow (veh/min)", "50 veh/min", "5")
    assert read(text, "t.csv", strict=True).inflow == (3000, 300)
    assert "'50 veh/h' is not a number" in refusal(text.replace("50 veh/min", "50 veh/h"), "t.csv")


def test_a_table_that_was_copied_with_its_code_fence(read):
    assert read(f"```csv\n{table('inflow', '4000')}```\n", "t.csv", strict=True).inflow == (4000,)


def test_an_incident_table_without_rows_is_a_warning(read):
    files = {"t.csv": table("inflow", "0"), "i.csv": "cell,remaining,rate,duration_minutes\n"}
    assert "no incidents" in read('cells = "t.csv"\nincidents = "i.csv"', beside=files).warnings[0]
