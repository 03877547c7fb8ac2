"""`make test` runs the steps themselves. These tests show that the machinery can fail."""

import re
from itertools import permutations
from pathlib import Path

import pytest
import sympy
import z3

from exactctm.model.road import Road
from proofs_checks import solving
from proofs_checks.__main__ import STEPS, main
from proofs_checks.obligations import Identity, Lemma
from proofs_checks.reals import Reals, on_every_path, paths, variables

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
        (Lemma("one false case", [], {}, [X * X >= 0, X > 0]), "false at [x = "),
        (Lemma("no case", [], {}, []), "it claims nothing"),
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


def test_code_that_branches_is_run_on_every_path():
    numbers = variables("x y z")
    orders = {" ".join(map(str, order)) for _, order in paths(lambda: sorted(numbers))}
    assert orders == {" ".join(order) for order in permutations("xyz")}
    assert not Lemma("sorted", [], {}, on_every_path(lambda: [sorted(numbers)[0] <= numbers[2]])).faults()
    assert Lemma("unsorted", [], {}, on_every_path(lambda: [sorted(numbers)[1] <= numbers[2]])).faults()


def test_a_branch_outside_a_path_is_refused():
    with pytest.raises(TypeError, match="the code branches on"):
        sorted(variables("x y"))


@pytest.mark.parametrize(("direction", "holds"), [("down", True), ("up", False)])
def test_a_rounded_number_is_known_only_by_its_side(direction, holds):
    (x,) = variables("x")
    cases = on_every_path(lambda: [Reals().carry(x, direction) <= x], rounding=True)
    assert (Lemma("below", [], {}, cases).counterexample() is None) == holds


def test_the_manual_lists_every_step():
    page = (Path(__file__).parent.parent / "docs" / "testing.md").read_text(encoding="utf-8")
    table = page.split("| steps, in")[1].split("\n\n")[0]
    assert sorted(re.findall(r"`(\w+)`", table)) == sorted(STEPS)


def test_an_unknown_step_is_refused(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["theorem_3"])
    assert stop.value.code == 2 and "'theorem_3' is not a step" in capsys.readouterr().err
