"""Delay, second part: each chain's shares are stationary, and its offsets c solve e + Λc = mean loss.

Then, while the queue is busy, the generator takes Z²/2 + cZ to -εZ + cd.
"""

from collections.abc import Iterator
from typing import Any

import sympy

from exactctm.theory import delay_queue
from exactctm.theory.cuts import ModeCuts
from exactctm.theory.delay_queue import Chain, FluidQueue
from proofs_checks.obligations import Identity, Obligation
from proofs_checks.roads import dot, symbols, sympy_road, with_incidents


def obligations() -> Iterator[Obligation]:
    road = sympy_road(1, modes=3)
    switches = [[(j, rate) for j, rate in enumerate(row) if rate] for row in road.rates]
    listed = Chain(road.algebra, switches, ModeCuts(road).stationary, symbols("e", 3))
    staged = with_incidents(sympy_road(1), cells=[0, 0], independent=False, stages=2)
    incidents = delay_queue._one_at_a_time(road.algebra, list(zip(staged.incidents, symbols("e", 2))))

    constant, values = sympy.Symbol("constant"), symbols("x", 4)
    yield Identity(
        "a chain of staged incidents has stationary shares",
        incidents.mean(constant + incidents.switching(i, values) for i in incidents.states),
        constant,
    )
    yield Identity(
        "it is in a stage for as long as the incident lasts",
        (incidents.shares[1] + incidents.shares[2]) / incidents.shares[0],
        staged.incidents[0].load(road.algebra),
    )
    for name, chain in (("listed modes", listed), ("staged incidents", incidents)):
        yield _generator(name, FluidQueue(road, sympy.Symbol("s"), [chain], None))


def _generator(name: str, queue: FluidQueue[Any]) -> Identity:
    """One identity for all the states, each with a weight of its own."""
    (chain,), content = queue.chains, sympy.Symbol("Z")
    function = [content**2 / 2 + c * content for c in chain.offsets]
    drifts = [loss - queue.drain for loss in chain.loss]
    generated = [
        sympy.diff(function[i], content) * drifts[i] + sum(x * (function[j] - function[i]) for j, x in row)
        for i, row in enumerate(chain.switches)
    ]
    wanted = [-queue.margin * content + c * d for c, d in zip(chain.offsets, drifts)]
    weights = symbols("x", len(drifts))
    return Identity(
        f"for {name}, the generator is c d - eps Z", dot(weights, generated), dot(weights, wanted)
    )
