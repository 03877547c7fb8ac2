"""`certify`, `limit` and `check` on roads with a day or meters. The expected values are worked by hand."""

import json
from dataclasses import fields, replace
from fractions import Fraction
from functools import cached_property
from inspect import getmembers

import pytest
from helpers import paper_road, with_incidents
from hypothesis import given, settings
from hypothesis import strategies as st

from exactctm import Day, InputError, Meter, Stop, Verdict, certify, check, example, limit, load, save
from exactctm.analyses import workings
from exactctm.model.day import Schedule
from exactctm.model.meters import ALINEA_KEYS, Alinea
from exactctm.strategies import days, metered_models

EXAMPLE_1 = example("example1")
METERED = EXAMPLE_1.with_meters([Meter(cell=2, rate={"normal": 1500, "incident": 3750})])
ALINEA = EXAMPLE_1.with_meters([Meter(cell=2, law="alinea")])
# One cell with a mean capacity of 4500. Its mean demand is (18 * 2000 + 6 * 8000) / 24 = 3500.
PEAK = paper_road(capacity=[[6000], [3000]], day=Day(time=[0, 6, 12], inflow_1=[2000, 8000, 2000]))
ABOUT_THE_PAPER = """profile box bottleneck tightest_cell necessary_margin adjusted_capacity gamma Gamma
    mean_adjusted_capacity weighted_inflow discharge discharge_hat sufficient_margin b_star witness
    moment_bound"""


def test_meters_make_example_1_stable():
    result = certify(METERED)
    assert (result.verdict, result.method, result.cut_margin) == ("stable", "min-cut", 180)
    assert result.balance.mode_spare == {"normal": (1680,), "incident": (-1320,)}
    (ramp,) = result.balance.ramps
    assert (ramp.demand, ramp.least_rate, ramp.keeps_up) == (2400, 2625, True)
    assert (result.nominal_flow, result.mean_capacity) == ((4320, 5640), (4500, 6000))
    assert result.certificate.to_json()["format"] == 3 and check(result.certificate, METERED)


@pytest.mark.parametrize("model", [METERED, ALINEA])
def test_spillback_is_no_argument_under_meters(model):
    assert certify(EXAMPLE_1.with_values(inflow_1=4250), method="paper").verdict == "unstable"
    for inflow in (4000, 4250, 4500):
        assert certify(model.with_values(inflow_1=inflow)).verdict != "unstable"
    assert certify(model.with_values(inflow_1=4501)).method == "overload"


def test_a_meter_below_its_ramps_demand_is_unstable():
    slow = EXAMPLE_1.with_meters([Meter(cell=2, rate=2399)]).with_values(inflow_1=0)
    assert (certify(slow).verdict, certify(slow).method) == ("unstable", "meter-overload")
    assert limit(slow).unstable_above < 0 and "or a meter" in limit(slow).text()


def test_a_meter_that_only_just_keeps_up_is_undecided():
    result = certify(METERED.with_values({"meter_rate_2[normal]": 1050}))
    assert result.verdict == "undecided" and result.cut_margin > 0
    assert "The meter of cell 2 is not sure to clear its queue" in result.reason


def test_a_feedback_law_that_cannot_be_decided_points_to_simulation():
    result = certify(ALINEA)
    assert (result.verdict, result.stop, result.certificate) == ("undecided", Stop.METHOD, None)
    assert "ALINEA" in result.reason and "exactctm simulate" in result.reason
    assert certify(ALINEA.with_values(inflow_1=3099)).verdict == "stable"
    assert "exactctm simulate" in limit(ALINEA).text()


def test_meters_that_hold_nothing_back_are_pointed_out():
    assert "leave out [[meter]]" in certify(EXAMPLE_1.with_meters([Meter(cell=2, rate=2400)])).reason


def test_the_limit_under_given_rates():
    result = limit(METERED)
    assert 4499.99 < result.stable_below < 4500 < result.unstable_above < 4500.01 and result.reached
    assert result.paper_stable_below is result.paper_unstable_above is None
    assert check(result.certificate, METERED) and "paper" not in result.text()


def test_a_day_is_judged_by_its_mean():
    result = certify(PEAK)
    assert (result.verdict, result.cut_margin, result.balance.spare) == ("stable", 1000, (2500, -3500, 2500))
    assert result.nominal_flow is None and "negative for 6 of the 24 hours" in " ".join(result.text().split())
    assert certify(PEAK.with_values(demand_factor="9/7")).verdict == "undecided"
    assert certify(PEAK.with_values(demand_factor=1.3)).verdict == "unstable"


@pytest.mark.parametrize("present", [0, 1, 5])
def test_the_limit_of_a_day_is_on_its_demand_factor(present):
    model = PEAK.with_values(demand_factor=present)
    result = limit(model)
    low, high = result.bracket
    assert result.name == "demand_factor" and result.reached and check(result.certificate, model)
    assert 1.2857 < low < Fraction(9, 7) < high < 1.2858 and result.range[1] > present
    assert result.to_json().keys() == limit(model, vary={"demand_factor": (1, 2)}).to_json().keys()


def test_the_limit_of_a_day_follows_a_max_rate_that_follows_demand():
    """A fixed max_rate of 900 would be overloaded from a factor of 9, but the default one rises."""
    day = Day(time=[0, 12], demand_factor=[1, 1])
    road = paper_road(capacity=[6000, 6000], inflow=[0, 100], day=day, meters=[Meter(cell=2, law="alinea")])
    assert limit(road).unstable_range[0] > 60
    assert 9 < limit(road.with_values(meter_max_rate_2=900)).unstable_range[0] < 9.1


def test_a_day_without_demand_is_stable_at_any_factor():
    result = limit(PEAK.with_day(Day(time=[0, 6], inflow_1=[0, 0])))
    assert result.reached and result.stable_range == result.range


@pytest.mark.parametrize("column", [{"mainline_ratio_1": ["1e-320", 0]}, {"inflow_2": ["1e-400", 0]}])
def test_values_beyond_the_range_of_floats(column):
    road = paper_road(capacity=[6000, 6000], inflow=[3000, 0], day=Day(time=[0, 12], **column))
    assert certify(road).verdict == "stable" and 1.99 < limit(road).stable_range[1] < 2


def test_a_margin_too_small_for_the_search_is_left_to_the_checker():
    result = certify(METERED.with_values(inflow_1=4500 - Fraction(1, 10**28)))
    assert (result.verdict, result.cut_margin) == ("stable", Fraction(1, 10**28))


def test_only_a_bound_is_known_of_the_mean_capacity_if_rates_vary():
    road = with_incidents([(1, 3000, 1, 1)], capacity=[6000], inflow=1000)
    steady = certify(road.with_day(Day(time=[0, 12], capacity_1=[6000, 4000])))
    assert steady.mean_capacity == (4000,)
    assert certify(road.with_day(Day(time=[0, 12], incident_factor=[1, 2]))).mean_capacity is None


@settings(max_examples=25)
@given(
    st.one_of(days(), metered_models(), days().filter(lambda m: any(m.inflow[1:])).flatmap(metered_models))
)
def test_every_part_of_a_verdict_can_be_read_and_agrees_with_the_limit(model):
    result = certify(model)
    computed = getmembers(Verdict, lambda value: isinstance(value, property | cached_property))
    values = {name: getattr(result, name) for name, _ in computed} | vars(result)
    assert [name for name in ABOUT_THE_PAPER.split() if values[name] is not None] == []
    assert result.stop in (None, Stop.METHOD) and json.dumps(result.to_json())
    assert result.text() and result.text(exact=True) and result.latex()
    assert result.certificate is None or check(result.certificate, model).text(exact=True).startswith("VALID")
    if model.day is None:
        bracket, inflow = limit(model), model.inflow[0]
        assert bracket.stop in (None, Stop.METHOD)
        assert result.verdict == "stable" or bracket.stable_below is None or bracket.stable_below < inflow
        assert result.verdict == "unstable" or inflow < bracket.unstable_above


def test_the_margin_that_is_shown_is_the_checkers(monkeypatch):
    honest = workings.try_min_cut
    monkeypatch.setattr(workings, "try_min_cut", lambda whole: replace(honest(whole), margin=7.0, holds=True))
    assert certify(METERED).cut_margin == 180
    rejected = certify(ALINEA)
    assert (rejected.verdict, rejected.stop, rejected.cut_margin) == ("undecided", Stop.REJECTED, -1220)


def test_an_interruption_leaves_the_model_undecided():
    def interrupt(_):
        raise KeyboardInterrupt

    assert certify(PEAK, progress=interrupt).stop is Stop.INTERRUPTED


def test_a_day_too_long_for_the_time_limit_is_refused_at_once():
    day = Day(time=[Fraction(j, 12) for j in range(288)], demand_factor=[1] * 288, factors=[1] * 100)
    with pytest.raises(InputError, match="too short for a model of this size"):
        certify(example("commuter").with_day(day), time_limit=1)


DAY = {"time": [0, 12], "inflow_1": [1000, 2000], "mainline_ratio_1": [1, 0.5], "capacity_2": [6000, 5000]}
OTHER_DAYS = {
    "starts": {"time": [0, 13]},
    "inflow": {"inflow_1": [1000, 2001]},
    "mainline_ratio": {"mainline_ratio_1": [1, 0.4]},
    "capacity": {"capacity_2": [6000, 5001]},
    "incident_factor": {"incident_factor": [1, 1.5]},
    "factors": {"factors": [0.9, 1]},
}
ROAD = with_incidents(
    [(1, 3000, 0.1, 1)],
    capacity=[6000, 6000],
    inflow=[0, 500],
    day=Day(**DAY | {"incident_factor": [1, 2]}),
    meters=[Meter(cell=2, law="alinea")],
)


def test_check_compares_every_part_of_a_day_and_a_meter():
    """A new field of the day or of ALINEA fails here until it is compared too."""
    certificate = certify(ROAD).certificate
    assert set(OTHER_DAYS) == {one.name for one in fields(Schedule)}
    assert set(ALINEA_KEYS) == {one.name for one in fields(Alinea)}
    others = {
        key: ROAD.with_day(Day(**DAY | {"incident_factor": [1, 2]} | x)) for key, x in OTHER_DAYS.items()
    }
    others |= {key: ROAD.with_values({f"meter_{key}_2": 777}) for key in ALINEA_KEYS}
    others["meters"] = ROAD.with_meters([])
    for key, other in others.items():
        result = check(certificate, other)
        assert not result and key in result.reason.partition("not about this model")[2]
    assert "day is given there but not here" in check(certify(PEAK).certificate, PEAK.with_day(None)).reason


def test_from_the_command_line(run, tmp_path):
    road, proof = tmp_path / "road.toml", tmp_path / "proof.json"
    save(ROAD, road)
    status, out, _ = run("certify", road, "--certificate", proof, "--plot", tmp_path / "road.png", "--json")
    assert (status, json.loads(out)["verdict"], json.loads(out)["box"]) == (0, "stable", None)
    status, out, _ = run("check", proof, "--model", road)
    assert status == 0 and all(word in out for word in ("12:00", "capacity_2", "alinea", "max_rate"))


@pytest.mark.parametrize(
    ("name", "margin", "stable", "unstable"),
    [("a2", 472.69, 1.3995, 1.4415), ("i40", 5654.44, 2.6005, 5.1115)],
)
def test_real_days(corridors, name, margin, stable, unstable):
    model = load(corridors / "day" / f"{name}.toml")
    low, high = limit(model).bracket
    assert certify(model).cut_margin > margin and stable < low < high < unstable
