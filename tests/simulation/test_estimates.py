import json
import math
import tracemalloc

import numpy as np
import pytest

import exactctm
from exactctm import InputError, Model, simulate
from exactctm.simulation.chains import Chains
from exactctm.simulation.paths import ListedPath, first_switches, named_stays

ROAD = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400}
HOTSPOT = Model(**ROAD, inflow=3600, capacity=[[6000], [3000]], rates=[[0, 1], [1, 0]])


def stays(model, hours, seed):
    chains = Chains.of(model)
    return named_stays(chains, *first_switches(ListedPath(chains, seed), 10**6, hours))


def test_a_very_short_cell_is_the_classical_fluid_queue():
    # Filling at 600 and draining at 2400, each for an hour on average: P(queue > x) = 5/8 exp(-x / 800).
    run = simulate(HOTSPOT.with_values(length_1="1/1000"), hours=4000, seed=1)
    low, high = run.intervals["mean_queue"]
    assert low < 500 < high < 1.5 * low
    assert run.tail(800) == pytest.approx(5 / 8 / math.e, rel=0.15)
    assert (run.tail(0), run.tail("1e400")) == (1, 0)
    assert not run.cautions and run.stability_limit is None


@pytest.mark.parametrize("cells", [2, 10])
def test_a_steady_road_has_its_exact_averages(cells):
    model = Model(**ROAD, capacity=6000, length=2, mainline_ratio="1/2", inflow=[3000] + [1500] * (cells - 1))
    run = simulate(model, hours=50, start=[0] * cells)
    assert run.mean_flow == pytest.approx([3000] * cells)
    assert run.mean_density == pytest.approx([50] * cells)
    assert (run.mean_vehicles, run.mean_queue) == pytest.approx((100 * cells, 0))
    assert (run.hours, run.switches, run.cautions) == (50, 0, ())


def test_a_growing_queue_is_counted_and_flagged():
    run = simulate(Model(**ROAD, capacity=[6000, 1000], inflow=[0, 1100]), hours=1000, start=[0, 400])
    assert run.mean_queue == pytest.approx(100 * 1000 * (1 + 1 / 21) / 2, rel=1e-3)
    assert "not settled" in run.cautions[0]


def test_intervals_cover_the_true_limit_about_as_often_as_they_claim():
    runs = [simulate(HOTSPOT, hours=300, seed=seed, saturated=True) for seed in range(40)]
    intervals = np.array([run.intervals["mean_flow"][0] for run in runs])
    assert sum(low < 4500 < high for low, high in intervals) >= 35
    standard_error = 1500 / math.sqrt(300 * 20 / 21)
    assert np.diff(intervals).mean() / 2 == pytest.approx(2.093 * standard_error, rel=0.15)


def test_the_mode_path_has_the_chains_law():
    model = Model(**ROAD, capacity=[[1], [1], [1]], rates=[[0, 1, 3], [2, 0, 0], [0, 1, 0]])
    names, hours = zip(*stays(model, 5000.0, seed=0))
    modes = list(map(model.mode_names.index, names))
    assert sum(hours) == pytest.approx(5000)
    assert np.bincount(modes, hours) / 5000 == pytest.approx([1 / 6, 1 / 3, 1 / 2], abs=0.02)


def test_near_the_limit_a_short_run_covers_the_truth_or_cautions():
    # The fluid queue's mean is 10,500, and it takes some 200 hours to forget its past.
    model = HOTSPOT.with_values(inflow_1=4400, length_1="1/10")
    runs = [simulate(model, seed=seed) for seed in range(20)]
    missed = [run for run in runs if run.intervals["mean_delay"][1] < 10_000]
    assert len(missed) > 2 and all("own time scale" in " ".join(run.cautions) for run in missed)
    assert not simulate(model, hours=200_000).cautions


def test_the_seed_decides_the_run():
    first, again, other = (simulate(HOTSPOT, hours=50, seed=seed).to_json() for seed in (3, 3, 4))
    assert first == again
    assert first["mean_vehicles"] != other["mean_vehicles"]


def test_the_opening_is_the_start_of_the_same_run():
    run = simulate(HOTSPOT, hours=5, seed=2)
    assert run.vehicles[-1] == pytest.approx(run.opening.vehicles[-1])
    assert len(run.opening.path) == run.switches + 1 > 2


def test_memory_does_not_grow_with_the_horizon():
    model = Model(**ROAD, inflow=[3600, 0, 0, 0], capacity=[[6000] * 4, [3000] * 4], rates=[[0, 1], [1, 0]])
    simulate(model, hours=1)
    peaks = []
    for hours in (200, 1000):
        tracemalloc.start()
        simulate(model, hours=hours)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_an_interrupt_gives_the_estimates_so_far():
    def interrupt(message):
        assert "of 1e+12 hours" in message
        raise KeyboardInterrupt

    run = simulate(HOTSPOT, hours=10**12, progress=interrupt)
    assert 100 < run.hours < 10**4 and run.stopped == "the run was interrupted"
    assert run.mean_flow[0] == pytest.approx(3600, rel=0.02)
    assert "estimates so far" in run.text()


def test_a_time_limit_gives_the_estimates_so_far():
    assert "time limit" in simulate(HOTSPOT, hours=10**12, time_limit=0).stopped


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hours": 0}, "hours: 0 is not a positive"),
        ({"hours": float("inf")}, "hours: 'inf' is not a finite"),
        ({"hours": "1e400"}, "hours: a floating-point simulation needs"),
        ({"seed": -1}, "seed: -1 is not a whole number"),
        ({"start": [1, 2]}, "start: expected 1 densities, found 2"),
        ({"start": [-1]}, "start, cell 1: -1 is negative"),
        ({"start": 5}, "start: expected one density for each cell"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        simulate(HOTSPOT, **options)


def test_a_number_beyond_floating_point_is_refused():
    with pytest.raises(InputError, match="jam_density_1: a floating-point"):
        simulate(HOTSPOT.with_values(jam_density_1="1e400"))


def test_the_longest_real_corridor_carries_its_demand(corridors):
    model = exactctm.load(corridors / "i210w.toml")
    run = simulate(model, hours=40)
    assert run.switches > 0
    assert run.mean_flow[0] == pytest.approx(float(model.inflow[0]), rel=0.02)


def test_the_command_labels_its_estimates_and_draws(run, examples, tmp_path):
    model, plot = examples / "example2.toml", tmp_path / "run.svg"
    status, out, _ = run("simulate", model, "--hours", 500, "--inflow", "2000,400", "--json")
    assert status == 0 and json.loads(out)["estimate"] is True
    assert json.loads(out)["mean_flow"] == pytest.approx([2000, 1900], rel=1e-3)
    status, out, _ = run("simulate", model, "--hours", 20, "--start", "0,300", "--plot", plot)
    assert status == 0 and out.startswith("Estimates, not proofs") and "too few mode switches" in out
    assert "invariant box" in plot.read_text()
    assert "largest stable inflow_1" in run("simulate", model, "--hours", 20, "--saturated")[1]


@pytest.mark.parametrize("option", [("--hours", "nan"), ("--start", "1"), ("--plot", "run.txt")])
def test_the_command_refuses_bad_options(run, examples, option):
    status, out, error = run("simulate", examples / "example2.toml", *option)
    assert (status, out) == (2, "") and error.startswith("error: ")


def test_delay_counts_the_congestion_that_the_queue_leaves_out():
    # The incident's queue fits on the road, so nobody waits at the entrance.
    model = Model(
        **ROAD, inflow=[3000, 0, 0], length=5, capacity=[[6000] * 3, [6000, 6000, 2900]], rates=HOTSPOT.rates
    )
    run = simulate(model, hours=500)
    assert run.mean_queue == 0 < run.intervals["mean_delay"][0]
    assert run.mean_delay == pytest.approx(run.mean_vehicles - 3000 * 15 / 60) == run.to_json()["mean_delay"]
    text = " ".join(run.text().split())
    assert "leaves out congestion on the road" in text and "above jam density holds a ramp's queue" in text
    assert simulate(model, hours=5, saturated=True).mean_delay is None


def test_an_early_end_is_reported_in_the_common_form():
    short, whole = simulate(HOTSPOT, hours=10**12, time_limit=0), simulate(HOTSPOT, hours=5, time_limit=0)
    assert (short.reached, short.stop, short.reason) == (False, exactctm.Stop.TIME_LIMIT, short.stopped)
    assert json.loads(json.dumps(short.to_json()))["stop"] == "time-limit"
    assert (whole.reached, whole.stop, whole.reason, whole.hours) == (True, None, None, 5)
