"""Format 3's model: a road of format 1 or 2 with a day, with meters on its ramps, or with both.

A *day* is cut into *periods*, and repeats. Each period has its own inflows, mainline ratios and scheduled
capacities, and its *incident factor* multiplies every incident's rate of starting. Each day draws one of the
*factors*, with equal chances, and that multiplies every inflow. A *metered* ramp has a queue of its own, and
admits at most its meter's *rate*.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from .corridor import Corridor, Vector, require_not_negative
from .incidents import IncidentCorridor
from .intervals import Interval
from .reading import ONE, ZERO, fields, items, number, numbers, position, require

MAX_PERIODS, MAX_FACTORS = 10_000, 10_000
MAX_TERMS = 100_000_000  # in one mean: about a minute's work
HOURS = Fraction(24)


@dataclass(frozen=True)
class Day:
    """Tables go by cell and then by period. A cell without a scheduled capacity has an empty row of them."""

    starts: Vector
    factors: Vector
    incident_factor: Vector
    r: list[Vector]
    beta: list[Vector]
    capacity: list[Vector]

    @cached_property
    def shares(self) -> Vector:
        """Each period's share of the day."""
        return [(end - start) / HOURS for start, end in pairwise([*self.starts, HOURS])]

    @cached_property
    def mean_factor(self) -> Fraction:
        return sum(self.factors, ZERO) / len(self.factors)

    def mean_demand(self, k: int) -> Fraction:
        return self.mean_factor * sum((share * r for share, r in zip(self.shares, self.r[k]) if r), ZERO)

    def peak_demand(self, k: int) -> Fraction:
        return max(self.factors) * max(self.r[k])


class Alinea(NamedTuple):
    """The rules read only whether `storage` is None, which is unlimited."""

    gain: Fraction
    target: Fraction
    period_seconds: Fraction
    storage: Fraction | None


@dataclass(frozen=True)
class Meter:
    """`rates` has one rate for each mode, or one for all. Under ALINEA it has the least and the greatest.

    A proof must hold for all values between `rates` and `rates_high`; in a model they are one.
    """

    cell: int
    rates: Vector
    rates_high: Vector
    alinea: Alinea | None

    @property
    def least(self) -> Vector:
        """What the ramp is sure to admit while it has a queue, by mode or for all modes."""
        return self.rates[:1] if self.alinea else self.rates

    @property
    def greatest(self) -> Vector:
        """The most that it ever admits, by mode or for all modes."""
        return self.rates_high[1:] if self.alinea else self.rates_high


@dataclass(frozen=True)
class VaryingCorridor:
    """This is no `Cells`, so that no rule for constant demand and open ramps can be given one.

    `greatest_capacity` is at least F^max, and `incident_factors` holds every period's incident factor.
    They have fields of their own because, over ranges, they come from both ends.
    """

    road: Corridor | IncidentCorridor
    day: Day | None
    meters: list[Meter]
    greatest_capacity: Vector
    incident_factors: Interval

    @property
    def cells(self) -> range:
        return self.road.cells

    @cached_property
    def schedule(self) -> Day:
        """The day, or else constant demand as a day of one period."""
        if self.day is not None:
            return self.day
        inflows, ratios = [[r] for r in self.road.r], [[beta] for beta in self.road.beta]
        return Day([ZERO], [ONE], [ONE], inflows, ratios, [[] for _ in self.cells])


def best_capacities(road: Corridor | IncidentCorridor) -> Vector:
    """Each cell's F^max."""
    if isinstance(road, IncidentCorridor):
        return road.own_capacity
    return [max(by_mode) for by_mode in zip(*road.capacity)]


def varying(road: Corridor | IncidentCorridor, day: Day | None, meters: list[Meter]) -> VaryingCorridor:
    """The model of these parts, once they are found valid."""
    factors = [ONE] if day is None else day.incident_factor
    if day is not None:
        _require_valid_day(day, road)
    for meter in meters:
        require_not_negative([meter.rates])
        ordered = meter.alinea is None or meter.rates[0] <= meter.rates[1]
        require(ordered, "meter-order", "a meter's min_rate must not be above its max_rate")
    return VaryingCorridor(road, day, meters, best_capacities(road), (min(factors), max(factors)))


def require_few_terms(means: int, road: Corridor | IncidentCorridor) -> None:
    """Bound the work of taking so many means over the modes or the incidents."""
    cells = len(road.cells)
    terms = cells * len(road.modes) if isinstance(road, Corridor) else cells + len(road.incidents)
    require(means * terms <= MAX_TERMS, "terms", f"the proof needs a sum of over {MAX_TERMS} terms")


def _require_valid_day(day: Day, road: Corridor | IncidentCorridor) -> None:
    require_not_negative([day.factors, day.incident_factor, *day.r, *day.capacity])
    in_range = all(0 <= beta.numerator <= beta.denominator for row in day.beta for beta in row)
    require(in_range, "day-ratio", "the day's mainline ratios must lie in [0, 1]")
    steady = isinstance(road, IncidentCorridor) or set(day.incident_factor) == {ONE}
    require(steady, "day-listed-rates", "with listed modes, the incident factor must be 1 throughout")


def read_day(day: Any, road: Corridor | IncidentCorridor) -> Day:
    keys = "starts factors incident_factor inflow mainline_ratio capacity"
    starts, factors, incident_factor, inflow, ratio, capacity = fields(day, "model.day", keys)
    starts = numbers(starts, "day.starts", 1, MAX_PERIODS)
    rising = all(start < end for start, end in pairwise([*starts, HOURS]))
    require(starts[0] == 0 and rising, "day-starts", f"day.starts must rise from 0, and stay below {HOURS}")
    factors = numbers(factors, "day.factors", 1, MAX_FACTORS)
    periods, cells = len(starts), len(road.cells)
    require_few_terms(periods * len(factors), road)

    def series(given: Any, place: str) -> Vector:
        return numbers(given, place, periods) if isinstance(given, list) else [number(given, place)] * periods

    return Day(
        starts,
        factors,
        series(incident_factor, "day.incident_factor"),
        [series(row, "day.inflow") for row in items(inflow, "day.inflow", cells)],
        [series(row, "day.mainline_ratio") for row in items(ratio, "day.mainline_ratio", cells)],
        [
            [] if row is None else series(row, "day.capacity")
            for row in items(capacity, "day.capacity", cells)
        ],
    )


def read_meters(entries: Any, road: Corridor | IncidentCorridor) -> list[Meter]:
    meters = [_read_meter(entry, road) for entry in items(entries, "model.meters", 1, len(road.cells))]
    rising = all(before < after for before, after in pairwise([0, *(meter.cell for meter in meters)]))
    require(rising, "meter-cells", "the meters' cells must rise, from the second cell on")
    return meters


def _read_meter(entry: Any, road: Corridor | IncidentCorridor) -> Meter:
    law = entry.get("law") if isinstance(entry, dict) else None
    require(law in ("rates", "alinea"), "meter-law", 'a meter\'s law must be "rates" or "alinea"')
    if law == "rates":
        cell, _, given = fields(entry, "a meter", "cell law rates")
        modes = len(road.modes) if isinstance(road, Corridor) else 1
        rates = numbers(given, "a meter's rates", 1, modes)
        require(len(rates) in (1, modes), "meter-rates", "a meter needs one rate, or one for each mode")
        alinea = None
    else:
        keys = "cell law storage gain target period_seconds min_rate max_rate"
        cell, _, storage, *values = fields(entry, "a meter", keys)
        gain, target, period, *rates = numbers(values, "a meter's values", 5)
        alinea = Alinea(gain, target, period, None if storage is None else number(storage, "a storage"))
        signs = period > 0 and min(gain, target, alinea.storage or ZERO) >= 0
        require(signs, "meter-values", "ALINEA needs a positive period, and no negative value")
    return Meter(position(cell, "a meter's cell", len(road.cells)), rates, rates, alinea)
