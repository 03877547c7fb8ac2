"""A researcher's own *controller*: a Python function that is *called* at a fixed period for ramp rates.

It takes the place of the model's meters, and has one on every on-ramp.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from exactctm.errors import InputError
from exactctm.model.cell_names import CellIndex
from exactctm.model.clock import SECONDS_PER_HOUR
from exactctm.model.corridor import Model
from exactctm.model.numbers import NumberLike, quoted, rational_at
from exactctm.simulation.floats import Array, as_float

Controller = Callable[[float, Array, Array, str], Any]
OPEN = 1e9  # veh/h: a meter at this rate empties any queue at once, and no product with it overflows


@dataclass(frozen=True)
class Control:
    """`rates` is called as a controller is, and gives a valid rate for each cell."""

    rates: Callable[[float, Array, Array, str], Array]
    period_seconds: float

    def hours(self, calls: Any) -> Any:
        """The time of a call, or of an array of them, by its number from 0."""
        return calls * self.period_seconds / SECONDS_PER_HOUR


def read_control(
    model: Model, ramps: Sequence[int], controller: Controller, period_seconds: NumberLike
) -> Control:
    """`ramps` are the cells, from 0, that have an on-ramp."""
    if not callable(controller):
        raise InputError(
            f"controller: {quoted(controller)} is not a function of (time, densities, ramp_queues, mode)"
        )
    if not ramps:
        raise InputError("controller: the road has no on-ramp to meter")
    period = rational_at("period_seconds", period_seconds)
    if period < 1:
        raise InputError(f"period_seconds: {quoted(period_seconds)} is less than a second")
    reader = _RateReader(model, ramps)

    def rates(time: float, densities: Array, ramp_queues: Array, mode: str) -> Array:
        returned = controller(time, densities, ramp_queues, mode)
        try:
            return reader.read(returned)
        except InputError as error:
            raise InputError(f"controller, at {time:.6g} hours: {error}") from None

    return Control(rates, as_float("period_seconds", period))


class _RateReader:
    def __init__(self, model: Model, ramps: Sequence[int]) -> None:
        self._cells, self._ramps, self._index = model.cells, ramps, CellIndex(model.cell_names)

    def read(self, returned: Any) -> Array:
        rates = np.full(self._cells, OPEN)
        for k, rate in self._by_ramp(returned).items():
            is_number = isinstance(rate, Real) and not isinstance(rate, bool)
            if not is_number or not 0 <= rate <= math.inf:
                raise InputError(
                    f"it gave cell {k + 1} the rate {quoted(rate)}; give a number of veh/h, zero or more, "
                    "or math.inf for an open ramp"
                )
            rates[k] = min(rate, OPEN)
        return rates

    def _by_ramp(self, returned: Any) -> dict[int, Any]:
        if isinstance(returned, Mapping):
            by_ramp = {self._ramp(cell): rate for cell, rate in returned.items()}
            if len(by_ramp) < len(returned):
                raise InputError(f"it returned {quoted(returned)}, which names a cell twice")
            return by_ramp
        values = returned.tolist() if isinstance(returned, np.ndarray) else returned
        if not isinstance(values, list | tuple) or len(values) != self._cells:
            raise InputError(
                f"it returned {quoted(values)}; return the rates by cell, such as "
                f"{{{self._ramps[0] + 1}: 900}}, or a list with one for each of the {self._cells} cells"
            )
        return {k: values[k] for k in self._ramps}

    def _ramp(self, cell: Any) -> int:
        k = self._index.cell(f"position {cell}" if isinstance(cell, Integral) else str(cell))
        if k not in self._ramps:
            raise InputError(f"it gave a rate to cell {k + 1}, which has no on-ramp; cells count from 1")
        return k


class Tape:
    """Keeps a control's first rates, so that the start of a run can be redrawn without calling it again."""

    def __init__(self, control: Control, hours: float) -> None:
        self._control, self._hours = control, hours
        self._kept: dict[float, Array] = {}
        self.recording = Control(self._record, control.period_seconds)
        self.playback = Control(lambda time, *_: self._kept[time], control.period_seconds)

    def _record(self, time: float, densities: Array, ramp_queues: Array, mode: str) -> Array:
        rates = self._control.rates(time, densities, ramp_queues, mode)
        if time < self._hours:
            self._kept[time] = rates
        return rates
