"""Spare capacities, the cut margin and the bound on delay, on listed and unlisted models."""

import json
from fractions import Fraction

import pytest
import sympy

import exactctm
from exactctm import Incident, InputError, Model, derive, example, load, sensitivity
from exactctm.symbolic import chains

STEP = Fraction(1, 10**30)
DIAGRAM = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400, "capacity": 6000}


@pytest.fixture(scope="module")
def everywhere():
    return example("everywhere")


def road(incidents, overlap="independent", **crash):
    values = {"cell": 2, "rate": "0.05", "duration_minutes": 30} | crash
    crashes = [Incident(name=f"c{j}", remaining=Fraction(j + 4, 25), **values) for j in range(incidents)]
    return Model(**DIAGRAM, inflow=[3000, 100], incidents=crashes, overlap=overlap)


def test_the_stability_boundary_of_the_second_example(example2):
    drop, inflow = sympy.symbols("drop inflow_1")
    derivation = derive(example2, "spare_capacity, cut_margin, delay_bound", "drop, inflow_1")
    assert [formula.value for formula in derivation.formulas.values()] == [
        2400,
        -600,
        900,
        Fraction(6539, 12),
    ]
    assert derivation["cut_margin"].active == 6000 - drop / 2 - inflow
    assert sensitivity(example2, "cut_margin", "demand_factor").left == -3600


def test_the_default_has_every_quantity(example2):
    names = {"gamma_1", "discharge_hat[normal]", "spare_capacity[incident]", "cut_margin", "delay_bound"}
    assert names <= set(derive(example2, symbols="drop"))


def test_delay_has_no_bound_without_a_margin(example2):
    formula = derive(example2.with_values(inflow_1=4500), "delay_bound", "inflow_1")["delay_bound"]
    assert (formula.value, formula.active) == (None, None)
    assert "cut margin is not positive" in formula.reason
    assert formula.general.xreplace({sympy.Symbol("inflow_1"): 3600}) == sympy.Rational(6539, 12)


@pytest.mark.parametrize("model", [road(2), road(5), road(17, "none"), road(11)], ids=range(4))
def test_the_values_are_those_of_certify_and_delay(model):
    margin = sensitivity(model, "cut_margin", "length_1").value
    assert float(margin) == pytest.approx(float(exactctm.certify(model, method="min-cut").cut_margin))
    bound = sensitivity(model, "delay_bound", "length_1").value
    assert float(bound) == pytest.approx(float(exactctm.delay(model, estimate=False).mean_bound), rel=1e-4)


def test_a_group_name_on_an_unlisted_model(everywhere, exact_value):
    name = "duration_minutes[one_lane]"
    slower = everywhere.with_values({name: 50})
    known = {sympy.Symbol(name): sympy.Integer(50)}
    for symbol, step in derive(everywhere, "cut_margin", name)["cut_margin"].steps:
        known[symbol] = step.xreplace(known)
    assert known[symbol] == sympy.Rational(exact_value(slower, "cut_margin"))
    result = sensitivity(everywhere, "cut_margin", name)
    quotient = (exact_value(everywhere.with_values({name: 35 + STEP}), "cut_margin") - result.value) / STEP
    assert result.right < 0 and abs(result.right - quotient) < 1e-20


def test_a_ranking_has_groups_and_all_demand_but_no_members(everywhere):
    ranking = sensitivity(everywhere, "delay_bound")
    assert not any("@" in row.wrt for row in (*ranking.rows, *ranking.derived))
    assert ranking["duration_minutes[two_lanes]"].right > 0
    assert ranking.demand.right == sensitivity(everywhere, "delay_bound", "demand_factor").right > 0
    assert "demand_factor" in ranking.text()


def test_the_spare_capacity_during_one_incident(everywhere, exact_value):
    name = "spare_capacity[two_lanes@23]"
    assert derive(everywhere, name, "demand_factor")[name].value == exact_value(everywhere, name) < 0


@pytest.mark.parametrize("of", ["stationary", "adjusted_capacity_1[normal]", "gamma_1", "sufficient_margin"])
def test_a_quantity_that_needs_listed_modes_says_so(everywhere, of):
    for question in (derive, sensitivity):
        with pytest.raises(InputError, match=r"mode by mode.*more than the 1024 modes.*cut_margin"):
            question(everywhere, of)


@pytest.mark.parametrize("incidents", [2, 12])
def test_an_incident_that_is_switched_off_stays_off(incidents):
    model = road(incidents).with_values({"rate[c0]": 0})
    with pytest.raises(InputError, match="switched off"):
        sensitivity(model, "cut_margin", "rate[c0]")
    names = [row.wrt for row in sensitivity(model, "delay_bound").rows]
    assert "rate[c1]" in names and "rate[c0]" not in names
    assert derive(model, "upper_2")["upper_2"].value == exactctm.certify(model, method="paper").box.upper[1]


def test_a_side_on_which_a_duration_gains_a_stage():
    model = road(1, duration_sd_minutes=30)
    sides = sensitivity(model, "delay_bound", "duration_sd_minutes[c0]").sides
    assert (sides["left"].derivative, sides["right"].status) == (0, "undefined")
    assert sensitivity(model, "cut_margin", "duration_sd_minutes[c0]").right == 0
    assert "number of stages" in derive(model, "delay_bound", "duration_minutes[c0]")["delay_bound"].proviso


def test_offsets_too_tangled_to_record_have_the_same_derivatives(monkeypatch):
    model = road(3)
    recorded = sensitivity(model, "delay_bound")
    monkeypatch.setattr(chains, "MAX_CHAIN_NODES", 5)
    assert sensitivity(model, "delay_bound") == recorded
    single = sensitivity(model, "delay_bound", "inflow_1")
    assert single.left == recorded["inflow_1"].left != 0
    assert single.expression is None


@pytest.mark.parametrize("options", [[], ["--wrt", "drop"]])
@pytest.mark.parametrize("of", ["delay_bound", "necessary_margin", "gamma_1"])
def test_a_sensitivity_says_that_it_is_of_a_bound(run, examples, of, options):
    arguments = ["sensitivity", examples / "example2.toml", "--of", of, *options]
    for output in (" ".join(run(*arguments)[1].split()), json.loads(run(*arguments, "--json")[1])["caution"]):
        assert "This differentiates" in output and "a bound" in output and "`compare`" in output


def test_hundreds_of_incidents_on_a_real_corridor(corridors):
    model = load(corridors / "everywhere" / "i210w.toml")
    result = sensitivity(model, "cut_margin", "inflow_1")
    assert (float(result.at + result.value), result.right) == (pytest.approx(6919.6, abs=0.1), -1)
