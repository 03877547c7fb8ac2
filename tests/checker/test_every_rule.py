"""No rule of the checker goes without a forgery that it refuses, or without a line in the docs."""

import ast
import json
import re
import runpy
from pathlib import Path

from exactctm import checker

HERE = Path(__file__).parent
MANUAL = (HERE.parents[1] / "docs" / "certificates.md").read_text("utf-8")
NODES = [
    node
    for path in Path(checker.__file__).parent.glob("*.py")
    for node in ast.walk(ast.parse(path.read_text("utf-8")))
]
CALLS = [n for n in NODES if isinstance(n, ast.Call) and getattr(n.func, "id", "") in ("require", "Rejected")]
RULES = [call.args[-2].value for call in CALLS if isinstance(call.args[-2], ast.Constant)]


def test_no_two_conditions_share_a_rule():
    assert len(RULES) == len(set(RULES))


def test_every_rule_has_a_forgery():
    """Each test_*rules.py lists its `FORGERIES`, with the rule first."""
    lists = [runpy.run_path(str(path))["FORGERIES"] for path in HERE.glob("test_*rules.py")]
    assert set(RULES) == {forgery[0] for forgeries in lists for forgery in forgeries} | {"corners"}


def test_every_rule_has_a_line_in_the_docs():
    assert [rule for rule in RULES if f"`{rule}`" not in MANUAL] == []


def test_the_docs_have_a_valid_certificate_of_each_format():
    shown = [json.loads(text) for text in re.findall(r'```json\n(\{"format".*?)```', MANUAL, re.S)]
    assert [content["format"] for content in shown] == [1, 2, 3]
    assert all(checker.conclude(content).verdict == "stable" for content in shown)


def test_no_check_is_an_assertion_that_python_could_skip():
    assert not any(isinstance(node, ast.Assert) for node in NODES)
