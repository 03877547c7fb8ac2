"""Ramp meters.

A metered ramp has a queue of its own, and admits at most the meter's *rate*. The meter's *law* sets that
rate: it is given for each mode, or ALINEA works it out from the cell's density.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import reduce
from typing import Any, Generic

from exactctm.model.algebra import Algebra, N
from exactctm.model.fields import NOT_NEGATIVE, POSITIVE, Domain
from exactctm.model.road import M

ALINEA = "alinea"
UNLIMITED = "unlimited"  # a storage that never fills

# The values of a meter, each a key of `[[meter]]`. All but the first are ALINEA's.
METER_DOMAINS = {
    "rate": NOT_NEGATIVE,
    "gain": POSITIVE,
    "target": POSITIVE,
    "period_seconds": Domain(lambda x: x >= 1, "is less than a second"),
    "min_rate": NOT_NEGATIVE,
    "max_rate": NOT_NEGATIVE,
    "storage": NOT_NEGATIVE,
}
ALINEA_KEYS = tuple(METER_DOMAINS)[1:]

# Usual settings in the field. One vehicle every 15 s is the longest red that drivers respect, and one every
# 4 s is what a single lane can release.
_GAIN_MPH = Fraction(50)
_KILOMETRES_PER_MILE = Fraction("1.609344")
_DEFAULTS = {"target": 1, "period_seconds": 60, "min_rate": 240, "storage": 50}
_LEAST_MAX_RATE = 900
_MAX_RATE_OVER_DEMAND = Fraction(3, 2)  # so that the ramp's queue can clear at its peak


def alinea_defaults(units: str) -> dict[str, Fraction]:
    """Every value but `max_rate`, which follows the ramp's demand."""
    gain = _GAIN_MPH * _KILOMETRES_PER_MILE if units == "metric" else _GAIN_MPH
    return {"gain": gain} | {key: Fraction(value) for key, value in _DEFAULTS.items()}


def default_max_rate(algebra: Algebra[N], peak_demand: N) -> N:
    return algebra.max(algebra.number(_LEAST_MAX_RATE), peak_demand * algebra.number(_MAX_RATE_OVER_DEMAND))


@dataclass(frozen=True)
class GivenRates(Generic[N]):
    """A rate for each listed mode, or a single one for all modes."""

    rates: Sequence[N]


@dataclass(frozen=True)
class Alinea(Generic[N]):
    """Every period, the rate changes by `gain` times (the target density less the cell's).

    The target density is `target` times the cell's capacity over its free-flow speed. The rate starts at
    `max_rate`. While the queue is at `storage`, the meter admits at least what arrives, up to `max_rate`.
    A `storage` of None is unlimited.
    """

    gain: N
    target: N
    period_seconds: N
    min_rate: N
    max_rate: N
    storage: N | None


@dataclass(frozen=True)
class PlacedMeter(Generic[N]):
    """The meter on the ramp of one cell, counted from 0."""

    cell: int
    law: GivenRates[N] | Alinea[N]
    algebra: Algebra[N] = field(compare=False, repr=False)

    @property
    def least_rate(self) -> N:
        return self.law.min_rate if isinstance(self.law, Alinea) else reduce(self.algebra.min, self.law.rates)

    @property
    def greatest_rate(self) -> N:
        return self.law.max_rate if isinstance(self.law, Alinea) else reduce(self.algebra.max, self.law.rates)

    def converted(self, algebra: Algebra[M], convert: Callable[[N], M]) -> "PlacedMeter[M]":
        if isinstance(self.law, GivenRates):
            return PlacedMeter(self.cell, GivenRates(tuple(map(convert, self.law.rates))), algebra)
        values = (getattr(self.law, one.name) for one in fields(self.law))
        settings: list[Any] = [None if value is None else convert(value) for value in values]
        return PlacedMeter(self.cell, Alinea(*settings), algebra)


@dataclass(frozen=True)
class NamedMeter:
    """A meter in a template, whose definitions hold its values.

    `modes` are those for which rates are given. They are empty for a single rate, and None for ALINEA.
    """

    cell: int
    modes: tuple[str, ...] | None

    def entry(self, key: str, mode: str | None = None) -> str:
        """The name of one of its values, such as `meter_storage_2` or `meter_rate_2[incident]`."""
        return f"meter_{key}_{self.cell + 1}" + ("" if mode is None else f"[{mode}]")

    @property
    def keys(self) -> dict[str, str]:
        """The key of each of its names."""
        if self.modes is None:
            return {self.entry(key): key for key in ALINEA_KEYS}
        return {self.entry("rate", mode): "rate" for mode in self.modes or [None]}

    def rate_entry(self, mode: str) -> str | None:
        """The name of its rate in a mode. An incident's name stands for all its stages."""
        known = next((name for name in (mode, without_stages(mode)) if name in (self.modes or ())), None)
        return None if known is None else self.entry("rate", known)

    def placed(
        self,
        algebra: Algebra[N],
        values: Mapping[str, N],
        mode_names: Sequence[str],
        peak_demand: Callable[[int], N],
    ) -> PlacedMeter[N]:
        if self.modes is not None:
            names = map(self.rate_entry, mode_names) if self.modes else [self.entry("rate")]
            return PlacedMeter(self.cell, GivenRates(tuple(values[str(name)] for name in names)), algebra)
        settings = {key: values.get(self.entry(key)) for key in ALINEA_KEYS}
        if settings["max_rate"] is None:
            settings["max_rate"] = default_max_rate(algebra, peak_demand(self.cell))
        return PlacedMeter(self.cell, Alinea(**settings), algebra)  # type: ignore[arg-type]


def without_stages(mode: str) -> str:
    """Such as "crash+stall" for "crash:2+stall"."""
    parts = (part.rpartition(":") for part in mode.split("+"))
    return "+".join(
        name if colon and stage.isdigit() else name + colon + stage for name, colon, stage in parts
    )
