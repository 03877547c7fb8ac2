"""A model's numbers, laid out for reading."""

from collections.abc import Sequence
from fractions import Fraction

from exactctm.display.report import Report, Table, count
from exactctm.model.numbers import decimal_text, written
from exactctm.model.road import CELL_FIELDS, Road

DISTANCE_UNITS = {"us": "mi", "metric": "km"}


def greatest_capacities(road: Road[Fraction]) -> list[Fraction]:
    """Each cell's F^max. Most modes share a cell's value, so each object is compared only once."""
    return [max(dict(zip(map(id, column), column)).values()) for column in zip(*road.capacity)]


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
