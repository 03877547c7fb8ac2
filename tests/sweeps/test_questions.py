"""Sweeps of the delay bound, by the min-cut theorem alone, and of models whose modes are not listed."""

import json
from fractions import Fraction

import pytest
from helpers import paper_road

from exactctm import Incident, InputError, example, sweep
from exactctm.analyses.delay import delay
from exactctm.analyses.sweep.study import Answer

MODEL = example("example2")


def test_delay_from_the_command_line(worker, run, examples, tmp_path):
    files = ["--out", tmp_path / "out.csv", "--plot", tmp_path / "out.png"]
    options = ["--grid", "inflow_1=3600:5000:2", "--delay", "--share", "5%", "--json"]
    status, out, _ = run("sweep", examples / "example2.toml", *options, *files)
    bounded, unstable = json.loads(out)["rows"]
    alone = delay(MODEL.with_values(inflow_1=3600), share="5%", estimate=False)
    assert status == 0 and bounded["verdict"] == "stable"
    assert [Fraction(bounded[key]) for key in ("mean_bound", "level_bound")] == [
        alone.mean_bound,
        alone.level_bound,
    ]
    assert (unstable["verdict"], unstable["mean_bound"]) == ("unstable", None) and "no mean" in unstable[
        "note"
    ]


def test_a_bound_for_another_share_does_not_count(worker, tmp_path):
    grid, out = {"drop": [3000]}, tmp_path / "out.csv"
    first = sweep(MODEL, grid, out, delay=True)
    assert sweep(MODEL, grid, out, delay=True).redone == 0
    delay(MODEL, share=0.5, estimate=False).certificate.save(first.certificates / "3000.json")
    again = sweep(MODEL, grid, out, delay=True)
    assert again.redone == 1 and again.rows == first.rows
    with pytest.raises(InputError, match="cannot resume"):
        sweep(MODEL, grid, out, delay=True, share=0.5)


def test_the_plot_keeps_points_without_a_bound_apart(worker):
    result = sweep(MODEL, {"inflow_1": [3000, 3600, 5000]}, delay=True)
    points = {line.get_marker(): list(line.get_xdata()) for line in result.plot().axes[0].lines[:2]}
    assert points == {"v": [3000, 3600], "x": [5000]}
    assert "2 bounded, 1 unstable" in result.text()


@pytest.mark.parametrize(
    ("options", "words"),
    [({"limit": True}, "not both"), ({"method": "paper"}, "method"), ({"share": 2}, "share")],
)
def test_bad_options_for_delay(options, words):
    with pytest.raises(InputError, match=words):
        sweep(MODEL, {"drop": [1]}, delay=True, **options)


def test_the_min_cut_theorem_alone(worker):
    rows = sweep(MODEL, {"inflow_1": [4400, 5000]}, method="min-cut").rows
    assert [(row["verdict"], row["method"]) for row in rows] == [
        ("stable", "min-cut"),
        ("unstable", "theorem-1"),
    ]


@pytest.mark.parametrize("options", [{}, {"limit": True, "method": "min-cut"}, {"delay": True}])
def test_an_unlisted_model(worker, tmp_path, options):
    model, grid, out = example("everywhere"), {"demand_factor": [1, 2]}, tmp_path / "out.csv"
    first = sweep(model, grid, out, **options)
    assert not model.listed and not any(row["error"] for row in first.rows)
    assert [row["verdict"] for row in first.rows if "verdict" in row] in ([], ["stable", "unstable"])
    again = sweep(model, grid, out, **options)
    assert again.rows == first.rows and again.redone == 0


def test_unlisted_models_that_differ_in_overlap_are_told_apart(worker, tmp_path):
    def road(overlap):
        incident = Incident(
            cell="all", remaining=0.5, rate=0.001, duration_minutes=30, duration_sd_minutes=10
        )
        return paper_road(capacity=[6000] * 120, inflow=[0] * 120, incidents=[incident], overlap=overlap)

    assert not road("none").listed
    worker.answer = lambda *_: Answer()
    sweep(road("none"), {"inflow_1": [1]}, tmp_path / "out.csv")
    with pytest.raises(InputError, match="cannot resume"):
        sweep(road("independent"), {"inflow_1": [1]}, tmp_path / "out.csv")
