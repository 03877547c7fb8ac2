"""The min-cut theorem, second part: no backlog y_k passes Z + s T_k.

Z is the fluid queue, which changes at the rate -s_i or stands at 0, and s is the greatest spare capacity.
Where y_k touches its bound and the others are within theirs, each branch of its equation is at most -s_i.
The comparison theorem does the rest.
"""

from collections.abc import Iterator
from dataclasses import replace

import z3

from exactctm.theory.cuts import ModeCuts
from proofs_checks.backlogs import BRANCHES, branches
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import variables, vector
from proofs_checks.roads import any_road, dot, valid, with_entry


def obligations() -> Iterator[Obligation]:
    road, y = any_road(3, modes=2), vector("y", 3)
    cuts = ModeCuts(road, vector("p", 2))
    queue, s, more = variables("Z s more")
    bounds = [queue + s * hours for hours in cuts.travel_time]
    within = z3.And(*(backlog <= bound for backlog, bound in zip(y, bounds)))
    touching = [branches(cuts, with_entry(y, k, bounds[k]), k) for k in range(3)]
    own, other = cuts.spares
    needs = {
        "free flow": {"within the bounds": within, "Z >= 0": queue >= 0, "s >= s_i": s >= own},
        "capacity": {},
        "spillback": {"within the bounds": within, "s is a spare capacity": z3.Or(s == own, s == other)},
    }
    for name in BRANCHES:
        ceiling = -s if name == "spillback" else -own
        cases = [terms[name] <= ceiling for terms in touching if name in terms]
        yield Lemma(f"the {name} branch stays under the bound", [valid(road)], needs[name], cases)

    free = [flow / speed for flow, speed in zip(cuts.nominal_flow, road.free_flow_speed)]
    passes = z3.And(*(gain == 0 for gain in road.net_inflow(0, free)))
    yield Lemma(
        "free flow can last just where spare capacity is not negative",
        [valid(road)],
        {"some upstream inflow": road.inflow[0] > 0},
        [z3.Implies(passes, own >= 0), z3.Implies(own >= 0, passes)],
    )
    busier = ModeCuts(replace(road, inflow=with_entry(road.inflow, 0, road.inflow[0] + more)))
    yield Lemma(
        "more upstream inflow lowers each spare capacity by as much",
        [valid(road)],
        {},
        [after == before - more for before, after in zip(cuts.cell_spares(1), busier.cell_spares(1))],
    )
    yield Lemma(
        "the fluid queue's mean drift is minus the cut margin",
        [valid(road)],
        {},
        dot(vector("p", 2), [-own, -other]) == -cuts.margin,
    )
