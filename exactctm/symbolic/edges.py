"""The valid ranges of a model's values: what holds throughout, and what lies at an end."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from exactctm.model.expressions import evaluate
from exactctm.model.fields import CELL_FIELDS, FIELDS, NOT_NEGATIVE, Domain
from exactctm.model.groups import MINUTES_PER_HOUR
from exactctm.model.incidents import AnyRoad
from exactctm.model.road import Road
from exactctm.model.shorthands import capacity_name, rate_name
from exactctm.model.template import Template
from exactctm.symbolic.graph import Graph, Node

Range = tuple[str, Node, Domain]  # a name, its node, and which values are valid. Each range ends at 0 or 1.
Inequality = tuple[Node, Node, bool]  # low, high, and whether low must be strictly below
_MOST_MODES = 16  # sums of more rates settle no comparison


@dataclass(frozen=True)
class Edge:
    """Two nodes that are equal at the model's values. Unless `low` <= `high`, there is a `breach`."""

    low: Node
    high: Node
    breach: str


def edge_nodes(edges: Iterable[Edge]) -> list[Node]:
    return [node for edge in edges for node in (edge.low, edge.high)]


def ranges(template: Template, values: Mapping[str, Node], road: Road[Node]) -> list[Range]:
    """Of all that can move: the numbers of the road, and the values that they are defined from."""
    domains = template.domains
    named = [(name, node, domains[name]) for name, node in values.items() if node.inputs and name in domains]
    return [*_entries(template, road), *named, *_day_entries(template, values, road)]


def _day_entries(template: Template, values: Mapping[str, Node], road: Road[Node]) -> Iterator[Range]:
    if (day := template.day) is None:
        return
    entries = [("a day factor", tree, NOT_NEGATIVE) for tree in day.factors]
    for column, trees in day.columns.items():
        field = FIELDS.get(column.rpartition("_")[0])
        domain = field.by_period if field and field.by_period else NOT_NEGATIVE
        entries += [(f"the day's {column}", tree, domain) for tree in trees if type(tree) is not Fraction]
    for name, tree, domain in entries:
        if (node := evaluate(tree, values.__getitem__, road.algebra)).inputs:
            yield name, node, domain


def _entries(template: Template, road: Road[Node]) -> Iterator[Range]:
    for field in CELL_FIELDS:
        for k, node in enumerate(getattr(road, field)):
            if node.inputs:
                yield f"{field}_{k + 1}", node, FIELDS[field].domain
    modes = template.base_modes
    seen: set[Node] = set()  # most modes share most capacities
    for mode, capacities, rates in zip(modes, road.capacity, road.rates):
        for k, node in enumerate(capacities):
            if node.inputs and node not in seen:
                seen.add(node)
                yield capacity_name(k, mode), node, NOT_NEGATIVE
        yield from (
            (rate_name(mode, to), node, NOT_NEGATIVE) for to, node in zip(modes, rates) if node.inputs
        )


def range_edges(graph: Graph, of: list[Range]) -> list[Edge]:
    breaches: dict[tuple[Node, Node], str] = {}
    for name, node, domain in of:
        if not node.value and not domain.holds(Fraction(-1)):
            breaches.setdefault((graph.zero, node), f"{name} would be negative")
        elif node.value == 1 and not domain.holds(Fraction(2)):
            breaches.setdefault((node, graph.one), f"{name} would be above 1")
        elif node.value == 1 and not domain.holds(Fraction(1, 2)):
            breaches.setdefault((graph.one, node), f"{name} would be below 1")
    return [Edge(low, high, breach) for (low, high), breach in breaches.items()]


def validity(of: list[Range], road: Road[Node]) -> list[Inequality]:
    """What holds in every valid model that has the same modes. Each mode can be entered, and left."""
    zero, one = road.algebra.number(0), road.algebra.number(1)
    known = []
    for _, node, domain in of:
        if not domain.holds(Fraction(-1)):
            known.append((zero, node, not domain.holds(Fraction(0))))
        if not domain.holds(Fraction(2)):
            known.append((node, one, not domain.holds(Fraction(1))))
    if 1 < road.modes <= _MOST_MODES:
        known += [(zero, sum(rates, zero), True) for rates in (*road.rates, *zip(*road.rates))]
    return list(dict.fromkeys(known))


def capacity_edges(road: AnyRoad[Node]) -> list[Edge]:
    """On a road that is given by its incidents, none may leave more than its cell's capacity."""
    own = road.base.capacity[0]
    return [
        Edge(one.capacity, own[one.cell], f"{one.name} would raise its cell's capacity")
        for one in road.incidents
        if one.capacity.value == own[one.cell].value
    ]


def stage_edges(template: Template, values: Mapping[str, Node], graph: Graph) -> list[Edge]:
    """Where a duration's deviation equals its mean, any more gives it a second stage.

    The other changes in the number of stages lie at irrational ratios, on which no model can stand.
    """
    edges = []
    hour = graph.number(MINUTES_PER_HOUR)
    for owner in (*template.groups, *template.incidents):
        deviation, clearance = (values.get(owner.entry(k)) for k in ("duration_sd_minutes", "clearance_rate"))
        if deviation and clearance and (deviation * clearance).value == hour.value:
            breach = f"the duration of {owner.name} would gain a stage"
            edges.append(Edge(deviation * clearance, hour, breach))
    return edges
