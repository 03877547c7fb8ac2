"""The estimate of delay. benchmarks/simulation.py measures its coverage on many more seeds."""

import math

import numpy as np
import pytest
from helpers import paper_road

import exactctm
from exactctm import Incident, Stop, example, simulate
from exactctm.progress import Budget
from exactctm.simulation.delay import estimate_delay
from exactctm.simulation.statistics import controlled


def estimated(model, share=0.5, tolerance=0.05, seed=0, budget=None):
    return estimate_delay(model, share=share, tolerance=tolerance, seed=seed, budget=budget or Budget(60))


def fluid_queue(*incidents):
    """A cell so short that it is the classical fluid queue, with a spare capacity of 2400."""
    return paper_road(capacity=[6000], inflow=3600, length="1/10000", incidents=incidents)


def closure(rate, hours):
    return Incident(cell=1, remaining=0, rate=rate, duration_minutes=60 * hours)


def mean_with_closures(*kinds):
    """Pollaczek and Khinchine's formula for the work that closures bring, plus what is still arriving."""
    busy, squares = (sum(rate * hours**power for rate, hours in kinds) for power in (1, 2))
    between = 3600**2 * squares / (2400 - 3600 * busy)
    return between + 3600 * squares / (1 + busy)


def test_intervals_cover_a_known_mean_that_is_mostly_due_to_a_rare_long_incident():
    kinds = [(0.05, 0.3), (0.01, 1)]
    model, truth = fluid_queue(*(closure(*kind) for kind in kinds)), mean_with_closures(*kinds)
    runs = [estimated(model, seed=seed) for seed in range(12)]
    assert sum(run.interval[0] < truth < run.interval[1] for run in runs) >= 11
    assert all(run.reached and run.interval[1] < 1.05 * run.mean for run in runs)
    assert min(run.hours for run in runs) * 0.01 > 1000  # the rare one was met often


def test_the_level_and_the_curve_follow_the_known_tail():
    # P(queue > x) = 5/8 exp(-x / 800).
    run = estimated(fluid_queue(Incident(cell=1, capacity=3000, rate=1, duration_minutes=60)), share=0.05)
    assert run.level == pytest.approx(800 * math.log(5 / 8 / 0.05), rel=0.1)
    assert np.interp(800, run.levels, run.shares) == pytest.approx(5 / 8 / math.e, rel=0.1)
    assert not run.cautions


def test_controls_narrow_the_interval_of_example_2():
    run = estimated(example("example2"), tolerance=0.02)
    assert run.interval[0] < 500 < run.interval[1] < 515
    low, high = simulate(example("example2"), hours=run.hours).intervals["mean_delay"]
    assert low < 500 < high and high - low > 3 * (run.interval[1] - run.interval[0])


def test_a_control_that_has_not_yet_varied_is_given_no_weight():
    # Until a rare incident comes, its control is a constant, and a plain fit takes it for the mean itself.
    luck = np.random.default_rng(0).normal(size=(64, 2))
    controls = np.column_stack([luck[:, 0], luck[:, 0] + 0.5 + 1e-6 * luck[:, 1]])
    estimate = controlled(50 + 10 * luck[:, :1] + 0.1 * luck[:, 1:], controls[:, None])
    assert abs(estimate.mean - 50) < 3


def test_a_road_that_is_never_overloaded_has_no_delay():
    run = estimated(example("example2").with_values(drop=1000))
    assert (run.mean, run.interval, run.level, run.levels, run.reached) == (0, (0, 0), 0, (), True)


@pytest.mark.parametrize("model", [example("example1"), paper_road(capacity=[3000], inflow=3100)])
def test_a_growing_delay_is_not_passed_off_as_a_mean(model):
    run = estimated(model)
    assert (run.reached, run.stop) == (False, Stop.NO_PROGRESS) and "keeps growing" in run.reason


def test_a_run_that_is_cut_short_says_how_long_it_needed():
    run = estimated(example("everywhere"), share=1e-6, budget=Budget(0))
    assert (run.reached, run.stop) == (False, Stop.TIME_LIMIT) and run.hours > 0
    assert "rare long incidents" in run.cautions[0] and "passed so rarely" in run.cautions[1]


def test_an_interrupt_gives_the_estimate_so_far():
    def interrupt(message):
        raise KeyboardInterrupt

    run = estimated(example("example2"), budget=Budget(60, interrupt))
    assert (run.stop, run.reason) == (Stop.INTERRUPTED, "the run was interrupted") and run.mean > 0


def test_a_tolerance_below_the_time_steps_error_ends_the_run():
    run = estimated(fluid_queue(closure(1, 0.1)), tolerance=1e-6)
    assert run.stop is Stop.METHOD and run.interval[1] < 1.005 * run.mean


def test_intervals_cover_the_delay_of_a_real_corridor(corridors):
    model = exactctm.load(corridors / "i15s.toml")
    intervals = [estimated(model, seed=seed).interval for seed in range(8)]
    assert sum(low < 52.2 < high for low, high in intervals) >= 7
