"""Days and meters: the theory's means are those of the inequality, over periods, factors and incidents."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import z3

from exactctm.model.incidents import IncidentRoad
from exactctm.model.meters import GivenRates, PlacedMeter
from exactctm.model.road import Road
from exactctm.theory.means import chances
from exactctm.theory.subject import subject
from exactctm.theory.varying import Demand, Inequality, VaryingCuts, mean_capacities
from proofs_checks.days import SHARES, any_alinea, any_day, any_weights, valid_day, with_loads
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import Reals, between, greatest, least, on_every_path, real, variables, vector
from proofs_checks.roads import all_positive, any_road, dot, not_negative, valid_incidents


def obligations() -> Iterator[Obligation]:
    yield from _over_the_day()
    yield from _of_a_meter()
    yield from _of_an_incident()
    yield from _of_a_ramp()
    yield from _chances()


def _in_mode(road: Road[Any], mode: int) -> Road[Any]:
    return replace(road, capacity=[road.capacity[mode]])


def _over_the_day() -> Iterator[Obligation]:
    road, day = any_road(1), any_day(1, factors=2)
    cuts = VaryingCuts(subject(road, [real(1)], day), [real(1)])
    spares = [
        share / 2 * cuts.inequality.spare(day.road_during(road, period, factor))
        for (period, share), factor in product(enumerate(SHARES), day.factors)
    ]
    yield Lemma("the cut margin is the mean over periods and factors", [], {}, cuts.margin == sum(spares))


def _of_a_meter() -> Iterator[Obligation]:
    day, m, rates = any_day(2, periods=1), any_weights(2), vector("rate", 2)
    (factor,) = day.factors
    listed = any_road(2, modes=2)
    whole = subject(listed, vector("p", 2), day, [PlacedMeter(1, GivenRates(rates), Reals())])

    def by_mode() -> Iterator[Any]:
        now = day.road_during(listed, 0, factor)
        is_open = now.inflow[1] <= least(*rates)
        for mode, spare in enumerate(VaryingCuts(whole, m).mode_spares(0, factor)):
            metered = replace(now, inflow=[now.inflow[0], rates[mode]])
            as_open, at_its_rate = (Inequality(listed, m).spare(_in_mode(x, mode)) for x in (now, metered))
            yield spare == z3.If(is_open, as_open, at_its_rate)

    yield Lemma("a meter that is not open counts at its rate", [all_positive(m)], {}, on_every_path(by_mode))


def _of_an_incident() -> Iterator[Obligation]:
    road, day = with_loads(any_road(1), cells=[0], independent=False), any_day(1, periods=1)
    (factor,), m = day.factors, any_weights(1)
    (incident,) = road.incidents
    during = replace(road.normal, capacity=[[incident.capacity]])
    states = [day.road_during(state, 0, factor) for state in (road.normal, during)]
    hours = [1, incident.rate]  # in each state, for each normal hour

    def by_incident() -> Iterator[Any]:
        unlisted = subject(road, schedule=day)
        yield mean_capacities(unlisted)[0] * sum(hours) == dot(hours, [x.capacity[0][0] for x in states])
        spares = [Inequality(road.normal, m).spare(state) for state in states]
        yield VaryingCuts(unlisted, m).mean_spare(0, factor) * sum(hours) == dot(hours, spares)

    domain = [valid_incidents(road)]
    yield Lemma("an incident gives the means of its two modes", domain, {}, on_every_path(by_incident))


def _of_a_ramp() -> Iterator[Obligation]:
    day, meter = any_day(2, factors=2), any_alinea(1)
    demand = Demand(subject(any_road(2), [real(1)], day))
    flows = [r * factor for r, factor in product(day.inflow[1], day.factors)]
    mean = dot([share / 2 for share in SHARES for _ in day.factors], flows)

    def bounded() -> Iterator[Any]:
        for one, sure in ((meter, meter.greatest_rate), (any_alinea(1, limited=False), meter.least_rate)):
            margin = demand.ramp_margin(one)
            keeps_up = z3.And(*(flow <= sure for flow in flows))
            yield keeps_up if margin is None else margin == one.least_rate - mean

    yield Lemma(
        "a ramp keeps up with its peak, or has a margin", [valid_day(day)], {}, on_every_path(bounded)
    )


def _chances() -> Iterator[Obligation]:
    """A chance is the load, times a mean of the incident factor, times one of the chance of being free."""
    factors, (factor, free) = vector("factor", 2), variables("mean_factor free")
    for independent, name in ((True, "independent incidents"), (False, "incidents one at a time")):
        road = with_loads(any_road(1), cells=[0, 0], independent=independent)
        loads = [incident.rate for incident in road.incidents]
        blocking = loads[:1] if independent else loads
        needs = {
            "a mean of the factors": between(least(*factors), factor, greatest(*factors)),
            "free unless blocked": between(1 - greatest(*factors) * sum(blocking), free, 1),
        }
        chance = loads[0] * factor * free
        domain = [not_negative([*loads, *factors, free]), chance <= 1, factors[0] != factors[1]]
        yield Lemma(f"bounds on the chances of {name}", domain, needs, _enclosed(chance, road, factors))


def _enclosed(chance: Any, road: IncidentRoad[Any], factors: list[Any]) -> list[Any]:
    def claims() -> Iterator[Any]:
        rarest, commonest = chances(road, factors)
        yield between(rarest.active[0], chance, commonest.active[0])

    return on_every_path(claims)
