import os
import signal
from fractions import Fraction

import numpy as np
import pytest
from helpers import paper_road
from hypothesis import given

from exactctm import InputError, certify, check, example, limit, load, strategies
from exactctm.checker.potential import Potential
from exactctm.model.access import road_of
from exactctm.progress import Budget
from exactctm.search.potentials import attempt as potentials
from exactctm.search.potentials import banded, solvers
from exactctm.search.potentials.mesh import make_mesh
from exactctm.search.potentials.programme import build

AMBIGUOUS = example("example1").with_values(inflow_1=3902)  # beyond the min-cut theorem


@pytest.mark.parametrize(("inflow", "verdict"), [(3901, "stable"), (3903, "stable"), (3904, "unstable")])
def test_the_ambiguous_band_is_decided(inflow, verdict):
    model = AMBIGUOUS.with_values(inflow_1=inflow)
    v = certify(model)
    assert (certify(model, method="paper").verdict, v.verdict, v.method) == (
        "undecided",
        verdict,
        "potential",
    )
    assert check(v.certificate, model)
    assert (v.moment_bound is not None) == (verdict == "stable")


@pytest.mark.parametrize(
    ("name", "ramp", "value"), [("example1", 2400, 3903.6), ("example2", 600, 4500), ("case2", 0, 3092)]
)
def test_limit_reaches_a_thousandth(name, ramp, value):
    result = limit(example(name).with_values(inflow_2=ramp), tolerance="0.1%")
    assert result.reached and result.width <= Fraction(1, 1000)
    assert result.stable_below - 1 <= value <= result.unstable_above + 1
    assert (
        result.paper_stable_below
        <= result.stable_below
        < result.unstable_above
        <= result.paper_unstable_above
    )


def test_limit_with_an_overflowing_ramp():
    result = limit(example("baseline").with_values(drop=6000))
    assert result.reached and result.paper_stable_below is None
    assert "no headroom" in result.text()


@pytest.mark.parametrize("ramp", [3100, 7000])
def test_ramps_alone_can_overload_the_road(ramp):
    result = limit(example("baseline").with_values(drop=6000, inflow_2=ramp))
    assert result.stable_below is None and result.unstable_above < 0
    assert result.text().startswith("NO STABLE INFLOW")


def test_an_unreached_tolerance_is_reported():
    result = limit(AMBIGUOUS, method="paper")
    assert not result.reached and "was not reached" in result.text()
    closed = limit(paper_road(capacity=[0, 6000]))
    assert closed.stable_below is None and not closed.reached


def test_phases_sharpen_the_upper_bound():
    road = road_of(example("corridor"))
    plain, phased = (potentials.attempt(road, False, 0, n, lambda _, gap: gap < 1, Budget()) for n in (0, 1))
    assert "phases" in phased.proof and phased.threshold < plain.threshold - 3


@given(strategies.models(min_cells=2, max_cells=5))
def test_both_solvers_and_the_checker_agree(model):
    c, box = potentials.as_corridor(road_of(model)), certify(model, method="paper").box
    mesh = make_mesh(c, (list(box.lower), list(box.upper)), 1)
    for stable in (True, False):
        programme = build(mesh, stable)
        assert (programme.matrix @ programme.start < programme.bound).all()
        reference = solvers._with_clarabel(programme, Budget())
        ours = solvers.solve(programme, 99, lambda *_: False, Budget())
        assert ours[-1] == pytest.approx(reference[-1], abs=2e-3)
        proof = {
            "method": "potential",
            "box": box.to_json(),
            **potentials._rounded(mesh, *programme.potential(ours)),
        }
        exact = Potential(c, proof, stable).greatest_drift() - programme.sign * c.r[0]
        assert float(exact) / programme.unit == pytest.approx(ours[-1], abs=2e-3)


def test_clarabel_takes_over_when_the_banded_method_fails(monkeypatch):
    monkeypatch.setattr(banded, "iterates", lambda programme: iter(()))
    model = paper_road(
        capacity=[[6000] * 5, [3000, *[6000] * 4]],
        inflow=[3902, 2400, 0, 0, 0],
        mainline_ratio=[0.75, 1, 1, 1, 1],
    )
    assert certify(model).method == "potential"


class PanicException(BaseException):
    """What a panic in Rust code raises."""


def panic(*_):
    raise PanicException("boom")


@pytest.mark.parametrize(
    "patch",
    [
        (solvers.clarabel, "DefaultSolver", panic),
        (potentials, "solve", lambda programme, *_: np.full(len(programme.start), np.nan)),
    ],
)
def test_a_failing_solver_gives_undecided_with_the_papers_bracket(monkeypatch, patch):
    monkeypatch.setattr(*patch)
    v = certify(AMBIGUOUS)
    assert (v.verdict, v.certificate) == ("undecided", None) and "solver failed" in v.reason
    assert 3500 < v.bracket.paper_stable_below < 3800 < v.bracket.stable_below < 3900
    assert 4200 < v.bracket.unstable_above < 4201


def test_a_lying_solver_proves_nothing(monkeypatch):
    monkeypatch.setattr(potentials, "solve", lambda programme, *_: np.append(programme.start[:-1], -99))
    assert certify(AMBIGUOUS.with_values(inflow_1=4000)).verdict == "undecided"


def test_a_proof_that_the_checker_refuses_gives_undecided(monkeypatch):
    from exactctm.search.theorems.witness import Inequalities, Witness

    monkeypatch.setattr(Inequalities, "witness", lambda _: Witness((Fraction(1), Fraction(1)), Fraction(1)))
    v = certify(example("example2"))
    assert v.verdict == "undecided" and "rule bilinear" in v.reason


def test_the_time_limit_gives_undecided():
    v = certify(AMBIGUOUS, time_limit=0)
    assert v.verdict == "undecided" and "time limit" in v.reason
    assert v.to_json()["stable_below"] and check(v.bracket.certificate)


def test_ctrl_c_keeps_what_is_proved():
    messages = []

    def progress(message):
        messages.append(message)
        if len(messages) == 2:
            os.kill(os.getpid(), signal.SIGINT)

    result = limit(example("corridor"), progress=progress)
    assert "interrupted" in result.reason and check(result.certificate)
    assert result.stable_below > 6000 > result.paper_stable_below


@pytest.mark.parametrize(
    "options",
    [
        {"tolerance": 0},
        {"tolerance": 5},
        {"method": "best"},
        {"time_limit": -1},
        {"time_limit": float("nan")},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options)).replace("_", " ")):
        limit(AMBIGUOUS, **options)


@pytest.mark.parametrize(
    ("name", "paper", "verdict", "tolerance", "simulated"),
    [
        ("grenoble", "unstable", "unstable", 0.01, 2284),
        ("a2", "unstable", "unstable", 0.01, 1648),
        ("i40", "undecided", "stable", 0.01, 5807),
        ("i15s", "undecided", "stable", 0.01, 8500),
        ("i210w", "undecided", "stable", 0.05, 8301),
    ],
)
def test_real_corridors(corridors, name, paper, verdict, tolerance, simulated):
    model = load(corridors / f"{name}.toml")
    v, bracket = certify(model), limit(model, tolerance=tolerance)
    assert (certify(model, method="paper").verdict, v.verdict) == (paper, verdict)
    assert check(v.certificate, model) and len(v.text().splitlines()) <= 24
    assert bracket.reached and bracket.stable_below < simulated < bracket.unstable_above
