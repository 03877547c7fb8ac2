"""The min-cut theorem in every analysis, for listed modes and for any number of incidents."""

from fractions import Fraction

import pytest
from helpers import paper_road, with_incidents

from exactctm import Box, Incident, InputError, Stop, certify, check, example, limit, load, region, throughput
from exactctm.model.access import incident_road_of
from exactctm.theory.cuts import IncidentCuts


def test_the_papers_examples():
    second = certify(example("example2"), method="min-cut")
    assert (second.method, second.cut_margin, second.to_json()["cut_margin"]) == ("min-cut", 900, "900")
    assert certify(example("example2")).method == "theorem-2"
    first = limit(example("example1"), method="min-cut")
    assert 3900 - Fraction(1, 100) < first.stable_below == first.min_cut_stable_below < 3900
    assert (first.reached, first.stop) == (False, Stop.METHOD)
    assert limit(example("example1"), method="paper").stable_below == first.paper_stable_below < 3508


@pytest.mark.parametrize(("name", "edge"), [("baseline", 3750), ("case1", 4500), ("case2", 3000)])
def test_the_papers_four_mode_models_without_a_ramp(name, edge):
    model = example(name).with_values(inflow_2=0)
    assert model.inflow[0] + certify(model, method="min-cut").cut_margin == edge


def test_a_margin_of_zero_proves_nothing():
    result = certify(example("example1").with_values(inflow_1=3900), method="min-cut")
    assert (result.verdict, result.cut_margin, result.stop) == ("undecided", 0, Stop.METHOD)
    assert 3899 < result.bracket.stable_below < 3900


def test_ten_independent_incidents_equal_the_sum_over_their_modes():
    incidents = [(1 + j % 3, 500 * j, Fraction(1, 3 + j), 2) for j in range(10)]
    model = with_incidents(incidents, capacity=[6000] * 3, inflow=[2000, 300, 300], mainline_ratio="0.9")
    result = certify(model, method="min-cut")
    assert model.modes == 1024 and result.certificate.to_json()["format"] == 1
    assert result.cut_margin == IncidentCuts(incident_road_of(model)).margin


@pytest.mark.parametrize("overlap", ["independent", "none"])
def test_thousands_of_incidents(overlap):
    groups = [
        Incident(cell="all", remaining=Fraction(j, 10), rate=Fraction(1, 20_000), duration_minutes=30 + j)
        for j in range(10)
    ]
    road = {"capacity": [6000] * 200, "inflow": [3000, *[5] * 199], "mainline_ratio": "0.998"}
    model = paper_road(**road, incidents=groups, overlap=overlap)
    result = certify(model)
    assert (result.verdict, result.method, result.stationary) == ("stable", "min-cut", None)
    assert result.certificate.to_json()["format"] == 2 and check(result.certificate, model)


def test_every_analysis_takes_an_unlisted_model():
    model = example("everywhere")
    bracket = limit(model)
    assert bracket.stable_below < bracket.unstable_above and bracket.stop is Stop.TOO_LARGE
    assert bracket.paper_stable_below is None and "too many modes" in bracket.text()
    between = certify(model.with_values(inflow_1=(bracket.stable_below + bracket.unstable_above) / 2))
    assert (between.verdict, between.bracket.stable_below) == ("undecided", bracket.stable_below)
    above = certify(model.with_values(inflow_1=bracket.unstable_above))
    assert (above.method, above.to_json()["adjusted_capacity"]) == ("theorem-1", None)
    assert "Theorem 2 needs a list" in certify(model, method="paper").reason
    assert "Theorem 2 goes through every mode" in limit(model, method="paper").reason
    most, stability = throughput(model), region(model, tolerance=0.3)
    assert most.inflow["inflow_1"] == bracket.stable_below and stability.min_cut_stable == stability.stable
    assert all(check(result.certificate, result.model) for result in (bracket, above, most, stability))
    assert "independent of each other" in check(bracket.certificate).text()
    with pytest.raises(InputError, match="too many modes to list"):
        certify(model, box=Box([0] * model.cells, [None] * model.cells))


def test_the_bracket_opens_along_a_ramp_too():
    """At inflow_1 = 3000 the incident leaves no spare capacity, and cell 2 none from a ramp of 3750."""
    result = throughput(example("example1").with_values(inflow_1=3000), vary="inflow_2", method="min-cut")
    assert 3749 < result.inflow["inflow_2"] < 3750


def test_the_report_names_both_senses_of_bottleneck():
    """An off-ramp halves what reaches cell 2: it has the least room, but cell 1 fills first."""
    incidents = [Incident(name="crash", cell=2, capacity=0, rate="0.01", clearance_rate=1)]
    result = certify(
        paper_road(capacity=[6000, 3000], inflow=[4000, 0], mainline_ratio="0.4", incidents=incidents)
    )
    text = " ".join(result.text().split())
    assert (result.tightest_cell, result.bottleneck) == (1, 2)
    assert "Tightest in normal times: cell 1." in text and "incidents included: cell 2," in text
    assert "crash 2 0 0.99% 59.41" in text  # (2000 + 1600 / 0.4) / 101
    assert "exactctm delay" in text and "exp(" not in text


def test_the_plot_shows_demand_capacity_and_each_group(tmp_path):
    model = example("everywhere")
    figure = certify(model).plot(tmp_path / "road.svg")
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert labels[:2] == ["demand", "normal capacity"] and sum("left by" in label for label in labels) == 3
    assert sum(len(lines.get_segments()) for lines in figure.axes[0].collections) == 3 * model.cells
    assert (tmp_path / "road.svg").stat().st_size


def test_a_map_marks_the_demand_and_the_min_cut_boundary():
    figure = region(example("example2"), method="min-cut", tolerance=0.1).plot()
    assert {"present demand", "min-cut boundary"} <= {
        text.get_text() for text in figure.legends[0].get_texts()
    }
    assert [[3600, 600]] in [line.get_xydata().tolist() for line in figure.axes[1].lines]


@pytest.mark.parametrize(
    ("name", "low", "high"), [("i40", 5510.6, 5919), ("i15s", 8301.3, 8819), ("i210w", 6919.6, 8724)]
)
def test_real_roads_with_incidents_everywhere(corridors, name, low, high):
    model = load(corridors / "everywhere" / f"{name}.toml")
    result, bracket = certify(model), limit(model)
    assert result.verdict == "stable" and check(result.certificate, model)
    assert (round(float(bracket.stable_below), 1), round(bracket.unstable_above)) == (low, high)
