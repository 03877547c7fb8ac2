"""Drawing a stability map from its proved corners."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactctm.analyses.region import Region
from exactctm.reports.escape import plot_label
from exactctm.reports.numbers import measured, percent
from exactctm.reports.plots.figures import COLOURS, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Corners = Sequence[Sequence[Fraction]]
Place = tuple[float, float]
_PAPER_EDGE: dict[str, Any] = {"color": COLOURS["ink"], "linewidth": 0.8, "linestyle": (0, (4, 2))}
_CUT_EDGE: dict[str, Any] = {"color": "#0b5394", "linewidth": 1.1}
_PRESENT: dict[str, Any] = {
    "marker": "o",
    "color": "white",
    "markeredgecolor": COLOURS["ink"],
    "linestyle": "",
}


def draw(result: Region) -> "Figure":
    """Two panels. Colour covers exactly what the corners prove; the theorems' edges are drawn over ours."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    figure = new_figure(8.0, 4.3)
    width, height = map(float, result.max)
    near, far = (0.0, 0.0), (2 * width, 2 * height)
    left, right = figure.subplots(1, 2, sharey=True)
    panels = [
        (left, "Theorems 1 and 2", result.paper_undecided_share, result.paper_stable, result.paper_unstable),
        (right, "exactctm", result.undecided_share, result.stable, result.unstable),
    ]
    present = [
        float(result.model.inflow[int(name.removeprefix("inflow_")) - 1]) for name in (result.x, result.y)
    ]
    on_the_map = present[0] <= width and present[1] <= height
    for axes, title, undecided, stable, unstable in panels:
        _fill(axes, stable, near, "stable")
        _fill(axes, unstable, far, "unstable")
        if on_the_map:
            axes.plot(*present, **_PRESENT, zorder=5, clip_on=False)
        axes.set(xlim=(0, width), ylim=(0, height), xlabel=f"{result.x} (veh/h)")
        axes.set_title(f"{title}: {percent(undecided)} undecided", fontsize=10)
    left.set_ylabel(f"{result.y} (veh/h)")
    _outline(right, result.paper_stable, near, _PAPER_EDGE)
    _outline(right, result.paper_unstable, far, _PAPER_EDGE)
    _outline(right, result.min_cut_stable, near, _CUT_EDGE)

    labels = {"stable": "proved stable", "unstable": "proved unstable", "undecided": "undecided"}
    keys: list[Any] = [
        Patch(facecolor=COLOURS[verdict], edgecolor=COLOURS["ink"], linewidth=0.5, label=label)
        for verdict, label in labels.items()
    ]
    keys.append(Line2D([], [], label="edges of Theorems 1 and 2", **_PAPER_EDGE))
    if result.min_cut_stable:
        keys.append(Line2D([], [], label="min-cut boundary", **_CUT_EDGE))
    where = "" if on_the_map else f", off the map at ({measured(present[0])}, {measured(present[1])})"
    keys.append(Line2D([], [], label=f"present demand{where}", **_PRESENT))
    figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    if result.model.name:
        figure.suptitle(plot_label(result.model.name), fontsize=11)
    return figure


def _fill(axes: "Axes", corners: Corners, origin: Place, verdict: str) -> None:
    if stairs := _staircase(corners, origin):
        axes.fill(*zip(origin, *stairs), color=COLOURS[verdict], linewidth=0)


def _outline(axes: "Axes", corners: Corners, origin: Place, style: dict[str, Any]) -> None:
    if stairs := _staircase(corners, origin):
        axes.plot(*zip(*stairs), **style)


def _staircase(corners: Corners, origin: Place) -> list[Place]:
    """The outline of the union of the rectangles between `origin` and each corner."""
    points = sorted(((float(x), float(y)) for x, y in corners), reverse=origin[0] > 0)
    outline, last = [], origin[0]
    for x, y in points:
        outline += [(last, y), (x, y)]
        last = x
    return [*outline, (last, origin[1])] if outline else []
