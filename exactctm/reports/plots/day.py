"""One day's speed over place and time, and below it the queues at any meters."""

from typing import TYPE_CHECKING

import numpy as np

from exactctm.analyses.day import DayRun
from exactctm.model.clock import clock
from exactctm.model.corridor import Model
from exactctm.model.road import DISTANCE_UNITS
from exactctm.reports import escape
from exactctm.reports.day import amount
from exactctm.reports.plots.figures import COLOURS, new_figure
from exactctm.simulation.floats import Array
from exactctm.simulation.timetable import HOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NAMED = 12  # cells, whose names still fit beside the road


def draw(result: DayRun) -> "Figure":
    run, model = result.detail or result, result.model
    figure = new_figure(9, 6.5 if model.meters else 5)
    rows = figure.subplots(1 + bool(model.meters), sharex=True, squeeze=False, height_ratios=_heights(model))
    times = np.append(run.times, HOURS)
    _draw_speed(rows[0, 0], run, times)
    if model.meters:
        _draw_ramp_queues(rows[1, 0], run, times)
    label_time_of_day(rows[-1, 0])
    title = f"{model.name or 'One day'}: {amount(run.delay)} vehicle-hours of delay (simulated)"
    figure.suptitle(escape.plot_label(title))
    return figure


def label_time_of_day(axes: "Axes") -> None:
    hours = range(0, HOURS + 1, 3)
    axes.set_xticks(hours, [clock(hour) for hour in hours])
    axes.set(xlabel="time of day", xlim=(0, HOURS))


def _heights(model: Model) -> list[int]:
    return [3, 1] if model.meters else [1]


def _draw_speed(axes: "Axes", run: DayRun, times: Array) -> None:
    model, unit = run.model, DISTANCE_UNITS[run.model.units]
    edges = np.cumsum([0.0, *map(float, model.length)])
    fastest = float(max(model.free_flow_speed))
    mesh = axes.pcolormesh(times, edges, run.speed.T, cmap="magma", vmin=0, vmax=fastest, rasterized=True)
    axes.figure.colorbar(mesh, label=f"speed ({unit}/h)")
    axes.set_ylabel(f"distance downstream ({unit})")

    named = [k for k, name in enumerate(model.cell_names) if name]
    for k in named if len(named) <= _MOST_NAMED else ():
        middle = (edges[k] + edges[k + 1]) / 2
        axes.text(0.2, middle, escape.plot_label(model.cell_names[k]), va="center", fontsize=8, color="grey")
    for name, start, minutes in run.incidents:
        _mark_incident(axes, name, start, min(start + minutes / 60, HOURS))


def _mark_incident(axes: "Axes", name: str, start: float, end: float) -> None:
    """A bar above the road, for as long as the incident lasts."""
    place = axes.get_xaxis_transform()
    level = 1.015 + 0.04 * (len(axes.lines) % 3)  # neighbours in the script would write over each other
    axes.plot([start, end], [level] * 2, color=COLOURS["unstable"], lw=4, transform=place, clip_on=False)
    axes.lines[-1].set_solid_capstyle("butt")
    beside, side = (end, "left") if end < HOURS * 3 / 4 else (start, "right")
    axes.text(
        beside, level, f" {escape.plot_label(name)} ", ha=side, va="center", fontsize=8, transform=place
    )


def _draw_ramp_queues(axes: "Axes", run: DayRun, times: Array) -> None:
    axes.stairs(run.ramp_queue.sum(axis=1), times, fill=True, color=COLOURS["stable"], label="all meters")
    axes.stairs(run.ramp_queue.max(axis=1), times, color=COLOURS["ink"], label="the longest")
    axes.set(ylabel="vehicles at meters", ylim=(0, max(1.0, axes.get_ylim()[1])))
    axes.legend(loc="upper left", frameon=False, fontsize=9)
