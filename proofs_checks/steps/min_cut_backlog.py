"""The min-cut theorem, first part: the backlogs y_k obey one equation each, and the system is cooperative.

A backlog is affine in the densities, so its rate is its change over one hour at the present rates.
"""

from collections.abc import Iterator
from typing import Any

import z3

from exactctm.theory.cuts import Cuts
from proofs_checks.backlogs import BRANCHES, branches, pushed_back
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import greatest, least, vector
from proofs_checks.roads import any_road, valid


def obligations() -> Iterator[Obligation]:
    road, n = any_road(3), vector("n", 3)
    cuts, domain = Cuts(road), [valid(road)]
    y, flows = cuts.backlogs(n), road.flows(0, n)

    free = [flow / speed for flow, speed in zip(cuts.nominal_flow, road.free_flow_speed)]
    yield Lemma("backlogs are zero in free flow", domain, {}, [x == 0 for x in cuts.backlogs(free)])

    def unserved(k: int, flow: Any) -> Any:
        return cuts.scale[k] * (cuts.nominal_flow[k] - flow / road.mainline_ratio[k])

    later = [x + gain / length for x, gain, length in zip(n, road.net_inflow(0, n), road.length)]
    rates = [after - now for after, now in zip(cuts.backlogs(later), y)]
    yield Lemma(
        "a backlog grows by the scaled demand that is not served",
        domain,
        {},
        [rates[k] == unserved(k, flows[k]) for k in range(3)],
    )

    def limits(k: int) -> list[Any]:
        """On the flow out of cell k: its density, its capacity, and the next cell's space."""
        sent = [road.mainline_ratio[k] * x for x in (road.free_flow_speed[k] * n[k], road.capacity[0][k])]
        if k == 2:
            return sent
        return [*sent, road.wave_speed[k + 1] * (road.jam_density[k + 1] - n[k + 1]) - road.inflow[k + 1]]

    equal = []
    for k in range(3):
        terms = [branches(cuts, y, k)[name] for name in BRANCHES[:2]]
        if k < 2:
            terms.append(pushed_back(cuts, y, k))
        equal += [term == unserved(k, limit) for term, limit in zip(terms, limits(k), strict=True)]
    yield Lemma("each branch is the demand that one limit leaves unserved", domain, {}, equal)

    def greatest_branch(k: int) -> Any:
        terms = [unserved(k, limit) for limit in limits(k)]
        spillback = [least(cuts.scale[k] * cuts.nominal_flow[k], term) for term in terms[2:]]
        return greatest(*terms[:2], *spillback)

    cases = [unserved(k, flows[k]) == greatest_branch(k) for k in range(3)]
    yield Lemma("the real flow leaves the greatest branch unserved", domain, {}, cases)

    low, high = vector("y", 3), vector("z", 3)
    yield Lemma(
        "a backlog grows no slower when its neighbours are higher",
        domain,
        {
            "higher upstream": low[0] <= high[0],
            "equal": low[1] == high[1],
            "higher downstream": low[2] <= high[2],
        },
        z3.And(*(a <= b for a, b in zip(branches(cuts, low, 1).values(), branches(cuts, high, 1).values()))),
    )
