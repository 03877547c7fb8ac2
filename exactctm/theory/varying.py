"""One inequality for demand that varies and for meters. docs/theory-days-and-meters.md has the proofs.

weight
    m_k, by which the vehicles of cell k count. With constant ratios the natural weights are the scales μ.
weighted demand
    L_k: the weighted inflows up to cell k, and the most weight that their flow can gain on its way.
spare capacity
    Of cell k: m_k min(F_k, Q_k) - L_k, without the apex Q in the first cell. The road's is the least.
cut margin
    The mean of the road's spare capacity over the periods, the day factors and the incidents.
open meter
    One whose rate is never below its ramp's demand. It counts as no meter.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Generic

from exactctm.model.algebra import Algebra, N
from exactctm.model.clock import HOURS_PER_DAY
from exactctm.model.day import Schedule
from exactctm.model.meters import Alinea, PlacedMeter
from exactctm.model.road import Road
from exactctm.theory.flows import nominal_flows, scales
from exactctm.theory.means import Mean, means
from exactctm.theory.stationary import weighted_sum
from exactctm.theory.subject import Subject


class Inequality(Generic[N]):
    """The two sides at one moment. `now` is the road at that moment, in one mode, with what its ramps admit.

    While the excess Z is positive, it falls at least at the rate of the spare capacity.
    """

    def __init__(self, road: Road[N], weights: Sequence[N]) -> None:
        """`road` has the greatest capacities. `least_growth` takes weights for the first few cells too."""
        self.road, self.weights, self.algebra = road, weights, road.algebra
        self.greatest = [road.greatest_capacity(k) for k in range(road.cells)]

    @cached_property
    def apexes(self) -> list[N]:
        """Q. The first cell holds its own queue, so its greatest capacity stands in."""
        return [self.greatest[0], *map(self.road.apex, range(1, self.road.cells))]

    def excesses(self, density: Sequence[N]) -> list[N]:
        """Y_k: the weighted vehicles up to each cell, beyond those at the critical densities."""
        road, total, totals = self.road, self.algebra.number(0), []
        for k, weight in enumerate(self.weights):
            critical = self.apexes[k] / road.free_flow_speed[k]
            total = total + weight * road.length[k] * (density[k] - critical)
            totals.append(total)
        return totals

    def excess(self, density: Sequence[N]) -> N:
        """Z."""
        return self.algebra.max(self.algebra.number(0), *self.excesses(density))

    def usable(self, k: int, capacity: N) -> N:
        return self.weights[k] * (self.algebra.min(capacity, self.apexes[k]) if k else capacity)

    def demands(self, inflow: Sequence[N], ratio: Sequence[N]) -> list[N]:
        """L, by cell."""
        algebra, weights, zero = self.algebra, self.weights, self.algebra.number(0)
        totals = [weights[0] * inflow[0]]
        for k in range(1, len(weights)):
            gained = algebra.max(zero, weights[k] * ratio[k - 1] - weights[k - 1]) * self.greatest[k - 1]
            totals.append(algebra.carry(totals[-1] + weights[k] * inflow[k] + gained))
        return totals

    def spare(self, now: Road[N]) -> N:
        """s."""
        demands = self.demands(now.inflow, now.mainline_ratio)
        return self.algebra.min(*(self.usable(k, f) - demands[k] for k, f in enumerate(now.capacity[0])))

    def least_growth(self, now: Road[N]) -> N:
        """Of Σ m l n over the weighted cells. With the ramps' demand for `now.inflow`, their queues count."""
        algebra, weights, zero = self.algebra, self.weights, self.algebra.number(0)
        last = len(weights) - 1
        growth = weighted_sum(weights, now.inflow, algebra) - weights[last] * now.capacity[0][last]
        for k in range(last):
            lost = algebra.max(zero, weights[k] - weights[k + 1] * now.mainline_ratio[k])
            growth = growth - lost * self.greatest[k]
        return growth


class Demand(Generic[N]):
    """A road's demand over the day, and what its meters do with it. Constant demand has one period."""

    def __init__(self, whole: Subject[N]) -> None:
        self.whole, self.algebra = whole, whole.base.algebra
        self.day: Schedule[N] = whole.schedule or _flat_day(whole.base)
        self.shares = [self.algebra.number(hours / HOURS_PER_DAY) for hours in self.day.hours]

    def daily_mean(self, series: Sequence[N]) -> N:
        return weighted_sum(self.shares, series, self.algebra)

    def mean_inflow(self, k: int) -> N:
        return plain_mean(self.day.factors, self.algebra) * self.daily_mean(self.day.inflow[k])

    def peak_inflow(self, k: int) -> N:
        return self.algebra.max(*self.day.factors) * self.algebra.max(*self.day.inflow[k])

    def mean_rates(self, meter: PlacedMeter[N]) -> tuple[N, N]:
        """The means of what the meter is sure to admit while it has a queue, and of the most it admits."""
        if isinstance(meter.law, Alinea) or len(meter.law.rates) == 1:
            return meter.least_rate, meter.greatest_rate
        mean = weighted_sum(self.whole.p, meter.law.rates, self.algebra)
        return mean, mean

    def ramp_margin(self, meter: PlacedMeter[N]) -> N | None:
        """The meter's queue stays bounded if this is positive, or None: an open meter's never grows.

        Nor does one grow beyond its storage, if ALINEA can then admit all that arrives.
        """
        limited = isinstance(meter.law, Alinea) and meter.law.storage is not None
        keeps_up_with = meter.greatest_rate if limited else meter.least_rate
        margin = self.mean_rates(meter)[0] - self.mean_inflow(meter.cell)
        found: N | None = self.algebra.if_at_most(self.peak_inflow(meter.cell), keeps_up_with, None, margin)
        return found


class VaryingCuts(Demand[N]):
    """The min-cut theorem with these weights, of which the first is 1."""

    def __init__(self, whole: Subject[N], weights: Sequence[N]) -> None:
        super().__init__(whole)
        self.inequality = inequality = Inequality(whole.base, weights)
        self._usable = [inequality.usable(k, capacity) for k, capacity in enumerate(inequality.greatest)]
        self._peaks = [self.peak_inflow(meter.cell) for meter in whole.meters]

    @cached_property
    def margin(self) -> N:
        """ε."""
        return self.daily_mean(self.spares)

    @cached_property
    def spares(self) -> tuple[N, ...]:
        """The mean spare capacity in each period."""
        return tuple(
            plain_mean([self.mean_spare(period, factor) for factor in self.day.factors], self.algebra)
            for period in range(len(self.shares))
        )

    @cached_property
    def ramp_margins(self) -> dict[int, N]:
        """By cell, for the meters that need one. The road is stable if these and its margin are positive."""
        margins = {meter.cell: self.ramp_margin(meter) for meter in self.whole.meters}
        return {cell: margin for cell, margin in margins.items() if margin is not None}

    def mean_spare(self, period: int, factor: N, first: int = 0) -> N:
        """The mean over the incidents, for the cells from `first` on.

        Where incidents start at a rate that varies, it is a bound below that mean.
        """
        demands, by_mode = self._by_mode(period, factor, first)
        by_incident = {j: x - demands[k] for j, (k, x) in enumerate(self._incidents) if k >= first}
        return self._mean(by_mode, by_incident)

    def mode_spares(self, period: int, factor: N, first: int = 0) -> list[N]:
        """The spare capacity of the cells from `first` on, in each mode of the road's base."""
        return self._by_mode(period, factor, first)[1]

    def _by_mode(self, period: int, factor: N, first: int) -> tuple[list[N], list[N]]:
        """The weighted demands in the last mode, and the spare capacity in each."""
        spares = []
        for mode, restrictions in enumerate(self._restrictions):
            if mode == 0 or self.whole.meters:
                demands, normal = self._without_incident(period, factor, first, mode)
            spares.append(self.algebra.min(normal, *(x - demands[k] for k, x in restrictions if k >= first)))
        return demands, spares

    def _without_incident(self, period: int, factor: N, first: int, mode: int) -> tuple[list[N], N]:
        """The weighted demands at this mode's meter rates, and the spare capacity that they leave."""
        day, algebra = self.day, self.algebra
        admitted = [series[period] * factor for series in day.inflow]
        for meter, peak in zip(self.whole.meters, self._peaks):
            rate = _greatest_rate(meter, mode)
            admitted[meter.cell] = algebra.if_at_most(peak, meter.least_rate, admitted[meter.cell], rate)
        demands = self.inequality.demands(admitted, [series[period] for series in day.mainline_ratio])
        usable = list(self._usable)
        for k, series in day.capacity.items():
            usable[k] = algebra.min(usable[k], self.inequality.usable(k, series[period]))
        return demands, algebra.min(*(x - demand for x, demand in zip(usable[first:], demands[first:])))

    @cached_property
    def _restrictions(self) -> list[list[tuple[int, N]]]:
        """For each mode of the base: the cells that it reduces, with their weighted capacity."""
        usable, greatest, is_zero = self.inequality.usable, self.inequality.greatest, self.algebra.is_zero
        return [
            [
                (k, usable(k, f))
                for k, f in enumerate(row)
                if not (f is greatest[k] or is_zero(greatest[k] - f))
            ]
            for row in self.whole.base.capacity
        ]

    @cached_property
    def _incidents(self) -> list[tuple[int, N]]:
        """For each incident that acts on the base: its cell, with the weighted capacity that it leaves."""
        return [
            (one.cell, self.inequality.usable(one.cell, one.capacity)) for one in self.whole.road.incidents
        ]

    @cached_property
    def _mean(self) -> Mean[N]:
        return means(self.whole, self.day.incident_factor)[0]


def mean_capacities(whole: Subject[N]) -> list[N]:
    """Each cell's mean capacity, or a bound above it where incidents start at a rate that varies."""
    demand, road, algebra = Demand(whole), whole.road, whole.base.algebra
    _, mean_above = means(whole, demand.day.incident_factor)
    left: list[dict[int, N]] = [{} for _ in range(road.base.cells)]
    for j, incident in enumerate(road.incidents):
        left[incident.cell][j] = incident.capacity

    def capped_mean(k: int, top: N) -> N:
        return mean_above([algebra.min(top, row[k]) for row in road.base.capacity], left[k])

    capacities = []
    for k in range(whole.base.cells):
        own, scheduled = whole.base.greatest_capacity(k), demand.day.capacity.get(k)
        if scheduled is None:
            capacities.append(capped_mean(k, own))
        else:
            capacities.append(demand.daily_mean([capped_mean(k, algebra.min(own, top)) for top in scheduled]))
    return capacities


def weightings(whole: Subject[N]) -> list[tuple[N, ...]]:
    """Weights worth trying: the scales μ of the cells' own ratios, and those of a day's mean ratios."""
    if whole.schedule is None:
        return [scales(whole.base)]
    return [scales(whole.base), scales(replace(whole.base, mainline_ratio=mean_ratios(Demand(whole))))]


def mean_ratios(demand: Demand[N]) -> list[N]:
    """The share of each cell's daily demand that goes on. Where none does, the cell's own ratio stands in."""
    road, algebra, day = demand.whole.base, demand.algebra, demand.day
    by_period = zip(zip(*day.inflow), zip(*day.mainline_ratio))
    flows = [nominal_flows(replace(road, inflow=r, mainline_ratio=beta)) for r, beta in by_period]
    ratios = []
    for own, series, passing in zip(road.mainline_ratio, day.mainline_ratio, zip(*flows)):
        onward = demand.daily_mean([ratio * flow for ratio, flow in zip(series, passing)])
        ratios.append(own if algebra.is_zero(onward) else onward / demand.daily_mean(passing))
    return ratios


def plain_mean(values: Sequence[N], algebra: Algebra[N]) -> N:
    return sum(values[1:], values[0]) / algebra.number(len(values))


def _greatest_rate(meter: PlacedMeter[N], mode: int) -> N:
    if isinstance(meter.law, Alinea):
        return meter.law.max_rate
    return meter.law.rates[mode if len(meter.law.rates) > 1 else 0]


def _flat_day(road: Road[N]) -> Schedule[N]:
    one = (road.algebra.number(1),)
    inflow, ratio = ([(value,) for value in row] for row in (road.inflow, road.mainline_ratio))
    return Schedule((Fraction(0),), inflow, ratio, capacity={}, incident_factor=one, factors=one)
