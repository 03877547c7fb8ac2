"""Choosing claims, writing reports and stopping early. Only quick claims are run."""

import json
import os
import subprocess
import sys

import pytest

from exactctm import InputError, Stop, audit
from exactctm.paper import brackets
from exactctm.paper.auditing import select
from exactctm.search.frontier import FirstCellFrontier


def test_json(run):
    status, out, _ = run(
        "audit", "--claim", "example1-adjusted-capacity", "--claim", "example2-box", "--json"
    )
    claims = [[c[key] for key in ("id", "printed", "computed", "status")] for c in json.loads(out)["claims"]]
    assert status == 0
    assert claims == [
        ["example1-adjusted-capacity", "4960", "5400", "refuted"],
        ["example2-box", "[60, ∞) × [47.5, 85]", "[60, ∞) × [47.5, 85]", "confirmed"],
    ]


def test_one_claim_comes_with_its_evidence(run):
    assert "docs/theory.md" in run("audit", "--claim", "theorem2-corners")[1]


def test_a_windows_console_gets_the_symbols_spelled_out():
    command = [
        sys.executable,
        "-m",
        "exactctm",
        "audit",
        "--claim",
        "example2-box,example2-weighted-inflow,gamma",
    ]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True, check=True
    )
    assert b"gamma_1 = 5" in done.stdout and b"[60, inf" in done.stdout
    assert b"\\u" not in done.stdout.lower()


def test_one_section_lists_the_conclusion_that_its_error_changes():
    result = audit(section="3.2")
    assert result.conclusions["Theorem 2 and Example 2, for the printed exponent θ = 1"] == "refuted"
    assert result.text().startswith("AUDIT: 1 of 2 conclusions stands; 2 distinct errors")


def test_selection():
    assert {claim.section for claim in select(None, 4)} == {"4.1", "4.2", "4.3"}
    assert {claim.section for claim in select(None, "3.2,5")} == {"3.2", "5"}
    assert [claim.id for claim in select("case1-jmax", "4")] == ["case1-jmax-beta1", "case1-jmax-beta075"]


@pytest.mark.parametrize(
    ("name", "options", "opening"),
    [
        ("a.md", [], "# Findings"),
        ("a.tex", [], "\\documentclass"),
        ("a.json", [], '{"claims"'),
        ("a.txt", [], "AUDIT: 1 claim"),
        ("a.txt", ["--format", "latex"], "\\documentclass"),
    ],
)
def test_out(run, tmp_path, name, options, opening):
    status, out, _ = run("audit", "--claim", "stationary", "--out", tmp_path / name, *options)
    assert (status, out) == (0, "AUDIT: 1 claim: 1 confirmed\n")
    assert (tmp_path / name).read_text(encoding="utf-8").startswith(opening)


def test_certificates_are_about_the_papers_model(run, tmp_path, examples):
    assert run("audit", "--claim", "example2-verdict", "--certificates", tmp_path / "proofs")[0] == 0
    assert run("check", tmp_path / "proofs" / "example2.json", "--model", examples / "example2.toml")[0] == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--claim", "example1-bx"], "did you mean 'example1-box'"),
        (["--claim", ""], "there is no claim"),
        (["--section", "7"], "section: '7' has no claims"),
        (["--section", "4", "--claim", "theorem1"], "no claim matches both"),
        (["--json", "--format", "latex"], "contradicts"),
        (["--out", "missing/a.md"], "does not exist"),
        (["--certificates", "taken"], "cannot be used as a folder"),
    ],
)
def test_bad_options_are_refused(run, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken").touch()
    status, out, err = run("audit", *options)
    assert (status, out) == (2, "")
    assert message in err


def test_bad_arguments_are_refused():
    result = audit(claim="stationary")
    with pytest.raises(InputError, match="format: 'pdf'"):
        result.render("pdf")
    with pytest.raises(InputError, match="not in this audit"):
        result["theorem1"]


def test_ctrl_c_inside_a_search_keeps_the_finished_claims_only(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(FirstCellFrontier, "improve", interrupt)
    monkeypatch.setattr(brackets, "j_max", brackets.j_max.__wrapped__)
    said = []
    result = audit(claim="stationary,baseline-jmax-beta1,case2-capacity", progress=said.append)
    assert [entry.id for entry in result.claims] == ["stationary"]
    assert said == ["claim 1 of 3: stationary", "claim 2 of 3: baseline-jmax-beta1"]
    assert (result.reached, result.stop, result.to_json()["stop"]) == (False, Stop.INTERRUPTED, "interrupted")
    for form in ("text", "json", "markdown", "latex"):
        assert "interrupted after 1 of 3 claims" in result.render(form)
