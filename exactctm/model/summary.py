"""A model's numbers, laid out for reading."""

from collections.abc import Sequence
from fractions import Fraction

from exactctm.display.report import Report, Table, count
from exactctm.model.numbers import shown
from exactctm.model.road import CELL_FIELDS, Road

DISTANCE_UNITS = {"us": "mi", "metric": "km"}


def summary(
    road: Road[Fraction],
    name: str,
    units: str,
    cell_names: Sequence[str],
    mode_names: Sequence[str],
    exact: bool,
) -> Report:
    greatest = [road.greatest_capacity(k) for k in range(road.cells)]
    columns = [*(getattr(road, field) for field in CELL_FIELDS), greatest]
    cells = [
        [f"{k + 1} {cell_names[k]}".strip(), *(shown(column[k], exact) for column in columns)]
        for k in range(road.cells)
    ]
    modes = [
        [
            mode,
            ", ".join(f"cell {k + 1}: {shown(f, exact)}" for k, f in enumerate(row) if f != greatest[k]),
            ", ".join(f"{to}: {shown(rate, exact)}" for to, rate in zip(mode_names, rates) if rate),
        ]
        for mode, row, rates in zip(mode_names, road.capacity, road.rates)
    ]
    size = f"{count(road.cells, 'cell')}, {count(road.modes, 'mode')}"
    return Report(
        f"{name or 'Model'}: {size}; distances in {DISTANCE_UNITS[units]}, time in hours",
        [
            Table(["cell", *CELL_FIELDS, "capacity"], cells),
            Table(["mode", "reduced capacity", "switches to (rate per hour)"], modes),
        ],
    )
