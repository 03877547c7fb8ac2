"""What switches a road's capacities, as independent Markov chains.

A list of modes is one chain, and so are incidents that come one at a time. Independent incidents are a
chain each. The *states* of all chains share one numbering. A state may *reduce* the capacity of some cells,
and a cell has the least capacity that any present state leaves it. Each chain starts in its *rest* state.
An *onset* is a switch out of a rest state, and an *excursion* is what follows it until the chain rests.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

import numpy as np
from scipy import sparse

from exactctm.model.access import incident_road_of, normal_road_of, numbers_of
from exactctm.model.corridor import Model
from exactctm.model.incidents import IncidentRoad
from exactctm.model.road import Road, greatest_capacities
from exactctm.model.shorthands import rate_name
from exactctm.simulation.floats import Array, Indices, as_float
from exactctm.simulation.inputs import JOINT, NORMAL, GivenPath, normal_mode, outline
from exactctm.simulation.metering import has_rates_by_mode

Reduction = tuple[int, float]  # a cell, and the capacity left to it
Switch = tuple[int, int, float]  # from a state, to a state, at a rate


@dataclass(frozen=True)
class Chains:
    """`names`, `chain` and `reductions` go by state, and `rests` by chain.

    A state is named after its mode or its incident, so the onsets lead to states of distinct names.
    """

    names: Sequence[str]
    chain: Indices
    rests: Indices
    reductions: Sequence[Sequence[Reduction]]
    switches: Sequence[Switch]

    @classmethod
    def of_modes(cls, road: Road[Fraction], names: Sequence[str], greatest: Sequence[Fraction]) -> "Chains":
        """`greatest` has each cell's capacity when no state reduces it."""
        reductions = [
            [
                (k, as_float(f"capacity_{k + 1}", capacity))
                for k, capacity in enumerate(row)
                if capacity is not greatest[k] and capacity != greatest[k]
            ]
            for row in road.capacity
        ]
        switches = [
            (source, target, as_float(rate_name(names[source], names[target]), rate))
            for source, row in enumerate(road.rates)
            for target, rate in enumerate(row)
            if rate
        ]
        return cls(names, np.zeros(len(names), np.int64), np.zeros(1, np.int64), reductions, switches)

    @classmethod
    def of(cls, model: Model) -> "Chains":
        """One chain of the model's modes if they are listed, and otherwise the chains of its incidents."""
        road = numbers_of(model)
        if isinstance(road, IncidentRoad):
            return cls.of_incidents(road)
        return cls.of_modes(road, model.mode_names, greatest_capacities(road))

    @classmethod
    def of_normal(cls, model: Model) -> "Chains":
        """The model's road without incidents."""
        return cls.of_modes(normal_road_of(model), [normal_mode(model)], outline(model).capacity[0])

    @classmethod
    def of_path(cls, model: Model, path: GivenPath) -> "Chains":
        """One chain of the modes that a given path visits."""
        return cls.of_modes(path.road, path.mode_names, outline(model).capacity[0])

    @classmethod
    def of_incidents(cls, road: IncidentRoad[Fraction]) -> "Chains":
        names, chain, rests = [NORMAL], [0], [0]
        reductions: list[list[Reduction]] = [[]]
        switches: list[Switch] = []
        for incident in road.incidents:
            if not incident.rate:
                continue
            if road.independent and switches:
                chain.append(len(rests))
                rests.append(len(names))
                names.append(NORMAL)
                reductions.append([])
            place = f"incident {incident.name}"
            switches.append((rests[-1], len(names), as_float(place, incident.rate)))
            for stage in incident.stages:
                state = len(names)
                names.append(incident.name)
                chain.append(len(rests) - 1)
                reductions.append([(incident.cell, as_float(place, incident.capacity))])
                for target, rate in ((state + 1, stage.onward), (rests[-1], stage.clearing)):
                    if rate:
                        switches.append((state, target, as_float(place, rate)))
        return cls(names, np.array(chain, np.int64), np.array(rests, np.int64), reductions, switches)

    def mode_name(self, states: Indices) -> str:
        """Of the mode in which each chain is in the given state."""
        away = [self.names[state] for state in states[states != self.rests]]
        return JOINT.join(away) or self.names[self.rests[0]]

    @cached_property
    def rates(self) -> Any:
        """The sparse matrix of rates, from a row's state to a column's."""
        sources, targets, rates = np.array(self.switches).reshape(-1, 3).T
        places = (sources.astype(np.int64), targets.astype(np.int64))
        return sparse.csr_array((rates, places), shape=(len(self.names), len(self.names)))

    @cached_property
    def exit_rates(self) -> Array:
        """The rate of leaving each state."""
        rates: Array = self.rates @ np.ones(len(self.names))
        return rates

    @cached_property
    def onsets(self) -> list[Switch]:
        rests = set(self.rests.tolist())
        return [switch for switch in self.switches if switch[0] in rests]

    @cached_property
    def shares(self) -> Array:
        """The long-run share of time in each state."""
        resting = self._resting.astype(float)
        hours_per_resting_hour = self._excursions.solve(resting @ self.rates + resting, trans="T")
        shares: Array = hours_per_resting_hour / np.bincount(self.chain, hours_per_resting_hour)[self.chain]
        return shares

    @property
    def switch_rate(self) -> float:
        """Switches per hour in the long run."""
        return float(self.shares @ self.exit_rates)

    @property
    def reduction_hours(self) -> float:
        """How long a reduction of capacity typically lasts; brief ones weigh most. Stages count as one."""
        numbers: dict[object, int] = {}
        described = zip(self.chain.tolist(), map(tuple, self.reductions))
        kinds = [numbers.setdefault(description, len(numbers)) for description in described]
        endings = np.zeros(len(numbers))  # per hour
        for source, target, rate in self.switches:
            if self.reductions[source] and kinds[source] != kinds[target]:
                endings[kinds[source]] += self.shares[source] * rate
        occurs = endings > 0
        if not occurs.any():
            return math.inf
        ending_rates = endings[occurs] / np.bincount(kinds, self.shares)[occurs]
        return float(1 / np.average(ending_rates, weights=endings[occurs]))

    def drift(self, values: Array) -> Array:
        """The expected change per hour, in each state, of columns that go by state."""
        drift: Array = self.rates @ values - self.exit_rates[:, None] * values
        return drift

    def switching_for(self, hours: float) -> Callable[[Array], Array]:
        """The expectation, after about so many hours, of columns that go by state and are zero at rest.

        The hours are exponential with that mean, and a chain that comes to rest stays so.
        """
        from scipy.sparse.linalg import splu

        away = sparse.diags((~self._resting).astype(float))
        generator = away @ (self.rates - sparse.diags(self.exit_rates)) @ away
        factors = splu(sparse.csc_matrix(sparse.identity(len(self.names)) - hours * generator))
        return cast(Callable[[Array], Array], factors.solve)

    def until_rest(self, values: Array) -> Array:
        """From each state, the expected integral of each column until the chain next rests."""
        integrals: Array = self._excursions.solve(np.where(self._resting[:, None], 0.0, values))
        return integrals

    def resting_in_likeliest(self) -> "Chains":
        """One chain, at rest in the state in which it spends most time, so that excursions are short."""
        likeliest = np.argmax(self.shares.round(9))  # rounded, so that a tie goes to the first
        return replace(self, rests=np.array([likeliest], np.int64))

    @cached_property
    def _resting(self) -> Any:
        return np.isin(np.arange(len(self.names)), self.rests)

    @cached_property
    def _excursions(self) -> Any:
        """The factors of minus the generator, with the identity's rows and columns at the rest states."""
        from scipy.sparse.linalg import splu

        away = sparse.diags((~self._resting).astype(float))
        diagonal = sparse.diags(np.where(self._resting, 1.0, self.exit_rates))
        return splu(sparse.csc_matrix(diagonal - away @ self.rates @ away))


def comparable_chains(models: Sequence[Model]) -> list[Chains]:
    """Chains for variants of one model, in a form that all share: incidents if possible, else modes."""
    roads = [incident_road_of(model) for model in models]
    by_modes = any(road is None for road in roads) or any(map(has_rates_by_mode, models))
    return [
        Chains.of(model).resting_in_likeliest()
        if road is None or (by_modes and model.listed)
        else Chains.of_incidents(road)
        for model, road in zip(models, roads)
    ]
