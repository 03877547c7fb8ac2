"""`fit` reads a log rightly, or refuses it with the cause, and accounts for every row."""

import datetime
import json
import math
import shlex
import statistics
from fractions import Fraction

import numpy as np
import openpyxl
import pytest
from scipy.stats import poisson

from exactctm import InputError, Model, certify_range, example, fit, load, save
from exactctm.model.access import incident_road_of, schedule_of
from exactctm.reports.plots.fit import survival

STARTS = [datetime.datetime(2024, 3, *moment) for moment in [(1, 7, 5), (2, 23, 50), (9, 7, 30), (14, 16, 0)]]
MINUTES = [10, 30, 20, 100]
HOURS = 14 * 24
ROAD = Model(
    free_flow_speed=60,
    wave_speed=20,
    jam_density=400,
    capacity=6000,
    inflow=[3000, 0],
    length=[1, 3],
    lanes=3,
)


def rows(header, form, *more):
    """A log of the four incidents, whose rows are `form` filled with start, end and minutes."""
    lines = [
        form.format(
            s=start, e=start + datetime.timedelta(minutes=minutes), m=minutes, t=60 * minutes, x=extra
        )
        for start, minutes, *extra in zip(STARTS, MINUTES, *more)
    ]
    return "\n".join([header, *lines]) + "\n"


PLAIN = rows("start,duration_minutes", "{s},{m}")
WITH_LANES = rows(
    "start,duration_minutes,type,lanes blocked", "{s},{m},{x[0]},{x[1]}", "aaab", [1, 1, "shoulder", 2]
)


@pytest.fixture
def fitted(tmp_path):
    def fitted(text, **options):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        return fit(tmp_path / "log.csv", **options)

    return fitted


@pytest.fixture
def refused(fitted):
    def refused(text, **options):
        with pytest.raises(InputError) as caught:
            fitted(text, **options)
        return str(caught.value)

    return refused


def counts(result):
    return {kind.name: kind.count for kind in result.kinds}


def test_the_rate_has_its_exact_interval(fitted):
    [kind] = fitted(PLAIN).kinds
    assert (kind.count, kind.rate, kind.duration_minutes) == (4, 4 / HOURS, 40)
    assert kind.duration_sd_minutes == pytest.approx(statistics.stdev(MINUTES))
    low, high = (end * HOURS for end in kind.rate_interval)
    assert (poisson.sf(3, low), poisson.cdf(4, high)) == pytest.approx((0.025, 0.025))


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Start Time,Duration (mins)", "{s:%m-%d-%y %H:%M},{m}"),
        ("Start,Duration (s)", "{s:%d/%m/%Y %I:%M:%S %p},{t}"),
        ("Start,Duration (min)", "{s:%d.%m.%y %H:%M},{m}"),
        ("Start,Duration (min)", "{s:%y/%m/%d %H:%M},{m}"),
        ("Start,Duration (min)", '"{s:%a, %b %d, %Y %H:%M} PST",{m}'),
        ("Start,Duration (min)", "{s:%d-%b-%y %H:%M},{m}"),
        ("Start,End", "{s:%Y-%m-%dT%H:%M}-08:00,{e:%Y-%m-%dT%H:%M}-08:00"),
        ("Date,Time,End time", "{s:%Y%m%d},{s:%H:%M},{e:%H:%M}"),
        ("Start date,Start time,End date,End time", "{s:%x},{s:%X},{e:%x},{e:%X}"),
        ("Year,Month,Day,Hour,Minute,End", "{s.year},{s.month},{s.day},{s.hour},{s.minute},{e:%H:%M}"),
        ("Start,End,Duration (min)", "{s},{e},{m}"),
        (
            "Date,Start hour,Start minute,End hour,End minute",
            "{s:%x},{s.hour},{s.minute},{e.hour},{e.minute}",
        ),
        ("Date,Start,End", "{s:%x},{s:%H%M},{e:%H%M}"),
    ],
)
def test_forms_of_starts_and_ends(fitted, header, form):
    result = fitted(rows(header, form), strict=True)
    assert (result.hours, result.kinds[0].durations) == (HOURS, (10, 20, 30, 100))
    assert {hour: number for hour, number in enumerate(result.by_hour) if number} == {7: 2, 16: 1, 23: 1}


def test_durations_on_a_clock_need_seconds_or_a_unit(fitted, refused):
    clocks = ["0:10", "0:30", "0:20", "1:40"]
    assert fitted(rows("start,duration", "{s},{x[0]}:00", clocks)).kinds == fitted(PLAIN).kinds
    assert fitted(rows("start,duration (h:mm)", "{s},{x[0]}", clocks)).kinds == fitted(PLAIN).kinds
    assert "state the unit" in refused(rows("start,duration", "{s},{x[0]}", clocks))


def test_a_workbook_with_dates_and_a_repeated_row(tmp_path, fitted):
    book = openpyxl.Workbook()
    for row in [("Start", "Duration (min)"), *zip(STARTS, MINUTES), (STARTS[0], MINUTES[0])]:
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    assert fit(tmp_path / "log.xlsx").kinds == fitted(PLAIN).kinds


def test_an_ambiguous_order_of_dates_is_never_guessed(fitted, refused):
    text = "start,duration_minutes\n01/02/2024 07:00,10\n03/02/2024 08:00,20\n"
    assert "could be 2024-02-01 (dmy) or 2024-01-02 (mdy); say which with --date-order" in refused(text)
    assert (fitted(text, date_order="dmy").hours, fitted(text, date_order="mdy").hours) == (3 * 24, 61 * 24)
    assert fitted(text.replace("start", "start (dd/mm/yyyy)")).hours == 3 * 24
    assert "no one order" in refused(text + "13/02/2024 07:00,5\n02/13/2024 07:00,5\n")
    assert "is no date with the month first" in refused(text + "13/02/2024 07:00,5\n", date_order="mdy")
    assert "ambiguous" in refused(PLAIN, first="01/02/2024")
    assert "written in two ways" in fitted(text + "13/02/2024 07:00,5\n2024-05-02 07:00,5\n").warnings[0]


def test_other_roads_tell_the_order_and_the_days_covered(fitted):
    text = "start,duration_minutes,road\n01/02/2024 07:00,10,A\n20/02/2024 08:00,20,B\n"
    assert fitted(text, where={"road": "A"}).hours == 20 * 24


def test_every_row_left_out_is_counted(fitted):
    more = ["2024-03-01 07:05:00,10", "2024-03-03 1:00,0", "2024-03-03 2:00,-5", "2024-03-03 3:00,", ",7"]
    more += ["soon,7", "2024-03-03 4:00,long", "2024-03-03 5:00,5000", "2024-03-15 0:00,7"]
    result = fitted(PLAIN + "\n".join(more), first="2024-03-01", last="2024-03-14", max_minutes=600)
    assert result.kinds == fitted(PLAIN).kinds and result.rows == 13
    assert list(result.left_out_rows.values()) == [[row] for row in range(6, 15)]
    assert all(reason in result.text() for reason in result.left_out)
    for words in ("row 11: 'soon'", "row 12, duration_minutes: 'long'", "may make the rates too low"):
        assert words in " ".join(result.warnings)
    assert counts(fitted(PLAIN + more[0], keep_repeats=True)) == {"all": 5}


def test_an_end_just_before_its_start_is_not_a_day_later(fitted):
    result = fitted("start,end\n2024-03-01 07:05,07:04\n2024-03-01 23:05,01:05\n")
    assert (result.kinds[0].durations, result.left_out) == ((120,), {"a negative duration": 1})


def test_two_spellings_of_a_direction(fitted):
    text = rows("start,duration_minutes,Dir", "{s},{m},{x[0]}", ["N", "Northbound", "n/b", "SB"])
    assert counts(fitted(text, where={"Dir": "NB"}, strict=True)) == {"all": 3}
    assert counts(fitted(text, by="Dir", strict=True)) == {"N": 3, "SB": 1}
    assert "several roads" in fitted(text).warnings[0]


def test_headers_in_another_language_with_a_flag_for_each_lane(fitted, refused):
    form = "{s.year},{s.month},{s.day},{s.hour},{s.minute},{e:%H:%M},{x[0]},{x[1]}"
    text = rows(
        "年,月,日,時,分,排除,方向,路肩,內,外",
        form,
        ["北", "北向", "北", "北"],
        ["1,0,0", "0,1,0", "1,0,1", "0,1,1"],
    )
    assert "--column FIELD=HEADER" in refused(text) and "[columns" not in refused(text)
    fields = ["year", "month", "day", "hour", "minute", "end", "shoulder", "lane_1", "lane_2"]
    columns = dict(zip(fields, [*"年月日時分", "排除", "路肩", "內", "外"]))
    assert "'北向'" in fitted(text, columns=columns, where={"方向": "北"}).warnings[0]
    result = fitted(text, columns=columns, where={"方向": ["北", "北向"]}, strict=True)
    assert counts(result) == {"1 lane": 2, "shoulder": 1, "2 lanes": 1}
    assert "row 2: '7' under '內' is no flag" in refused(text.replace("1,0,0", "1,7,0"), columns=columns)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rows("start,duration_minutes,Postmile", "{s},{m},1.5"), "the numbers in 'Postmile' are not read"),
        (PLAIN + "Total,160\n", "row 6 ('Total, 160')"),
        (rows("id,start,duration_minutes", "7,{s},{m}"), "share an ID"),
        (rows("start,end,duration_minutes", "{s},{e},30"), "to the end in rows 2, 4, 5"),
        (rows("start,duration_minutes,lanes blocked", "{s},{m},the left two"), "free text"),
        (PLAIN + "2042-03-05 07:00,10\n", "no row is from 2024-03-15 to 2042-03-04"),
    ],
    ids=lambda value: value[:20],
)
def test_doubts_are_warnings(fitted, refused, text, words):
    result = fitted(text)
    assert words in result.warnings[0] and result.to_json()["warnings"] and "Warning:" in result._repr_html_()
    assert words in refused(text, strict=True)


def test_a_few_long_rows_are_named(fitted):
    usual = "start,duration_minutes\n" + "".join(f"2024-03-01 07:{k:02},{10 + k}\n" for k in range(50))
    assert not fitted(usual).warnings
    [warning] = fitted(usual + "2024-03-01 09:00,600\n").warnings
    assert "second moment" in warning and "row 52 (600 min)" in warning


def test_a_model_has_rates_by_length_and_the_logs_lanes(fitted):
    result = fitted(WITH_LANES, model=ROAD)
    incidents = {one.name: one for one in incident_road_of(result.model).incidents}
    assert [incidents[f"{name}@2"].capacity for name in ("shoulder", "1_lane", "2_lanes")] == [
        4980,
        2940,
        1020,
    ]
    assert float(incidents["1_lane@2"].rate) == pytest.approx(2 / HOURS * 3 / 4, rel=1e-5)
    low, high = result.ranges["rate_per_length[1_lane]"]
    assert (
        low <= result.kinds[0].rate_interval[0] / 4 < 1.001 * low
        and high >= result.kinds[0].rate_interval[1] / 4
    )
    assert certify_range(result.model, result.ranges).verdict == "stable"
    halved = fitted(WITH_LANES, model=ROAD, length=8).ranges["rate_per_length[1_lane]"]
    assert halved[1] == pytest.approx(high / 2, rel=1e-3)


def test_kinds_are_split_by_their_lanes_only_for_a_model_that_needs_it(fitted):
    assert counts(fitted(WITH_LANES, by="type")) == {"a": 3, "b": 1}
    assert counts(fitted(WITH_LANES, by="type", model=ROAD, remaining=0.5)) == {"a": 3, "b": 1}
    result = fitted(WITH_LANES, by="type", model=ROAD, remaining={"a": 0.5})
    assert counts(result) == {"a, 1 lane": 2, "a, shoulder": 1, "b": 1}
    assert {one.capacity for one in incident_road_of(result.model).incidents} == {3000, 1020}


def test_the_incidents_replace_a_models_modes(fitted):
    model = fitted(PLAIN, model=example("example1"), remaining="75%").model
    assert {row[0] for row in model.capacity} == {6000, 4500} and model.inflow == (4320, 2400)


def test_a_log_without_any_date_is_refused(refused):
    assert "row 2: '1709276700' is no date" in refused("start,duration_minutes\n1709276700,30\n")


def test_a_severity_is_never_invented(refused):
    assert "no lanes blocked for 'all'" in refused(PLAIN, model=ROAD)
    assert "no lanes blocked for 'unknown lanes'" in refused(WITH_LANES.replace("shoulder", ""), model=ROAD)
    assert "none of the kinds" in refused(PLAIN, model=ROAD, remaining={"crash": 0.5})
    bare = Model(free_flow_speed=60, wave_speed=20, jam_density=400, capacity=6000)
    assert "has no lanes" in refused(WITH_LANES, model=bare)


def test_a_day_gets_the_rate_by_hour_and_keeps_its_demand(fitted):
    road = example("commuter")
    before, after = schedule_of(road), schedule_of(fitted(PLAIN, model=road, lanes_blocked=1).model)
    factors = {start: factor for start, factor in zip(after.starts, after.incident_factor) if factor}
    assert factors == {7: 12, 16: 6, 23: 6} and after.factors == before.factors
    for schedule in (before, after):
        assert schedule.inflow[0][schedule.starts.index(Fraction(13, 2))] == 4320
    in_utc = rows("start,duration_minutes", "{s}Z,{m}")
    assert "UTC" in fitted(in_utc, model=road, lanes_blocked=1).warnings[0]
    assert np.dot(before.inflow[0], before.hours) == np.dot(after.inflow[0], after.hours)


@pytest.mark.parametrize("minutes", [[1, 2, 3, 4, 90], [20, 25, 30, 50, 75]])
def test_the_plotted_law_has_the_moments_of_the_models(fitted, minutes):
    text = "start,duration_minutes\n" + "".join(f"2024-03-01 07:00,{value}\n" for value in minutes)
    result = fitted(text, model=ROAD, remaining=0.5)
    first = second = 0  # the moments of the hours that are left, from the last stage backwards
    for stage in reversed(incident_road_of(result.model).incidents[0].stages):
        leaving = stage.onward + stage.clearing
        first = (1 + stage.onward * first) / leaving
        second = (2 * first + stage.onward * second) / leaving
    step = 0.05
    times = np.arange(step / 2, 3000, step)
    _, longer = survival(result.kinds[0], times)
    assert step * longer.sum() == pytest.approx(60 * first, rel=1e-4) == statistics.mean(minutes)
    assert math.sqrt(2 * step * times @ longer) == pytest.approx(60 * math.sqrt(second), rel=1e-4)


def test_the_command_saves_a_model_and_prints_a_command_that_proves_it(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").write_text(WITH_LANES)
    save(ROAD, "road.toml")
    options = ["--by", "type", "--model", "road.toml", "--out", "my road.toml", "--remaining", "b=10%"]
    status, out, err = run("fit", "log.csv", *options, "--plot", "fit.svg")
    assert status == 0, err
    assert load("my road.toml").modes == 2**6 and "fitted: exponential" in (tmp_path / "fit.svg").read_text()
    assert run(*shlex.split(out.splitlines()[-1])[1:])[1].startswith("STABLE")
    printed = json.loads(run("fit", "log.csv", "--from", "2024-03-02", "--to", "2024-03-09", "--json")[1])
    assert (printed["hours"], printed["left_out"]) == (8 * 24, {"outside the dates": 2})
    keys = {"name", "count", "rate", "rate_interval", "duration_minutes", "duration_sd_minutes"}
    assert keys <= set(printed["kinds"][0])
    assert run("fit", "log.csv", "--out", "other.toml")[0] == 2


def test_a_real_export(corridors):
    log = corridors.parent / "logs" / "orange-2022-01.xlsx"
    if not log.exists():
        pytest.skip("the real log is absent")
    result = fit(log, where={"Freeway": "SR57-S"})
    [kind] = result.kinds
    assert (result.hours, result.rows, kind.count, result.left_out["a duration of 0"]) == (672, 372, 148, 17)
    assert (round(kind.duration_minutes, 2), round(kind.duration_sd_minutes, 2)) == (32.64, 57.16)
