"""Drawing a sweep. Only grid points are proved, so nothing is drawn between them."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from exactctm.errors import InputError
from exactctm.model.numbers import decimal_text
from exactctm.reports.escape import plot_label
from exactctm.reports.plots.figures import COLOURS, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rows = Sequence[dict[str, Any]]
_MARKERS = {"stable": "o", "unstable": "s", "undecided": "D", "error": "X"}
_MOST_PANELS = 16
_MOST_LABELS = 10


def sweep_figure(title: str, names: Sequence[str], rows: Rows, limits: bool) -> "Figure":
    """The first two names share a panel; each value of the others has its own."""
    panels = _grouped(rows, names[2:]) or {"": []}
    if len(panels) > _MOST_PANELS:
        raise InputError(
            f"plot: the names after the first two need {len(panels)} panels; at most {_MOST_PANELS} fit"
        )
    across = math.ceil(math.sqrt(len(panels)))
    down = math.ceil(len(panels) / across)
    figure = new_figure(3.5 + 3.5 * across, 1 + 3 * down if limits or names[1:] else 2.2)
    keys: dict[str, Any] = {}
    for number, (label, group) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(down, across, number, xlabel=plot_label(names[0]))
        axes.set_title(plot_label(label), fontsize=9)
        (_brackets if limits else _verdicts)(axes, names, group)
        handles, labels = axes.get_legend_handles_labels()
        keys.update(zip(labels, handles))
    if keys:
        figure.legend(list(keys.values()), list(keys), loc="outside right center", frameon=False, fontsize=9)
    figure.suptitle(plot_label(title), fontsize=11)
    return figure


def _grouped(rows: Rows, names: Sequence[str]) -> dict[str, list[dict[str, Any]]]:
    groups: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        groups.setdefault(", ".join(f"{name} = {decimal_text(row[name], 9)}" for name in names), []).append(
            row
        )
    return groups


def _verdicts(axes: Any, names: Sequence[str], rows: Rows) -> None:
    size = min(70, max(6, 20_000 / (len(rows) or 1)))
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


def _brackets(axes: Any, names: Sequence[str], rows: Rows) -> None:
    from matplotlib import colormaps

    series = _grouped([row for row in rows if row["unstable_above"] is not None], names[1:2])
    for number, (label, group) in enumerate(series.items()):
        x = [float(row[names[0]]) for row in group]
        low = [float(row["stable_below"] or 0) for row in group]
        high = [max(0.0, float(row["unstable_above"])) for row in group]
        labelled = number % math.ceil(len(series) / _MOST_LABELS) == 0
        axes.errorbar(
            x,
            low,
            [[0] * len(x), [b - a for a, b in zip(low, high)]],
            fmt="o",
            markersize=3,
            capsize=4,
            color=colormaps["viridis"](0.85 * number / max(1, len(series) - 1)),
            label=" " + plot_label(label or "proved bracket") if labelled else None,
        )
    axes.set_ylabel("largest stable inflow_1 (veh/h)")
    axes.grid(alpha=0.3)
