"""The min-cut theorem: a road is stable if the spare capacity of its tightest cell is positive on average.

A cell's *scale* μ is 1 over the share of the upstream inflow that reaches it. At the capacity F, its
*spare capacity* is μ (min(F, Q) - q), where q is its demand and Q its apex; the first cell has no apex.
The theorem stays true with any lower spare capacities, so all of them here may be rounded down.
"""

from fractions import Fraction
from typing import Any

from .corridor import Cells, Corridor, Vector
from .incidents import IncidentCorridor
from .means import mean_by
from .reading import ZERO
from .rounding import ceiling, floor


class Cuts:
    """Each cell's scale and demand, between bounds that are equal unless the numbers grow long."""

    def __init__(self, c: Cells) -> None:
        self._c = c
        self.scale_low, self.scale_high = [Fraction(1)], [Fraction(1)]
        self.demand_low, self.demand_high = [c.r[0]], [c.r[0]]
        for beta, r in zip(c.beta, c.r[1:]):
            self.scale_low.append(floor(self.scale_low[-1] / beta))
            self.scale_high.append(ceiling(self.scale_high[-1] / beta))
            self.demand_low.append(floor(beta * self.demand_low[-1] + r))
            self.demand_high.append(ceiling(beta * self.demand_high[-1] + r))

    def spare(self, k: int, capacity: Fraction) -> Fraction:
        """At most cell k's spare capacity."""
        usable = min(capacity, self._c.apex(k)) if k else capacity
        unscaled = usable - self.demand_high[k]
        scale = self.scale_low[k] if unscaled > 0 else self.scale_high[k]
        return floor(scale * unscaled)


def mode_spares(c: Corridor) -> Vector:
    """For each mode, at most the spare capacity of its tightest cell."""
    cuts = Cuts(c)
    best = [max(by_mode) for by_mode in zip(*c.capacity)]
    at_best = min(cuts.spare(k, best[k]) for k in c.cells)
    # Spare capacity rises with capacity, so only the cells that a mode reduces can be tighter than that.
    return [
        min([at_best, *(cuts.spare(k, f) for k, f in enumerate(row) if f != best[k])]) for row in c.capacity
    ]


def incident_losses(c: IncidentCorridor) -> tuple[Fraction, Vector]:
    """A spare capacity s and losses e_j >= 0: no mode has less than s minus its greatest active loss."""
    cuts = Cuts(c)
    normal = min(cuts.spare(k, c.own_capacity[k]) for k in c.cells)
    return normal, [max(ZERO, normal - cuts.spare(one.cell, one.capacity)) for one in c.incidents]


def cut_margin(c: Corridor | IncidentCorridor, proof: Any, more_keys: str = "") -> Fraction:
    """At most the mean spare capacity. `more_keys` are the proof's keys that the caller goes on to verify."""
    mean = mean_by(c, proof, f"method {more_keys}")
    if isinstance(c, Corridor):
        return mean.least(mode_spares(c))
    normal, losses = incident_losses(c)
    _, most_lost = c.mean_loss(losses)
    return normal - most_lost
