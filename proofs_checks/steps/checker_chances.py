"""Where incidents start at a rate that varies, the checker bounds their chances as the theory does."""

from collections.abc import Iterator
from typing import Any

from exactctm.checker.activity import Activity
from exactctm.theory.means import chances
from proofs_checks.days import (
    in_format_3,
    with_loads,
)
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import vector
from proofs_checks.roads import any_road, checkers_incidents, not_negative


def obligations() -> Iterator[Obligation]:
    yield from _chances("incidents one at a time", independent=False)
    yield from _chances("independent incidents", independent=True)


def _chances(name: str, independent: bool) -> Iterator[Obligation]:
    road, factors = with_loads(any_road(1), [0, 0], independent), vector("factor", 2)
    (loss,) = vector("e", 1)
    losses = [loss + 1, loss]  # in the unit of their difference
    loads = [one.rate for one in road.incidents]

    def bounds() -> Iterator[Any]:
        activity = Activity(checkers_incidents(road), (factors[0], factors[1]))
        rarest, commonest = chances(road, factors)
        yield activity.least_lost(losses) == rarest.mean(dict(enumerate(losses)))
        if independent:
            yield activity.greatest_chances()[0] == commonest.active[0]
        else:
            yield activity.most_lost_one_at_a_time(losses) == commonest.mean(dict(enumerate(losses)))

    domain = [not_negative([*loads, *losses, *factors]), factors[0] <= factors[1]]
    yield Lemma(f"it has the theory's bounds for {name}", domain, {}, in_format_3(bounds))
