"""How likely each incident of format 3 is to be active, at every moment of the day alike.

While incidents start at steady rates, those chances are format 2's. Where the incident factor varies, they
depend on the time of day and on the whole law of each duration, and only bounds are known. An incident is
active now if it started earlier and has lasted. So its chance lies between its least load, times the chance
of being free to start, and its greatest load.
"""

from dataclasses import replace
from fractions import Fraction

from .corridor import Vector
from .incidents import IncidentCorridor, with_loads
from .intervals import Interval
from .reading import ONE, ZERO
from .rounding import floor, sum_up


class Activity:
    """`factors` holds the incident factor of every period. A vector has one number for each incident."""

    def __init__(self, road: IncidentCorridor, factors: Interval) -> None:
        least, greatest = factors
        self._steady = least == greatest
        self._low = [least * one.load for one in road.incidents]
        self._high = [greatest * (one.load + one.extra_load) for one in road.incidents]
        incidents = [with_loads(*row) for row in zip(road.incidents, self._low, self._high)]
        self._road = replace(road, incidents=incidents)

    def greatest_chances(self) -> Vector:
        """Under either overlap, though they are sharp only for independent incidents."""
        return [load / (1 + load) if self._steady else min(ONE, load) for load in self._high]

    def most_lost_one_at_a_time(self, losses: Vector) -> Fraction:
        """At least the mean loss, where each incident's own is a mean over the day."""
        if self._steady:
            return self._road.mean_loss(losses)[1]
        return sum_up(chance * loss for chance, loss in zip(self.greatest_chances(), losses, strict=True))

    def least_lost(self, losses: Vector) -> Fraction:
        """At most the mean of the greatest loss among the active incidents, at any moment."""
        if self._steady:
            return self._road.mean_loss(losses)[0]
        if not self._road.independent:
            free = max(ZERO, 1 - sum_up(self._high))
            return free * -sum_up(-load * loss for load, loss in zip(self._low, losses, strict=True))
        mean = ZERO
        for loss, low, high in sorted(zip(losses, self._low, self._high, strict=True)):
            chance = low * max(ZERO, 1 - high)
            mean = floor(chance * loss + (1 - chance) * mean)
        return mean
