"""The checker's delay formulas are the theory's, given the offsets and shares that the theory computes."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import z3

from exactctm.checker import Rejected
from exactctm.checker import delay_queue as checked
from exactctm.checker.delay import _mean_delay, _one_among_many, _one_chain
from exactctm.checker.delay_tail import _demand
from exactctm.theory import delay
from exactctm.theory.delay_queue import Chain, FluidQueue
from exactctm.theory.subject import subject
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.queues import any_chain, any_queue, on_and_off, valid_queue
from proofs_checks.reals import by_cases, greatest, on_every_path, variables, vector
from proofs_checks.roads import (
    any_road,
    checkers,
    checkers_incidents,
    not_negative,
    valid,
    valid_incidents,
    with_incidents,
)


def obligations() -> Iterator[Obligation]:
    road = any_road(3)

    def free_flow() -> Iterator[Any]:
        free = checked.free_flow(checkers(road))
        yield free.vehicles == delay.free_flow_vehicles(road)
        yield free.travel_time == delay.travel_time(road)
        yield free.mean_travel_time == delay.mean_travel_time(road)

    yield Lemma("it has the theory's travel times", [valid(road)], {}, on_every_path(free_flow))

    chain, u, (theta, others) = any_chain("a", 2), vector("u", 2), variables("theta others")
    queue = any_queue([chain])

    def same_parts() -> Iterator[Any]:
        theirs, drain = _as_checked(chain), queue.drain
        yield theirs.mean(u) == greatest(0, chain.mean(u))
        yield replace(theirs, hours=None).mean(u) >= greatest(0, chain.mean(u))
        yield _demand(theirs, theta, u, theirs.switching(u)) == delay.demand(chain, theta, u)
        among_many = delay.queue_of_one_among_many(chain, drain, u, others)
        yield _one_among_many(theirs, drain, u, others) == greatest(0, among_many)
        yield _one_chain(theirs, drain, u) == greatest(0, delay.queue_of_one_chain(chain, drain, u))

    yield Lemma("it has the theory's means and demands", [valid_queue(queue)], {}, on_every_path(same_parts))

    def rounded_up() -> Iterator[Any]:
        theirs, free = _as_checked(chain), checked.free_flow(checkers(queue.road))
        yield theirs.mean(u) >= chain.mean(u)
        yield free.vehicles >= delay.free_flow_vehicles(queue.road)
        yield free.mean_travel_time >= delay.mean_travel_time(queue.road)

    domain = [valid(queue.road), valid_queue(queue)]
    yield Lemma("rounding only raises them", domain, {}, on_every_path(rounded_up, rounding=True))

    staged = with_incidents(any_road(1), cells=[0], independent=False, stages=2)
    (incident,), (spare, drain) = checkers_incidents(staged).incidents, variables("spare s")
    (ours,) = subject(staged).fluid_queue().chains

    def same_chain() -> Iterator[Any]:
        theirs, x = checked._one_at_a_time([(incident, spare)], drain), vector("x", 3)
        hours = theirs.hours or []
        for i in ours.states:
            yield theirs.switching(x)[i] == ours.switching(i, x)
            yield hours[i] == ours.shares[i] / ours.shares[0]
            yield theirs.loss[i] == (greatest(0, drain - spare) if i else 0)

    yield Lemma(
        "it builds the theory's chain of stages", [valid_incidents(staged)], {}, on_every_path(same_chain)
    )

    two = any_queue([on_and_off("a"), on_and_off("b")])
    offsets = [vector("c_a", 2), vector("c_b", 2)]

    def accepted() -> Iterator[Any]:
        if _checked_bound(two, offsets) is not None:
            yield z3.And(two.margin > 0, not_negative([*offsets[0], *offsets[1]]))

    name = "it takes no offsets that are negative, or that hide a lack of margin"
    yield Lemma(name, [valid_queue(two)], {}, on_every_path(accepted))

    for name, whole in (("one chain", any_queue(two.chains[:1])), ("independent chains", two)):
        domain = [valid(whole.road), valid_queue(whole), whole.least_spare < 0, whole.margin > 0]
        cases = on_every_path(partial(_same_bound, whole, delay.delay_bound(whole)))
        yield Lemma(f"it has the theory's bound for {name}", domain, {}, cases)


def _as_checked(chain: Chain[Any]) -> checked.Chain:
    """The checker's hours are only in proportion to the shares of time."""
    hours = [2 * share for share in chain.shares]
    return checked.Chain([list(row) for row in chain.switches], list(chain.loss), hours)


def _checked_bound(queue: FluidQueue[Any], offsets: list[list[Any]]) -> Any:
    """The checker's bound on the mean delay, or None if it rejects the offsets."""
    theirs = checked.Queue(queue.drain, [_as_checked(chain) for chain in queue.chains], queue.least_spare)
    free = checked.FreeFlow(Fraction(0), delay.travel_time(queue.road), delay.mean_travel_time(queue.road))
    try:
        return _mean_delay(theirs, offsets, free)
    except Rejected:
        return None


def _same_bound(queue: FluidQueue[Any], wanted: Any) -> Iterator[Any]:
    bound = _checked_bound(queue, [list(chain.offsets) for chain in queue.chains])
    if bound is None:
        yield z3.BoolVal(False)  # no queue of the domain may take this path
    else:
        yield from by_cases(bound == wanted, *(chain.loss[1] > queue.drain for chain in queue.chains))
