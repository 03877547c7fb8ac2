"""Every rule of the checker refuses at least one certificate, by name."""

import json
from fractions import Fraction
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest
from forging import forged, rule_broken, scaled
from helpers import paper_road, without_min_cut

from exactctm import Certificate, certify, certify_range, example, limit, region, throughput
from exactctm.checker import verify

BOTH = ["inflow_1", "inflow_2"]
RATES = {"rate[normal,incident]": (0.9, 1.1), "rate[incident,normal]": (0.9, 1.1)}
HONEST = {
    "theorem-1": lambda: certify(example("example1")),
    "theorem-2": lambda: certify(example("example2")),
    "stable": lambda: certify(example("example1").with_values(inflow_1=3800)),
    "unstable": lambda: certify(example("example1").with_values(inflow_1=4000)),
    "overflow": lambda: certify(example("baseline").with_values(drop=6000, inflow_1=500)),
    "limit": lambda: limit(example("example1")),
    "throughput": lambda: throughput(example("baseline"), vary=BOTH, tolerance=0.05),
    "region": lambda: region(example("example2"), tolerance=0.3),
    "range": lambda: certify_range(example("example2"), {"drop": (2900, 3100)}),
    "rates": lambda: certify_range(example("example2"), RATES),
    "rates-unstable": lambda: certify_range(example("example1").with_values(inflow_1=4600), RATES),
    "rates-potential": lambda: stored("rates-potential"),
    "mixed": lambda: certify_range(example("example2"), {"inflow_1": (3000, 5000)}),
}


def stored(name):
    """The min-cut theorem serves these rates, so the search makes no such proof. A stored one does."""
    text = (Path(__file__).parents[1] / "stored" / "format-1" / f"{name}.json").read_text("utf-8")
    return SimpleNamespace(certificate=Certificate(text))


@cache
def honest(name):
    with without_min_cut():
        return HONEST[name]().certificate


def altered(name, changes):
    return forged(honest(name).to_json(), changes)


def split(node, times=1, at="3000"):
    for _ in range(times):
        node = {"split": 1, "at": at, "below": node, "above": node}
    return node


SAME_PHASES = {"mode": [1, 2], "rates": [["0", "1"], ["1", "0"]]}
FORGERIES = [
    ("format", "theorem-2", {"format": 2}),
    ("format", "theorem-2", {"format": True}),
    ("throughput-weights", "throughput", {"claim.weights": ["2", "-1"]}),
    ("throughput-upper", "throughput", {"claim.weights": ["20", "1"]}),
    ("keys", "theorem-2", {"claim.queue_below": "10"}),
    ("keys", "theorem-2", {"model": []}),
    ("keys", "theorem-2", {"proof.box": {"lower": ["60", "95/2"]}}),
    ("length", "theorem-2", {"model.inflow": ["3600"]}),
    ("length", "stable", {"proof.cells.0.knots": ["80"] * 2001}),
    ("position", "theorem-1", {"proof.cell": 0}),
    ("position", "theorem-1", {"proof.cell": 3}),
    ("number", "theorem-2", {"proof.b": "1e999999999"}),
    ("number", "theorem-2", {"proof.b": "1/0"}),
    ("number", "theorem-2", {"proof.b": 0.0001}),
    ("number", "theorem-2", {"proof.b": "1" * 100_001}),
    ("positive", "theorem-2", {"model.length.0": "0"}),
    ("ratio", "theorem-2", {"model.mainline_ratio.1": "2"}),
    ("not-negative", "theorem-2", {"model.inflow.0": "-1"}),
    ("not-negative", "limit", {"proof.stable.0.inflow.0": "-1"}),
    ("diagonal", "theorem-2", {"model.rates.0.0": "1"}),
    ("irreducible", "theorem-2", {"model.rates.0.1": "0"}),
    ("irreducible", "theorem-2", {"model.rates.1.0": "0"}),
    ("box-first-cell", "theorem-2", {"proof.box.upper.0": "1000"}),
    ("box-order", "theorem-2", {"proof.box.upper.1": "40"}),
    ("box-order", "theorem-2", {"proof.box.lower.1": "-1"}),
    ("box-lower-face", "theorem-1", {"proof.box.lower.1": "78"}),
    ("box-upper-face", "theorem-2", {"proof.box.upper.1": "84"}),
    ("method", "theorem-1", {"claim.verdict": "stable"}),
    ("method", "theorem-2", {"claim": {"verdict": "unstable"}}),
    ("method", "range", {"proof.cover": 5}),
    ("verdict", "stable", {"claim": {"verdict": "undecided"}}),
    ("stationary-sum", "theorem-1", {"proof.stationary": ["1/4", "1/4"]}),
    ("stationary-balance", "theorem-1", {"proof.stationary": ["0", "1"]}),
    ("overload", "theorem-1", {"proof.cell": 2}),
    ("overload", "theorem-1", {"model.inflow.0": "4200", "proof.box.lower.0": "70"}),
    ("overload", "rates-unstable", {"claim.ranges.1.to": "5"}),
    ("fixed-rates", "rates-unstable", {"proof.cover": lambda _: honest("theorem-1").to_json()["proof"]}),
    ("bounded-box", "theorem-2", {"proof.box.upper.1": None}),
    ("b-positive", "theorem-2", {"proof.b": "0"}),
    ("a-positive", "theorem-2", {"proof.a.0": "0"}),
    ("weights-positive", "theorem-2", {"proof.Gamma.0": "1"}),
    ("bilinear", "theorem-2", {"proof.b": "19/104000"}),
    ("bilinear", "rates", {"claim.ranges.0.to": "5"}),
    ("bilinear", "rates", {"claim.ranges.1.from": "0.1"}),
    ("bilinear", "range", {"claim.ranges.0.to": "5000", "proof.cover.box.lower.1": "0"}),
    ("theta-positive", "theorem-2", {"claim.moment.theta": "0"}),
    ("theta-positive", "unstable", {"claim.moment": {"theta": "1", "factor": "1", "exponent": "1"}}),
    ("theta-weights", "theorem-2", {"claim.moment.theta": "1"}),
    ("theta-potential", "stable", {"claim.moment.theta": scaled(3)}),
    ("moment-factor", "theorem-2", {"claim.moment.factor": scaled("0.99")}),
    ("moment-factor", "stable", {"claim.moment.factor": scaled("0.99")}),
    ("moment-exponent", "theorem-2", {"claim.moment.exponent": scaled("0.99")}),
    ("moment-exponent", "stable", {"claim.moment.exponent": scaled("0.99")}),
    ("moment-bounded-box", "overflow", {"claim.moment": {"theta": "1e-9", "factor": "9", "exponent": "9"}}),
    ("knots-order", "stable", {"proof.cells.0.knots": ["90", "80"]}),
    ("last-slope-shared", "overflow", {"proof.cells.0.slopes.0.-1": "7"}),
    ("last-slope-positive", "overflow", {f"proof.cells.0.slopes.{i}.-1": "0" for i in range(4)}),
    (
        "grid-size",
        "stable",
        {"proof.cells.0": {"knots": [f"80.{j:04}" for j in range(2000)], "slopes": [["1"] * 2001] * 2}},
    ),
    ("drift", "stable", {"model.inflow.0": "3904"}),
    ("drift", "stable", {"claim": {"verdict": "unstable"}}),
    ("drift", "unstable", {"claim.verdict": "stable"}),
    ("drift", "rates-potential", {"claim.ranges.0.to": "3"}),
    ("phases-law", "unstable", {"proof.phases": {"mode": [1, 2], "rates": [["0", "2"], ["1", "0"]]}}),
    ("phases-law", "unstable", {"proof.phases": {"mode": [2], "rates": [["0"]]}}),
    ("phases-fixed-rates", "rates-potential", {"proof.cover.phases": SAME_PHASES}),
    ("kind", "limit", {"claim.kind": "other"}),
    ("method-points", "limit", {"proof.method": "potential"}),
    ("axes-distinct", "region", {"claim.vary": [1, 1]}),
    ("limit-stable", "limit", {"claim.stable_below": scaled("1.000001")}),
    ("limit-unstable", "limit", {"claim.unstable_above": scaled("0.999999")}),
    ("limit-unstable", "limit", {"claim.unstable_above": "-1"}),
    ("throughput-lower", "throughput", {"claim.lower": scaled("1.0001")}),
    ("throughput-lower", "throughput", {"claim.max": ["1000", "0"]}),
    ("throughput-upper", "throughput", {"claim.upper": scaled("0.9999")}),
    ("throughput-upper", "throughput", {"proof.unstable": lambda points: points[:1]}),
    ("region-stable", "region", {"claim.stable.0.0": "9000"}),
    ("region-unstable", "region", {"claim.unstable.0": ["0", "0"]}),
    ("method-cover", "range", {"proof.method": "points"}),
    ("range-order", "range", {"claim.ranges.0.from": "3200"}),
    ("split-inside", "range", {"proof.cover": lambda node: split(node, at="5000")}),
    ("split-inside", "range", {"proof.cover": lambda node: split(node, at="2000")}),
    ("cover-depth", "range", {"proof.cover": lambda node: split(node, 201)}),
    ("operator", "range", {"claim.steps.1.0": "**"}),
    ("divisor", "range", {"claim.steps": lambda steps: [*steps, ["-", 1, 1], ["/", 1, 4]]}),
    ("step-size", "range", {"claim.steps": lambda steps: steps + [["*", j, j] for j in range(3, 40)]}),
    ("entry-field", "range", {"claim.entries.0.0": "lanes"}),
    ("point-inside", "mixed", {"claim.ranges.0.to": "3500"}),
    ("point-inside", "mixed", {"claim.ranges.0.from": "4500"}),
]


@pytest.mark.parametrize("name", HONEST)
def test_honest_certificates_pass(name):
    assert verify(json.loads(json.dumps(honest(name).to_json()))) == honest(name).statement


@pytest.mark.parametrize(("rule", "name", "changes"), FORGERIES, ids=[f"{r}:{n}" for r, n, _ in FORGERIES])
def test_forgery(rule, name, changes):
    assert rule_broken(altered(name, changes)) == rule


def test_too_many_corners(monkeypatch):
    content = honest("throughput").to_json()
    monkeypatch.setattr("exactctm.checker.inflows.MAX_CORNERS", 1)
    assert rule_broken(content) == "corners"


def test_too_many_pairs_of_grid_points(monkeypatch):
    with without_min_cut():
        content = certify(example("corridor")).certificate.to_json()
    monkeypatch.setattr("exactctm.checker.grid.MAX_WORK", 1)
    assert rule_broken(content) == "grid-size"


def test_both_halves_of_a_split_are_checked():
    assert verify(altered("range", {"proof.cover": split}))
    for side in ("below", "above"):
        assert (
            rule_broken(altered("range", {"proof.cover": lambda node, s=side: split(node) | {s: {}}}))
            == "method"
        )


def by_hand(model, verdict, proof):
    return {"format": 1, "model": model.to_json(), "claim": {"verdict": verdict}, "proof": proof}


def test_negative_b_would_make_example_1_stable():
    model, verdict = example("example1"), certify(example("example1"))
    a, b = [Fraction(1306400, 23901), Fraction(1277600, 23901)], Fraction(-1, 10**6)
    drift = [verdict.weighted_inflow - discharge for discharge in verdict.discharge]
    assert all(a[i] * b * drift[i] + a[1 - i] - a[i] <= -1 for i in range(2))
    proof = {"method": "theorem-2", "box": verdict.box.to_json(), "Gamma": list(map(str, verdict.Gamma))}
    assert (
        rule_broken(by_hand(model, "stable", proof | {"a": list(map(str, a)), "b": str(b)})) == "b-positive"
    )


def test_negative_weight_would_make_an_overloaded_cell_stable():
    proof = {"method": "theorem-2", "box": {"lower": [0], "upper": [None]}, "Gamma": [-6], "a": [1], "b": 1}
    assert (
        rule_broken(by_hand(paper_road(capacity=[6000], inflow=7000), "stable", proof)) == "weights-positive"
    )


def test_unconnected_modes_would_allow_any_distribution():
    proof = {"method": "theorem-1", "box": {"lower": [0], "upper": [None]}, "cell": 1, "stationary": [0, 1]}
    content = by_hand(paper_road(capacity=[[6000], [3000]], inflow=4000), "unstable", proof)
    content["model"]["rates"] = [[0, 0], [0, 0]]
    assert rule_broken(content) == "irreducible"


def test_a_one_point_box_is_still_checked():
    box, cells = {"lower": [50, 50], "upper": [None, 50]}, [{"knots": [], "slopes": [[0]]}]
    proof = {"method": "potential", "box": box, "offsets": [0], "cells": cells}
    model = paper_road(capacity=[3000, 6000], inflow=[4000, 0])
    assert rule_broken(by_hand(model, "stable", proof)) == "drift"
    assert verify(by_hand(model, "unstable", proof))
