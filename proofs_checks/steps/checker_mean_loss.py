"""The checker encloses the incidents' mean loss, whatever it rounds, for every allowed load."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import z3

from exactctm.model.incidents import IncidentRoad, PlacedIncident, Stage
from exactctm.theory.losses import Losses
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, by_cases, on_every_path, real, vector
from proofs_checks.roads import (
    any_road,
    checkers_incidents,
    not_negative,
)


def obligations() -> Iterator[Obligation]:
    yield from _mean_loss("independent incidents", independent=True)
    yield from _mean_loss("incidents one at a time", independent=False)


def _mean_loss(name: str, independent: bool) -> Iterator[Obligation]:
    """Two incidents that last an hour on average, so that a rate is a load."""
    losses, loads, lowest, extra = (vector(letter, 2) for letter in ("e", "load", "lowest", "extra"))
    hour = [Stage(real(0), real(1))]
    road = IncidentRoad(any_road(1), [PlacedIncident("", 0, 0, load, hour) for load in loads], independent)
    known = checkers_incidents(road)

    def encloses() -> Iterator[Any]:
        low, high = known.mean_loss(losses)
        yield between(low, Losses(road).mean(dict(enumerate(losses))), high)

    def meets() -> Iterator[Any]:
        low, high = known.mean_loss(losses)
        yield low == high

    cases = on_every_path(meets) + on_every_path(encloses, rounding=True)
    yield Lemma(f"it encloses the mean loss of {name}", [not_negative([*losses, *loads])], {}, cases)

    ranged = [replace(one, rate=a, extra_load=b) for one, a, b in zip(known.incidents, lowest, extra)]
    within = [between(a, load, a + b) for a, load, b in zip(lowest, loads, extra)]

    def encloses_all() -> Iterator[Any]:
        low, high = replace(known, incidents=ranged).mean_loss(losses)
        mean = Losses(road).mean(dict(enumerate(losses)))
        for side in (low <= mean, mean <= high):
            yield from [side] if independent else by_cases(side, *(loss <= mean for loss in losses))
        if independent:
            yield z3.Implies(z3.And(*(x == a + b for x, a, b in zip(loads, lowest, extra))), mean == high)

    needs = {"loads in their intervals": z3.And(*within)}
    domain = [not_negative([*losses, *lowest, *extra, *loads])]
    yield Lemma("also where the loads are known to intervals", domain, needs, on_every_path(encloses_all))
