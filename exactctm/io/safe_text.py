"""Text that stays text: it can neither forge a line on a terminal nor run as a formula in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?(/\d+)?")


def terminal(text: str) -> str:
    """Spell out control characters, which could move the cursor or forge a line."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def spreadsheet(text: str) -> str:
    """Stop a spreadsheet from running a CSV field as a formula. Numbers pass unchanged."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return "'" + text if risky and not _NUMBER.fullmatch(text) else text


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    """CSV that is safe to open in a spreadsheet."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(spreadsheet, row) for row in rows)
    return stream.getvalue()
