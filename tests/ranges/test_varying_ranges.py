"""Ranges and critical values on roads with a day or meters."""

import pytest
import sympy
from helpers import paper_road, with_incidents

from exactctm import Day, InputError, Meter, certify, certify_range, check, example, limit

METERED = example("example1").with_meters([Meter(cell=2, rate={"normal": 1500, "incident": 3750})])
PEAK = paper_road(
    capacity=[[6000], [3000]],
    parameters={"peak": 8000, "works": 6000},
    day=Day(time=[0, 6, 12], inflow_1=[2000, "peak", 2000], capacity_1=["works", 6000, 6000]),
)
# Each name, its range, and the value at which the mean demand meets what can pass.
CHANGES = [
    (PEAK, "peak", (0, 20000), 12000),
    (PEAK, "works", (0, 6000), 500),
    (PEAK, "inflow_factor_1", (1, 2), 9 / 7),
    (PEAK, "rate[normal,mode_2]", (1, 9), 5),
    (METERED, "meter_rate_2[normal]", (0, 1600), 1050),
    (METERED, "rate[normal,incident]", (1, 2), 14 / 11),
]


@pytest.mark.parametrize(("model", "name", "ends", "change"), CHANGES, ids=[row[1] for row in CHANGES])
def test_a_critical_value(model, name, ends, change):
    result = limit(model, vary={name: ends})
    low, high = result.bracket
    assert result.reached and low < change < high and check(result.certificate, model)


def test_a_range_of_rates_and_of_a_meter():
    ranges = {"meter_rate_2[normal]": (1400, 1600), "rate[normal,incident]": (0.99, 1.01)}
    result = certify_range(METERED, ranges)
    assert (result.verdict, result.method) == ("stable", "min-cut") and check(result.certificate, METERED)
    assert "rate 1 of meter 1" in check(result.certificate).text()
    assert certify_range(METERED, {"meter_rate_2[normal]": (0, 1000)}).method == "meter-overload"
    assert certify_range(METERED, {"inflow_1": (4000, 5000)}).mixed


def test_a_range_of_incidents_whose_rates_vary():
    day = Day(time=[0, 12], incident_factor=[1, 2])
    road = with_incidents([(1, 3000, 0.1, 1)], capacity=[6000], inflow=5000, day=day)
    name = "rate[incident_1]"
    assert certify_range(road, {name: (0, 0.16)}).verdict == "stable"
    assert certify(road.with_values({name: 0.17})).verdict == "undecided"
    assert certify_range(road, {name: (0, 0.17)}).verdict == "undecided"


def test_a_claim_that_leaves_the_day_out_is_not_about_the_model():
    content = certify_range(PEAK, {"peak": (7000, 9000)}).certificate.to_json()
    content["claim"]["ranges"][0]["to"] = "20000"
    assert not check(content)
    content["claim"]["entries"] = []
    assert check(content) and not check(content, PEAK)


def test_a_name_may_be_a_symbol():
    peak = sympy.Symbol("peak")
    assert certify_range(PEAK, {peak: (0, 9000)}).verdict == "stable"
    assert limit(PEAK, vary={peak: (0, 9000)}).name == "peak"


def test_demand_cannot_range_where_incidents_follow_it():
    with pytest.raises(InputError, match="inflow_1 cannot vary while incidents follow traffic"):
        certify_range(example("commuter"), {"inflow_1": (2000, 2500)})
