"""The proved bounds against fluid queues that are solved exactly, and against the formulas of the theory."""

import math
from fractions import Fraction
from random import Random

import mpmath
import pytest
from delay.support import (
    PERCENT,
    SolvedQueue,
    certificate_of,
    fluid_queue,
    numbers_of,
    random_incidents,
    random_modes,
    spare_capacity,
    with_more_incidents,
)
from helpers import long_road, paper_road
from hypothesis import given
from hypothesis import strategies as st

from exactctm import Incident, check, delay, example, load
from exactctm.checker import conclude, workbench
from exactctm.checker.delay_tail import log_down, log_up
from exactctm.model.access import incident_road_of, road_of
from exactctm.model.algebra import Algebra
from exactctm.model.numbers import to_json
from exactctm.search.delay_moment import moment_witness
from exactctm.theory.delay import delay_bound, demand, free_flow_vehicles, mean_queue, mean_travel_time

ERROR = 1e-6  # relative, of the spectral solution


def cases(form, count):
    """(model, road, certificate, solved queue) for random models whose queue can grow and has a margin."""
    random = Random(form)
    while count:
        if form == "modes":
            model = random_modes(random)
            road = road_of(model)
        else:
            model = random_incidents(random, form)
            road = incident_road_of(model)
        content = certificate_of(road, random.choice([PERCENT, Fraction(1, 10), Fraction(1, 10**4)]))
        if content and content["proof"]["method"] == "fluid-queue":
            count -= 1
            if form == "independent":
                yield model, road, content, SolvedQueue.of_summed_losses(model, content["proof"].get("drain"))
            else:
                yield model, road, content, SolvedQueue.of_modes(model)


@pytest.fixture(scope="module", params=["modes", "none", "independent"])
def solved(request):
    return list(cases(request.param, 20))


def test_example_2_has_the_bounds_that_follow_by_hand():
    """Its queue passes x for 5/8 exp(-x / 800) of the time, and 70 vehicles may be discharging."""
    result = delay(example("example2"), estimate=False)
    assert (result.mean_bound, result.free_flow_vehicles) == (Fraction(6539, 12), 115)
    true_level = 70 + 800 * math.log(62.5)
    assert true_level < result.level_bound < true_level * 1.0005
    assert check(result.certificate, example("example2"))


def test_the_queues_mean_is_bounded_and_exactly_so_if_one_mode_drains(solved):
    exact = 0
    for _, road, content, truth in solved:
        drain = content["proof"].get("drain")
        queue = fluid_queue(road, drain=drain and Fraction(drain))
        assert mean_queue(queue) >= truth.mean() * (1 - ERROR)
        if len(queue.chains) == 1 and sum(loss < queue.drain for loss in queue.chains[0].loss) == 1:
            assert mean_queue(queue) == pytest.approx(truth.mean(), rel=ERROR)
            exact += 1
    assert exact


def test_the_checker_and_the_theory_give_the_same_mean(solved):
    for _, road, content, _ in solved:
        drain = content["proof"].get("drain")
        formula = delay_bound(fluid_queue(road, drain=drain and Fraction(drain)))
        assert conclude(content).mean == pytest.approx(formula, rel=1e-8)


def test_the_tail_bounds_the_queue_at_every_level_and_is_close_for_some(solved):
    closest = 0
    for _, _, content, truth in solved:
        claim = conclude(content)
        theta, log_factor = float(claim.tail.theta), float(claim.tail.log_factor)
        for x in (0, 0.1 / theta, 1 / theta, 3 / theta, 10 / theta):
            ratio = truth.share_above(x) / math.exp(log_factor - theta * x)
            assert ratio <= 1 + ERROR
            closest = max(closest, ratio)
    assert closest > 0.9


def test_the_moment_bound_holds_for_the_queue_and_all_that_is_beside_it(solved):
    for model, road, _, truth in solved:
        witness = moment_witness(road)
        checked = workbench.read_model(numbers_of(road))
        factor, exponent = workbench.moment(checked, to_json(witness.tail), witness.theta)
        queue = fluid_queue(road, drain=witness.tail.get("drain"))
        if "drain" in witness.tail:
            truth = SolvedQueue.of_summed_losses(model, queue.drain)
        beside = free_flow_vehicles(queue.road) + queue.drain * mean_travel_time(queue.road)
        assert (
            math.log(truth.moment(float(witness.theta))) + witness.theta * beside
            <= math.log(factor) + exponent
        )
        demands = (demand(chain, witness.theta, u) for chain, u in zip(queue.chains, witness.tail["weights"]))
        assert factor == pytest.approx(queue.drain / (queue.drain - sum(demands)))


class Unsorted(Algebra):
    """Rationals that take the path of symbols: no sorting, and no linear solver."""

    def number(self, value):
        return Fraction(value)


def test_every_way_to_the_formula_gives_the_same_number():
    compared = 0
    for model, road, _, _ in cases("none", 12):
        listed = road_of(model)
        as_symbols = listed.converted(Unsorted(), Fraction)
        assert len({delay_bound(fluid_queue(form)) for form in (road, listed, as_symbols)}) == 1
        compared += listed.modes > 8
    assert compared


@pytest.mark.parametrize("digits", [3, 20, 80])
def test_any_positive_margin_gives_a_mean_and_a_moment(digits):
    model = example("example2").with_values(inflow_1=4500 - Fraction(1, 10**digits))
    result = delay(model, estimate=False)
    assert result.mean_bound == pytest.approx(1500**2 / 2 * 10**digits, rel=1e-3)
    witness = moment_witness(road_of(model))
    factor, _ = workbench.moment(workbench.read_model(model.to_json()), to_json(witness.tail), witness.theta)
    assert witness.theta > 0 and factor > 1


@pytest.mark.parametrize("margin", [100, Fraction(1, 10**30)])
def test_many_modes_have_a_moment_even_where_floats_miss_the_margin(margin):
    incidents = [Incident(cell=1, capacity=1000 * j, rate="0.1", duration_minutes=20 + j) for j in range(5)]
    model = paper_road(capacity=[6000], inflow=0, incidents=incidents, overlap="independent")
    model = model.with_values(inflow_1=fluid_queue(road_of(model)).margin - margin)
    witness = moment_witness(road_of(model))
    assert workbench.moment(workbench.read_model(model.to_json()), to_json(witness.tail), witness.theta)


@pytest.mark.parametrize("inflow", [4500, 4600])
def test_without_a_positive_margin_there_is_no_witness(inflow):
    road = road_of(example("example2").with_values(inflow_1=inflow))
    assert moment_witness(road) is None and certificate_of(road) is None


def test_no_delay_where_incidents_leave_just_enough_capacity():
    """Summed, the losses of these incidents would be far more than the road has to spare."""
    incidents = [Incident(cell="all", capacity=3000, rate=5, duration_minutes=60)]
    model = paper_road(
        capacity=[6000] * 12, inflow=[3000] + [0] * 11, incidents=incidents, overlap="independent"
    )
    for tied in (model, example("example2").with_values(drop=2400)):
        result = delay(tied, estimate=False)
        assert (result.mean_bound, result.level_bound, result.reached) == (0, 0, True)
    assert delay(example("example2").with_values(drop=2401), estimate=False).mean_bound > 0


def test_a_road_that_is_always_just_full_gets_no_bound():
    assert certificate_of(road_of(paper_road(capacity=[6000], inflow=6000))) is None


def test_the_first_cell_has_no_apex_and_the_others_do():
    one = paper_road(capacity=[[8000], [7000]], inflow=6500)
    assert delay(one, estimate=False).mean_bound == 0
    two = paper_road(capacity=[[8000, 8000], [7000, 8000]], inflow=[6500, 0])
    assert certificate_of(road_of(two)) is None


def test_a_lower_drain_bounds_a_road_whose_mild_incidents_overlap():
    incidents = [
        Incident(cell="all", capacity=5000, rate=1, duration_minutes=30),
        Incident(cell=1, capacity=2000, rate="0.1", duration_minutes=30),
    ]
    model = paper_road(
        capacity=[6000] * 12, inflow=[3000] + [0] * 11, incidents=incidents, overlap="independent"
    )
    assert fluid_queue(incident_road_of(model)).margin < 0
    result = delay(model, estimate=False)
    assert result.reached and result.certificate.to_json()["proof"]["drain"] == "2000"
    # What is left is one incident, for 1/21 of the time, in a queue that grows at 1000 and drains at 2000.
    assert result.mean_bound > SolvedQueue([[0, 0.1], [2, 0]], [-2000, 1000]).mean()
    assert moment_witness(incident_road_of(model)).tail["drain"] == 2000


@pytest.mark.parametrize("overlap", ["none", "independent"])
def test_splitting_incidents_into_many_hardly_moves_the_bounds(overlap):
    incidents = [Incident(cell=2, remaining="0.4", rate="0.02", duration_minutes=30, duration_sd_minutes=21)]
    model = paper_road(capacity=[6000, 6000], inflow=[3000, 500], incidents=incidents, overlap=overlap)
    whole, split = (conclude(certificate_of(with_more_incidents(model, copies))) for copies in (1, 520))
    assert split.mean == pytest.approx(whole.mean, rel=0.1 if overlap == "independent" else 1e-8)
    if overlap == "none":
        assert split.level == pytest.approx(whole.level, rel=1e-3)


def test_long_numbers_are_rounded_outward():
    model = long_road(80, inflow=5200)
    exact = delay_bound(fluid_queue(road_of(model)))
    assert exact.denominator > 10**200
    assert exact <= conclude(certificate_of(road_of(model))).mean <= exact * (1 + Fraction(1, 10**8))
    assert spare_capacity(model, model.capacity[1]) == -200


@given(st.fractions(min_value=Fraction(1, 1000)), st.sampled_from([0, 30, -30, 400]), st.booleans())
def test_logarithms_are_enclosed(value, power, near_one):
    value = value * Fraction(10) ** power
    value = 1 + value if near_one else value
    with mpmath.workdps(200):
        true = Fraction(mpmath.nstr(mpmath.log(mpmath.mpf(value.numerator) / value.denominator), 150))
    assert log_down(value) <= true <= log_up(value) <= log_down(value) + Fraction(1, 10**20)


@pytest.mark.parametrize(
    ("name", "mean", "level"),
    [
        ("i40", "119.0", 2817),
        ("i15s", "127.65", 2569),
        ("i210w", "1689.5", 32090),
        ("everywhere/i40", "829.55", 57842),
        ("everywhere/i15s", "614.6", 58762),
        ("everywhere/i210w", "28473.5", 292400),
    ],
)
def test_real_corridors_keep_their_bounds(corridors, name, mean, level):
    result = delay(load(corridors / f"{name}.toml"), estimate=False)
    assert Fraction(mean) * Fraction(999, 1000) < result.mean_bound <= Fraction(mean)
    assert result.level_bound <= level
