"""Plots of densities along a mode path. Each draws on the given axes, or on a new figure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from exactctm.errors import InputError
from exactctm.model.access import road_of
from exactctm.model.corridor import Model
from exactctm.model.numbers import quoted
from exactctm.model.road import DISTANCE_UNITS
from exactctm.reports import escape
from exactctm.reports.blocks import count
from exactctm.reports.plots.figures import COLOURS, new_figure
from exactctm.simulation.arrays import Array
from exactctm.theory.box import lower_densities, upper_densities

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

NamedStays = Sequence[tuple[str, float]]
_TIME = "time (hours)"


def queue(model: Model, times: Array, vehicles: Array, path: NamedStays, axes: "Axes | None") -> "Figure":
    figure, axes = _canvas(axes)
    axes.plot(times, vehicles, color=COLOURS["ink"], linewidth=1.2 if path else 0.5)
    spans = [(begin, end - begin) for name, begin, end in _spans(path) if name != model.mode_names[0]]
    if spans:
        style = {"color": COLOURS["unstable"], "alpha": 0.18, "linewidth": 0, "label": _other_modes(model)}
        axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), **style)  # type: ignore[arg-type]
        axes.legend(loc="upper left")
    top = max(1.0, 1.2 * vehicles.max())
    axes.locator_params(axis="x", nbins=6)
    axes.set(xlabel=_TIME, ylabel="queue (vehicles)", xlim=(0, times[-1]), ylim=(-top / 50, top))
    return figure


def density(model: Model, times: Array, densities: Array, axes: "Axes | None") -> "Figure":
    figure, axes = _canvas(axes)
    edges = np.linspace(0, times[-1], 1001)
    middles = (edges[1:] + edges[:-1]) / 2
    jam = np.array(model.jam_density, dtype=float)
    shares = np.array([np.interp(middles, times, column) for column in densities.T]) / jam[:, None]
    places = np.cumsum([0.0, *map(float, model.length)])
    mesh = axes.pcolormesh(edges, places, shares, cmap="magma_r", vmin=0, vmax=1, rasterized=True)
    figure.colorbar(
        mesh, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label="density / jam density", extend="max"
    )
    axes.set(xlabel=_TIME, ylabel=f"distance downstream ({DISTANCE_UNITS[model.units]})")
    return figure


def phase(
    model: Model,
    times: Array,
    densities: Array,
    path: NamedStays,
    cells: tuple[int, int],
    axes: "Axes | None",
) -> "Figure":
    pair = isinstance(cells, tuple | list) and len(cells) == 2
    if not pair or not all(isinstance(k, int) and 1 <= k <= model.cells for k in cells):
        raise InputError(
            f"cells: {quoted(cells)} is not two cells of a model with {count(model.cells, 'cell')}"
        )
    figure, axes = _canvas(axes)
    x, y = (k - 1 for k in cells)
    first_use = not axes.lines
    labels = {True: escape.plot_label(model.mode_names[0]), False: _other_modes(model)}
    for name, begin, end in _spans(path):
        first = name == model.mode_names[0]
        rows = densities[(times >= begin * (1 - 1e-12)) & (times <= end * (1 + 1e-12))]
        colour = COLOURS["ink" if first else "unstable"]
        axes.plot(rows[:, x], rows[:, y], color=colour, linewidth=1, label=labels.pop(first, None))
    axes.plot(densities[0, x], densities[0, y], "o", color=COLOURS["ink"], markersize=4, label="start")
    if first_use:
        _draw_box(model, x, y, axes)
    handles, names = axes.get_legend_handles_labels()
    distinct = dict(zip(names, handles))
    style: dict[str, Any] = {"ncols": 4, "frameon": False, "handlelength": 1.2, "columnspacing": 1}
    axes.legend(distinct.values(), distinct.keys(), loc="upper center", bbox_to_anchor=(0.5, -0.16), **style)
    unit = f"vehicles per {DISTANCE_UNITS[model.units]}"
    axes.set(xlabel=f"density of cell {x + 1} ({unit})", ylabel=f"density of cell {y + 1} ({unit})")
    return figure


def _draw_box(model: Model, x: int, y: int, axes: "Axes") -> None:
    """An unbounded side runs far out of view, and plays no part in the limits of the axes."""
    from matplotlib.patches import Rectangle

    lower, upper = lower_densities(road_of(model)), upper_densities(road_of(model))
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


def _canvas(axes: "Axes | None") -> "tuple[Figure, Axes]":
    axes = axes or new_figure().add_subplot()
    return cast("Figure", axes.figure), axes


def _spans(path: NamedStays) -> list[tuple[str, float, float]]:
    ends = np.cumsum([0.0, *(hours for _, hours in path)]).tolist()
    return [(name, begin, end) for (name, _), begin, end in zip(path, ends, ends[1:])]


def _other_modes(model: Model) -> str:
    return escape.plot_label(model.mode_names[1]) if model.modes == 2 else "any other mode"
