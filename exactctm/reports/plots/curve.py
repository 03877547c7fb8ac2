"""Plots of densities along a mode path. A *panel* is one of them: the queue, the density or the phase."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from exactctm.analyses.curve import Curve
from exactctm.errors import InputError
from exactctm.model.access import base_modes_of
from exactctm.model.corridor import Model
from exactctm.model.numbers import quoted
from exactctm.model.road import DISTANCE_UNITS
from exactctm.reports import escape
from exactctm.reports.numbers import count
from exactctm.reports.plots.figures import COLOURS, drawing, finished, new_figure
from exactctm.simulation.floats import Array
from exactctm.simulation.inputs import outline
from exactctm.theory.box import lower_densities, upper_densities

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

NamedStays = Sequence[tuple[str, float]]
_TIME = "time (hours)"
# One for each mode but the first. There are as many as a simulation's opening can need.
_MODE_COLOURS = (
    *(COLOURS["unstable"], "#0072b2", "#009e73", "#cc79a7", "#e6b800", "#6a3d9a"),
    *("#56c8e9", "#7f4f24", "#a6d854", "#e7298a", "#005f5f", "#999999"),
)
_AT_METERS = "#0072b2"
_SHORT_LABEL = 13  # characters, of which four fit in a row of the legend
_DENSITY_COLUMNS = 1000  # about one to a pixel


def draw(curve: Curve) -> "Figure":
    figure = new_figure(8, 6)
    upper, lower = figure.subplots(2)
    panel(curve, "queue", upper)
    panel(curve, "density", lower)
    figure.suptitle(escape.plot_label(curve.model.name))
    return figure


def panel(curve: Curve, kind: str, axes: "Axes | None", cells: tuple[int, int] = (1, 2)) -> "Figure":
    if kind == "queue":
        return queue_panel(
            curve.model, curve.times, curve.queue, curve.ramp_queues.sum(axis=1), curve.path, axes
        )
    with _on(axes) as axes:
        if kind == "density":
            _draw_density(curve, axes)
        else:
            _draw_phase(curve, cells, axes)
    return cast("Figure", axes.figure)


def queue_panel(
    model: Model, times: Array, queue: Array, at_meters: Array, path: NamedStays, axes: "Axes | None"
) -> "Figure":
    with _on(axes) as axes:
        axes.plot(times, queue, color=COLOURS["ink"], linewidth=1.2 if path else 0.5)
        if at_meters.any():
            axes.plot(times, at_meters, "--", color=_AT_METERS, linewidth=1, label="part at meters")
        legend = _mode_legend(model, path)
        shading: dict[str, Any] = {"alpha": 0.3, "linewidth": 0, "transform": axes.get_xaxis_transform()}
        for name, begin, end in _spans(path):
            if name in legend:
                label, colour = legend[name]
                axes.broken_barh([(begin, end - begin)], (0, 1), color=colour, label=label, **shading)
        if legend or at_meters.any():
            _add_legend(axes)
        top = max(1.0, 1.2 * queue.max())
        axes.locator_params(axis="x", nbins=6)
        axes.set(xlabel=_TIME, ylabel="queue (vehicles)", xlim=(0, times[-1]), ylim=(-top / 50, top))
    return cast("Figure", axes.figure)


@contextmanager
def _on(given: "Axes | None") -> Iterator["Axes"]:
    """The axes to draw on: those given, or those of a new figure."""
    with drawing():
        axes = given or new_figure().add_subplot()
        yield axes
        if given is None:
            finished(cast("Figure", axes.figure))


def _draw_density(curve: Curve, axes: "Axes") -> None:
    model = curve.model
    edges = np.linspace(0, curve.times[-1], _DENSITY_COLUMNS + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    jam = np.array(model.jam_density, dtype=float)
    shares = np.array([np.interp(middles, curve.times, cell) for cell in curve.densities.T]) / jam[:, None]
    places = np.cumsum([0.0, *map(float, model.length)])
    mesh = axes.pcolormesh(edges, places, shares, cmap="magma_r", vmin=0, vmax=1, rasterized=True)
    scale = axes.inset_axes((1.02, 0, 0.025, 1))
    axes.figure.colorbar(mesh, cax=scale, label="density / jam density", extend="max")
    axes.set(xlabel=_TIME, ylabel=f"distance downstream ({DISTANCE_UNITS[model.units]})")


def _draw_phase(curve: Curve, cells: tuple[int, int], axes: "Axes") -> None:
    model, times, densities = curve.model, curve.times, curve.densities
    pair = isinstance(cells, tuple | list) and len(cells) == 2
    if not pair or not all(isinstance(k, int) and 1 <= k <= model.cells for k in cells):
        raise InputError(
            f"cells: {quoted(cells)} is not two cells of a model with {count(model.cells, 'cell')}"
        )
    x, y = (k - 1 for k in cells)
    first_use = not axes.lines
    legend = _mode_legend(model, curve.path)
    for name, begin, end in _spans(curve.path):
        rows = densities[(times >= begin * (1 - 1e-12)) & (times <= end * (1 + 1e-12))]
        label, colour = legend.get(name, (escape.plot_label(name), COLOURS["ink"]))
        axes.plot(rows[:, x], rows[:, y], color=colour, linewidth=1, label=label)
    axes.plot(densities[0, x], densities[0, y], "o", color=COLOURS["ink"], markersize=4, label="start")
    if first_use and model.day is None and not model.meters and not curve.ramp_queues.any():
        # The box rests on constant demand, all of which is admitted.
        _draw_box(model, x, y, axes)
    _add_legend(axes)
    unit = f"vehicles per {DISTANCE_UNITS[model.units]}"
    axes.set(xlabel=f"density of cell {x + 1} ({unit})", ylabel=f"density of cell {y + 1} ({unit})")


def _draw_box(model: Model, x: int, y: int, axes: "Axes") -> None:
    """An unbounded side runs far out of view, and plays no part in the limits of the axes."""
    from matplotlib.patches import Rectangle

    road = outline(model)
    lower, upper = lower_densities(road), upper_densities(road)
    near = [float(lower[k]) for k in (x, y)]
    ends = [None if (end := upper[k]) is None else float(end) for k in (x, y)]
    far = 100 * max(*axes.dataLim.max, *map(float, model.jam_density))
    width, height = ((far if end is None else end) - begin for begin, end in zip(near, ends))
    box = Rectangle((near[0], near[1]), width, height, color=COLOURS["stable"], alpha=0.5, zorder=0)
    axes.add_artist(box)
    box.set_in_layout(False)
    axes.update_datalim([near, [begin if end is None else end for begin, end in zip(near, ends)]])
    axes.margins(0.08)
    axes.fill([], [], color=COLOURS["stable"], alpha=0.5, label="invariant box")


def _mode_legend(model: Model, path: NamedStays) -> dict[str, tuple[str, str]]:
    """A label and a colour for each mode on the path but the model's first.

    If there are colours enough, each mode has the same one on every path, so that curves can share axes.
    If the path itself has too many modes, the briefest share the last colour.
    """
    first, *others = base_modes_of(model)
    hours: dict[str, float] = defaultdict(float)
    for name, length in path:
        if name != first:
            hours[name] += length
    visited = sorted(hours, key=lambda name: -hours[name])
    ranked = others if 0 < len(others) <= len(_MODE_COLOURS) else visited
    legend = {
        name: (escape.plot_label(name), colour)
        for name, colour in zip(ranked, _MODE_COLOURS)
        if name in hours
    }
    if len(ranked) > len(_MODE_COLOURS):
        sharing = ranked[len(_MODE_COLOURS) - 1 :]
        legend.update(dict.fromkeys(sharing, (escape.plot_label(", ".join(sharing)), _MODE_COLOURS[-1])))
    return legend


def _add_legend(axes: "Axes") -> None:
    """Below the axes, with each label once."""
    handles, labels = axes.get_legend_handles_labels()
    distinct = dict(zip(labels, handles))
    columns = 4 if max(map(len, distinct), default=0) <= _SHORT_LABEL else 2
    style: dict[str, Any] = {"frameon": False, "handlelength": 1.2, "columnspacing": 1, "fontsize": "small"}
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4}
    axes.legend(distinct.values(), distinct.keys(), ncols=columns, **place, **style)


def _spans(path: NamedStays) -> list[tuple[str, float, float]]:
    ends = np.cumsum([0.0, *(hours for _, hours in path)]).tolist()
    return [(name, begin, end) for (name, _), begin, end in zip(path, ends, ends[1:])]
