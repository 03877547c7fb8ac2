"""Days and meters whose every number is a variable, in the forms that the theory and the checker take."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from typing import Any
from unittest import mock

import z3

from exactctm.checker import reading
from exactctm.checker import varying as checked
from exactctm.model.day import Schedule
from exactctm.model.incidents import IncidentRoad, PlacedIncident, Stage
from exactctm.model.meters import Alinea, PlacedMeter
from exactctm.model.road import Road
from exactctm.theory.subject import Subject
from proofs_checks.reals import Real, Reals, between, greatest, least, on_every_path, real, variables, vector
from proofs_checks.roads import checkers, checkers_incidents, not_negative

STARTS = (Fraction(0), Fraction(18))  # two periods of unlike lengths
SHARES = (Fraction(3, 4), Fraction(1, 4))


def any_moment(road: Road[Any], exits: int | None = None) -> Road[Any]:
    """The road at one moment, with capacities of its own. The cell `exits` has a ratio of zero."""
    ratios = [real(0) if k == exits else beta for k, beta in enumerate(road.mainline_ratio)]
    return replace(road, capacity=[vector("F", road.cells)], mainline_ratio=ratios)


def within_capacity(now: Road[Any], road: Road[Any]) -> Any:
    return z3.And(*(between(0, f, road.greatest_capacity(k)) for k, f in enumerate(now.capacity[0])))


def any_day(cells: int, periods: int = 2, factors: int = 1) -> Schedule[Any]:
    """The last cell has a scheduled capacity. Incidents start at steady rates."""
    inflow, ratio = ([vector(f"{name}{k + 1}", periods) for k in range(cells)] for name in ("r", "beta"))
    scheduled = {cells - 1: vector("scheduled", periods)}
    steady = [real(1)] * periods
    return Schedule(STARTS[:periods], inflow, ratio, scheduled, steady, vector("factor", factors))


def valid_day(day: Schedule[Any]) -> Any:
    rows = [*day.inflow, *day.capacity.values(), day.incident_factor, day.factors]
    ratios = [between(0, beta, 1) for row in day.mainline_ratio for beta in row]
    return z3.And(*map(not_negative, rows), *ratios)


def any_weights(cells: int) -> list[Any]:
    return [real(1), *vector("m", cells)[1:]]


def any_alinea(cell: int, limited: bool = True) -> PlacedMeter[Any]:
    gain, target, period, low, high, storage = variables("gain target period min_rate max_rate storage")
    return PlacedMeter(cell, Alinea(gain, target, period, low, high, storage if limited else None), Reals())


def with_loads(road: Road[Any], cells: Sequence[int], independent: bool) -> IncidentRoad[Any]:
    """One incident in each of `cells`. Each lasts an hour on average, so that its rate is its load."""
    hour = [Stage(real(0), real(1))]
    rows = zip(cells, vector("left", len(cells)), vector("load", len(cells)))
    return IncidentRoad(road, [PlacedIncident("", *row, hour) for row in rows], independent)


def checkers_varying(whole: Subject[Any]) -> checked.VaryingCorridor:
    """The same road, day and meters, as the checker holds them."""
    road = checkers(whole.road) if isinstance(whole.road, Road) else checkers_incidents(whole.road)
    day, factors = None, [real(1)]
    if (own := whole.schedule) is not None:
        factors = list(own.incident_factor)
        scheduled = [list(own.capacity.get(k, [])) for k in road.cells]
        inflow, ratio = (list(map(list, table)) for table in (own.inflow, own.mainline_ratio))
        day = checked.Day(list(own.starts), list(own.factors), factors, inflow, ratio, scheduled)
    capacities = [whole.base.greatest_capacity(k) for k in road.cells]
    meters = list(map(_checkers_meter, whole.meters))
    return checked.VaryingCorridor(road, day, meters, capacities, (least(*factors), greatest(*factors)))


def _checkers_meter(meter: PlacedMeter[Any]) -> checked.Meter:
    law = meter.law
    if not isinstance(law, Alinea):
        return checked.Meter(meter.cell, list(law.rates), list(law.rates), None)
    rates = [law.min_rate, law.max_rate]
    settings = checked.Alinea(law.gain, law.target, law.period_seconds, law.storage)
    return checked.Meter(meter.cell, rates, rates, settings)


def in_format_3(claims: Callable[[], Iterable[Any]], *, rounding: bool = False) -> list[Any]:
    """`on_every_path`, for the rules that read numbers, divide whole units, and group equal values.

    Only values that are the same term are grouped here, which changes no sum.
    """

    def quotient(top: Any = 0, bottom: Any = 1) -> Any:
        return real(top) / bottom

    with ExitStack() as patches:
        patches.enter_context(mock.patch.object(Real, "__hash__", z3.ArithRef.get_id))
        patches.enter_context(mock.patch.object(reading, "number", lambda value, place: value))
        for module in ("overload", "varying_cuts"):
            patches.enter_context(mock.patch(f"exactctm.checker.{module}.Fraction", quotient))
        return on_every_path(claims, rounding=rounding)


def accepts(rule: Callable[..., Any], *arguments: Any) -> bool:
    """Whether the checker's rule passes on the present path."""
    try:
        rule(*arguments)
    except reading.Rejected:
        return False
    return True
