"""A simulation on one page: the queue over the whole run, and the opening in detail."""

from typing import TYPE_CHECKING

from exactctm.analyses.simulate import Simulation
from exactctm.reports import escape
from exactctm.reports.plots import curve
from exactctm.reports.plots.figures import new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw(run: Simulation) -> "Figure":
    figure = new_figure(10, 7.5)
    with_phase = run.model.cells == 2 and not run.saturated
    axes = figure.subplot_mosaic("ab;cd" if with_phase else "ab;cc")
    panel(run, "queue", axes["a"])
    curve.panel(run.opening, "queue", axes["b"])
    panel(run, "density", axes["c"])
    if with_phase:
        panel(run, "phase", axes["d"])
    for key, one in axes.items():
        one.set_title("whole run" if key == "a" else "opening hours", loc="left", fontsize="medium")
    kind = "one sample path" + (", first cell saturated" if run.saturated else "")
    figure.suptitle(escape.plot_label(f"{run.model.name or 'Simulation'} ({kind}, seed {run.seed})"))
    return figure


def panel(run: Simulation, kind: str, axes: "Axes | None", cells: tuple[int, int] = (1, 2)) -> "Figure":
    if kind == "queue":
        return curve.queue_panel(run.model, run.times, run.queue, run.ramp_queue, (), axes)
    return curve.panel(run.opening, kind, axes, cells)
