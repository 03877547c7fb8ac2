"""Instability for a day, and under every meter: more vehicles arrive, on average, than can leave.

Give the cells up to k the *weights* m_j ≥ 0. Their weighted vehicles, with those in their ramps' queues,
*grow* at a rate of at least

    Σ_(j≤k) m_j r_j - Σ_(j<k) max(0, m_j - m_(j+1) β_j) F_j^max - m_k F_k.
"""

from collections import defaultdict
from fractions import Fraction
from itertools import chain
from operator import mul
from typing import Any

from .activity import Activity
from .corridor import Corridor, Vector
from .means import Mean, mean_by
from .reading import ZERO, numbers, position, require
from .rounding import sum_up
from .ruler import Ruler
from .scaled import Scaled
from .varying import VaryingCorridor


def overload(c: VaryingCorridor, proof: Any) -> None:
    """Unstable, whatever the ramps admit."""
    mean = mean_by(c.road, proof, "method weights")
    weights = numbers(proof["weights"], "proof.weights", 1, len(c.cells))
    require(min(weights) >= 0, "growth-weights", "no weight may be negative")
    last = len(weights) - 1
    grows = _least_arriving(c, weights) > weights[last] * _mean_capacity(c, last, mean)
    require(grows, "growth", f"the weighted vehicles up to cell {last + 1} are not sure to grow")


def meter_overload(c: VaryingCorridor, proof: Any) -> None:
    """Unstable: one meter cannot keep up with its ramp."""
    mean = mean_by(c.road, proof, "method cell")
    k = position(proof["cell"], "proof.cell", len(c.cells))
    demand = c.schedule.mean_demand(k)
    behind = any(meter.cell == k and demand > mean.greatest(meter.greatest) for meter in c.meters)
    require(behind, "meter-overload", f"cell {k + 1} has no meter whose mean rate is below its mean demand")


def _least_arriving(c: VaryingCorridor, weights: Vector) -> Fraction:
    """At most the mean of the growth without its last term."""
    day = c.schedule
    ruler = Ruler([weights, chain(c.greatest_capacity, *day.r), chain(*day.beta), [day.mean_factor]])
    shares = Scaled.of([day.shares])
    (ticks,) = shares.rows
    total = 0
    for j, weight in enumerate(weights):
        total += sum(map(mul, ticks, ruler.down(weight * day.mean_factor, day.r[j])))
        if j:
            flow = c.greatest_capacity[j - 1]
            (before,) = ruler.up(weights[j - 1], [flow])
            lost = [max(0, before - after) for after in ruler.down(weight * flow, day.beta[j - 1])]
            total -= sum(map(mul, ticks, lost))
    return Fraction(total, shares.denominator * ruler.units)


def capacity_by_mode(c: VaryingCorridor, capacities: Vector, k: int) -> Vector:
    """At least the daily mean of F_k in each mode, from the modes' own capacities of that cell."""
    time_at = _time_at_capacity(c, k)
    return [sum_up(share * min(top, capacity) for top, share in time_at.items()) for capacity in capacities]


def _time_at_capacity(c: VaryingCorridor, k: int) -> dict[Fraction, Fraction]:
    """The share of the day for each capacity that the schedule leaves to cell k."""
    day, greatest = c.schedule, c.greatest_capacity[k]
    time_at: dict[Fraction, Fraction] = defaultdict(Fraction)
    for share, scheduled in zip(day.shares, day.capacity[k] or [greatest] * len(day.starts)):
        time_at[min(greatest, scheduled)] += share
    return time_at


def _mean_capacity(c: VaryingCorridor, k: int, mean: Mean) -> Fraction:
    """At least the mean of F_k."""
    road = c.road
    if isinstance(road, Corridor):
        return mean.greatest(capacity_by_mode(c, [row[k] for row in road.capacity], k))
    activity = Activity(road, c.incident_factors)

    def at_most(top: Fraction) -> Fraction:
        losses = [max(ZERO, top - one.capacity) if one.cell == k else ZERO for one in road.incidents]
        return top - activity.least_lost(losses)

    return sum_up(share * at_most(top) for top, share in _time_at_capacity(c, k).items())
