"""`make test` runs the steps themselves. These tests show that the machinery can fail."""

import pytest
import sympy
import z3

from exactctm.model.road import Road
from proofs_checks import solving
from proofs_checks.__main__ import main
from proofs_checks.obligations import Identity, Lemma

X, Y = z3.Reals("x y")
A, B = sympy.symbols("a b")


@pytest.mark.parametrize(
    ("obligation", "fault"),
    [
        (Lemma("false", [], {"x > 0": X > 0}, X * X >= X), "false at [x = "),
        (Lemma("vacuous", [X < 0], {"x > 0": X > 0}, X == 7), "its hypotheses have no example"),
        (
            Lemma("padded", [], {"x > 1": X > 1, "y > 0": Y > 0}, X * X > X),
            "no counterexample without 'y > 0'",
        ),
        (Identity("false", (A + B) ** 2, A**2 + B**2), "the sides differ by 2*a*b"),
        (Identity("vacuous", A - B, 0, {"equal": (A, B)}), "no example"),
        (Identity("padded", A * (B + 1), A * B + A, {"b": (B, 2)}), "no counterexample without 'b'"),
    ],
)
def test_each_kind_of_fault_is_found(obligation, fault):
    (found,) = obligation.faults()
    assert found.startswith(fault)


def test_a_sound_step_passes(capsys):
    assert main(["theorem_1"]) == 0
    assert "3 of 3 statements proved" in capsys.readouterr().out


def test_unknown_fails(monkeypatch, capsys):
    monkeypatch.setattr(solving, "WORK_LIMITS", (1,))
    assert main(["theorem_1"]) == 1
    out, error = capsys.readouterr()
    assert "FAILED" in out and "unknown whether it holds" in error


def test_the_steps_are_about_the_packages_own_flows(monkeypatch, capsys):
    def room_without_floor(road, k, density):
        return road.wave_speed[k] * (road.jam_density[k] - density) - road.inflow[k]

    monkeypatch.setattr(Road, "room", room_without_floor)
    assert main(["potential_overflow"]) == 1
    assert "false at" in capsys.readouterr().err


def test_an_unknown_step_is_refused(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["theorem_3"])
    assert stop.value.code == 2 and "'theorem_3' is not a step" in capsys.readouterr().err
