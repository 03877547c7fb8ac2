"""Short roads whose every number is a variable, in the forms that the theory and the checker take.

Three cells hold each kind of cell: the first, a middle one and the last. With two modes, every cell has a
least and a greatest capacity, and the first mode may have either.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import sympy
import z3

from exactctm.checker import incidents as checked
from exactctm.checker.corridor import Corridor
from exactctm.model.algebra import Algebra
from exactctm.model.fields import CELL_FIELDS
from exactctm.model.incidents import IncidentRoad, PlacedIncident, Stage
from exactctm.model.road import Road
from proofs_checks.reals import Reals, between, vector

_LETTERS = ("l", "v", "w", "J", "r", "beta")  # for CELL_FIELDS


class RationalFunctions(Algebra[Any]):
    """sympy's expressions, for formulas that never compare."""

    def number(self, value: Fraction | int) -> Any:
        return sympy.Rational(value)


def symbols(name: str, size: int) -> list[Any]:
    """sympy's symbols name_1 to name_size."""
    return list(sympy.symbols(f"{name}_1:{size + 1}"))


def any_road(cells: int, modes: int = 1) -> Road[Any]:
    """Over z3's variables, which `valid` restricts."""
    return _road(Reals(), vector, cells, modes)


def sympy_road(cells: int, modes: int = 1) -> Road[Any]:
    return _road(RationalFunctions(), symbols, cells, modes)


def _road(algebra: Algebra[Any], named: Callable[[str, int], list[Any]], cells: int, modes: int) -> Road[Any]:
    length, v, w, jam, r, beta = (named(letter, cells) for letter in _LETTERS)
    capacity = [named(f"F{i + 1}", cells) for i in range(modes)]
    rates = [named(f"lambda{i + 1}", modes) for i in range(modes)]
    for i in range(modes):
        rates[i][i] = algebra.number(0)
    return Road(algebra, length, v, w, jam, r, beta, capacity, rates)


def valid(road: Road[Any]) -> Any:
    """The signs that every model has. Each mode can follow each other."""
    switches = [rate for i, row in enumerate(road.rates) for j, rate in enumerate(row) if i != j]
    positive = [*road.length, *road.free_flow_speed, *road.wave_speed, *road.jam_density, *switches]
    ratios = [z3.And(beta > 0, beta <= 1) for beta in road.mainline_ratio]
    capacities = [capacity for row in road.capacity for capacity in row]
    return z3.And(all_positive(positive), *ratios, not_negative([*road.inflow, *capacities]))


def all_positive(values: Sequence[Any]) -> Any:
    return z3.And(*(value > 0 for value in values))


def not_negative(values: Sequence[Any]) -> Any:
    return z3.And(*(value >= 0 for value in values))


def dot(left: Sequence[Any], right: Sequence[Any]) -> Any:
    return sum(a * b for a, b in zip(left, right, strict=True))


def with_entry(values: Sequence[Any], k: int, value: Any) -> list[Any]:
    return [*values[:k], value, *values[k + 1 :]]


def cell_lists(road: Road[Any]) -> list[list[Any]]:
    """The six vectors with which each of the checker's models begins."""
    return [list(getattr(road, name)) for name in CELL_FIELDS]


def checkers(road: Road[Any]) -> Corridor:
    """The same road, as the checker holds it."""
    length, v, w, jam, r, beta = cell_lists(road)
    rates = [list(row) for row in road.rates]
    return Corridor(length, v, w, jam, r, beta, [list(row) for row in road.capacity], rates, rates)


def with_incidents(
    road: Road[Any], cells: Sequence[int], independent: bool, stages: int = 1
) -> IncidentRoad[Any]:
    """One incident in each of `cells`, on a road of one mode. The first has that many stages."""
    named = vector if isinstance(road.algebra, Reals) else symbols
    incidents = []
    for j, cell in enumerate(cells):
        count = stages if j == 0 else 1
        onward = [*named(f"onward{j + 1}", count - 1), road.algebra.number(0)]
        course = list(map(Stage, onward, named(f"clearing{j + 1}", count)))
        capacity, rate = named("left", len(cells))[j], named("rate", len(cells))[j]
        incidents.append(PlacedIncident(f"incident {j + 1}", cell, capacity, rate, course))
    return IncidentRoad(road, incidents, independent)


def valid_incidents(road: IncidentRoad[Any]) -> Any:
    signs = [valid(road.normal)]
    for one in road.incidents:
        rates = [one.rate, *(x.clearing for x in one.stages), *(x.onward for x in one.stages[:-1])]
        signs += [all_positive(rates), between(0, one.capacity, road.normal.capacity[0][one.cell])]
    return z3.And(*signs)


def checkers_incidents(road: IncidentRoad[Any]) -> checked.IncidentCorridor:
    """The same road and incidents, as the checker holds them."""
    length, v, w, jam, r, beta = cell_lists(road.normal)
    incidents = [
        checked.PlacedIncident(
            one.cell, one.capacity, one.rate, [checked.Stage(x.onward, x.clearing) for x in one.stages]
        )
        for one in road.incidents
    ]
    capacity = list(road.normal.capacity[0])
    return checked.IncidentCorridor(length, v, w, jam, r, beta, capacity, incidents, road.independent)
