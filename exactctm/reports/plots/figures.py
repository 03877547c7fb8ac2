"""The look that all plots share, and saving them.

Plots are drawn and saved with Matplotlib's own default settings, whatever a user's matplotlibrc or style
says: their colours assume a white page, and their labels are not LaTeX. Only the choice of fonts is kept.
"""

import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactctm.errors import InputError
from exactctm.io.files import PathLike, require_writable, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Distinct in greyscale and to colour-blind readers.
COLOURS = {"stable": "#8ecae6", "unstable": "#c8551b", "undecided": "#ffffff", "ink": "#1b2a38"}
_FORMATS = ("png", "svg", "pdf")
SCREEN_DPI, _PRINT_DPI = 100, 200
_USERS_SETTINGS = ("font.family", "font.serif", "font.sans-serif", "font.monospace", "svg.fonttype")
_OWN_SETTINGS = {
    "pdf.fonttype": 42,  # TrueType, since journals refuse the default Type 3
    "svg.hashsalt": "exactctm",  # so that the same plot gives the same file
}


def new_figure(width: float = 6.0, height: float = 4.0) -> "Figure":
    """A figure that needs no screen, leaves pyplot's state alone, and shows itself in a notebook."""
    _import_matplotlib()
    from exactctm.reports.plots.lettering import PlotFigure

    return PlotFigure(figsize=(width, height), layout="constrained")


def finished(figure: "Figure") -> "Figure":
    """The figure with its names made readable. `plot` ends with this. A user's own figure is left alone."""
    from exactctm.reports.plots.lettering import PlotFigure, make_readable

    if isinstance(figure, PlotFigure):
        with drawing():
            make_readable(figure)
    return figure


def plot_format(path: PathLike) -> str:
    """The format that the file's name asks for. Call it before a long search, to fail early."""
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    require_writable(path)
    return suffix


def plot(result: object, drawn_by: str, path: PathLike | None) -> "Figure":
    """The figure that the module `drawn_by` of this package draws for a result; with a path, saved too."""
    with drawing():
        figure = finished(import_module(f"exactctm.reports.plots.{drawn_by}").draw(result))
    if path is not None:
        save_figure(figure, path)
    return figure


def save_figure(figure: "Figure", path: PathLike) -> None:
    write_atomically(path, render(figure, plot_format(path), _PRINT_DPI))


@contextmanager
def drawing() -> Iterator[None]:
    """Whatever makes or saves a figure runs in this block. A failure in it becomes an `InputError`."""
    try:
        _import_matplotlib()
        import matplotlib.style

        kept = {key: matplotlib.rcParams[key] for key in _USERS_SETTINGS}  # type: ignore[index,unused-ignore]
        with matplotlib.style.context(["default", kept, _OWN_SETTINGS]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # `finished` says it once, in plain words
            yield
    except InputError:
        raise
    except (ImportError, OSError, OverflowError, RuntimeError, ValueError) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"the plot cannot be drawn: {type(error).__name__}: {cause}") from error


def _import_matplotlib() -> None:
    """A notebook's shell passes on an MPLBACKEND that may exist only in the notebook's own environment.

    Matplotlib then refuses to load, although these figures use no backend. So the variable is hidden from
    the import, and applied afterwards if it is valid, for the sake of the caller's own plots.
    """
    if "matplotlib" in sys.modules or not (backend := os.environ.get("MPLBACKEND")):
        return
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


def render(figure: "Figure", suffix: str, dpi: int) -> bytes:
    """The bytes of the figure's file, which are the same each time."""
    undated: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    stream = io.BytesIO()
    with drawing():
        figure.savefig(stream, format=suffix, dpi=dpi, metadata=undated.get(suffix))
    return stream.getvalue()
