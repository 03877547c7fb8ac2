"""Reading the starting densities and mode paths that callers give."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from exactctm.errors import InputError, errors_at
from exactctm.model.access import base_modes_of, mode_of, normal_road_of, numbers_of
from exactctm.model.corridor import Model, Vector
from exactctm.model.numbers import NumberLike, quoted, rational_at
from exactctm.model.road import Road, greatest_capacities
from exactctm.theory.box import lower_densities

ModePath = Iterable[tuple[int | str, NumberLike]]
NORMAL = "normal"  # the mode in which no incident is active
JOINT = "+"  # between the incidents in a mode's name


@dataclass(frozen=True)
class GivenPath:
    """The modes that a path visits, as a `road` without rates, and each stay as (row of it, hours)."""

    road: Road[Fraction]
    mode_names: list[str]
    stays: list[tuple[int, Fraction]]


def outline(model: Model) -> Road[Fraction]:
    """A road with the model's invariant box, in two modes: each cell's greatest capacity, and its least."""
    numbers = numbers_of(model)
    road = numbers.base
    least = [road.least_capacity(k) for k in range(road.cells)]
    for incident in numbers.incidents:
        if incident.rate:
            least[incident.cell] = min(least[incident.cell], incident.capacity)
    return replace(road, capacity=(tuple(greatest_capacities(road)), tuple(least)), rates=())


def normal_mode(model: Model) -> str:
    """The mode without incidents: the one named "normal", or else the first."""
    names = base_modes_of(model)
    return NORMAL if NORMAL in names else names[0]


def read_start(model: Model, start: Iterable[NumberLike] | None) -> Vector:
    """The starting densities; by default the lower corner of the invariant box."""
    if start is None:
        return lower_densities(outline(model))
    if isinstance(start, str) or not isinstance(start, Iterable):
        raise InputError(f"start: expected one density for each cell, not {quoted(start)}")
    densities = tuple(rational_at(f"start, cell {k + 1}", value) for k, value in enumerate(start))
    if len(densities) != model.cells:
        raise InputError(f"start: expected {model.cells} densities, found {len(densities)}")
    for k, density in enumerate(densities):
        if density < 0:
            raise InputError(f"start, cell {k + 1}: {quoted(density)} is negative")
    return densities


def read_path(model: Model, path: ModePath) -> GivenPath:
    if isinstance(path, str) or not isinstance(path, Iterable):
        raise InputError(f"path: expected a list of (mode, hours), not {quoted(path)}")
    rows: dict[str, int] = {}
    capacity: list[Vector] = []
    stays = []
    for number, stay in enumerate(path, 1):
        place = f"path, stay {number}"
        if not isinstance(stay, tuple | list) or len(stay) != 2:
            raise InputError(f"{place}: expected (mode, hours), not {quoted(stay)}")
        with errors_at(place):
            name, capacities = mode_of(model, stay[0])
        if name not in rows:
            rows[name] = len(capacity)
            capacity.append(capacities)
        stays.append((rows[name], read_hours(place, stay[1])))
    if not stays:
        raise InputError("path: expected at least one (mode, hours)")
    return GivenPath(replace(normal_road_of(model), capacity=capacity, rates=()), list(rows), stays)


def read_seed(seed: int) -> int:
    return read_whole("seed", seed, 0, 2**64 - 1)


def read_hours(place: str, value: NumberLike) -> Fraction:
    hours = rational_at(place, value)
    if hours <= 0:
        raise InputError(f"{place}: {quoted(value)} is not a positive number of hours")
    return hours


def read_whole(place: str, value: int, least: int, most: int) -> int:
    whole = rational_at(place, value)
    if whole.denominator != 1 or not least <= whole <= most:
        raise InputError(f"{place}: {quoted(value)} is not a whole number from {least} to {most}")
    return int(whole)
