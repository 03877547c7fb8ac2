"""Long-run means over a road's modes or its incidents, whose rates may vary over the day.

An incident's *chance* is the probability that it is active at some moment.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from exactctm.model.algebra import N
from exactctm.model.incidents import IncidentRoad
from exactctm.model.road import Road
from exactctm.theory.losses import Losses
from exactctm.theory.stationary import weighted_sum
from exactctm.theory.subject import Subject

# Takes a value for each mode of a road's base, and for each incident that acts on it, by its position. The
# value at a moment is the least of the mode's and of the active incidents'.
Mean: TypeAlias = Callable[[Sequence[N], Mapping[int, N]], N]


def means(whole: Subject[N], incident_factor: Sequence[N]) -> tuple[Mean[N], Mean[N]]:
    """A bound below the long-run mean, and one above. Both are the mean where incidents' rates are steady."""
    road, algebra, zero = whole.road, whole.base.algebra, whole.base.algebra.number(0)

    def over_modes(by_mode: Sequence[N], _: Mapping[int, N]) -> N:
        return weighted_sum(whole.p, by_mode, algebra)

    def over_incidents(losses: Losses[N], by_mode: Sequence[N], by_incident: Mapping[int, N]) -> N:
        (normal,) = by_mode
        return normal - losses.mean({j: algebra.max(zero, normal - x) for j, x in by_incident.items()})

    if isinstance(road, Road):
        return over_modes, over_modes
    rarest, commonest = chances(road, incident_factor)
    return partial(over_incidents, commonest), partial(over_incidents, rarest)


def chances(road: IncidentRoad[N], incident_factor: Sequence[N]) -> tuple[Losses[N], Losses[N]]:
    """Mean losses with the least and with the greatest chance that each incident is active at any moment.

    At steady rates the two are one. Otherwise the chance is at most the greatest load, and at least the least
    load times the least chance of being free to start.
    """
    algebra = road.normal.algebra
    zero, one = algebra.number(0), algebra.number(1)
    least, greatest = algebra.min(*incident_factor), algebra.max(*incident_factor)
    at_greatest = [replace(incident, rate=incident.rate * greatest) for incident in road.incidents]
    steady = Losses(replace(road, incidents=at_greatest)).active
    loads = [incident.load(algebra) for incident in road.incidents]
    all_loads = weighted_sum([one] * len(loads), loads, algebra)
    lows, highs = [], []
    for load, exact in zip(loads, steady):
        free = algebra.max(zero, one - greatest * (load if road.independent else all_loads))
        lows.append(algebra.if_at_most(greatest, least, exact, least * load * free))
        highs.append(algebra.if_at_most(greatest, least, exact, algebra.min(one, greatest * load)))
    rarest, commonest = Losses(road), Losses(road)
    rarest.active, commonest.active = tuple(lows), tuple(highs)
    return rarest, commonest
