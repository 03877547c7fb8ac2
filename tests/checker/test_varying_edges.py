"""Each condition of format 3 is sharp at a value that is worked out apart from the checker."""

from fractions import Fraction

import pytest
from forging import rule_broken
from format_3 import (
    ALINEA,
    BEST,
    BOTH_CELLS,
    DAY,
    FIRST_CELL,
    HALVED,
    LISTED,
    RATES,
    SHARES,
    STABILIZABLE,
    TINY,
    UNSTABLE,
    certificate,
    changed,
)

from exactctm.checker import conclude, cut_margin_of, verify

TWO = [HALVED, {"cell": 2, "capacity": 1500, "rate": "1/4", "stages": [[0, 1]]}]
FLAT = {"model.day.inflow": [2000, 0]}
# Under FLAT the spare capacity is 4000. It falls to 1000 in the first incident, and to 0 in the second.
MARGINS = [
    ("day", {}, 1000),  # the mean capacity 4500, less the mean demand 3500
    ("day", {"model.day.factors": ["1/2", 1]}, 1875),
    ("day", {"model.day.capacity.0": [6000, 4000]}, 750),
    ("day", {"model.day.mainline_ratio.0": [0, 1]}, 900),  # a flow of 6000 gains a third of its weight
    ("day", {"model.jam_density.1": 200, "model.day.factors": [0]}, 3500),  # the apex of cell 2 is 3000
    ("day", {"model.jam_density.0": 200}, 1000),  # the first cell is not cut to its apex
    ("day", {"model.jam_density.1": 200, "model.day.factors": [0], "model.day.capacity.1": 5000}, 3500),
    ("day", {"model.capacity": [[6000, 3000]] * 2, "model.day.factors": [0]}, 4000),  # below its apex
    ("rates", {}, 180),
    ("rates", {"model.meters.0.rates": [1500, 4500]}, -320),  # in the incident, cell 2 is now the tightest
    ("alinea", {"model.meters.0.min_rate": 900}, 1500),
    ("rates", {"model.meters.0.rates": [2400, 9000]}, -420),  # open, so the road is as without it
    ("alinea", {"model.meters.0.max_rate": 3000}, 500),
    ("incidents", FLAT, 3400),
    ("incidents", FLAT | {"model.day.incident_factor": 4}, 2500),
    ("incidents", FLAT | {"model.day.incident_factor": [0, 2]}, 2500),  # a chance of 1/2, and not of 1/3
    ("incidents", FLAT | {"model.day.incident_factor": [0, 9]}, 1000),
    ("incidents", FLAT | {"model.incidents": TWO}, 2720),
    ("incidents", FLAT | {"model.incidents": TWO, "model.overlap": "none"}, Fraction(8500, 3)),
    (
        "incidents",
        FLAT | {"model.incidents": TWO, "model.overlap": "none", "model.day.incident_factor": [0, 2]},
        500,
    ),
]


@pytest.mark.parametrize(("name", "changes", "margin"), MARGINS)
def test_the_cut_margin_is_exact(name, changes, margin):
    content = changed(name, changes)
    assert cut_margin_of(content["model"], content["proof"]) == margin
    assert margin < 0 or conclude(content).cut_margin == margin


OVERLOAD = {"claim": UNSTABLE, "proof": FIRST_CELL}
VARYING = {"model.day.incident_factor": [1, 2]}
OFTEN = {"model.day.incident_factor": [1, 8]}  # a load of 2 leaves no sure chance of being free
RAMP = {"model.day.inflow": [0, [0, 1200]], "model.meters": [ALINEA]}
TWICE = {"model.incidents": [HALVED, HALVED]}
# Each claim holds just on one side of the value, and fails at it.
EDGES = [
    ("cut-margin", "rates", {}, "model.inflow.0", 4500, -1),
    ("meter-drains", "rates", {}, "model.inflow.1", 2625, -1),
    ("meter-drains", "alinea", {"model.meters.0.storage": None}, "model.meters.0.min_rate", 600 - TINY, 1),
    ("meter-drains", "alinea", {}, "model.meters.0.max_rate", 600 - TINY, 1),
    # On average the ramp has 300, and at its peak 1800.
    (
        "meter-drains",
        "day",
        RAMP | {"model.day.factors": ["1/2", "3/2"]},
        "model.meters.0.min_rate",
        300,
        1,
    ),
    (
        "meter-drains",
        "day",
        RAMP | {"model.day.factors": ["1/2", "3/2"]},
        "model.meters.0.max_rate",
        1800 - TINY,
        1,
    ),
    ("meter-drains", "day", RAMP | {"model.day.factors": [0, 1]}, "model.meters.0.min_rate", 150, 1),
    ("meter-overload", "slow", {}, "model.inflow.1", 2000, 1),
    ("meter-overload", "slow", {"model.day": DAY | {"inflow": [0, [0, 0]]}}, "model.day.inflow.1.1", 8000, 1),
    # Offsets of zero bound a mean by the greatest value only.
    (
        "meter-overload",
        "slow",
        {"proof": {"method": "meter-overload", "cell": 2, "offsets": [0, 0]}},
        "model.inflow.1",
        3000,
        1,
    ),
    (
        "growth",
        "rush",
        {"proof": FIRST_CELL | {"offsets": [0, 0]}},
        "model.day.factors.0",
        Fraction(12, 7),
        1,
    ),
    ("growth", "rush", {"proof.weights": [2]}, "model.day.factors.0", Fraction(9, 7), 1),
    (
        "growth",
        "rush",
        {"proof.weights": ["3/2", 2], "model.day.factors": [1]},
        "model.day.inflow.1",
        3375,
        1,
    ),
    ("growth", "incidents", OVERLOAD | {"model.day.capacity.0": [9000, 1000]}, "model.day.inflow.0", 4300, 1),
    ("growth", "incidents", OVERLOAD | {"model.incidents.0.cell": 2}, "model.day.inflow.0", 6000, 1),
    ("growth", "incidents", OVERLOAD | {"model.incidents.0.capacity": 1000}, "model.day.inflow.0", 5000, 1),
    ("growth", "incidents", OVERLOAD | {"model.day.incident_factor": [2, 3]}, "model.day.inflow.0", 5625, 1),
    ("growth", "incidents", OVERLOAD | OFTEN, "model.day.inflow.0", 6000, 1),
    ("growth", "incidents", OVERLOAD | OFTEN | {"model.overlap": "none"}, "model.day.inflow.0", 6000, 1),
    ("growth", "rush", {}, "model.day.factors.0", Fraction(9, 7), 1),
    ("growth", "rush", {"model.day.capacity.0": [6000, 0]}, "model.day.factors.0", Fraction(27, 28), 1),
    (
        "growth",
        "rush",
        {"proof": BOTH_CELLS | SHARES, "model.day.factors": [1]},
        "model.day.inflow.1",
        3375,
        1,
    ),
    # For a quarter of the day, all that cell 1 can discharge may leave by its off-ramp.
    (
        "growth",
        "rush",
        {"proof": BOTH_CELLS | SHARES, "model.day.factors": [1], "model.day.mainline_ratio.0": [1, 0]},
        "model.day.inflow.1",
        4500,
        1,
    ),
    ("growth", "incidents", OVERLOAD, "model.day.inflow.0", 5400, 1),
    ("growth", "incidents", OVERLOAD | VARYING, "model.day.inflow.0", 5625, 1),  # a chance of 1/4 * 1/2
    (
        "growth",
        "incidents",
        OVERLOAD | VARYING | TWICE,
        "model.day.inflow.0",
        3000 + Fraction(49, 64) * 3000,
        1,
    ),
    ("growth", "incidents", OVERLOAD | VARYING | {"model.overlap": "none"}, "model.day.inflow.0", 5625, 1),
    (
        "growth",
        "incidents",
        OVERLOAD | VARYING | TWICE | {"model.overlap": "none"},
        "model.day.inflow.0",
        6000,
        1,
    ),
    ("best-rates", "best", {}, "claim.stable_below", 4500, -1),
    ("growth", "best", {}, "claim.unstable_above", 4500, 1),
    ("best-rates", "best", {}, "claim.factor_stable_below", Fraction(25, 24), -1),
]


@pytest.mark.parametrize(("rule", "name", "changes", "path", "edge", "side"), EDGES)
def test_each_condition_is_sharp(rule, name, changes, path, edge, side):
    assert verify(changed(name, changes | {path: edge + side * TINY}))
    assert rule_broken(changed(name, changes | {path: edge})) == rule


@pytest.mark.parametrize(
    ("least_rate", "ramp", "edge"), [(0, 3000, 4000), (2400, 2400, 3900), (2100, 2400, 4100)]
)
@pytest.mark.parametrize("law", ["rates", "alinea"])
def test_the_best_rates_keep_to_the_ramps_demand_and_its_least_rate(least_rate, ramp, edge, law):
    meter = RATES | {"rates": [least_rate, 9000]}
    if law == "alinea":
        meter = ALINEA | {"min_rate": least_rate, "max_rate": 9000}

    def content(inflow):
        model = LISTED | {"inflow": [str(inflow), ramp], "meters": [meter]}
        return certificate(model, STABILIZABLE, {"verdict": BEST})

    assert "none below its least rate" in verify(content(edge - TINY))
    assert rule_broken(content(edge)) == "best-rates"
