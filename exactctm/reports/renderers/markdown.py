"""A report as a page of Markdown, with GitHub's tables and mathematics."""

import re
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

# Where a backslash stops a paragraph from being read as a heading or as an item of a list.
_FALSE_START = re.compile(r"^(?=[#+-]+(?: |$))|^\d+(?=[.)] )")


def render(report: Report) -> str:
    blocks = [Heading(report.headline, 0), *report.blocks] if report.headline else report.blocks
    return "\n\n".join(filter(None, map(_block, blocks))) + "\n"


def _block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"{'#' * (level + 1)} {_inline(text)}"
        case Bullets(items):
            return "\n".join(f"- {_paragraph(item)}" for item in items)
        case Listing(text, language):
            fence = _fence(text, least=3)
            return "\n".join([fence + language, *map(escape.terminal, text.split("\n")), fence])
        case Table(header, rows):
            return "\n".join(map(_row, [header, ["---"] * len(header), *rows]))
        case Labelled(title, rows):
            listed = Bullets([Phrase([label, " ", content]) for label, content in rows])
            return f"{_paragraph(title)}\n\n{_block(listed)}".strip()
        case Equations(formulas):
            return f"$$\n{escape.mathjax_lines([formula.latex for formula in formulas])}\n$$"
        case _:
            return _paragraph(block)


def _row(entries: Sequence[Inline]) -> str:
    # Even within code, a bare bar would end the entry.
    texts = [re.sub(r"(?<!\\)\|", r"\\|", _inline(entry)) for entry in entries]
    return "| " + " | ".join(texts) + " |"


def _paragraph(phrase: Inline) -> str:
    return _FALSE_START.sub(r"\g<0>\\", _inline(phrase).lstrip())


def _inline(phrase: Inline) -> str:
    match phrase:
        case Phrase(parts):
            return "".join(map(_inline, parts))
        case Code(text):
            fence = _fence(text, least=1)
            padding = " " if "`" in text else ""
            return fence + padding + escape.terminal(text) + padding + fence
        case Math(latex=latex):
            return f"${escape.mathjax(latex)}$"
        case _:
            return escape.markdown(phrase)


def _fence(code: str, least: int) -> str:
    """More backticks than the code has in a row."""
    longest = max(map(len, re.findall("`+", code)), default=0)
    return "`" * max(least, longest + 1)
