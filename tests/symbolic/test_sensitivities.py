import json
from fractions import Fraction

import pytest
import sympy

from exactctm import InputError, Model, load, sensitivity
from exactctm.symbolic import chains

DIAGRAM = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400}
CRASH = '[[incident]]\nname = "crash"\ncell = 1\nremaining = 0.5\nrate = 0.25\nduration_minutes = 30\n'
# At x = 0 the second cell receives exactly its capacity, 5000. Any more, and its box jumps to congestion.
BRINK = """[parameters]
x = 0
[[cell]]
capacity = "5000 + {}"
[[cell]]
capacity = 5000
"""


def statuses(result):
    return tuple(side.status for side in result.sides.values())


def test_a_smooth_point(run, examples):
    status, out, _ = run(
        "sensitivity", examples / "example2.toml", "--of", "Gamma_1", "--wrt", "inflow_1", "--json"
    )
    assert (status, json.loads(out)["left"], json.loads(out)["right"]) == (0, "1/216", "1/216")


def test_the_formula_is_the_derivative_of_the_papers(example2):
    r = sympy.Symbol("inflow_1")
    weight = (4500 / (4500 - r) + 6000 / (5400 - 3 * r / 4)) * 3 / 4
    result = sensitivity(example2, "Gamma_1", "inflow_1")
    assert sympy.cancel(result.expression - weight.diff(r)) == 0
    assert result.conditions["left"] == (r < 4500,)
    assert result.left_elasticity == Fraction(1, 216) * 3600 / Fraction(65, 12)


def test_a_kink(run, examples):
    arguments = ["sensitivity", examples / "example1.toml", "--set", "inflow_2=2062.5"]
    arguments += ["--of", "adjusted_capacity_1[normal]", "--wrt", "inflow_2"]
    found = json.loads(run(*arguments, "--json")[1])
    assert (found["left"], found["right"]) == ("0", "-16/9")
    assert found["expression"] == "Piecewise((0, inflow_2 < 4125/2), (-16/9, inflow_2 > 4125/2))"
    assert "left 0, right -16/9" in run(*arguments)[1]


def test_a_tie_of_three_branches(write):
    # Arrivals, capacity and the apex are all 6000, and rise with x at speeds 1, 2 and 15.
    cells = '[[cell]]\ninflow = 3000\n[[cell]]\ninflow = "3000 + x"\ncapacity = "6000 + 2*x"\n'
    model = load(write(f'[parameters]\nx = 0\n{cells}jam_density = "400 + x"'))
    result = sensitivity(model, "lower_2", "x")
    assert (result.left, result.right) == (Fraction(15, 60), Fraction(1, 60))


@pytest.mark.parametrize(
    ("excess", "expected"),
    [
        ("x", ("finite", "jump")),
        ("x^2", ("jump", "jump")),
        ("-x^2", ("finite", "finite")),
        ("-x^7", ("jump", "finite")),
        ("max(x^3, -x^4)", ("finite", "jump")),
        ("(x + 1)^2 - 2*x - x^2 - 1", ("finite", "finite")),
    ],
)
def test_a_jump_is_found_at_any_order(write, excess, expected):
    model = load(write(BRINK.format(excess)))
    for result in (sensitivity(model, "upper_2", "x"), sensitivity(model, "upper_2")["x"]):
        assert statuses(result) == expected
        for side in result.sides.values():
            assert side.limit == (400 - Fraction(5000, 20) if side.status == "jump" else Fraction(5000, 60))
            assert (side.derivative is None) == (side.status == "jump")


def test_jumps_rank_first(write):
    ranking = sensitivity(load(write(BRINK.format("x"))), "upper_2")
    assert "jump" in statuses(ranking.rows[0])
    assert "jumps to 150" in ranking.text()


def test_a_side_on_which_the_ramp_overflows():
    rates = [[0, 1], [1, 0]]
    model = Model(**DIAGRAM, inflow=[100, 1000], capacity=[[6000, 6000], [6000, 1000]], rates=rates)
    assert statuses(sensitivity(model, "upper_2", "inflow_2")) == ("finite", "unbounded")
    assert statuses(sensitivity(model, "sufficient_margin", "inflow_2")) == ("finite", "undefined")


@pytest.mark.parametrize(
    ("values", "wrt", "expected"),
    [
        ({"inflow_1": 0}, "inflow_1", ("outside", "finite")),
        ({}, "mainline_ratio_1", ("finite", "outside")),
        ({"remaining[crash]": 1}, "remaining[crash]", ("finite", "outside")),
        ({"remaining[crash]": 0}, "remaining[crash]", ("outside", "finite")),
        ({"inflow_1": "-x^2"}, "x", ("outside", "outside")),
        ({"inflow_1": "x^2"}, "x", ("finite", "finite")),
    ],
)
def test_a_side_outside_the_valid_models(write, values, wrt, expected):
    model = load(write(f"[parameters]\nx = 0\n[[cell]]\ninflow = 3000\n{CRASH}"), values=values)
    assert statuses(sensitivity(model, "necessary_margin", wrt)) == expected
    assert statuses(sensitivity(model, "necessary_margin")[wrt]) == expected


@pytest.mark.parametrize(("of", "why"), [("upper_1", "unbounded"), ("gamma_2", "undefined")])
@pytest.mark.parametrize("wrt", [[], ["--wrt", "drop"]])
def test_a_quantity_without_a_value(run, examples, of, why, wrt):
    arguments = ["sensitivity", examples / "example2.toml", "--set", "inflow_1=4500", "--of", of, *wrt]
    found = json.loads(run(*arguments, "--json")[1])
    assert (found["value"], found.get("left"), found.get("right")) == (None, None, None)
    assert why in found["reason"]
    assert why in run(*arguments)[1]


def test_each_modes_capacity_and_each_rate_can_be_named(example2):
    def slope(name):
        return sensitivity(example2, "mean_capacity_1", name).right

    assert slope("capacity_1[normal]") == slope("capacity_1[incident]") == -slope("drop") == Fraction(1, 2)
    assert slope("rate[incident,normal]") == -slope("rate[normal,incident]") == 3000 / Fraction(4)


def test_the_ranking_counts_each_effect_once(write):
    ranking = sensitivity(load(write(f"[[cell]]\ninflow = 3000\n{CRASH}")), "necessary_margin")
    order = [row.wrt for row in ranking.rows]
    assert order[:3] == ["capacity_1", "inflow_1", "remaining[crash]"]
    assert set(order[3:5]) == {"rate[crash]", "duration_minutes[crash]"}
    assert [row.wrt for row in ranking.derived] == ["incident_capacity[crash]", "clearance_rate[crash]"]
    assert ranking["clearance_rate[crash]"].left_elasticity == -ranking["rate[crash]"].left_elasticity
    # The margin is homogeneous of degree 1 in flows, so their elasticities add up to 1.
    assert ranking["capacity_1"].left_elasticity + ranking["inflow_1"].left_elasticity == 1


def test_elasticity_at_a_zero_or_negative_margin(example2):
    zero = sensitivity(example2.with_values(inflow_1=4500), "necessary_margin")
    assert (zero.value, zero.rows[0].wrt, zero.rows[0].left_elasticity) == (0, "inflow_1", None)
    assert "undefined" in zero.text()
    negative = sensitivity(example2.with_values(inflow_1=5000), "necessary_margin", "inflow_1")
    assert (negative.value, negative.right, negative.right_elasticity) == (-500, -1, -10)


def test_a_chain_too_tangled_to_record_has_the_same_derivatives(write, monkeypatch):
    incidents = "".join(CRASH.replace("crash", f"c{i}").replace("0.25", f"0.{i + 1}") for i in range(3))
    model = load(write(f'overlap = "independent"\n[[cell]]\ninflow = 3000\n[[cell]]\n{incidents}'))
    recorded = sensitivity(model, "sufficient_margin")
    monkeypatch.setattr(chains, "MAX_CHAIN_NODES", 5)
    assert sensitivity(model, "sufficient_margin") == recorded
    single = sensitivity(model, "sufficient_margin", "rate[c1]")
    assert single.left == single.right == recorded["rate[c1]"].left != 0
    assert single.expression is None


def test_values_stay_exact_when_the_formula_is_too_large(exact_value):
    cells = range(45)
    model = Model(**DIAGRAM, capacity=[5000 + 7 * k * k % 900 for k in cells], inflow=10, mainline_ratio=0.97)
    result, step = sensitivity(model, "Gamma_1", "inflow_1"), Fraction(1, 10**30)
    quotient = (exact_value(model.with_values(inflow_1=10 + step), "Gamma_1") - result.value) / step
    assert abs(result.right - quotient) < 1e-25
    assert result.expression is None
    assert "too large" in result.text()


def test_the_ranking_of_a_real_corridor(corridors, exact_value):
    model = load(corridors / "i210w.toml")
    ranking, step = sensitivity(model, "necessary_margin"), Fraction(1, 10**30)
    assert len(ranking.rows) > 7 * model.cells
    for row in (ranking.rows[0], ranking["inflow_1"], ranking["duration_minutes[incident_2]"]):
        lowered = exact_value(model.with_values({row.wrt: row.at - step}), "necessary_margin")
        assert row.left != 0
        assert abs((ranking.value - lowered) / step - row.left) < 1e-20


@pytest.mark.parametrize(
    ("of", "wrt", "message"),
    [
        ("Gama_1", None, "did you mean 'Gamma_1'"),
        ("speed", None, "named like stationary"),
        ("gamma", None, "several quantities"),
        (None, None, "of: expected"),
        ("gamma_1", "inflow_3", "wrt: 'inflow_3' is not a name"),
        ("gamma_1", 3, "wrt: expected"),
    ],
)
def test_bad_names(example2, of, wrt, message):
    with pytest.raises(InputError, match=message):
        sensitivity(example2, of, wrt)
