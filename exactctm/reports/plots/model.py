"""A model's demand: over the day if it has one, and against each cell's capacity."""

from typing import TYPE_CHECKING

from exactctm.model.access import meters_of, numbers_of, schedule_of
from exactctm.model.algebra import FLOATS
from exactctm.model.clock import clock
from exactctm.model.corridor import Model
from exactctm.model.day import Schedule, demands
from exactctm.model.road import DISTANCE_UNITS, greatest_capacities
from exactctm.reports import escape
from exactctm.reports.plots.figures import COLOURS, new_figure
from exactctm.theory.flows import nominal_flows

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FULLEST_SHOWN = 125  # percent of capacity, at which the colours end


def draw(model: Model) -> "Figure":
    import numpy as np

    road, schedule = numbers_of(model).base, schedule_of(model)
    edges = np.cumsum([0.0, *map(float, model.length)])
    capacity = [float(value) for value in greatest_capacities(road)]
    distance = f"distance from the upstream end ({DISTANCE_UNITS[model.units]})"
    ramps = [edges[meter.cell] for meter in meters_of(model)]
    figure = new_figure(8, 4 if schedule is None else 6.5)
    figure.suptitle(escape.plot_label(model.name or "Model"))
    if schedule is None:
        axes = figure.subplots()
        demand = nominal_flows(road.converted(FLOATS, float))
        axes.stairs(demand, edges, fill=True, color=COLOURS["stable"], label="demand")
        axes.stairs(capacity, edges, baseline=None, color=COLOURS["ink"], label="capacity without incidents")
        _mark_meters(axes, ramps, [0.0] * len(ramps), "^")
        axes.set(xlabel=distance, ylabel="veh/h", xlim=(0, edges[-1]))
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
        return figure

    day = schedule.converted(float)
    times = [*map(float, day.starts), 24.0]
    entering, along = figure.subplots(2, sharex=True, height_ratios=[2, 3])
    _entering(entering, day, times)
    flows = np.array([demands(day, period, FLOATS) for period in range(len(day.starts))]) * np.mean(
        day.factors
    )
    allowed = np.tile(capacity, (len(day.starts), 1))
    for k, restriction in day.capacity.items():
        allowed[:, k] = np.minimum(allowed[:, k], restriction)
    percent = np.divide(100 * flows, allowed, out=np.where(flows > 0, _FULLEST_SHOWN, 0.0), where=allowed > 0)
    from matplotlib.colors import TwoSlopeNorm

    scale = TwoSlopeNorm(vcenter=100, vmin=0, vmax=_FULLEST_SHOWN)
    mesh = along.pcolormesh(times, edges, percent.T, cmap="RdBu_r", norm=scale, rasterized=True)
    figure.colorbar(mesh, label="demand, as % of capacity", ticks=range(0, _FULLEST_SHOWN + 1, 25))
    _mark_meters(along, [24.0] * len(ramps), ramps, "<")
    if ramps:
        figure.legend(*along.get_legend_handles_labels(), loc="outside lower right", frameon=False)
    along.set(xlabel="time of day", ylabel=distance, xlim=(0, 24))
    along.set_xticks(range(0, 25, 3), [clock(hour) for hour in range(0, 25, 3)])
    return figure


def _mark_meters(axes: "Axes", across: list[float], up: list[float], marker: str) -> None:
    if across:
        axes.plot(
            across,
            up,
            marker,
            color=COLOURS["unstable"],
            markersize=8,
            clip_on=False,
            zorder=3,
            label="metered ramp",
        )


def _entering(axes: "Axes", day: Schedule[float], times: list[float]) -> None:
    import numpy as np

    inflow = np.array(day.inflow)
    upstream, total = inflow[0] * np.mean(day.factors), inflow.sum(axis=0)
    axes.stairs(
        total * np.mean(day.factors), times, fill=True, color=COLOURS["stable"], label="with the on-ramps"
    )
    axes.stairs(upstream, times, baseline=None, color=COLOURS["ink"], label="from upstream")
    if len(set(day.factors)) > 1:
        busiest = total * max(day.factors)
        axes.stairs(
            busiest,
            times,
            baseline=None,
            color=COLOURS["unstable"],
            linewidth=0.8,
            label="on the busiest day",
        )
    axes.set_ylabel("demand (veh/h)")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
