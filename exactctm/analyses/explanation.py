"""Why a verdict holds, or what stood in its way, in words."""

from fractions import Fraction

from exactctm.model.access import cell_label
from exactctm.model.corridor import Model
from exactctm.model.numbers import decimal_text, shown
from exactctm.reports.blocks import Table
from exactctm.theory.quantities import Quantities

_ROWS = 6


def bottleneck(q: Quantities[Fraction]) -> int:
    return q.cell_margins.index(q.necessary_margin)


def demand_and_capacity(model: Model, q: Quantities[Fraction], exact: bool) -> str:
    k = bottleneck(q)
    return (
        f"Bottleneck: {cell_label(model, k)}, with a demand of {shown(q.nominal_flow[k], exact)} veh/h "
        f"against a mean spillback-adjusted capacity of {shown(q.mean_adjusted_capacity[k], exact)}: "
        f"a margin of {shown(q.necessary_margin, exact)}."
    )


def tightest_cells(model: Model, q: Quantities[Fraction], exact: bool) -> Table:
    cells = (
        range(model.cells)
        if exact
        else sorted(sorted(range(model.cells), key=q.cell_margins.__getitem__)[:_ROWS])
    )
    columns = (q.nominal_flow, q.mean_capacity, q.mean_adjusted_capacity, q.cell_margins)
    rows = [
        [
            f"{k + 1} {model.cell_names[k][:24]}".strip(),
            *(shown(column[k], exact) for column in columns),
            f"{shown(q.lower[k], exact, digits=4)} to "
            + ("unbounded" if (top := q.upper[k]) is None else shown(top, exact, digits=4)),
        ]
        for k in cells
    ]
    first = "cell" if len(rows) == model.cells else f"tightest {len(rows)} of {model.cells}"
    return Table([first, "demand", "mean capacity", "adjusted", "margin", "density box"], rows)


def theorem_1(model: Model, q: Quantities[Fraction]) -> str:
    k = bottleneck(q)
    reason = f"Theorem 1: more traffic must pass {cell_label(model, k)} than it can discharge on average."
    if q.spare_capacity[k] >= 0:
        reason += " Its own capacity would do, but the next cell holds it back."
    return reason


def theorem_2(q: Quantities[Fraction]) -> str:
    discharge = decimal_text(q.weighted_inflow + q.sufficient_margin)
    return (
        f"Theorem 2: with a queue waiting, the weighted discharge averages at least {discharge}, against a "
        f"weighted inflow of {decimal_text(q.weighted_inflow)}."
    )


def potential(verdict: str) -> str:
    if verdict == "stable":
        return (
            "The paper's theorems leave this open. A potential, falling whenever a queue waits, decides it."
        )
    return (
        "The paper's theorems leave this open. A potential, rising in every state, decides it: spillback "
        "costs more than the margins below, which are Theorem 1's, account for."
    )


def obstacles(model: Model, q: Quantities[Fraction]) -> str:
    first = "Theorem 1 finds no cell above its mean adjusted capacity."
    if overflowing := [k + 1 for k in range(1, model.cells) if q.upper[k] is None]:
        listed = ", ".join(map(str, overflowing[:6])) + (
            f" and {len(overflowing) - 6} more" if overflowing[6:] else ""
        )
        where = f"cell{'s' if overflowing[1:] else ''} {listed}"
        return f"{first} Theorem 2 needs a bounded box, but the on-ramp can overflow at {where}."
    if (spare := min(q.spare_capacity)) <= 0:
        cell = cell_label(model, q.spare_capacity.index(spare))
        return f"{first} Theorem 2 needs demand below mean capacity, but in {cell} they are equal."
    return (
        f"{first} Theorem 2's inequalities have no solution: at the box's worst corners the weighted "
        f"discharge averages {decimal_text(q.weighted_inflow + q.sufficient_margin)}, not above the "
        f"weighted inflow of {decimal_text(q.weighted_inflow)}."
    )
