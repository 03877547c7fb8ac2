"""The bounds against the road itself: along single paths, and over long simulations."""

import math
from fractions import Fraction
from random import Random

import pytest
from delay.support import certificate_of, fluid_queue, random_incidents, random_modes
from hypothesis import settings

from exactctm import delay, example, load, trajectory
from exactctm.checker import conclude
from exactctm.model.access import incident_road_of, road_of
from exactctm.progress import Budget
from exactctm.simulation.delay import estimate_delay
from exactctm.theory.cuts import Cuts
from exactctm.theory.delay import free_flow_vehicles, mean_travel_time

SHARE = Fraction(1, 20)
LEVEL_ERROR = 1.15  # the simulator aims to find a level within about a tenth
ROADS = settings().max_examples // 5  # more in the deep profile


def roads_with_delay(form, count):
    """Margins of a quarter of the drain or more keep the simulations short."""
    random = Random(f"road {form}")
    while count:
        model = random_modes(random) if form == "modes" else random_incidents(random, form)
        queue = fluid_queue(road_of(model) if form == "modes" else incident_road_of(model))
        if queue.margin > queue.drain / 4 and queue.least_spare < 0 < queue.drain:
            count -= 1
            yield model, random


@pytest.mark.parametrize("form", ["modes", "none", "independent"])
def test_no_bound_lies_below_simulation(form):
    """Some of these bounds are nearly attained, so bounds that were half as high would fail."""
    means, levels = [], []
    for model, _ in roads_with_delay(form, ROADS):
        run = estimate_delay(model, share=float(SHARE), tolerance=0.1, seed=0, budget=Budget())
        contents = [delay(model, share=SHARE, estimate=False).certificate.to_json()]
        if form != "modes":
            contents.append(certificate_of(incident_road_of(model), SHARE))
        for claim in map(conclude, contents):
            means.append((2 * run.interval[0] - run.mean) / claim.mean)  # four standard errors below
            levels.append(run.level / claim.level / LEVEL_ERROR)
    assert 0.5 < max(means) <= 1 and 0.5 < max(levels) <= 1


def test_delay_stays_below_the_queue_and_its_discharge_from_any_start():
    """Starts lie above jam, or below free flow. U is followed from above, as exp(-x) <= 1 / (1 + x)."""
    closest = 0
    for model, random in roads_with_delay("modes", 6):
        road = road_of(model)
        queue, cuts = fluid_queue(road), Cuts(road)
        start = [random.choice([0, 30, 100, 450]) for _ in range(model.cells)]
        modes, stay = [random.randrange(model.modes) for _ in range(4)], Fraction(1, 40)
        steps = [mode for mode in modes for _ in range(4)]
        run = trajectory(model, [(mode, stay) for mode in steps], start, digits=4, samples=1)
        content, discharge = max(0, *cuts.backlogs(start)), Fraction(1)
        for mode, density in zip(steps, run.densities[1:], strict=True):
            drift = queue.chains[0].loss[mode] - queue.drain
            if drift > 0 or content > 0:
                discharge = Fraction(1)
            if drift < 0 and (idle := stay + content / drift) > 0:
                discharge /= 1 - drift * idle / (queue.drain * cuts.travel_time[-1])
            content = max(0, content + drift * stay)
            bound = content + queue.drain * mean_travel_time(road) * discharge
            on_road = sum(length * n for length, n in zip(model.length, density))
            assert on_road - free_flow_vehicles(road) <= bound + Fraction(1, 100)
            closest = max(closest, (on_road - free_flow_vehicles(road)) / bound)
    assert closest > 0.75


def test_example_2_is_estimated_near_its_queues_mean():
    result = delay(example("example2"), tolerance=0.01)
    assert result.reached and result.estimate == pytest.approx(499, rel=0.025)
    assert result.level_estimate == pytest.approx(800 * math.log(62.5), rel=0.15)


def test_the_estimate_on_a_real_corridor_agrees_with_a_plain_simulation(corridors):
    result = delay(load(corridors / "i40.toml"))
    assert result.estimate == pytest.approx(47.4, rel=0.1)
    assert result.level_estimate == pytest.approx(1420, rel=0.2)
