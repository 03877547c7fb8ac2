"""Every rule about delay and the fluid queue refuses at least one certificate, by name."""

import json
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest
from delay.support import certificate_of
from forging import forged, rule_broken, scaled
from helpers import paper_road

from exactctm import Incident, certify, example
from exactctm.checker import DelayClaim, Rejected, conclude, workbench
from exactctm.model.access import incident_road_of, road_of

NEARLY_ALL = 1 - Fraction(1, 10**30)


def staged(overlap):
    incidents = [
        Incident(cell=1, remaining="0.4", rate="0.1", duration_minutes=30, duration_sd_minutes=21),
        Incident(cell=2, remaining="0.3", rate="0.2", duration_minutes=20),
    ]
    return paper_road(capacity=[6000, 6000], inflow=[3000, 500], incidents=incidents, overlap=overlap)


HONEST = {
    "modes": lambda: certificate_of(road_of(example("example2"))),
    "no-queue": lambda: certificate_of(road_of(example("example2").with_values(drop=2400))),
    "one-at-a-time": lambda: certificate_of(incident_road_of(staged("none"))),
    "independent": lambda: certificate_of(incident_road_of(staged("independent"))),
    "moment": lambda: certify(example("example1").with_values(inflow_1=3800)).certificate.to_json(),
}


@cache
def honest(name):
    return json.dumps(HONEST[name]())


def altered(name, changes):
    return forged(json.loads(honest(name)), changes)


def with_uncertain_rates(content):
    """The checker's model, as the proof of a range would make it."""
    c = workbench.read_model(content["model"])
    if content["format"] == 1:
        return replace(c, rates_high=[[2 * rate for rate in row] for row in c.rates])
    return replace(c, incidents=[replace(incident, extra_load=Fraction(1)) for incident in c.incidents])


FORGERIES = [
    ("delay-share", "modes", {"claim.share": "0"}),
    ("delay-share", "modes", {"claim.share": "1"}),
    ("delay-method", "modes", {"proof.method": "min-cut"}),
    ("delay-method", "modes", {"proof": []}),
    ("delay-no-queue", "no-queue", {"model.capacity.1.0": "3599"}),
    ("delay-no-queue", "independent", {"proof": {"method": "no-queue"}}),
    ("queue-drain", "no-queue", {"model.capacity.0.0": "3600"}),
    ("queue-drain", "modes", {"proof.drain": "0"}),
    ("delay-margin", "modes", {"proof.offsets.0.1": "600"}),
    ("delay-margin", "modes", {"model.inflow.0": "4500"}),
    ("delay-margin", "independent", {"model.incidents.1.rate": "5"}),
    ("delay-offsets", "independent", {"proof.offsets.1": lambda old: [str(Fraction(x) - 1) for x in old]}),
    *(
        forgery
        for name in ("modes", "one-at-a-time", "independent")
        for forgery in [
            ("delay-mean", name, {"claim.mean": scaled(NEARLY_ALL)}),
            ("delay-level", name, {"claim.level": scaled(NEARLY_ALL)}),
            ("delay-level", name, {"claim.share": "0.0099"}),
            ("delay-level", name, {"proof.tail": None}),
            ("tail-demand", name, {"proof.tail.theta": scaled("1.001")}),
        ]
    ),
    ("tail-theta", "modes", {"proof.tail.theta": "0"}),
    ("tail-weights", "modes", {"proof.tail.weights": [["-1", "-4"]]}),
    ("tail-weights", "moment", {"proof.tail.weights.0": lambda old: [str(Fraction(x) / 2) for x in old]}),
    ("moment-demand", "moment", {"claim.moment.theta": scaled(3)}),
    ("moment-demand", "moment", {"proof.tail.weights": [["1", "1"]]}),
    ("queue-fixed-rates", "no-queue", None),
    ("queue-fixed-rates", "independent", None),
    ("stationary-balance", "modes", {"proof.stationary": ["0.6", "0.4"]}),
    ("length", "independent", {"proof.offsets": lambda old: old[:1]}),
    ("length", "one-at-a-time", {"proof.tail.weights.0": lambda old: old[:-1]}),
    ("keys", "independent", {"proof.stationary": ["1"]}),
    ("keys", "no-queue", {"proof.drain": "1"}),
]


@pytest.mark.parametrize("name", HONEST)
def test_honest_certificates_pass(name):
    claim = conclude(altered(name, {}))
    assert isinstance(claim, DelayClaim) or claim.moment.starts is None


@pytest.mark.parametrize(("rule", "name", "changes"), FORGERIES, ids=[f"{r}:{n}" for r, n, _ in FORGERIES])
def test_forgery(rule, name, changes):
    if changes is None:  # no claim about ranges leads to a fluid queue, so the rule is tried directly
        content = altered(name, {})
        with pytest.raises(Rejected, match=rule):
            workbench.prove_delay(with_uncertain_rates(content), content["proof"], Fraction(1, 100))
    else:
        assert rule_broken(altered(name, changes)) == rule


def test_a_drain_above_the_spare_capacity_gains_nothing():
    assert conclude(altered("modes", {"proof.drain": "1000000"})) == conclude(altered("modes", {}))


def test_weights_of_forward_time_do_not_pass_for_stages():
    """Forwards, the first stage has the most still to come. Backwards it has the least."""
    swap = {"proof.tail.weights.0": lambda old: [old[0], old[2], old[1], *old[3:]]}
    assert rule_broken(altered("one-at-a-time", swap)) == "tail-demand"
    assert rule_broken(altered("independent", swap)) == "tail-demand"


def test_without_a_tail_the_level_follows_from_the_mean():
    claim = conclude(altered("modes", {"proof.tail": None, "claim.level": "653900/12"}))
    assert (claim.level, claim.tail) == (100 * claim.mean, None)
    assert rule_broken(altered("modes", {"proof.tail": None, "claim.level": "653899/12"})) == "delay-level"


def test_the_claim_is_rounded_up_in_words():
    assert conclude(altered("modes", {"claim.level": "3400"})).words() == (
        "The model is stable. From any start, its mean delay is at most 544.9166667 vehicle-hours per hour, "
        "and any delay above 3400 is reached for at most 1% of the time, in the long run."
    )
