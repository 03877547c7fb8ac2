"""The look that all plots share, and saving them."""

import io
import warnings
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


def new_figure(width: float = 6.0, height: float = 4.0) -> "Figure":
    """A figure that needs no screen, leaves pyplot's state alone, and shows itself in a notebook."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    setattr(figure, "_repr_png_", lambda: _render(figure, "png", dpi=100))  # noqa: B010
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
    figure: Figure = import_module(f"exactctm.reports.plots.{drawn_by}").draw(result)
    if path is not None:
        save_figure(figure, path)
    return figure


def save_figure(figure: "Figure", path: PathLike) -> None:
    write_atomically(path, _render(figure, plot_format(path), dpi=200))


def _render(figure: "Figure", suffix: str, dpi: int) -> bytes:
    import matplotlib

    undated: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    stream = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "exactctm"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the plot shows a box in its place
        figure.savefig(stream, format=suffix, dpi=dpi, metadata=undated.get(suffix))
    return stream.getvalue()
