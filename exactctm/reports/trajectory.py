"""A trajectory's last densities in words."""

from fractions import Fraction

from exactctm.analyses.trajectory import Trajectory, significant_digits
from exactctm.model.access import cell_label
from exactctm.reports.blocks import Report, Table
from exactctm.reports.numbers import shown
from exactctm.reports.plots.trajectory import panel as panel

_EXTRA_PLACES = 3  # printed beyond those asked for; rounding to them is added to the bound


def report(result: Trajectory, exact: bool) -> Report:
    digits = significant_digits(result) + _EXTRA_PLACES
    rounding = 0 if exact else Fraction(1, 10 ** (result.digits + _EXTRA_PLACES))
    rows = [
        [cell_label(result.model, k), shown(density, exact, digits=digits)]
        for k, density in enumerate(result.densities[-1])
    ]
    return Report(
        f"Densities after {shown(result.times[-1], exact)} hours, "
        f"each proved to be within {shown(result.error_bound + rounding, direction='up', digits=2)}",
        [Table(["", "density"], rows)],
    )
