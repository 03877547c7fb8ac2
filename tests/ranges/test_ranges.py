from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactctm import InputError, certify, certify_range, check, example, load, strategies
from exactctm.checker.corridor import read_corridor
from exactctm.checker.intervals import enclosures
from exactctm.checker.worst import worst_model
from exactctm.model.access import template_of
from exactctm.model.algebra import EXACT
from exactctm.model.extents import Extent, Extents
from exactctm.model.family import family

RATES = {"rate[normal,incident]": (0.9, 1.1), "rate[incident,normal]": (0.9, 1.1)}


@pytest.mark.parametrize(
    ("name", "ranges", "method", "verdict"),
    [
        ("example2", RATES, "paper", "stable"),
        ("example2", {"drop": (2900, 3100), "inflow_2": (500, 700)}, "paper", "stable"),
        (
            "example2",
            {"length_1": (0.9, 2), "wave_speed_2": (19, 30), "mainline_ratio_1": (0.7, 0.8)},
            "auto",
            "stable",
        ),
        ("example1", RATES | {"inflow_1": (4400, 9000)}, "paper", "unstable"),
        ("example1", RATES | {"inflow_1": (3700, 3780)}, "auto", "stable"),
        ("example1", RATES | {"inflow_1": (4050, 4100)}, "auto", "unstable"),
        ("corridor", {"clearance": (20, 60), "rate[tunnel]": (0.01, 0.2)}, "auto", "stable"),
    ],
)
def test_one_verdict_for_the_whole_range(name, ranges, method, verdict):
    result = certify_range(example(name), ranges, method=method)
    assert result.verdict == verdict and check(result.certificate, example(name))


def test_two_points_with_opposite_verdicts():
    result = certify_range(example("example2"), {"drop": (0, 6000)} | RATES)
    assert result.mixed and result.verdict == "undecided" and check(result.certificate)
    assert certify(example("example2").with_values(result.stable_at)).verdict == "stable"
    assert certify(example("example2").with_values(result.unstable_at)).verdict == "unstable"


def test_the_undecided_part_is_located():
    result = certify_range(example("example1"), {"inflow_1": (3000, 4000)}, method="paper")
    assert (result.verdict, result.mixed, result.certificate) == ("undecided", False, None)
    ((low, high),) = (part["inflow_1"] for part in result.undecided_parts)
    assert 3400 < low < 3508 and high == 4000 and "3500" in result.text()


def coupled(tmp_path, inflow):
    path = tmp_path / "model.toml"
    path.write_text(
        f'[parameters]\nx = 1\n[[cell]]\ninflow = "{inflow}"\ncapacity = "3000 * x"\n'
        "free_flow_speed = 60\nwave_speed = 20\njam_density = 400\n"
    )
    return load(path)


def test_a_parameter_that_pulls_both_ways_is_subdivided(tmp_path):
    model = coupled(tmp_path, "2700 * x")
    result = certify_range(model, {"x": (1, 2)})
    assert result.verdict == "stable" and "split" in result.certificate.to_json()["proof"]["cover"]
    assert result.method == "theorem-2" and "x * 2700" in check(result.certificate, model).text()
    assert "another way" in check(result.certificate, coupled(tmp_path, "2700 * x * x")).reason


def test_trouble_between_the_ends_is_found(tmp_path):
    result = certify_range(coupled(tmp_path, "3000 * x + 10 - 5000 * (x - 1.3)**2"), {"x": (1, 2)})
    assert result.mixed and abs(result.unstable_at["x"] - Fraction(13, 10)) < 0.045


@pytest.mark.parametrize(
    ("ranges", "words"),
    [
        ({"drop": (2, 1)}, "backwards"),
        ({"drip": (1, 2)}, "did you mean 'drop'"),
        ({"drop": (0, 7000)}, "at drop = 7000.*negative"),
        ({"rate[normal,incident]": (0, 1)}, "reducible"),
        ({"drop": 3}, "low, high"),
        ({}, "at least one"),
    ],
)
def test_bad_ranges(ranges, words):
    with pytest.raises(InputError, match=words):
        certify_range(example("example2"), ranges)


@given(
    st.sampled_from(["+", "-", "*", "/", "min", "max"]), st.lists(st.integers(-9, 9), min_size=6, max_size=6)
)
def test_interval_steps_enclose(operator, values):
    from exactctm.model.expressions import evaluate

    (a, x, b), (c, y, d) = sorted(map(Fraction, values[:3])), sorted(map(Fraction, values[3:]))
    if operator == "/" and c <= 0 <= d:
        c, y, d = c + 10, y + 10, d + 10
    low, high = enclosures([[operator, 1, 2]], [(a, b), (c, d)])[-1]
    assert low <= evaluate((operator, x, y), {}.get, EXACT) <= high
    given = {"x": Extent(a, b), "y": Extent(c, d)}
    assert evaluate((operator, "x", "y"), given.get, Extents()) == Extent(low, high)


def test_the_worst_and_best_models_take_the_right_ends():
    model = example("example2")
    names = [
        "length_2",
        "free_flow_speed_2",
        "wave_speed_2",
        "jam_density_2",
        "inflow_2",
        "mainline_ratio_2",
        "capacity_2",
    ]
    part = [(Fraction(1, 2), Fraction(1))] * len(names)
    for stable, expected in ((True, (0.5, 0.25, 0.5, 0.5, 1, 1, 0.5)), (False, (1, 2, 1, 1, 0.5, 0.5, 1))):
        c = worst_model(read_corridor(model.to_json()), *family(template_of(model), names), part, stable)
        assert tuple(row[1] for row in (c.length, c.v, c.w, c.jam, c.r, c.beta, c.capacity[0])) == expected


@settings(max_examples=settings.default.max_examples // 2)
@given(strategies.models(max_cells=3), st.data())
def test_no_sampled_point_contradicts_a_range_verdict(model, data):
    values = {name: x for name, x in template_of(model).values(EXACT).items() if x}
    names = data.draw(st.lists(st.sampled_from(sorted(values)), min_size=1, max_size=3, unique=True))
    ranges = {name: (values[name] * Fraction(2, 3), values[name]) for name in names}
    result = certify_range(model, ranges, time_limit=2)
    for _ in range(4):
        shares = {name: data.draw(st.fractions(0, 1, max_denominator=8)) for name in names}
        point = {name: low + (high - low) * shares[name] for name, (low, high) in ranges.items()}
        assert {result.verdict, certify(model.with_values(point), time_limit=2).verdict} != {
            "stable",
            "unstable",
        }
