"""Rates known only within intervals: each switching term is bounded at one end of its rate."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import z3

from exactctm.checker.potential import worse_end
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, greatest, least, on_every_path, real, variables, vector
from proofs_checks.roads import any_road, checkers, dot, not_negative


def obligations() -> Iterator[Obligation]:
    road, x = any_road(1, modes=3), vector("x", 3)
    low, high = [real(0), *vector("low", 2)], [real(0), *vector("high", 2)]
    rates = road.rates[0]
    c = replace(checkers(road), rates=[low], rates_high=[high])
    changes = [value - x[0] for value in x]

    def bounds() -> Iterator[Any]:
        greatest_change = c.switching(0, x)
        yield dot(rates, changes) <= greatest_change
        yield z3.Or(*(dot(ends, changes) == greatest_change for ends in product(*zip(low, high))))

    yield Lemma(
        "the checker's switching term is the greatest that can be",
        [not_negative(low[1:])],
        {
            "rate >= low": z3.And(*(rates[j] >= low[j] for j in (1, 2))),
            "rate <= high": z3.And(*(rates[j] <= high[j] for j in (1, 2))),
        },
        on_every_path(bounds),
    )

    slowest, rate, fastest, change, smallest, largest = variables("low rate high change least most")

    def pays() -> Iterator[Any]:
        end, allowance = worse_end(slowest, fastest, smallest, largest)
        yield rate * change <= end * change + allowance
        yield allowance <= (fastest - slowest) * greatest(0, least(largest, -smallest))

    yield Lemma(
        "a potential takes one end, and pays for the other",
        [between(0, slowest, fastest)],
        {
            "rate in its interval": between(slowest, rate, fastest),
            "W_j - W_i in its span": between(smallest, change, largest),
        },
        on_every_path(pays),
    )
