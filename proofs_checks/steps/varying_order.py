"""Days and meters: each condition moves one way with each value, so one proof serves many models."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import z3

from exactctm.theory.varying import Inequality
from proofs_checks.days import any_moment, any_weights
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import vector
from proofs_checks.roads import all_positive, any_road, not_negative, valid


def obligations() -> Iterator[Obligation]:
    road, m, more = any_road(2), any_weights(2), vector("more", 2)
    now, inequality = any_moment(road), Inequality(road, m)
    spare, growth = inequality.spare(now), inequality.least_growth(now)

    def raised(values: Any) -> list[Any]:
        return [value + extra for value, extra in zip(values, more)]

    claims = []
    for name in ("inflow", "mainline_ratio"):
        busier = replace(now, **{name: raised(getattr(now, name))})  # type: ignore[arg-type]
        claims.append(z3.And(inequality.spare(busier) <= spare, inequality.least_growth(busier) >= growth))
    wider = replace(now, capacity=[raised(now.capacity[0])])
    claims.append(z3.And(inequality.spare(wider) >= spare, inequality.least_growth(wider) <= growth))
    at_best = Inequality(replace(road, capacity=[raised(road.capacity[0])]), m)
    claims.append(z3.And(at_best.spare(now) <= spare, at_best.least_growth(now) <= growth))
    for name in ("free_flow_speed", "wave_speed", "jam_density"):
        better = replace(road, **{name: raised(getattr(road, name))})  # type: ignore[arg-type]
        claims.append(better.apex(1) >= road.apex(1))
    needs = {"raised": not_negative(more)}
    yield Lemma(
        "the spare capacity and the growth are monotone", [valid(road), all_positive(m)], needs, claims
    )
