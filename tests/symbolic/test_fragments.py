"""Formulas to paste into a paper, and long numbers as short decimals."""

import re
from fractions import Fraction

import pytest
import sympy

from exactctm import Model, derive, example, sensitivity
from exactctm.reports.latex_lines import broken, width

PAPER = r"""\documentclass{article}
\usepackage{amsmath}
\IfFileExists{mathrsfs.sty}{\usepackage{mathrsfs}}{\let\mathscr\mathcal}
\begin{document}
%s
\end{document}
"""


@pytest.fixture(scope="module")
def ramps():
    """Eight off-ramps of five digits each make fractions of forty."""
    ratios = [Fraction(90001 + 1002 * k, 100000) for k in range(8)]
    capacity = [[6000] * 7 + [last] for last in (3000, 2000)]
    diagram = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400}
    inflow = [3000] + [10] * 7
    return Model(**diagram, inflow=inflow, mainline_ratio=ratios, capacity=capacity, rates=[[0, 1], [3, 0]])


def test_a_fragment_is_only_equations_in_the_papers_notation(run, examples):
    options = ["--of", "discharge_hat[incident],upper_2", "--symbols", "inflow_2", "--latex", "--fragment"]
    status, out, _ = run("derive", examples / "example2.toml", *options)
    assert status == 0
    assert set(re.findall(r"\\begin\{(\w+)\}", out)) == {"equation", "align", "cases"}
    assert r"\hat{\mathscr{F}}_{\mathrm{incident}} &= " in out
    assert r"\overline{n}_{2} = \begin{cases}" in out


def test_each_formula_gives_its_own_fragment(example2):
    together = derive(example2, "gamma_1, Gamma_1", "drop, inflow_1")
    assert together["gamma_1"].latex() == derive(example2, "gamma_1", "drop, inflow_1").latex(fragment=True)
    assert together["gamma_1"].latex(fragment=False).startswith(r"\documentclass")


def test_discharge_hat_has_the_first_cell_at_its_lower_density(example2):
    # The flows are 0.75 * 3600 and 60 * 47.5, with the weights 5 and 20/9.
    assert derive(example2, "discharge_hat", "drop")["discharge_hat[normal]"].value == Fraction(59500, 3)


def test_fragments_compile_and_fit_the_line(example2, ramps, pdflatex):
    results = [
        derive(example2, symbols="drop, inflow_1"),
        derive(example2, "upper_2, Gamma_1, cut_margin"),
        derive(ramps, "cut_margin, gamma_8", "inflow_1, inflow_2"),
        sensitivity(example2, "delay_bound", "drop"),
        sensitivity(example("example1").with_values(inflow_2=2062.5), "necessary_margin", "inflow_2"),
        sensitivity(example2, "upper_1", "drop"),
    ]
    log = pdflatex(PAPER % "\n\n".join(result.latex(fragment=True) for result in results))
    assert "Output written" in log
    assert "Overfull" not in log


def test_breaking_a_formula_loses_nothing():
    formula = (
        r"\min\Bigl\{" + r",\allowbreak\ ".join(rf"\frac{{a + b}}{{{k}}} - c" for k in range(9)) + r"\Bigr\}"
    )
    lines = broken(formula, 30)
    assert len(lines) > 2 and max(map(width, lines)) <= 30
    assert all(line.endswith(",") for line in lines[:-1])
    assert "\\ ".join(lines) == formula.replace(r"\allowbreak", "")


@pytest.mark.parametrize("symbols", ["inflow_1", "inflow_1, inflow_2"])
def test_long_numbers_are_short_unless_exact(ramps, symbols):
    for result in (derive(ramps, "cut_margin, gamma_8", symbols), sensitivity(ramps, "gamma_8", "inflow_1")):
        for short in (result.text(), result.latex(), result.latex(fragment=True)):
            assert not re.search(r"\d{13}", short)
        for whole in (result.text(exact=True), result.latex(fragment=True, exact=True)):
            assert re.search(r"\d{25}", whole)
        assert "rounded" in result.text() and "rounded" not in result.text(exact=True)
        assert r"\approx" in result.latex(fragment=True)


def shown_rows(derivation, *labels):
    rows = re.findall(rf"^    (?:{'|'.join(labels)}) +(.*)$", derivation.text(), re.MULTILINE)
    return [sympy.sympify(row, rational=True) for row in rows]


@pytest.mark.parametrize("of", ["cut_margin", "gamma_8", "delay_bound"])
def test_rounded_forms_agree_with_the_exact_ones(ramps, of):
    derivation = derive(ramps.with_values(inflow_1=3300), of, "inflow_1, inflow_2")
    (active,) = shown_rows(derivation, "active") or shown_rows(derivation, "general")
    assert active.xreplace(derivation.values) / derivation[of].value == pytest.approx(1, abs=1e-3)
    conditions = shown_rows(derivation, "where", "and")
    assert len(conditions) == len(derivation[of].conditions)
    for shown, exact in zip(conditions, derivation[of].conditions):
        for inflow in range(0, 9000, 257):
            values = derivation.values | {sympy.Symbol("inflow_1"): inflow}
            assert shown.xreplace(values) == exact.xreplace(values)


def test_a_rounded_bound_lies_inside_the_exact_one_and_keeps_the_models_value(ramps):
    end = derive(ramps, "gamma_8", "inflow_1")["gamma_8"].conditions[0].rhs
    for inflow in (Fraction(3000), Fraction(end.p, end.q) - Fraction(1, 10**5)):
        (shown,) = shown_rows(derive(ramps.with_values(inflow_1=inflow), "gamma_8", "inflow_1"), "where")
        assert inflow < shown.rhs < end
