"""A day's table is read as people save it, or refused with its place and cause."""

import datetime
import io
from fractions import Fraction

import openpyxl
import pytest

from exactctm import Day, Meter, example, load, save

ROAD = """
cell = [
    { name = "north", inflow = 3000 },
    { name = "Mill Road", inflow = 600 },
    { name = "tunnel", mainline_ratio = 0.9 },
]
[defaults]
free_flow_speed = 60
wave_speed = 20
jam_density = 400
capacity = 6000
lanes = 3
[day]
table = "day.csv"
"""
TIMES = ["00:00", "07:30", "19:00"]
QUARTERS = [f"{hour:02}:{minute:02}" for hour in range(24) for minute in (0, 15, 30, 45)]


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns))]) + "\n"


@pytest.fixture
def day(read):
    return lambda text, **options: read(ROAD, beside={"day.csv": text}, **options)


@pytest.fixture
def refused(refusal):
    return lambda text, **options: refusal(ROAD, beside={"day.csv": text}, **options)


def same_day(model, time=TIMES, **columns):
    return model == model.with_day(Day(time=time, **columns))


@pytest.mark.parametrize(
    "times",
    [
        ["0:00", "7:30", "19:00"],
        ["00:00:00", "07:30:00", "19:00:00"],
        ["12:00 AM", "7:30 a.m.", "7 PM"],
        ["0h00", "7h30", "19h00"],
        ["2024-03-04", "2024-03-04 07:30", "2024-03-04 19:00"],
        ["0000", "0730", "1900"],
        ["0", "0.3125", "0.79167"],
        ["00:00-07:30", "07:30 - 19:00", "19:00-24:00"],
        ["1899-12-30 00:00", "1899-12-30 07:30", "1899-12-30 19:00"],
        ["2024-03-04T00:00:00-08:00", "2024-03-04T07:30:00-08:00", "2024-03-04T19:00:00.000-08:00"],
        ["3/4/2024 12:00 AM", "3/4/2024 7:30 AM", "3/4/2024 7:00 PM"],
    ],
    ids=str,
)
def test_every_form_of_time(day, times):
    model = day(table("Time,inflow_1", times, [1000, 5000, 2000]), strict=True)
    assert same_day(model, inflow_1=[1000, 5000, 2000])


def test_plain_numbers_need_a_unit_unless_they_are_whole_hours(day, refused):
    assert same_day(day(table("time (min),demand_factor", [0, 450, 1140], "123")), demand_factor=[1, 2, 3])
    assert same_day(day(table("Hour,demand_factor", [0, 7.5, 19], "123")), demand_factor=[1, 2, 3])
    assert "state the unit" in refused(table("time,demand_factor", [0, "7.30", 19], "123"))
    assert "read as hours" in day(table("time,demand_factor", [0, 7, 19], "123")).warnings[0]


def test_a_workbook_with_times_and_dates(read):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("counts")
    sheet.append(["Date", "Time", "Inflow 1"])
    for date in (4, 5):
        for time, flow in zip([(0, 0), (7, 30), (19, 0)], [1000, 5000, 2000]):
            sheet.append([datetime.date(2024, 3, date), datetime.time(*time), flow + 100 * (date - 4)])
    book.save(stream := io.BytesIO())
    model = read(ROAD.replace("day.csv", "day.xlsx"), beside={"day.xlsx": stream.getvalue()}, strict=True)
    assert same_day(model, inflow_1=[1050, 5050, 2050])


@pytest.mark.parametrize(
    ("header", "values", "name", "expected"),
    [
        ("inflow_2", [1, 2, 3], "inflow_2", [1, 2, 3]),
        ("inflow_Mill Road", [1, 2, 3], "inflow_2", [1, 2, 3]),
        ("mill_road on-ramp flow (veh/min)", [1, 2, 3], "inflow_2", [60, 120, 180]),
        ("Inflow cell 2 (veh/15 min)", [1, 2, 3], "inflow_2", [4, 8, 12]),
        ("inflow_2_veh_5_min", [1, 2, 3], "inflow_2", [12, 24, 36]),
        ("inflow_2 (15-minute counts)", [1, 2, 3], "inflow_2", [4, 8, 12]),
        ("inflow_1 (per 15 min)", [1, 2, 3], "inflow_1", [4, 8, 12]),
        ("Upstream demand", [1, 2, 3], "inflow_1", [1, 2, 3]),
        ("mainline_ratio_tunnel", [0, "90%", 1], "mainline_ratio_3", [0, 0.9, 1]),
        ("Off-ramp split 3 (%)", [100, 10, 0], "mainline_ratio_3", [0, 0.9, 1]),
        ("off_ramp_demand_3", [3600, 900, 0], "mainline_ratio_3", [0, 0.75, 1]),
        ("capacity_tunnel", [4000, "", "-"], "capacity_3", [4000, 6000, 6000]),
        ("capacity 3 (veh/h/ln)", [1000, "", 1500], "capacity_3", [3000, 6000, 4500]),
        ("Demand factor", ["50%", 1, 2], "demand_factor", [0.5, 1, 2]),
    ],
)
def test_the_spellings_and_units_of_a_cell_table(day, header, values, name, expected):
    assert same_day(day(table(f"time,{header}", TIMES, values), strict=True), **{name: expected})


def test_an_off_ramps_flow_is_a_share_of_that_periods_traffic(day):
    text = table(
        "time,inflow_1,off-ramp flow 1,off-ramp flow 3", TIMES, [0, 4000, 2000], [0, 1000, 0], [60] * 3
    )
    ratios = {"mainline_ratio_1": [1, 0.75, 1], "mainline_ratio_3": ["540/600", "3540/3600", "2540/2600"]}
    assert same_day(day(text), inflow_1=[0, 4000, 2000], **ratios)
    scaled = day(table("time,demand_factor,off_ramp_demand_3", TIMES, [0.5, 2, 1], [900] * 3))
    assert same_day(scaled, demand_factor=[0.5, 2, 1], mainline_ratio_3=[0.5, 0.875, 0.75])


def test_flows_on_the_mainline_show_the_ramps(day):
    text = table("time,mainline_flow_1,mainline_flow_3", TIMES, [1000, 4000, 500], [1200, 3000, 0])
    ramps = {"inflow_2": [0, 0, 0], "inflow_3": [200, 0, 0], "mainline_ratio_2": [1, 0.75, 0]}
    assert same_day(day(text), inflow_1=[1000, 4000, 500], **ramps)


def test_dated_rows_are_averaged_with_a_note(day):
    moments = [f"{date} {time}" for date in ("3/4/24", "3/5/24", "3/6/24") for time in TIMES]
    model = day(table("timestamp,inflow_1", moments[1:-1], [4000, 2000, 100, 5000, 2001, 300, 6000]))
    assert same_day(model, inflow_1=[200, 5000, Fraction(4001, 2)])
    assert any("3 dates are averaged" in note for note in model.notes)


def test_counts_are_converted_if_the_header_says_so_and_else_doubted(day):
    counts = [200 + 10 * period for period in range(96)]
    stated = day(table("time,inflow_1 (veh/15 min)", QUARTERS, counts), strict=True)
    assert same_day(stated, QUARTERS, inflow_1=[4 * count for count in counts])
    bare = table("time,inflow_1", QUARTERS, counts)
    assert "look like counts per 15 minutes" in day(bare).warnings[0]
    assert day(bare, columns={"day.inflow_1 (veh/15 min)": "inflow_1"}, strict=True) == stated
    assert same_day(
        day(bare, columns={"day.inflow_1 (veh/h)": "inflow_1"}, strict=True), QUARTERS, inflow_1=counts
    )
    assert "look like counts" in day(table("time,inflow_2", QUARTERS, [150] * 96)).warnings[0]
    assert "15 minutes apart" in day(table("time,inflow_1 (veh/5 min)", QUARTERS, counts)).warnings[0]


def test_whatever_is_not_read_is_a_warning(day):
    text = (
        "Flows in veh/15 min, from a survey\n"
        + table("time,inflow_1,Speed", TIMES, "123", "456")
        + "Total,6,\n"
    )
    columns, rows = day(text).warnings
    assert "'Speed'" in columns and "--column day.ignore=" in columns and "row 1" in rows and "row 6" in rows
    assert day(text, columns={"day.ignore": ["Speed", "row 1", "row 6"]}, strict=True).day


def test_where_chooses_the_rows_of_one_direction(day, refused):
    text = table("time,Dir,inflow_1", TIMES * 2, "NNNSSS", "123456")
    assert same_day(day(text, where={"Dir": "S"}, strict=True), inflow_1=[4, 5, 6])
    assert "repeated" in refused(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("time,inflow_1", QUARTERS[:30] + QUARTERS[31:], [1] * 95), "row 32: there is a gap"),
        (table("time,inflow_1", ["06:00", "06:15", "06:45", "07:00"], "1234"), "06:45 follows 06:15"),
        (table("time,inflow_1", ["00:00-06:00", "07:00-24:00"], "12"), "row 2: the period ends at 06:00"),
        (table("time,inflow_1", TIMES, [1, "", 3]), "row 3, inflow_1: the entry is empty"),
        (table("time,inflow_2", TIMES, [1, "N/A", 3]), "row 3, inflow_2: 'N/A' is not a number"),
        (table("time,inflow_1", ["0:00", "7:00", "07:00"], "123"), "row 4: 07:00 is repeated from row 3"),
        (table("time,inflow_1", ["0:00", "9:00", "7:00"], "123"), "row 4: 07:00 comes after 09:00"),
        (table("time,inflow_1", ["0:00", "24:00"], "12"), "row 3: no period can start at 24:00"),
        (table("time,inflow_1", ["0:00", "7:60"], "12"), "row 3: '7:60' is not a time"),
        (table("time,inflow_9", TIMES, "123"), "column 'inflow_9': there is no cell 9"),
        (table("time,inflow_tunel (veh/h)", TIMES, "123"), "did you mean 'tunnel'"),
        (table("time,inflow_1 (veh/day)", TIMES, "123"), "the unit is not one that is known"),
        (table("time,inflow", TIMES, "123"), "it names no cell"),
        (table("time,inflow_2,inflow_Mill Road", TIMES, "123", "123"), "duplicate column"),
        (table("time,mainline_ratio_3,off_ramp_demand_3", TIMES, "111", "123"), "gives the same value"),
        (table("time,mainline_ratio_3", TIMES, [1, 90, 1]), "row 3, mainline_ratio_3: 90 is outside [0, 1]"),
        (table("time,off_ramp_demand_3", TIMES, [1, 9000, 1]), "row 3, off_ramp_demand_3: 9000 veh/h cannot"),
        (table("time,cell,inflow", ["0:00", "0:00", "7:00", "7:00"], "1212", "5678"), "long format"),
        (table("time,variable,value", ["0:00", "0:00"], ["inflow_1", "inflow_2"], "56"), "long format"),
        ("time,00:00,07:00\ninflow_1,1000,5000\n", "transpose"),
        ("cell,00:00,07:00\n1,1000,5000\n", "transpose"),
        ("time,inflow_1\n", "no periods"),
        ("time,inflow_1\n3/1/24 22:00,1\n3/1/24 23:00,2\n3/2/24 0:00,3\n", "there is a gap"),
        ("start,end,inflow_1\n0:00,6:00,1\n7:00,0:00,2\n", "row 2: the period ends at 06:00"),
        ("Time (period ending),inflow_1\n6:15,1\n6:30,2\n", "the start of its period"),
        (
            table("date,time,inflow_1", "AAABBCCC", TIMES + TIMES[::2] + TIMES, [1] * 8),
            "B has no row for 07:30",
        ),
        (table("time (s),inflow_1", range(0, 1441 * 30, 30), [1] * 1441), "at most 1440 periods"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals_name_the_place_and_the_cause(refused, text, words):
    assert "day.csv" in (message := refused(text)) and words in message


def test_long_periods_among_short_ones_are_no_gap(day):
    times = ["00:00", "06:00", "09:00", "12:00", "15:00", "18:00"]
    assert day(table("time,demand_factor", times, "123456"), strict=True).day.time == tuple(times)


@pytest.mark.parametrize("name", ["copy.toml", "copy.json"])
def test_a_day_from_a_table_and_meters_are_saved(read, tmp_path, name):
    meters = '[[meter]]\ncell = "Mill Road"\nlaw = "alinea"\nstorage = "unlimited"\n'
    text = table("time,inflow_2,off_ramp_demand_3,capacity_per_lane_1", TIMES, "789", "123", [900, "", ""])
    model = read(ROAD + meters, beside={"day.csv": text})
    save(model, tmp_path / name)
    copy = load(tmp_path / name)
    assert (copy, copy.day, copy.meters) == (model, model.day, model.meters) and copy.meters
    assert copy.with_values(lanes_1=4).to_json()["day"] != copy.to_json()["day"]


@pytest.mark.parametrize(
    ("name", "meter"),
    [
        ("commuter", Meter(cell="all", law="alinea", storage="unlimited")),
        ("example1", Meter(cell=2, rate={"normal": 1500, "incident": 3750})),
    ],
)
def test_what_show_prints_as_json_loads_as_the_same_model(run, read, tmp_path, name, meter):
    model = example(name).with_meters([meter])
    if not model.day:
        model = model.with_day(
            Day(time=TIMES, inflow_1=[7, 7, 7], mainline_ratio_1=[0, 1, 1], capacity_2=[9, None, None])
        )
    save(model, tmp_path / "road.toml")
    assert read(run("show", tmp_path / "road.toml", "--json")[1], "shown.json") == model


def test_a_row_of_dashes_for_units_is_no_period(day):
    assert same_day(day(table("time,inflow_1", ["", *TIMES], "-123"), strict=True), inflow_1=[1, 2, 3])


def test_a_workbook_by_itself_warns_of_a_day_that_it_does_not_read(read):
    book = openpyxl.Workbook()
    for row in (["free_flow_speed", "wave_speed", "capacity", "inflow"], [60, 20, 6000, 3000]):
        book.active.append(row)
    sheet = book.create_sheet("day")
    for row in (["time", "demand_factor"], ["00:00", 2]):
        sheet.append(row)
    book.save(stream := io.BytesIO())
    assert "may hold a day" in read(stream.getvalue(), "road.xlsx").warnings[0]


@pytest.mark.parametrize(("name", "periods"), [("i40", 26), ("i15s", 288)])
def test_real_days_load_without_a_warning(corridors, name, periods):
    assert len(load(corridors / "day" / f"{name}.toml", strict=True).day.time) == periods
