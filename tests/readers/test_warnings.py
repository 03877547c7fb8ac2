"""A model's warnings stand beside every result, and a strict reading refuses them."""

import inspect
import json
from importlib import import_module

import pytest

import exactctm
from exactctm.cli import COMMANDS

DOUBTFUL = """length,free_flow_speed,wave_speed,jam_density,capacity,inflow,zeta
1,60,20,400,6000,3000,0
1,60,20,400,6000,0,900
"""
QUICK = {
    "certify": [],
    "limit": ["--method", "min-cut"],
    "derive": ["--of", "gamma_1"],
    "sensitivity": ["--of", "cut_margin"],
}


@pytest.fixture
def doubtful(tmp_path):
    path = tmp_path / "road.csv"
    path.write_text(DOUBTFUL)
    return path


@pytest.mark.parametrize("command", QUICK)
def test_a_warning_follows_the_headline_and_is_in_the_json(run, doubtful, command):
    paragraphs = run(command, doubtful, *QUICK[command])[1].split("\n\n")
    assert paragraphs[1].startswith("Warning:") and "zeta" in paragraphs[1]
    (warning,) = json.loads(run(command, doubtful, *QUICK[command], "--json")[1])["warnings"]
    assert "zeta" in warning


def test_a_notebook_shows_the_warning(doubtful):
    model = exactctm.load(doubtful)
    for shown in (model, exactctm.certify(model), exactctm.derive(model, "gamma_1")):
        assert "Warning:" in shown._repr_html_()


def test_a_strict_reading_refuses_until_the_column_is_ignored(run, doubtful):
    status, out, err = run("certify", doubtful, "--strict")
    assert (status, out) == (2, "") and "zeta" in err
    status, out, _ = run("certify", doubtful, "--strict", "--column", "ignore=zeta")
    assert status == 0 and "Warning" not in out


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_that_takes_a_model_has_all_the_options_for_reading_it(command):
    parameters = inspect.signature(import_module(f"exactctm.cli.{command}").command).parameters
    options = {"inflow", "settings", "columns", "where", "strict"}
    assert options <= set(parameters) or not {"model", "path"} & set(parameters)
