"""The one tree in which every report is written, whatever it is then rendered as.

A *report* is a headline and a list of *blocks*: paragraphs, headings, tables, lists and formulas. A block
holds *phrases*. A phrase is a plain string, some `Code` or `Math`, or a `Phrase` that joins several.
A phrase that stands as a block is a paragraph.

Strings are always plain text, which each renderer escapes. Only `Math.latex` is taken as markup.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Any

from exactctm.reports import escape


@dataclass(frozen=True)
class Code:
    """A name or a command, to be typed as it stands."""

    text: str


@dataclass(frozen=True)
class Math:
    """Mathematics within a line, spelled for a terminal and for LaTeX's math mode.

    LaTeX that is slow to write can be given as a function, which plain text then never calls.
    """

    text: str
    source: str | Callable[[], str]

    @cached_property
    def latex(self) -> str:
        return self.source if isinstance(self.source, str) else self.source()


@dataclass(frozen=True)
class Phrase:
    """Parts that follow each other with nothing between them."""

    parts: Sequence["Inline"]


Inline = str | Code | Math | Phrase


@dataclass(frozen=True)
class Heading:
    """Level 1 lies directly under the report's headline, and level 2 under that."""

    text: str
    level: int = 1


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Inline]


@dataclass(frozen=True)
class Listing:
    """Lines to be typed or pasted, which are never wrapped."""

    text: str
    language: str = ""


@dataclass(frozen=True)
class Table:
    """`widths` are the columns' shares of a printed line. With them, long entries wrap."""

    header: Sequence[Inline]
    rows: Sequence[Sequence[Inline]]
    widths: Sequence[float] | None = None

    def text(self) -> str:
        return Report("", [self]).text()


@dataclass(frozen=True)
class Labelled:
    """A title, and under it rows of a short label and a phrase. A long formula may break across lines."""

    title: Inline
    rows: Sequence[tuple[str, Inline]]


@dataclass(frozen=True)
class Equations:
    """Displayed formulas. Several are aligned at the `&` in their LaTeX, and one alone has no `&`."""

    lines: Sequence[Math]


Block = Inline | Heading | Bullets | Listing | Table | Labelled | Equations


@dataclass(frozen=True)
class Report:
    """An empty headline is left out."""

    headline: str
    blocks: Sequence[Block] = ()

    def text(self) -> str:
        return self._rendered("text")

    def html(self) -> str:
        return self._rendered("html")

    def markdown(self) -> str:
        return self._rendered("markdown")

    def latex(self, *, document: bool = True) -> str:
        """A whole document for pdflatex, or only its body."""
        return self._rendered("latex", document=document)

    def mathematics(self) -> str:
        """The report's formulas alone, as one display for a notebook. Empty if it has none."""
        formulas = [f"& {math.latex}" for block in self.blocks for math in _maths(block)]
        return f"$${escape.mathjax_lines(formulas)}$$" if formulas else ""

    def _rendered(self, form: str, **options: Any) -> str:
        # The renderers import this module, so they are loaded on first use.
        rendered: str = import_module(f"exactctm.reports.renderers.{form}").render(self, **options)
        return rendered


def _maths(block: Block) -> list[Math]:
    if isinstance(block, Phrase):
        return [math for part in block.parts for math in _maths(part)]
    if isinstance(block, Labelled):
        return _maths(Phrase([block.title, *(content for _, content in block.rows)]))
    return [block] if isinstance(block, Math) else []


def joined(separator: str, parts: Iterable[Inline]) -> Phrase:
    """As `str.join`, for phrases."""
    return Phrase([each for part in parts for each in (separator, part)][1:])
