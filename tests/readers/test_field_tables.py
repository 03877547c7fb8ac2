"""Made-up tables after the pattern of those that engineers keep, each with the road that it means."""

import re
from fractions import Fraction
from itertools import chain
from pathlib import Path

import pytest

from exactctm import InputError, certify, load
from exactctm.io.readers.tables.headers import listed_headers
from exactctm.io.readers.tables.vocabulary import CELLS, INCIDENTS

INPUTS = Path(__file__).parent / "inputs"
BASE, ROW = "length,free_flow_speed,wave_speed,jam_density,capacity", "0.5,60,20,400,6000"


def table(header, *rows):
    return "\n".join([f"{BASE},{header}", *(f"{ROW},{row}" for row in rows)]) + "\n"


def said(model):
    return "\n".join(model.notes)


@pytest.mark.parametrize(
    ("name", "values", "verdict"),
    [
        ("units-above-header", {"inflow": (6400, 400)}, "unstable"),
        ("ramp-column", {"inflow": (5000, 1500)}, "unstable"),
        (
            "symbols-unread",
            {"capacity": ((5200, 5200),), "length": (Fraction("0.3"), Fraction("0.4"))},
            "unstable",
        ),
        ("symbols-only", {"wave_speed": (25,), "jam_density": (100,), "capacity": ((2000,),)}, "stable"),
        ("mainline-demand", {"inflow": (4000,), "mainline_ratio": (1,)}, "stable"),
        ("ramp-capacity", {"inflow": (0,), "capacity": ((6000,),)}, "stable"),
        ("not-available", {"inflow": (4000, 0), "mainline_ratio": (1, Fraction("0.9"))}, "stable"),
        ("repeated-name", {"cell_names": ("Route 9 NB", "Route 9 NB")}, "stable"),
        ("unnamed-column", {"inflow": (4000, 0)}, "stable"),
    ],
)
def test_files_that_are_read(name, values, verdict):
    model = load(INPUTS / f"{name}.csv")
    assert {key: getattr(model, key) for key in values} == values
    assert certify(model).verdict == verdict


def test_notes_say_how_each_column_was_taken():
    symbols = (
        "'L' as length, 'v' as free_flow_speed, 'w' as wave_speed, 'q_max' as capacity, 'rho_max' as jam"
    )
    assert symbols in said(load(INPUTS / "symbols-only.csv"))
    assert "the numbers in 'column 7'" in said(load(INPUTS / "unnamed-column.csv"))
    assert "'on_ramp_capacity' are not read" in said(load(INPUTS / "ramp-capacity.csv"))


@pytest.mark.parametrize(
    ("name", "words", "not_words"),
    [
        ("formula-without-value.xlsx", ["formula without a saved value, in E3"], ""),
        ("merged-text.xlsx", ["merged range E3:E4"], ""),
        ("date-format-56.xlsx", ["row 4, length: the entry is a date"], ""),
        ("postmile.csv", ["free_flow_speed is missing", "and capacity are missing"], "looks like"),
        ("vphl.csv", ["a capacity per lane needs lanes"], "not a number"),
        ("transposed.csv", ["the cells seem to run across the columns"], ""),
        ("event-log.toml", ["no 'cell' column", "one row for each kind of incident"], ""),
    ],
)
def test_files_that_are_refused(name, words, not_words):
    with pytest.raises(InputError) as caught:
        load(INPUTS / name)
    assert all(part in str(caught.value) for part in words)
    assert not not_words or not_words not in str(caught.value)


@pytest.mark.parametrize("kind", [CELLS, INCIDENTS], ids=lambda kind: kind.noun)
def test_each_header_of_the_vocabulary_names_its_field(kind):
    for field in kind.fields:
        for text in chain([field.key], *map(listed_headers, field[2:])):
            assert kind.meaning(text).key == field.key, text


def test_the_manual_shows_the_vocabulary():
    page = (Path(__file__).parents[2] / "docs" / "tables.md").read_text(encoding="utf-8")
    section = page.partition("\n## The vocabulary")[2].partition("\n## ")[0]
    rows = [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("| `")]
    shown = [[re.findall("`(.*?)`", entry) for entry in row] for row in rows]
    assert shown == [
        [[field.key], *map(listed_headers, field[2:] if kind is CELLS else field[2:4])]
        for kind in (CELLS, INCIDENTS)
        for field in kind.fields
    ]


@pytest.mark.parametrize("text", ["V", "W", "VMS", "v/c", "LM", "Lane width", "beta", "# Lanes: ONR"])
def test_headers_that_only_start_like_a_field(text):
    assert CELLS.meaning(text) is None


@pytest.mark.parametrize(
    "header", ["L;V;W;Q_MAX;RHO_MAX", "$L$;$v_f$;$w$;$q_{max}$;$\\rho_{jam}$", "l_mi;V (mph);w;f_max;k_jam"]
)
def test_symbols_however_they_are_typed(read, header):
    assert read(f"{header}\n{ROW}".replace("400,6000", "6000,400").replace(",", ";"), "t.csv") == read(
        f"{BASE}\n{ROW}", "t.csv"
    )


def test_a_name_wins_over_a_symbol(read):
    model = read(table("v,q_max,L", "48,5200,3"), "t.csv")
    assert (model.free_flow_speed, model.capacity, model.length) == ((60,), ((6000,),), (Fraction(1, 2),))
    assert "'v', 'q_max', 'L' are not read" in said(model)


def test_a_row_of_symbols_is_a_cell_if_they_are_parameters(read):
    text = "length,free_flow_speed,wave_speed,capacity\nL,v,w,q_max\n1,60,20,6000\n"
    assert read(text, "t.csv").length == (1,)
    assert read('cells = "t.csv"\n[parameters]\nL = 2\nv = 60\nw = 20\nq_max = 6000').length == (2, 1)


@pytest.mark.parametrize(
    ("above", "inflow"),
    [
        (",,,,,veh/15 min", 4000),
        (",,,,,vehicles per 15 minutes", 4000),
        ("A title\n[mi],[mph],[mph],[veh/mi],[veh/h],[veh/5min]\n", 12000),
        ("mi,mph,mph,veh/mi,veh/h,veh/min\nGeometry,Diagram,,,,Traffic", 60000),
        ("Length,Speed,Wave,Jam,Most,Counted (veh/min)", 60000),
        ("Exported,12/03/2024,by,J/K", 1000),
        ("Route,I-80 E/W\nPeak,A. M.", 1000),
        ("a line,of the preface\n" * 300, 1000),
    ],
    ids=lambda value: str(value)[:20],
)
def test_rows_above_the_header(read, above, inflow):
    model = read(f"{above}\n" + table("inflow", "1000"), "t.csv")
    assert (model.inflow, model.length) == ((inflow,), (Fraction(1, 2),))


@pytest.mark.parametrize(
    ("above", "header", "words"),
    [
        ("mi,mph,mph,veh/mi,veh/h,per quarter", "inflow", "unit is not one that is known for inflow"),
        (",,,,,veh/min", "inflow (veh/h)", "states two units"),
    ],
)
def test_units_above_the_header_that_cannot_be_used(refusal, above, header, words):
    assert words in refusal(f"{above}\n" + table(header, "1000"), "t.csv")


@pytest.mark.parametrize("above", [",,,,,counts per quarter", "furlongs,mph,mph,veh/mi,veh/h,veh/h"])
def test_words_in_the_place_of_a_unit_are_quoted(read, above):
    [warning] = read(f"{above}\n" + table("inflow", "1000"), "t.csv").warnings
    assert above.strip(",").split(",")[0] in warning


FREEVAL = """\
Segment Length (ft),# of Lanes: Mainline,Free Flow Speed (mph),Mainline Dem. (vph),Seed Capacity Adj. Fac.,\
# Lanes: ONR,ONR/Entering Dem. (vph),ONR Free Flow Speed (mph),OFR/Exit Dem. (vph),\
Capacity (vphl),k_jam (vpmpl)
5280,3,60,4500,1,,,,,2300,190
1320,3,60,,1,1,500,40,,2300,190
1320,2,60,,1,,,,250,2300,190
"""


def test_a_table_in_the_words_of_freeval(read):
    model = read(FREEVAL, "t.csv")
    assert (model.inflow, model.mainline_ratio) == ((4500, 500, 0), (1, 1, Fraction(19, 20)))
    assert (model.capacity, model.jam_density) == (((6900, 6900, 4600),), (570, 570, 380))
    assert "'Seed Capacity Adj. Fac.'" in model.warnings[0]


DEMANDS = "Mainline Demand,On-Ramp Demand,Off-Ramp Demand"


@pytest.mark.parametrize(
    ("text", "inflow", "staying"),
    [
        (table(DEMANDS, "4000,-,-", "4500,500,-", "4500,-,450", "4050,-,-"), (4000, 500, 0, 0), "0.9"),
        (table(DEMANDS, "4000,500,N/A", ",NA,", ",,900", ",,"), (4500, 0, 0, 0), "0.8"),
        (table("mainline demand,inflow", "4000,", ",300", ",", ","), (4000, 300, 0, 0), "1"),
        (table("inflow,on-ramp flow", "4000,0", "300,300", "0,200", "0,0"), (4000, 300, 200, 0), "1"),
        (
            table("inflow,off-ramp flow,mainline_ratio", "4000,,", ",,", ",999,0.7", ",,"),
            (4000, 0, 0, 0),
            "0.7",
        ),
    ],
    ids=["every segment", "first segment", "beside inflow", "repeated", "beside a ratio"],
)
def test_demands_in_separate_columns(read, text, inflow, staying):
    model = read(text, "t.csv")
    assert (model.inflow, model.mainline_ratio) == (inflow, (1, 1, Fraction(staying), 1))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table(DEMANDS, "4000,,", "4500,100,"), "row 3, Mainline Demand: 4500 is not the 4100 veh/h"),
        (table("inflow,on_ramp_demand", "4000,800"), "the demand is 800, but the row's inflow is 4000"),
        (table(DEMANDS, "4000,,4000"), "4000 veh/h cannot leave a cell that carries 4000"),
        (table(DEMANDS, "4000,-500,"), "-500 is negative"),
        (table(DEMANDS, "N/A,500,"), "the first row holds the upstream demand"),
    ],
    ids=lambda value: value[-20:],
)
def test_demands_that_do_not_add_up(refusal, text, words):
    assert words in refusal(text, "t.csv")


def test_demands_may_be_parameters_unless_a_share_is_taken_of_them(read, refusal):
    model = 'cells = "t.csv"\n[parameters]\npeak = 4000'
    assert read(model, beside={"t.csv": table(DEMANDS, "peak,500,")}).with_values(peak=1).inflow == (501,)
    assert "depends on a parameter" in refusal(model, beside={"t.csv": table(DEMANDS, "peak,,400")})


def test_a_mainline_that_disagrees_with_whole_inflows_is_a_warning(read):
    model = read(table("inflow,mainline demand", "4000,4000", "500,4300"), "t.csv")
    assert model.inflow == (4000, 500)
    assert "4300 is not the 4500" in model.warnings[0]


def test_not_applicable_is_no_ramp_whatever_the_default(read):
    files = {"t.csv": table("inflow", "4000", "n/a", "")}
    assert read('cells = "t.csv"\n[defaults]\ninflow = 200', beside=files).inflow == (4000, 0, 200)


GMNS = """\
link_id,from_node_id,to_node_id,length,lanes,capacity,free_speed,wave_speed
101,1,2,0.5,3,2000,65,20
102,2,3,0.5,2,2000,65,20
"""


def test_a_gmns_link_table(read, refusal):
    assert read(GMNS, "t.csv").capacity == ((6000, 4000),)
    assert read(GMNS, "t.csv", columns={"capacity": "capacity"}).capacity == ((2000, 2000),)
    assert read(GMNS.replace("2000", "5000"), "t.csv").capacity == ((5000, 5000),)
    network = GMNS.replace("102,2", "102,7")
    assert "row 3: the link starts at node '7'" in refusal(network, "t.csv")
    assert read(network, "t.csv", columns={"ignore": "from_node_id"}).cells == 2


def test_a_column_of_identifiers_labels_the_cells(read, refusal):
    model = 'cells = "t.csv"\n[[incident]]\ncell = {}\nremaining = 0.5\nrate = 0.1\nduration_minutes = 30'
    assert read(model.format(102), beside={"t.csv": GMNS}).capacity[1] == (6000, 2000)
    assert "ambiguous" in refusal(model.format(1), beside={"t.csv": table("ID", "0", "1")})


@pytest.mark.parametrize(
    ("header", "rate", "deviation"),
    [
        ("rate_per_length,duration_minutes,duration_sd_minutes", "0.01", "15"),
        ("Rate (per mile per year),Duration (min),Duration SD (h)", "87.6", "0.25"),
        ("rate per length (per day),Mean duration (min),duration std dev (s)", "0.24", "900"),
    ],
)
def test_an_incident_table_takes_stretches_rates_per_length_and_deviations(read, header, rate, deviation):
    files = {
        "t.csv": table("inflow", "4000", "0", "0"),
        "i.csv": f"name,cell,remaining,{header}\na,all,0.5,{rate},30,{deviation}\nb,2..3,0.2,{rate},30,NA\n",
    }
    group = '[[incident]]\nname = "{}"\ncell = "{}"\nremaining = {}\n'
    group += "rate_per_length = 0.01\nduration_minutes = 30\n"
    written = group.format("a", "all", 0.5) + "duration_sd_minutes = 15\n" + group.format("b", "2..3", 0.2)
    model = read('cells = "t.csv"\nincidents = "i.csv"', beside=files)
    assert model == read('cells = "t.csv"\n' + written)
    assert model.modes == 1 + 3 * 4 + 2


def test_a_rate_per_kilometre_on_a_road_in_miles(read):
    files = {"t.csv": table("inflow", "0"), "i.csv": "cell,remaining,rate (per km),duration (h)\n1,0.5,2,1"}
    assert read('cells = "t.csv"\nincidents = "i.csv"', beside=files).rates[0][1] == Fraction("1.609344")


def test_an_incident_table_gives_the_lanes_that_are_blocked(read):
    incidents = "cell,Lanes blocked,remaining,rate,Duration (min)\n"
    incidents += "1,1,,0.1,30\n1,Shoulder,,0.1,30\n1,,0.1,0.1,30"
    text, files = 'cells = "t.csv"\nincidents = "i.csv"', {"t.csv": table("lanes", "3"), "i.csv": incidents}
    assert read(text, beside=files, strict=True).capacity == ((6000,), (2940,), (4980,), (600,))
    model = read(text, beside={"i.csv": incidents.replace(",,0.1,30", ",0.5,0.1,30")})
    assert model.capacity[1] == (3000,) and "'Lanes blocked' are not read" in model.warnings[0]
