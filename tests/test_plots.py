"""Plots survive a user's Matplotlib settings, and a plot that fails takes nothing else with it."""

import json
import os
import pickle
import subprocess
import sys
from importlib import import_module
from inspect import signature

import matplotlib
import pytest
from matplotlib.figure import Figure

from exactctm import InputError, certify, example
from exactctm.cli import COMMANDS
from exactctm.reports import escape
from exactctm.reports.plots import figures

HOSTILE = {
    "text.usetex": True,
    "text.latex.preamble": r"\fails",  # so that LaTeX fails where it is installed, too
    "text.parse_math": False,
    "figure.facecolor": "black",
    "savefig.transparent": True,
}
# Quick options for each command that plots, and the files that it saves beside the plot.
PLOTTING = {
    "certify": ("--certificate saved.json", ["saved.json"]),
    "compare": ("--change drop=2000 --tolerance 100% --time-limit 2", []),
    "day": ("--out saved.csv", ["saved.csv"]),
    "delay": ("--no-estimate --certificate saved.json", ["saved.json"]),
    "meter": ("--method min-cut --certificate saved.json", ["saved.json"]),
    "region": ("--method min-cut --tolerance 50% --certificate a.json --csv b.csv", ["a.json", "b.csv"]),
    "reliability": ("--time-limit 0", []),
    "show": ("", []),
    "simulate": ("--hours 10", []),
    "sweep": ("--grid drop=0:0:1 --out saved.csv --jobs 1", ["saved.csv"]),
}


def test_every_command_that_plots_is_listed():
    options = {name: signature(import_module(f"exactctm.cli.{name}").command).parameters for name in COMMANDS}
    assert {name for name in COMMANDS if "plot" in options[name]} == {*PLOTTING, "fit"}  # which reads a log


@pytest.fixture
def run_plot(run, examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name: run(
        name, examples / "example2.toml", *PLOTTING[name][0].split(), "--json", "--plot", "plot.svg"
    )


@pytest.mark.parametrize("name", PLOTTING)
def test_a_users_settings_do_not_stop_a_plot(run_plot, tmp_path, name):
    with matplotlib.rc_context(HOSTILE):
        assert run_plot(name)[0] == 0
        assert matplotlib.rcParams["text.usetex"]
    assert (tmp_path / "plot.svg").stat().st_size


@pytest.mark.parametrize("name", PLOTTING)
def test_a_failed_plot_loses_nothing_else(run_plot, tmp_path, monkeypatch, name):
    def fail(*_, **__):
        raise RuntimeError("no\nink")

    monkeypatch.setattr(Figure, "savefig", fail)
    status, out, err = run_plot(name)
    assert status == 2 and err.endswith("error: the plot cannot be drawn: RuntimeError: no ink\n")
    assert json.loads(out) and all((tmp_path / file).stat().st_size for file in PLOTTING[name][1])


def test_a_plot_looks_the_same_under_any_style(tmp_path):
    result = certify(example("example2"))
    result.plot(tmp_path / "plain.png")
    with matplotlib.rc_context(HOSTILE):
        assert result.plot(tmp_path / "styled.png")._repr_png_()
    assert (tmp_path / "plain.png").read_bytes() == (tmp_path / "styled.png").read_bytes()


def test_a_failure_while_drawing_is_an_input_error(monkeypatch):
    def fail(*_, **__):
        raise ValueError("no axes")

    monkeypatch.setattr(Figure, "add_subplot", fail)
    with pytest.raises(InputError, match="cannot be drawn: ValueError: no axes"):
        certify(example("example2")).plot()


@pytest.mark.parametrize(("backend", "kept"), [("only_in_a_notebook", False), ("pdf", True)])
def test_a_backend_from_the_environment(tmp_path, backend, kept):
    program = """
import os, sys
from exactctm.reports.plots import figures
figures.save_figure(figures.new_figure(), sys.argv[1])
import matplotlib
print(os.environ["MPLBACKEND"], dict.get(matplotlib.rcParams, "backend") == os.environ["MPLBACKEND"])
"""
    command = [sys.executable, "-c", program, tmp_path / "plot.png"]
    done = subprocess.run(command, env=os.environ | {"MPLBACKEND": backend}, capture_output=True, text=True)
    assert done.stdout.split() == [backend, str(kept)], done.stderr
    assert (tmp_path / "plot.png").exists()


def drawn(*names):
    """A figure with the names in its title, its legend and its ticks."""
    figure = figures.new_figure()
    axes = figure.subplots()
    labels = list(map(escape.plot_label, names))
    for label in labels:
        axes.plot([0, 1], label=label)
    axes.set_yticks(range(len(labels)), labels)
    figure.suptitle(labels[-1])
    figure.legend(loc="outside lower center", ncols=3)
    return figures.finished(figure)


def test_a_name_that_starts_with_an_underscore_stays_in_the_legend():
    (text,) = drawn("_crash").legends[0].get_texts()
    assert text.get_text().endswith("_crash")


def test_long_names_are_whole_and_inside_the_figure():
    names = ["a lorry across both lanes of the tunnel, at $5 or $6 an hour " * 2, "x" * 150, "y" * 200]
    figure = drawn(*names)
    figure.draw_without_rendering()
    for texts in (figure.legends[0].get_texts(), figure.axes[0].get_yticklabels(), figure.texts):
        for name, text in zip(reversed(names), reversed(texts)):
            assert "".join(text.get_text().split()) == "".join(escape.plot_label(name).split())
            box = text.get_window_extent()
            assert figure.bbox.contains(box.x0, box.y0) and figure.bbox.contains(box.x1, box.y1)


def test_a_character_that_the_font_lacks_is_taken_from_another_or_named(recwarn):
    (text,) = drawn("\N{MATHEMATICAL BOLD SCRIPT CAPITAL R}").legends[0].get_texts()  # Matplotlib ships STIX
    assert len(text.get_fontfamily()) == 2 and not recwarn
    with pytest.warns(UserWarning, match=r"no installed font has: U\+0378"):  # no script has this one
        figure = drawn("crash \u0378")
    assert "U+0378" in figure.get_suptitle()


def test_a_figure_can_be_pickled():
    figure = certify(example("example2")).plot()
    assert pickle.loads(pickle.dumps(figure))._repr_png_() == figure._repr_png_()
