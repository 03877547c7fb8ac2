"""Delay, third part: the bounds on E Z and on s E U hold, whatever the unknown shares of time are.

`busy` is the share of time in a state with the queue busy, and `discharging` is E[U; idle] in a state. The
generator's long-run average is zero, which gives ε E Z = E[c d; busy], and E[d; busy] = 0.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any

import z3

from exactctm.theory.delay import mean_discharge_rate, mean_queue, onsets, queue_of_one_chain
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.queues import any_chain, any_queue, on_and_off, valid_queue, with_any_offsets
from proofs_checks.reals import between, by_cases, choose, greatest, least, variables, vector
from proofs_checks.roads import dot, not_negative


def obligations() -> Iterator[Obligation]:
    yield from _one_chain()
    yield from _independent_chains()
    yield from _discharge()


def _one_chain() -> Iterator[Obligation]:
    chain = with_any_offsets("a", 3)
    queue, busy = any_queue([chain]), vector("busy", 3)
    drifts = [loss - queue.drain for loss in chain.loss]
    (shift,) = variables("shift")
    content = dot(busy, [c * d for c, d in zip(chain.offsets, drifts)])  # ε E Z
    domain = [valid_queue(queue), *(between(0, x, p) for x, p in zip(busy, chain.shares))]
    growing = [z3.Or(d <= 0, x == p) for d, x, p in zip(drifts, busy, chain.shares)]
    needs = {"busy while it grows": z3.And(*growing), "E[d; busy] = 0": dot(busy, drifts) == 0}

    def bound(constant: Any) -> Any:
        return queue_of_one_chain(chain, queue.drain, [c - constant for c in chain.offsets])

    exact = z3.Implies(z3.And(drifts[1] > 0, drifts[2] > 0), content == bound(chain.offsets[0]))
    cases = [*by_cases(content <= bound(shift), *(d > 0 for d in drifts)), exact]
    yield Lemma("any shift bounds eps E Z, exactly if one mode drains", domain, needs, cases)
    best = least(*map(bound, chain.offsets)) / queue.margin
    yield Lemma("the bound on E Z takes the best shift", [valid_queue(queue)], {}, mean_queue(queue) == best)

    switches = [(i, j, rate) for i, row in enumerate(chain.switches) for j, rate in row]
    starts = [choose(z3.And(drifts[i] <= 0, drifts[j] > 0), chain.shares[i] * x, 0) for i, j, x in switches]
    counted = by_cases(onsets(queue) == sum(starts), *(d > 0 for d in drifts))
    yield Lemma("nu counts the switches that start a queue", [valid_queue(queue)], {}, counted)


def _independent_chains() -> Iterator[Obligation]:
    first, second = on_and_off("a"), on_and_off("b")
    queue = any_queue([first, second])
    domain = [valid_queue(queue), queue.margin > 0]
    modes = list(product((0, 1), repeat=2))
    share = {(i, j): first.shares[i] * second.shares[j] for i, j in modes}
    drift = {(i, j): first.loss[i] + second.loss[j] - queue.drain for i, j in modes}

    # The offsets are not negative, so at worst the queue is busy just where d > 0.
    most = sum(
        share[i, j] * (first.offsets[i] + second.offsets[j]) * greatest(0, drift[i, j]) for i, j in modes
    )
    bounded = by_cases(most / queue.margin <= mean_queue(queue), *(d > 0 for d in list(drift.values())[1:]))
    yield Lemma("E Z is bounded for independent incidents", domain, {}, bounded)

    (_, start), (_, other_start) = first.switches[0][0], second.switches[0][0]
    switches = [((0, j), (1, j), start) for j in (0, 1)] + [((i, 0), (i, 1), other_start) for i in (0, 1)]
    starts = [choose(z3.And(drift[a] <= 0, drift[b] > 0), share[a] * rate, 0) for a, b, rate in switches]
    yield Lemma("so is nu", domain, {}, sum(starts) <= onsets(queue))


def _discharge() -> Iterator[Obligation]:
    chain = any_chain("a", 2)
    queue, idle, discharging = any_queue([chain]), vector("idle", 2), vector("discharging", 2)
    hours, onset_rate = variables("T nu")
    s, spares = queue.drain, [queue.drain - loss for loss in chain.loss]
    yield Lemma(
        "s E U is bounded",
        [valid_queue(queue), not_negative(discharging)],
        {
            "U <= 1": z3.And(*(part <= whole for part, whole in zip(discharging, idle))),
            "Z does not grow": dot(idle, spares) == queue.margin,
            "U does not grow": dot(discharging, spares) <= s * hours * onset_rate,
        },
        s * (1 - sum(idle) + sum(discharging))
        <= mean_discharge_rate(chain.algebra, s, queue.margin, hours, onset_rate),
    )
