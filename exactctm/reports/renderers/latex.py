"""A report as LaTeX: a whole document for pdflatex, or a body to paste into one.

Paragraphs and formulas need only amsmath and mathrsfs. Tables need array and longtable too.
"""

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

_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[a4paper,margin=2cm]{geometry}
\usepackage{amsmath,array,longtable}
\IfFileExists{mathrsfs.sty}{\usepackage{mathrsfs}}{\let\mathscr\mathcal}
\setlength{\parindent}{0pt}\setlength{\parskip}{5pt}\raggedright
\setlength{\lineskip}{5pt}\setlength{\lineskiplimit}{3pt}
\setlength{\tabcolsep}{4pt}\setlength{\extrarowheight}{2pt}
\begin{document}"""
# LaTeX keeps a heading with a paragraph, but not with a long table.
_ROOM_BELOW = r"\par\ifdim\dimexpr\pagegoal-\pagetotal\relax<4cm\newpage\fi"
# A blank line starts a paragraph. That is wrong before a display, and after one whose sentence goes on.
_WITHIN_A_SENTENCE = re.compile(
    r"\n\n(?=\\begin\{(?:equation|align)\})"
    r"|(?:(?<=\\end\{equation\})|(?<=\\end\{align\}))\n\n(?=[a-z])"
)
_LONG_DISPLAY = 10  # lines; a longer one may run over the end of a page
_HEADINGS = ("section", "subsection", "subsubsection")

# The symbols that reports use in their sentences.
_SYMBOLS = escape.GREEK | {
    "𝓡": r"\mathscr{R}", "𝓕": r"\mathscr{F}", "∞": r"\infty", "×": r"\times", "±": r"\pm",
    "≈": r"{\approx}", "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "→": r"\to", "<": "<", ">": ">", "|": "|",
}  # fmt: skip
# One such symbol, or a single letter with an index, as in r_1 and J_max.
_MATHEMATICS = re.compile(rf"((?<!\w)[A-Za-zβγΓμλ]_(?:max|[A-Za-z0-9])(?!\w)|[{''.join(_SYMBOLS)}])")


def render(report: Report, *, document: bool) -> str:
    body = [_block(block) for block in report.blocks]
    if document:
        title = rf"\section*{{{_inline(report.headline)}}}" if report.headline else ""
        parts = [_PREAMBLE, title, *body, r"\end{document}"]
    else:
        parts = [_inline(report.headline), *body]
    return _WITHIN_A_SENTENCE.sub("\n", "\n\n".join(filter(None, parts)))


def _block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return rf"{_ROOM_BELOW}\{_HEADINGS[level]}*{{{_inline(text)}}}"
        case Bullets(items):
            return _environment("itemize", [rf"\item {_inline(item)}" for item in items]) if items else ""
        case Listing(text):
            lines = [escape.latex(line).replace(" ", "~").replace("-", "-{}") for line in text.split("\n")]
            return (
                r"{\small\ttfamily\noindent "
                + "\\\\\n".join(rf"\mbox{{{line}}}" for line in lines)
                + r"\par}"
            )
        case Table():
            return _table(block)
        case Labelled(title, rows):
            lines = [
                rf"\hspace*{{2em}}{_inline(label)}\enspace {_inline(content)}" for label, content in rows
            ]
            hanging = [rf"\noindent\hangindent=4em {line}" for line in (_inline(title), *lines)]
            return "\\medskip\n" + "\n\n".join(hanging)
        case Equations([formula]):
            return _environment("equation", [formula.latex])
        case Equations(formulas):
            end_of_line = r" \displaybreak[0]\\" if len(formulas) > _LONG_DISPLAY else r" \\"
            return _environment("align", [f"{end_of_line}\n".join(formula.latex for formula in formulas)])
        case _:
            return _inline(block)


def _environment(name: str, lines: Sequence[str]) -> str:
    return "\n".join([rf"\begin{{{name}}}", *lines, rf"\end{{{name}}}"])


def _table(table: Table) -> str:
    if table.widths is None:
        columns = "l" * len(table.header)
    else:
        columns = "".join(rf">{{\raggedright\arraybackslash}}p{{{w}\linewidth}}" for w in table.widths)
    header, *rows = (" & ".join(map(_inline, row)) + r" \\[3pt]" for row in (table.header, *table.rows))
    top = rf"{{\small\begin{{longtable}}{{{columns}}}\hline {header} \hline\endhead"
    return "\n".join([top, *rows, r"\hline\end{longtable}}"])


def _inline(phrase: Inline) -> str:
    match phrase:
        case Phrase(parts):
            return "".join(map(_inline, parts))
        case Code(text):
            return r"\texttt{" + escape.latex(text).replace("--", "-{}-") + "}"
        case Math(latex=latex):
            return rf"$\displaystyle {latex}$" if r"\frac" in latex else f"${latex}$"
        case _:
            return _sentence(phrase)


def _sentence(text: str) -> str:
    """Plain text, with its quotation marks paired and its symbols in math mode."""
    parts = _MATHEMATICS.split(re.sub(r'"(.*?)"', r"``\1''", text))
    words, symbols = parts[::2], parts[1::2]
    return escape.latex(words[0]) + "".join(
        rf"\({_symbol(symbol)}\){escape.latex(after)}" for symbol, after in zip(symbols, words[1:])
    )


def _symbol(token: str) -> str:
    letter, _, index = token.partition("_")
    symbol = _SYMBOLS.get(letter, letter)
    if not index:
        return symbol
    return symbol + (r"_{\max}" if index == "max" else f"_{index}")
