"""The report of `throughput`."""

from fractions import Fraction

from exactctm.analyses.throughput import Throughput
from exactctm.model.road import DISTANCE_UNITS
from exactctm.reports.blocks import Report, Table
from exactctm.reports.limit import held_values, shortfall
from exactctm.reports.numbers import bound_text, percent, shown


def report(result: Throughput, exact: bool) -> Report:
    top = f"{shown(result.upper, exact, 'up')} veh-{DISTANCE_UNITS[result.model.units]}/h"
    if result.lower is None:
        headline = f"THROUGHPUT: at most {top}, and no inflow is proved stable"
    else:
        width = percent(result.width or Fraction(0))
        headline = (
            f"THROUGHPUT: the most is between {shown(result.lower, exact, 'down')} and {top} (width {width})"
        )
    best = result.inflow or {}
    rows = [
        [name, f"0 to {shown(end, exact, 'down')}", bound_text(best.get(name), exact, "down")]
        for name, end in result.max.items()
    ]
    table = Table(["varied", "range (veh/h)", "best proved stable"], rows)
    held = held_values(result.model, result.max)
    return Report(headline, [table, *held, *shortfall(result.reached, result.tolerance, result.reason)])
