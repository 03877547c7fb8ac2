"""Drawing a stability map from its proved corners."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from exactctm.reports.escape import plot_label
from exactctm.reports.plots.figures import COLOURS, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Corners = Sequence[Sequence[Fraction]]


class Staircases(NamedTuple):
    title: str
    stable: Corners
    unstable: Corners


def stability_map(
    title: str, names: Sequence[str], ends: Sequence[Fraction], paper: Staircases, ours: Staircases
) -> "Figure":
    """Two panels. Colour covers exactly what the corners prove; the paper's band is dashed over ours."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    figure = new_figure(8.0, 4.0)
    width, height = map(float, ends)
    band: dict[str, Any] = {"color": COLOURS["ink"], "linewidth": 0.8, "linestyle": (0, (4, 2))}
    left, right = figure.subplots(1, 2, sharey=True)
    for axes, panel in ((left, paper), (right, ours)):
        for verdict, origin in (("stable", (0.0, 0.0)), ("unstable", (2 * width, 2 * height))):
            if steps := _steps(getattr(panel, verdict), origin):
                axes.fill(*zip(origin, *steps), color=COLOURS[verdict], linewidth=0)
            if axes is right and (edge := _steps(getattr(paper, verdict), origin)):
                axes.plot(*zip(*edge), **band)
        axes.set(xlim=(0, width), ylim=(0, height), xlabel=f"{names[0]} (veh/h)")
        axes.set_title(panel.title, fontsize=10)
    left.set_ylabel(f"{names[1]} (veh/h)")
    keys: list[Any] = [
        Patch(facecolor=COLOURS[verdict], edgecolor=COLOURS["ink"], linewidth=0.5, label=label)
        for verdict, label in (
            ("stable", "proved stable"),
            ("unstable", "proved unstable"),
            ("undecided", "undecided"),
        )
    ]
    keys.append(Line2D([], [], label="edges of the paper's ambiguous band", **band))
    figure.legend(handles=keys, loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    if title:
        figure.suptitle(plot_label(title), fontsize=11)
    return figure


def _steps(corners: Corners, origin: tuple[float, float]) -> list[tuple[float, float]]:
    """The outline of the union of the rectangles between `origin` and each corner."""
    points = sorted(((float(x), float(y)) for x, y in corners), reverse=origin[0] > 0)
    outline, last = [], origin[0]
    for x, y in points:
        outline += [(last, y), (x, y)]
        last = x
    return [*outline, (last, origin[1])] if outline else []
