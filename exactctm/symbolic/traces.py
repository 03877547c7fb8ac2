"""A model's quantities, by name, as nodes over the chosen inputs."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property

from exactctm.errors import InputError
from exactctm.model.access import cell_label, template_of
from exactctm.model.corridor import Model
from exactctm.model.expressions import evaluate, names_in
from exactctm.model.incidents import IncidentRoad
from exactctm.model.numbers import quoted
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.model.template import Template
from exactctm.symbolic.catalogue import STEMS, Quantity
from exactctm.symbolic.chains import ChainSolutions
from exactctm.symbolic.cut_nodes import FEW_MODES, CutNodes
from exactctm.symbolic.edges import Edge, Range, capacity_edges, known_signs, range_edges, ranges, stage_edges
from exactctm.symbolic.graph import MAX_NODES, Graph, LocalGraph, Node, TooLarge, fraction
from exactctm.theory.cell_quantities import CellQuantities


def require_name(template: Template, option: str, name: object) -> None:
    if not isinstance(name, str):
        raise InputError(f"{option}: expected a name such as 'inflow_1', not {quoted(name)}")
    try:
        template.definition(name)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    if off := template.switched_on_by([name]):
        raise InputError(
            f"{option}: {quoted(name)} sets the rate of the incident {quoted(off[0].name)}, which is "
            "switched off by a rate of 0; set a positive rate first"
        )


def sources(template: Template, name: str) -> tuple[str, ...]:
    """The names in the definition of `name`."""
    return tuple(dict.fromkeys(names_in(template.definition(name))))


def independent_names(template: Template) -> list[str]:
    """The values that are not defined from others, and that switch no incident on."""
    switches = _switches(template)
    return [name for name in template.definitions if not sources(template, name) and name not in switches]


def _switches(template: Template) -> set[str]:
    """The names that could raise the rate of an incident that is switched off."""
    pending = [one.entry("rate") for one in template.incidents if not template.value(one.entry("rate"))]
    below: set[str] = set()
    while pending:
        if (name := pending.pop()) not in below:
            below.add(name)
            pending += sources(template, name)
    return {name for name in below if template.owner(name) or template.switched_on_by([name])}


def _ranked_inputs(template: Template, graph: Graph) -> dict[str, Node]:
    """All names but those that switch an incident on, and the modes' and members' that follow others."""
    switches = _switches(template)
    members = {member for group in template.groups if group.spread for member in group.members}
    values: dict[str, Node] = {}
    inputs = {}
    for name in dict.fromkeys([*template.order, DEMAND_FACTOR]):
        values[name] = evaluate(template.definition(name), values.__getitem__, graph)
        is_detail = template.is_mode_entry(name) or template.owner(name) in members
        if name not in switches and not (is_detail and sources(template, name)):
            values[name] = inputs[name] = graph.input(name, values[name])
    return inputs


@contextmanager
def bounded_work() -> Iterator[None]:
    """Turn work that outgrew every fallback into a refusal."""
    try:
        yield
    except TooLarge:
        raise InputError(
            f"this is too large to follow exactly (over {MAX_NODES} steps, or a tie between formulas of very "
            "high degree); choose fewer symbols, or a model with fewer modes"
        ) from None


class Trace:
    """The formulas of `exactctm.theory`, run over a `Graph`.

    The inputs are the given names, each cut loose from its definition. Without names, the trace serves a
    ranking. It then holds only next to the model's values, and each input still follows its definition.
    """

    def __init__(self, model: Model, names: Iterable[str] | None) -> None:
        self.model = model
        self._template = template = template_of(model)
        if names is None:
            self.graph: Graph = LocalGraph()
            self.inputs = _ranked_inputs(template, self.graph)
        else:
            self.graph = Graph()
            self.inputs = {n: self.graph.input(n, self.graph.number(template.value(n))) for n in names}
        self._values = template.values(self.graph, self.inputs)
        self._road = template.numbers(self.graph, self.inputs)
        self.solutions = ChainSolutions(self.graph, self._road.base.rates)
        self._cuts = CutNodes(self._road, self._shortcut(), self.solutions)
        self._asked: set[str] = set()

    def node(self, quantity: Quantity) -> Node:
        """The unbounded node stands also for a quantity that no value of the inputs defines."""
        if any(not node.inputs for node, _ in self._obstacles(quantity)):
            return self.graph.unbounded
        self._asked.add(quantity.stem)
        if quantity.traits.of_cuts:
            return self._cuts.node(quantity)
        found = getattr(self._quantities, quantity.stem)
        for index in (quantity.mode, quantity.cell):
            found = found if index is None else found[index]
        return found or self.graph.unbounded

    def value(self, quantity: Quantity) -> Fraction | None:
        return None if self.why_no_value(quantity) else fraction(self.node(quantity).value)

    def computed_stems(self) -> list[str]:
        """Those whose nodes exist already, as a part of what was asked for."""
        cached = vars(self._quantities) if "_quantities" in vars(self) else {}
        of_cuts = any(STEMS[stem].of_cuts for stem in self._asked)
        return [
            stem
            for stem, traits in STEMS.items()
            if stem in self._asked
            or (stem in cached and not traits.of_cuts)
            or (of_cuts and stem in ("nominal_flow", "spare_capacity"))
        ]

    def has_formula(self, node: Node) -> bool:
        """False for a node that is good for derivatives only."""
        return not self.solutions.hides(node)

    def keeps_its_shift(self, quantity: Quantity) -> bool:
        """Whether this is a bound on delay that tries only the shifts that are best at the model's values."""
        return quantity.stem == "delay_bound" and self._cuts.tries_best_shifts_only

    # Where a quantity has a meaning

    def proviso(self, quantity: Quantity) -> str:
        """In words. Empty if it has one in every valid model."""
        clauses = []
        if quantity.traits.weighted:
            clauses.append("nominal flow is below mean capacity in every cell")
        if quantity.traits.boxed:
            clauses.append("no ramp can overflow")
        if quantity.stem == "delay_bound":
            clauses.append(f"{self._delay_margin} is positive")
        if self._capacity_gaps(quantity):
            clauses.append("every incident lowers its cell's capacity")
        if quantity.traits.by_stage and self._template.reshaped_by(self.inputs):
            clauses.append("each duration keeps its number of stages")
        if self.keeps_its_shift(quantity):
            clauses.append("the values stay near the model's (farther off, this is a looser bound on delay)")
        return " and ".join(clauses)

    def positive(self, quantity: Quantity) -> list[Node]:
        """What must be positive for the quantity to be defined, and to equal its node."""
        if quantity.traits.weighted:
            return list(self._quantities.spare_capacity)
        margins = [self._cuts.queue.margin] if quantity.stem == "delay_bound" else []
        return margins + self._capacity_gaps(quantity)

    def bounded(self, quantity: Quantity) -> list[Node]:
        """What must be bounded for the quantity to be defined: the upper box from the second cell on."""
        if not quantity.traits.boxed:
            return []
        return [upper or self.graph.unbounded for upper in self._quantities.upper[1:]]

    def defines(self, quantity: Quantity) -> bool:
        """Whether the model's values meet the quantity's proviso."""
        return not any(self._obstacles(quantity))

    def why_no_value(self, quantity: Quantity) -> str:
        """Such as "undefined, because ...". Empty if the quantity has a value at the model's values."""
        for _, cause in self._obstacles(quantity):
            return f"undefined, because {cause}"
        if quantity.stem != "upper" or self.node(quantity).value is not None:
            return ""
        return "unbounded, because " + ("its ramp can overflow" if quantity.cell else "it holds the queue")

    def _obstacles(self, quantity: Quantity) -> Iterator[tuple[Node, str]]:
        if quantity.stem == "delay_bound" and self._cuts.queue.margin.value <= 0:
            yield self._cuts.queue.margin, f"{self._delay_margin} is not positive"
        for k, spare in enumerate(self.positive(quantity) if quantity.traits.weighted else ()):
            if spare.value <= 0:
                yield spare, f"nominal flow is not below mean capacity in {cell_label(self.model, k)}"
        for k, upper in enumerate(self.bounded(quantity), 1):
            if upper.value is None:
                yield upper, f"the ramp of {cell_label(self.model, k)} can overflow"

    @property
    def _delay_margin(self) -> str:
        if len(self._cuts.queue.chains) == 1:
            return "the cut margin"
        return "the normal spare capacity less the sum of the incidents' mean losses"

    def _capacity_gaps(self, quantity: Quantity) -> list[Node]:
        """A listed model may let an incident raise a capacity, and its incidents then fail to describe it."""
        if (road := self._cuts.shortcut(quantity.stem)) is None:
            return []
        gaps = (road.normal.capacity[0][incident.cell] - incident.capacity for incident in road.incidents)
        return [gap for gap in gaps if gap.inputs]

    # The ends of the valid ranges

    @cached_property
    def edges(self) -> list[Edge]:
        """Beyond each of these there is no valid model."""
        return range_edges(self.graph, self._ranges) + capacity_edges(self._road)

    def stage_edges(self, quantity: Quantity) -> list[Edge]:
        """Beyond each of these, the quantity follows another formula than the one that was traced."""
        return stage_edges(self._template, self._values, self.graph) if quantity.traits.by_stage else []

    @cached_property
    def signs(self) -> dict[Node, bool]:
        """The inputs that no valid model makes negative, and whether they cannot be zero either."""
        return known_signs(self._ranges)

    @cached_property
    def _ranges(self) -> list[Range]:
        return ranges(self._template, self._values, self._road.base)

    # The roads

    @cached_property
    def _quantities(self) -> CellQuantities[Node]:
        return self._cuts.whole.quantities()

    def _shortcut(self) -> IncidentRoad[Node] | None:
        """The incidents of a model that lists many modes, if they describe every model nearby."""
        if len(self._template.mode_names) <= FEW_MODES:
            return None
        road = self._template.incident_road(self.graph, self.inputs)
        return None if road is None or capacity_edges(road) else road
