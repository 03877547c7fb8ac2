"""A report as plain text, for a terminal."""

import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from exactctm.reports import escape
from exactctm.reports.blocks import (
    Block,
    Bullets,
    Equations,
    Heading,
    Inline,
    Labelled,
    Listing,
    Phrase,
    Report,
    Table,
)

_WIDTH = 100  # of a paragraph, and the most that a column is padded to
_LABEL_WIDTH = 8  # the least, so that the labelled blocks of one report line up


def render(report: Report) -> str:
    parts = [escape.terminal(report.headline), *map(_block, report.blocks)]
    return "\n\n".join(filter(None, parts))


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return escape.terminal(text)
        case Bullets(items):
            return "\n".join(_wrapped(item, first="- ", rest="  ") for item in items)
        case Listing(text):
            return _indented([escape.terminal(line) for line in text.split("\n")])
        case Table():
            return _table(block)
        case Labelled(title, rows):
            width = max([_LABEL_WIDTH, *(len(label) for label, _ in rows)])
            lines = [f"  {_inline(label):<{width}}  {_inline(content)}" for label, content in rows]
            return _indented([_inline(title), *lines])
        case Equations(formulas):
            return _indented([_inline(formula) for formula in formulas])
        case _:
            return _wrapped(block)


def _table(table: Table) -> str:
    rows = [[_inline(entry) for entry in row] for row in (table.header, *table.rows)]
    if table.widths and sum(max(map(len, column)) for column in zip(*rows)) > _WIDTH:
        rows = [line for row in rows for line in _wrapped_row(row, table.widths)]
    widths = [min(_WIDTH, max(map(len, column))) for column in zip(*rows)]
    return _indented(["  ".join(map(str.ljust, row, widths)) for row in rows])


def _wrapped_row(row: Sequence[str], shares: Sequence[float]) -> list[list[str]]:
    entries = [
        textwrap.wrap(entry, round(share * _WIDTH), break_long_words=False, break_on_hyphens=False)
        for entry, share in zip(row, shares)
    ]
    return [list(line) for line in zip_longest(*entries, fillvalue="")]


def _indented(lines: Sequence[str]) -> str:
    return "\n".join(f"  {line}".rstrip() for line in lines)


def _wrapped(phrase: Inline, first: str = "", rest: str = "") -> str:
    return textwrap.fill(
        _inline(phrase),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _inline(phrase: Inline) -> str:
    if isinstance(phrase, Phrase):
        return "".join(map(_inline, phrase.parts))
    return escape.terminal(phrase if isinstance(phrase, str) else phrase.text)
