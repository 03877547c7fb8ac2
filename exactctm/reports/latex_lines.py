"""How wide a formula in LaTeX is, and where it can be broken into lines."""

import re
from collections.abc import Callable, Iterator, Sequence

# Widths are in glyphs. A fragment must fit the narrow text of LaTeX's plain article, beside its number.
PAGE_LINE = 78
PAPER_LINE = 50

_TOKEN = re.compile(r" [-+=<>] | \\[lg]eq |\\(?:begin|end)\{\w+\}|\\[a-zA-Z]+|\\.|.", re.DOTALL)
_OPENING, _CLOSING = ("{", r"\left", r"\begin{cases}"), ("}", r"\right", r"\end{cases}")
_SIGN_WIDTH = 2.5  # with the space around it
_INDEX_SIZE = 0.75
# The widths of what is not one glyph.
_WIDTHS = {r"\min": 3.5, r"\max": 4.0, r"\,": 0.3, r"\ ": 0.7, r"\quad": 2.0, ",": 0.7} | dict.fromkeys(
    r"""\mathrm \mathsf \mathscr \text \left \right \Bigl \Bigr \big \allowbreak \displaystyle \underline
    \overline \widetilde \hat""".split(),  # noqa: SIM905
    0.0,
)


def width(latex: str) -> float:
    """About how many glyphs wide the formula is when set. The rows of cases count as one line."""
    return _group_width(iter(_TOKEN.findall(latex)))


def _group_width(tokens: Iterator[str]) -> float:
    """Of the tokens up to the brace that closes the present group."""
    total = 0.0
    for token in tokens:
        if token == "}":
            break
        total += _token_width(token, tokens)
    return total


def _token_width(token: str, following: Iterator[str]) -> float:
    def argument() -> float:
        return _token_width(next(following, " "), following)

    if token == "{":
        return _group_width(following)
    if token == r"\frac":
        return max(argument(), argument()) + 0.5
    if token in ("_", "^"):
        return _INDEX_SIZE * argument()
    if token.startswith(" "):
        return _SIGN_WIDTH if _is_sign(token) else 0.0
    return _WIDTHS.get(token, 1.0)


def _is_sign(token: str) -> bool:
    return token.startswith(" ") and len(token) > 1


def broken(latex: str, line: int) -> list[str]:
    """Lines of at most that width, where it can be done."""
    lines = [""]
    for part in _parts(latex, line, _BREAKS):
        if lines[-1] and width(lines[-1] + part) > line:
            if lines[-1].endswith(r"\,"):  # within a product
                lines[-1] += r"\times{}"
            lines.append("")
        lines[-1] += part
    return [text.replace(r"\allowbreak", "").strip().removeprefix("\\ ") for text in lines]


def _parts(latex: str, line: int, breaks: Sequence[Callable[[str, str], bool]]) -> Iterator[str]:
    """Cut at the first kind of break, and each part that is still too wide at the next kinds.

    No break lies within braces or stretched brackets.
    """
    if not breaks or width(latex) <= line:
        yield latex
        return
    parts, depth = [""], 0
    for token in _TOKEN.findall(latex):
        depth += (token in _OPENING) - (token in _CLOSING)
        if depth == 0 and breaks[0](parts[-1], token):
            parts.append("")
        parts[-1] += token
    for part in parts:
        yield from _parts(part, line, breaks[1:])


# Whether a line may end between some text and the next token, best first.
_BREAKS: list[Callable[[str, str], bool]] = [
    lambda before, token: (
        token == r"\allowbreak" and before.endswith((",", ";")) and not before.endswith(r"\,")
    ),
    lambda before, token: _is_sign(token),
    lambda before, token: token == r"\allowbreak",
]
