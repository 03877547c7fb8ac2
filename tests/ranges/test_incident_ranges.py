"""Ranges by the min-cut theorem, on incidents, and across changes in a model's list of modes."""

import json
from fractions import Fraction
from itertools import product

import pytest
from forging import forged
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import exact, known_verdict

from exactctm import InputError, Stop, certify_range, check, example, limit, strategies
from exactctm.checker import Rejected
from exactctm.checker.incidents import IncidentCorridor, PlacedIncident, Stage
from exactctm.model.access import groups_of, template_of
from exactctm.model.family import family

RATES = {"rate[normal,incident]": (0.99, 1.01), "rate[incident,normal]": (0.99, 1.01)}
STAGED = "rate = 1\nduration_sd_minutes = 35"  # three stages, at a mean of 60 minutes


@pytest.mark.parametrize(
    ("inflows", "method", "verdict", "proved_by"),
    [
        ((3000, 3300), "auto", "stable", "theorem-2"),
        ((3000, 3300), "min-cut", "stable", "min-cut"),
        ((3700, 3850), "auto", "stable", "min-cut"),
        ((3700, 3850), "paper", "undecided", None),
        ((4000, 4100), "auto", "unstable", "potential"),
        ((4000, 4100), "min-cut", "undecided", None),
        ((4600, 4700), "min-cut", "unstable", "theorem-1"),
    ],
)
def test_each_method_goes_as_far_as_it_should(inflows, method, verdict, proved_by):
    result = certify_range(example("example1"), RATES | {"inflow_1": inflows}, method=method)
    assert (result.verdict, result.method) == (verdict, proved_by)
    assert (result.reached, result.stop) == ((True, None) if proved_by else (False, Stop.METHOD))


def test_one_min_cut_proof_serves_intervals_of_rates_up_to_the_limit_itself():
    """Example 2 is stable while the incident starts less than four times as fast as it clears."""
    rates = {"rate[normal,incident]": (0.01, 3.999), "rate[incident,normal]": (1, 50)}
    cover = certify_range(example("example2"), rates, method="min-cut").certificate.to_json()["proof"][
        "cover"
    ]
    assert cover.keys() == {"method", "offsets"}


def test_the_method_is_the_last_that_any_part_needs():
    """Demand rises as the drop falls, so the range is split. Only its top is past the min-cut theorem."""
    model = example("example1").with_values(inflow_1="3902 + (3000 - drop) / 10")
    result = certify_range(model, {"drop": (2000, 3000)})
    assert result.method == "potential" and "min-cut" in json.dumps(result.certificate.to_json())


@pytest.mark.parametrize(
    ("road", "ranges", "verdict", "version"),
    [
        ({}, {"rate[crash]": (0, 3.9)}, "stable", 1),
        ({}, {"rate[crash]": (0, 0)}, "stable", 2),
        ({"crash": "rate = 0"}, {"rate[crash]": (0, 3.9)}, "stable", 1),
        ({"crash": "rate = 0"}, {"rate[crash]": (4.1, 9)}, "unstable", 1),
        ({"crash": STAGED}, {"duration_minutes[crash]": (58, 62)}, "stable", 1),
        ({"crash": STAGED}, {"duration_minutes[crash]": (10, 239)}, "stable", 2),
        ({"crash": STAGED}, {"duration_minutes[crash]": (241, 999)}, "unstable", 2),
        ({}, {"duration_sd_minutes[crash]": (5, 500)}, "stable", 2),
        ({}, {"demand_factor": (0, 1.24)}, "stable", 1),
        ({"stalls": 11}, {"demand_factor": (0, 1.24)}, "stable", 2),
        ({"stalls": 11}, {"demand_factor": (1.26, 2)}, "unstable", 2),
        ({"stalls": 11}, {"rate[crash]": (0, 2), "duration_minutes[crash]": (1, 119)}, "stable", 2),
        (
            {"stalls": 11},
            {"remaining[crash]": (0.21, 1), "incident_capacity[stall3]": (5000, 6000)},
            "stable",
            2,
        ),
        ({"stalls": 11}, {"remaining[crash]": (0, 0.19), "rate[stall3]": (0, 9)}, "unstable", 2),
    ],
)
def test_ranges_on_incidents(crash_road, road, ranges, verdict, version):
    model = crash_road(**road)
    result = certify_range(model, ranges)
    assert (result.verdict, result.certificate.to_json()["format"]) == (verdict, version)
    assert check(result.certificate, model).text().startswith("VALID")
    assert not check(result.certificate, model.with_values(wave_speed_2=21))


@pytest.mark.parametrize("stalls", [0, 11])
def test_a_range_from_a_rate_of_zero_can_be_mixed(crash_road, stalls):
    result = certify_range(crash_road(stalls=stalls), {"rate[crash]": (0, 9)})
    assert result.stable_at["rate[crash]"] < 4 < result.unstable_at["rate[crash]"]


def test_a_group_ranges_as_one():
    model = example("everywhere")
    result = certify_range(model, {"duration_minutes[one_lane]": (20, 60)})
    entries = result.certificate.to_json()["claim"]["entries"]
    assert result.method == "min-cut" and check(result.certificate, model)
    assert [key for key, *_ in entries] == ["incident_duration"] * model.cells


def test_a_proof_with_fixed_stages_does_not_pass_for_ranges_that_change_them(crash_road):
    model = crash_road(STAGED)
    content = certify_range(
        model, {"duration_minutes[crash]": (58, 62)}, method="min-cut"
    ).certificate.to_json()
    wider = forged(content, {"claim.ranges.0.from": "10"})
    assert check(wider) and "number of stages" in check(wider, model).reason


def test_a_certificate_of_format_2_is_bound_to_its_formulas(crash_road):
    model = crash_road(stalls=11)
    content = certify_range(model, {"rate[crash]": (0, 3)}).certificate.to_json()
    renamed = forged(content, {"claim.ranges.0.name": "rate[stall1]"})
    assert check(renamed) and "another way" in check(renamed, model).reason


def test_the_order_of_steps_does_not_matter_to_a_model():
    model = example("example2")
    content = certify_range(model, {"drop": (2900, 3100)}).certificate.to_json()
    assert family(template_of(model), ["drop"]) == (["6000", ["-", 2, 1]], [["capacity", 2, 1, 3]])
    shifted = {"claim.steps": ["7", 6000, ["-", 3, 1]], "claim.entries": [["capacity", 2, 1, 4]]}
    assert check(forged(content, shifted), model)


def test_an_incident_that_could_raise_capacity_is_refused_where_modes_are_not_listed(crash_road):
    ranges = {"duration_minutes[crash]": (10, 200), "incident_capacity[crash]": (3000, 7000)}
    with pytest.raises(InputError, match="'crash' may be above its cell's"):
        certify_range(crash_road(STAGED), ranges)


def test_a_modes_own_rate_cannot_range_while_the_stages_change(crash_road):
    ranges = {"duration_minutes[stall0]": (10, 200), "duration_sd_minutes[stall0]": (10, 200)}
    model = crash_road(stalls=1).with_values({"rate[normal,crash]": 2})
    with pytest.raises(InputError, match=r"number of stages.*narrow the ranges"):
        certify_range(model, ranges)


def test_a_rejected_proof_gives_no_verdict(monkeypatch):
    def reject(_):
        raise Rejected("drift", "refused")

    monkeypatch.setattr("exactctm.checker.conclude", reject)
    for ends in ((3000, 3500), (3000, 5000)):
        result = certify_range(example("example2"), {"inflow_1": ends})
        assert (result.verdict, result.stop, result.certificate) == ("undecided", Stop.REJECTED, None)
        assert result.stable_at is result.unstable_at is None and "did not accept" in result.text()


def test_the_time_limit_is_named():
    result = certify_range(example("example2"), {"inflow_1": (3000, 3500)}, time_limit=0)
    assert result.to_json()["stop"] == "time-limit" and result.undecided_parts == (result.ranges,)


LOADS = st.fractions(0, 3, max_denominator=4)


@given(st.lists(st.tuples(st.integers(0, 9), LOADS, LOADS), max_size=4), st.booleans())
def test_the_mean_loss_has_the_extremes_of_every_corner_of_the_loads(incidents, independent):
    losses = [Fraction(loss) for loss, _, _ in incidents]

    def mean(loads):
        if not independent:
            return sum(load * loss for load, loss in zip(loads, losses)) / (1 + sum(loads, Fraction(0)))
        total = 0
        for active in product((False, True), repeat=len(loads)):
            share = Fraction(1)
            for load, on in zip(loads, active):
                share *= (load if on else 1) / (1 + load)
            total += share * max((loss for loss, on in zip(losses, active) if on), default=0)
        return total

    means = [mean(loads) for loads in product(*((load, load + extra) for _, load, extra in incidents))]
    hour = [Stage(Fraction(0), Fraction(1))]
    ranged = [PlacedIncident(0, Fraction(0), load, hour, extra) for _, load, extra in incidents]
    assert IncidentCorridor(*[[]] * 7, ranged, independent).mean_loss(losses) == (min(means), max(means))


SPANS = {"duration_minutes": (5, 900), "rate": (0, 20), "remaining": (0, 1)}


@settings(max_examples=settings.default.max_examples // 4)
@given(
    st.booleans().flatmap(lambda listed: strategies.incident_models(max_cells=3, listed=listed)), st.data()
)
def test_no_value_in_a_proved_range_has_the_other_verdict(model, data):
    """Each value is set in the model itself, so its stages and its modes are those that a user would get."""
    spans = {groups_of(model)[0].entry(key): ends for key, ends in SPANS.items()} | {"demand_factor": (0, 4)}
    name = data.draw(st.sampled_from(sorted(spans)))
    result = limit(model, vary={name: spans[name]}, method="min-cut", tolerance=0.2)
    assert not result.proved or check(result.certificate, model)
    for one in result.proved:
        for value in (one.low, (one.low + one.high) / 2, one.high):
            assert known_verdict(exact(model.with_values({name: value}).to_json())) in (one.verdict, None)
