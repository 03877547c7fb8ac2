"""`meter`: what the best metering can carry."""

import json
from fractions import Fraction

import pytest
from hypothesis import given, settings

from exactctm import InputError, Meter, Stop, certify, check, example, load, meter
from exactctm.strategies import models

EXAMPLE_1 = example("example1")


def quick(model):
    return meter(model, method="min-cut")


def test_example_1_carries_4500():
    result = meter(EXAMPLE_1)
    assert result.verdict == "stabilizable" and check(result.certificate, EXAMPLE_1)
    assert 4499.99 < result.stable_below < 4500 < result.unstable_above < 4500.01
    assert (
        1.04166 < result.factor_stable_below < Fraction(4500, 4320) < result.factor_unstable_above < 1.04167
    )
    assert 596 < result.gain < result.greatest_gain < 597
    text = " ".join(result.text().split())
    assert "proved to add at least 596" in text and "can hold any queue" in text


def test_no_metering_passes_a_cells_mean_capacity():
    result = quick(EXAMPLE_1.with_values(inflow_1=4501))
    assert (result.verdict, result.rates, result.plan) == ("unstabilizable", None, None)
    tie = quick(EXAMPLE_1.with_values(inflow_1=4500))
    assert (tie.verdict, tie.stop, tie.reached) == ("undecided", Stop.METHOD, False)


def test_a_least_rate_is_kept_and_costs_something():
    """In normal times cell 2 leaves (6000 - 2000) / 0.75 to the mainline, and in the incident it is 3000."""
    model = EXAMPLE_1.with_values(inflow_1=4000).with_meters([Meter(cell=2, law="alinea", min_rate=2000)])
    result = quick(model)
    assert result.least_rates == {2: 2000} and min(result.rates[2].values()) >= 2000
    assert 0 < (Fraction(16000, 3) + 3000) / 2 - result.stable_below < 0.01


def test_overlapping_brackets_prove_no_gain():
    result = quick(example("everywhere"))
    assert result.gain is None and "no gain is proved" in " ".join(result.text().split())
    assert result.rates is None and result.reached


@settings(max_examples=15)
@given(models(max_cells=4))
def test_the_plan_is_proved_and_metering_never_loses(model):
    result = quick(model)
    assert result.stop in (None, Stop.METHOD) and result.text() and json.dumps(result.to_json())
    assert (result.plan is not None) == (result.verdict == "stabilizable")
    assert result.plan is None or certify(result.plan).verdict == "stable"
    if without := result.unmetered.stable_below:
        assert without * Fraction("0.999999") <= result.stable_below < result.unstable_above


def test_an_interruption_keeps_what_is_proved():
    def interrupt(message):
        if "unstable_above" in message:
            raise KeyboardInterrupt

    result = meter(EXAMPLE_1, progress=interrupt)
    assert (result.verdict, result.stop, result.unstable_above) == ("stabilizable", Stop.INTERRUPTED, None)
    assert result.stable_below > 4499 and "interrupted" in result.text()


def test_the_saved_rates_are_proved_by_certify(run, examples, tmp_path):
    road, plan, proof, plot = (
        examples / "example1.toml",
        *(tmp_path / x for x in ("a.toml", "a.json", "a.png")),
    )
    status, out, _ = run("meter", road, "--out", plan, "--certificate", proof, "--plot", plot, "--json")
    assert status == 0 and json.loads(out)["rates"] == {"2": {"normal": "1500", "incident": "3750"}}
    assert run("certify", plan, "--expect", "stable")[0] == run("check", proof, "--model", road)[0] == 0
    assert plot.stat().st_size > 10_000


def test_no_rates_are_saved_unless_proved(run, examples, tmp_path):
    out = ["--out", tmp_path / "plan.toml", "--method", "min-cut"]
    status, _, errors = run("meter", examples / "example1.toml", "--set", "inflow_1=5000", *out)
    assert status == 0 and "was not written" in errors
    status, _, errors = run("meter", examples / "everywhere.toml", *out)
    assert status == 2 and "too many modes" in errors and not list(tmp_path.iterdir())


def test_a_day_is_refused():
    with pytest.raises(InputError, match="meter assumes constant demand"):
        meter(example("commuter"))


@pytest.mark.parametrize(
    ("name", "low", "high"), [("i680s", 5659.85, 5700), ("everywhere/i15s", 8597.88, 8818.7)]
)
def test_real_roads(corridors, name, low, high):
    result = quick(load(corridors / f"{name}.toml"))
    assert [result.stable_below, result.unstable_above] == pytest.approx([low, high], abs=0.01)
