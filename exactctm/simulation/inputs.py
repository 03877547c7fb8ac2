"""Reading the starting densities and mode paths that callers give."""

from collections.abc import Iterable
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.model.access import mode_index, road_of
from exactctm.model.corridor import Model, Vector
from exactctm.model.numbers import NumberLike, quoted, rational_at
from exactctm.theory.box import lower_densities

ModePath = Iterable[tuple[int | str, NumberLike]]
_FLOAT_RANGE = 10**30


def read_start(model: Model, start: Iterable[NumberLike] | None) -> Vector:
    """The starting densities; by default the lower corner of the invariant box."""
    if start is None:
        return lower_densities(road_of(model))
    if isinstance(start, str) or not isinstance(start, Iterable):
        raise InputError(f"start: expected one density for each cell, not {quoted(start)}")
    densities = tuple(rational_at(f"start, cell {k + 1}", value) for k, value in enumerate(start))
    if len(densities) != model.cells:
        raise InputError(f"start: expected {model.cells} densities, found {len(densities)}")
    for k, density in enumerate(densities):
        if density < 0:
            raise InputError(f"start, cell {k + 1}: {quoted(density)} is negative")
    return densities


def read_path(model: Model, path: ModePath) -> list[tuple[int, Fraction]]:
    """(index of the mode, hours) for each stay."""
    if isinstance(path, str) or not isinstance(path, Iterable):
        raise InputError(f"path: expected a list of (mode, hours), not {quoted(path)}")
    stays = []
    for number, stay in enumerate(path, 1):
        place = f"path, stay {number}"
        if not isinstance(stay, tuple | list) or len(stay) != 2:
            raise InputError(f"{place}: expected (mode, hours), not {quoted(stay)}")
        try:
            mode = int(mode_index(model, stay[0]))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        stays.append((mode, read_hours(place, stay[1])))
    if not stays:
        raise InputError("path: expected at least one (mode, hours)")
    return stays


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


def as_float(place: str, value: Fraction) -> float:
    """Refuses magnitudes whose products could overflow or vanish."""
    if value and not Fraction(1, _FLOAT_RANGE) <= value <= _FLOAT_RANGE:
        raise InputError(f"{place}: a floating-point simulation needs zero or a value from 1e-30 to 1e30")
    return float(value)
