"""Users' names as symbols in LaTeX."""

from pathlib import Path

import pytest
import sympy

from exactctm import InputError, Model, derive, load, sensitivity
from exactctm.reports import escape
from exactctm.reports.notation import Notation

GREEK = Path(__file__).parent / "greek.toml"


@pytest.fixture
def symbols(write):
    """The symbols of parameters with these names, when all are in use beside `inflow_1`."""

    def symbols(*names):
        parameters = "".join(f'"{name}" = 1\n' for name in names)
        model = load(write(f"[parameters]\n{parameters}[[cell]]\ninflow = 1"))
        return list(map(Notation(model, None, [*names, "inflow_1"]).symbol, names))

    return symbols


def test_a_greek_name_prints_as_greek(run):
    out = run("derive", GREEK, "--of", "cut_margin", "--symbols", "μ", "--latex", "--fragment")[1]
    assert r"\mu + 1" in out and "U+" not in out


def test_parameters_that_are_named_after_letters(symbols):
    found = symbols("F", "Delta", "lam", "mu2", "τ_crash", "drop")
    assert found == ["F", r"\Delta", r"\lambda", r"\mu_{2}", r"\tau_{\mathrm{crash}}", r"\mathrm{drop}"]


def test_no_parameter_takes_a_symbol_that_means_something_else(symbols):
    found = symbols("mu", "μ", "r_1", "q_2", "ε")
    assert found == [r"\mathrm{mu}", r"\mu", r"\mathrm{r\_1}", r"\mathrm{q\_2}", r"\mathrm{epsilon}"]


def test_any_name_can_be_given_a_symbol(run, example2, examples):
    chosen = {"drop": "δ", "cut_margin": "M", "incident": "1", "rate[normal,incident]": r"\hat{\nu}"}
    derivation = derive(example2, "cut_margin", "drop, rate[normal,incident], inflow_1, inflow_2")
    latex = derivation["cut_margin"].latex(notation=chosen)
    assert all(symbol in latex for symbol in (r"\delta", "M &=", "s_{1}", r"\hat{\nu}"))
    assert not any(symbol in latex for symbol in ("drop", r"\varepsilon", "incident", r"\lambda"))
    assert r"\partial \delta" in sensitivity(example2, "cut_margin", "drop").latex(notation=chosen)
    options = ["--of", "gamma_1", "--latex", "--notation", r"drop=\Delta F"]
    for command in (["derive", "--symbols", "drop"], ["sensitivity", "--wrt", "drop"]):
        assert r"\Delta F" in run(*command, examples / "example2.toml", *options)[1]


def test_a_callers_own_sympy_symbols_come_back():
    drop, lam = sympy.symbols("Delta lambda", positive=True)
    diagram = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400}
    modes = {"capacity": [[6000], [6000 - drop]], "rates": [[0, lam], [1, 0]]}
    model = Model(**diagram, **modes, inflow=3600, parameters={drop: 3000, lam: 1})
    formula = derive(model, "cut_margin", [drop, lam])["cut_margin"]
    assert formula.general.diff(drop) == -lam / (lam + 1) and formula.values == {drop: 3000, lam: 1}
    assert r"\nu + 1" in formula.latex(notation={lam: "nu"})
    assert sensitivity(model, "cut_margin", lam).expression.free_symbols == {lam}
    assert sensitivity(model, "cut_margin")[drop].left == -0.5


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({"dorp": "d"}, "did you mean 'drop'"),
        ({"drop": "d_{1"}, "pair its braces"),
        ({"drop": "$d$"}, "no \\$"),
        ({"drop": 3}, "as text"),
    ],
)
def test_a_bad_notation_is_refused(example2, chosen, message):
    with pytest.raises(InputError, match=message):
        derive(example2, "gamma_1", "drop").latex(notation=chosen)


def test_every_greek_letter_compiles_in_a_parameter_and_in_a_mode(write, pdflatex):
    letters = "".join(escape.GREEK)
    text = GREEK.read_text(encoding="utf-8").replace("{down=", '{"down"=').replace("down", letters)
    latex = derive(load(write(text)), "cut_margin").latex()
    assert "U+" not in latex and "Output written" in pdflatex(latex)
