"""A result as a headline, paragraphs and tables, rendered for a terminal or a notebook."""

import csv
import html
import io
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from exactctm.reports import escape

_WIDTH = 100


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def text(self) -> str:
        rows = [[escape.terminal(entry) for entry in row] for row in (self.header, *self.rows)]
        widths = [min(_WIDTH, max(map(len, column))) for column in zip(*rows)]
        return "\n".join("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def html(self) -> str:
        def line(tag: str, row: Sequence[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{_html(entry)}</{tag}>" for entry in row) + "</tr>"

        body = "".join(line("td", row) for row in self.rows)
        return f"<table><thead>{line('th', self.header)}</thead><tbody>{body}</tbody></table>"


@dataclass(frozen=True)
class Report:
    """All strings are plain text; each renderer escapes them."""

    headline: str
    blocks: Sequence[str | Table] = ()

    def text(self) -> str:
        parts = [block.text() if isinstance(block, Table) else _wrap(block) for block in self.blocks]
        return "\n\n".join([escape.terminal(self.headline), *parts])

    def html(self) -> str:
        parts = [b.html() if isinstance(b, Table) else f"<p>{_html(b)}</p>" for b in self.blocks]
        return f"<div><p><strong>{_html(self.headline)}</strong></p>{''.join(parts)}</div>"


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    """CSV that is safe to open in a spreadsheet."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(escape.spreadsheet, row) for row in rows)
    return stream.getvalue()


def count(number: int, noun: str) -> str:
    return f"{number} {noun}" + ("" if number == 1 else "s")


def _wrap(text: str) -> str:
    return textwrap.fill(escape.terminal(text), _WIDTH, break_long_words=False, break_on_hyphens=False)


def _html(text: str) -> str:
    # The span keeps MathJax from pairing a name's dollar signs.
    return html.escape(escape.terminal(text)).replace("$", "<span>$</span>")
