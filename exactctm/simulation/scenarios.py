"""Models made ready to run on the same random incidents, and on the same busy and quiet days."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactctm.model.corridor import Model
from exactctm.progress import Budget
from exactctm.simulation.arrays import FloatRoad
from exactctm.simulation.chains import Chains, comparable_chains
from exactctm.simulation.controls import Controls
from exactctm.simulation.floats import Array
from exactctm.simulation.kernel.layout import KnownSlots
from exactctm.simulation.outlook import DailyControls, controls_of
from exactctm.simulation.pairing import PairedPath, ceilings_of
from exactctm.simulation.paths import Calendar, Path
from exactctm.simulation.repeating import RepeatingDay
from exactctm.simulation.runs import Run, Tick, brief_hours, longest_time_step, unhurried
from exactctm.simulation.timetable import HOURS

# Of a daily road, however many cores there are, so that the results are the same. More would use more cores,
# but each spends its first batch on warm-up.
_REPLICAS = 16
_FIRST_SWITCHES = 20_000  # at most, in a batch before the first merge: a few milliseconds' worth
_MOST_KNOWN = 500_000  # cells times slots times factors, whose states are kept: 70 MB with meters


@dataclass(frozen=True)
class Scenario:
    """One model. Its runs are paired with those of every other that has the same ceilings and seed.

    `normal` is its one mode without incidents. If it runs `in_days`, as it does when any of the paired
    models has a day, its batches are whole days and it has several replicas. The repeating days are found
    on first use.
    """

    road: FloatRoad
    chains: Chains
    normal: Chains
    ceilings: Mapping[str, float]
    seed: int
    in_days: bool
    budget: Budget | None = None

    @cached_property
    def controls(self) -> Controls | DailyControls:
        return controls_of(self.road, self.chains)

    @property
    def brief_hours(self) -> float:
        """A stretch that takes under a tenth of a second."""
        switch_rate = self.chains.switch_rate + sum(self.ceilings.values())
        switching = _FIRST_SWITCHES / switch_rate if switch_rate else math.inf
        return min(brief_hours(self.road, self.chains), switching)

    @property
    def opening_budget(self) -> Budget | None:
        """For the repeating days and the first batches, which ignore the clock unless one day takes long."""
        is_slow = (self.in_days or self.road.metered) and self.brief_hours < HOURS
        return self.budget if is_slow else None

    @property
    def tick(self) -> Tick:
        return self.opening_budget.tick if self.opening_budget else unhurried

    @cached_property
    def repeating_days(self) -> list[RepeatingDay]:
        """For each factor."""
        time_step, factors = (
            longest_time_step(self.road, self.chains),
            range(len(self.road.timetable.factors)),
        )
        return [RepeatingDay.of(self.road, self.normal, factor, time_step, self.tick) for factor in factors]

    @cached_property
    def usual_vehicles(self) -> Array:
        """By a slot's number: the vehicles at its start, on the repeating day."""
        return np.concatenate([day.by_slot.vehicles[:-1].sum(axis=1) for day in self.repeating_days])

    @cached_property
    def usual_delays(self) -> Array:
        """For each factor: the vehicle-hours of delay on the repeating day."""
        return np.array([day.by_slot.delay_total[-1].sum() for day in self.repeating_days])

    def path(self, replica: int = 0) -> Path:
        spawned = (replica,) if replica else ()
        seed = np.random.SeedSequence(self.seed, spawn_key=spawned)
        return PairedPath(self.chains, self.road.timetable, self.ceilings, seed)

    def calendar(self, replica: int = 0) -> Calendar:
        timetable = self.road.timetable
        return Calendar(
            timetable, timetable.drawn_factors(np.random.SeedSequence(self.seed, spawn_key=(replica, 0)))
        )

    def runs(self) -> list[Run]:
        """A new run for each replica. A daily road starts at midnight of its repeating day."""
        road, runs = self.road, []
        for replica in range(_REPLICAS if self.in_days else 1):
            run = Run(
                road,
                self.chains,
                self.path(replica),
                road.free_density,
                self.calendar(replica),
                known=self._known,
            )
            if road.daily:
                factors = road.timetable.factors
                run.resume(self.repeating_days[int(abs(factors - factors.mean()).argmin())].midnight)
            runs.append(run)
        return runs

    @cached_property
    def _known(self) -> KnownSlots | None:
        """The repeating days stand for any harmless state only if their own mode holds nothing down."""
        road, timetable = self.road, self.road.timetable
        is_reduced = self.normal.reductions[0] or self.normal.names[0] in road.metering.slowed
        size = road.cells * len(timetable.slot_starts) * len(timetable.factors)
        if not road.daily or is_reduced or size > _MOST_KNOWN:
            return None
        days = [day.known_slots(self.tick) for day in self.repeating_days]
        *tables, tolerances = zip(*days)
        hours, starts, ends, peaks = map(np.concatenate, tables)
        return KnownSlots(hours, starts, ends, peaks, tolerances[0])


def paired(
    models: Sequence[Model], seed: int, saturated: bool = False, budget: Budget | None = None
) -> list[Scenario]:
    roads = [FloatRoad(model, saturated) for model in models]
    return _scenarios(models, roads, comparable_chains(models), seed, budget)


def alone(model: Model, road: FloatRoad, seed: int) -> Scenario:
    """A model in its own chains, which start in its first mode."""
    return _scenarios([model], [road], [Chains.of(model)], seed, None)[0]


def _scenarios(
    models: Sequence[Model],
    roads: Sequence[FloatRoad],
    chains: Sequence[Chains],
    seed: int,
    budget: Budget | None,
) -> list[Scenario]:
    ceilings = ceilings_of(chains, [road.timetable for road in roads])
    in_days = any(road.daily for road in roads)
    return [
        Scenario(road, own, Chains.of_normal(model), ceilings, seed, in_days, budget)
        for model, road, own in zip(models, roads, chains)
    ]
