"""The fluid queue whose content bounds a road's delay, as docs/theory-delay.md builds it.

The queue empties at the rate `drain`, less the *losses* of the present states of some *chains*. A state's
loss is by how much its spare capacity falls short of the drain. Listed modes form one chain, and so do
incidents that come one at a time. Independent incidents form one each.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from .corridor import MAX_MODES, Cells, Corridor, Vector
from .cuts import Cuts, incident_losses, mode_spares
from .incidents import IncidentCorridor, PlacedIncident
from .reading import ZERO, items, number, numbers, require
from .rounding import ceiling, floor, sum_up

Switches = list[list[tuple[int, Fraction]]]  # for each state, the target and the rate of each switch


@dataclass(frozen=True)
class Chain:
    """`hours` is in proportion to the time spent in each state, or None if the proof does not give that."""

    switches: Switches
    loss: Vector
    hours: Vector | None

    @property
    def states(self) -> range:
        return range(len(self.loss))

    @cached_property
    def _least_hours(self) -> Fraction:
        return -sum_up(-hours for hours in self.hours or ())

    def mean(self, values: Vector) -> Fraction:
        """At least the long-run mean of the values, and at least 0."""
        if self.hours is None:
            return max(ZERO, *values)
        weighted = sum_up(hours * value for hours, value in zip(self.hours, values, strict=True))
        return max(ZERO, weighted) / self._least_hours

    def switching(self, values: Vector) -> Vector:
        """For each state, at least Σ_j λ_ij (x_j - x_i). Exact for listed modes, whatever the margin."""
        changes = []
        for own, row in zip(values, self.switches):
            terms = (rate * (values[j] - own) for j, rate in row)
            changes.append(sum(terms, ZERO) if len(row) < MAX_MODES else sum_up(terms))
        return changes

    def switching_backwards(self, values: Vector) -> Vector:
        """The same in reversed time, where state i switches to j at the rate p_j λ_ji / p_i."""
        if self.hours is None:
            raise ValueError("time cannot be reversed without the stationary distribution")
        flows = [ZERO for _ in self.states]
        for j, (hours, row) in enumerate(zip(self.hours, self.switches)):
            least, most = floor(hours), ceiling(hours)
            for i, rate in row:
                change = rate * (values[j] - values[i])
                flows[i] = ceiling(flows[i] + (most if change > 0 else least) * change)
        return [ceiling(flow / hours) for flow, hours in zip(flows, self.hours)]


@dataclass(frozen=True)
class Queue:
    """`least_spare` is at most the spare capacity of the worst mode."""

    drain: Fraction
    chains: list[Chain]
    least_spare: Fraction

    def read_vectors(self, given: Any, place: str) -> list[Vector]:
        """One number for each state of each chain."""
        rows = items(given, place, len(self.chains))
        return [numbers(row, place, len(chain.loss)) for row, chain in zip(rows, self.chains)]


def read_queue(c: Corridor | IncidentCorridor, drain: Any, stationary: Vector | None = None) -> Queue:
    """The drain is the greatest spare capacity, or the proof's if less. `stationary` must be verified."""
    require(_fixed_rates(c), "queue-fixed-rates", "a fluid queue needs rates that are known exactly")
    if isinstance(c, Corridor):
        spares = mode_spares(c)
    else:
        normal, losses = incident_losses(c)
        incidents = [
            (incident, normal - loss) for incident, loss in zip(c.incidents, losses) if incident.rate
        ]
        spares = [normal, *(spare for _, spare in incidents)]
    rate = max(spares) if drain is None else min(max(spares), number(drain, "the drain"))
    require(rate > 0, "queue-drain", "the drain, and the spare capacity of some mode, must be positive")
    if isinstance(c, Corridor):
        switches = [[(j, x) for j, x in enumerate(row) if x] for row in c.rates]
        chains = [Chain(switches, [max(ZERO, rate - spare) for spare in spares], stationary)]
    elif c.independent and incidents:
        chains = [_one_at_a_time([pair], rate) for pair in incidents]
    else:
        chains = [_one_at_a_time(incidents, rate)]
    return Queue(rate, chains, min(spares))


def _fixed_rates(c: Corridor | IncidentCorridor) -> bool:
    if isinstance(c, Corridor):
        return c.rates == c.rates_high
    return not any(incident.extra_load for incident in c.incidents)


def _one_at_a_time(incidents: list[tuple[PlacedIncident, Fraction]], drain: Fraction) -> Chain:
    """The normal state, then the stages of each (incident, spare capacity) in turn."""
    switches: Switches = [[]]
    loss, hours = [ZERO], [Fraction(1)]
    for incident, spare in incidents:
        source, rate = 0, incident.rate
        for onward, clearing in incident.stages:
            state = len(switches)
            switches[source].append((state, rate))
            switches.append([(0, clearing)] if clearing else [])
            loss.append(max(ZERO, drain - spare))
            hours.append(hours[source] * rate / (onward + clearing))  # it is left as often as it is entered
            source, rate = state, onward
    return Chain(switches, loss, hours)


@dataclass(frozen=True)
class FreeFlow:
    """Upper bounds on V_free, on the travel time T_K, and on its mean T̄ over the vehicles from upstream."""

    vehicles: Fraction
    travel_time: Fraction
    mean_travel_time: Fraction


def free_flow(c: Cells) -> FreeFlow:
    cuts = Cuts(c)
    crossing = [length / speed for length, speed in zip(c.length, c.v)]
    return FreeFlow(
        vehicles=sum_up(hours * demand for hours, demand in zip(crossing, cuts.demand_high)),
        travel_time=sum_up(crossing),
        mean_travel_time=sum_up(hours / scale for hours, scale in zip(crossing, cuts.scale_low)),
    )
