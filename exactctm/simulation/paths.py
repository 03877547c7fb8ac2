"""Events on a road, and the random mode path that `simulate` draws for a list of modes.

`kernel.layout` says what an *event* is. A *path* hands out the switches of one random run, a stretch at
a time.
"""

import math
import random
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from exactctm.simulation.chains import Chains
from exactctm.simulation.floats import Array, Indices, as_float
from exactctm.simulation.inputs import GivenPath
from exactctm.simulation.kernel.layout import CALL, MARK, SLOT
from exactctm.simulation.steering import Control
from exactctm.simulation.timetable import HOURS, Timetable

Stay = tuple[int, float]  # a state, and the hours spent in it
MOST_SWITCHES = 4096  # handed out at once: enough to hide Python's overhead, and few enough to stay in cache


@dataclass(frozen=True)
class Events:
    """In order of time. A mark or a slot has its number in `ended`, and `MARK` or `SLOT` in `begun`."""

    times: Array
    ended: Indices
    begun: Indices

    @classmethod
    def visiting(cls, states: Sequence[int], times: Sequence[float]) -> "Events":
        """One chain's switches from each of the states to the next."""
        visited = np.array(states, np.int64)
        return cls(np.array(times, float), visited[:-1], visited[1:])

    @classmethod
    def along(cls, path: GivenPath) -> "Events":
        """The switches of a given path. Its chain rests in its first row, and the first is at time 0."""
        starts = np.cumsum([0.0, *(as_float("path", hours) for _, hours in path.stays[:-1])])
        return cls.visiting([0, *(mode for mode, _ in path.stays)], starts.tolist())

    @classmethod
    def marking(cls, times: Array) -> "Events":
        return cls(times, np.arange(len(times)), np.full(len(times), MARK))

    def merged(self, *others: "Events") -> "Events":
        """Events that come at one time keep the order in which they are given."""
        times = np.concatenate([one.times for one in (self, *others)])
        ended = np.concatenate([one.ended for one in (self, *others)])
        begun = np.concatenate([one.begun for one in (self, *others)])
        order = times.argsort(kind="stable")
        return Events(times[order], ended[order], begun[order])

    def split(self, time: float) -> tuple["Events", "Events"]:
        """Those before the time, and the rest."""
        cut = self.times.searchsorted(time)
        earlier = Events(self.times[:cut], self.ended[:cut], self.begun[:cut])
        return earlier, Events(self.times[cut:], self.ended[cut:], self.begun[cut:])

    @property
    def is_mark(self) -> NDArray[np.bool_]:
        return np.equal(self.begun, MARK)


NO_EVENTS = Events.marking(np.zeros(0))


class Path(Protocol):
    def until(self, end: float) -> tuple[Events, float]:
        """The next switches, and the time up to which they are complete: `end`, unless they are too many."""


class GivenSwitches:
    """A path whose switches are known in advance."""

    def __init__(self, switches: Events) -> None:
        self._left = switches

    def until(self, end: float) -> tuple[Events, float]:
        due, self._left = self._left.split(end)
        return due, end


class Calendar:
    """The starts of a run's slots, day after day. `factors` gives the position of each day's factor."""

    hours_at_once = 1000.0  # so that the events take little memory

    def __init__(self, timetable: Timetable, factors: Iterator[int]) -> None:
        self._starts, self._factors = timetable.slot_starts, factors
        self._days, self._left = 0, NO_EVENTS

    def until(self, end: float) -> Events:
        days = np.arange(self._days, math.ceil(end / HOURS))
        self._days += len(days)
        factors = np.fromiter(self._factors, np.int64, len(days))
        times = np.add.outer(HOURS * days, self._starts).ravel()
        numbers = np.add.outer(len(self._starts) * factors, np.arange(len(self._starts))).ravel()
        due, self._left = self._left.merged(Events(times, numbers, np.full(len(times), SLOT))).split(end)
        return due


class Calls:
    """A run's calls to its controller. It follows the switches, to know the mode."""

    def __init__(self, control: Control, chains: Chains) -> None:
        self._control, self._chains = control, chains
        self._made, self._states = 0, chains.rests.copy()
        self._mode = chains.mode_name(self._states)
        self.hours_at_once: float = control.hours(MOST_SWITCHES)

    def until(self, end: float) -> Events:
        times = self._control.hours(self._made + np.arange(MOST_SWITCHES + 2))
        times = times[times < end]
        self._made += len(times)
        return Events(times, np.arange(len(times)), np.full(len(times), CALL))

    def note(self, begun: Indices) -> None:
        """What some events have begun."""
        for state in begun[begun >= 0].tolist():
            self._states[self._chains.chain[state]] = state
            self._mode = self._chains.mode_name(self._states)

    def rates(self, time: float, densities: Array, ramp_queues: Array) -> Array:
        return self._control.rates(time, densities, ramp_queues, self._mode)


def random_stays(chains: Chains, seed: int) -> Iterator[Stay]:
    """The stays of one chain from its first state on. They depend on the seed and the rates alone.

    Users rely on a seed to give the same stays in every version, so the order of the draws is fixed.
    """
    uniform = random.Random(seed).random
    exits: list[list[int]] = [[] for _ in chains.names]
    rates: list[list[float]] = [[] for _ in chains.names]
    for source, target, rate in chains.switches:
        exits[source].append(target)
        rates[source].append(rate)
    totals = [list(accumulate(row)) for row in rates]
    mode = 0
    while exits[mode]:
        total = totals[mode][-1]
        yield mode, -math.log1p(-uniform()) / total
        mode = exits[mode][bisect_right(totals[mode], uniform() * total, hi=len(exits[mode]) - 1)]
    yield mode, math.inf


class ListedPath:
    """The path of `random_stays`."""

    def __init__(self, chains: Chains, seed: int) -> None:
        self._stays = random_stays(chains, seed)
        self._mode, self._due = next(self._stays)

    def until(self, end: float) -> tuple[Events, float]:
        times: list[float] = []
        modes, due = [self._mode], self._due
        while due < end and len(times) < MOST_SWITCHES:
            mode, hours = next(self._stays)
            times.append(due)
            modes.append(mode)
            due += hours
        self._mode, self._due = modes[-1], due
        return Events.visiting(modes, times), times[-1] if due < end else end


def first_switches(path: Path, count: int, hours: float) -> tuple[Events, float]:
    """At most `count` switches within `hours`, and the time at which the stay after them ends."""
    columns: list[list[Any]] = [[], [], []]
    complete = 0.0
    while complete < hours and len(columns[0]) <= count:
        events, complete = path.until(min(2 * complete + 1, hours))  # drawing far ahead would take long
        for column, values in zip(columns, (events.times, events.ended, events.begun)):
            column.extend(values.tolist())
    times, ended, begun = columns
    first = Events(
        np.array(times[:count]), np.array(ended[:count], np.int64), np.array(begun[:count], np.int64)
    )
    return first, times[count] if len(times) > count else hours


def named_stays(chains: Chains, switches: Events, hours: float) -> tuple[tuple[str, float], ...]:
    """(mode's name, hours in it) from the start until `hours`."""
    states = chains.rests.copy()
    names = [chains.mode_name(states)]
    for begun in switches.begun:
        states[chains.chain[begun]] = begun
        names.append(chains.mode_name(states))
    return tuple(zip(names, np.diff([0.0, *switches.times, hours]).tolist()))
