import json
from fractions import Fraction

import pytest
import sympy

from exactctm import InputError, Model, derive, load, sensitivity

ODD_MODE = r"<b>$x$ \\input{a} 50% _&#^~ é 事"
ODD = f"""[parameters]
beta = 0.75
gamma = 600
lambda = 2
E = 3600
I = 3000
S = 1
lower_1 = 0
[[cell]]
inflow = "E + lower_1"
mainline_ratio = "beta"
[[cell]]
inflow = "gamma"
[[mode]]
name = "normal"
to = {{ "{ODD_MODE}" = "S" }}
[[mode]]
name = "{ODD_MODE}"
capacity = ["I", 6000]
to = {{ normal = "lambda" }}
"""


def long_model():
    return Model(
        free_flow_speed=60, wave_speed=20, jam_density=400, capacity=6000, inflow=[Fraction(1, 7**6000), 5]
    )


def test_the_second_example_with_every_symbol(example2):
    derivation = derive(example2)
    expected = {
        "lower_2": Fraction(95, 2),
        "upper_2": 85,
        "gamma_2": Fraction(20, 9),
        "Gamma_1": Fraction(65, 12),
        "weighted_inflow": Fraction(62500, 3),
        "discharge[normal]": Fraction(86500, 3),
        "discharge[incident]": Fraction(52750, 3),
        "sufficient_margin": 2375,
    }
    for name, value in expected.items():
        formula = derivation[name]
        assert formula.value == value
        assert formula.general.xreplace(derivation.values) == sympy.Rational(value)
        assert formula.active.xreplace(derivation.values) == sympy.Rational(value)
    assert sympy.Symbol("drop") in derivation.values
    assert sympy.Symbol("capacity_1[incident]") not in derivation.values


def test_a_branch_and_its_range(examples):
    r = sympy.Symbol("inflow_2")
    name = "adjusted_capacity_1[normal]"
    formula = derive(load(examples / "example1.toml"), name, "inflow_2")[name]
    assert sympy.expand(formula.active - (29000 - 16 * r / 3) / 3) == 0
    assert formula.conditions == (r >= sympy.Rational(4125, 2), r <= 3750)
    assert [formula.general.subs(r, x) for x in (0, 2400, 7000)] == [6000, 5400, 0]


def test_ties_are_broken_all_one_way(write):
    cells = '[[cell]]\ninflow = "x"\n[[cell]]\ncapacity = "2*x - 6000"'
    formula = derive(load(write(f"[parameters]\nx = 6000\n{cells}")), "lower_2", "x")["lower_2"]
    assert formula.conditions == (sympy.Symbol("x") <= 6000,)


def test_the_general_upper_box_has_all_three_cases(example2):
    model = example2.with_values({"capacity_2[incident]": 5100})
    general = derive(model, "upper_2", "inflow_2")["upper_2"].general
    assert [general.subs("inflow_2", r) for r in (600, 601, 5100, 5101)] == [85, 145, 145, sympy.oo]


def test_a_quantity_that_is_undefined_here_keeps_its_general_form(example2):
    model = example2.with_values(inflow_1=4500)
    formula = derive(model, "gamma_1", "inflow_1")["gamma_1"]
    assert (formula.value, formula.active, formula.general.subs("inflow_1", 3600)) == (None, None, 5)
    assert "cell 1" in formula.reason
    assert derive(model, "gamma_1", "inflow_2")["gamma_1"].general is None


def test_a_quantity_that_no_value_defines(write):
    model = load(write('[parameters]\nx = 9\n[[cell]]\ninflow = "x + 1"\ncapacity = "(2*x + 2)/2"'))
    formula = derive(model, symbols="x")["sufficient_margin"]
    assert (formula.value, formula.general, formula.active) == (None, None, None)


def test_names_are_ordinary(write):
    model = load(write(ODD))
    derivation = derive(model, symbols=list(model.parameters))
    beta, gamma, rate, e, i, s, offset = map(sympy.Symbol, model.parameters)
    assert sympy.expand(derivation["nominal_flow_2"].general - beta * (e + offset) - gamma) == 0
    assert sympy.cancel(derivation["mean_capacity_1"].general - (6000 * rate + i * s) / (rate + s)) == 0
    latex = derivation.latex()
    assert r"\beta" in latex and r"\mathrm{lower\_1}" in latex
    assert r"\underline{n}_{1} =" in latex
    assert r"\input" not in latex
    for result in (derivation, sensitivity(model, f"discharge[{model.mode_names[1]}]", "I")):
        assert "<b>" not in result._repr_html_()
        assert r"\(\displaystyle" in result._repr_html_()
        assert r"\mathscr{F}" in result._repr_latex_()


def test_latex_is_in_the_papers_notation(example2):
    body = derive(example2, ["nominal_flow_2", "stationary[normal]", "lower_1"]).latex(document=False)
    rates = r"\lambda_{\mathrm{incident},\mathrm{normal}}", r"\lambda_{\mathrm{normal},\mathrm{incident}}"
    assert r"q_{2} = r_{1}\,\beta_{1} + r_{2}" in body
    assert rf"\mathsf{{p}}_{{\mathrm{{normal}}}} = \frac{{{rates[0]}}}{{{rates[0]} + {rates[1]}}}" in body
    assert r"\underline{n}_{1} = \frac{r_{1}}{v_{1}}" in body


@pytest.mark.parametrize("case", ["names", "digits", "derivative"])
def test_latex_compiles(run, write, examples, pdflatex, case):
    if case == "digits":
        source = derive(long_model(), "gamma_2", "inflow_2").latex(exact=True)
    elif case == "names":
        source = run("derive", write(ODD), "--latex")[1]
    else:
        source = run(
            "sensitivity", examples / "example2.toml", "--of", "Gamma_1", "--wrt", "drop", "--latex"
        )[1]
    assert "Output written" in pdflatex(source)


def test_numbers_of_any_length_print():
    model = long_model()
    for result in (derive(model, "gamma_2", "inflow_2"), sensitivity(model, "gamma_2", "inflow_2")):
        for printed in (result.text(exact=True), json.dumps(result.to_json()), result._repr_html_()):
            assert len(printed) > 5000
        assert "gamma_2" in repr(result)
    assert len(sensitivity(model, "gamma_2").text(exact=True)) > 5000
    assert len(repr(derive(model, "gamma_2", "inflow_1")["gamma_2"])) > 5000


def test_the_command_takes_lists_of_names(run, examples):
    options = [
        "--of",
        "stationary,gamma_1",
        "--symbols",
        "rate[normal,incident], drop",
        "--symbols",
        "inflow_1",
    ]
    found = json.loads(run("derive", examples / "example2.toml", *options, "--json")[1])
    assert found["symbols"] == {"rate[normal,incident]": "1", "drop": "3000", "inflow_1": "3600"}
    assert list(found["formulas"]) == ["stationary[normal]", "stationary[incident]", "gamma_1"]
    assert found["formulas"]["stationary[normal]"]["general"] == "1/(rate[normal,incident] + 1)"


def test_text_defines_every_name_that_it_uses(example2):
    derivation = derive(example2, "sufficient_margin")
    text = derivation.text()
    for symbol, _ in derivation["sufficient_margin"].steps:
        assert f"{symbol.name} = " in text


@pytest.mark.parametrize("of", [None, "necessary_margin", "sufficient_margin"])
def test_a_formula_too_large_is_refused_with_advice(of):
    model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, capacity=6000, inflow=[10] * 150)
    with pytest.raises(InputError, match="fewer symbols"):
        derive(model, of)
    assert derive(model, "nominal_flow_2")["nominal_flow_2"].value == 20


def test_a_real_corridor_in_one_symbol_or_in_all(run, corridors):
    status, _, error = run("derive", corridors / "i210w.toml", "--of", "necessary_margin")
    assert (status, "fewer symbols" in error) == (2, True)
    formula = derive(load(corridors / "i210w.toml"), "necessary_margin", "inflow_1")["necessary_margin"]
    assert formula.active.subs("inflow_1", 5812) == sympy.Rational(formula.value)
    assert [bound.rel_op for bound in formula.conditions] == [">=", "<="]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--symbols", "dorp"], "symbols: 'dorp' is not a name in this model; did you mean 'drop'?"),
        (["--symbols", "__import__('os')"], "is not a name"),
        (["--of", "lower_3"], "of: 'lower_3' is not a quantity"),
        (["--of", ","], "at least one"),
        (["--latex", "--json"], "choose one"),
        (["--fragment"], "add --latex"),
    ],
)
def test_bad_options(run, examples, options, message):
    status, out, error = run("derive", examples / "example2.toml", *options)
    assert (status, out) == (2, "")
    assert message in error
