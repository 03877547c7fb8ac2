"""Exact numbers as floating-point arrays."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from exactctm.errors import InputError

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
_FLOAT_RANGE = 10**30


def as_float(place: str, value: Fraction) -> float:
    """Refuses magnitudes whose products could overflow or vanish."""
    above, below = value.as_integer_ratio()
    if above and not (below <= above * _FLOAT_RANGE and above <= below * _FLOAT_RANGE):
        raise InputError(f"{place}: a floating-point simulation needs zero or a value from 1e-30 to 1e30")
    return above / below


def array(name: str, values: Sequence[Fraction]) -> Array:
    return np.array([as_float(f"{name}_{k + 1}", value) for k, value in enumerate(values)])


def table(name: str, by_cell: Sequence[Sequence[Fraction]]) -> Array:
    """Series that go by cell, as a table that goes by period and then by cell."""
    values = np.empty((len(by_cell[0]), len(by_cell)))
    for k, series in enumerate(by_cell):
        place = f"day, {name}_{k + 1}"
        varies = any(value is not series[0] for value in series)  # most cells repeat one object
        values[:, k] = [as_float(place, value) for value in (series if varies else series[:1])]
    return values
