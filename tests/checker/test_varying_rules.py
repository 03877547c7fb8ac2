"""The rules of format 3 each refuse a forgery, and an accepted claim is put into true words."""

import pytest
from forging import rule_broken
from format_3 import (
    ALINEA,
    BEST,
    BOX,
    CELLS,
    CUT,
    DAY,
    FIRST_CELL,
    HONEST,
    LISTED,
    RATES,
    SHARES,
    STABILIZABLE,
    STABLE,
    UNSTABLE,
    certificate,
    changed,
    over,
)

from exactctm.checker import Rejected, varying, verify
from exactctm.checker.workbench import read_model

DELAY = {"claim": {"kind": "delay", "mean": 0, "share": "1/2", "level": 0}, "proof": {"method": "no-queue"}}
THEOREM_1 = {"claim": UNSTABLE, "proof": {"method": "theorem-1", "box": BOX, "cell": 1, **SHARES}}
# Nothing waits at the closed first cell, but a queue there would never clear.
CLOSED = {
    "model.inflow.0": 0,
    "model.capacity": [[0, 6000]] * 2,
    "claim": STABILIZABLE,
    "proof": {"verdict": BEST},
}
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
    ("keys", "day", {"proof": CUT | {"offsets": [0, 1500], "meter_offsets": []}}),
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
    ("meter-values", "alinea", {"model.meters.0.gain": -1}),
    ("meter-values", "alinea", {"model.meters.0.target": -1}),
    ("meter-law", "rates", {"model.meters.0": 2}),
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
    ("growth-weights", "rush", {"proof.weights": [1, -1]}),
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
    ("metering-method", "best", {"proof.verdict": "best-rates"}),
    ("best-rates", "best", {"model.inflow.0": 4500}),
    ("best-rates", "best", CLOSED),
    ("growth", "best", {"claim.factor_unstable_above": "1.04"}),
]


@pytest.mark.parametrize("name", HONEST)
def test_honest(name):
    assert verify(HONEST[name])


@pytest.mark.parametrize(("rule", "name", "changes"), FORGERIES, ids=[f"{r}:{n}" for r, n, _ in FORGERIES])
def test_forgery(rule, name, changes):
    assert rule_broken(changed(name, changes)) == rule


def test_a_series_may_be_one_number():
    listed = changed("day", {"model.day.inflow.1": [600, 600]})["model"]
    other = changed("day", {"model.day.inflow.1": [600, 601]})["model"]
    assert read_model(listed) == read_model(HONEST["day"]["model"]) != read_model(other)


def test_every_meter_must_drain_and_a_refusal_names_its_cell():
    longer = {key: [*values, values[-1]] for key, values in CELLS.items()}
    model = LISTED | longer | {"inflow": [0, 600, 600], "capacity": [[6000] * 3] * 2}
    meters = [RATES | {"rates": [600]}, RATES | {"cell": 3, "rates": [599]}]
    proof = CUT | SHARES | {"weights": [1, 1, 1]}
    with pytest.raises(Rejected, match="the meter of cell 3 is not sure"):
        verify(certificate(model | {"meters": meters}, STABLE, proof))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("rush", {"proof.weights": [0, 1]}),
        ("slow", {"model.inflow.1": 0}),
        ("best", {"model.inflow.1": 9000}),
    ],
)
def test_other_refusals_name_their_cell(name, changes):
    with pytest.raises(Rejected, match="cell 2 "):
        verify(changed(name, changes))


@pytest.mark.parametrize(("name", "terms"), [("day", 2 * 4), ("incidents", 2 * 3), ("best", 2 * 4)])
def test_the_limit_on_terms_counts_them_all(monkeypatch, name, terms):
    monkeypatch.setattr(varying, "MAX_TERMS", terms)
    assert verify(HONEST[name])
    monkeypatch.setattr(varying, "MAX_TERMS", terms - 1)
    assert rule_broken(HONEST[name]) == "terms"


CAN = (
    "Some rates by mode on every ramp make the model stable {}, "
    "if a ramp can hold any queue and release it at any rate."
)
CANNOT = "No metering makes it stable {}."


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("verdict", "stabilizable", CAN.format("at its own demand")),
        ("stable_below", "2000/3", CAN.format("for every inflow_1 up to 666.6666666")),
        ("factor_stable_below", "2/3", CAN.format("with all demand multiplied by up to 0.6666666666")),
        ("verdict", "unstabilizable", CANNOT.format("at its own demand")),
        ("unstable_above", "16000/3", CANNOT.format("for any inflow_1 from 5333.333334")),
        ("factor_unstable_above", "4/3", CANNOT.format("with all demand multiplied by 1.333333334 or more")),
        ("verdict", None, "Nothing is claimed."),
    ],
)
def test_a_claim_about_metering_says_just_what_was_proved(key, value, words):
    model = LISTED | {"inflow": [5000, 0]} if value == "unstabilizable" else LISTED
    claim = STABILIZABLE | {"verdict": None} | {key: value}
    proof = {key: BEST if words.startswith("Some") else FIRST_CELL | SHARES} if value else {}
    assert verify(certificate(model, claim, proof)) == words
