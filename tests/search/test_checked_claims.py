"""A result says no more than the checker accepted, and each way of failing is told apart."""

from fractions import Fraction
from functools import partial

import pytest
from helpers import paper_road, with_incidents, without_min_cut

from exactctm import (
    Box,
    InputError,
    Stop,
    certify,
    certify_range,
    check,
    compare,
    delay,
    example,
    limit,
    region,
    throughput,
)
from exactctm.search.theorems.axis import Axis, Bound

NEAR = example("example1").with_values(inflow_1=3800)
WIDE = Box([0, 0], [None, 300])


def test_a_moment_bound_carries_the_box_of_its_starts():
    with without_min_cut():
        result = certify(NEAR, box=WIDE)
    proved = result.certificate.to_json()["proof"]["box"]
    assert result.box == WIDE != result.moment_bound.box
    assert result.to_json()["moment_bound"]["box"] == proved
    assert certify(NEAR, box=WIDE).to_json()["moment_bound"]["box"] is None
    assert certify(example("example2")).moment_bound.box == certify(example("example2")).box


def test_a_box_that_is_too_wide_is_not_blamed_on_the_theorems():
    result = certify(example("example2"), box=WIDE)
    assert (result.verdict, result.method, result.box) == ("stable", "theorem-2", WIDE)
    assert "the default box does not" in result.reason and result.moment_bound.box != WIDE
    assert result.sufficient_margin < 0 and result.b_star is None
    by_paper = certify(example("example2"), box=WIDE, method="paper")
    assert by_paper.verdict == "undecided" and "the default box does not" in by_paper.reason


def test_an_overload_by_the_ramps_is_said_in_words():
    result = limit(paper_road(capacity=[6000, 3000], inflow=[100, 3500]))
    assert result.unstable_above == -500 and result.to_json()["unstable_above"] == "-500"
    assert "ramps alone overload" in result.text() and "-500" not in result.text()


@pytest.mark.parametrize("analysis", [certify, limit])
def test_a_bug_in_the_search_is_not_called_a_failed_solver(monkeypatch, analysis):
    monkeypatch.setattr("exactctm.search.potentials.attempt.build", lambda *_: {}["typo"])
    with pytest.raises(KeyError, match="typo"):
        analysis(NEAR.with_values(inflow_1=4000))


@pytest.fixture
def overclaiming(monkeypatch):
    """The search offers the min-cut theorem's proof for a fifth more inflow than it holds for."""
    honest = Axis.by_min_cut

    def by_min_cut(axis, unstable):
        bound = honest(axis, unstable)
        return bound and Bound(bound.inflow * Fraction(6, 5), bound.proof)

    monkeypatch.setattr(Axis, "by_min_cut", by_min_cut)


@pytest.mark.parametrize("analysis", [limit, throughput, region])
def test_a_rejected_proof_drops_its_bound_and_says_so(overclaiming, analysis):
    result = analysis(NEAR, method="min-cut", tolerance=0.2)
    assert (result.stop, result.reached) == (Stop.REJECTED, False)
    assert "rule cut-margin" in result.reason and "dropped" in result.text()
    assert result.to_json()["stop"] == "rejected" and check(result.certificate, NEAR)


def test_the_other_side_of_the_bracket_survives_a_rejection(overclaiming):
    result = limit(NEAR)
    assert result.stable_below is None and 4200 < result.unstable_above < 4201
    assert 3507 < result.paper_stable_below < 3508


def test_too_many_corners_leave_the_trivial_bound(monkeypatch):
    monkeypatch.setattr("exactctm.checker.inflows.MAX_CORNERS", 1)
    result = throughput(example("baseline"), vary="inflow_1,inflow_2", method="paper")
    assert result.stop is Stop.REJECTED and result.lower is None and result.upper > 9000


def test_why_a_search_stopped_is_an_enum():
    assert limit(NEAR, time_limit=0).stop is Stop.TIME_LIMIT
    assert certify(NEAR, method="paper").stop is Stop.METHOD
    assert "without --method paper" in certify(NEAR, method="paper").text()
    assert (limit(NEAR).stop, certify(NEAR).stop, certify(NEAR).reached) == (None, None, True)


def test_the_papers_witness_holds_with_its_slack():
    result = certify(example("example2"), witness_a=[10, 17], witness_b=1e-4)
    assert result.witness_holds is True and result.witness_slack == (0, Fraction(19, 40))
    assert result.certificate.to_json()["proof"]["a"] == ["10", "17"]
    assert certify(example("example2")).to_json()["witness_holds"] is None


@pytest.mark.parametrize(("a", "b", "fault"), [([10, 18], "1e-4", "mode 1"), ([-10, 17], "1e-4", "positive")])
def test_a_wrong_witness_fails_and_the_model_is_decided_anyway(a, b, fault):
    result = certify(example("example2"), witness_a=a, witness_b=b)
    assert (result.witness_holds, result.verdict) == (False, "stable")
    assert "does not hold" in result.text() and fault in result.text()


def test_a_witness_where_theorem_2_has_no_weights():
    result = certify(example("example2").with_values(inflow_1=5000), witness_a=[10, 17], witness_b=1)
    assert (result.witness_holds, result.witness_slack, result.verdict) == (False, None, "unstable")


@pytest.mark.parametrize(
    ("options", "message"),
    [({"witness_a": [1, 2]}, "both a and b"), ({"witness_a": [1], "witness_b": 1}, "expected 2 values")],
)
def test_a_malformed_witness_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        certify(example("example2"), **options)


def test_a_small_model_shows_the_papers_quantities(run, examples):
    _, out, _ = run("certify", examples / "example2.toml", "--witness-a", "10,17", "--witness-b", "1e-4")
    assert "γ = (5, 2.22222); Γ = (5.41667, 2.22222); 𝓡 = 20833.3; 𝓕 = (28833.3, 17583.3)" in " ".join(
        out.split()
    )
    assert "-1.475 <= -1" in out


def test_a_model_too_large_for_the_time_limit_is_refused_at_once():
    model = with_incidents([(k, 3000, 1, 99) for k in range(1, 11)], capacity=[6000] * 400)
    spans = {"inflow_1": (0, 1)}
    ranged = (partial(certify_range, ranges=spans), partial(limit, vary=spans))
    for analysis in (certify, limit, throughput, region, delay, compare, *ranged):
        with pytest.raises(InputError, match="time limit: 10 s is too short"):
            analysis(model, time_limit=10)


def test_theorem_2_is_not_begun_without_time_for_it(monkeypatch):
    monkeypatch.setattr("exactctm.search.theorems.costs._THEOREM_2_PER_ENTRY", 1000)
    result = certify(example("example2"))
    assert (result.method, result.discharge) == ("min-cut", None) and "no time" in result.notes[0]
    assert certify(example("example2"), method="paper").stop is Stop.TIME_LIMIT
    bracket = limit(example("example2"))
    assert (bracket.reached, bracket.paper_stable_below) == (True, None) and "Theorem 2" in bracket.reason
