"""Format 2's model: a road with any number of incidents, whose modes are never listed.

An incident starts at its `rate`, in its first stage. A stage moves on to the next at its `onward` rate, and
clears at its `clearing` rate. While incidents are active in a cell, its capacity is the least of theirs and
its own. Incidents are independent, or else one can start only while none is active. An incident whose rate
is zero never happens. Its *load* is its rate times its mean duration.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from .corridor import CELL_KEYS, Cells, Corridor, Vector, read_cells, require_not_negative, valid_cells
from .reading import ZERO, fields, items, number, numbers, position, require
from .rounding import Rounding, ceiling, floor

MAX_INCIDENTS, MAX_STAGES = 200_000, 1_000


class Stage(NamedTuple):
    onward: Fraction
    clearing: Fraction


@dataclass(frozen=True)
class PlacedIncident:
    """A proof must hold for every load from `load` up to `extra_load` more. In a model that is zero."""

    cell: int
    capacity: Fraction
    rate: Fraction
    stages: list[Stage]
    extra_load: Fraction = ZERO

    def mean_duration(self) -> Fraction:
        hours_left = ZERO  # on average, from the start of a stage
        for onward, clearing in reversed(self.stages):
            hours_left = (1 + onward * hours_left) / (onward + clearing)
        return hours_left

    @cached_property
    def load(self) -> Fraction:
        return self.rate * self.mean_duration()


def with_loads(incident: PlacedIncident, least: Fraction, most: Fraction) -> PlacedIncident:
    """For the rules that read only loads. The incident lasts an hour, so that its rate is its least load."""
    one_hour = [Stage(onward=ZERO, clearing=Fraction(1))]
    return replace(incident, rate=least, stages=one_hour, extra_load=most - least)


@dataclass(frozen=True)
class IncidentCorridor(Cells):
    """`own_capacity` is each cell's while no incident is active in it."""

    own_capacity: Vector
    incidents: list[PlacedIncident]
    independent: bool

    def extremes(self) -> Corridor:
        """Two modes that have the same invariant boxes as all the modes together.

        A cell's gain is least with the cell before it at its worst and itself at its best, and greatest the
        other way round. So one mode has the even cells at their worst, and one the odd cells.
        """
        rows = [list(self.own_capacity), list(self.own_capacity)]
        for incident in self.incidents:
            if incident.rate or incident.extra_load:
                row = rows[incident.cell % 2]
                row[incident.cell] = min(row[incident.cell], incident.capacity)
        rates = [[ZERO, Fraction(1)], [Fraction(1), ZERO]]  # no box depends on them
        return Corridor(self.length, self.v, self.w, self.jam, self.r, self.beta, rows, rates, rates)

    def mean_loss(self, losses: Vector) -> tuple[Fraction, Fraction]:
        """Bounds on the long-run mean of the greatest loss among the active incidents, 0 if there is none.

        `losses` holds a number for each incident, and none is negative. The bounds serve every allowed load.
        """
        pairs = list(zip(losses, self.incidents, strict=True))
        return _mean_of_greatest(pairs) if self.independent else _mean_of_only(pairs)


def _mean_of_greatest(pairs: list[tuple[Fraction, PlacedIncident]]) -> tuple[Fraction, Fraction]:
    """Taken by rising loss, each independent incident overrides all before it while it is active.

    So the mean rises with every load.
    """
    low = high = ZERO
    for loss, incident in _by_rising_loss(pair for pair in pairs if pair[0]):
        active = incident.load / (1 + incident.load)
        low = floor(active * loss + (1 - active) * low)
        if incident.extra_load:
            active = 1 - 1 / (1 + incident.load + incident.extra_load)
        high = ceiling(active * loss + (1 - active) * high)
    return low, high


def _mean_of_only(pairs: list[tuple[Fraction, PlacedIncident]]) -> tuple[Fraction, Fraction]:
    """One at a time, each incident is active for `load` hours in every normal hour.

    More load draws the mean towards that incident's own loss, which may be down: a mild incident keeps severe
    ones away. So the least mean has the extra load on some of the mildest, and the greatest on the severest.
    """
    loads = [(loss, incident.load) for loss, incident in pairs]
    uncertain = _by_rising_loss(pair for pair in pairs if pair[1].extra_load)
    extras = [(loss, incident.extra_load) for loss, incident in uncertain]
    low = min(_means_on_the_way(loads, extras, floor, ceiling))
    high = max(_means_on_the_way(loads, extras[::-1], ceiling, floor))
    return low, high


def _means_on_the_way(
    loads: list[tuple[Fraction, Fraction]],
    extras: list[tuple[Fraction, Fraction]],
    round_lost: Rounding,
    round_hours: Rounding,
) -> Iterator[Fraction]:
    """The mean loss under these (loss, load) pairs, and again after adding each of the extra ones."""
    lost, hours = ZERO, Fraction(1)
    for loss, load in loads:
        lost, hours = round_lost(lost + load * loss), round_hours(hours + load)
    yield lost / hours
    for loss, load in extras:
        lost, hours = round_lost(lost + load * loss), round_hours(hours + load)
        yield lost / hours


def _by_rising_loss(
    pairs: Iterable[tuple[Fraction, PlacedIncident]],
) -> list[tuple[Fraction, PlacedIncident]]:
    return sorted(pairs, key=lambda pair: pair[0])


def read_incident_corridor(model: Any) -> IncidentCorridor:
    *vectors, capacity, overlap, entries = fields(model, "model", f"{CELL_KEYS} capacity overlap incidents")
    length, v, w, jam, r, beta = read_cells(vectors)
    own = numbers(capacity, "model.capacity", len(length))
    require(overlap in ("independent", "none"), "overlap", 'model.overlap must be "independent" or "none"')
    entries = items(entries, "model.incidents", 0, MAX_INCIDENTS)
    incidents = [_read_incident(entry, len(length)) for entry in entries]
    independent = overlap == "independent"
    return valid_incidents(IncidentCorridor(length, v, w, jam, r, beta, own, incidents, independent))


def _read_incident(entry: Any, cells: int) -> PlacedIncident:
    cell, capacity, rate, stages = fields(entry, "an incident", "cell capacity rate stages")
    return PlacedIncident(
        position(cell, "an incident's cell", cells),
        number(capacity, "an incident's capacity"),
        number(rate, "an incident's rate"),
        [Stage(*numbers(stage, "a stage", 2)) for stage in items(stages, "stages", 1, MAX_STAGES)],
    )


def valid_incidents(c: IncidentCorridor) -> IncidentCorridor:
    valid_cells(c)
    require_not_negative([c.own_capacity])
    for incident in c.incidents:
        require_not_negative([[incident.capacity, incident.rate], *incident.stages])
        *earlier, last = incident.stages
        chained = all(stage.onward for stage in earlier)
        require(chained, "stages-reached", "every stage but the last must lead on to the next")
        ends = not last.onward and last.clearing
        require(ends, "stages-end", "an incident's last stage must clear, and lead nowhere else")
    return c
