"""Fluid queues whose every number is a variable, for the steps on delay."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import z3

from exactctm.theory.delay_queue import Chain, FluidQueue
from proofs_checks.reals import Reals, choose, real, variables, vector
from proofs_checks.roads import all_positive, any_road, not_negative


class _WithoutForks(Reals):
    """The formulas of delay choose between numbers only, so one term can hold both outcomes."""

    def if_at_most(self, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
        return choose(left <= right, then, otherwise)


_ALGEBRA = _WithoutForks()


def any_chain(name: str, states: int) -> Chain[Any]:
    """Its shares of time are variables of their own: `delay_chains` shows which they really are."""
    switches = [
        [(j, rate) for j, rate in enumerate(vector(f"rate_{name}{i + 1}", states)) if j != i]
        for i in range(states)
    ]
    return Chain(_ALGEBRA, switches, vector(f"p_{name}", states), vector(f"e_{name}", states))


def with_any_offsets(name: str, states: int) -> Chain[Any]:
    """The same, with offsets that are variables too."""
    chain = any_chain(name, states)
    object.__setattr__(chain, "offsets", vector(f"c_{name}", states))  # fills the frozen chain's cache
    return chain


def on_and_off(name: str) -> Chain[Any]:
    """One incident, active for the share p of the time. Its two rates add up to `pace`."""
    active, pace, loss = variables(f"p_{name} pace_{name} e_{name}")
    switches = [[(1, active * pace)], [(0, (1 - active) * pace)]]
    return Chain(_ALGEBRA, switches, [1 - active, active], [real(0), loss])


def any_queue(chains: Sequence[Chain[Any]]) -> FluidQueue[Any]:
    drain, least_spare = variables("s least_spare")
    return FluidQueue(replace(any_road(2), algebra=_ALGEBRA), drain, chains, least_spare)


def valid_queue(queue: FluidQueue[Any]) -> Any:
    signs = [queue.drain > 0]
    for chain in queue.chains:
        rates = [rate for row in chain.switches for _, rate in row]
        signs += [all_positive([*rates, *chain.shares]), sum(chain.shares) == 1, not_negative(chain.loss)]
    return z3.And(*signs)
