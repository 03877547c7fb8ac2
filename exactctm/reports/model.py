"""A model's numbers, laid out for reading."""

from collections.abc import Sequence
from fractions import Fraction

from exactctm.model.access import road_of
from exactctm.model.corridor import Model
from exactctm.model.numbers import decimal_text, written
from exactctm.model.road import CELL_FIELDS, DISTANCE_UNITS, Road, greatest_capacities
from exactctm.reports.blocks import Report, Table, count


def report(model: Model, exact: bool) -> Report:
    return summary(road_of(model), model.name, model.units, model.cell_names, model.mode_names, exact)


def summary(
    road: Road[Fraction],
    name: str,
    units: str,
    cell_names: Sequence[str],
    mode_names: Sequence[str],
    exact: bool,
) -> Report:
    def shown(value: Fraction) -> str:
        return written(value) if exact else decimal_text(value)

    greatest = greatest_capacities(road)
    columns = [*(getattr(road, field) for field in CELL_FIELDS), greatest]
    cells = [
        [f"{k + 1} {cell_names[k]}".strip(), *(shown(column[k]) for column in columns)]
        for k in range(road.cells)
    ]
    modes = [
        [
            mode,
            ", ".join(
                f"cell {k + 1}: {shown(f)}"
                for k, f in enumerate(row)
                if f is not greatest[k] and f != greatest[k]
            ),
            ", ".join(f"{to}: {shown(rate)}" for to, rate in zip(mode_names, rates) if rate),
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
