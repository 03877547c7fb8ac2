"""How wide a formula in LaTeX is, and where it can be broken into lines."""

import re

# Widths are in glyphs. A fragment must fit the narrow text of LaTeX's plain article, beside its number.
PAGE_LINE = 85
PAPER_LINE = 52

_NO_WIDTH = re.compile(
    r"\\(?:math(?:rm|sf|scr)|text|left|right|frac|allowbreak|displaystyle|(?:under|over)line|widetilde|hat"
    r"|Bigl|Bigr|big|(?:begin|end)\{cases\})(?![a-zA-Z])"
)
_SIGN = re.compile(r" [-+=<>] |\\[lg]eq")
_TOKEN = re.compile(r" [-+] | \\[lg]eq | [<>] |\\[a-zA-Z]+|\\.|.", re.DOTALL)
_OPENING, _CLOSING = ("{", r"\left", r"\begin"), ("}", r"\right", r"\end")


def width(latex: str) -> int:
    """A rough count of glyphs. A sign counts double, for the space around it."""
    spelled = re.sub(r"\\(min|max)", r"\1", _NO_WIDTH.sub("", latex))
    glyphs = re.sub(r"[{}\s_^]", "", re.sub(r"\\[a-zA-Z]+|\\[{}_]", "x", spelled).replace(r"\,", ""))
    return len(glyphs) + len(_SIGN.findall(latex))


def broken(latex: str, line: int) -> list[str]:
    """Lines of at most that width where it can be done, cut before a sign or at an `\\allowbreak`."""
    lines = [""]
    for piece in _pieces(latex):
        if lines[-1] and width(lines[-1] + piece) > line:
            lines.append("")
        lines[-1] += piece
    return [text.strip().removeprefix("\\ ") for text in lines]


def _pieces(latex: str) -> list[str]:
    """The parts between the places where a line may end. None lies within braces or stretched brackets."""
    pieces, depth = [""], 0
    for token in _TOKEN.findall(latex):
        depth += (token in _OPENING) - (token in _CLOSING)
        is_sign = len(token) > 2 and token.startswith(" ")
        if depth == 0 and (is_sign or token == r"\allowbreak"):
            pieces.append("")
        if token != r"\allowbreak":
            pieces[-1] += token
    return pieces
