"""`latex()` of a verdict, a witness and a limit."""

import shutil
import subprocess

import pytest

from exactctm import InputError, Meter, certify, example, limit

EXAMPLE_1, EXAMPLE_2 = example("example1"), example("example2")
METERED = EXAMPLE_1.with_meters([Meter(cell=2, rate={"normal": 1500, "incident": 3750})])


def test_a_verdict_states_its_figures():
    assert r"q_{1} = 4320, \qquad \langle\widetilde{F}_{1}\rangle = 4200" in certify(EXAMPLE_1).latex()
    assert r"\varepsilon = 180" in certify(METERED).latex()
    assert "M = 180" in certify(METERED).latex(notation={"cut_margin": "M"})
    assert "Neither" in certify(EXAMPLE_1.with_values(inflow_1=3902), method="min-cut").latex()


def test_a_bound_is_rounded_so_that_it_stays_true():
    third = certify(METERED.with_values(inflow_1="13498/3"))
    assert r"\varepsilon \geq 0.666666" in third.latex()
    assert r"\varepsilon = \frac{2}{3}" in third.latex(exact=True)
    stated = limit(METERED).latex(notation={"inflow_1": "q"})
    assert r"stable for $q \leq 4499.99$, and unstable for $q \geq 4500.01$" in stated
    assert r"\leq \theta \leq" in limit(example("commuter")).latex(notation={"demand_factor": "θ"})


def test_a_witness_is_never_rounded():
    result = certify(EXAMPLE_2, witness_a=["31/3", "17.0000001"], witness_b="1e-4")
    for text in (result.latex(), result.witness.latex(), result.own_witness.latex()):
        assert r"a_{\mathrm{normal}} &= \frac{31}{3}" in text and "17.0000001" in text


def test_an_unknown_name_is_refused():
    with pytest.raises(InputError, match="notation"):
        certify(EXAMPLE_1).latex(notation={"cut_margim": "M"})


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_it_compiles(tmp_path):
    fragments = [certify(EXAMPLE_1), certify(METERED), limit(METERED), limit(example("commuter"))]
    body = "\n\n".join(result.latex() for result in fragments)
    document = certify(EXAMPLE_2).latex(fragment=False, exact=True)
    (tmp_path / "a.tex").write_text(document.replace(r"\end{document}", body + r"\end{document}"))
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
