import csv
from fractions import Fraction

import pytest
from helpers import paper_road
from hypothesis import given, settings
from hypothesis import strategies as st

from exactctm import InputError, certify, check, example, region, strategies, throughput
from exactctm.checker.workbench import uncovered_corners

BOTH = {"vary": ["inflow_1", "inflow_2"], "max": {"inflow_2": 3000}}


@pytest.mark.parametrize(
    ("name", "values", "tolerance", "value"),
    [
        ("baseline", {}, 0.001, 7548.7),
        ("case1", {}, 0.001, 9000),
        ("case2", {}, 0.001, 6184),
        ("variant1", {}, 0.02, 9100),
        ("baseline", {"drop": 6000}, 0.02, 3098),
    ],
)
def test_the_papers_throughputs(name, values, tolerance, value):
    model = example(name).with_values(values)
    result = throughput(model, **BOTH, tolerance=tolerance)
    assert result.reached and result.width <= Fraction(str(tolerance))
    assert result.lower <= value <= result.upper


@pytest.mark.parametrize(("name", "lower"), [("baseline", 6750), ("case1", 7500), ("case2", 6000)])
def test_the_theorems_own_bounds(name, lower):
    result = throughput(example(name), **BOTH, method="paper")
    assert lower - 0.1 < result.lower <= lower and 9000 <= result.upper < 9000.1


def test_throughput_of_a_ramp_alone_and_of_three_inflows():
    ramp = throughput(example("baseline"), vary="inflow_2")
    assert ramp.reached and ramp.lower == pytest.approx(6000 + ramp.inflow["inflow_2"])
    road = paper_road(capacity=[3000, 4000, 6000], length=[1, 2, 3])
    result = throughput(road, vary="inflow_3,inflow_1,inflow_2", tolerance=0.1)
    assert result.reached and result.lower <= 3000 + 2 * 4000 + 3 * 6000 <= result.upper


def test_throughput_with_a_low_max_no_stable_inflow_or_no_time():
    capped = throughput(example("baseline"), max={"inflow_1": 1000})
    assert capped.lower == capped.upper == 2600
    assert throughput(example("baseline").with_values(inflow_2=9000)).lower is None
    hurried = throughput(example("baseline"), **BOTH, time_limit=0)
    assert "time limit" in hurried.reason and hurried.lower < 7548 < hurried.upper


@given(st.lists(st.tuples(*[st.integers(0, 5)] * 3), max_size=6), st.tuples(*[st.integers(0, 4)] * 3))
def test_corners_cover_all_that_is_not_ruled_out(unstable, point):
    corners = uncovered_corners((4, 4, 4), unstable)
    ruled_out = any(all(a <= b for a, b in zip(u, point)) for u in unstable)
    assert ruled_out or any(all(a <= b for a, b in zip(point, z)) for z in corners)


@settings(max_examples=settings.default.max_examples // 4)
@given(strategies.models(min_cells=2, max_cells=3, zero_capacity=False), st.booleans(), st.data())
def test_no_verdict_contradicts_a_map_or_a_throughput(model, swapped, data):
    names = ["inflow_2", "inflow_1"] if swapped else ["inflow_1", "inflow_2"]
    ends = dict.fromkeys(names, 8000)
    stability = region(model, x=names[0], y=names[1], max=ends, tolerance=0.2)
    most = throughput(model, vary=names, max=ends, tolerance=0.2)
    for _ in range(4):
        point = [data.draw(st.integers(0, 8000)) for _ in names]
        v = certify(model.with_values(dict(zip(names, point))))
        assert {v.verdict, stability.verdict_at(*point)} != {"stable", "unstable"}
        assert v.verdict != "stable" or sum(map(Fraction.__mul__, model.length, v.nominal_flow)) <= most.upper


@pytest.fixture(scope="module")
def baseline_map():
    return region(example("baseline"), max={"inflow_2": 3000}, tolerance=0.04)


def test_the_band_closes(baseline_map):
    assert baseline_map.undecided_share <= 0.04 < 0.2 < baseline_map.paper_undecided_share
    assert check(baseline_map.certificate, example("baseline"))
    grid = [baseline_map.verdict_at(45 * i + 22, 30 * j + 15) for i in range(100) for j in range(100)]
    assert grid.count("undecided") / len(grid) == pytest.approx(
        float(baseline_map.undecided_share), abs=0.005
    )


def test_every_coloured_point_is_proved(baseline_map):
    ours = baseline_map.plot().axes[1]
    for patch, verdict in zip(ours.patches, ("stable", "unstable"), strict=True):
        for point in ((x + 0.5, y + 0.5) for x in range(0, 4500, 37) for y in range(0, 3000, 101)):
            assert patch.get_path().contains_point(point) == (baseline_map.verdict_at(*point) == verdict)


def test_map_files(baseline_map, tmp_path):
    for suffix, magic in (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        baseline_map.plot(tmp_path / f"map.{suffix}")
        assert (tmp_path / f"map.{suffix}").read_bytes().startswith(magic)
    baseline_map.save_csv(tmp_path / "map.csv")
    rows = list(csv.DictReader((tmp_path / "map.csv").read_text().splitlines()))
    assert {row["proved_by"] for row in rows} == {"exactctm", "paper"}
    assert all(baseline_map.verdict_at(row["inflow_1"], row["inflow_2"]) == row["verdict"] for row in rows)


def test_a_map_of_two_ramps():
    model = paper_road(capacity=[[6000] * 3, [6000, 6000, 3000]], inflow=[1000, 0, 0])
    stability = region(model, x="inflow_2", y="inflow_3", tolerance=0.25)
    assert stability.reason is None
    assert (stability.verdict_at(100, 100), stability.verdict_at(3400, 3400)) == ("stable", "unstable")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"y": "inflow_1"}, "named twice"),
        ({"y": "inflow_3"}, "inflow_1 to inflow_2"),
        ({"max": {"inflow_2": -1}}, "negative"),
        ({"max": {"inflow_2": 0}}, "no length"),
    ],
)
def test_bad_axes(options, words):
    with pytest.raises(InputError, match=words):
        region(example("baseline"), **options)
