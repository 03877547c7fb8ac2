"""The best rates: levels below the headrooms give rates that leave room, and no other rates do better.

One mode stands for each, and the last of the two ramps has no meter. The scales μ are the weights.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import z3

from exactctm.model.meters import GivenRates, PlacedMeter
from exactctm.theory.metering import BestMetering
from exactctm.theory.subject import subject
from exactctm.theory.varying import Inequality
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import Reals, greatest, least, real, variables, vector
from proofs_checks.roads import any_road, valid


def obligations() -> Iterator[Obligation]:
    road, levels = any_road(3), vector("level", 2)
    least_rate, rate = variables("least_rate rate")
    best = BestMetering(subject(road, [real(1)], meters=[PlacedMeter(1, GivenRates([least_rate]), Reals())]))
    (r_1, r_2, r_3), base, scale = road.inflow, best.bases[1], best.scale[1]
    domain = [valid(road), least_rate >= 0]

    def spare_at(admitted: Any) -> Any:
        return Inequality(road, best.scale).spare(replace(road, inflow=[r_1, admitted, r_3]))

    waits = [best.waiting[0] == r_1, best.waiting[1] == r_1 + scale * greatest(0, r_2 - least_rate)]
    yield Lemma("what waits is the demand beyond the least rates", domain, {}, waits)

    headrooms = [best.headrooms(k)[0] for k in range(2)]
    margin = least(*(headroom - best.waiting[k] for k, headroom in enumerate(headrooms)))
    limit = z3.And(best.margin == margin, best.limit - r_1 == margin)
    yield Lemma("the margin is the least headroom beyond that", domain, {}, limit)

    first = least(headrooms[0], levels[0])
    second = greatest(first, least(headrooms[1], levels[1]))
    yield Lemma(
        "rates from any levels leave room for the upstream inflow",
        domain,
        {"rates from the levels": scale * (rate - base) == second - first},
        [spare_at(rate) >= first - r_1, rate >= base],
    )
    yield Lemma(
        "no rate leaves more than the headroom less what it releases",
        domain,
        {"at least the base": rate >= base},
        [spare_at(rate) <= headrooms[0] - r_1, spare_at(rate) <= headrooms[1] - r_1 - scale * (rate - base)],
    )
