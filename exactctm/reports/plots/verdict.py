"""The road from end to end: demand against capacity, in normal times and in each incident."""

from collections import defaultdict
from fractions import Fraction
from itertools import accumulate
from typing import TYPE_CHECKING

from exactctm.analyses.verdict import MEANINGS, Verdict
from exactctm.model.access import groups_of, incident_road_of
from exactctm.model.corridor import Model
from exactctm.model.road import DISTANCE_UNITS
from exactctm.reports.escape import plot_label
from exactctm.reports.numbers import shown
from exactctm.reports.plots.balance import draw_balance
from exactctm.reports.plots.figures import COLOURS, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_INCIDENT_COLOURS = ("#e69f00", "#c8551b", "#7b3294", "#009e73", "#cc79a7", "#8c6d31", "#0072b2", "#666666")
Reductions = dict[str, list[tuple[int, Fraction]]]  # by name: cells, and the capacity that is left in each


def draw(result: Verdict) -> "Figure":
    figure = _along_the_road(result) if result.balance is None else draw_balance(result, result.balance)
    margin = shown(result.cut_margin, digits=4)
    answer = f"{result.verdict.capitalize()}: {MEANINGS[result.verdict]}. Cut margin {margin} veh/h"
    figure.axes[0].set_title("\n".join(filter(None, (plot_label(result.model.name), answer))), fontsize=10)
    return figure


def _along_the_road(result: Verdict) -> "Figure":
    assert result.profile and result.tightest_cell
    model, profile = result.model, result.profile
    edges = [0.0, *accumulate(map(float, model.length))]
    demand, capacity = ([float(x) for x in row] for row in (profile.demand, profile.capacity))
    figure = new_figure(8.0, 4.6)
    axes = figure.subplots()
    axes.stairs(demand, edges, fill=True, color=COLOURS["stable"], label="demand")
    axes.stairs(capacity, edges, baseline=None, color=COLOURS["ink"], linewidth=1.5, label="normal capacity")
    mean = [float(x) for x in profile.mean_capacity]
    axes.stairs(
        mean, edges, baseline=None, color=COLOURS["ink"], linewidth=0.8, linestyle="--", label="mean capacity"
    )
    for colour, (label, left) in zip(
        _INCIDENT_COLOURS, _labelled(_reductions(model, profile.capacity)).items()
    ):
        starts, ends = ([edges[k + end] for k, _ in left] for end in (0, 1))
        axes.hlines(
            [float(f) for _, f in left], starts, ends, color=colour, linewidth=2.5, label=label, zorder=3
        )

    k = result.tightest_cell - 1
    axes.axvspan(
        edges[k],
        edges[k + 1],
        color=COLOURS["ink"],
        alpha=0.12,
        linewidth=0,
        label=f"tightest in normal times: cell {k + 1}",
    )
    axes.set(xlim=(0, edges[-1]), ylim=(0, 1.08 * max(*demand, *capacity, *mean) or 1), ylabel="veh/h")
    axes.set_xlabel(f"distance from the upstream end ({DISTANCE_UNITS[model.units]})")
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


def _reductions(model: Model, normal: tuple[Fraction, ...]) -> Reductions:
    """By group of incidents, or by mode if the model has no incidents."""
    found: Reductions = defaultdict(list)
    if (road := incident_road_of(model)) is not None:
        group_of = {member.name: group.name for group in groups_of(model) for member in group.members}
        for incident in road.incidents:
            if incident.rate:
                found[group_of[incident.name]].append((incident.cell, incident.capacity))
        return found
    for mode, row in zip(model.mode_names, model.capacity):
        for k, capacity in enumerate(row):
            if capacity != normal[k]:
                found[mode].append((k, capacity))
    return found


def _labelled(reductions: Reductions) -> Reductions:
    """One entry of the legend for each colour. Names beyond the colours share the last."""
    names, last = list(reductions), len(_INCIDENT_COLOURS) - 1
    batches = [[name] for name in names[:last]] + ([names[last:]] if names[last:] else [])
    labelled: Reductions = {}
    for batch in batches:
        label = f"left by {plot_label(batch[0])}"
        if len(batch) > 1:
            label += f" and {len(batch) - 1} more"
        labelled[label] = [reduction for name in batch for reduction in reductions[name]]
    return labelled
