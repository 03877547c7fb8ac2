"""The figure that every plot is drawn on, and the last step of drawing: making its names readable.

Names come from users, so they can be of any length and in any script. A plot passes each through
`escape.plot_label`, whole. This module then finds fonts for them, and wraps those that do not fit.
"""

import textwrap
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

from matplotlib import font_manager, get_cachedir
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text

from exactctm.reports.plots import figures

_LINE_LENGTHS = (100, 80, 64, 52, 42, 34, 27, 21, 16, 12)  # characters; each is tried until the text fits
_TICK_SHARE = 0.35  # of the figure's width, for the names along a vertical axis
_TICK_SPACING = 1.25  # from one such name to the next, in heights of the tallest
_NAMED_CHARACTERS = 6  # in the remark on those that no font has
_DOLLAR = "\ue000"  # stands for an escaped dollar sign, so that no line breaks within it


class PlotFigure(Figure):
    """A figure that shows itself in a notebook, also where pyplot has not been loaded."""

    def _repr_png_(self) -> bytes:
        return figures.render(self, "png", figures.SCREEN_DPI)


def make_readable(figure: Figure) -> None:
    """Give every character a font, and wrap every long text. The figure grows by the lines that this adds."""
    if lacking := _choose_fonts(figure.findobj(Text)):
        _remark_on(figure, lacking)
    done: set[Text] = set()
    for axes in figure.axes:
        done.update(axes.get_xticklabels(), axes.get_yticklabels())
        _wrap_ticks(figure, axes)
    for legend in figure.findobj(Legend):
        done.update(legend.get_texts())
        _grow(figure, _wrap(legend, legend.get_texts(), _room(figure, legend)))
    for text in figure.findobj(Text):
        if text.get_text() and text not in done:
            _grow(figure, _wrap(text, [text], _room(figure, text)))


def _choose_fonts(texts: Sequence[Text]) -> set[str]:
    """Add installed fonts to the texts that need them, and return the characters that none has."""
    lacking: set[str] = set()
    for text in texts:
        if text.get_text().isascii():
            continue
        wanted = _absent_from(font_manager.findfont(text.get_fontproperties()), text.get_text()) - lacking
        for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.name) if wanted else ():
            is_placeholder = "lastresort" in font.name.lower().replace(" ", "")  # it draws only boxes
            if is_placeholder or not Path(font.fname).exists():
                continue
            if (absent := _absent_from(font.fname, wanted)) != wanted:
                text.set_fontfamily([*text.get_fontfamily(), font.name])
                wanted = absent
            if not wanted:
                break
        lacking |= wanted
    return lacking


def _absent_from(font_file: str, characters: Iterable[str]) -> set[str]:
    font = font_manager.get_font(font_file)
    return {c for c in characters if not c.isascii() and not font.get_char_index(ord(c))}


def _remark_on(figure: Figure, lacking: set[str]) -> None:
    """Say so under the title, for whoever sees it, and in a warning, for whoever made it."""
    points = [f"U+{ord(character):04X}" for character in sorted(lacking)]
    listed = ", ".join(points[:_NAMED_CHARACTERS]) + (" and more" if points[_NAMED_CHARACTERS:] else "")
    remark = f"Boxes in the plot stand for characters that no installed font has: {listed}."
    figure.suptitle(f"{figure.get_suptitle()}\n{remark}".strip(), fontsize="medium")
    advice = f"Install a font for that script, and delete fontlist-*.json in {get_cachedir()}."
    warnings.warn(f"{remark} {advice}", stacklevel=2)


def _stands_beside_its_panel(legend: Legend) -> bool:
    return legend.axes is not None and bool(legend.get_bbox_to_anchor().x0 >= legend.axes.bbox.x1 - 1)


def _room(figure: Figure, artist: Artist) -> float:
    """In pixels. What belongs to one panel of several has that panel's share of the width."""
    if isinstance(artist, Legend) and _stands_beside_its_panel(artist):
        return float(_TICK_SHARE * figure.bbox.width)
    panel = artist.axes.get_subplotspec() if isinstance(artist.axes, Axes) else None
    share = 1.0 if panel is None else len(panel.colspan) / panel.get_gridspec().ncols
    return float(figure.bbox.width * share * (0.9 if artist.axes else 0.98))


def _wrap(artist: Artist, texts: Sequence[Text], room: float) -> float:
    """Break the artist's texts into lines until it is no wider than `room`. Returns the height added."""
    whole = [text.get_text() for text in texts]
    height = artist.get_window_extent().height
    for length in _LINE_LENGTHS:
        if artist.get_window_extent().width <= room:
            break
        for text, words in zip(texts, whole):
            text.set_text(_in_lines(words, length))
    return float(artist.get_window_extent().height - height)


def _wrap_ticks(figure: Figure, axes: Axes) -> None:
    labels = axes.get_yticklabels()
    for label in labels:
        _wrap(label, [label], _TICK_SHARE * figure.bbox.width)
    if any("\n" in label.get_text() for label in labels):
        axes.set_yticks(axes.get_yticks(), [label.get_text() for label in labels])
        tallest = max(label.get_window_extent().height for label in labels)
        _grow(figure, _TICK_SPACING * tallest * len(labels) - axes.bbox.height)


def _in_lines(words: str, length: int) -> str:
    plain = words.replace(r"\$", _DOLLAR)
    if "$" in plain:  # mathematics, which is never a user's
        return words
    return "\n".join(textwrap.fill(line, length) for line in plain.split("\n")).replace(_DOLLAR, r"\$")


def _grow(figure: Figure, pixels: float) -> None:
    figure.set_figheight(figure.get_figheight() + max(0.0, pixels) / figure.dpi)
