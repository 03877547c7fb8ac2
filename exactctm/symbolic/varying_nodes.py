"""The cut margin of a road with a day or with meters, and the metered limit, as nodes.

`certify` rounds the weights that come from a day's mean ratios, and the factors by which incidents follow
traffic. Each is taken here at its rounded value, from which it moves as its unrounded formula does.

The *size* of a formula is the number of spare capacities in it. A large one runs on a tape, and so has
derivatives only.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import prod
from operator import mul
from typing import Any

from flint import fmpq

from exactctm.errors import InputError
from exactctm.model.algebra import EXACT, Algebra
from exactctm.model.day import Schedule, demands, vehicle_distances
from exactctm.model.incidents import AnyRoad, IncidentRoad
from exactctm.model.meters import Alinea
from exactctm.model.schedules import schedule_from
from exactctm.model.template import Template
from exactctm.symbolic.chains import ChainSolutions
from exactctm.symbolic.edges import Edge
from exactctm.symbolic.graph import Graph, LocalGraph, Node, Number, fraction
from exactctm.symbolic.hidden import Hidden, Speeds
from exactctm.symbolic.rays import Neighbourhood, Ray
from exactctm.symbolic.tape import Tape
from exactctm.theory.flows import scales
from exactctm.theory.means import chances
from exactctm.theory.metering import BestMetering
from exactctm.theory.subject import Subject, subject
from exactctm.theory.varying import Demand, VaryingCuts

# The sizes up to which the graph takes a second or two: in a few symbols, and in a ranking by all.
MAX_FORMULA_SIZE = 10_000
MAX_RANKING_SIZE = 500
_MAX_SIZE = 2_000_000  # a ranking then takes minutes

_Parts = Callable[[Subject[Any]], Iterable[Any]]  # gives the parts whose sum is the quantity


class VaryingNodes:
    """`road` is the one to follow. A listed model's incidents may stand in for its modes there.

    `mean_weights` are those of `certify`, if it takes them from the day's mean ratios. Beyond each of
    `unfollowed`, the quantity has another formula than the one that was traced.
    """

    def __init__(
        self,
        template: Template,
        graph: Graph,
        given: Mapping[str, Node],
        solutions: ChainSolutions,
        hidden: Hidden,
        road: AnyRoad[Node],
        mean_weights: Sequence[Fraction] | None,
    ) -> None:
        self._template, self._graph, self._given = template, graph, given
        self._solutions, self._hidden = solutions, hidden
        self._road, self._mean_weights = road, mean_weights
        self._moves_traffic = any(map(template.moves_traffic, given))
        self.unfollowed: list[Edge] = []

    @cached_property
    def cut_margin(self) -> Node:
        day = self._template.day
        spells = len(day.starts) * len(day.factors) if day else 1
        return self._sum(self._daily_parts, spells)

    @cached_property
    def metered_limit(self) -> Node:
        return self._sum(lambda whole: [BestMetering(whole).limit], self._ramps + 1)

    @property
    def assumptions(self) -> str:
        """Under which the cut margin's node is the margin of `certify`."""
        clauses, rounded = [], []
        if has_varying_ratios(self._template):
            ratios = "the day's mean ratios" if self._mean_weights else "the cells' own ratios"
            clauses.append(f"certify still takes its weights from {ratios}")
        if self._mean_weights:
            rounded.append("the weights")
        if self._moves_traffic:
            rounded.append("each period's traffic")
        if rounded:
            clauses.append(f"the error of rounding {' and '.join(rounded)} stays as it is")
        return ", and that ".join(clauses)

    def rate_edges(self) -> list[Edge]:
        """Where ALINEA's least rate equals its greatest."""
        template = self._template
        tied = [
            position
            for position, meter in enumerate(template.meters(EXACT))
            if isinstance(meter.law, Alinea) and meter.least_rate == meter.greatest_rate
        ]
        if not tied:
            return []
        meters = self._subject(self._graph, lambda node: node).meters
        breach = "a meter's least rate would be above its greatest"
        return [Edge(meters[j].least_rate, meters[j].greatest_rate, breach) for j in tied]

    @property
    def _ramps(self) -> int:
        """At most so many may be metered."""
        template, graph = self._template, self._graph
        _, *inflows = template.normal_road(graph, template.values(graph, self._given)).inflow
        return len(template.named_meters) or sum(inflow is not graph.zero for inflow in inflows)

    def _sum(self, parts: _Parts, means: int) -> Node:
        """`means` counts the means over the incidents that the parts take."""
        base = self._road.base
        size = means * (base.cells * base.modes + len(self._road.incidents))
        if size > _MAX_SIZE:
            raise InputError(
                f"this is too large to follow exactly: it has {size:,} spare capacities, and the limit is "
                f"{_MAX_SIZE:,}; use fewer periods, day factors, ramps or modes"
            )
        if size <= (MAX_RANKING_SIZE if isinstance(self._graph, LocalGraph) else MAX_FORMULA_SIZE):
            return sum(parts(self._subject(self._graph, lambda node: node)), self._graph.zero)
        return self._on_tape(parts)

    def _on_tape(self, parts: _Parts) -> Node:
        tape = Tape(self._graph)
        whole = self._subject(tape, tape.leaf)
        scale = _denominator_of_chances(whole)
        value, form = tape.total(parts(whole), scale)
        breach = "a meter would cease to be open, or the incidents' rates to be steady"
        self.unfollowed += [Edge(excess, self._graph.zero, breach) for excess in tape.tied_cases]
        around = Neighbourhood(form)

        def speed(direction: Speeds) -> list[Fraction]:
            slopes = Ray(around, direction).slopes
            return [fraction(sum((form[x] * slopes[x] for x in slopes if x in form), fmpq()) / scale)]

        return self._hidden.add([fraction(value)], speed)[0]

    def _subject(self, algebra: Algebra[Any], leaf: Callable[[Node], Any]) -> Subject[Any]:
        template = self._template
        given = {name: leaf(node) for name, node in self._given.items()}
        values = template.values(algebra, given)
        road = (
            template.incident_road(algebra, given) if self._road.incidents else template.road(algebra, given)
        )
        assert road is not None
        p = None if road.incidents else list(map(leaf, self._solutions.stationary))
        whole = subject(road, p, self._schedule(algebra, values, road.base.length))
        peak = Demand(whole).peak_inflow
        meters = [one.placed(algebra, values, template.mode_names, peak) for one in template.named_meters]
        return replace(whole, meters=meters)

    def _schedule(
        self, algebra: Algebra[Any], values: Mapping[str, Any], length: Sequence[Any]
    ) -> Schedule[Any] | None:
        day, exact = self._template.day, self._template.exact_schedule
        if day is None or exact is None:
            return None
        schedule = schedule_from(self._template, day, algebra, values)
        if not day.incidents_follow_traffic:
            return schedule
        factors = list(map(algebra.number, exact.incident_factor))
        if self._moves_traffic:
            traffic = vehicle_distances(schedule, length, algebra)
            hours = list(map(algebra.number, schedule.hours))
            mean = sum(map(mul, hours, traffic), algebra.number(0)) / sum(hours, algebra.number(0))
            factors = [_from(algebra, at, x / mean) for at, x in zip(exact.incident_factor, traffic)]
        return replace(schedule, incident_factor=factors)

    def _daily_parts(self, whole: Subject[Any]) -> Iterator[Any]:
        """What all the parts share is computed at once, and each part only when it is asked for."""
        ratios = self._mean_ratios(whole) if self._mean_weights else whole.base.mainline_ratio
        cuts = VaryingCuts(whole, scales(replace(whole.base, mainline_ratio=ratios)))
        cuts.mean_spare(0, cuts.day.factors[0])  # fills its caches
        factors = cuts.algebra.number(len(cuts.day.factors))
        return (
            share / factors * cuts.mean_spare(period, factor)
            for period, share in enumerate(cuts.shares)
            for factor in cuts.day.factors
        )

    def _mean_ratios(self, whole: Subject[Any]) -> list[Any]:
        """Those of `theory.varying.weightings`, from the values that give the weights of `certify`."""
        demand = Demand(whole)
        algebra, day = demand.algebra, demand.day
        flows = zip(*(demands(day, period, algebra) for period in range(len(day.starts))))
        ratios = list(whole.base.mainline_ratio)
        for k, (passing, (weight, after)) in enumerate(zip(flows, pairwise(self._mean_weights or ()))):
            onward = demand.daily_mean(list(map(mul, day.mainline_ratio[k], passing)))
            if onward.value:
                ratios[k] = onward / demand.daily_mean(passing)
            else:
                node = algebra.change(onward) if isinstance(algebra, Tape) else onward
                breach = f"traffic would first pass cell {k + 1}, which changes the weights"
                self.unfollowed.append(Edge(node, self._graph.zero, breach))
            ratios[k] = _from(algebra, weight / after, ratios[k])
        return ratios


def has_varying_ratios(template: Template) -> bool:
    """Without them, all the weights that `certify` tries are the same."""
    return template.day is not None and any(x.startswith("mainline_ratio") for x in template.day.columns)


def _from(algebra: Algebra[Any], rounded: Fraction, unrounded: Any) -> Any:
    """What has the rounded value, and moves as the unrounded formula does."""
    return unrounded + algebra.number(rounded - fraction(unrounded.value))


def _denominator_of_chances(whole: Subject[Any]) -> Number:
    """A multiple of the denominator of every product of independent incidents' chances."""
    road = whole.road
    if not (isinstance(road, IncidentRoad) and road.independent):
        return fmpq(1)
    _, commonest = chances(road, Demand(whole).day.incident_factor)
    return prod((chance.value.q for chance in commonest.active), start=fmpq(1))
