"""For each kind, the share of incidents that last longer than a time: in the log, and by the fitted law."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from exactctm.analyses.fit import Fit
from exactctm.analyses.fitted_model import FittedKind, modelled_deviation
from exactctm.model.durations import EXPONENTIAL, nearest_law
from exactctm.model.numbers import rational
from exactctm.reports.escape import plot_label
from exactctm.reports.numbers import count
from exactctm.reports.plots.figures import COLOURS, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_KINDS = 5  # with the hours, they fill two rows of three panels
_ACROSS = 3
_POINTS = 2000  # of a curve, so that a long log draws as quickly as a short one


def draw(result: Fit) -> "Figure":
    kinds = result.kinds[:_MOST_KINDS]
    panels = len(kinds) + bool(result.by_hour)
    across = 2 if panels == 4 else min(panels, _ACROSS)
    down = -(-panels // across)
    figure = new_figure(max(6.0, 4.0 * across), 0.4 + 3.2 * down)
    for number, kind in enumerate(kinds, 1):
        _durations(figure.add_subplot(down, across, number), kind)
    if result.by_hour:
        _hours(figure.add_subplot(down, across, panels), result.by_hour, result.hours // 24)
    title = f"Estimated from the log, {result.first} to {result.last}"
    if len(kinds) < len(result.kinds):
        title += f": the {len(kinds)} most frequent of {len(result.kinds)} kinds"
    figure.suptitle(title, fontsize=11)
    return figure


def _durations(axes: "Axes", kind: FittedKind) -> None:
    minutes = np.linspace(0, 1.05 * kind.durations[-1], _POINTS)
    longer = 1 - np.searchsorted(kind.durations, minutes, side="right") / kind.count
    name, fitted = survival(kind, minutes)
    axes.step(minutes, longer, where="post", color=COLOURS["ink"], label=count(kind.count, "row"))
    axes.plot(minutes, fitted, color=COLOURS["unstable"], linestyle="--", label=f"fitted: {name}")
    axes.set(xlabel="minutes", ylabel="share that lasts longer", yscale="log")
    axes.set(xlim=(0, minutes[-1]), ylim=(min(0.05, 0.5 / kind.count), 1.2))
    axes.set_title(plot_label(kind.name), fontsize=10)
    axes.legend(frameon=False, fontsize=9)


def survival(kind: FittedKind, minutes: NDArray[np.float64]) -> tuple[str, NDArray[np.float64]]:
    """The name of the law that a model gives to the kind, and its chance of lasting longer than each time."""
    from scipy.special import gammaincc

    mean, deviation = kind.duration_minutes, modelled_deviation(kind)
    law = EXPONENTIAL if deviation is None else nearest_law(rational(mean), deviation)
    if deviation is None or not law.coxian:
        name = "exponential" if law.stages == 1 else f"Erlang, {law.stages} stages"
        return name, gammaincc(law.stages, law.stages * minutes / mean)
    # As `DurationLaw.stage_rates` has it: the first stage is left at `fast`, and for the second at `slow`.
    fast, slow = 2 / mean, mean / float(deviation) ** 2
    in_first = np.exp(-fast * minutes)
    return "Coxian, 2 stages", in_first + slow / (fast - slow) * (np.exp(-slow * minutes) - in_first)


def _hours(axes: "Axes", by_hour: tuple[int, ...], days: int) -> None:
    rates = [number / days for number in by_hour]
    axes.bar(range(24), rates, 1, align="edge", color=COLOURS["stable"], edgecolor="white")
    axes.set(xlabel="hour of the day", ylabel="incidents per hour", xlim=(0, 24), xticks=range(0, 25, 6))
    axes.set_title("when they start, all kinds together", fontsize=10)
