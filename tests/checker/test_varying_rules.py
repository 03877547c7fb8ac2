"""The rules of format 3 each refuse a forgery, and each condition is sharp at a value worked out by hand.

The road is the paper's: two cells of capacity 6000 with an off-ramp between, so the scales are 1 and 4/3.
"""

import json
from fractions import Fraction

import pytest
from forging import forged, rule_broken

from exactctm.checker import conclude, cut_margin_of, verify
from exactctm.checker.workbench import read_model

TINY = Fraction(1, 10**40)
CELLS = {
    "length": [1, 1],
    "free_flow_speed": [60, 60],
    "wave_speed": [20, 20],
    "jam_density": [400, 400],
    "inflow": [4320, 2400],
    "mainline_ratio": ["3/4", 1],
}
LISTED = CELLS | {"capacity": [[6000, 6000], [3000, 6000]], "rates": [[0, 1], [1, 0]]}
HALVED = {"cell": 1, "capacity": 3000, "rate": "1/4", "stages": [[0, 1]]}
UNLISTED = CELLS | {"capacity": [6000, 6000], "overlap": "independent", "incidents": [HALVED]}
DAY = {
    "starts": [0, 18],
    "factors": [1],
    "incident_factor": 1,
    "inflow": [[2000, 8000], 600],
    "mainline_ratio": ["3/4", 1],
    "capacity": [None, None],
}
RATES = {"cell": 2, "law": "rates", "rates": [1500, 3750]}
ALINEA = {"cell": 2, "law": "alinea", "gain": 50, "target": 1, "period_seconds": 60}
ALINEA |= {"min_rate": 240, "max_rate": 900, "storage": 50}
SHARES = {"stationary": ["1/2", "1/2"]}
CUT = {"method": "min-cut", "weights": [1, "4/3"]}
FIRST_CELL = {"method": "overload", "weights": [1]}
BOTH_CELLS = {"method": "overload", "weights": ["3/4", 1]}
BEST = {"method": "best-rates", "weights": [1, "4/3"], **SHARES}
STABLE, UNSTABLE = {"verdict": "stable"}, {"verdict": "unstable"}
BOX = {"lower": [0, 0], "upper": [None, None]}


def certificate(model, claim, proof):
    return {"format": 3, "model": model, "claim": claim, "proof": proof}


def over(low, high, entries, verdict="stable"):
    """The claim in which these entries take the value of one range."""
    ranges = [{"name": "x", "from": str(low), "to": str(high)}]
    entries = [[*entry, 1] for entry in entries]
    return {"kind": "range", "verdict": verdict, "ranges": ranges, "steps": [], "entries": entries}


def covering(proof):
    return {"method": "cover", "cover": proof}


HONEST = {
    "day": certificate(LISTED | {"day": DAY}, STABLE, CUT | SHARES),
    "incidents": certificate(UNLISTED | {"day": DAY}, STABLE, CUT),
    "rush": certificate(LISTED | {"day": DAY | {"factors": [2]}}, UNSTABLE, FIRST_CELL | SHARES),
    "rates": certificate(LISTED | {"meters": [RATES]}, STABLE, CUT | SHARES),
    "alinea": certificate(LISTED | {"inflow": [3000, 600], "meters": [ALINEA]}, STABLE, CUT | SHARES),
    "slow": certificate(
        LISTED | {"meters": [RATES | {"rates": [1000, 3000]}]},
        UNSTABLE,
        {"method": "meter-overload", "cell": 2, **SHARES},
    ),
    "limit": certificate(
        LISTED | {"meters": [RATES]},
        {"kind": "limit", "stable_below": 4499, "unstable_above": 4501},
        {
            "method": "points",
            "stable": [{"inflow": [4499], "proof": CUT | SHARES}],
            "unstable": [{"inflow": [4501], "proof": FIRST_CELL | SHARES}],
        },
    ),
    "range": certificate(LISTED | {"day": DAY}, over(0, 1, [["day_factor", 1, 1]]), covering(CUT | SHARES)),
    "best": certificate(
        LISTED,
        {"kind": "metering", "verdict": "stabilizable", "stable_below": 4499, "unstable_above": 4501}
        | {"factor_stable_below": "1.04", "factor_unstable_above": "1.05"},
        dict.fromkeys(["verdict", "stable_below", "factor_stable_below"], BEST)
        | dict.fromkeys(["unstable_above", "factor_unstable_above"], FIRST_CELL | SHARES),
    ),
}
DELAY = {"claim": {"kind": "delay", "mean": 0, "share": "1/2", "level": 0}, "proof": {"method": "no-queue"}}
THEOREM_1 = {"claim": UNSTABLE, "proof": {"method": "theorem-1", "box": BOX, "cell": 1, **SHARES}}
FORGERIES = [
    ("format", "day", {"format": 1}),
    ("format", "incidents", {"format": 2}),
    ("format", "rates", {"format": 1}),
    ("format", "best", {"format": 1}),
    ("keys", "day", {"model.day": None}),
    ("keys", "day", {"model.day.weekend": 1}),
    ("keys", "day", {"proof.tail": {}}),
    ("keys", "rates", {"model.meters.0.storage": 50}),
    ("keys", "rates", {"proof": CUT | {"offsets": [0, 1500]}}),  # the meter needs offsets of its own
    ("keys", "rates", {"proof.meter_offsets": [[0, 0]]}),
    ("keys", "incidents", {"proof.stationary": [1]}),
    ("keys", "best", {"claim.stable_below": None}),  # its proof would go unread
    ("length", "day", {"model.day.inflow.0": [2000]}),
    ("length", "day", {"model.day.factors": []}),
    ("length", "day", {"proof.weights": [1]}),
    ("length", "rush", {"proof.weights": []}),
    ("length", "rates", {"model.meters": []}),
    ("length", "incidents", {"model.meters": [RATES]}),  # rates by mode need a list of modes
    ("not-negative", "day", {"model.day.factors": [-1]}),
    ("not-negative", "day", {"model.day.inflow.1": -600}),
    ("not-negative", "rush", {"model.day.capacity.0": -1}),
    ("not-negative", "incidents", {"model.day.incident_factor": -1}),
    ("not-negative", "rates", {"model.meters.0.rates": [-1500, 7000]}),
    ("not-negative", "best", {"claim.factor_stable_below": -1}),
    ("day-starts", "day", {"model.day.starts": [6, 18]}),
    ("day-starts", "day", {"model.day.starts": [0, 24]}),
    ("day-starts", "day", {"model.day.starts": [0, 0]}),
    ("day-ratio", "day", {"model.day.mainline_ratio.1": "1.1"}),
    ("day-ratio", "day", {"model.day.mainline_ratio.0": [1, -1]}),
    ("day-ratio", "range", {"claim": over("1/2", "1.1", [["day_mainline_ratio", 2, 1]])}),
    ("day-listed-rates", "day", {"model.day.incident_factor": [1, 2]}),
    ("day-listed-rates", "range", {"claim": over(1, 2, [["day_incident_factor", 1, 1]])}),
    (
        "terms",
        "day",
        {"model.day.factors": [1] * 10_000, "model.day.starts": [f"{n}/200" for n in range(3000)]},
    ),
    ("meter-cells", "rates", {"model.meters.0.cell": 1}),
    ("meter-cells", "rates", {"model.meters": [RATES, RATES]}),
    ("meter-law", "rates", {"model.meters.0.law": "trust"}),
    (
        "meter-rates",
        "rates",
        {"model.capacity": [[6000] * 2] * 3, "model.rates": [[0, 1, 0], [0, 0, 1], [1, 0, 0]]},
    ),
    ("meter-values", "alinea", {"model.meters.0.period_seconds": 0}),
    ("meter-values", "alinea", {"model.meters.0.storage": -1}),
    ("meter-order", "alinea", {"model.meters.0.min_rate": 1000}),
    ("cut-weights", "day", {"proof.weights": [1, 0]}),
    ("cut-weights", "best", {"proof.verdict": BEST | {"weights": [1, -1]}}),
    ("cut-first-weight", "day", {"proof.weights": [3, 4]}),
    ("cut-margin", "day", {"model.day.factors": [1, 2]}),
    ("cut-margin", "day", {"proof.weights": [1, "1/2"]}),
    ("cut-margin", "incidents", {"model.day.incident_factor": [0, 4]}),
    ("cut-margin", "rates", {"model.meters.0.rates": [3750, 1500]}),
    ("meter-drains", "rates", {"model.meters.0.rates": [1000, 3750]}),
    ("meter-drains", "alinea", {"model.meters.0.storage": None}),
    ("meter-drains", "alinea", {"model.meters.0.max_rate": 500}),
    ("stationary-balance", "rates", {"proof.stationary": [1, 0]}),
    ("growth-weights", "rush", {"proof.weights": [-1]}),
    ("growth", "rush", {"proof.weights": [0]}),
    ("growth", "rush", {"proof.weights": [0, 1]}),
    ("growth", "rush", {"model.day.factors": [0, 2]}),
    ("meter-overload", "slow", {"proof.cell": 1}),
    ("meter-overload", "slow", {"model.meters.0": ALINEA | {"max_rate": 2500}}),  # only min_rate is too low
    ("method", "day", {"claim": UNSTABLE}),
    ("method", "rush", {"claim": STABLE}),
    ("method", "slow", {"claim": STABLE}),
    ("method", "rush", THEOREM_1),
    ("method", "rates", THEOREM_1),
    ("method", "rates", {"proof.method": "theorem-2"}),
    ("method", "rates", {"proof.method": "potential"}),
    ("method", "rates", {"proof.method": "best-rates"}),  # other rates than the model's prove nothing of it
    ("moment-constant", "day", {"claim.moment": {"theta": "1e-9", "factor": 9, "exponent": 9}}),
    ("delay-constant", "day", DELAY),
    ("delay-constant", "rates", DELAY),
    ("constant-inflows", "limit", {"model.day": DAY}),
    (
        "constant-inflows",
        "day",
        {
            "claim": {"kind": "throughput", "vary": [1], "max": [1], "lower": None, "upper": 9000},
            "proof": {"method": "points", "stable": [], "unstable": []},
        },
    ),
    ("entry-field", "range", {"model": LISTED | {"meters": [RATES]}}),
    ("position", "range", {"claim": over(0, 1, [["day_capacity", 1, 1]])}),
    ("metering-day", "best", {"model.day": DAY}),
    ("metering-verdict", "best", {"claim.verdict": "stable"}),
    ("metering-method", "best", {"claim.verdict": "unstabilizable"}),
    ("metering-method", "best", {"proof.unstable_above": THEOREM_1["proof"]}),
    ("metering-method", "best", {"proof.unstable_above": HONEST["slow"]["proof"]}),
    ("best-rates", "best", {"claim.factor_stable_below": "1.05"}),
    ("best-rates", "best", {"model.inflow.0": 4500}),
    ("growth", "best", {"claim.factor_unstable_above": "1.04"}),
]


def changed(name, changes):
    """Through text, so that no two parts of the copy are one object."""
    return forged(_copy(HONEST[name]), {path: _copy(value) for path, value in changes.items()})


def _copy(value):
    return json.loads(json.dumps(value, default=str))


@pytest.mark.parametrize("name", HONEST)
def test_honest(name):
    assert verify(HONEST[name])


@pytest.mark.parametrize(("rule", "name", "changes"), FORGERIES, ids=[f"{r}:{n}" for r, n, _ in FORGERIES])
def test_forgery(rule, name, changes):
    assert rule_broken(changed(name, changes)) == rule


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
    ("rates", {}, 180),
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
        {"model.day.inflow": [0, [0, 1200]], "model.day.factors": ["1/2", "3/2"], "model.meters": [ALINEA]},
        "model.meters.0.min_rate",
        300,
        1,
    ),
    (
        "meter-drains",
        "day",
        {"model.day.inflow": [0, [0, 1200]], "model.day.factors": ["1/2", "3/2"], "model.meters": [ALINEA]},
        "model.meters.0.max_rate",
        1800 - TINY,
        1,
    ),
    ("meter-overload", "slow", {}, "model.inflow.1", 2000, 1),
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
def test_the_best_rates_keep_to_the_ramps_demand_and_its_least_rate(least_rate, ramp, edge):
    def content(inflow):
        model = LISTED | {"inflow": [str(inflow), ramp], "meters": [RATES | {"rates": [least_rate, 9000]}]}
        claim = dict.fromkeys(HONEST["best"]["claim"]) | {"kind": "metering", "verdict": "stabilizable"}
        return certificate(model, claim, {"verdict": BEST})

    assert "none below its least rate" in verify(content(edge - TINY))
    assert rule_broken(content(edge)) == "best-rates"


OFFSETS = {"offsets": [0, 1500], "meter_offsets": [[0, -1125]]}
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
    honest, good, bad = HONEST[name], Fraction(good), Fraction(bad)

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


def test_a_series_may_be_one_number():
    listed = changed("day", {"model.day.inflow.1": [600, 600]})["model"]
    other = changed("day", {"model.day.inflow.1": [600, 601]})["model"]
    assert read_model(listed) == read_model(HONEST["day"]["model"]) != read_model(other)
