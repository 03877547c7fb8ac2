"""A comparison as bars: the change in delay beside the change in the limit."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from exactctm.analyses.compare import Comparison, Effect, Interval
from exactctm.reports import escape
from exactctm.reports.compare import UNCLEAR
from exactctm.reports.numbers import percent
from exactctm.reports.plots.figures import COLOURS, new_figure
from exactctm.simulation.statistics import CONFIDENCE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FILLS = {"better": COLOURS["stable"], "worse": COLOURS["unstable"], UNCLEAR: COLOURS["undecided"]}
_LABEL_WIDTH = 46  # characters in each of at most two lines
_ROW_INCHES = 0.34


@dataclass(frozen=True)
class _Bar:
    value: float
    interval: Interval
    kind: str  # a key of `_FILLS`


def draw(result: Comparison) -> "Figure":
    from matplotlib.patches import Patch

    effects = result.changes
    figure = new_figure(10, 2.1 + _ROW_INCHES * len(effects))
    delay_axes, limit_axes = figure.subplots(1, 2, sharey=True)
    _draw_bars(delay_axes, [_delay_bar(effect) for effect in effects])
    _draw_bars(limit_axes, [_limit_bar(effect) for effect in effects])
    quantity = "mean delay with the change" if result.delay is None else "change in mean delay"
    delay_axes.set_xlabel(f"{quantity}\n(vehicle-hours per hour)")
    limit_axes.set_xlabel("change in the largest stable inflow_1\n(vehicles per hour)")

    labels = [textwrap.fill(one.remedy or one.change, _LABEL_WIDTH, max_lines=2) for one in effects]
    shown = ["\n".join(map(escape.plot_label, label.splitlines())) for label in labels]
    delay_axes.set_yticks(range(len(effects)), shown)
    delay_axes.set_ylim(len(effects) - 0.4, -0.6)
    keys = [Patch(facecolor=fill, edgecolor=COLOURS["ink"], label=kind) for kind, fill in _FILLS.items()]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    caveat = "" if result.reached else ", tolerance not reached"
    title = f"{result.model.name or 'Changes'}: estimates with {percent(CONFIDENCE)} intervals{caveat}"
    figure.suptitle(escape.plot_label(title))
    return figure


def _delay_bar(effect: Effect) -> _Bar | str:
    """Or the words that stand in its place."""
    if effect.new_delay is None or effect.new_delay_interval is None:
        return str(effect.instability)
    if effect.delay_change is None or effect.delay_interval is None:
        return _Bar(effect.new_delay, effect.new_delay_interval, "better")
    kind = _kind(bool(effect.delay_changed), effect.delay_change < 0)
    return _Bar(effect.delay_change, effect.delay_interval, kind)


def _limit_bar(effect: Effect) -> _Bar:
    return _Bar(
        effect.limit_change, effect.limit_interval, _kind(effect.limit_changed, effect.limit_change > 0)
    )


def _kind(clear: bool, helps: bool) -> str:
    if not clear:
        return UNCLEAR
    return "better" if helps else "worse"


def _draw_bars(axes: "Axes", bars: Sequence[_Bar | str]) -> None:
    ink = COLOURS["ink"]
    for row, bar in enumerate(bars):
        if isinstance(bar, str):
            _write(axes, row, bar)
            continue
        low, high = bar.interval
        axes.barh(row, bar.value, height=0.65, color=_FILLS[bar.kind], edgecolor=ink, linewidth=0.6)
        whiskers = [[bar.value - low], [high - bar.value]]
        axes.errorbar(bar.value, row, xerr=whiskers, color=ink, linewidth=1, capsize=3)
        if bar.kind == UNCLEAR:
            _write(axes, row, UNCLEAR)
    axes.axvline(0, color=ink, linewidth=0.8)
    axes.use_sticky_edges = False
    if all(isinstance(bar, str) for bar in bars):
        axes.set(xticks=[], xlim=(0, 1))


def _write(axes: "Axes", row: int, words: str) -> None:
    backing = {"facecolor": "white", "linewidth": 0, "alpha": 0.7, "pad": 1}
    across = axes.get_yaxis_transform()
    axes.text(0.5, row, words, transform=across, ha="center", va="center", color="0.35", bbox=backing)
