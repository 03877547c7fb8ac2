"""The stable and unstable inflows with and without meters, and under them each ramp's rates."""

from fractions import Fraction
from typing import TYPE_CHECKING

from exactctm.analyses.meter import Metering
from exactctm.reports.escape import plot_label
from exactctm.reports.meter import MEANINGS
from exactctm.reports.numbers import shown
from exactctm.reports.plots.figures import COLOURS, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MODE_COLOURS = ("#0072b2", "#c8551b", "#e69f00", "#009e73", "#7b3294", "#cc79a7")
_MARKERS = "os^vDP"
_MOST_TICKS = 20


def draw(result: Metering) -> "Figure":
    figure = new_figure(8.0, 6.0 if result.rates else 3.0)
    if result.rates:
        top, bottom = figure.subplots(2, height_ratios=(2, 3))
        _rates(bottom, result, result.rates)
    else:
        top = figure.subplots()
    _brackets(top, result)
    answer = f"{result.verdict.capitalize()}: {MEANINGS[result.verdict]}"
    caveat = "if a ramp can hold any queue, and release it at any rate"
    top.set_title("\n".join(filter(None, (plot_label(result.model.name), answer))), fontsize=10)
    top.set_xlabel(f"inflow_1 (veh/h). Stable with meters {caveat}")
    return figure


def _brackets(axes: "Axes", result: Metering) -> None:
    brackets = {
        "best metering": (result.stable_below, result.unstable_above),
        "no meters": (result.unmetered.stable_below, result.unmetered.unstable_above),
    }
    demand = float(result.model.inflow[0])
    marks = [demand, *(max(0.0, float(end)) for ends in brackets.values() for end in ends if end is not None)]
    margin = max(0.3 * (max(marks) - min(marks)), 0.05 * max(marks)) or 1.0
    left, right = max(0.0, min(marks) - margin), max(marks) + margin
    for row, (low, high) in enumerate(brackets.values()):
        stable_to = left if low is None else float(low)
        unstable_from = right if high is None else max(left, float(high))
        stretches = {
            "stable": (left, stable_to),
            "undecided": (stable_to, unstable_from),
            "unstable": (unstable_from, right),
        }
        for verdict, (start, end) in stretches.items():
            style = {"color": COLOURS[verdict], "edgecolor": COLOURS["ink"], "linewidth": 0.6}
            axes.barh(row, end - start, 0.6, start, label=None if row else verdict, **style)  # type: ignore[arg-type]
        if low is not None:
            axes.text(stable_to, row, f"{shown(low, False, 'down')} ", ha="right", va="center", fontsize=9)
        if high is not None:
            label = f" {shown(max(high, Fraction(0)), False, 'up')}"
            axes.text(unstable_from, row, label, ha="left", va="center", fontsize=9, color="white")
    # The line is broken at the bars, so that it crosses no number.
    gaps = ([-0.6, 0.3, 1.3], [-0.3, 0.7, 1.6])
    axes.vlines([demand] * 3, *gaps, color=COLOURS["ink"], linewidth=2, label="present inflow")
    axes.set(xlim=(left, right), ylim=(-0.6, 1.6), yticks=[0, 1], yticklabels=list(brackets))
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)


def _rates(axes: "Axes", result: Metering, rates: dict[int, dict[str, Fraction]]) -> None:
    places, modes = range(len(rates)), result.model.mode_names
    demands = [float(result.model.inflow[cell - 1]) for cell in rates]
    axes.bar(places, demands, 0.7, color="#d9dee3", label="ramp's demand")
    for mode, colour, marker in zip(modes, _MODE_COLOURS, _MARKERS):
        heights = [float(row[mode]) for row in rates.values()]
        style = {"color": colour, "marker": marker, "markerfacecolor": "none", "linestyle": ""}
        axes.plot(places, heights, label=plot_label(mode), clip_on=False, **style)  # type: ignore[arg-type]
    if others := modes[len(_MODE_COLOURS) :]:
        lows, highs = ([float(end(row[x] for x in others)) for row in rates.values()] for end in (min, max))
        axes.vlines(places, lows, highs, color="#666666", linewidth=1, label=f"{len(others)} more modes")
    every = -(-len(rates) // _MOST_TICKS)
    axes.set_xticks(places[::every], [str(cell) for cell in rates][::every])
    axes.set(xlabel="ramp at cell", ylabel="meter's rate (veh/h)", xlim=(-1, len(rates)), ylim=(0, None))
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)
