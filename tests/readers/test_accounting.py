"""Whatever a table holds is read, or is reported; and the user can say what a column means."""

import json
import tomllib
from fractions import Fraction

import pytest

from exactctm import InputError, load

BASE, ROW = "length,free_flow_speed,wave_speed,jam_density,capacity", "0.5,60,20,400,6000"


def table(header, *rows):
    return "\n".join([f"{BASE},{header}", *(f"{ROW},{row}" for row in rows)]) + "\n"


def block(message):
    return tomllib.loads(message[message.index("\n[columns") :])["columns"]


def test_a_warning_names_the_stand_ins_and_the_unread_numbers_together(read):
    files = {"t.csv": "wave_speed,jam_density,inflow,Kapazität,Notes\n20,400,4000,5200,a\n20,400,,5200,b\n"}
    model = read('cells = "t.csv"\n[defaults]\nfree_flow_speed = 60', beside=files)
    [warning] = model.warnings
    assert warning in model.notes and "'Kapazität'" in warning and "Notes" not in warning
    for part in ("length is 1 by default", "free_flow_speed comes from [defaults]", "capacity is derived"):
        assert part in warning
    assert "inflow is 0 by default in cell 2" in warning
    assert model.with_values(inflow_1=1).warnings == model.warnings


def test_no_warning_without_both(read):
    assert not read(table("inflow,mainline_ratio,Milepost", "4000,1,12.3"), "t.csv").warnings
    assert not read(table("inflow,Notes", "4000,bridge"), "t.csv").warnings
    text = table("mainline_ratio,AADT", "1,80000")
    assert not read(text, "t.csv", inflow=[4000]).warnings
    assert not read('cells = "t.csv"\n[set]\ninflow_1 = 4000').warnings


@pytest.mark.parametrize(
    ("title", "words"),
    [("All flows in veh/15 min", "seems to speak of a unit"), ("Growth,1.2", "the numbers in row 1 are not")],
)
def test_a_title_that_may_bear_on_the_road(read, title, words):
    model = read(f"{title}\n" + table("inflow", "1000"), "t.csv")
    assert "rows above the header that are not read: row 1" in model.notes[0]
    assert words in model.warnings[0]


def test_an_unread_deviation_of_an_incident_table(read):
    incidents = "cell,remaining,rate,duration_minutes,Std Dev\n1,0.5,0.1,30,10"
    model = read(
        'cells = "t.csv"\nincidents = "i.csv"', beside={"t.csv": table("inflow", "0"), "i.csv": incidents}
    )
    assert "'Std Dev' are not read, while durations are exponential" in model.warnings[0]


@pytest.mark.parametrize(
    ("header", "first", "second", "advice"),
    [
        ("inflow,On-Ramp (vph)", "4000,", "0,900", {"on_ramp_demand": "On-Ramp (vph)"}),
        ("inflow,entering_volume", "4000,800", "0,0", {"on_ramp_demand": "entering_volume"}),
        ("inflow,Ramp Vol", "4000,", ",900", {}),
        ("inflow,Exit %", "4000,10", "0,0", {"off_ramp_ratio": "Exit %"}),
        ("inflow,ExitFlow", "4000,400", "0,0", {"off_ramp_demand": "ExitFlow"}),
        ("off_ramp_ratio,ExitFlow", "0,400", "0,0", {"off_ramp_demand": "ExitFlow"}),
        ("inflow,beta", "4000,0.9", "0,1", {}),
        ("mainline_ratio,through share", "0.9,0.9", ",0.8", {}),
        ("Demand", "4000", "300", {"inflow": "Demand"}),
        ("Demand", "4000", "4300", {"mainline_demand": "Demand"}),
        ("Zufluss (veh/15 min)", "1000", "100", {}),
        ("inflow,Rampe (veh/h)", "4000,", "0,900", {}),
        ("Volume", "4000", "4300", {}),
        ("AADT", "80000", "80000", {}),
    ],
)
def test_a_column_that_would_change_the_road_is_refused(read, refusal, header, first, second, advice):
    text, suspect = table(header, first, second), header.split(",")[-1]
    message = refusal(text, "t.csv")
    assert f"column {suspect!r} is not read, but looks like" in message
    assert block(message) == {**advice, "ignore": []}
    assert not read(text, "t.csv", columns={"ignore": [suspect]}).warnings


def test_a_second_capacity_matters_only_where_the_first_is_empty(read, refusal):
    text = table("q_max", "5200", "5200")
    assert read(text, "t.csv").capacity == ((6000, 6000),)
    assert "'q_max' is not read, but looks like capacity" in refusal(text.replace("6000", "", 1), "t.csv")


@pytest.mark.parametrize(
    "extra",
    [
        "AADT",
        "Volume",
        "measured demand",
        "Exit",
        "On-Ramp ID",
        "On-Ramp Postmile",
        "ramp metering rate",
        "Off-ramp length",
        "Capacity 2040",
        "Truck %",
        "V",
        "CA PM",
    ],
)
def test_columns_that_leave_the_road_as_it_is(read, extra):
    model = read(table(f"inflow,off_ramp_ratio,{extra}", "4000,,287", "0,0.1,288"), "t.csv")
    assert model == read(table("inflow,off_ramp_ratio", "4000,", "0,0.1"), "t.csv")
    assert f"columns that are not read: {extra!r}" in model.notes[0]


def test_a_column_that_only_marks_the_ramps(read):
    assert read(table("inflow,on_ramp,off_ramp", "4000,0,1", "0,1,0"), "t.csv").inflow == (4000, 0)


def test_a_split_number_is_not_a_column_without_a_header(refusal):
    assert "do not fit" in refusal(table("inflow,", "3,600", "0,"), "t.csv")
    assert "do not fit" in refusal(table("inflow,", "3600,17", "0"), "t.csv")


OWN = "Station;Len (ft);Speed;wave speed (knots);GP Cap.;Ln;Demand\n7;2640;60;20;2000;3;4000\n"


def test_a_refusal_lists_every_problem_and_its_block_mends_them(read, refusal):
    message = refusal(OWN, "t.csv")
    for part in (
        "wave speed (knots)': the unit is not one",
        "free_flow_speed is missing",
        "'GP Cap.' is not read, but looks like capacity",
        "as seen: 'Station', 'Len (ft)', 'Speed', 'wave speed (knots)', 'GP Cap.', 'Ln', 'Demand'",
        "Columns not read: 'Station', 'Len (ft)', 'Speed', 'GP Cap.', 'Ln', 'Demand'",
        '# capacity_per_lane = "GP Cap."',
    ):
        assert part in message
    assert block(message) == {
        "length": "Len (ft)",
        "free_flow_speed": "...",
        "inflow": "Demand",
        "ignore": [],
    }
    assert '# free_flow_speed = "Speed"' in message
    rest = {
        "free_flow_speed": "Speed",
        "capacity_per_lane": "GP Cap.",
        "lanes": "Ln",
        "wave_speed (mph)": "wave speed (knots)",
    }
    model = read(OWN, "t.csv", columns=block(message) | rest | {"ignore": ["Station"]})
    assert (model, model.warnings) == (read(table("inflow", "4000"), "t.csv"), ())


def test_the_command_line_prints_a_refusal_line_by_line(run, tmp_path):
    (tmp_path / "t.csv").write_text(OWN.replace("Demand", "Demand\x1b"))
    status, _, err = run("certify", tmp_path / "t.csv")
    assert status == 2 and "\x1b" not in err
    assert block(err)["inflow"] == "Demand\x1b"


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


def test_two_likely_columns_are_left_to_the_user(refusal):
    message = refusal(table("AM demand,PM demand", "4000,3000"), "t.csv")
    assert block(message)["inflow"] == "..."
    assert '# inflow = "AM demand"\n# inflow = "PM demand"' in message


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
        (["inflow"], "expected a table from fields to headers"),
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


def test_a_running_total_of_the_demand_changes_nothing(tmp_path):
    def with_totals(*totals):
        rows = [f"{start},{total}" for start, total in zip(("4000,0", "0,0.1", "500,0"), totals)]
        (tmp_path / "t.csv").write_text(table("inflow,off_ramp_ratio,Demand", *rows))
        return load(tmp_path / "t.csv")

    assert with_totals(4000, 4000, 4100).inflow == (4000, 0, 500)
    with pytest.raises(InputError, match="looks like demand"):
        with_totals(4000, 4600, 4640)
