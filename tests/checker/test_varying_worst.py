"""Over ranges, format 3 holds each value to its harder end, or to both."""

from fractions import Fraction

import pytest
from forging import rule_broken
from format_3 import (
    BOTH_CELLS,
    CUT,
    DAY,
    FIRST_CELL,
    HONEST,
    LISTED,
    SHARES,
    UNSTABLE,
    certificate,
    changed,
    covering,
    over,
)

from exactctm.checker import conclude, verify

OFFSETS = {"offsets": [0, 1500], "meter_offsets": [[0, -1125]]}
BEYOND = {"claim": UNSTABLE, "proof": FIRST_CELL, "model.day.inflow.0": 5800}  # only by its incident
# (certificate, its proof if another, the entry, a value at which it holds, one at which it does not)
RANGES = [
    ("day", None, ["day_factor", 1, 1], 1, 2),
    ("day", None, ["day_inflow", 1, 2], 8000, 13000),
    ("day", None, ["capacity", 2, 1], 3000, 0),
    ("rush", None, ["day_factor", 1, 1], 2, 1),
    ("rush", None, ["day_inflow", 1, 2], 8000, 0),
    ("rush", None, ["capacity", 2, 1], 3000, 9000),
    ("incidents", None, ["day_incident_factor", 1, 2], 1, 4),
    ("incidents", None, ["incident_rate", 1, 1], "1/4", 9),
    ("rates", None, ["meter_rate", 1, 1], 1500, 1000),  # too low for the ramp
    ("rates", None, ["meter_rate", 1, 1], 1500, 1800),  # too high for the road
    ("rates", None, ["mainline_ratio", 1, 1], "3/4", 1),
    ("rates", CUT | OFFSETS, ["rates", 1, 2], 1, 2),
    ("rates", CUT | OFFSETS, ["rates", 1, 2], 1, "1/2"),  # with fewer incidents the ramp falls behind
    ("slow", None, ["meter_rate", 1, 1], 1000, 2000),
    ("alinea", None, ["meter_rate", 1, 2], 900, 500),
    ("alinea", None, ["meter_rate", 1, 2], 900, 4000),
]


@pytest.mark.parametrize(("name", "proof", "entry", "good", "bad"), RANGES)
def test_a_range_is_held_to_its_harder_end(name, proof, entry, good, bad):
    _require_harder_end(HONEST[name], proof, entry, good, bad)


def _require_harder_end(honest, proof, entry, good, bad):
    good, bad = Fraction(good), Fraction(bad)

    def reaching(end):
        claim = over(min(good, end), max(good, end), [entry], honest["claim"]["verdict"])
        return certificate(honest["model"], claim, covering(proof or honest["proof"]))

    assert verify(reaching(good + (bad - good) / 100))
    assert rule_broken(reaching(bad)) in ("cut-margin", "meter-drains", "growth", "meter-overload")


@pytest.mark.parametrize(("verdict", "proof", "ratio"), [("stable", CUT, 1), ("unstable", BOTH_CELLS, 0)])
def test_over_a_range_the_flow_that_changes_weight_has_its_greatest_capacity(verdict, proof, ratio):
    """Here more capacity upstream makes either proof harder."""
    ramp = 3000 if verdict == "stable" else 11000
    day = DAY | {"inflow": [0, ramp], "mainline_ratio": [ratio, 1]}

    def up_to(capacity):
        claim = over(6000, capacity, [["capacity", 1, 1]], verdict)
        return certificate(LISTED | {"day": day}, claim, covering(proof | SHARES))

    assert verify(up_to(6500))
    assert rule_broken(up_to(12000)) in ("cut-margin", "growth")


def test_a_scheduled_capacity_ranges_to_its_harder_end():
    model = LISTED | {"day": DAY | {"capacity": [6000, None]}}
    entry = [["day_capacity", 1, 1]]
    assert verify(certificate(model, over(5000, 6000, entry), covering(CUT | SHARES)))
    assert rule_broken(certificate(model, over(0, 6000, entry), covering(CUT | SHARES))) == "cut-margin"
    assert verify(certificate(model, over(0, 100, entry, "unstable"), covering(FIRST_CELL | SHARES)))
    wide = certificate(model, over(0, 6000, entry, "unstable"), covering(FIRST_CELL | SHARES))
    assert rule_broken(wide) == "growth"


def test_only_a_claim_about_incidents_holds_for_any_law_of_their_durations():
    claim = over(0, 1, [["day_factor", 1, 1]])
    assert not conclude(HONEST["range"]).any_law
    assert conclude(certificate(HONEST["incidents"]["model"], claim, covering(CUT))).any_law


@pytest.mark.parametrize(
    ("name", "changes", "entry", "good", "bad"),
    [
        ("day", {"model.day.inflow.1": 2400}, ["day_mainline_ratio", 1, 1], "3/4", 1),
        (
            "rush",
            {"proof.weights": ["3/4", 1], "model.day.inflow.1": 1500},
            ["day_mainline_ratio", 1, 1],
            "3/4",
            0,
        ),
        (
            "alinea",
            {"model.meters.0.storage": None, "model.meters.0.min_rate": 700},
            ["meter_rate", 1, 1],
            700,
            500,
        ),
        ("incidents", BEYOND, ["day_incident_factor", 1, 1], 1, 0),
        ("incidents", BEYOND, ["incident_rate", 1, 1], "1/4", 0),
        ("incidents", {"model.overlap": "none"}, ["incident_rate", 1, 1], "1/4", 9),
        ("incidents", {}, ["incident_duration", 1, 1], 1, 40),
    ],
)
def test_so_is_a_range_on_another_road(name, changes, entry, good, bad):
    _require_harder_end(changed(name, changes), None, entry, good, bad)


@pytest.mark.parametrize("ends", [(240, 1000), (-1, 240)])
def test_a_meter_must_be_valid_at_both_ends(ends):
    claim = over(*ends, [["meter_rate", 1, 1]])
    content = certificate(HONEST["alinea"]["model"], claim, covering(CUT | SHARES))
    assert rule_broken(content) in ("meter-order", "not-negative")
