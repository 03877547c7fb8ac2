"""The one-cell form that other steps use, and conservation of vehicles.

The sum of μ_h l_h dn_h/dt over the cells up to k is μ_k (q_k - f_k / β_k), where q is the nominal flow.
"""

from collections.abc import Iterator

from exactctm.theory.flows import nominal_flows, scales
from proofs_checks.cells import CELL, DOWN, UP, road_of
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import variables, vector
from proofs_checks.roads import any_road, dot, valid


def obligations() -> Iterator[Obligation]:
    up, cell, down = UP, CELL, DOWN
    before, n, after = variables("before n after")
    first, middle, last = road_of(up, cell, down).net_inflow(0, [before, n, after])
    domain = [up.valid, cell.valid, down.valid]
    for place, gain, form in (
        ("the first", first, up.gain(0, before, cell.room(n) / up.beta)),
        ("a middle", middle, cell.gain(up.send(before), n, down.room(after) / cell.beta)),
        ("the last", last, down.gain(cell.send(n), after, down.Fmax)),
    ):
        yield Lemma(f"{place} cell's gain has the one-cell form", domain, {}, gain == form)

    road, density = any_road(3), vector("n", 3)
    mu, q = scales(road), nominal_flows(road)
    gains, flows = road.net_inflow(0, density), road.flows(0, density)
    yield Lemma(
        "scaled gains add up to demand less discharge",
        [valid(road)],
        {},
        [
            dot(mu[: k + 1], gains[: k + 1]) == mu[k] * (q[k] - flows[k] / road.mainline_ratio[k])
            for k in range(road.cells)
        ],
    )
