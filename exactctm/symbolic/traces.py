"""A model's quantities, by name, as nodes over the chosen inputs."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from exactctm.errors import InputError
from exactctm.model.access import cell_label, template_of
from exactctm.model.algebra import EXACT
from exactctm.model.corridor import Model
from exactctm.model.expressions import evaluate, names_in
from exactctm.model.numbers import quoted
from exactctm.model.road import CELL_FIELDS
from exactctm.model.template import Template, capacity_name, rate_name
from exactctm.symbolic.catalogue import Quantity
from exactctm.symbolic.chains import Chain
from exactctm.symbolic.graph import MAX_NODES, Graph, Node, TooLarge, fraction
from exactctm.theory.quantities import Quantities

_RANGES: dict[str, Callable[[Fraction], bool]] = {
    **dict.fromkeys(("inflow", "capacity", "rate"), lambda x: x >= 0),
    "mainline_ratio": lambda x: 0 < x <= 1,
}


def require_name(template: Template, option: str, name: object) -> None:
    if not isinstance(name, str):
        raise InputError(f"{option}: expected a name such as 'inflow_1', not {quoted(name)}")
    try:
        template.definition(name)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def sources(template: Template, name: str) -> tuple[str, ...]:
    """The names in the definition of `name`."""
    return tuple(dict.fromkeys(names_in(template.definition(name))))


def independent_names(template: Template) -> list[str]:
    """The values that are not defined from others."""
    return [name for name in template.definitions if not sources(template, name)]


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


@dataclass(frozen=True)
class Edge:
    """An entry at the end of its valid range, which needs `low` <= `high` to stay inside."""

    low: Node
    high: Node
    breach: str


class Trace:
    """The formulas of `Quantities`, run over a `Graph`.

    The inputs are the given names, each cut loose from its definition. Without names, every
    definition of the model is an input, and still follows the inputs that it is defined from.
    """

    def __init__(self, model: Model, names: Iterable[str] | None) -> None:
        self.model = model
        self.graph = graph = Graph()
        template = template_of(model)
        self.inputs: dict[str, Node] = {}
        if names is None:
            for name in template.order:
                definition = evaluate(template.definitions[name], self.inputs.__getitem__, graph)
                self.inputs[name] = graph.input(name, definition)
        else:
            values = template.values(EXACT)
            for name in names:
                value = evaluate(template.definition(name), values.__getitem__, EXACT)
                self.inputs[name] = graph.input(name, graph.number(value))
        self.road = template.road(graph, self.inputs)
        self._quantities = Quantities(self.road)
        self.chain = Chain(self.road.rates, model.rates, graph)
        self._quantities.stationary = self.chain.stationary

    def node(self, quantity: Quantity) -> Node:
        """The unbounded node stands also for a quantity that no value of the inputs defines."""
        if any(not node.inputs for node, _ in self._obstacles(quantity)):
            return self.graph.unbounded
        found = getattr(self._quantities, quantity.family)
        for index in (quantity.mode, quantity.cell):
            found = found if index is None else found[index]
        return found or self.graph.unbounded

    def value(self, quantity: Quantity) -> Fraction | None:
        return None if self.why_no_value(quantity) else fraction(self.node(quantity).value)

    def defines(self, quantity: Quantity) -> bool:
        """Whether the model's values meet the quantity's proviso."""
        return not any(self._obstacles(quantity))

    def computed(self, family: str) -> bool:
        """Whether a family has been computed already."""
        return family in vars(self._quantities)

    def positive(self, quantity: Quantity) -> tuple[Node, ...]:
        """What must be positive for the quantity to be defined."""
        return self._quantities.spare_capacity if quantity.kind.weighted else ()

    def bounded(self, quantity: Quantity) -> list[Node]:
        """What must be bounded for the quantity to be defined: the upper box from the second cell on."""
        if not quantity.kind.boxed:
            return []
        return [upper or self.graph.unbounded for upper in self._quantities.upper[1:]]

    def why_no_value(self, quantity: Quantity) -> str:
        """Such as "undefined, because ...". Empty if the quantity has a value at the model's values."""
        for _, cause in self._obstacles(quantity):
            return f"undefined, because {cause}"
        if quantity.family != "upper" or self.node(quantity).value is not None:
            return ""
        return "unbounded, because " + ("its ramp can overflow" if quantity.cell else "it holds the queue")

    def _obstacles(self, quantity: Quantity) -> Iterator[tuple[Node, str]]:
        for k, spare in enumerate(self.positive(quantity)):
            if spare.value <= 0:
                yield spare, f"nominal flow is not below mean capacity in {cell_label(self.model, k)}"
        for k, upper in enumerate(self.bounded(quantity), 1):
            if upper.value is None:
                yield upper, f"the ramp of {cell_label(self.model, k)} can overflow"

    def _entries(self) -> Iterator[tuple[str, str, Node]]:
        """(field, name, node) of each number of the road that can move."""
        for field in CELL_FIELDS:
            for k, node in enumerate(getattr(self.road, field)):
                if node.inputs:
                    yield field, f"{field}_{k + 1}", node
        modes = self.model.mode_names
        for mode, capacities, rates in zip(modes, self.road.capacity, self.road.rates):
            yield from (("capacity", capacity_name(k, mode), n) for k, n in enumerate(capacities) if n.inputs)
            yield from (("rate", rate_name(mode, to), n) for to, n in zip(modes, rates) if n.inputs)

    def _ranges(self) -> Iterator[tuple[str, Node, Callable[[Fraction], bool]]]:
        """(name, node, test) of all that can move and has a valid range. Such ranges end at 0 or 1."""
        template = template_of(self.model)
        for field, name, node in self._entries():
            yield name, node, _RANGES.get(field, lambda x: x > 0)
        for name, node in template.values(self.graph, self.inputs).items():
            if node.inputs and name in template.domains:
                yield name, node, template.domains[name][0]

    @cached_property
    def edges(self) -> list[Edge]:
        edges: dict[tuple[Node, Node], str] = {}
        for name, node, valid in self._ranges():
            if not node.value and not valid(Fraction(-1)):
                edges.setdefault((self.graph.zero, node), f"{name} would be negative")
            elif node.value == 1 and not valid(Fraction(2)):
                edges.setdefault((node, self.graph.one), f"{name} would be above 1")
        return [Edge(low, high, breach) for (low, high), breach in edges.items()]

    @property
    def edge_nodes(self) -> list[Node]:
        return [node for edge in self.edges for node in (edge.low, edge.high)]

    def ranked_names(self) -> list[str]:
        """All names but the modes' capacities and transition rates that are defined from others."""
        template = template_of(self.model)
        of_modes = {name for field, name, _ in self._entries() if field in ("capacity", "rate")}
        return [name for name in self.inputs if not (name in of_modes and sources(template, name))]

    @cached_property
    def signs(self) -> dict[Node, bool]:
        """The inputs that no valid model makes negative, and whether they cannot be zero either."""
        signs: dict[Node, bool] = {}
        for _, node, valid in self._ranges():
            if node.op == "input" and not valid(Fraction(-1)):
                signs[node] = signs.get(node, False) or not valid(Fraction(0))
        return signs
