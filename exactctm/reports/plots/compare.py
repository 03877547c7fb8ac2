"""A comparison as bars: a panel for each measure, and a row for each change."""

from typing import TYPE_CHECKING

from exactctm.analyses.comparison import Comparison
from exactctm.reports import escape
from exactctm.reports.compare import (
    DROPPED,
    UNCLEAR,
    Entry,
    Measure,
    in_order,
    label,
    road_measures,
    yearly_measures,
)
from exactctm.reports.numbers import percent
from exactctm.reports.plots.figures import COLOURS, new_figure
from exactctm.simulation.statistics import CONFIDENCE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_UNPAID = "better, but not clearly worth its cost"
_FILLS = {
    "better": COLOURS["stable"],
    _UNPAID: "0.8",
    "worse": COLOURS["unstable"],
    UNCLEAR: COLOURS["undecided"],
}
_MOST_TICKS = 5  # yearly hours have seven digits
_ROW_INCHES = 0.34


def draw(result: Comparison) -> "Figure":
    from matplotlib.patches import Patch

    effects, measures = in_order(result), yearly_measures(result) or road_measures(result)
    figure = new_figure(6 + 2 * len(measures), 2.1 + _ROW_INCHES * len(effects))
    (panels,) = figure.subplots(1, len(measures), sharey=True, squeeze=False)
    kinds = {kind for axes, measure in zip(panels, measures) for kind in _draw_bars(axes, measure)}

    panels[0].set_yticks(range(len(effects)), [escape.plot_label(label(effect)) for effect in effects])
    panels[0].set_ylim(max(len(effects), 1) - 0.4, -0.6)
    ink = COLOURS["ink"]
    keys = [
        Patch(facecolor=fill, edgecolor=ink, label=kind) for kind, fill in _FILLS.items() if kind in kinds
    ]
    if any(effect.dropped for effect in effects):
        keys.append(Patch(visible=False, label=f"{DROPPED.strip()} dropped early, so rough"))
    if keys:
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    caveat = "" if result.reached else ", tolerance not reached"
    title = f"{result.model.name or 'Changes'}: estimates with {percent(CONFIDENCE)} intervals{caveat}"
    figure.suptitle(escape.plot_label(title))
    return figure


def _kind(entry: Entry, break_even: float) -> str:
    """A key of `_FILLS`."""
    if entry.helps is None:
        return UNCLEAR
    if not entry.helps:
        return "worse"
    return _UNPAID if break_even and entry.interval[0] <= break_even else "better"


def _draw_bars(axes: "Axes", measure: Measure) -> set[str]:
    """Returns the kinds of bar that were drawn."""
    from matplotlib.ticker import MaxNLocator

    ink, kinds = COLOURS["ink"], set()
    axes.use_sticky_edges = False
    for row, entry in enumerate(measure.entries):
        if isinstance(entry, str):
            _write(axes, row, entry)
            continue
        (low, high), kind = entry.interval, _kind(entry, measure.break_even)
        kinds.add(kind)
        axes.barh(row, entry.value, height=0.65, color=_FILLS[kind], edgecolor=ink, linewidth=0.6)
        whiskers = [[entry.value - low], [high - entry.value]]
        axes.errorbar(entry.value, row, xerr=whiskers, color=ink, linewidth=1, capsize=3)
        if kind == UNCLEAR:
            _write(axes, row, UNCLEAR)
    axes.axvline(0, color=ink, linewidth=0.8)
    if measure.break_even:
        axes.axvline(measure.break_even, color=ink, linewidth=0.8, linestyle="--")
    axes.set_xlabel(f"{measure.title}\n({measure.unit})")
    axes.xaxis.set_major_locator(MaxNLocator(_MOST_TICKS, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:,.10g}")
    if not kinds:
        axes.set(xticks=[], xlim=(0, 1))
    return kinds


def _write(axes: "Axes", row: int, words: str) -> None:
    backing = {"facecolor": "white", "linewidth": 0, "alpha": 0.7, "pad": 1}
    across = axes.get_yaxis_transform()
    axes.text(0.5, row, words, transform=across, ha="center", va="center", color="0.35", bbox=backing)
