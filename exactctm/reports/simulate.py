"""A simulation's estimates in words."""

from exactctm.analyses.simulate import Simulation
from exactctm.model.access import cell_label
from exactctm.model.road import DISTANCE_UNITS
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.day import NO_DIVERSION
from exactctm.reports.numbers import estimate, measured, percent
from exactctm.reports.plots.simulate import panel as panel
from exactctm.simulation.statistics import CONFIDENCE

_SATURATED = (
    "The first cell was kept saturated, and its endless queue is not counted. Its mean flow estimates the "
    "limit, provided that the ramps' queues stay bounded."
)
_DELAY = (
    "Delay counts every vehicle beyond those of free flow; `exactctm delay` estimates it more closely. "
    f"{NO_DIVERSION} "
)
_QUEUE = (
    "The queue counts only those that wait at the entrance or on a ramp, and leaves out congestion on the "
    "road. A density above jam density holds a ramp's queue, or in cell 1 the queue at the entrance."
)


def report(run: Simulation, exact: bool) -> Report:
    model, intervals = run.model, run.intervals
    flows = list(map(estimate, run.mean_flow, intervals["mean_flow"]))
    densities = list(map(estimate, run.mean_density, intervals["mean_density"]))
    totals = [
        ["mean vehicles", estimate(run.mean_vehicles, intervals["mean_vehicles"])],
        ["mean queue (vehicles)", estimate(run.mean_queue, intervals["mean_queue"])],
    ]
    if run.mean_delay is None:
        totals.insert(0, ["largest stable inflow_1 (veh/h)", flows[0]])
        notes = [_SATURATED, _QUEUE]
    else:
        totals.insert(1, ["mean delay (veh-h/h)", estimate(run.mean_delay, intervals["mean_delay"])])
        notes = [_DELAY + _QUEUE]
    header = ["", "mean flow out (veh/h)", f"mean density (veh/{DISTANCE_UNITS[model.units]})"]
    rows = [[cell_label(model, k), flows[k], densities[k]] for k in range(model.cells)]
    if model.meters or any(run.mean_ramp_queue):
        totals.append(["of the queue, at meters", measured(sum(run.mean_ramp_queue), 3)])
        header.append("mean queue at its meter")
        for row, queue, interval in zip(rows, run.mean_ramp_queue, intervals["mean_ramp_queue"]):
            row.append(estimate(queue, interval))
    blocks: list[Block] = [
        Table(["", f"estimate, with {percent(CONFIDENCE)} confidence"], totals),
        *run.cautions,
        *notes,
        Table(header, rows),
    ]
    return Report(
        f"Estimates, not proofs, from {measured(run.hours)} simulated hours "
        f"(seed {run.seed}, mode switches: {run.switches})",
        blocks,
    )
