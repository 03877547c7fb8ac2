"""A report as HTML, for a notebook, whose MathJax sets the mathematics."""

import html
from collections.abc import Sequence

from exactctm.reports import escape
from exactctm.reports.blocks import (
    Block,
    Bullets,
    Code,
    Equations,
    Heading,
    Inline,
    Labelled,
    Listing,
    Math,
    Phrase,
    Report,
    Table,
)

_TOP_HEADING = 3  # a notebook's own headings rank above a report's


def render(report: Report) -> str:
    headline = f"<p><strong>{_inline(report.headline)}</strong></p>" if report.headline else ""
    return f"<div>{headline}{''.join(map(_block, report.blocks))}</div>"


def _block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return _element(f"h{_TOP_HEADING + level}", text)
        case Bullets(items):
            return "<ul>" + "".join(_element("li", item) for item in items) + "</ul>"
        case Listing(text):
            return "<pre>" + "\n".join(map(escape.html, text.split("\n"))) + "</pre>"
        case Table(header, rows):
            body = "".join(_row("td", row) for row in rows)
            return f"<table><thead>{_row('th', header)}</thead><tbody>{body}</tbody></table>"
        case Labelled(title, rows):
            lines = [f"{_inline(label)} {_inline(content)}" for label, content in rows]
            return _element("p", title) + "".join(f'<p style="margin-left: 2em">{line}</p>' for line in lines)
        case Equations(formulas):
            aligned = escape.mathjax_lines([formula.latex for formula in formulas])
            return rf"<p>\[{html.escape(aligned)}\]</p>"
        case _:
            return _element("p", block)


def _row(tag: str, entries: Sequence[Inline]) -> str:
    return "<tr>" + "".join(_element(tag, entry) for entry in entries) + "</tr>"


def _element(tag: str, content: Inline) -> str:
    return f"<{tag}>{_inline(content)}</{tag}>"


def _inline(phrase: Inline) -> str:
    match phrase:
        case Phrase(parts):
            return "".join(map(_inline, parts))
        case Code(text):
            return f"<code>{escape.html(text)}</code>"
        case Math(latex=latex):
            return rf"\(\displaystyle {html.escape(escape.mathjax(latex))}\)"
        case _:
            return escape.html(phrase)
