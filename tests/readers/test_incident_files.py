"""Incidents in model files: the cells that they name, slips of units, and how `show` prints them."""

import json
from fractions import Fraction

import pytest

from exactctm import load, save
from exactctm.model.access import incident_road_of

DEFAULTS = "[defaults]\nfree_flow_speed = 60\nwave_speed = 20\njam_density = 400\ncapacity = 6000\n"
FIELDS = "length,free_flow_speed,wave_speed,jam_density,capacity,inflow"
USUAL = {"remaining": 0.5, "rate": 0.1, "duration_minutes": 30}


def incident(cell=1, **values):
    given = {"cell": json.dumps(cell)} | USUAL | values
    return "[[incident]]\n" + "".join(f"{key} = {x}\n" for key, x in given.items() if x is not None)


def cells(*names):
    return DEFAULTS + "".join(f"[[cell]]\nname = {json.dumps(name)}\ninflow = 100\n" for name in names)


def table(header, *labels):
    rows = "".join(f"{label},1,60,20,400,6000,100\n" for label in labels)
    return {"cells.csv": f"{header},{FIELDS}\n{rows}"}


def struck(model):
    return [one.cell + 1 for one in incident_road_of(model).incidents]


@pytest.mark.parametrize(
    ("names", "cell", "expected"),
    [
        (("a", "b", "c"), "all", [1, 2, 3]),
        (("a", "b", "c"), "2..3", [2, 3]),
        (("a", "b", "c"), "a .. b", [1, 2]),
        (("a", "all", "c"), "all", [2]),
        (("a", "b", "1..2"), "1..2", [3]),
        (("a", "a", "c"), "c", [3]),
        (("a", "a", "c"), 2, [2]),
        (("0", "1", "2"), "position 2", [2]),
        (("0", "1", "2"), "label 2", [3]),
        (("0", "1", "2"), "label 0..label 1", [1, 2]),
        (("all", "1", "1..3"), "position 1..3", [1, 2, 3]),
        ((101, 102, 103), 102, [2]),
    ],
)
def test_the_cells_that_an_incident_names(read, tmp_path, names, cell, expected):
    model = read(cells(*names) + incident(cell))
    save(model, tmp_path / "copy.toml")
    copy = load(tmp_path / "copy.toml")
    assert struck(model) == struck(copy) == expected
    assert model.notes == copy.notes == ()


@pytest.mark.parametrize("header", ["cell", "name"])
@pytest.mark.parametrize("cell", [2, "2", "2..3"])
def test_a_number_that_is_a_position_and_a_label_is_refused(refusal, header, cell):
    message = refusal('cells = "cells.csv"\n' + incident(cell), beside=table(header, 0, 1, 2))
    assert "ambiguous" in message
    assert "cell at position 2" in message and "labelled 2, which is at position 3" in message


def test_a_table_that_counts_from_one_is_not_ambiguous(read):
    assert struck(read('cells = "cells.csv"\n' + incident(2), beside=table("cell", 1, 2, 3))) == [2]


def test_quotes_tell_a_name_from_a_position_within_one_file(read, refusal):
    model = read(cells("0", "1", "2") + incident(2))
    assert struck(model) == [2] and "2 is read as a position" in model.notes[0]
    assert "ambiguous" in refusal(cells(0, 1, 2) + incident(2))


def test_only_a_reference_to_a_repeated_name_is_an_error(read, refusal):
    beside = table("name", "Route 9", "Route 9")
    assert read('cells = "cells.csv"', beside=beside).cell_names == ("Route 9", "Route 9")
    assert "positions 1 and 2" in refusal('cells = "cells.csv"\n' + incident("Route 9"), beside=beside)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"duration_minutes": 1.5}, "may be in hours"),
        ({"duration_minutes": 1800, "rate": 0.01}, "may be in seconds"),
        ({"duration_minutes": None, "clearance_rate": 0.03, "rate": 0.01}, "per minute"),
        ({"duration_minutes": None, "clearance_rate": 30}, "as a duration in minutes"),
        ({"rate": 40}, "per year"),
        ({"rate": None, "rate_per_length": 40}, "per year"),
        ({"remaining": None, "capacity": 0.5}, "share of the cell's capacity"),
        ({"duration_sd_minutes": 0.25}, "limit of 50 stages"),
    ],
)
def test_a_likely_slip_of_units_is_named(read, values, words):
    model = read(cells("a") + incident(**values))
    assert [words in note and "'incident_1'" in note for note in model.notes] == [True]
    assert model.with_values(inflow_1=5).notes == model.notes


@pytest.mark.parametrize(
    "values", [{"rate": 1, "duration_minutes": 60}, {"remaining": None, "capacity": 0}, {"rate": 0}]
)
def test_ordinary_incidents_get_no_note(read, values):
    assert read(cells("a") + incident(**values)).notes == ()


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ("[[-0.667, 0.333, 0.333], [0.1, -0.3, 0.2], [0.7, 0.1, -0.8]]", "rounded"),
        ("[[-3, 1, 1], [1, -1, 4], [2, 0, -5]]", "transposed"),
        ("[[0.8, 0.1, 0.1], [0.5, 0.5, 0], [0.33, 0.33, 0.33]]", "probabilities"),
    ],
)
def test_a_matrix_whose_rows_miss_zero_is_told_the_way_out(refusal, matrix, words):
    message = refusal(f"rates = {matrix}\n" + cells("a") + "[[mode]]\n" * 3)
    assert words in message and "write 0 on the diagonal" in message


def test_demand_factor_with_the_other_ways_of_setting_inflows(read):
    text = cells("a", "b") + "[set]\ndemand_factor = 2\n"
    assert read(text).inflow == (200, 200)
    assert read(text, inflow=[1, 2]).inflow == (1, 2)
    assert read(text, inflow=[1, 2], values={"demand_factor": "300%"}).inflow == (3, 6)
    assert read(text, values={"demand_factor": 3}).notes == ()
    one = read(text, values={"inflow_1": 5})
    assert one.inflow == (10, 200) and "also multiplies what was set: inflow_1" in one.notes[0]


def test_a_parameter_named_demand_factor_wins(read):
    text = "[parameters]\ndemand_factor = 2\n" + cells("a", "b") + '[set]\ninflow_1 = "10 * demand_factor"\n'
    assert read(text).inflow == (20, 100)
    assert read(text).with_values(demand_factor=1).inflow == (10, 100)
    assert read(text).with_inflow([1, 2]).parameters == {"demand_factor": 2}


def test_setting_an_incident_is_not_called_idle(read):
    text = 'overlap = "independent"\n' + cells(*"abcdefghijk") + incident("all", name='"g"')
    values = {"rate[g@1]": 0.2, "clearance_rate[g@2]": 3, "duration_sd_minutes[g]": 20, "remaining[g]": 0.4}
    assert read(text, values=values).notes == ()


def test_more_single_incidents_than_modes_can_be_listed(read):
    assert len(struck(read(cells("a") + incident() * 1100))) == 1100


def test_show_prints_a_group_in_one_row_with_the_deviation_that_resulted(run, examples):
    changes = ("--set", "duration_sd_minutes[one_lane]=14", "--set", "rate_per_length[two_lanes]=0")
    status, out, _ = run("show", examples / "everywhere.toml", *changes, "--set", "rate[shoulder@7]=0.01")
    rows = {line.split()[0]: line.split()[1:] for line in out.splitlines() if line}
    assert status == 0 and "30 cells, 90 incidents" in out
    assert rows["one_lane"] == ["1..30", "2925..4200", "0.002..0.004", "35", "14.29", "6"]
    assert "switched off" in " ".join(rows["two_lanes"])
    assert [name for name in rows if "@" in name] == ["rate[shoulder@7]"]


@pytest.mark.parametrize("form", ["json", "toml"])
def test_what_show_prints_of_an_unlisted_model_is_a_model_file(run, read, examples, form):
    values = {"duration_sd_minutes[one_lane]": 14, "duration_sd_minutes[two_lanes]": Fraction(200, 3)}
    changes = [word for name, x in values.items() for word in ("--set", f"{name}={x}")]
    status, out, _ = run("show", examples / "everywhere.toml", f"--{form}", *changes)
    assert status == 0
    assert read(out, f"m.{form}") == load(examples / "everywhere.toml", values=values)
    if form == "json":
        deviations = [group["duration_sd_minutes"][0] for group in json.loads(out)["incident_groups"]]
        assert deviations == pytest.approx([30, 35 / 6**0.5, 200 / 3])


@pytest.mark.parametrize(
    "stages",
    [[], [[1, 1]], [[0, 0]], [[1, 0], [0, 2]], [[1, 4], [0, 1]], [[2, 1], [2, 0], [0, 2]], [[0, -1]]],
)
def test_stages_that_a_file_cannot_describe_are_refused(refusal, examples, stages):
    numbers = load(examples / "everywhere.toml").to_json()
    numbers["incidents"][0]["stages"] = stages
    assert "incident 1, stages" in refusal(json.dumps(numbers), "m.json")
