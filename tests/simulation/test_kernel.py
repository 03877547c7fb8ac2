"""The compiled integrator, against proved trajectories and against itself at a finer step."""

import os
import pickle
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numba
import numpy as np
import pytest
from helpers import paper_road
from hypothesis import given, settings
from hypothesis import strategies as st

import exactctm
from exactctm import InputError, example, integral_curve, simulate, strategies, trajectory
from exactctm.model.access import road_of
from exactctm.simulation import branches, compiling, runs
from exactctm.simulation.arrays import FloatRoad
from exactctm.simulation.chains import Chains
from exactctm.simulation.paths import Events, GivenSwitches

FEWER = settings(max_examples=settings().max_examples // 2)


def error_against_trajectory(model, path, start=None):
    """The greatest, at the ends of the stays, as a share of the greatest jam density."""
    precise = trajectory(model, path, start, digits=4, samples=1)
    curve = integral_curve(model, path, start)
    rows = [np.abs(curve.times - float(time)).argmin() for time in precise.times]
    return abs(curve.densities[rows] - np.array(precise.densities, float)).max() / max(model.jam_density)


@FEWER
@given(strategies.models(), st.data())
def test_a_curve_on_a_short_road_is_within_a_hundredth_of_a_percent(model, data):
    path, start = data.draw(strategies.mode_paths(model)), data.draw(strategies.states(model))
    assert error_against_trajectory(model, path, start) < 1e-4


@FEWER
@given(strategies.models(), st.data())
def test_both_integrators_have_the_models_flow_law(model, data):
    road, density = road_of(model), data.draw(strategies.states(model))
    mode = data.draw(st.sampled_from(range(road.modes)))
    discharges = [flow / ratio for flow, ratio in zip(road.flows(mode, density), road.mainline_ratio)]
    scale, instant = float(max(model.jam_density) * max(model.free_flow_speed)), 1e-9

    path = GivenSwitches(Events.visiting([0, mode], [0.0]))
    run = runs.Run(FloatRoad(model), Chains.of(model), path, np.array(density, float))
    compiled = run.snapshots(np.array([instant])).discharged[0] / instant
    assert compiled == pytest.approx(np.array(discharges, float), abs=1e-4 * scale)

    terms = branches.terms_of(road, mode, density, Fraction(1))
    assert [branches.discharge(branches.branch_at(*own), own) for own in terms] == discharges


def test_leaps_end_where_a_blocked_ramp_clears_and_where_a_queue_empties():
    model = paper_road(capacity=[[6000, 6000], [6000, 0]], inflow=[3000, 1000])
    assert error_against_trajectory(model, [(1, 3), (0, 1), (0, 2), (0, 3)]) < 1e-4


def test_a_curve_and_a_trajectory_follow_incidents_without_a_list_of_modes():
    model = example("everywhere")
    path = [("two_lanes@9+one_lane@4", "1/10"), ("normal", "1/20")]
    assert error_against_trajectory(model, path) < 2e-3
    curve = integral_curve(model, path)
    assert [name for name, _ in curve.path] == ["two_lanes@9+one_lane@4", "normal"]
    assert curve.densities[:, 8].max() > 3 * curve.densities[0, 8]
    with pytest.raises(InputError, match=r"stay 1: 'fog' is not a mode.*'shoulder@1'"):
        integral_curve(model, [("fog", 1)])


@pytest.mark.parametrize(("cells", "rate"), [(1, 1), (2, 1), (24, 1), (24, 10)])
def test_the_time_step_biases_no_estimate_by_more_than_its_interval_allows(cells, rate, monkeypatch):
    # Long cells and short incidents are the worst case.
    capacity = [[6000] * cells, [6000] * (cells - 1) + [2500]]
    model = paper_road(capacity=capacity, inflow=[3600] + [0] * (cells - 1), rates=[[0, rate / 2], [rate, 0]])
    hours = 5000 / rate

    def estimates():
        return simulate(model, hours=hours).mean_delay, simulate(model, hours=hours, saturated=True)

    delay, saturated = estimates()
    step = runs.longest_time_step
    monkeypatch.setattr(runs, "longest_time_step", lambda *given: step(*given) / 3)
    finer_delay, finer_saturated = estimates()
    assert delay != finer_delay and delay == pytest.approx(finer_delay, rel=0.0015)
    assert saturated.stability_limit == pytest.approx(finer_saturated.stability_limit, rel=0.00008)


def test_a_simulation_integrates_the_queue_that_a_trajectory_has():
    model = example("example2")
    run = simulate(model, hours=Fraction(21, 2), seed=4)
    assert len(run.opening.path) == run.switches + 1
    precise = trajectory(model, run.opening.path, digits=2, samples=420)
    times, densities = np.array(precise.times, float), np.array(precise.densities, float)
    kept = times >= run.hours * 196 / 4096
    for values, mean in (
        (densities.sum(axis=1), run.mean_vehicles),
        (np.maximum(densities[:, 0] - 100, 0), run.mean_queue),
    ):
        area = (values[kept][1:] + values[kept][:-1]) / 2 @ np.diff(times[kept])
        assert mean == pytest.approx(area / np.ptp(times[kept]), rel=0.005)


def test_final_densities_keep_their_digits_through_pickling():
    final = trajectory(example("example2"), [(1, "1/100")], [0, 0], digits=40, samples=1).final
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer)[0] / 3)"
    other = subprocess.run([sys.executable, "-c", script], input=pickle.dumps(final), capture_output=True)
    assert other.stdout.decode().strip() == str(final[0] / 3) and len(other.stdout) > 40


def test_only_what_simulates_loads_the_compiler():
    script = (
        "import sys, exactctm, exactctm.cli as cli, importlib\n"
        "[importlib.import_module('exactctm.cli.' + name) for name in cli.COMMANDS]\n"
        "model = exactctm.example('example2')\n"
        "exactctm.certify(model).text(), exactctm.trajectory(model, [(0, '1/100')], samples=1).text()\n"
        "print('numba' in sys.modules)"
    )
    root = Path(exactctm.__file__).parent.parent
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=root).stdout.strip()
        == b"False"
    )


def loop_in(folder):
    source = folder / "package" / "loop.py"
    source.parent.mkdir()
    source.write_text("def double(x):\n    return 2 * x\n")
    return source


def freshly_compiled(source):
    names = {"__name__": "builtins"}
    exec(compile(source.read_text(), source, "exec"), names)
    return compiling.compiled(names["double"])


def comes_from_the_cache(source):
    double = freshly_compiled(source)
    assert double(21) == 42
    return bool(double.stats.cache_hits)


@pytest.mark.parametrize("change", ["*.nbi", "*.nbc", "options", "neighbour"])
def test_a_damaged_or_stale_cache_is_compiled_anew_and_mended(tmp_path, monkeypatch, change):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    source = loop_in(tmp_path)
    assert [comes_from_the_cache(source), comes_from_the_cache(source)] == [False, True]
    if change == "options":
        monkeypatch.setitem(compiling._OPTIONS, "fastmath", False)
    elif change == "neighbour":
        source.with_name("callee.py").write_text("CONSTANT = 1")
    else:
        next(tmp_path.rglob(change)).write_bytes(b"")
    assert [comes_from_the_cache(source), comes_from_the_cache(source)] == [False, True]


def test_compiled_code_runs_on_a_full_disk(tmp_path, monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert not comes_from_the_cache(loop_in(tmp_path))


@pytest.mark.skipif(os.name != "posix", reason="the user's cache folder is set by XDG_CACHE_HOME")
@pytest.mark.parametrize("home_is_writable", [True, False])
def test_compiled_code_runs_where_the_package_cannot_be_written(tmp_path, monkeypatch, home_is_writable):
    # A file in a folder's place stops even the superuser from writing there.
    source = loop_in(tmp_path)
    (source.parent / "__pycache__").touch()
    home = tmp_path / "home"
    if not home_is_writable:
        home.touch()
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("XDG_CACHE_HOME", str(home))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    assert freshly_compiled(source)(21) == 42
    assert bool(list(tmp_path.rglob("*.nbc"))) == home_is_writable
