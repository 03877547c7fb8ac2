"""The rules that give a status, and the audit's own reading of Proposition 1."""

from fractions import Fraction

import pytest

from exactctm import certify, example
from exactctm.paper.findings import Answer, Bracket, Estimates, Figures, Readings, disproof, proved
from exactctm.paper.workings import printed_box

NINTHS = [Fraction(20, 9)]
WITH_PROOF = {"counterexample": "verified"}


@pytest.mark.parametrize(
    ("finding", "printed", "status"),
    [
        (Figures([Fraction(155, 2)]), "77.5", "confirmed"),
        (Figures(NINTHS), "2.22", "rounded"),
        (Figures(NINTHS), "2.220", "not-reproduced"),
        (Figures(NINTHS, **WITH_PROOF), "2.23", "refuted"),
        (Figures(NINTHS, roundings=2), "2.23", "rounded"),
        (Figures(NINTHS, **WITH_PROOF), "2.22, 1", "not-reproduced"),
        (Figures([Fraction(20833)]), "2.08e4", "rounded"),
        (Figures([Fraction(20833)]), "20800", "not-reproduced"),
        (Estimates([Fraction(7)]), "7%", "rounded"),
        (Estimates([Fraction(11)], **WITH_PROOF), "7%", "not-reproduced"),
        (Bracket(Fraction(5), Fraction(6)), "5 to 6", "confirmed"),
        (Bracket(Fraction(5), Fraction(6), **WITH_PROOF), "6 to 9", "not-reproduced"),
        (Bracket(Fraction(5), Fraction(6), **WITH_PROOF), "1 to 5", "not-reproduced"),
        (Bracket(Fraction(5), Fraction(6), **WITH_PROOF), "7 to 9", "refuted"),
        (Bracket(Fraction(5), Fraction(6), **WITH_PROOF), "4", "refuted"),
        (Bracket(Fraction(5), Fraction(6)), "4", "not-reproduced"),
        (Answer("stable"), "unstable", "not-reproduced"),
        (Answer(None, **WITH_PROOF), "stable", "not-reproduced"),
        (Readings({"a": False, "b": True}), "a", "misprint"),
        (Readings({"a": False, "b": False}), "a", "not-reproduced"),
        (disproof(True, "verified"), "holds", "refuted"),
        (disproof(False, "did not verify"), "holds", "not-reproduced"),
        (proved([True, True], "a page", "a step"), "holds", "confirmed"),
        (proved([True, False], "a page", "a step"), "holds", "not-reproduced"),
        (proved([], "a page", "a step"), "holds", "not-reproduced"),
    ],
)
def test_status(finding, printed, status):
    assert finding.judge(printed) == status


def test_a_bracket_is_rounded_outward():
    assert Bracket(Fraction(7549), Fraction(7551)).computed == "7540..7560"


@pytest.mark.parametrize(("drop", "same"), [(500, True), (3000, True), (6000, False)])
def test_the_printed_box_differs_from_ours_only_where_a_ramp_overflows(drop, same):
    model = example("baseline").with_values(drop=drop)
    assert (printed_box(model) == certify(model, method="paper").box) == same
