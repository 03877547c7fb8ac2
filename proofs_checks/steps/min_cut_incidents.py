"""The cut margin without a list of modes equals the sum over the listed modes.

A mode is a set of active incidents. Its spare capacity is the normal one less the greatest active loss,
and independent incidents give it a product as its share of time.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, compress, product
from math import prod
from typing import Any

import z3

from exactctm.model.incidents import IncidentRoad
from exactctm.theory.cell_quantities import IncidentQuantities
from exactctm.theory.cuts import IncidentCuts, ModeCuts
from exactctm.theory.losses import Losses
from exactctm.theory.quantities import Quantities
from exactctm.theory.stationary import stationary
from proofs_checks.obligations import Identity, Lemma, Obligation
from proofs_checks.reals import between, by_cases, greatest, least, on_every_path, vector
from proofs_checks.roads import (
    any_road,
    dot,
    not_negative,
    symbols,
    sympy_road,
    valid_incidents,
    with_incidents,
)


def obligations() -> Iterator[Obligation]:
    yield _independent_shares()
    yield _one_at_a_time()
    yield _sorted_formula()
    yield _greatest_loss()
    yield _theorem_1()


def _greatest_loss() -> Lemma:
    """For two incidents in different cells, and for two in the same."""
    cases, modes = [], list(product((False, True), repeat=2))
    for cells in ([0, 1], [1, 1]):
        road = with_incidents(any_road(2), cells, independent=True)
        cuts = IncidentCuts(road)
        listed = ModeCuts(replace(road.normal, capacity=[_capacities(road, mode) for mode in modes]))
        for spare, mode in zip(listed.spares, modes):
            lost = greatest(0, *compress(cuts.losses, mode))
            cases.append(z3.Implies(valid_incidents(road), spare == cuts.normal_spare - lost))
    return Lemma("a mode has the normal spare capacity less its greatest loss", [], {}, cases)


def _sorted_formula() -> Lemma:
    losses, active, modes = vector("e", 3), vector("p", 3), list(product((False, True), repeat=3))
    means = Losses(with_incidents(any_road(1), cells=[0, 0, 0], independent=True))
    means.active = tuple(active)
    listed = sum(_share(active, mode) * greatest(0, *compress(losses, mode)) for mode in modes)
    return Lemma(
        "the sorted formula is the sum over eight modes",
        [between(0, share, 1) for share in active],
        {"losses >= 0": not_negative(losses)},
        on_every_path(lambda: [means.mean(dict(enumerate(losses))) == listed]),
    )


def _capacities(road: IncidentRoad[Any], mode: Sequence[bool]) -> list[Any]:
    capacities = list(road.normal.capacity[0])
    for incident in compress(road.incidents, mode):
        capacities[incident.cell] = least(capacities[incident.cell], incident.capacity)
    return capacities


def _share(active: Sequence[Any], mode: Sequence[bool]) -> Any:
    return prod(share if on else 1 - share for share, on in zip(active, mode))


def _theorem_1() -> Lemma:
    road = with_incidents(any_road(2), cells=[0, 0], independent=True)
    modes, lower = list(product((False, True), repeat=2)), tuple(vector("lower", 2))
    listed = Quantities(replace(road.normal, capacity=[_capacities(road, mode) for mode in modes]))
    listed.lower, listed.stationary = lower, tuple(_share(Losses(road).active, mode) for mode in modes)

    def same_mean() -> Iterator[Any]:
        unlisted = IncidentQuantities(road)
        unlisted.lower = lower
        yield unlisted.road.least_capacity(0) == listed.road.least_capacity(0)
        capacities = [*(incident.capacity for incident in road.incidents), listed.taken[0]]
        orders = [a <= b for a, b in combinations(capacities, 2)]
        yield from by_cases(unlisted.mean_adjusted_capacity[0] == listed.mean_adjusted_capacity[0], *orders)

    name = "Theorem 1's mean for a cell is the sum over its modes too"
    return Lemma(name, [valid_incidents(road)], {}, on_every_path(same_mean))


def _independent_shares() -> Identity:
    """The modes are: normal, the second incident, the first, and both."""
    road = with_incidents(sympy_road(1), cells=[0, 0], independent=True)
    (start, end), (other_start, other_end) = ((one.rate, one.stages[0].clearing) for one in road.incidents)
    rates = [
        [0, other_start, start, 0],
        [other_end, 0, 0, start],
        [end, 0, 0, other_start],
        [0, end, other_end, 0],
    ]
    shares = [_share(Losses(road).active, mode) for mode in product((False, True), repeat=2)]
    values = symbols("x", 4)
    return Identity(
        "independent incidents have product shares",
        dot(shares, values),
        dot(stationary(rates, road.normal.algebra), values),
    )


def _one_at_a_time() -> Identity:
    """The modes are: normal, the two stages of the first incident, and the second incident."""
    road = with_incidents(sympy_road(1), cells=[0, 0], independent=False, stages=2)
    staged, plain = road.incidents
    (early, late), (only,) = staged.stages, plain.stages
    rates = [
        [0, staged.rate, 0, plain.rate],
        [early.clearing, 0, early.onward, 0],
        [late.clearing, 0, 0, 0],
        [only.clearing, 0, 0, 0],
    ]
    cuts, (s, first, second) = IncidentCuts(road), symbols("x", 3)
    cuts.normal_spare, cuts.losses = s, (first, second)
    return Identity(
        "the margin is the sum for staged incidents one at a time",
        cuts.margin,
        dot(stationary(rates, road.normal.algebra), [s, s - first, s - first, s - second]),
    )
