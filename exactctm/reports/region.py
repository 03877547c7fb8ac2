"""The report of `region`, and its table of corners."""

from collections.abc import Sequence
from fractions import Fraction

from exactctm.analyses.region import Region, shares
from exactctm.io.safe_text import csv_text
from exactctm.model.numbers import written
from exactctm.reports.blocks import Report, Table
from exactctm.reports.limit import held_values, shortfall
from exactctm.reports.numbers import percent, shown

Corners = Sequence[tuple[Fraction, ...]]


def report(result: Region, exact: bool) -> Report:
    def row(name: str, stable: Corners, unstable: Corners) -> list[str]:
        below, above, undecided = shares(result.max, stable, unstable)
        if exact:
            return [name, *(shown(share, exact) for share in (below, above, undecided))]
        return [name, percent(below, "down"), percent(above, "down"), percent(undecided)]

    rows = [row("proved here", result.stable, result.unstable)]
    if result.min_cut_stable and (result.min_cut_stable, result.paper_unstable) != (
        result.stable,
        result.unstable,
    ):
        rows.append(row("min-cut and Theorem 1", result.min_cut_stable, result.paper_unstable))
    rows.append(row("paper's theorems", result.paper_stable, result.paper_unstable))
    axes = [f"{name} in 0..{shown(end, exact)}" for name, end in zip((result.x, result.y), result.max)]
    table = Table([result.model.name, "stable", "unstable", "undecided"], rows)
    held = held_values(result.model, (result.x, result.y))
    return Report(
        f"REGION: {percent(result.undecided_share)} undecided, for {' and '.join(axes)}",
        [table, *held, *shortfall(result.reached, result.tolerance, result.reason)],
    )


def csv(result: Region) -> str:
    staircases = [
        (result.stable, "stable", "exactctm"),
        (result.unstable, "unstable", "exactctm"),
        (result.paper_stable, "stable", "paper"),
        (result.paper_unstable, "unstable", "paper"),
    ]
    rows = [[written(x), written(y), verdict, by] for corners, verdict, by in staircases for x, y in corners]
    return csv_text([[result.x, result.y, "verdict", "proved_by"], *rows])
