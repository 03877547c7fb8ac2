"""The checker's min-cut formulas are the theory's, and each of its roundings can only make a proof fail."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from exactctm.checker import cuts as checked
from exactctm.theory.cuts import IncidentCuts, ModeCuts
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, on_every_path
from proofs_checks.roads import (
    any_road,
    checkers,
    checkers_incidents,
    valid,
    valid_incidents,
    with_incidents,
)


def obligations() -> Iterator[Obligation]:
    road = any_road(2, modes=2)
    normal, reduced = road.capacity
    road = replace(road, capacity=[reduced, [reduced[0], normal[1]]])  # the modes differ in the second cell
    cuts, c = ModeCuts(road), checkers(road)

    def spares() -> Iterator[Any]:
        yield checked.mode_spares(c)[0] == cuts.spares[0]
        yield checked.Cuts(c).demand_low[1] == cuts.nominal_flow[1]

    yield Lemma("it has the theory's spare capacities", [valid(road)], {}, on_every_path(spares))

    longer = any_road(3)
    exact, capacity = ModeCuts(longer), longer.capacity[0][2]

    def enclosed() -> Iterator[Any]:
        short = checked.Cuts(checkers(longer))
        yield between(short.scale_low[2], exact.scale[2], short.scale_high[2])
        yield between(short.demand_low[2], exact.nominal_flow[2], short.demand_high[2])
        yield short.spare(2, capacity) <= exact.cell_spare(2, capacity)

    yield Lemma("rounding only lowers them", [valid(longer)], {}, on_every_path(enclosed, rounding=True))

    unlisted = with_incidents(any_road(2), cells=[0, 1], independent=True, stages=2)
    theirs, ours = checkers_incidents(unlisted), IncidentCuts(unlisted)

    def losses_and_loads() -> Iterator[Any]:
        normal, losses = checked.incident_losses(theirs)
        yield normal == ours.normal_spare
        yield from (a == b for a, b in zip(losses, ours.losses, strict=True))
        yield theirs.incidents[0].load == unlisted.incidents[0].load(unlisted.normal.algebra)

    domain = [valid_incidents(unlisted)]
    yield Lemma("it has the theory's losses and loads", domain, {}, on_every_path(losses_and_loads))
