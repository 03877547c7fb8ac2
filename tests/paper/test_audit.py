"""The whole audit: its statuses, its evidence and its documents."""

import itertools
import re
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import pytest

from exactctm import Audit, audit, check, example
from exactctm.certificates import claim_of
from exactctm.paper import brackets
from exactctm.paper.findings import bounds_of
from exactctm.paper.summary import CONCLUSIONS, UNLIKELY_READINGS
from exactctm.reports import escape

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def full():
    """The one run of the whole audit."""
    return audit()


def test_the_page_of_findings_is_current(full):
    page = (ROOT / "docs" / "findings.md").read_text(encoding="utf-8")
    assert page == full.render("markdown"), "run: exactctm audit --out docs/findings.md"


def test_every_stated_bracket_is_proved(full):
    assert all(
        bounds_of(brackets.j_max(name, Fraction(beta))) == x for (name, beta), x in brackets.J_MAX.items()
    )
    assert all(bounds_of(brackets.vehicle_miles(name)) == x for name, x in brackets.VEHICLE_MILES.items())


def test_a_bracket_depends_on_neither_the_search_nor_the_clock(monkeypatch):
    """The first search stops far too early, and every look at the clock takes an hour."""
    hours = itertools.count(step=3600)
    monkeypatch.setattr("exactctm.progress.time", SimpleNamespace(monotonic=lambda: next(hours)))
    monkeypatch.setattr(brackets, "_FIRST_TOLERANCE", Fraction(5))
    assert bounds_of(brackets.j_max.__wrapped__("baseline", Fraction(1))) == brackets.J_MAX["baseline", 1]


def test_a_false_stated_bracket_is_not_reported():
    low, high = bounds_of(brackets.first_limit(example("example1"), (3950, 3960)))
    assert low <= 3903.7 and 3903.6 <= high < 3950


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
                *re.findall(r"docs/[\w-]+\.md", entry.basis),
                *(f"proofs_checks/steps/{s}.py" for s in steps),
            ]
            assert all((ROOT / path).is_file() for path in paths), entry.id


def test_saved_certificates_pass_the_checker(full, tmp_path):
    saved = full.save_certificates(tmp_path / "new" / "proofs")
    named = {name for entry in full.claims for name in entry.certificates}
    assert {path.name for path in saved} == named | {row["certificate"] for row in full.to_json()["min_cut"]}
    assert all(check(path) for path in saved)


@pytest.mark.parametrize("name", ["baseline", "case1", "case2"])
def test_the_second_reading_is_proved_on_the_papers_own_road(full, name):
    entry = full[f"{name}-jmax-beta075"]
    certificate = entry.certificates[f"{name}-beta075.json"]
    assert check(certificate, example(name).with_values(beta="3/4"))
    claim = claim_of(certificate)
    assert claim.weights == (2, 1)
    assert entry.computed == f"{claim.lower}..{claim.upper}"
    assert claim.lower <= 2 * claim.reached_at[0] + claim.reached_at[1] <= claim.upper


def test_the_counts_are_by_claim(full):
    assert full.counts == {"confirmed": 43, "rounded": 6, "misprint": 6, "not-reproduced": 10, "refuted": 14}


def test_each_refuted_claim_belongs_to_one_error_or_to_an_unlikely_reading(full):
    explained = [name for error in full.errors for name in error.claims]
    explained += [name for ids in UNLIKELY_READINGS.values() for name in ids]
    assert sorted(explained) == sorted(entry.id for entry in full.claims if entry.status == "refuted")
    assert all(entry.size for entry in full.claims if entry.status == "refuted")


@pytest.mark.parametrize(
    ("name", "size", "changes"),
    [
        ("example1-adjusted-capacity", "printed 4960, true 5400: 8.1% too low", False),
        ("case1-upper-bound", "at least 0.98% too low", True),
        ("case2-lower-bound", "at least 7.5% too high", True),
        ("exponent", "θ = 0.00022", True),
        ("upstream-weights", "(5.25, 6)", False),
    ],
)
def test_an_error_has_its_size_and_its_effect(full, name, size, changes):
    (error,) = (error for error in full.to_json()["errors"] if error["id"] == name)
    assert size in error["size"]
    assert error["changes_conclusion"] is changes


def test_an_error_goes_when_its_claims_are_mended(full):
    mended = [replace(e, printed=e.computed) if e.id.startswith("example1-") else e for e in full.claims]
    gone = {error.id for error in full.errors} - {error.id for error in Audit(tuple(mended)).errors}
    assert gone == {"example1-adjusted-capacity"}


@pytest.mark.parametrize("form", ["text", "markdown", "latex"])
def test_reports_lead_with_the_conclusions_and_then_the_errors(full, form):
    text = full.render(form)
    places = [text.index(words) for words in ("Which conclusions stand", "The errors", "14 refuted")]
    assert places == sorted(places)


def test_the_terminal_says_what_each_general_theorem_rests_on(full):
    text = " ".join(full.text().split())
    assert text.startswith("AUDIT: 11 of 15 conclusions stand; 7 distinct errors")
    assert all(f"{entry.id}: Rests on {entry.basis}" in text for entry in full.claims if entry.basis)


def test_the_min_cut_theorem_lies_between_the_papers_two(full):
    assert {row.model: round(row.min_cut) for row in full.min_cut} == {
        "example1": 3900,
        "example2": 4500,
        "baseline": 3750,
        "variant1": 4500,
        "variant2": 4500,
        "case1": 4500,
        "case2": 3000,
    }
    assert all(round(row.theorem_2) <= round(row.min_cut) <= round(row.theorem_1) for row in full.min_cut)


def test_every_symbol_is_spelled_out_under_cp1252(full):
    spelled = full.text().encode("cp1252", escape.SPELL_OUT).decode("cp1252")
    assert "depends on beta_1" in spelled
    assert "\\" not in spelled and "?" not in spelled.replace("change?", "")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(full, tmp_path):
    source = full.render("latex")
    assert source.isascii() and "U+" not in source
    (tmp_path / "audit.tex").write_text(source)
    done = subprocess.run(["pdflatex", "-halt-on-error", "audit.tex"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-2000:]
    assert b"Overfull \\hbox" not in done.stdout
