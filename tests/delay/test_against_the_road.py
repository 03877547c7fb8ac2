"""The bounds against the road itself: along single paths, and over long simulations."""

from fractions import Fraction
from random import Random

import pytest
from delay.support import certificate_of, random_incidents, random_modes

from exactctm import delay, example, load, trajectory
from exactctm.checker import conclude
from exactctm.model.access import incident_road_of, road_of
from exactctm.theory.cuts import Cuts
from exactctm.theory.delay import free_flow_vehicles, mean_travel_time
from exactctm.theory.delay_queue import fluid_queue

SHARE = Fraction(1, 20)
NOISE = 1.1  # simulated levels were within 3% of exact ones, and their curve is a histogram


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
    """Some bounds are nearly attained, so one that was a third too low would fail."""
    means, levels = [], []
    for model, _ in roads_with_delay(form, 12):
        result = delay(model, share=SHARE, tolerance=0.03)
        contents = [result.certificate.to_json()]
        if form != "modes":
            contents.append(certificate_of(incident_road_of(model), SHARE))
        half_width = result.interval[1] - result.estimate
        for claim in map(conclude, contents):
            assert result.estimate - 2 * half_width <= claim.mean
            assert result.level_estimate <= claim.level * NOISE
            means.append(result.estimate / claim.mean)
            levels.append(result.level_estimate / claim.level)
    assert max(means) > 0.8 and max(levels) > 0.8


def test_delay_stays_below_the_queue_and_its_discharge_from_any_start():
    """From a start above jam, or emptier than free flow. U is followed from above, as exp(-x) <= 1 / (1 + x)."""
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
    assert closest > 0.9


def test_example_2_is_estimated_near_its_queues_mean():
    result = delay(example("example2"), tolerance=0.01)
    assert result.reached and result.estimate == pytest.approx(499, rel=0.025)
    assert result.interval[1] < result.mean_bound and result.level_estimate < result.level_bound


def test_the_estimate_on_a_real_corridor_agrees_with_a_plain_simulation(corridors):
    result = delay(load(corridors / "i40.toml"))
    assert result.estimate == pytest.approx(47.4, rel=0.1)
    assert result.level_estimate == pytest.approx(1420, rel=0.2)
