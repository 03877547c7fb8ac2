"""The *repeating day*: what a road does, day after day, without incidents and at one factor."""

from dataclasses import dataclass
from functools import cached_property
from itertools import repeat

import numpy as np

from exactctm.model.corridor import Model
from exactctm.simulation.arrays import FloatRoad
from exactctm.simulation.chains import Chains
from exactctm.simulation.floats import Array
from exactctm.simulation.inputs import GivenPath
from exactctm.simulation.kernel import layout
from exactctm.simulation.paths import NO_EVENTS, Calendar, Events, GivenSwitches
from exactctm.simulation.runs import Run, Snapshots, Tick, longest_time_step, unhurried
from exactctm.simulation.timetable import HOURS

MOST_DAYS = 30  # a queue that clears at any time of the day settles in two or three
_SAME_VEHICLES = 0.1  # at two midnights in a row
_SAME_DELAY = 1e-3  # as a share, on two days in a row; a feedback law need not repeat itself exactly
_SAME_STATE = 1e-5  # of the greatest jam density, summed over the road: about a thousandth of a vehicle
_LOOKS_PER_HOUR = 60  # for each cell's peak discharge
_PEAK_MARGIN = 1.005  # for a peak between two looks


@dataclass(frozen=True)
class RepeatingDay:
    """`midnight` is the road at the start of the day. Unless the day `repeats`, it is the first day's.

    `normal` is the one mode of the day, and `factor` the position of its factor.
    """

    road: FloatRoad
    normal: Chains
    factor: int
    time_step: float
    midnight: Snapshots
    repeats: bool

    @classmethod
    def of(cls, road: FloatRoad, normal: Chains, factor: int, time_step: float, tick: Tick) -> "RepeatingDay":
        run = _run(road, normal, factor, time_step)
        first = before = run.present
        earlier_delay = np.inf
        for day in range(1, MOST_DAYS + 1):
            after = run.snapshots(np.array([HOURS * day], float), tick)
            delay = float((after.delay_total - before.delay_total).sum())
            growth = float((after.vehicles - before.vehicles).sum())
            if abs(growth) <= _SAME_VEHICLES and abs(delay - earlier_delay) <= _SAME_DELAY * max(delay, 1):
                return cls(road, normal, factor, time_step, after, True)
            before, earlier_delay = after, delay
        return cls(road, normal, factor, time_step, first, False)

    @classmethod
    def average(cls, model: Model) -> "RepeatingDay":
        """At the mean of the model's factors."""
        road = FloatRoad(model).on_an_average_day()
        return cls.of(road, Chains.of_normal(model), 0, longest_time_step(road, Chains.of(model)), unhurried)

    def at(self, times: Array, tick: Tick = unhurried) -> Snapshots:
        """The road at rising hours after midnight."""
        run = _run(self.road, self.normal, self.factor, self.time_step)
        run.resume(self.midnight)
        return run.snapshots(times, tick)

    @cached_property
    def by_slot(self) -> Snapshots:
        """The road at the start of each slot, and at the end of the day."""
        return self.at(np.append(self.road.timetable.slot_starts, HOURS))

    def along(self, model: Model, path: GivenPath, times: Array) -> Snapshots:
        """The same, if the day follows a path of the model's modes."""
        run = _run(self.road, Chains.of_path(model, path), self.factor, self.time_step, Events.along(path))
        run.resume(self.midnight)
        return run.snapshots(times)

    def known_slots(self, tick: Tick) -> layout.KnownSlots:
        """Marks within a slot would cut its time steps short, so the peaks come from a run of their own."""
        road, timetable = self.road, self.road.timetable
        bounds = np.append(timetable.slot_starts, HOURS)
        states = self.by_slot.states
        ends = states[1:].copy()
        totals = slice(layout.FIRST_TOTAL, layout.LAST_TOTAL + 1)
        ends[:, totals] -= states[:-1, totals]

        looks = np.union1d(bounds, np.arange(HOURS * _LOOKS_PER_HOUR) / _LOOKS_PER_HOUR)
        densest = np.maximum.reduceat(self.at(looks, tick).density, looks.searchsorted(bounds[:-1]))
        offered = _PEAK_MARGIN * road.speed * np.maximum(densest, ends[:, layout.DENSITY])
        peaks = np.minimum(offered, timetable.capacity[timetable.slot_periods])
        return layout.KnownSlots(timetable.slot_hours, states[:-1], ends, peaks, _SAME_STATE * road.jam.max())


def _run(road: FloatRoad, chains: Chains, factor: int, time_step: float, switches: Events = NO_EVENTS) -> Run:
    calendar = Calendar(road.timetable, repeat(factor))
    return Run(road, chains, GivenSwitches(switches), road.midnight_density, calendar, time_step)
