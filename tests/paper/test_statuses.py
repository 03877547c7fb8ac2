"""The rules that give a status, and the audit's own reading of Proposition 1."""

from fractions import Fraction

import pytest

from exactctm import certify, example, limit
from exactctm.paper.findings import (
    Enclosure,
    Estimates,
    Figures,
    Interpretations,
    InWords,
    Order,
    disproof,
    proved,
)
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
        (Enclosure(Fraction(5), Fraction(6)), "5 to 6", "confirmed"),
        (Enclosure(Fraction(5), Fraction(6), **WITH_PROOF), "6 to 9", "not-reproduced"),
        (Enclosure(Fraction(5), Fraction(6), **WITH_PROOF), "1 to 5", "not-reproduced"),
        (Enclosure(Fraction(5), Fraction(6), **WITH_PROOF), "7 to 9", "refuted"),
        (Enclosure(Fraction(5), Fraction(6), **WITH_PROOF), "4", "refuted"),
        (Enclosure(Fraction(5), Fraction(6)), "4", "not-reproduced"),
        (InWords("stable"), "unstable", "not-reproduced"),
        (InWords(None, **WITH_PROOF), "stable", "not-reproduced"),
        (Interpretations({"a": False, "b": True}), "a", "misprint"),
        (Interpretations({"a": False, "b": False}), "a", "not-reproduced"),
        (disproof(True, "verified"), "holds", "refuted"),
        (disproof(False, "did not verify"), "holds", "not-reproduced"),
        (proved([True, True], "a page", "a step"), "holds", "confirmed"),
        (proved([True, False], "a page", "a step"), "holds", "not-reproduced"),
        (proved([], "a page", "a step"), "holds", "not-reproduced"),
    ],
)
def test_status(finding, printed, status):
    assert finding.judge(printed) == status


def test_only_a_certificate_that_contradicts_the_print_refutes_it():
    verdict = {"verdict": certify(example("example1"), method="paper").certificate}
    found = limit(example("example1"), method="paper")
    bracket, ends = {"bracket": found.certificate}, (found.stable_below, found.unstable_above)
    assert InWords("unstable", certificates=verdict).judge("stable") == "refuted"
    assert Enclosure(*ends, certificates=bracket).judge("4500") == "refuted"
    for finding, printed in [
        (InWords("unstable", certificates=bracket), "stable"),
        (InWords("stable", certificates=verdict), "unstable"),
        (InWords("unstable", certificates=verdict), "periodic"),
        (Enclosure(*ends, certificates=verdict), "4500"),
        (Enclosure(Fraction(3600), Fraction(3700), certificates=bracket), "4000"),
        (Figures(NINTHS, certificates=verdict | bracket), "2.23"),
    ]:
        assert finding.judge(printed) == "not-reproduced", (finding, printed)


def test_an_order_is_refuted_only_by_brackets_that_lie_apart():
    roads = {"low": example("example1"), "high": example("example2"), "same": example("example1")}
    proofs = {name: limit(road, method="paper").certificate for name, road in roads.items()}
    apart = Order({name: proofs[name] for name in ("high", "low")})
    assert (apart.judge("low < high"), apart.judge("high < low")) == ("confirmed", "refuted")
    overlapping = Order({name: proofs[name] for name in ("same", "low")})
    assert {overlapping.judge(x) for x in ("low < same", "same < low", "not settled")} == {"not-reproduced"}


def test_a_bracket_is_rounded_outward():
    assert Enclosure(Fraction(7549), Fraction(7551)).computed == "7540..7560"


@pytest.mark.parametrize(("drop", "same"), [(500, True), (3000, True), (6000, False)])
def test_the_printed_box_differs_from_ours_only_where_a_ramp_overflows(drop, same):
    model = example("baseline").with_values(drop=drop)
    assert (printed_box(model) == certify(model, method="paper").box) == same
