"""`exactctm delay`, as a user meets it."""

import json
import pickle
import subprocess
import sys
from fractions import Fraction

import pytest
from helpers import paper_road

from exactctm import Incident, InputError, Stop, delay, example
from exactctm.checker import conclude
from exactctm.reports.plots.delay import share_bound
from exactctm.search.delay import DelaySearch
from exactctm.simulation.breakdown import Breakdown
from exactctm.simulation.delay import DelayEstimate

BOUNDS = ("mean_bound", "level_bound")
ESTIMATES = ("estimate", "interval", "level_estimate")


def words(result):
    return " ".join(result.text().split())


@pytest.mark.parametrize(("name", "version"), [("example2", 1), ("everywhere", 2)])
def test_the_printed_bounds_are_those_of_the_saved_certificate(run, examples, tmp_path, name, version):
    model, saved = examples / f"{name}.toml", tmp_path / "delay.json"
    status, out, _ = run(
        "delay", model, "--share", "8%", "--tolerance", "0.2", "--certificate", saved, "--json"
    )
    answer, content = json.loads(out), json.loads(saved.read_text())
    assert (status, content["format"], answer["reason"], answer["share"]) == (0, version, None, "2/25")
    assert [answer[key] for key in BOUNDS] == [content["claim"]["mean"], content["claim"]["level"]]
    low, high = answer["interval"]
    assert 0 < low < answer["estimate"] < high and answer["estimate"] < Fraction(answer["mean_bound"])
    assert 0 < answer["level_estimate"] < Fraction(answer["level_bound"])
    status, out, _ = run("check", saved, "--model", model)
    assert status == 0 and "mean delay is at most" in out


def test_bounds_alone_load_no_simulator_and_a_small_moment_no_numpy():
    program = """
import sys
from exactctm import delay, example
from exactctm.model.access import incident_road_of, road_of
from exactctm.search.delay_moment import moment_witness
assert moment_witness(road_of(example("example2")))
assert moment_witness(incident_road_of(example("everywhere")))
assert "numpy" not in sys.modules
assert delay(example("example2"), estimate=False).text()
assert not {"numba", "scipy", "matplotlib"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_text_explains_the_unit_and_keeps_proof_and_estimate_apart():
    result = delay(example("example2"))
    header = next(line for line in result.text().splitlines() if "proved: at most" in line)
    assert "estimate (not proved)" in header
    assert "at most 544.917 vehicle-hours per hour" in words(result) and "beyond the 115 " in words(result)
    assert "6539/12" in result.text(exact=True)
    assert "stimate" not in delay(example("example2"), estimate=False).text()
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()


def test_an_estimate_above_its_bound_is_not_passed_over(monkeypatch):
    daily = Breakdown.none(2)
    high = DelayEstimate(550.0, (540.0, 560.0), 3500.0, (), (), 1000.0, True, None, None, (), daily, None)
    monkeypatch.setattr("exactctm.simulation.delay.estimate_delay", lambda *_, **__: high)
    result = delay(example("example2"))
    assert result.estimate == 550 and 3378 < result.level_estimate <= result.level_bound
    assert "simulated mean lies above its bound" in words(result) and "level, 3500, lies above" in words(
        result
    )


def test_a_delay_that_keeps_growing_is_not_given_as_a_mean(monkeypatch):
    growing = DelayEstimate(
        9e4,
        (8e4, 1e5),
        2e5,
        (),
        (),
        1000.0,
        False,
        Stop.NO_PROGRESS,
        "it keeps growing",
        (),
        Breakdown.none(2),
        None,
    )
    monkeypatch.setattr("exactctm.simulation.delay.estimate_delay", lambda *_, **__: growing)
    result = delay(stable_without_a_margin(), time_limit=0)
    assert [getattr(result, key) for key in ESTIMATES] == [None] * 3
    assert "no estimate after 1000 simulated hours (seed 0): it keeps growing" in words(result)


def test_a_seed_fixes_the_estimate():
    first, again, other = (delay(example("example2"), share=0.5, seed=seed).estimate for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("inflow", [4000, 4600], ids=["by a potential", "by theorem 1"])
def test_an_unstable_road_has_no_mean(inflow):
    result = delay(example("example1").with_values(inflow_1=inflow))
    answer = result.to_json()
    assert [answer[key] for key in (*BOUNDS, *ESTIMATES)] == [None] * 5
    assert "no mean" in answer["reason"] and "no mean" in result.text()
    assert result.verdict == conclude(result.certificate.to_json()).verdict == "unstable"


def stable_without_a_margin():
    """Short incidents in the second cell, which the storage before it absorbs."""
    return paper_road(
        capacity=[[6000, 6000, 6000], [6000, 6000, 3000], [3000, 6000, 6000]],
        inflow=[4100, 0, 0],
        rates=[[0, 30, 30], [30, 0, 0], [30, 0, 0]],
    )


def test_without_a_bound_it_says_why_and_still_estimates():
    result = delay(stable_without_a_margin(), tolerance=0.2)
    assert (result.verdict, result.mean_bound, result.level_bound) == ("stable", None, None)
    assert (result.reached, result.stop) == (False, Stop.METHOD)
    assert "cut margin" in result.reason and "-100 veh/h" in result.reason
    assert result.estimate > 0 and "no bound is proved" in result.text()


def test_overlapping_incidents_can_leave_a_stable_road_without_a_bound():
    closures = [Incident(cell="all", remaining="0.25", rate="0.2", duration_minutes=30)]
    model = paper_road(
        capacity=[6000] * 12, inflow=[2000] + [0] * 11, incidents=closures, overlap="independent"
    )
    result = delay(model, estimate=False)
    assert (result.verdict, result.mean_bound) == ("stable", None)
    assert "overlapping incidents" in result.reason


def test_an_undecided_road_is_not_said_to_have_a_mean():
    result = delay(stable_without_a_margin(), time_limit=0)
    assert result.verdict == "undecided" and "may have no mean" in words(result)
    assert result.text().splitlines()[0].endswith("the road is not proved stable")


def test_at_the_time_limit_the_mean_is_kept_and_the_level_follows_from_it():
    result = delay(example("example2"), estimate=False, time_limit=0)
    assert (result.mean_bound, result.level_bound) == (Fraction(6539, 12), Fraction(653900, 12))
    assert (result.reached, result.stop) == (False, Stop.TIME_LIMIT)
    assert "from the mean alone" in words(result)


def test_ctrl_c_keeps_the_mean_and_starts_no_simulation(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(DelaySearch, "tail", interrupted)
    result = delay(example("example2"))
    assert (result.stop, result.mean_bound, result.hours) == (Stop.INTERRUPTED, Fraction(6539, 12), None)


def test_ctrl_c_while_the_simulator_compiles_keeps_the_bounds(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("exactctm.simulation.runs.follow", interrupted)
    result = delay(example("example2"))
    assert (result.stop, result.mean_bound, result.estimate) == (Stop.INTERRUPTED, Fraction(6539, 12), None)
    assert "There is no estimate: the run was interrupted" in words(result)


def test_a_rejected_tail_is_dropped(monkeypatch):
    monkeypatch.setattr(DelaySearch, "tail", lambda *_: {"theta": 1, "weights": [[1, 1]]})
    result = delay(example("example2"), estimate=False)
    assert (result.stop, result.level_bound) == (Stop.REJECTED, 100 * result.mean_bound)
    assert "tail-demand" in result.reason


def test_a_rejected_proof_gives_no_bound(monkeypatch):
    monkeypatch.setattr(DelaySearch, "mean_proof", lambda _: {"method": "no-queue"})
    result = delay(example("example2"), estimate=False)
    assert (result.stop, result.mean_bound, result.verdict) == (Stop.REJECTED, None, "stable")


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("share", 0),
        ("share", 1),
        ("share", "100%"),
        ("share", "often"),
        ("share", "1e-400"),
        ("tolerance", 0),
        ("seed", -1),
    ],
)
def test_bad_options_are_named(option, value):
    with pytest.raises(InputError, match=f"^{option}: "):
        delay(example("example2"), **{option: value})


def test_the_plot_sets_the_bound_above_the_estimate(tmp_path):
    result = delay(example("example2"))
    axes, _ = result.plot(tmp_path / "delay.svg").axes
    curves = {line.get_label().split()[0].rstrip(","): line.get_xydata() for line in axes.lines}
    claim = conclude(result.certificate.to_json())
    assert all(share == share_bound(claim, level) for level, share in curves["proved"])
    assert share_bound(claim, float(claim.level)) == pytest.approx(0.01)
    common = [(level, share) for level, share in curves["estimate"] if level > 0 and share > 0.02]
    assert len(common) > 10 and all(share < 1.2 * share_bound(claim, level) for level, share in common)


@pytest.mark.parametrize(("values", "said"), [({"inflow_1": 6000}, "unstable"), ({"drop": 100}, "No queue")])
def test_a_plot_without_curves_says_why(values, said):
    (axes,) = delay(example("example2").with_values(**values)).plot().axes
    assert said in axes.texts[0].get_text()
