"""Travel time's percentiles by time of departure, and the share of trips that take longer than each time."""

import math
from typing import TYPE_CHECKING

from exactctm.analyses.reliability import Reliability
from exactctm.model.clock import clock
from exactctm.reports.escape import plot_label
from exactctm.reports.numbers import percent
from exactctm.reports.plots.figures import COLOURS, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_RAREST = 0.005  # the share of trips at which the tail's plot ends: a tenth of the planning time's
_LOOKS = {95: (COLOURS["unstable"], "-"), 80: (COLOURS["ink"], "--"), 50: (COLOURS["ink"], "-")}


def draw(result: Reliability) -> "Figure":
    figure = new_figure(9.0 if result.percentile_minutes else 6.5, 4.0)
    name = f"{plot_label(result.model.name)}: " if result.model.name else ""
    figure.suptitle(f"{name}travel time, cells {result.trip[0]} to {result.trip[1]} (estimated)", fontsize=11)
    if result.percentile_minutes:
        by_departure, axes = figure.subplots(1, 2, width_ratios=[3, 2])
        _draw_percentiles(by_departure, result)
    else:
        axes = figure.subplots()
    if result.tail:
        _draw_tail(axes, result)
    else:
        words = "There is no estimate." if result.travel_time_index is None else "Every trip flows freely."
        axes.set_axis_off()
        axes.text(0.5, 0.5, words, ha="center", va="center", transform=axes.transAxes)
    return figure


def _draw_percentiles(axes: "Axes", result: Reliability) -> None:
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    for share, (colour, style) in _LOOKS.items():
        minutes = [math.nan if value is None else value for value in result.percentile_minutes[share]]
        edges = [quarter / 4 for quarter in range(len(minutes) + 1)]
        axes.stairs(
            minutes, edges, baseline=None, color=colour, linestyle=style, label=f"{share}th percentile"
        )
    axes.axhline(result.free_flow_minutes, color="grey", linewidth=0.8, linestyle=":", label="free flow")
    travelled = [quarter for quarter, value in enumerate(minutes) if not math.isnan(value)]
    axes.set(xlim=(edges[travelled[0]], edges[travelled[-1] + 1]), ylim=(0, 1.3 * axes.get_ylim()[1]))
    axes.set(xlabel="time of departure", ylabel="travel time (minutes)")
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2.5, 3, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda hours, _: clock(hours)))
    axes.legend(loc="upper center", ncols=2, frameon=False, fontsize=9)


def _draw_tail(axes: "Axes", result: Reliability) -> None:
    from matplotlib.ticker import FuncFormatter, NullFormatter

    rarest = min(_RAREST, result.tail[0][1] / 10)
    shown = [(index * result.free_flow_minutes, share) for index, share in result.tail if share >= rarest]
    axes.plot(
        [result.free_flow_minutes, *(x for x, _ in shown)], [1, *(y for _, y in shown)], color=COLOURS["ink"]
    )
    axes.axhline(0.05, color=COLOURS["unstable"], linewidth=0.8, linestyle=":", label="one trip in 20")
    axes.set(xlim=(0, None), yscale="log", ylim=(rarest, 1.05))
    axes.set(xlabel="travel time (minutes)", ylabel="share of trips that take longer")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: percent(float(share), "nearest")))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.legend(loc="upper right", frameon=False, fontsize=9)
