"""Proposition 2: a smaller invariant box gives sharper theorems.

Adjusted capacity falls as the lower corner rises. The least discharge 𝓕 is a minimum over the box, so it
rises as the box shrinks. Both hold mode by mode, so one mode stands for all.
"""

from collections.abc import Iterator

import z3

from exactctm.theory.quantities import Quantities
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, greatest, least, variables
from proofs_checks.roads import any_road, checkers, dot, valid


def obligations() -> Iterator[Obligation]:
    road = any_road(2)
    low, top, looser, higher, *gamma = variables("lower upper looser higher gamma_1 gamma_2")
    domain = [valid(road), between(0, low, top), looser >= 0]
    small, large = Quantities(road, ([0, low], [None, top])), Quantities(road, ([0, looser], [None, higher]))
    yield Lemma(
        "a smaller box never raises Theorem 1's margin",
        domain,
        {"larger below": looser <= low},
        small.necessary_margin <= large.necessary_margin,
    )

    # By `theorem_2_corners`, the larger box's 𝓕 is at most γᵀf at every state of the smaller.
    small.gamma = tuple(gamma)
    points = (low, greatest(low, least(checkers(road).full(1), top)), top)
    discharges = [dot(gamma, road.flows(0, [road.critical_density(0), point])) for point in points]
    yield Lemma(
        "the least discharge is reached in the smaller box",
        domain,
        {},
        z3.Or(*(z3.And(between(low, n, top), x == small.discharge[0]) for n, x in zip(points, discharges))),
    )
