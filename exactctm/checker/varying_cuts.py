"""The min-cut theorem for a day and for meters, with weights that the proof names.

Cell k has the *weight* m_k. Its *weighted demand* is

    L_k = Σ_(j≤k) m_j r_j + Σ_(j<k) max(0, m_(j+1) β_j - m_j) F_j^max,

with a metered ramp's greatest rate for its r. Its *spare capacity* is m_k min(F_k, Q_k) - L_k, without the
apex Q in the first cell. The road's is that of its tightest cell, and the *cut margin* is the mean of that
over the periods, the factors and the incidents. Every spare capacity here is rounded down.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, chain
from operator import sub
from typing import Any, NamedTuple

from .activity import Activity
from .corridor import Corridor, Vector
from .means import Mean, mean_by
from .reading import ZERO, items, numbers, require
from .ruler import Ruler
from .scaled import Scaled
from .varying import Meter, VaryingCorridor, best_capacities

Restriction = tuple[int, int]  # a cell, and the weighted capacity that a mode or an incident leaves it


class _Spell(NamedTuple):
    """One period under one factor. `spare` is the road's while no mode or incident restricts it."""

    ticks: int  # its length, in units that all periods share
    demand: list[int]
    spare: int


def cut_margin(c: VaryingCorridor, proof: Any) -> Fraction:
    mean = _mean_by(c, proof)
    return Spares(c, read_weights(c, proof)).least_mean(mean)


def _mean_by(c: VaryingCorridor, proof: Any) -> Mean:
    """Offsets suit one mean only, so a proof by offsets has others for each meter."""
    own_offsets = c.meters and isinstance(proof, dict) and "offsets" in proof
    return mean_by(c.road, proof, "method weights meter_offsets" if own_offsets else "method weights")


def read_weights(c: VaryingCorridor, proof: Any) -> Vector:
    weights = numbers(proof["weights"], "proof.weights", len(c.cells))
    require(min(weights) > 0, "cut-weights", "every weight must be positive")
    require(weights[0] == 1, "cut-first-weight", "the first weight must be 1")
    return weights


def require_bounded_ramps(c: VaryingCorridor, proof: Any) -> None:
    """The cut margin covers the road. A meter's queue must drain on average, unless it cannot grow far."""
    means = [_mean_by(c, proof)] * len(c.meters)
    if "meter_offsets" in proof:
        rows = items(proof["meter_offsets"], "proof.meter_offsets", len(c.meters))
        means = [mean_by(c.road, {"offsets": row}, "") for row in rows]
    for meter, mean in zip(c.meters, means):
        if _is_open(c, meter) or _is_held_to_storage(c, meter):
            continue
        drains = mean.least(meter.least) > c.schedule.mean_demand(meter.cell)
        require(drains, "meter-drains", f"the meter of cell {meter.cell + 1} is not sure to clear its queue")


def _is_open(c: VaryingCorridor, meter: Meter) -> bool:
    """Such a meter's queue never grows, and it counts as no meter."""
    return min(meter.least) >= c.schedule.peak_demand(meter.cell)


def _is_held_to_storage(c: VaryingCorridor, meter: Meter) -> bool:
    if meter.alinea is None or meter.alinea.storage is None:
        return False
    _, max_rate = meter.rates
    return max_rate >= c.schedule.peak_demand(meter.cell)


class Spares:
    """The terms of the spare capacities, measured by one ruler. Its tables go by period and then by cell."""

    def __init__(self, c: VaryingCorridor, weights: Vector) -> None:
        self._c, self._weights = c, weights
        road, day = c.road, c.schedule
        self._meters = [meter for meter in c.meters if not _is_open(c, meter)]
        self._chances = []
        if not isinstance(road, Corridor) and road.independent:
            self._chances = Activity(road, c.incident_factors).greatest_chances()

        best = best_capacities(road)
        usable = [min(capacity, road.apex(k)) if k else capacity for k, capacity in enumerate(best)]
        if isinstance(road, Corridor):
            left = [[(k, f) for k, f in enumerate(row) if f != best[k]] for row in road.capacity]
        else:
            left = [[(one.cell, one.capacity)] for one in road.incidents]
        rates = [meter.greatest for meter in self._meters]
        capacities = (f for row in left for _, f in row)
        flows = chain(usable, c.greatest_capacity, capacities, *rates, *day.r, *day.capacity)
        alone = ([chance] for chance in self._chances)
        self._ruler = ruler = Ruler([weights, flows, chain(*day.beta), day.factors, *alone])

        self._restrictions = [[(k, ruler.down(weights[k], [f])[0]) for k, f in row] for row in left]
        self._usable = list(zip(*(self._usable_by_period(k, usable[k]) for k in c.cells)))
        self._arriving = list(zip(*map(ruler.up, weights, day.r)))
        self._carried = list(zip(*map(self._carried_by_period, c.cells)))
        ticks = Scaled.of([day.shares])
        self._ticks = ticks.rows[0]
        self._divisor = ticks.denominator * len(day.factors) * ruler.units  # of a sum over the spells

    def least_mean(self, mean: Mean, first: int = 0) -> Fraction:
        """At most the mean spare capacity of the tightest cell from `first` on."""
        road = self._c.road
        if isinstance(road, Corridor):
            return mean.least(self.by_mode(first))
        restrictions, spells = self._restrictions_from(first), self._spells(self._rates(0), first)
        if road.independent:
            return self._of_independent(restrictions, spells)
        normal, *during = self._daily_means([[], *restrictions], spells)
        losses = [normal - spare for spare in during]
        return normal - Activity(road, self._c.incident_factors).most_lost_one_at_a_time(losses)

    def by_mode(self, first: int = 0) -> Vector:
        """The daily mean of each listed mode. Modes with the same meter rates share their spells."""
        restrictions = self._restrictions_from(first)
        alike = defaultdict(list)
        for mode in range(len(restrictions)):
            alike[tuple(self._rates(mode).items())].append(mode)
        means = [ZERO for _ in restrictions]
        for rates, modes in alike.items():
            found = self._daily_means([restrictions[i] for i in modes], self._spells(dict(rates), first))
            for mode, mean in zip(modes, found):
                means[mode] = mean
        return means

    def _restrictions_from(self, first: int) -> list[list[Restriction]]:
        return [[(k, left) for k, left in row if k >= first] for row in self._restrictions]

    def _usable_by_period(self, k: int, usable: Fraction) -> list[int]:
        day = self._c.schedule
        scheduled = day.capacity[k] or [usable] * len(day.starts)
        (most,) = self._ruler.down(self._weights[k], [usable])
        return [min(most, units) for units in self._ruler.down(self._weights[k], scheduled)]

    def _carried_by_period(self, k: int) -> list[int]:
        """The most weight that the flow into cell k can gain by crossing."""
        day = self._c.schedule
        if k == 0:
            return [0] * len(day.starts)
        flow = self._c.greatest_capacity[k - 1]
        (before,) = self._ruler.down(self._weights[k - 1], [flow])
        return [max(0, after - before) for after in self._ruler.up(self._weights[k] * flow, day.beta[k - 1])]

    def _rates(self, mode: int) -> dict[int, int]:
        """The weighted greatest rate of each meter that is not open, by its cell."""
        rates = {}
        for meter in self._meters:
            rate = meter.greatest[mode if len(meter.greatest) > 1 else 0]
            (rates[meter.cell],) = self._ruler.up(self._weights[meter.cell], [rate])
        return rates

    def _spells(self, rates: Mapping[int, int], first: int) -> Iterator[_Spell]:
        for ticks, arriving, carried, usable in zip(self._ticks, self._arriving, self._carried, self._usable):
            for factor in self._c.schedule.factors:
                top, bottom = factor.as_integer_ratio()
                admitted = [rates.get(k, -(-units * top // bottom)) for k, units in enumerate(arriving)]
                demand = list(accumulate(map(sum, zip(admitted, carried))))
                yield _Spell(ticks, demand, min(map(sub, usable[first:], demand[first:])))

    def _daily_means(self, states: Sequence[list[Restriction]], spells: Iterator[_Spell]) -> Vector:
        """For each list of restrictions, the mean spare capacity if it held all day."""
        totals = [0] * len(states)
        for ticks, demand, spare in spells:
            for i, restrictions in enumerate(states):
                totals[i] += ticks * min([spare, *[left - demand[k] for k, left in restrictions]])
        return [Fraction(total, self._divisor) for total in totals]

    def _of_independent(self, restrictions: list[list[Restriction]], spells: Iterator[_Spell]) -> Fraction:
        """Taken by falling spare capacity, each incident overrides all before it while it is active."""
        incidents = [
            (k, left, *chance.as_integer_ratio())
            for row, chance in zip(restrictions, self._chances, strict=True)
            for k, left in row
        ]
        total = 0
        for ticks, demand, normal in spells:
            during = [(left - demand[k], top, bottom) for k, left, top, bottom in incidents]
            mean = normal
            for spare, top, bottom in sorted((row for row in during if row[0] < normal), reverse=True):
                mean += (spare - mean) * top // bottom
            total += ticks * mean
        return Fraction(total, self._divisor)
