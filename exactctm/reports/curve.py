"""An integral curve in words."""

from exactctm.analyses.curve import Curve
from exactctm.model.access import cell_label
from exactctm.reports.blocks import Report, Table
from exactctm.reports.numbers import count, measured
from exactctm.reports.plots.curve import panel as panel


def report(curve: Curve, exact: bool) -> Report:
    rows = [
        [cell_label(curve.model, k), *map(measured, (density[0], density[-1], density.min(), density.max()))]
        for k, density in enumerate(curve.densities.T)
    ]
    header = ["", "start", "end", "least", "greatest"]
    if curve.model.meters or curve.ramp_queues.any():
        header.append("longest queue at its meter")
        for row, queue in zip(rows, curve.ramp_queues.max(axis=0)):
            row.append(measured(queue))
    return Report(
        f"Estimated densities over {measured(curve.times[-1])} hours, in {count(len(curve.path), 'stay')}",
        [Table(header, rows)],
    )
