"""The cut margin of a day or of meters, and the metered limit."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exactctm import Day, Incident, InputError, Meter, Model, certify, derive, example, load, sensitivity
from exactctm.model import schedules
from exactctm.search.theorems.varying import best_weighting, try_min_cut
from exactctm.strategies import days, incident_models, metered_models, models
from exactctm.symbolic import varying_nodes
from exactctm.symbolic.catalogue import STEMS
from exactctm.theory.flows import scales
from exactctm.theory.metering import BestMetering
from exactctm.theory.subject import subject_of
from exactctm.theory.varying import VaryingCuts, weightings

STEP = Fraction(1, 10**40)
CLOSE = Fraction(1, 10**20)
DIAGRAM = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400, "capacity": 6000}
HALF_THE_EXAMPLES = settings(max_examples=settings().max_examples // 2)
METERED = example("example1").with_meters([Meter(cell=2, rate={"normal": 1500, "incident": 3750})])
CRASHES = [Incident(name="crash", cell="all", remaining=0.5, rate=0.1, duration_minutes=30)]
SHIFTING_RATIOS = Model(
    **DIAGRAM,
    inflow=[3000, 500, 700],
    mainline_ratio=[0.4, 0.9, 1],
    incidents=CRASHES,
    overlap="independent",
    day=Day(
        time=[0, 7, 9],
        inflow_1=[1234, 5678, 2345],
        inflow_2=[321, 987, 456],
        mainline_ratio_1=[0.913, 0.871, 0.897],
        incidents_follow_traffic=True,
    ),
)


def margin_near(model):
    """The margin in plain rationals, with the model's choice of weights and its error of rounding them."""
    choice = best_weighting(subject_of(model))

    def ratios(weights):
        return [weight / after for weight, after in pairwise(weights)]

    rounded = ratios(try_min_cut(subject_of(model)).proof["weights"])
    errors = [a - b for a, b in zip(rounded, ratios(weightings(subject_of(model))[choice]))]

    def margin(other):
        whole = subject_of(other)
        moved = [ratio + error for ratio, error in zip(ratios(weightings(whole)[choice]), errors)]
        return VaryingCuts(whole, scales(replace(whole.base, mainline_ratio=[*moved, 1]))).margin

    return margin


def check_ranking(model, of, value_of, *, on_tape):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(varying_nodes, "MAX_RANKING_SIZE", 0 if on_tape else 10**6)
        ranking = sensitivity(model, of)
    assert ranking.value == value_of(model)
    for row in filter(None, (*ranking.rows, *ranking.derived, ranking.demand)):
        check_sides(model, row, value_of)
    return ranking


def check_sides(model, row, value_of):
    for side, step in zip(row.sides.values(), (-STEP, STEP)):
        if side.status == "outside":
            with pytest.raises(InputError):
                model.with_values({row.wrt: row.at + step})
        elif side.status != "undefined":
            value = value_of(model.with_values({row.wrt: row.at + step}))
            assert abs(value - side.limit) < CLOSE
            assert side.status == "jump" or abs((value - row.value) / step - side.derivative) < CLOSE


SMALL = models(max_cells=2, max_modes=2) | incident_models(max_cells=2)
WITH_METERS = (
    models(min_cells=2, max_cells=2).map(lambda x: x.with_values(inflow_2=600)).flatmap(metered_models)
)


@HALF_THE_EXAMPLES
@given((SMALL | WITH_METERS).flatmap(lambda model: days(model, max_periods=3)) | WITH_METERS, st.booleans())
def test_the_margins_derivatives_agree_with_difference_quotients(model, on_tape):
    check_ranking(model, "cut_margin", margin_near(model), on_tape=on_tape)


@HALF_THE_EXAMPLES
@given(SMALL | WITH_METERS, st.booleans())
def test_the_metered_limits_derivatives_agree_with_difference_quotients(model, on_tape):
    check_ranking(model, "metered_limit", lambda x: BestMetering(subject_of(x)).limit, on_tape=on_tape)


@pytest.mark.parametrize("on_tape", [False, True])
def test_what_certify_rounds_moves_as_its_formula_does(monkeypatch, on_tape):
    monkeypatch.setattr(schedules, "_TRAFFIC_DIGITS", 100)
    model = SHIFTING_RATIOS.with_values(length_2=1)
    ranking = check_ranking(model, "cut_margin", margin_near(model), on_tape=on_tape)
    assert ranking["length_2"].left != 0 and ranking["inflow_factor_2"].left < 0
    assert (
        "mean ratios" in ranking.assumptions
        and "rounding the weights and each period's" in ranking.assumptions
    )
    assert "mainline_ratio_1" not in [row.wrt for row in ranking.rows]


@pytest.mark.parametrize(
    ("model", "name"),
    [
        (SHIFTING_RATIOS, "inflow_factor_1"),
        (SHIFTING_RATIOS, "mainline_ratio_2"),
        (example("commuter"), "inflow_mill_road"),
        (METERED, "meter_rate_2[incident]"),
    ],
)
def test_the_margin_is_that_of_certify_and_moves_as_it_does(model, name):
    result = sensitivity(model, "cut_margin", name)
    step = result.at / 1000
    here, above = (certify(x).cut_margin for x in (model, model.with_values({name: result.at + step})))
    assert abs(here - result.value) < CLOSE
    assert float((above - here) / step) == pytest.approx(float(result.right), rel=0.01)


def test_tied_incidents_have_the_same_derivatives_on_a_tape():
    day = Day(time=[0, 7], demand_factor=[1, 1.5], incident_factor=[1, 2])
    model = Model(**DIAGRAM, inflow=[3000, 0, 0], incidents=CRASHES, overlap="independent", day=day)
    ranking = check_ranking(model, "cut_margin", margin_near(model), on_tape=True)
    assert ranking["capacity_2"].left > ranking["capacity_2"].right > 0


def test_a_meter_that_ceases_to_be_open(monkeypatch):
    model = METERED.with_meters([Meter(cell=2, rate=2400)]).with_day(Day(time=[0, 7], inflow_2=[900, 2400]))
    assert sensitivity(model, "cut_margin", "meter_rate").sides["left"].status == "jump"
    monkeypatch.setattr(varying_nodes, "MAX_FORMULA_SIZE", 0)
    result = sensitivity(model, "cut_margin", "meter_rate")
    assert "cease to be open" in result.sides["left"].reason and result.right == 0


def test_the_formula_of_a_metered_road():
    formula = derive(METERED, "cut_margin", "inflow_1, meter_rate_2[normal]")["cut_margin"]
    for rate in (0, 1500, 2600):
        moved = METERED.with_values({"meter_rate_2[normal]": rate})
        values = {**formula.values, sympy.Symbol("meter_rate_2[normal]"): sympy.Integer(rate)}
        assert formula.general.xreplace(values) == margin_near(moved)(moved)
    assert formula.value == 180


def test_the_metered_limit_of_the_first_example_states_its_assumptions(run, examples):
    formula = derive(example("example1"), "metered_limit", "inflow_2")["metered_limit"]
    assert formula.value == 4500 and "can hold any queue" in formula.proviso
    for command in (["derive"], ["sensitivity"], ["sensitivity", "--wrt", "inflow_2"]):
        arguments = [*command, examples / "example1.toml", "--of", "metered_limit"]
        assert "can hold any queue" in " ".join(run(*arguments)[1].split())
        assert "can hold any queue" in json.dumps(json.loads(run(*arguments, "--json")[1]))
    assert "can hold any queue" in sensitivity(METERED, "metered_limit", "inflow_2").latex(fragment=True)


@pytest.mark.parametrize("question", [derive, sensitivity])
def test_every_other_quantity_refuses_a_day_and_meters(question):
    for stem in set(STEMS) - {"cut_margin"}:
        with pytest.raises(
            InputError, match=f"has a day. For this model, {question.__name__} has cut_margin"
        ):
            question(SHIFTING_RATIOS, stem)
        if stem != "metered_limit":
            with pytest.raises(InputError, match=r"has meters.*cut_margin, metered_limit"):
                question(METERED, stem)


def test_a_stretch_moves_together():
    together = sensitivity(SHIFTING_RATIOS, "cut_margin", "capacity_1..3")
    check_sides(SHIFTING_RATIOS, together, margin_near(SHIFTING_RATIOS))
    assert together.right > sensitivity(SHIFTING_RATIOS, "cut_margin", "capacity_1").right


@pytest.mark.parametrize(
    ("symbols", "message"),
    [
        ("inflow_1", "scale that by inflow_factor_1"),
        ("mainline_ratio_2..3", "no one value to move from"),
        ("capacity_1..2, capacity_2", "named twice"),
    ],
)
def test_a_name_that_cannot_move_is_refused(symbols, message):
    with pytest.raises(InputError, match=message):
        derive(SHIFTING_RATIOS, "cut_margin", symbols)


def test_a_real_day(corridors):
    result = sensitivity(load(corridors / "day" / "a2.toml"), "cut_margin", "demand_factor")
    assert float(result.value) == pytest.approx(472.70, abs=0.01) and result.right < 0
