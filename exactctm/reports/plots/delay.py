"""Delay by hour and by cell, and the share of the time for which each delay is passed."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from exactctm.analyses.delay import Delay
from exactctm.certificates import claim_of
from exactctm.checker import DelayClaim
from exactctm.reports.escape import plot_label
from exactctm.reports.numbers import estimate, percent, shown
from exactctm.reports.plots.day import label_time_of_day
from exactctm.reports.plots.figures import COLOURS, new_figure
from exactctm.simulation.floats import Array
from exactctm.simulation.timetable import HOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_POINTS = 400  # of the bound's curve, which bends sharply where its two parts cross
_BELOW_SHARE = 10  # the plot reaches shares this many times rarer than the one asked about
_BEYOND_LEVEL = 1.3  # and delays this many times the greater level


def draw(result: Delay) -> "Figure":
    """With constant demand all hours are alike, so they are left out."""
    layout = "tc" if result.daily_delay else "t"  # the tail, the cells, and the hours
    if result.daily_delay and result.model.day is not None:
        figure = new_figure(10, 7)
        axes = figure.subplot_mosaic("hh;ct")
        _draw_hours(axes["h"], result)
    else:
        figure = new_figure(1.5 + 5 * len(layout), 4.2)
        axes = figure.subplot_mosaic(layout)
    _draw_tail(axes["t"], result)
    if "c" in axes:
        _draw_cells(axes["c"], result)
    if result.model.name:
        figure.suptitle(plot_label(result.model.name), fontsize=11)
    return figure


def _draw_hours(axes: "Axes", result: Delay) -> None:
    _draw_parts(axes, np.arange(HOURS + 1.0), result.by_hour, result.recurring_by_hour)
    label_time_of_day(axes)
    axes.set_ylabel("vehicle-hours in the hour")
    daily = estimate(result.daily_delay or 0.0, result.daily_interval)
    axes.set_title(f"{daily} vehicle-hours a day (estimate, not proved)", loc="left", fontsize="medium")


def _draw_cells(axes: "Axes", result: Delay) -> None:
    from matplotlib.ticker import MaxNLocator

    edges = np.arange(0.5, result.model.cells + 1, dtype=float)
    _draw_parts(axes, edges, result.by_cell, result.recurring_by_cell)
    if result.ramp_by_cell and any(result.ramp_by_cell):
        axes.stairs(result.ramp_by_cell, edges, color=COLOURS["stable"], linewidth=1.5, label="at its meter")
        axes.legend(frameon=False, fontsize=9)
    axes.set(xlim=(edges[0], edges[-1]), ylabel="vehicle-hours a day (estimate)")
    axes.set_xlabel("cell (the first holds the queue at the entrance)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _draw_parts(
    axes: "Axes", edges: Array, whole: Sequence[float] | None, recurring: Sequence[float] | None
) -> None:
    axes.stairs(whole or (), edges, fill=True, color=COLOURS["unstable"], alpha=0.7, label="all delay")
    if recurring and any(recurring):
        axes.stairs(recurring, edges, fill=True, color=COLOURS["ink"], label="recurring")
        axes.legend(frameon=False, fontsize=9)


def _draw_tail(axes: "Axes", result: Delay) -> None:
    widest = _BEYOND_LEVEL * float(result.level_bound or 0)
    if result.simulated_tail:
        rarest = float(result.share) / _BELOW_SHARE
        levels = [level for level, share in result.simulated_tail if share >= rarest]
        widest = max(widest, _BEYOND_LEVEL * (result.level_estimate or 0), *levels)
        widest = widest or result.simulated_tail[-1][0]
    if not widest:
        axes.set_axis_off()
        axes.text(0.5, 0.5, _why_empty(result), ha="center", va="center", transform=axes.transAxes)
        return
    if result.mean_bound and result.certificate:
        claim = claim_of(result.certificate, DelayClaim)
        _draw_bound(axes, claim, widest)
        inside = ((level, share) for level, share in result.simulated_tail if 0 < level <= widest)
        if any(share > share_bound(claim, level) for level, share in inside):
            note = "Where the estimate passes the bound, it does so by chance."
            axes.text(0.02, 0.03, note, fontsize=8, transform=axes.transAxes)
    if result.simulated_tail:
        _draw_estimate(axes, result)
    _label(axes, result, widest)


def _why_empty(result: Delay) -> str:
    if result.verdict == "unstable":
        return "The road is unstable, so delay grows without bound."
    if result.mean_bound == 0:
        return "No queue forms, so there is no delay."
    if result.estimate is not None:
        return "No bound is proved, and the simulation met no delay."
    return "There is neither a bound nor an estimate."


def share_bound(claim: DelayClaim, level: float) -> float:
    """The least of what the mean and the tail allow for a positive delay."""
    share = min(1.0, float(claim.mean) / level)
    if claim.tail is None or level <= claim.tail.start:
        return share
    exponent = float(claim.tail.log_factor) - float(claim.tail.theta) * (level - float(claim.tail.start))
    return min(share, math.exp(min(0.0, exponent)))


def _draw_bound(axes: "Axes", claim: DelayClaim, widest: float) -> None:
    levels = [widest * point / _POINTS for point in range(1, _POINTS + 1)]
    shares = [share_bound(claim, level) for level in levels]
    label = f"proved bound (mean at most {shown(claim.mean, direction='up', digits=4)})"
    axes.fill_between(levels, shares, color=COLOURS["stable"], alpha=0.35, linewidth=0)
    axes.plot(levels, shares, color=COLOURS["ink"], label=label)
    _mark(axes, float(claim.level), float(claim.share), COLOURS["ink"])


def _draw_estimate(axes: "Axes", result: Delay) -> None:
    label = f"estimate, not proved (mean {estimate(result.estimate or 0.0, result.interval)})"
    axes.plot(*zip(*result.simulated_tail), color=COLOURS["unstable"], linestyle="--", label=label)
    _mark(axes, result.level_estimate or 0.0, float(result.share), COLOURS["unstable"])


def _mark(axes: "Axes", level: float, share: float, colour: str) -> None:
    axes.plot([level], [share], marker="o", markersize=5, color=colour)


def _as_percent(share: float, _position: int) -> str:
    return percent(float(share), "nearest")


def _label(axes: "Axes", result: Delay, widest: float) -> None:
    from matplotlib.ticker import FuncFormatter, NullFormatter

    share = float(result.share)
    axes.axhline(
        share, color="grey", linewidth=0.8, linestyle=":", label=f"{percent(result.share)} of the time"
    )
    axes.set(xlim=(0, widest), yscale="log", ylim=(share / _BELOW_SHARE, 1.05))
    axes.set_xlabel("delay (vehicles beyond those of free flow)")
    axes.set_ylabel("share of the time with more delay")
    axes.yaxis.set_major_formatter(FuncFormatter(_as_percent))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.legend(loc="upper right", frameon=False, fontsize=9)
