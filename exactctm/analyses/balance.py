"""A road with a day or meters behind its verdict: what its report tabulates and its plot draws."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactctm.model.access import base_modes_of
from exactctm.model.corridor import Model, Vector
from exactctm.model.numbers import rounded
from exactctm.search.theorems.guides import guide_of
from exactctm.search.theorems.overload import Passing
from exactctm.search.theorems.varying import CutAttempt
from exactctm.theory.subject import Subject
from exactctm.theory.varying import Demand, VaryingCuts, plain_mean

_DIGITS = 10  # of a float: fewer than its sums keep, so that a round number is shown round


@dataclass(frozen=True)
class MeteredRamp:
    """A ramp's demand beside what its meter admits, in veh/h.

    Attributes:
        cell: Its cell, from 1.
        demand: Its mean demand.
        least_rate: The mean of what the meter is sure to admit while it has a queue.
        greatest_rate: The mean of the most that it admits. The two differ only under a feedback law.
        keeps_up: Whether its rates are sure to keep the ramp's own queue bounded.
    """

    cell: int
    demand: Fraction
    least_rate: Fraction
    greatest_rate: Fraction
    keeps_up: bool


@dataclass(frozen=True)
class Balance:
    """Demand against capacity on a road with a day or meters, in veh/h. Constant demand has one period.

    The figures by period and by cell have ten digits. They explain a verdict, and prove nothing.

    Attributes:
        starts: Of each period, in hours after midnight.
        weights: The weight of each cell's vehicles in the cut margin.
        spare: By period, the spare capacity of the tightest cell, averaged over incidents and day factors.
            A meter is taken to admit its full rate. The mean over the day is the cut margin.
        mode_spare: The same within each mode, by its name. An unlisted model has only "normal".
        demand: By cell, the least mean flow that must pass it, however that flow is spread over the day.
        mean_capacity: By cell. It is a bound from above if incidents start at a rate that varies.
        ramps: A `MeteredRamp` for each meter.
    """

    starts: Vector
    weights: Vector
    spare: Vector
    mode_spare: Mapping[str, Vector]
    demand: Vector
    mean_capacity: Vector
    ramps: tuple[MeteredRamp, ...]


def balance_of(model: Model, whole: Subject[Fraction], cut: CutAttempt) -> Balance:
    guide, demand = guide_of(whole), Demand(whole.shortened())
    passing = Passing(guide)
    ramps = []
    for meter in whole.meters:
        keeps_up = meter.cell not in cut.slow_meters
        ramps.append(
            MeteredRamp(meter.cell + 1, demand.mean_inflow(meter.cell), *demand.mean_rates(meter), keeps_up)
        )
    return Balance(
        starts=tuple(demand.day.starts),
        weights=tuple(cut.proof["weights"]),
        spare=_short(cut.spares),
        mode_spare=dict(zip(base_modes_of(model), _spares_by_mode(guide, cut.proof["weights"]), strict=True)),
        demand=_short(passing.flows),
        mean_capacity=_short(passing.capacities),
        ramps=tuple(ramps),
    )


def _spares_by_mode(guide: Subject[Any], weights: Vector) -> list[Vector]:
    algebra = guide.base.algebra
    cuts = VaryingCuts(guide, list(map(algebra.number, weights)))
    by_period = []
    for period in range(len(cuts.day.starts)):
        by_factor = [cuts.mode_spares(period, factor) for factor in cuts.day.factors]
        by_period.append([plain_mean(spares, algebra) for spares in zip(*by_factor)])
    return list(map(_short, zip(*by_period)))


def _short(values: Iterable[Any]) -> Vector:
    return tuple(rounded(Fraction(value), _DIGITS) for value in values)
