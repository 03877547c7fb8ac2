"""Days and meters: while the excess Z is positive, it falls at least at the rate of the spare capacity.

The road's inflows are what its ramps admit. No density is bounded above, and no capacity by its apex. An
excess is affine in the densities, so its rate is its change over one hour at the present rates.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import z3

from exactctm.model.road import Road
from exactctm.theory.varying import Inequality
from proofs_checks.days import any_moment, any_weights, within_capacity
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, real, vector
from proofs_checks.roads import all_positive, any_road, dot, not_negative, valid


def obligations() -> Iterator[Obligation]:
    road, n, m = any_road(3), vector("n", 3), any_weights(3)
    inequality = Inequality(road, m)
    domain = [valid(road), all_positive(m), not_negative(n)]
    excesses = inequality.excesses(n)
    above = [v * x - apex for v, x, apex in zip(road.free_flow_speed, n, inequality.apexes)]

    steps = [after - before for before, after in zip([0, *excesses], excesses)]
    signs = [z3.And((step >= 0) == (x >= 0), (step <= 0) == (x <= 0)) for step, x in zip(steps, above)]
    yield Lemma("the excess rises over just the cells that are above critical", domain, {}, signs)

    empty = inequality.excesses([real(0)] * 3)[-1]
    vehicles = dot(m, [length * x for length, x in zip(road.length, n)])
    yield Lemma("it bounds the weighted vehicles", domain, {}, vehicles <= inequality.excess(n) - empty)

    g = vector("g", 3)
    demands = inequality.demands(road.inflow, road.mainline_ratio)
    later = [x + gain / length for x, gain, length in zip(n, _gains(road, g), road.length)]
    rates = [after - before for before, after in zip(excesses, inequality.excesses(later))]
    yield Lemma(
        "an excess grows by at most the weighted demand less the discharge",
        [all_positive([*m, *road.length, *road.free_flow_speed, *road.wave_speed])],
        {"within capacity": z3.And(*(between(0, x, f) for x, f in zip(g, inequality.greatest)))},
        [rates[k] <= demands[k] - m[k] * g[k] for k in range(3)],
    )

    peaks = [z3.And(above[k] >= 0, *(x <= 0 for x in above[k + 1 : k + 2])) for k in range(3)]
    for exits, where in ((1, "at a ratio of zero"), (None, "at positive ratios")):
        now = any_moment(road, exits)
        within = {"within capacity": within_capacity(now, road)}
        g = [now.discharge(0, k, n) for k in range(3)]
        facts = [gain == form for gain, form in zip(now.net_inflow(0, n), _gains(now, g))]
        facts += [between(0, x, f) for x, f in zip(g, inequality.greatest)]
        yield Lemma(f"the road's discharges are of that kind, {where}", domain, within, facts)

        demands, spare = inequality.demands(now.inflow, now.mainline_ratio), inequality.spare(now)
        falls = [z3.Implies(peaks[k], demands[k] - m[k] * g[k] <= -spare) for k in range(3)]
        yield Lemma(f"the greatest excess falls by the spare capacity, {where}", domain, within, falls)


def _gains(road: Road[Any], discharges: Sequence[Any]) -> list[Any]:
    arriving = [0, *(beta * g for beta, g in zip(road.mainline_ratio, discharges))]
    return [flow + admitted - g for flow, admitted, g in zip(arriving, road.inflow, discharges)]
