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
    return Report(
        f"Estimated densities over {measured(curve.times[-1])} hours, in {count(len(curve.path), 'stay')}",
        [Table(["", "start", "end", "least", "greatest"], rows)],
    )
