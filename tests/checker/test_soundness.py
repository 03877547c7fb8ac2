"""Whatever is done to a certificate, the checker gives an answer, and never a false one."""

import json
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from random import Random

import oracle
import pytest
import varying_oracle
from hypothesis import given, settings
from hypothesis import strategies as st

from exactctm import InputError, certify, check, checker, example, limit, strategies
from exactctm.certificates import claim_of
from exactctm.checker.reading import require

FOLDER = Path(__file__).parents[1] / "stored"
STORED = sorted(FOLDER.glob("*/*.json"))
# A long certificate takes fifty times as long to check, so it is drawn less often.
MOSTLY_SHORT = STORED + 5 * [path for path in STORED if path.stat().st_size < 10_000]
FACTORS = ["0", "1/100", "1/2", "9/10", "11/10", "3/2", "10"]
ALTERNATIVES = [("stable", "unstable"), ("independent", "none"), ("+", "-", "*", "/", "min", "max")]
JUNK = [
    None,
    True,
    0,
    -1,
    2,
    1.5,
    10**30,
    "",
    "0",
    "-1",
    "1/3",
    "1e999",
    "x",
    "stable",
    [],
    [[]],
    {},
    {"a": 1},
]


@given(strategies.models(max_cells=3), st.fractions(0, 1, max_denominator=50))
def test_a_proof_moved_to_the_wrong_side_of_the_limit_is_rejected(model, share):
    bracket = limit(model, tolerance=0.05, time_limit=1)  # any proved bracket will do
    proof = bracket.certificate.to_json()["proof"]
    false_claims = [("stable", max(bracket.unstable_above, 0) * (1 + share))]
    if bracket.stable_below is not None:
        false_claims.append(("unstable", bracket.stable_below * (1 - share)))
    for verdict, inflow in false_claims:
        numbers = model.with_values(inflow_1=inflow).to_json()
        for point in proof["stable"] + proof["unstable"]:
            assert not check(
                {"format": 1, "model": numbers, "claim": {"verdict": verdict}, "proof": point["proof"]}
            )


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
        yield node, key
        yield from places(node[key])


def damaged(path, random):
    """A stored certificate with one value removed, replaced by junk, or changed to a plausible other."""
    content = json.loads(path.read_text())
    if random.random() < 0.5:  # a proof that no longer fits its claim is the likeliest way to a false one
        spots = places(content[random.choice(["model", "claim", "claim", "proof"])])
        plausible = [(node, key) for node, key in spots if others(node[key])]
        if plausible:
            node, key = random.choice(plausible)
            node[key] = random.choice(others(node[key]))
            return content
    node, key = random.choice(list(places(content))[: random.choice([60, 120, None])])
    if random.random() < 0.2:
        del node[key]
    else:
        node[key] = random.choice(JUNK)
    return content


def others(value):
    if not isinstance(value, str):
        return []
    if re.fullmatch(r"-?[0-9]+[./]?[0-9]*", value):
        return [str((Fraction(value) or 1) * Fraction(factor)) for factor in FACTORS]
    return [other for words in ALTERNATIVES if value in words for other in words if other != value]


def accepts_a_falsehood(content):
    result = check(content)
    assert result.text().startswith("VALID" if result.valid else "REJECTED")
    if not result.valid:
        return False
    judge = varying_oracle if content["format"] == 3 else oracle
    return judge.is_refuted(claim_of(result), content)


@settings(max_examples=15 * settings.default.max_examples)
@given(st.sampled_from(MOSTLY_SHORT), st.randoms(use_true_random=True))
def test_damaged_content_gives_an_answer_and_never_a_false_one(path, random):
    assert not accepts_a_falsehood(damaged(path, random))


@pytest.mark.parametrize(
    ("rule", "sample"),
    [
        ("overload", "format-1/theorem-1"),
        ("bilinear", "format-1/theorem-2"),
        ("drift", "format-1/rates-potential"),
        ("drift", "format-1/potential-unstable"),
        ("limit-stable", "format-1/limit"),
        ("region-stable", "format-1/region"),
        ("throughput-upper", "format-1/throughput"),
        ("point-inside", "format-1/mixed"),
        ("cut-margin", "format-1/critical"),
        ("cut-margin", "format-2/range-one-at-a-time"),
        ("overload", "format-2/critical"),
        ("cut-margin", "format-3/day-range"),
        ("growth", "format-3/day-limit"),
        ("meter-drains", "format-3/meter-rates"),
        ("best-rates", "format-3/metering"),
        ("delay-mean", "format-1/delay"),
        ("delay-level", "format-1/delay"),
    ],
)
def test_that_test_fails_when_a_rule_is_disabled(monkeypatch, rule, sample):
    def lenient(condition, name, reason):
        require(condition or name == rule, name, reason)

    for name, module in list(sys.modules.items()):
        if name.startswith("exactctm.checker") and hasattr(module, "require"):
            monkeypatch.setattr(module, "require", lenient)
    path, random = FOLDER / f"{sample}.json", Random(0)
    assert any(accepts_a_falsehood(damaged(path, random)) for _ in range(500))


@given(st.sampled_from(STORED), st.randoms(use_true_random=True), st.binary(max_size=4))
def test_damaged_bytes_give_an_answer_or_a_clear_error(tmp_path_factory, path, random, noise):
    data, copy = path.read_bytes(), tmp_path_factory.getbasetemp() / "damaged.json"
    cut = random.randrange(len(data))
    copy.write_bytes(data[:cut] + noise + data[cut + random.choice([0, 1, 5, len(data)]) :])
    try:
        assert check(copy).reason
    except InputError as error:
        assert str(copy) in str(error)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "empty"), ("[" * 100_000, "nested"), ('{"a": 1, "a": 2}', "same key twice"), ("{", "line 1")],
)
def test_unreadable_files(tmp_path, text, cause):
    (tmp_path / "c.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        check(tmp_path / "c.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_decimals_and_other_encodings_are_read_exactly(tmp_path, encoding):
    text = json.dumps(certify(example("example2")).certificate.to_json()).replace('"3/4"', "0.75")
    (tmp_path / "c.json").write_text(text, encoding)
    assert check(tmp_path / "c.json", example("example2"))


def test_a_certificate_of_another_model_is_refused():
    result = check(
        certify(example("example2")).certificate, example("example2").with_values(drop=Fraction(1, 3))
    )
    assert not result and "capacity, entry 2, entry 1" in result.reason


def test_the_checker_runs_alone_and_without_assertions(tmp_path):
    shutil.copytree(Path(checker.__file__).parent, tmp_path / "checker")
    content = certify(example("example1").with_values(inflow_1=3902)).certificate.to_json()

    def run():
        (tmp_path / "c.json").write_text(json.dumps(content))
        command = [sys.executable, "-S", "-E", "-O", "-m", "checker", "c.json"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert run().stdout.startswith("valid: The model is stable")
    content["model"]["inflow"][0] = "4000"
    assert (run().returncode, "rule drift" in run().stderr) == (1, True)


def test_a_range_without_a_name_can_be_shown():
    content = json.loads(
        (Path(__file__).parents[1] / "stored" / "format-1" / "range.json").read_text("utf-8")
    )
    content["claim"]["ranges"][0]["name"] = ""
    assert check(content).text().startswith("VALID")
