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
# The math-mode LaTeX of each Greek letter. Those that look like Latin ones have no command.
GREEK = {
    "α": r"\alpha", "β": r"\beta", "γ": r"\gamma", "δ": r"\delta", "ε": r"\varepsilon", "ϵ": r"\epsilon",
    "ζ": r"\zeta", "η": r"\eta", "θ": r"\theta", "ϑ": r"\vartheta", "ι": r"\iota", "κ": r"\kappa",
    "λ": r"\lambda", "\N{MICRO SIGN}": r"\mu", "μ": r"\mu", "ν": r"\nu", "ξ": r"\xi", "ο": "o", "π": r"\pi",
    "ρ": r"\rho", "ς": r"\varsigma", "σ": r"\sigma", "τ": r"\tau", "υ": r"\upsilon", "φ": r"\varphi",
    "ϕ": r"\phi", "χ": r"\chi", "ψ": r"\psi", "ω": r"\omega", "Γ": r"\Gamma", "Δ": r"\Delta", "Θ": r"\Theta",
    "Λ": r"\Lambda", "Ξ": r"\Xi", "Π": r"\Pi", "Σ": r"\Sigma", "Υ": r"\Upsilon", "Φ": r"\Phi", "Ψ": r"\Psi",
    "Ω": r"\Omega",
} | {greek: rf"\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX")}  # fmt: skip
_SPELLINGS = {
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "×": "x", "·": "*", "∞": "inf", "→": "->",
    "−": "-", "–": "-", "—": "-", "‘": "'", "’": "'", "“": '"', "”": '"', "⟨": "<", "⟩": ">",
    "λ": "lambda", "Λ": "Lambda", "Σ": "sum", "²": "^2", "ᵀ": "^T", "∈": "in", "½": "1/2",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "_hat", "\N{COMBINING TILDE}": "_tilde",
    "\N{COMBINING MACRON}": "_bar",
}  # fmt: skip


def latex(text: str) -> str:
    """Text-mode LaTeX. What is not Latin-1 or Greek becomes a code point, as pdflatex may lack it."""
    return "".join(map(_latex_character, terminal(text)))


def _latex_character(character: str) -> str:
    if character.isascii() or ("À" <= character <= "ÿ" and character not in "ÐÞðþ"):
        return _LATEX.get(character, character)
    return rf"\({GREEK[character]}\)" if character in GREEK else f"(U+{ord(character):04X})"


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


def spelled(character: str) -> str:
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
    return "".join(map(spelled, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL_OUT, _spell_out)
