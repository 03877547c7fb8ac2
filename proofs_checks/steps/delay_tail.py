"""Delay, last part: if the chains' demands fit into the drain, u exp(θZ) does not rise on average.

Its generator is (θ d u + Λu) exp(θZ), where u is the product of the chains' weights. The tail bound takes
the chains backwards in time, so the checker must reverse them rightly.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any

import z3

from exactctm.checker import delay_queue as checked
from exactctm.theory.delay import demand
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.queues import any_chain, any_queue, valid_queue
from proofs_checks.reals import on_every_path, variables, vector
from proofs_checks.roads import all_positive, dot


def obligations() -> Iterator[Obligation]:
    first, second = any_chain("a", 2), any_chain("b", 2)
    queue, (theta,) = any_queue([first, second]), variables("theta")
    u, v = vector("u", 2), vector("v", 2)
    domain = [theta > 0, all_positive([*u, *v])]

    def generator(i: int, j: int) -> Any:
        growth = theta * (first.loss[i] + second.loss[j] - queue.drain) * u[i] * v[j]
        (_, rate), (_, other_rate) = first.switches[i][0], second.switches[j][0]
        return growth + rate * (u[1 - i] - u[i]) * v[j] + other_rate * u[i] * (v[1 - j] - v[j])

    fits = demand(first, theta, u) + demand(second, theta, v) <= queue.drain
    falls = [generator(i, j) <= 0 for i, j in product((0, 1), repeat=2)]
    yield Lemma(
        "the demands fit just when no mode lets it rise",
        domain,
        {},
        [*(z3.Implies(fits, mode) for mode in falls), z3.Implies(z3.And(*falls), fits)],
    )

    chain, x = any_chain("a", 3), vector("x", 3)
    # Each switch forks the path, so only those into the first state and one out of it are kept.
    switches = [[row[0]] for row in chain.switches]
    theirs = checked.Chain(switches, list(chain.loss), list(chain.shares))
    entering = [chain.shares[j] * dict(chain.switches[j])[0] / chain.shares[0] for j in (1, 2)]
    backwards = dot(entering, [x[1] - x[0], x[2] - x[0]])

    def reversed_exactly() -> Iterator[Any]:
        yield theirs.switching_backwards(x)[0] == backwards

    def reversed_at_least() -> Iterator[Any]:
        yield theirs.switching_backwards(x)[0] >= backwards

    domain = [valid_queue(any_queue([chain]))]
    cases = on_every_path(reversed_exactly) + on_every_path(reversed_at_least, rounding=True)
    yield Lemma("backwards, i leads to j at p_j rate_ji / p_i", domain, {}, cases)
