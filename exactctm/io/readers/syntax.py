"""TOML and JSON text as plain data, with each decimal kept as it was written."""

import re
from typing import Any

from exactctm.errors import InputError
from exactctm.model.groups import MAX_INCIDENTS
from exactctm.model.numbers import quoted
from exactctm.model.sizes import MAX_CELLS, MAX_DIGITS, MAX_MODES, MAX_NESTING

_STRING_OR_COMMENT = re.compile(r"""#.*|"(?:[^"\\\n]++|\\.)*+"?|'[^'\n]*'?""")
_DEEP_KEY = re.compile(rf"\.(?:[^.,=\n]*+\.){{{MAX_NESTING}}}")
_LONG_NUMBER = re.compile(rf"(?<!\w)\w{{{MAX_DIGITS + 10}}}")


class Numeral(str):
    """The text of a number that was written without quotes."""


def parse_document(path: str, text: str, kind: str) -> Any:
    """The data of `text`, whose `kind` is "toml" or "json"."""
    try:
        return _toml(text) if kind == "toml" else _json(text)
    except RecursionError:
        raise InputError(f"{path}: lists or tables are nested too deeply") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _toml(text: str) -> Any:
    import tomllib

    # The parser takes much time or memory over these, so they are refused before it starts.
    bare = _STRING_OR_COMMENT.sub("s", text)
    for key, most in (("cell", MAX_CELLS), ("mode", MAX_MODES), ("incident", MAX_INCIDENTS)):
        if (found := bare.count(f"[[{key}]]")) > most:
            raise InputError(f"{found} {key}s are more than the limit of {most}")
    if bare.count("{") > 2 * MAX_CELLS + MAX_INCIDENTS:
        raise InputError(
            f"there are more inline tables than the limit of {MAX_CELLS} cells and {MAX_INCIDENTS} "
            "incidents allows"
        )
    for pattern, cause in (
        (_DEEP_KEY, f"a key is nested more than {MAX_NESTING} deep"),
        (_LONG_NUMBER, f"a number has more than {MAX_DIGITS} digits"),
    ):
        if match := pattern.search(bare):
            line = bare.count("\n", 0, match.start()) + 1
            raise InputError(f"line {line}: {cause}")
    if "\u00a0" in bare and not re.search("\"{3}|'{3}", text):  # no-break spaces, pasted from a web page
        text = re.sub(f"({_STRING_OR_COMMENT.pattern})|\u00a0", lambda match: match[1] or " ", text)
    try:
        return tomllib.loads(text, parse_float=lambda number: Numeral(number.replace("_", "")))
    except tomllib.TOMLDecodeError as error:
        at = re.search(r"at line (\d+)", str(error))
        raise InputError(f"not valid TOML: {error}{_excerpt(text, int(at[1])) if at else ''}") from None
    except ValueError:
        raise InputError("a whole number has thousands of digits; put it in quotes") from None


def _json(text: str) -> Any:
    import json

    def whole(number: str) -> int | Numeral:
        return int(number) if len(number) < 100 else Numeral(number)

    try:
        return json.loads(
            text, parse_float=Numeral, parse_int=whole, parse_constant=Numeral, object_pairs_hook=_distinct
        )
    except json.JSONDecodeError as error:
        where = f"(at line {error.lineno}, column {error.colno}){_excerpt(text, error.lineno)}"
        raise InputError(f"not valid JSON: {error.msg} {where}") from None


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"duplicate key: {quoted(key)} is given twice in one object")
        table[key] = value
    return table


def _excerpt(text: str, line: int) -> str:
    shown = text.split("\n", line)[line - 1].strip()
    return f": {quoted(shown)}" if shown else ""
