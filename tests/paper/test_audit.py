"""The whole audit: its statuses, its evidence and its documents."""

import re
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from exactctm import Audit, audit, check, example
from exactctm.paper.documents import CONCLUSIONS
from exactctm.paper.findings import printed_numbers

ROOT = Path(__file__).resolve().parents[2]
SEARCHED = re.compile(r"(\d+)\.\.(\d+)|≈(\d+)")


@pytest.fixture(scope="module")
def full():
    """The one run of the whole audit."""
    return audit()


def drift(page, fresh):
    """The first difference beyond what another machine or a retuned search could cause, or None."""
    for old, new in zip(SEARCHED.sub("#", page).split("\n"), SEARCHED.sub("#", fresh).split("\n")):
        if old != new:
            return old, new
    if page.count("\n") != fresh.count("\n"):
        return "length"
    for old, new in zip(SEARCHED.finditer(page), SEARCHED.finditer(fresh), strict=True):
        (a, b), (c, d) = ((int(x[1] or x[3]), int(x[2] or x[3])) for x in (old, new))
        # Two proved brackets of one value overlap. An estimate may move by 1%, or by 1 in its last digit.
        slack = max(1, a / 100) if old[3] else 0
        if max(a, c) > min(b, d) + slack:
            return old[0], new[0]
    return None


def test_the_page_of_findings_is_current(full):
    page = (ROOT / "docs" / "findings.md").read_text(encoding="utf-8")
    assert drift(page, full.render("markdown")) is None, "run: exactctm audit --out docs/findings.md"


@pytest.mark.parametrize(
    ("page", "drifts"),
    [
        ("7530..7560, ≈6740, 5400, refuted", False),
        ("7610..7650, ≈6750, 5400, refuted", True),
        ("7540..7600, ≈6900, 5400, refuted", True),
        ("7540..7600, ≈6750, 5401, refuted", True),
        ("7540..7600, ≈6750, 5400, rounded", True),
        ("7540..7600, ≈6750, 5400, refuted\nmore", True),
    ],
)
def test_drift_forgives_noise_only(page, drifts):
    assert bool(drift(page, "7540..7600, ≈6750, 5400, refuted")) == drifts


def test_the_audit_is_whole(full):
    ids = [entry.id for entry in full.claims]
    assert full.reason is None
    assert len(set(ids)) == len(ids) >= 40
    assert all(full.counts.values())
    assert {name[:-6] for name in ids if name.endswith("-beta1")} == {
        name[:-8] for name in ids if name.endswith("-beta075")
    }
    assert list(full.to_json()["conclusions"]) == list(CONCLUSIONS)
    assert "not settled" not in {entry.computed for entry in full.claims}


@pytest.mark.parametrize(
    ("name", "status", "value"),
    [
        ("baseline-jmax-beta1", "confirmed", 7548),
        ("case1-jmax-beta1", "refuted", 9000),
        ("case2-jmax-beta1", "refuted", 6184),
        ("variant2-narrow-beta1", "refuted", 3051),
    ],
)
def test_brackets_hold_the_known_values(full, name, status, value):
    low, high = map(int, full[name].computed.split(".."))
    assert low <= value <= high
    assert full[name].status == status


def test_spoiling_any_printed_value_withdraws_its_confirmation(full):
    for entry in full.claims:
        if entry.status in ("confirmed", "rounded"):
            for spoilt in ("something else", re.sub(r"\d+", r"9\g<0>", entry.printed, count=1)):
                if spoilt != entry.printed:
                    assert replace(entry, printed=spoilt).status in ("refuted", "not-reproduced"), entry.id


def test_printing_what_was_computed_ends_any_disagreement(full):
    for entry in full.claims:
        if entry.status in ("refuted", "misprint"):
            mended = replace(entry, printed=entry.computed.replace("..", " to "))
            assert mended.status == "confirmed", entry.id


def test_conclusions_follow_from_the_claims(full):
    def outcome(printed):
        claims = (replace(e, printed=printed) if e.id == "case1-jmax-beta1" else e for e in full.claims)
        return Audit(tuple(claims)).to_json()["conclusions"]["Case 1's J_max lies within its printed bounds"]

    assert (outcome("7485 to 8910"), outcome("7485 to 9500")) == ("refuted", "depends on β_1")


def test_every_refutation_and_general_statement_has_its_evidence(full):
    for entry in full.claims:
        if entry.status == "refuted":
            assert entry.counterexample or entry.certificates, entry.id
        if entry.section == "3.1" and entry.status == "confirmed":
            assert entry.basis or entry.certificates, entry.id
        if entry.basis:
            steps = re.search(r"\((.*)\)", entry.basis)[1].split(", ")
            paths = [
                *re.findall(r"docs/\w+\.md", entry.basis),
                *(f"proofs_checks/steps/{s}.py" for s in steps),
            ]
            assert all((ROOT / path).is_file() for path in paths), entry.id


def test_saved_certificates_pass_the_checker(full, tmp_path):
    saved = full.save_certificates(tmp_path / "new" / "proofs")
    assert {path.name for path in saved} == {name for entry in full.claims for name in entry.certificates}
    assert all(check(path) for path in saved)


@pytest.mark.parametrize("name", ["baseline", "case1", "case2"])
def test_the_second_reading_is_proved_on_the_papers_own_road(full, name):
    entry = full[f"{name}-jmax-beta075"]
    certificate = entry.certificates[f"{name}-beta075.json"]
    assert check(certificate, example(name).with_values(beta="3/4"))
    reached = max(2 * Fraction(x) + Fraction(y) for x, y in certificate.to_json()["claim"]["stable"])
    (low, _), (high, _) = printed_numbers(entry.computed.replace("..", " "))
    assert low <= reached <= high


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(full, tmp_path):
    source = full.render("latex")
    assert source.isascii() and "U+" not in source
    (tmp_path / "audit.tex").write_text(source)
    done = subprocess.run(["pdflatex", "-halt-on-error", "audit.tex"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-2000:]
    assert b"Overfull \\hbox" not in done.stdout
