"""Theorem 1: in the box, cells 1 to k gain weighted vehicles at μ_k (q_k - adjusted capacity) or faster.

With the conservation step and the ergodic theorem, a positive mean makes the vehicles grow linearly.
Switching terms average to zero, so offsets c_i can stand in for the stationary distribution.
"""

from collections.abc import Iterator
from typing import Any

import sympy
import z3

from exactctm.theory.flows import nominal_flows
from exactctm.theory.quantities import Quantities
from proofs_checks.obligations import Identity, Lemma, Obligation
from proofs_checks.reals import vector
from proofs_checks.roads import any_road, dot, symbols, sympy_road, valid, with_entry


def obligations() -> Iterator[Obligation]:
    road, n, lower = any_road(3, modes=2), vector("n", 3), vector("lower", 3)
    q = Quantities(road, (lower, [None] * 3))

    def discharge(density: list[Any], k: int) -> Any:
        return road.flow(0, k, density) / road.mainline_ratio[k]

    adjusted = q.adjusted_capacity[0]
    bounded = [discharge(n, k) <= adjusted[k] for k in range(3)]
    reached = [discharge(with_entry(lower, k, road.critical_density(k)), k) == adjusted[k] for k in range(3)]
    yield Lemma(
        "adjusted capacity is the most that a cell discharges",
        [valid(road)],
        {"in the box": z3.And(*(density >= low for density, low in zip(n, lower)))},
        bounded + reached,
    )

    # Any shares of time will do here. The next statement is about the true ones.
    share, capacities = vector("p", 2), [vector("adjusted1", 3), vector("adjusted2", 3)]
    q = Quantities(road)
    q.stationary, q.adjusted_capacity = tuple(share), tuple(map(tuple, capacities))
    overloaded = [flow > dot(share, column) for flow, column in zip(nominal_flows(road), zip(*capacities))]
    yield Lemma(
        "the margin is negative just where a cell is overloaded",
        [valid(road)],
        {},
        (q.necessary_margin < 0) == z3.Or(*overloaded),
    )

    chain, offsets, constant = sympy_road(1, modes=3), symbols("c", 3), sympy.Symbol("constant")
    switching = [dot(row, [other - own for other in offsets]) for row, own in zip(chain.rates, offsets)]
    yield Identity(
        "p sums to 1, and averages every switching term to zero",
        Quantities(chain).mean([constant + term for term in switching]),
        constant,
    )
