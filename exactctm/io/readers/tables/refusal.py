"""The refusal of a header: all its problems at once, and the `[columns]` block that would mend them."""

import json
import re
from collections.abc import Collection, Iterator

from exactctm.errors import InputError
from exactctm.io.readers.entries import listed
from exactctm.io.readers.tables.columns import BLANK, Header, Problem
from exactctm.io.readers.tables.grid import text_of
from exactctm.io.readers.tables.vocabulary import quantity
from exactctm.model.numbers import quoted
from exactctm.model.shorthands import TRIANGLE

MOST_COLUMNS_SHOWN = 40  # more than a table of FREEVAL's has
EXPECTED = {
    "cell": "length, free_flow_speed, wave_speed, jam_density, capacity and inflow",
    "incident": "cell, remaining, rate and duration_minutes",
}
# An incident needs one key from each group.
_INCIDENT_NEEDS = (
    ("cell",),
    ("remaining", "capacity"),
    ("rate", "rate_per_length"),
    ("duration_minutes", "clearance_rate"),
)


def missing_fields(header: Header, defaults: Collection[str]) -> Iterator[Problem]:
    """What no row could be complete without."""
    keys = {column.key for column in header.columns}
    if header.kind == "incident":
        for group in _INCIDENT_NEEDS:
            if keys.isdisjoint(group):
                yield Problem(f"the table has no {' or '.join(map(repr, group))} column", group[0])
        return
    given = {quantity(key) for key in (*keys, *defaults)}
    if "free_flow_speed" not in given:
        yield Problem("free_flow_speed is missing", "free_flow_speed")
    absent = [key for key in TRIANGLE if key not in given]
    if len(absent) > 1:
        cause = f"{', '.join(absent[:-1])} and {absent[-1]} are missing; only one of them can be derived"
        yield Problem(cause, options=tuple(absent))
    if "lanes" not in given:
        for column in header.columns:
            if column.key.endswith("_per_lane"):
                cause = f"column {quoted(column.text)}: a {quantity(column.key)} per lane needs lanes"
                yield Problem(f"{cause}, but lanes is missing", "lanes")


def header_refusal(header: Header) -> InputError:
    place, problems = f"{header.place}: row {header.row.number}", header.problems
    if len(problems) == 1:
        lines = [f"{place}: {problems[0].cause}"]
    else:
        lines = [f"{place}: the header has {len(problems)} problems:"]
        lines += [f"  - {problem.cause}" for problem in problems]
    seen = [quoted(text_of(value)) for value in header.row.values]
    lines.append(f"The header, as seen: {listed(seen, MOST_COLUMNS_SHOWN)}")
    lines.append(f"Columns not read: {listed(header.unread, MOST_COLUMNS_SHOWN) or 'none'}")
    if header.kind == "incident":
        lines.append(
            "An incident table has one row for each kind of incident at a place: its cell, the capacity that "
            "remains, its rate per hour and its mean duration. It is not a log of single events."
        )
        lines.append("Complete this in the model file, or give each line as --column incidents.FIELD=HEADER:")
    else:
        if any(problem.header == BLANK and (problem.key or problem.options) for problem in problems):
            lines.append("A field that the table lacks can be given for all cells under [defaults].")
        lines.append("Complete this in the model file, or give each line as --column FIELD=HEADER:")
    return InputError(*lines, "", *_block(header))


def _block(header: Header) -> list[str]:
    """Only a likely reading is filled in. A line that needs the user's judgement is a comment."""
    members = header.choices.members
    settled = {choice.key: choice.header for choice in members if choice.field}
    doubtful = [(option, problem.header) for problem in header.problems for option in problem.options]
    for key in dict.fromkeys(problem.key for problem in header.problems if problem.key):
        likely = [one.header for one in header.problems if one.key == key and one.header != BLANK]
        settled[key] = likely[0] if len(likely) == 1 else BLANK
        if len(likely) > 1:
            doubtful += [(key, text) for text in likely]
    answered = set(map(quantity, settled)) | {quantity(key) for key, text in doubtful if text != BLANK}
    doubtful = [(key, text) for key, text in doubtful if text != BLANK or key not in answered]
    ignored = [choice.header for choice in members if not choice.field and choice.positions(header.row)]
    return [
        "[columns]" if header.kind == "cell" else "[columns.incidents]",
        *(_assignment(key, text) for key, text in settled.items()),
        *(f"# {_assignment(key, text)}" for key, text in doubtful),
        f"ignore = {json.dumps(ignored, ensure_ascii=False)}  # the columns that do not bear on the road",
    ]


def _assignment(key: str, text: str) -> str:
    """A line of TOML, whose strings are also JSON's."""
    written = key if re.fullmatch(r"\w+", key, re.ASCII) else json.dumps(key, ensure_ascii=False)
    return f"{written} = {json.dumps(text, ensure_ascii=False)}"
