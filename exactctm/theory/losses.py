"""The long-run mean of the greatest loss among the active incidents, without a list of modes.

A *loss* is any number, zero or more, that belongs to an incident. While none is active, nothing is lost.
An incident's *load* is its rate times its mean duration.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Generic

from exactctm.model.algebra import Algebra, N
from exactctm.model.incidents import IncidentRoad
from exactctm.theory.stationary import weighted_sum


class Losses(Generic[N]):
    """Losses are given by the positions of their incidents. One that is left out is zero."""

    def __init__(self, road: IncidentRoad[N]) -> None:
        self._road = road
        self._algebra = road.normal.algebra

    @cached_property
    def active(self) -> tuple[N, ...]:
        """p_j, the share of time for which each incident is active."""
        algebra, one = self._algebra, self._algebra.number(1)
        loads = [incident.load(algebra) for incident in self._road.incidents]
        if self._road.independent:
            return tuple(load / (one + load) for load in loads)
        hours = one  # in all, for each normal hour
        for load in loads:
            hours = algebra.carry(hours + load)
        return tuple(load / hours for load in loads)

    def mean(self, losses: Mapping[int, N]) -> N:
        rows = [(loss, self.active[j]) for j, loss in losses.items() if not self._algebra.is_zero(loss)]
        if self._road.independent:
            return self._algebra.by_rank(rows, mean_of_greatest)
        return weighted_sum([loss for loss, _ in rows], [active for _, active in rows], self._algebra)


def mean_of_greatest(algebra: Algebra[N], rows: Sequence[tuple[N, ...]]) -> N:
    """`rows` holds (loss, share of time active) for independent incidents, by falling loss.

    Taken from the least loss up, each incident overrides all before it while it is active.
    """
    one, mean = algebra.number(1), algebra.number(0)
    for loss, active in reversed(rows):
        mean = algebra.carry(active * loss + (one - active) * mean)
    return mean
