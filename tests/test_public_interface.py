"""`help()` is enough to use the package, and what any release offered is still there."""

import dataclasses
import inspect
import json
import re
from functools import cached_property
from pathlib import Path

import pytest

import exactctm
from exactctm import strategies

PUBLIC = {name: getattr(exactctm, name) for name in exactctm.__all__}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
FUNCTIONS |= {f"strategies.{name}": getattr(strategies, name) for name in strategies.__all__}
CLASSES = {name: value for name, value in PUBLIC.items() if dataclasses.is_dataclass(value)}
METHODS = {
    f"{name}.{key}": method
    for name, kind in CLASSES.items()
    for key, method in inspect.getmembers(kind, inspect.isfunction)
    if not key.startswith("_")
}
CONSTRUCTORS = {f"{name}.__init__": PUBLIC[name].__init__ for name in ("Model", "Incident", "Box")}
RELEASED = json.loads((Path(__file__).parent / "released-interface.json").read_text(encoding="utf-8"))


def attributes(kind):
    computed = inspect.getmembers(kind, lambda value: isinstance(value, property | cached_property))
    names = [field.name for field in dataclasses.fields(kind)] + [name for name, _ in computed]
    return [name for name in names if not name.startswith("_")]


def is_listed(name, text):
    return re.search(rf"^ +(\w+, )*\**{name}(, \w+)*:", text, re.M)


@pytest.mark.parametrize("name", [*FUNCTIONS, *METHODS])
def test_arguments_and_results_are_documented(name):
    function = FUNCTIONS.get(name) or METHODS[name]
    text, signature = inspect.getdoc(function), inspect.signature(function)
    assert [key for key in signature.parameters if key != "self" and not is_listed(key, text)] == []
    assert "Returns:" in text or signature.return_annotation is None
    if name in FUNCTIONS:
        assert "Raises:" in text and ">>>" in text


@pytest.mark.parametrize("name", CLASSES)
def test_attributes_are_documented(name):
    text = inspect.getdoc(CLASSES[name])
    assert [key for key in attributes(CLASSES[name]) if not is_listed(key, text)] == []


def test_released_names_stay():
    assert set(RELEASED["names"]["exactctm"]) <= set(PUBLIC)
    assert set(RELEASED["names"]["Stop"]) <= set(exactctm.Stop)


@pytest.mark.parametrize("name", RELEASED["arguments"])
def test_released_arguments_stay_in_their_order(name):
    now = list(inspect.signature((FUNCTIONS | METHODS | CONSTRUCTORS)[name]).parameters)
    assert [key for key in now if key in RELEASED["arguments"][name]] == RELEASED["arguments"][name]


@pytest.mark.parametrize("name", RELEASED["attributes"])
def test_released_attributes_stay(name):
    assert set(RELEASED["attributes"][name]) <= set(attributes(PUBLIC[name]))


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_released_flags_stay(run, command):
    assert set(RELEASED["flags"][command]) <= set(re.findall(r"--[\w-]+", run(command, "--help")[1]))


def keys_of(printed):
    """The keys, and as `key/inner` those of an object, or of the first in a list, that a key holds."""
    keys = set(printed)
    for key, value in printed.items():
        first = value[0] if isinstance(value, list) and value else value
        if isinstance(first, dict):
            keys.update(f"{key}/{inner}" for inner in first)
    return keys


@pytest.mark.parametrize("line", RELEASED["keys"])
def test_released_json_keys_stay(run, examples, tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    status, out, _ = run(*line.replace("MODEL", str(examples / "example2.toml")).split(), "--json")
    assert status == 0 and set(RELEASED["keys"][line]) <= keys_of(json.loads(out))
