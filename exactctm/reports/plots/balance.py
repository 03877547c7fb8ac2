"""A road with a day or meters: its spare capacity by time or by mode, and below that its cells' means."""

from itertools import accumulate
from typing import TYPE_CHECKING

from exactctm.analyses.balance import Balance
from exactctm.analyses.verdict import Verdict
from exactctm.model.clock import clock
from exactctm.model.corridor import Model
from exactctm.model.road import DISTANCE_UNITS
from exactctm.reports.escape import plot_label
from exactctm.reports.plots.figures import COLOURS, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_MODES = 8  # bars whose names still fit


def draw_balance(result: Verdict, balance: Balance) -> "Figure":
    figure = new_figure(8.0, 6.0)
    top, bottom = figure.subplots(2)
    if result.model.day is None:
        _by_mode(top, result, balance)
    else:
        _by_time(top, balance)
    top.axhline(0, color=COLOURS["ink"], linewidth=0.6)
    top.axhline(float(result.cut_margin), color=COLOURS["ink"], linestyle="--", label="cut margin")
    top.set_ylabel("spare capacity (veh/h)")
    _by_cell(bottom, result.model, balance)
    for axes in (top, bottom):
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)
    return figure


def _by_time(axes: "Axes", balance: Balance) -> None:
    times, spare = [*map(float, balance.starts), 24.0], list(map(float, balance.spare))
    axes.stairs([max(x, 0) for x in spare], times, fill=True, color=COLOURS["stable"], label="room to spare")
    axes.stairs([min(x, 0) for x in spare], times, fill=True, color=COLOURS["unstable"], label="shortfall")
    if "normal" in balance.mode_spare:
        normal = list(map(float, balance.mode_spare["normal"]))
        axes.stairs(normal, times, baseline=None, color=COLOURS["ink"], label="without incidents")
    axes.set(xlabel="time of day", xlim=(0, 24))
    axes.set_xticks(range(0, 25, 3), [clock(hour) for hour in range(0, 25, 3)])


def _by_mode(axes: "Axes", result: Verdict, balance: Balance) -> None:
    """The modes that take the most time. An unlisted model has only its normal one."""
    shares = dict(zip(balance.mode_spare, result.stationary or ()))
    names = sorted(balance.mode_spare, key=lambda name: -shares.get(name, 0))[:_MOST_MODES]
    spare = [float(balance.mode_spare[name][0]) for name in names]
    colours = [COLOURS["stable" if x >= 0 else "unstable"] for x in spare]
    axes.bar(range(len(names)), spare, 0.6, color=colours)
    labels = [plot_label(name) + (f"\n{float(shares[name]):.1%} of time" if shares else "") for name in names]
    axes.set_xticks(range(len(names)), labels, fontsize=8)
    axes.set_xlim(-0.8, len(names) - 0.2)


def _by_cell(axes: "Axes", model: Model, balance: Balance) -> None:
    edges = [0.0, *accumulate(map(float, model.length))]
    demand, capacity = (list(map(float, row)) for row in (balance.demand, balance.mean_capacity))
    label = "demand" if model.day is None else "least mean demand"
    axes.stairs(demand, edges, fill=True, color=COLOURS["stable"], label=label)
    axes.stairs(capacity, edges, baseline=None, color=COLOURS["ink"], label="mean capacity")
    for keeps_up, colour, label in (
        (True, "ink", "meter"),
        (False, "unstable", "meter that may fall behind"),
    ):
        if places := [edges[ramp.cell - 1] for ramp in balance.ramps if ramp.keeps_up == keeps_up]:
            axes.plot(places, [0] * len(places), "^", color=COLOURS[colour], clip_on=False, label=label)
    axes.set(xlim=(0, edges[-1]), ylim=(0, 1.08 * max(*demand, *capacity) or 1), ylabel="veh/h")
    axes.set_xlabel(f"distance from the upstream end ({DISTANCE_UNITS[model.units]})")
