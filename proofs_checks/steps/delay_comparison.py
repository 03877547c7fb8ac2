"""Delay, first part: D <= Z + s T̄ U, because no backlog y_k passes Z + s T_k U.

While the queue is busy, U is 1 and the bound changes at the rate d. While it is idle, Z is 0 and U decays
at the rate d / (s T_K). The drain s may be any up to the greatest spare capacity.
"""

from collections.abc import Iterator
from itertools import compress, product
from typing import Any

import sympy

from exactctm.theory.cuts import Cuts, IncidentCuts, ModeCuts
from exactctm.theory.delay import free_flow_vehicles, mean_travel_time, travel_time
from exactctm.theory.subject import subject
from proofs_checks.backlogs import branches
from proofs_checks.obligations import Identity, Lemma, Obligation
from proofs_checks.reals import between, greatest, variables
from proofs_checks.roads import any_road, dot, symbols, sympy_road, valid, valid_incidents, with_incidents


def obligations() -> Iterator[Obligation]:
    yield from _delay_from_backlogs()
    yield from _losses()
    yield from _supersolution()


def _delay_from_backlogs() -> Iterator[Obligation]:
    road, n = sympy_road(3), symbols("n", 3)
    cuts, (queue, discharge) = Cuts(road), sympy.symbols("Z sU")
    reaching = [*(1 / mu for mu in cuts.scale), 0]
    omega = [reaching[k] - reaching[k + 1] for k in range(3)]
    delay = dot(road.length, n) - free_flow_vehicles(road)
    yield Identity("delay is the backlogs, weighted by omega", delay, dot(omega, cuts.backlogs(n)))
    yield Identity(
        "the same weights take the bounds to Z + s U T-bar",
        dot(omega, [queue + discharge * hours for hours in cuts.travel_time]),
        queue + discharge * mean_travel_time(road),
    )


def _losses() -> Iterator[Obligation]:
    """The queue grows at max(-s, -s_i) or faster, whether the drain is given or not."""
    (drain,) = variables("s")
    road = any_road(2, modes=2)
    spares = ModeCuts(road).spares
    default, given = subject(road).fluid_queue(), subject(road).fluid_queue(drain)
    claims = [default.drain == greatest(*spares), default.least_spare == -greatest(*(-x for x in spares))]
    for queue in (default, given):
        claims.append(queue.chains[0].loss[0] - queue.drain == greatest(-queue.drain, -spares[0]))
    yield Lemma("in a listed mode, d = max(-s, -s_i)", [valid(road)], {}, claims)

    unlisted = with_incidents(any_road(1), cells=[0, 0], independent=True)
    cuts = IncidentCuts(unlisted)
    claims = []
    for queue in (subject(unlisted).fluid_queue(), subject(unlisted).fluid_queue(drain)):
        for mode in product((0, 1), repeat=2):
            growth = sum(chain.loss[state] for chain, state in zip(queue.chains, mode)) - queue.drain
            spare = cuts.normal_spare - greatest(0, *compress(cuts.losses, mode))
            claims += [growth >= greatest(-queue.drain, -spare), queue.least_spare <= spare]
            if sum(mode) <= 1:
                claims.append(growth == greatest(-queue.drain, -spare))
    yield Lemma(
        "summed losses of independent incidents give at least that",
        [valid_incidents(unlisted)],
        {"s <= the normal spare capacity": drain <= cuts.normal_spare},
        claims,
    )


def _supersolution() -> Iterator[Obligation]:
    road = any_road(3, modes=2)
    cuts = ModeCuts(road)
    queue, s, d, share = variables("Z s d U")
    bounds = [queue + s * hours * share for hours in cuts.travel_time]
    cases: list[Any] = []
    for k in range(3):
        terms = branches(cuts, bounds, k)
        cases += [terms.pop("capacity") <= d, *(term <= -s * share for term in terms.values())]
    yield Lemma(
        "on the bounds, each branch is at most d or -s U",
        [valid(road), s > 0, queue >= 0, share >= 0],
        {"U <= 1": share <= 1, "d >= -s_i": d >= -cuts.spares[0], "s <= some s_j": s <= cuts.spares[1]},
        cases,
    )
    decay = d * share / (s * travel_time(road))
    yield Lemma(
        "while the queue is idle, no bound falls faster",
        [valid(road), s > 0],
        {"U in [0, 1]": between(0, share, 1), "d >= -s": d >= -s, "idle": d <= 0},
        [s * hours * decay >= greatest(d, -s * share) for hours in cuts.travel_time],
    )
