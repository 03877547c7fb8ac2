import json
import subprocess
import sys
from fractions import Fraction

import pytest

from exactctm import InputError, Model, load

DEFAULTS = "[defaults]\nfree_flow_speed = 60\nwave_speed = 20\njam_density = 400\ncapacity = 6000\n"
ROAD = DEFAULTS + '[[cell]]\nname = "Pérez"\ninflow = 3600\nmainline_ratio = 0.75\n[[cell]]\ninflow = 600\n'
MODES = ROAD + '[[mode]]\nname = "a"\n[[mode]]\nname = "b"\ncapacity = [3000, 6000]\n'
CRASH = '[[incident]]\nname = "crash"\ncell = "Pérez"\nremaining = 0.5\nrate = 0.1\nduration_minutes = 30\n'
STALL = "[[incident]]\ncell = 1\ncapacity = 4000\nrate = 0.2\nclearance_rate = 5\n"


def first(line):
    return DEFAULTS + f"[[cell]]\n{line}\n"


def test_shipped_example(examples):
    model = load(examples / "example2.toml")
    assert model == Model(
        free_flow_speed=60, wave_speed=20, jam_density=400, inflow=[3600, 600], mainline_ratio=["3/4", 1],
        capacity=[[6000, 6000], [3000, 6000]], rates=[[0, 1], [1, 0]],
    )  # fmt: skip
    assert (model.mode_names, model.parameters, model.notes) == (("normal", "incident"), {"drop": 3000}, ())


def test_real_corridors_load_without_notes(corridors):
    models = {path.stem: load(path) for path in corridors.glob("*.toml")}
    assert (models["i210w"].cells, models["i210w"].modes) == (134, 4)
    assert not any(model.notes for model in models.values())


def test_a_small_model_imports_no_heavy_library(examples):
    code = "import sys, exactctm; exactctm.load(sys.argv[1]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code, examples / "example1.toml"], capture_output=True, check=True
    )
    assert not {b"numpy", b"openpyxl", b"sympy"} & set(done.stdout.split())


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1000000000000000000001", Fraction(10**21 + 1, 10**22)),
        ("1_000.5", Fraction(2001, 2)),
        ('"2/3"', Fraction(2, 3)),
        ('"min(capacity_1, 7e3) \u2212 2^3"', 5992),
        ("\u00a05", 5),
    ],
)
def test_numbers_come_from_their_text(read, text, value):
    assert read(first(f"inflow = {text}")).inflow == (value,)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, end):
    model = read(ROAD.replace("\n", end).encode(encoding))
    assert (model, model.cell_names) == (read(ROAD), ("Pérez", ""))


def test_json_has_the_same_schema_and_content_decides_without_a_suffix(read):
    import tomllib

    text = json.dumps(tomllib.loads(ROAD + CRASH))
    assert read(text, "m.json") == read(text, "m") == read(ROAD + CRASH, "m.txt") == read(ROAD + CRASH)


@pytest.mark.parametrize(
    "matrix", ["[[-2, 2], [0.5, -0.5]]", '[[0, 2], ["1/2", 0]]', '[["-1-1", 2], [0.5, -0.5]]']
)
def test_rate_matrix(read, matrix):
    assert read(f"rates = {matrix}\n{MODES}").rates == ((0, 2), (0.5, 0))
    assert read(f"rates = {matrix}\n{MODES}", values={"rate[a,b]": 7}).rates[0] == (0, 7)


def test_a_mode_may_name_only_the_cells_it_changes(read):
    text = "rates = [[0, 1], [1, 0]]\n" + MODES
    assert read(text.replace("[3000, 6000]", '{ "Pérez" = 3000 }')) == read(text)


def test_incidents_one_at_a_time(read):
    model = read(ROAD + CRASH + STALL)
    assert model.mode_names == ("normal", "crash", "incident_2")
    assert model.capacity == ((6000, 6000), (3000, 6000), (4000, 6000))
    assert model.rates == ((0, Fraction(1, 10), Fraction(1, 5)), (2, 0, 0), (5, 0, 0))


def test_independent_incidents_take_the_lowest_capacity(read):
    model = read('overlap = "independent"\n' + ROAD + CRASH + STALL)
    a, b = Fraction(1, 10), Fraction(1, 5)
    assert model.mode_names == ("normal", "crash", "incident_2", "crash+incident_2")
    assert [row[0] for row in model.capacity] == [6000, 3000, 4000, 3000]
    assert model.rates == ((0, a, b, 0), (2, 0, 0, b), (5, 0, 0, a), (0, 5, 2, 0))


def test_set_values_follow_through_incidents(read):
    values = {"capacity_1": 5000, "remaining[crash]": "20%", "duration_minutes[crash]": "60 / 4"}
    model = read(ROAD + CRASH, values=values)
    assert (model.capacity[1][0], model.rates[1][0]) == (1000, 4)
    with pytest.raises(InputError, match=r"remaining\[crash\]: 2 is outside"):
        model.with_values({"remaining[crash]": 2})


def test_overrides_come_before_validation(read):
    assert read(first("inflow = -5"), inflow=[0.1]).inflow == (Fraction(1, 10),)
    assert read(first('inflow = "1/0"'), values={"inflow_1": 3}).inflow == (3,)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"inflow": [1, 2], "values": {"inflow_2": 3}}, "inflow_2 is set twice"),
        ({"inflow": [1]}, "expected 2 values"),
        ({"inflow": "12"}, "expected 2 values"),
        ({"inflow": [1, ""]}, "inflow_2, as set: '' is not a number"),
        ({"values": {"inflw_1": 3}}, "did you mean 'inflow_1'"),
        ({"values": {"inflow_1": -3}}, "inflow_1, as set: -3 is negative"),
        ({"values": [1]}, "expected a mapping"),
    ],
)
def test_bad_overrides(refusal, options, words):
    assert words in refusal(ROAD, **options)


def test_a_set_value_that_does_not_reach_the_model_is_noted(read, examples):
    assert "setting x changes nothing" in read("[parameters]\nx = 1\n" + ROAD, values={"x": 2}).notes[0]
    assert "capacity_2[incident]" in load(examples / "example1.toml", values={"capacity_2": 5000}).notes[0]


@pytest.mark.parametrize("field", ["wave_speed = 20\n", "jam_density = 400\n", "capacity = 6000\n"])
def test_triangular_diagram(read, field):
    model = read(ROAD.replace(field, ""))
    assert model == read(ROAD)
    assert f"{field.split()[0]} is derived" in model.notes[0]


def test_a_cell_replaces_a_default_in_either_form(read):
    text = first("inflow = 1\nlanes = 2\ncapacity_per_lane = 2000\noff_ramp_ratio = '10%'")
    assert (read(text).capacity, read(text).mainline_ratio) == (((4000,),), (Fraction(9, 10),))
    assert read(text, values={"lanes_1": 3}).capacity == ((6000,),)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("capacity = 6061", "more than 1% above the apex"),
        ("capacity = 2000", "may be per lane"),
        ("lanes = 3", "lanes is not used"),
        ("lanes = 3\ncapacity_per_lane = 6000\njam_density = 1200", "above 3000 veh/h for each lane"),
        ("free_flow_speed = 110", "other units"),
        ("length = 500", "feet or metres"),
        ("mainline_ratio = 0.1", "share that stays"),
    ],
)
def test_warnings(read, line, words):
    assert [words in note for note in read(first(f"inflow = 1\n{line}")).notes] == [True]


def test_one_percent_above_the_apex_is_quiet(read):
    assert read(first("inflow = 1\ncapacity = 6060")).notes == ()


ERRORS = [
    ("", "the file is empty"),
    ("name = ", "not valid TOML"),
    ('name = "x"', "no cells"),
    ('cells = "gone.csv"', "gone.csv does not exist"),
    (DEFAULTS + "[cell]\ninflow = 1", "double brackets"),
    (first("inflw = 1"), "cell 1: unknown key 'inflw'; did you mean 'inflow'?"),
    (first('overlap = "none"'), "belongs at the top"),
    ("capacity = 1\n" + ROAD, "belongs under [defaults]"),
    (first("inflow = -1.5"), "cell 1, inflow: -1.5 is negative"),
    (first("inflow = nan"), "'nan' is not a finite number"),
    (first("inflow = true"), "True is not a number"),
    (first("inflow = 2024-01-02"), "is not a number"),
    (first("inflow = [1]"), "found a list"),
    (first('inflow = "6,000"'), "'6,000' is not arithmetic"),
    (first('inflow = "5%"'), "only a ratio"),
    (first("inflow = \"__import__('os')\""), "is not arithmetic"),
    (first('inflow = "1/(2-2)"'), "division by zero"),
    (first("mainline_ratio = 1.00000000000001"), "1.00000000000001 is outside (0, 1]"),
    (first("off_ramp_ratio = 1"), "off_ramp_ratio: 1 is outside [0, 1)"),
    (first("off_ramp_ratio = 0.1\nmainline_ratio = 0.8"), "disagrees"),
    (first("capacity_per_lane = 2000"), "lanes is missing"),
    (first("lanes = -2\ncapacity_per_lane = -2000"), "lanes: -2 is negative"),
    (first("length = 0"), "0 is not positive"),
    ("[[cell]]\nfree_flow_speed = 60\ncapacity = 1", "wave_speed and jam_density are missing"),
    (first("jam_density = 50").replace("wave_speed = 20", ""), "wave_speed from the triangular diagram"),
    ('[parameters]\na = "b"\nb = "a"\n' + ROAD, "defined in a circle"),
    ("[parameters]\ninflow_2 = 1\n" + ROAD, "named like a cell field"),
    ('[parameters]\n"a-b" = 1\n' + ROAD, "cannot name a parameter"),
    ("[parameters]\npeak = 1\n" + first('inflow = "peek"'), "did you mean 'peak'"),
    ('units = "si"\n' + ROAD, "'si' is neither"),
    (ROAD + 'name = "Pérez"\n' + CRASH, "name of the cells at positions 1 and 2"),
    (MODES.replace('"b"', '"a"'), "duplicate name"),
    (MODES.replace('"b"', '"a,a"'), "would name two rates"),
    (MODES.replace("3000, ", ""), "mode 2, capacity: expected 2 values"),
    (MODES + "to = { a = 1 }", "'b' cannot be reached"),
    (MODES + "to = { c = 1 }", "there is no mode 'c'"),
    (MODES + "to = { b = 1 }", "to itself"),
    ("rates = [[0, 1], [0, 0]]\n" + MODES, "rates: the mode chain is reducible: 'b' cannot be left"),
    ("rates = [[-1, 1], [1, -2]]\n" + MODES, "rates, row 2: sums to -1"),
    ("rates = [[-1, 1], [1, 0]]\n" + MODES, "rates, row 2: sums to 1"),
    ('rates = [["x", 1], [1, -1]]\n' + MODES, "rates, row 1: 'x' is not a parameter"),
    ("rates = [[1, -1], [1, -1]]\n" + MODES, "row 1, column 2: -1 is negative"),
    ("rates = [[0, 1]]\n" + MODES, "expected 2 rows"),
    (MODES + CRASH, "not both"),
    (ROAD + CRASH + "capacity = 1", "give remaining or capacity, not both"),
    (ROAD + CRASH.replace("rate = 0.1", ""), "rate is missing"),
    (ROAD + CRASH.replace("0.5", "49"), "incident 1, remaining: 49 is outside [0, 1]"),
    (ROAD + CRASH.replace("30", "0"), "duration_minutes: 0 is not positive"),
    (ROAD + CRASH.replace("crash", "normal"), "duplicate name"),
    (ROAD + CRASH + STALL + 'name = "normal,crash"', "would name two rates"),
    (ROAD + STALL.replace("cell = 1", "cell = 0"), "there is no cell 0"),
    (ROAD.replace("Pérez", "2") + STALL.replace("cell = 1", 'cell = "2"'), "ambiguous"),
    # The stated limits.
    (first("inflow = 1e999999999"), "exponent beyond"),
    (first('inflow = "9**9**9**9"'), "exponent must be"),
    (first('inflow = "(9**999)**999"'), "more than 10000 digits"),
    (first("inflow = " + "9" * 20_000), "more than 10000 digits"),
    (first("inflow = " + "9" * 5_000), "put it in quotes"),
    (first(f'inflow = "{"(" * 500}1{")" * 500}"'), "nests more"),
    (first(f'inflow = "{"(" * 45}1{("+1" * 45 + ")") * 45}"'), "nests more"),
    ("a = " + "[" * 5000, "nested too deeply"),
    ("a." * 5000 + "a = 1", "nested more"),
    ("[[cell]]\n" * 10_001, "limit of 10000"),
    (DEFAULTS + "[[cell]]\n" * 1001 + STALL.replace("cell = 1", 'cell = "all"') * 100, "limit of 100000"),
    (" " * (2**24 + 1), "limit of 16 MiB"),
]


@pytest.mark.parametrize(("text", "words"), ERRORS, ids=[words for _, words in ERRORS])
def test_errors_name_the_file_and_the_cause(refusal, text, words):
    message = refusal(text)
    assert "model.toml: " in message
    assert words in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"cell": [{"inflow": 1, "inflow": 2}]}', "'inflow' is given twice"),
        ('{"cell": [{"inflow": NaN}]}', "not a finite number"),
        ('{"cell": [{"inflow": null}]}', "found null"),
        ('{"cell": [}', "line 1, column 11"),
        ("[1]", "found a list"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_json_errors(refusal, text, words):
    assert words in refusal(text, "m.json")


def test_missing_file_and_folder(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="cannot be read"):
            load(path)


def test_two_thousand_cells_and_ten_independent_incidents(read):
    incidents = "".join(STALL.replace("cell = 1", f"cell = {200 * i}") for i in range(1, 11))
    model = read('overlap = "independent"\n' + DEFAULTS + "[[cell]]\ninflow = 1\n" * 2000 + incidents)
    assert (model.cells, model.modes, model.capacity[-1].count(4000)) == (2000, 1024, 10)
