"""The min-cut theorem proves all that Theorem 2 proves: in every mode, d_i >= -Γ_1 s_i.

So Theorem 2's margin is at most Γ_1 times the cut margin. Saturate the first cell, let the cells up to the
tightest be congested, and let the rest flow freely. That state lies in the box, and every backlog grows
there at -s_i or faster. So 𝓡 - γᵀf is at least -Γ_1 s_i at one state of the box, and d_i is its greatest.
"""

from collections.abc import Iterator
from typing import Any

import z3

from exactctm.model.road import Road
from exactctm.theory.box import lower_densities, upper_densities
from exactctm.theory.cuts import ModeCuts
from exactctm.theory.quantities import Quantities
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, on_every_path, variables, vector
from proofs_checks.roads import all_positive, any_road, dot, valid


def obligations() -> Iterator[Obligation]:
    pair = any_road(2, modes=2)

    def in_box() -> Iterator[Any]:
        low, top = lower_densities(pair)[1], upper_densities(pair)[1]
        if top is not None:
            yield from (z3.Implies(chosen, between(low, n[1], top)) for chosen, _, n in _steady_states(pair))

    yield Lemma(
        "on two cells, a bounded box holds the steady state", [valid(pair)], {}, on_every_path(in_box)
    )

    road = any_road(3)
    cases = []
    for chosen, discharge, n in _steady_states(road):
        no_overflow = z3.And(*(discharge[k] >= road.inflow[k] for k in (1, 2)))
        cells = zip(road.flows(0, n), road.mainline_ratio, discharge)
        cases += [z3.Implies(z3.And(chosen, no_overflow), flow <= beta * most) for flow, beta, most in cells]
    yield Lemma("there, no cell serves more than s_i beyond its demand", [valid(road)], {}, cases)

    cuts, q, flows = ModeCuts(road), Quantities(road), vector("f", 3)
    q.gamma = tuple(vector("gamma", 3))
    (rate,) = variables("rate")
    growth = [cuts.scale[k] * (cuts.nominal_flow[k] - flows[k] / road.mainline_ratio[k]) for k in range(3)]
    yield Lemma(
        "if all backlogs grow at a rate, R - gamma f >= Gamma_1 times it",
        [valid(road), all_positive(q.gamma), flows[2] >= 0],
        {"every backlog grows": z3.And(*(x >= rate for x in growth))},
        q.weighted_inflow - dot(q.gamma, flows) >= q.Gamma[0] * rate,
    )


def _steady_states(road: Road[Any]) -> Iterator[tuple[Any, list[Any], list[Any]]]:
    """For each cell: that it is the first of the tightest, what all then discharge, and the densities."""
    cuts, cells = ModeCuts(road), range(road.cells)
    spares = cuts.cell_spares(0)
    for tightest in cells:
        discharge = [cuts.nominal_flow[k] + spares[tightest] / cuts.scale[k] for k in cells]
        queued = [road.jam_density[k] - discharge[k] / road.wave_speed[k] for k in cells]
        free = [discharge[k] / road.free_flow_speed[k] for k in cells]
        densities = [road.critical_density(0), *queued[1 : tightest + 1], *free[tightest + 1 :]]
        first = [spares[tightest] < spare for spare in spares[:tightest]]
        yield z3.And(spares[tightest] == cuts.mode_spare(0), *first), discharge, densities
