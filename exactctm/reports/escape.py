"""Keeping users' names as plain text in every kind of output."""

import re

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?(/\d+)?")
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


def terminal(text: str) -> str:
    """Spell out control characters, which could move the cursor or forge a line."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def latex(text: str) -> str:
    """Text-mode LaTeX. Characters past Latin-1 letters, which pdflatex may lack, become code points."""
    return "".join(
        _LATEX.get(c, c) if c.isascii() or ("À" <= c <= "ÿ" and c not in "ÐÞðþ") else f"(U+{ord(c):04X})"
        for c in terminal(text)
    )


def markdown(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|$&~]|(?<!\w)_|_(?!\w))", r"\\\1", terminal(text))


def plot_label(text: str) -> str:
    """Stop Matplotlib from reading dollar signs as mathematics."""
    return terminal(text).replace("$", r"\$")


def spreadsheet(text: str) -> str:
    """Stop a spreadsheet from running a CSV field as a formula. Numbers pass unchanged."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return "'" + text if risky and not _NUMBER.fullmatch(text) else text
