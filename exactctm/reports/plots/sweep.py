"""Drawing a sweep. Only grid points are proved, so nothing is drawn between them."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from exactctm.analyses.sweep.result import Sweep
from exactctm.errors import InputError
from exactctm.model.numbers import decimal_text
from exactctm.reports.escape import plot_label
from exactctm.reports.plots.figures import COLOURS, new_figure
from exactctm.reports.sweep import limited_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rows = Sequence[dict[str, Any]]
_MARKERS = {"stable": "o", "unstable": "s", "undecided": "D", "error": "X"}
_MOST_PANELS = 16  # four by four still fit a page
_MOST_LABELS = 10  # in a legend; between them the colours run in order
_MARKER_AREA = 20_000  # square points that a panel's markers share, within the sizes below
_SMALLEST_MARKER, _LARGEST_MARKER = 6, 70
_ABOVE_THE_SCALE = 1.04  # of a panel's height
_LAST_COLOUR = 0.85  # of the colour map, whose end is too pale for a white page


def draw(sweep: Sweep) -> "Figure":
    """The first two names share a panel; each value of the others has its own."""
    names, rows = sweep.names, sweep.rows
    panels = _grouped(rows, names[2:]) or {"": []}
    if len(panels) > _MOST_PANELS:
        raise InputError(
            f"plot: the names after the first two need {len(panels)} panels; at most {_MOST_PANELS} fit"
        )
    across = math.ceil(math.sqrt(len(panels)))
    down = math.ceil(len(panels) / across)
    figure = new_figure(3.5 + 3.5 * across, 1 + 3 * down if sweep.question != "verdict" or names[1:] else 2.2)
    keys: dict[str, Any] = {}
    for number, (label, group) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(down, across, number, xlabel=plot_label(names[0]))
        axes.set_title(plot_label(label), fontsize=9)
        _PANELS[sweep.question](axes, names, group)
        if sweep.question == "limit":
            unit = " (veh/h)" if sweep.model.day is None else ""
            axes.set_ylabel(f"largest stable {limited_name(sweep)}{unit}")
        handles, labels = axes.get_legend_handles_labels()
        keys.update(zip(labels, handles))
    if keys:
        figure.legend(list(keys.values()), list(keys), loc="outside right center", frameon=False, fontsize=9)
    figure.suptitle(plot_label(sweep.model.name), fontsize=11)
    return figure


def _grouped(rows: Rows, names: Sequence[str]) -> dict[str, list[dict[str, Any]]]:
    groups: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        label = ", ".join(f"{name} = {decimal_text(row[name], 9)}" for name in names)
        groups.setdefault(label, []).append(row)
    return groups


def _verdicts(axes: Any, names: Sequence[str], rows: Rows) -> None:
    size = min(_LARGEST_MARKER, max(_SMALLEST_MARKER, _MARKER_AREA / (len(rows) or 1)))
    for verdict, marker in _MARKERS.items():
        if chosen := [row for row in rows if (row["verdict"] or "error") == verdict]:
            x = [float(row[names[0]]) for row in chosen]
            y = [float(row[names[1]]) if names[1:] else 0.0 for row in chosen]
            colour = COLOURS.get(verdict, "grey")
            axes.scatter(
                x, y, size, colour, marker=marker, edgecolors=COLOURS["ink"], linewidths=0.5, label=verdict
            )
    if names[1:]:
        axes.set_ylabel(plot_label(names[1]))
    else:
        axes.set_yticks([])


def _series(names: Sequence[str], rows: Rows, alone: str) -> Iterator[tuple[Rows, dict[str, Any]]]:
    """The rows of each value of the second name, with colour and label. `alone` labels a lone series."""
    from matplotlib import colormaps

    series = _grouped(rows, names[1:2])
    labelled_every = math.ceil(len(series) / _MOST_LABELS)
    for number, (label, group) in enumerate(series.items()):
        style = {"color": colormaps["viridis"](_LAST_COLOUR * number / max(1, len(series) - 1))}
        if number % labelled_every == 0:
            yield group, {**style, "label": plot_label(label or alone)}
        else:
            yield group, style


def _brackets(axes: Any, names: Sequence[str], rows: Rows) -> None:
    bracketed = [row for row in rows if row["unstable_above"] is not None]
    for group, style in _series(names, bracketed, "proved bracket"):
        x = [float(row[names[0]]) for row in group]
        low = [float(row["stable_below"] or 0) for row in group]
        high = [max(0.0, float(row["unstable_above"])) for row in group]
        below, above = [0] * len(x), [top - bottom for bottom, top in zip(low, high)]
        axes.errorbar(x, low, [below, above], fmt="o", markersize=3, capsize=4, **style)
    axes.grid(alpha=0.3)


def _delays(axes: Any, names: Sequence[str], rows: Rows) -> None:
    """A point without a bound is a cross in a band above the scale, so that it is not read as a delay."""
    for group, style in _series(names, rows, "proved bound"):
        bounded = [row for row in group if row["mean_bound"] is not None]
        x, y = ([float(row[key]) for row in bounded] for key in (names[0], "mean_bound"))
        axes.plot(x, y, "v", markersize=5, clip_on=False, **style)
        unbounded = [float(row[names[0]]) for row in group if row["mean_bound"] is None]
        heights = [_ABOVE_THE_SCALE] * len(unbounded)
        above = axes.get_xaxis_transform()
        axes.plot(unbounded, heights, "x", transform=above, clip_on=False, color=style["color"])
    if any(row["mean_bound"] is None for row in rows):
        axes.plot([], [], "x", color=COLOURS["ink"], label=" no bound (above the frame)")
    axes.set_ylim(bottom=0)
    axes.set_ylabel("bound on mean delay (veh-h/h)")
    axes.grid(alpha=0.3)


_PANELS = {"verdict": _verdicts, "limit": _brackets, "delay": _delays}
