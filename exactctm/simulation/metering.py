"""A road's ramp meters in floating point."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactctm.model.access import meters_of
from exactctm.model.clock import SECONDS_PER_HOUR
from exactctm.model.corridor import Model
from exactctm.model.meters import GivenRates, PlacedMeter
from exactctm.simulation.floats import Array, as_float
from exactctm.simulation.kernel.layout import NO_LIMIT, Meters
from exactctm.simulation.steering import OPEN


@dataclass(frozen=True)
class Metering:
    """The kernel's `meters`, and for each mode the (cell, rate) of each that it slows down."""

    meters: Meters
    slowed: Mapping[str, Sequence[tuple[int, float]]]

    @classmethod
    def of(cls, model: Model, critical_density: Array) -> "Metering":
        placed = meters_of(model)
        slowed: dict[str, list[tuple[int, float]]] = {}
        for meter in filter(_goes_by_mode, placed):
            assert isinstance(meter.law, GivenRates)
            for name, rate in zip(model.mode_names, meter.law.rates):
                if rate < meter.greatest_rate:
                    slowed.setdefault(name, []).append((meter.cell, _number(meter, rate)))
        settings = [_settings(meter, critical_density[meter.cell]) for meter in placed]
        return cls(_meters([meter.cell for meter in placed], settings), slowed)

    @classmethod
    def open_at(cls, cells: Sequence[int]) -> "Metering":
        """Meters that admit everything until they are given a rate."""
        return cls(_meters(cells, [_fixed(OPEN)] * len(cells)), {})


def has_rates_by_mode(model: Model) -> bool:
    return any(map(_goes_by_mode, meters_of(model)))


def _goes_by_mode(meter: PlacedMeter[Fraction]) -> bool:
    return isinstance(meter.law, GivenRates) and meter.least_rate < meter.greatest_rate


def _number(meter: PlacedMeter[Fraction], value: Fraction) -> float:
    return as_float(f"meter in cell {meter.cell + 1}", value)


def _meters(cells: Sequence[int], settings: Sequence[Sequence[float]]) -> Meters:
    columns = np.array(settings, float).reshape(len(cells), len(Meters._fields) - 1).T.copy()
    return Meters(np.array(cells, np.int64), *columns)


def _fixed(rate: float) -> list[float]:
    """A fixed rate is a feedback law that is never due, on a ramp that is never full."""
    return [0.0, 0.0, NO_LIMIT, rate, rate, NO_LIMIT]


def _settings(meter: PlacedMeter[Fraction], critical_density: float) -> list[float]:
    """In the order of `Meters`."""
    law = meter.law
    if isinstance(law, GivenRates):
        return _fixed(_number(meter, meter.greatest_rate))
    return [
        _number(meter, law.gain),
        _number(meter, law.target) * critical_density,
        _number(meter, law.period_seconds) / SECONDS_PER_HOUR,
        _number(meter, law.min_rate),
        _number(meter, law.max_rate),
        NO_LIMIT if law.storage is None else _number(meter, law.storage),
    ]
