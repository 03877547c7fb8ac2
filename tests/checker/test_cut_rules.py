"""The rules of the min-cut theorem and of format 2 each refuse a forgery. Rounding errs on the safe side."""

from fractions import Fraction
from functools import cache

import pytest
from forging import forged, rule_broken
from helpers import in_format_2, long_road, paper_road, with_incidents
from hypothesis import given
from hypothesis import strategies as st

from exactctm import certify, check, example
from exactctm.checker import VerdictClaim, conclude, cut_margin_of, verify
from exactctm.checker.cuts import Cuts, mode_spares
from exactctm.checker.rounding import ceiling, floor
from exactctm.checker.workbench import read_model
from exactctm.model.access import road_of
from exactctm.model.fields import CELL_FIELDS
from exactctm.theory.cuts import ModeCuts

# Eleven incidents are too many to list. Each is active a tenth of the time.
ELEVEN = [(1, 3000, 1, 9)] * 6 + [(2, 4500, 1, 9)] * 5
HONEST = {
    "listed": lambda: certify(example("example1").with_values(inflow_1=3800)),
    "stable": lambda: certify(with_incidents(ELEVEN, capacity=[6000, 6000], inflow=[1000, 0])),
    "unstable": lambda: certify(with_incidents(ELEVEN, capacity=[6000, 6000], inflow=[4700, 0])),
}
BARE = {"claim": {"verdict": "stable"}, "proof": {"method": "min-cut"}}
BY_SHARES = {"claim": {"verdict": "stable"}, "proof": {"method": "min-cut", "stationary": ["1/2", "1/2"]}}
FORGERIES = [
    ("cut-margin", "listed", BY_SHARES | {"model.inflow.0": "3900"}),
    ("cut-margin", "listed", BY_SHARES | {"model.inflow.1": "2600"}),
    ("cut-margin", "listed", BY_SHARES | {"model.jam_density.1": "300"}),  # only the apex falls
    ("cut-margin", "listed", BARE | {"proof": {"method": "min-cut", "offsets": ["0", "0"]}}),
    ("stationary-balance", "listed", BY_SHARES | {"proof.stationary": ["1", "0"]}),
    ("cut-margin", "stable", BARE | {"model.inflow.0": "4500"}),
    ("cut-margin", "stable", BARE | {"model.incidents.0.capacity": "0", "model.incidents.0.rate": "90"}),
    ("method", "listed", {"claim": {"verdict": "unstable"}}),
    ("method", "stable", {"proof.method": "theorem-2"}),
    ("method", "stable", {"proof.method": "potential"}),
    ("keys", "listed", {"claim": {"verdict": "stable"}}),  # a tail that nothing would verify
    ("keys", "stable", {"proof": {"method": "min-cut"}}),  # a moment without its tail
    ("keys", "stable", BARE | {"proof": {"method": "min-cut", "stationary": ["1"]}}),
    ("format", "stable", {"format": 1}),
    ("format", "stable", {"format": 3}),
    ("overlap", "stable", {"model.overlap": "sometimes"}),
    ("position", "stable", {"model.incidents.0.cell": 3}),
    ("length", "stable", {"model.incidents.0.stages": []}),
    ("positive", "stable", {"model.length.0": "0"}),
    ("not-negative", "stable", {"model.capacity.1": "-1"}),
    ("not-negative", "stable", {"model.incidents.0.rate": "-1"}),
    ("not-negative", "stable", {"model.incidents.0.capacity": "-1"}),
    ("not-negative", "stable", {"model.incidents.0.stages": [["0", "-9"]]}),
    ("stages-reached", "stable", {"model.incidents.0.stages": [["0", "9"], ["0", "9"]]}),
    ("stages-end", "stable", {"model.incidents.0.stages": [["0", "0"]]}),
    ("stages-end", "stable", {"model.incidents.0.stages": [["1", "9"]]}),
    ("overload", "unstable", {"proof.cell": 2}),
    ("overload", "unstable", {"model.overlap": "none"}),
    ("box-lower-face", "unstable", {"proof.box.lower.1": "60"}),  # true only while cell 1 has no incident
    ("box-upper-face", "unstable", {"proof.box.upper.1": "110"}),  # true only while cell 2 has none
]


@cache
def honest(name):
    return HONEST[name]().certificate


@pytest.mark.parametrize(("rule", "name", "changes"), FORGERIES, ids=[f"{r}:{n}" for r, n, _ in FORGERIES])
def test_forgery(rule, name, changes):
    fresh = {path: dict(value) if isinstance(value, dict) else value for path, value in changes.items()}
    assert rule_broken(forged(honest(name).to_json(), fresh)) == rule


def test_the_claim_is_typed_and_verify_gives_its_words():
    content = honest("listed").to_json()
    claim = conclude(content)
    assert isinstance(claim, VerdictClaim)
    assert (claim.verdict, claim.method, claim.moment.starts) == ("stable", "min-cut", None)
    assert verify(content) == claim.words() and "From any start, " in claim.words()


def test_the_claim_carries_the_cut_margin():
    content = honest("listed").to_json()
    assert conclude(content).cut_margin == 100 and "cut margin is at least 100." in verify(content)
    assert conclude(honest("unstable").to_json()).cut_margin is None
    assert cut_margin_of(example("example1").to_json(), BY_SHARES["proof"]) == -420


@pytest.mark.parametrize("name", ["listed", "stable"])
def test_a_model_as_read_has_every_field_of_a_cell(name):
    c = read_model(honest(name).to_json()["model"])
    assert list(c.by_key()) == list(CELL_FIELDS)


def test_offsets_serve_in_place_of_the_stationary_distribution():
    proof = {"method": "min-cut", "offsets": ["0", "900"]}
    assert verify(forged(honest("listed").to_json(), BARE | {"proof": proof}))


@pytest.mark.parametrize(("overlap", "limit"), [("independent", 4125), ("none", 4500)])
def test_format_2_is_sharp_to_the_last_digit(overlap, limit):
    """One cell, with two incidents of load 1, so that both theorems meet at its mean capacity."""
    model = with_incidents([(1, 3000, 2, 2), (1, 4500, 3, 3)], overlap, capacity=[6000])
    overload = {"method": "theorem-1", "box": {"lower": [0], "upper": [None]}, "cell": 1}
    tiny = Fraction(1, 10**40)

    def content(inflow, verdict, proof):
        numbers = in_format_2(model) | {"inflow": [str(inflow)]}
        return {"format": 2, "model": numbers, "claim": {"verdict": verdict}, "proof": proof}

    assert verify(content(limit - tiny, "stable", {"method": "min-cut"}))
    assert verify(content(limit + tiny, "unstable", overload))
    assert rule_broken(content(limit, "stable", {"method": "min-cut"})) == "cut-margin"
    assert rule_broken(content(limit, "unstable", overload)) == "overload"


def test_the_first_cell_is_not_cut_to_its_apex():
    assert certify(paper_road(capacity=[7000], inflow=6500), method="min-cut").verdict == "stable"
    later = paper_road(capacity=[7000, 7000], inflow=[6500, 0])
    content = {
        "format": 1,
        "model": later.to_json(),
        **BARE,
        "proof": {"method": "min-cut", "stationary": [1]},
    }
    assert rule_broken(content) == "cut-margin"


@given(st.integers(-(2**900), 2**900).filter(bool), st.integers(1, 2**900), st.integers(-2000, 2000))
def test_rounding_is_outward_and_close(top, bottom, power):
    value = Fraction(top * 3**500 + 1, bottom * 7**300) * Fraction(2) ** power
    assert floor(value) <= value <= ceiling(value)
    assert 0 < ceiling(value) - floor(value) <= abs(value) / 2**190


@pytest.mark.parametrize("inflow", [1000, 9000])
def test_rounded_spare_capacities_lie_just_below_the_exact_ones(inflow):
    model = long_road(150, inflow=inflow)
    c, exact = read_model(model.to_json()), ModeCuts(road_of(model))
    cuts = Cuts(c)
    assert cuts.scale_low[-1] < exact.scale[-1] < cuts.scale_high[-1]
    assert cuts.demand_low[-1] < exact.nominal_flow[-1] < cuts.demand_high[-1]
    assert all(cuts.spare(k, Fraction(6000)) <= spare for k, spare in enumerate(exact.cell_spares(0)))
    assert all(0 <= true - low < Fraction(1, 10**40) for true, low in zip(exact.spares, mode_spares(c)))


@pytest.mark.parametrize("overlap", ["independent", "none"])
def test_a_rounded_mean_loss_encloses_the_exact_one(overlap):
    incidents = [(1, 3000, Fraction(1, 1000 + j), 1) for j in range(300)]
    c = read_model(in_format_2(with_incidents(incidents, overlap, capacity=[6000])))
    loads = [rate for _, _, rate, _ in incidents]
    normal = 1 / (1 + sum(loads)) if overlap == "none" else Fraction(1000, 1300)
    low, high = c.mean_loss([Fraction(3000)] * 300)
    assert low <= 3000 * (1 - normal) <= high < low + Fraction(1, 10**40)


@pytest.mark.parametrize(
    "other",
    [
        with_incidents([*ELEVEN[:-1], (2, 4500, 1, 8)], capacity=[6000, 6000], inflow=[1000, 0]),
        with_incidents([*ELEVEN[:-1], (2, 4500, 2, 9)], capacity=[6000, 6000], inflow=[1000, 0]),
        with_incidents([*ELEVEN[:-1], (2, 4400, 1, 9)], capacity=[6000, 6000], inflow=[1000, 0]),
        with_incidents([*ELEVEN[:-1], (1, 4500, 1, 9)], capacity=[6000, 6000], inflow=[1000, 0]),
        with_incidents([*ELEVEN, ELEVEN[0]], capacity=[6000, 6000], inflow=[1000, 0]),
        with_incidents(ELEVEN, capacity=[6000, 5900], inflow=[1000, 0]),
        with_incidents(ELEVEN, "none", capacity=[6000, 6000], inflow=[1000, 0]),
    ],
    ids=["clearance", "rate", "capacity left", "cell", "one more", "own capacity", "overlap"],
)
def test_a_format_2_certificate_is_about_one_model_only(other):
    assert "not about this model" in check(honest("stable"), other).reason
