import json
import os
import subprocess
import sys

import pytest
from helpers import paper_road

import exactctm
from exactctm import certify, example, limit, region, save
from exactctm.cli import COMMANDS
from exactctm.io import files
from exactctm.io.safe_text import csv_text
from exactctm.reports import escape

NASTY = "[bold]<b>$x^$\\é橋\x1b[2J"


def test_every_command_has_help_and_every_public_name_exists(run):
    status, out, _ = run("--help")
    assert status == 0 and all(f"\n  {name} " in out for name in COMMANDS)
    assert all(callable(getattr(exactctm, name)) for name in exactctm.__all__)
    assert set(COMMANDS) - {"show"} <= set(exactctm.__all__)


def test_example_certify_check(run, tmp_path):
    model, certificate = tmp_path / "m.toml", tmp_path / "c.json"
    model.write_text(run("example", "example2")[1])
    status, out, err = run("certify", model, "--certificate", certificate, "--expect", "stable", "--json")
    assert (status, err) == (0, "")
    assert {key: json.loads(out)[key] for key in ("verdict", "method", "box", "Gamma", "stationary")} == {
        "verdict": "stable",
        "method": "theorem-2",
        "box": {"lower": ["60", "95/2"], "upper": [None, "85"]},
        "Gamma": ["65/12", "20/9"],
        "stationary": ["1/2", "1/2"],
    }
    assert run("check", certificate, "--model", model)[1].startswith("VALID\n\nThe model is stable")
    status, out, _ = run("check", certificate, "--model", model, "--inflow", "1,2", "--json")
    assert (status, json.loads(out)["valid"]) == (1, False)


def test_every_example_prints_as_a_whole_model(run, tmp_path):
    for entry in json.loads(run("example", "--json")[1])["examples"]:
        (tmp_path / "m.toml").write_text(run("example", entry["name"])[1])
        model = exactctm.load(tmp_path / "m.toml")
        assert model == example(entry["name"]) and not model.notes


def test_undefined_weights_are_null_and_an_unmet_expectation_exits_with_1(run, examples):
    status, out, _ = run(
        "certify", examples / "example2.toml", "--inflow", "5000,0", "--expect", "stable", "--json"
    )
    assert (status, json.loads(out)["gamma"], json.loads(out)["Gamma"]) == (1, None, None)


def test_undecided_writes_no_certificate(run, examples, tmp_path):
    options = ["--box", "36..inf,38.75..200", "--method", "paper", "--certificate", tmp_path / "c.json"]
    status, out, err = run("certify", examples / "example1.toml", *options)
    assert status == 0 and out.startswith("UNDECIDED") and "no certificate" in err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "keys"),
    [
        (["limit"], {"stable_below", "unstable_above"}),
        (
            ["throughput", "--vary", "inflow_1,inflow_2", "--max", "inflow_2=3000", "--tolerance", "10%"],
            {"lower", "upper"},
        ),
        (["region", "--tolerance", "0.2"], {"undecided_share"}),
        (["certify", "--set", "drop=2900..3100", "--set", "inflow_2=500..700"], {"verdict"}),
    ],
)
def test_searches_print_json_or_text_and_write_certificates(run, examples, tmp_path, arguments, keys):
    command = [*arguments, examples / "example2.toml", "--certificate", tmp_path / "c.json"]
    result = json.loads(run(*command, "--json")[1])
    assert all(isinstance(result[key], str) for key in keys)
    assert run(*command, "--exact")[0] == 0
    assert run("check", tmp_path / "c.json", "--model", examples / "example2.toml")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["certify", "--set", "drop"], "NAME=VALUE"),
        (["certify", "--set", "drop=1", "--set", "drop=1..2"], "twice"),
        (["certify", "--inflow", "1,2", "--set", "inflow_1=1..2"], "twice"),
        (["certify", "--set", "drop=1..."], "LOW..HIGH"),
        (["certify", "--box", "1,2"], "LOW..HIGH"),
        (["certify", "--certificate", "absent/c.json"], "does not exist"),
        (["certify", "--certificate", "m.toml"], "already reads"),
        (["region", "--plot", "map.bmp"], ".png"),
        (["throughput", "--max", "inflow_2=5"], "not one of the inflows that vary"),
        (["sweep", "--grid", "drop=1:2:2", "--set", "drop=1", "--out", "o.csv"], "twice"),
        (["check"], "not valid JSON"),
    ],
)
def test_bad_input_exits_with_2(run, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    save(example("example2"), "m.toml")
    status, out, err = run(arguments[0], "m.toml", *arguments[1:])
    assert (status, out) == (2, "") and words in err
    assert os.listdir() == ["m.toml"]


def test_names_stay_text(tmp_path):
    model = paper_road(capacity=[6000, 6000], name=NASTY, cell_names=[NASTY, ""], mode_names=[NASTY])
    stability = region(model, tolerance=0.5)
    for result in (model, certify(model), limit(model), stability):
        assert "[bold]<b>" in result.text() and "\x1b" not in result.text()
        assert "<b>" not in result._repr_html_() and "&lt;b&gt;" in result._repr_html_()
    stability.plot(tmp_path / "map.png")  # unescaped, "$x^$" is a syntax error to Matplotlib
    assert csv_text([["=1+1", "@x", "-3/4", "-x"]]) == "'=1+1,'@x,-3/4,'-x\n"
    assert escape.latex("50% & $_") == r"50\% \& \$\_"


def test_output_when_piped_to_an_ascii_console(tmp_path):
    save(paper_road(capacity=[6000], name=NASTY), tmp_path / "m.toml")
    command = [sys.executable, "-X", "importtime", "-m", "exactctm", "certify", tmp_path / "m.toml"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0 and done.stdout.isascii() and b"\x1b" not in done.stdout
    assert not any(f" {name}\n".encode() in done.stderr for name in ("sympy", "numpy", "matplotlib"))


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "c.json").write_text("old")
    monkeypatch.setattr(files.os, "fsync", full)
    with pytest.raises(exactctm.InputError, match="No space"):
        certify(example("example2")).certificate.save(tmp_path / "c.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_shipped_models_name_is_not_a_file(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, _, err = run("certify", "everywhere")
    assert status == 2 and "exactctm example everywhere > everywhere.toml" in err
