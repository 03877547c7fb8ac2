"""Keeping users' names as plain text in every kind of output, and symbols readable on every console."""

import codecs
import re
import unicodedata
from collections.abc import Sequence
from html import escape as html_entities

from exactctm.io.safe_text import terminal as terminal

# The `errors` of a stream that should write "gamma" where its encoding has no "γ".
SPELL_OUT = "exactctm.spell_out"

_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
}
_SPELLINGS = {
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "×": "x", "·": "*", "∞": "inf", "→": "->",
    "−": "-", "–": "-", "—": "-", "‘": "'", "’": "'", "“": '"', "”": '"', "⟨": "<", "⟩": ">",
    "λ": "lambda", "Λ": "Lambda", "Σ": "sum", "²": "^2", "ᵀ": "^T", "∈": "in", "½": "1/2",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "_hat", "\N{COMBINING TILDE}": "_tilde",
    "\N{COMBINING MACRON}": "_bar",
}  # fmt: skip


def latex(text: str) -> str:
    """Text-mode LaTeX. Characters past Latin-1 letters, which pdflatex may lack, become code points."""
    return "".join(
        _LATEX.get(c, c) if c.isascii() or ("À" <= c <= "ÿ" and c not in "ÐÞðþ") else f"(U+{ord(c):04X})"
        for c in terminal(text)
    )


def markdown(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|$&~]|(?<!\w)_|_(?!\w))", r"\\\1", terminal(text))


def html(text: str) -> str:
    # The spans keep MathJax from reading mathematics into a name.
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html_entities(terminal(text)))


def mathjax(latex: str) -> str:
    """Mathematics without the hints for breaking lines, which MathJax does not know."""
    return latex.replace(r"\allowbreak", "")


def mathjax_lines(lines: Sequence[str]) -> str:
    """Several formulas as one, aligned at their `&`."""
    return r"\begin{aligned}" + r"\\ ".join(map(mathjax, lines)) + r"\end{aligned}"


def plot_label(text: str) -> str:
    """Stop Matplotlib from reading dollar signs as mathematics, and from leaving `_name` out of a legend."""
    label = terminal(text).replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" + label if label.startswith("_") else label


def _spelled(character: str) -> str:
    """In ASCII. A letter of another script has no such spelling, and keeps its code point."""
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    unadorned = "".join(c for c in unicodedata.normalize("NFKD", character) if not unicodedata.combining(c))
    return unadorned if unadorned and unadorned.isascii() else ascii(character)[1:-1]


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL_OUT, _spell_out)
