"""A row counts as proved only if a certificate for its own model and question passes the checker here."""

import csv
import json
import shutil
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from exactctm import Stop, certify, check, example, limit, load, sweep
from exactctm.analyses.sweep.study import Answer, evaluate

MODEL = example("example2")
GRID = {"inflow_1": [3000, 5000]}
STORED = Path(__file__).parent.parent / "stored"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.csv"


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def verdicts(result):
    return [row["verdict"] for row in result.rows]


def test_each_row_has_a_certificate_that_anyone_can_check(worker, out):
    result = sweep(MODEL, {"inflow_1": ["10000/3"], "inflow_2": ["0.5"]}, out)
    (file,) = result.certificates.iterdir()
    assert file == out.parent / "out.csv.certificates" / "10000over3_0.5.json"
    assert check(file, MODEL.with_inflow(["10000/3", "0.5"]))


def test_a_long_value_still_has_a_file(worker, out):
    grid = {"inflow_1": [Fraction(10**300 + 1, 10**297 + 3)]}
    sweep(MODEL, grid, out)
    assert verdicts(sweep(MODEL, grid, out)) == ["stable"] and len(worker.asked) == 1


def test_a_finished_sweep_is_checked_and_not_run_again(worker, out):
    first, before = sweep(MODEL, GRID, out), out.read_bytes()
    again = sweep(MODEL, GRID, out)
    assert (again.resumed, again.redone, again.corrected, len(worker.asked)) == (2, 0, 0, 2)
    assert again.rows == first.rows and out.read_bytes() == before


def test_an_edited_verdict_is_corrected(worker, out):
    sweep(MODEL, GRID, out)
    edit(out, "unstable", "stable")
    result = sweep(MODEL, GRID, out)
    assert verdicts(result) == [row["verdict"] for row in rows_of(out)] == ["stable", "unstable"]
    assert result.corrected == 1 and "corrected 1 row" in result.text()


def test_an_edited_bracket_is_corrected(worker, out):
    true = sweep(MODEL, {"drop": [3000]}, out, limit=True).rows
    edit(out, rows_of(out)[0]["stable_below"], "9999")
    assert sweep(MODEL, {"drop": [3000]}, out, limit=True).rows == true and "9999," not in out.read_text()


def test_a_deleted_note_does_not_make_a_bracket_narrow(worker, out):
    model, options = example("example1"), {"limit": True, "method": "paper"}
    note = sweep(model, {"drop": [3000]}, out, **options).rows[0]["note"]
    assert sweep(model, {"drop": [3000]}, out, **options).rows[0]["note"] == note
    edit(out, note, "")
    assert "1 too wide" in sweep(model, {"drop": [3000]}, out, **options).text()


@pytest.mark.parametrize(
    "damage",
    [
        lambda file: file.unlink(),
        lambda file: file.write_text(file.read_text()[:100]),
        lambda file: file.write_text(json.dumps(str(file.with_name("3000.json")))),
        lambda file: edit(file, '"unstable"', '"stable"'),
        lambda file: shutil.copy(file.with_name("3000.json"), file),
        lambda file: limit(MODEL.with_values(inflow_1=5000), method="paper").certificate.save(file),
    ],
    ids=["missing", "torn", "a path", "forged", "another point's", "another question's"],
)
def test_a_row_without_its_certificate_is_proved_anew(worker, out, damage):
    file = sweep(MODEL, GRID, out).certificates / "5000.json"
    edit(out, "unstable", "stable")
    damage(file)
    result = sweep(MODEL, GRID, out)
    assert verdicts(result) == ["stable", "unstable"] and worker.asked[2:] == [(5000,)]
    assert result.redone == 1 and check(file, MODEL.with_values(inflow_1=5000))


@pytest.mark.parametrize("limits", [False, True])
def test_a_certificate_beyond_the_chosen_method_does_not_count(worker, out, limits):
    model, grid = example("example1"), {"inflow_1": [3903]}
    first = sweep(model, grid, out, method="paper", limit=limits)
    (limit if limits else certify)(model.with_values(inflow_1=3903)).certificate.save(
        first.certificates / "3903.json"
    )
    assert sweep(model, grid, out, method="paper", limit=limits).rows == first.rows


def test_a_verdict_is_no_limit(worker, out):
    first = sweep(MODEL, {"drop": [3000]}, out, limit=True)
    certify(MODEL).certificate.save(first.certificates / "3000.json")
    again = sweep(MODEL, {"drop": [3000]}, out, limit=True)
    assert again.redone == 1 and again.rows == first.rows


def test_an_unchecked_row_is_marked_in_the_file_and_left_out_of_the_result(worker, out):
    shutil.rmtree(sweep(MODEL, GRID, out).certificates)
    edit(out, "unstable", "stable")

    def interrupt(message):
        if message.startswith("1 of"):
            raise KeyboardInterrupt

    result = sweep(MODEL, {"inflow_1": [5000, 1000]}, out, progress=interrupt)
    assert [row["inflow_1"] for row in result.rows] == [1000]  # new points come first
    assert (result.reached, result.stop, result.to_json()["stop"]) == (False, Stop.INTERRUPTED, "interrupted")
    assert [row["note"][:10] for row in rows_of(out)] == ["", "not proved", "not proved"]


def forged(study, point):
    honest = evaluate(study, point)
    return replace(honest, certificate=honest.certificate.replace('"unstable"', '"stable"'))


@pytest.mark.parametrize(
    "lie", [forged, lambda study, _: evaluate(study, (3000,)), lambda *_: Answer("{"), lambda *_: Answer("1")]
)
def test_a_workers_false_answer_is_an_error_and_is_not_kept(worker, out, lie):
    worker.answer = lie
    result = sweep(MODEL, {"inflow_1": [5000]}, out)
    assert verdicts(result) == [None] and "not accepted" in result.rows[0]["error"]
    assert not any(result.certificates.iterdir())
    worker.answer = evaluate
    assert verdicts(sweep(MODEL, {"inflow_1": [5000]}, out)) == ["unstable"]


def test_ramps_that_overload_the_road_are_said_in_words(worker):
    result = sweep(example("baseline").with_values(drop=6000), {"inflow_2": [7000]}, limit=True)
    assert result.rows[0]["unstable_above"] < 0 and result.rows[0]["note"] is None
    assert "the ramps alone overload the road" in result.text()


WITHOUT_CERTIFICATES = {
    "verdicts": ("model", {"inflow_1": "3000:5000:5", "inflow_2": [-1, 2400]}, {}),
    "paper": ("model", {"inflow_1": "3400:4400:4"}, {"method": "paper"}),
    "limits": ("model", {"drop": "0:6000:4"}, {"limit": True}),
    "incidents": ("incidents", {"duration_minutes[crash]": [20, "100/3"], "inflow_1": [3000, 7000]}, {}),
}


@pytest.mark.parametrize("name", WITHOUT_CERTIFICATES)
def test_a_stored_sweep_without_certificates_resumes(worker, out, name):
    folder, (model, grid, options) = STORED / "sweeps-without-certificates", WITHOUT_CERTIFICATES[name]
    old = rows_of(Path(shutil.copy(folder / f"{name}.csv", out)))
    result = sweep(load(folder / f"{model}.toml"), grid, out, **options)
    assert result.reached and result.resumed == len(old)
    assert result.redone == sum(not row["error"] for row in old)
    for before, after in zip(old, rows_of(out), strict=True):
        assert before.keys() == after.keys() and before.get("verdict") == after.get("verdict")
        if name == "limits":
            assert Fraction(before["stable_below"]) < Fraction(after["unstable_above"])
            assert Fraction(after["stable_below"]) < Fraction(before["unstable_above"])


@pytest.mark.parametrize(
    ("name", "grid", "options"),
    [
        ("verdicts", {"inflow_1": ["10000/3", 3902, 5000]}, {}),
        ("limits", {"drop": [3000]}, {"limit": True}),
        ("delays", {"inflow_1": [3600]}, {"delay": True}),
    ],
)
def test_a_stored_sweep_with_certificates_needs_no_work(worker, tmp_path, name, grid, options):
    folder = shutil.copytree(STORED / "sweeps-with-certificates", tmp_path / "copy")
    out = folder / f"{name}.csv"
    before = out.read_bytes()
    assert sweep(load(folder / "model.toml"), grid, out, **options).reached
    assert not worker.asked and out.read_bytes() == before
