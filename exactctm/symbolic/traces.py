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
from exactctm.model.template import Template, capacity_name, rate_name, suggestion
from exactctm.symbolic.chains import Chain
from exactctm.symbolic.graph import MAX_NODES, Graph, Node, TooLarge
from exactctm.theory.quantities import Quantities

# Each attribute of `Quantities` that can be asked for, and whether it goes (by mode, by cell).
FAMILIES = {
    "stationary": (True, False),
    "lower": (False, True),
    "upper": (False, True),
    "nominal_flow": (False, True),
    "mean_capacity": (False, True),
    "adjusted_capacity": (True, True),
    "mean_adjusted_capacity": (False, True),
    "necessary_margin": (False, False),
    "gamma": (False, True),
    "Gamma": (False, True),
    "weighted_inflow": (False, False),
    "discharge": (True, False),
    "sufficient_margin": (False, False),
}
_RANGES: dict[str, Callable[[Fraction], bool]] = {
    **dict.fromkeys(("inflow", "capacity", "rate"), lambda x: x >= 0),
    "mainline_ratio": lambda x: 0 < x <= 1,
}
_NEED_BOUNDED_BOX = ("discharge", "sufficient_margin")
_NEED_SPARE_CAPACITY = ("gamma", "Gamma", "weighted_inflow", *_NEED_BOUNDED_BOX)


@dataclass(frozen=True)
class Quantity:
    name: str
    family: str
    mode: int | None
    cell: int | None

    @property
    def proviso(self) -> str:
        """Where the quantity has a meaning, if not everywhere."""
        if self.family not in _NEED_SPARE_CAPACITY:
            return ""
        box = " and no ramp can overflow" if self.family in _NEED_BOUNDED_BOX else ""
        return f"nominal flow is below mean capacity in every cell{box}"


def catalogue(model: Model) -> dict[str, Quantity]:
    """Every quantity of the model, each after those that it is computed from."""
    found = {}
    for family, (by_mode, by_cell) in FAMILIES.items():
        for k in range(model.cells) if by_cell else [None]:
            for i in range(model.modes) if by_mode else [None]:
                name = family + ("" if k is None else f"_{k + 1}")
                name += "" if i is None else f"[{model.mode_names[i]}]"
                found[name] = Quantity(name, family, i, k)
    return found


def select(known: dict[str, Quantity], name: object) -> list[Quantity]:
    """One quantity, or all of a family such as "gamma"."""
    if not isinstance(name, str):
        raise InputError(f"of: expected the name of a quantity, not {quoted(name)}")
    if name in known:
        return [known[name]]
    if name in FAMILIES:
        return [quantity for quantity in known.values() if quantity.family == name]
    firsts = {quantity.family: quantity.name for quantity in reversed(known.values())}
    hint = suggestion(name, known) or "; they are named like " + ", ".join(reversed(firsts.values()))
    raise InputError(f"of: {quoted(name)} is not a quantity of this model{hint}")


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
            for name in template._order:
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

    def computed(self, quantity: Quantity) -> bool:
        """Whether this one's family has been computed already."""
        return quantity.family in vars(self._quantities)

    def positive(self, quantity: Quantity) -> tuple[Node, ...]:
        """What must be positive for the quantity to be defined."""
        return self._quantities.spare_capacity if quantity.family in _NEED_SPARE_CAPACITY else ()

    def bounded(self, quantity: Quantity) -> list[Node]:
        """What must be bounded for the quantity to be defined: the upper box from the second cell on."""
        if quantity.family not in _NEED_BOUNDED_BOX:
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
            if node.inputs and name in template._domains:
                yield name, node, template._domains[name][0]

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

    @cached_property
    def mode_entries(self) -> set[str]:
        """The names of the modes' capacities and of the transition rates, as far as they can move."""
        return {name for field, name, _ in self._entries() if field in ("capacity", "rate")}

    @cached_property
    def signs(self) -> dict[Node, bool]:
        """The inputs that no valid model makes negative, and whether they cannot be zero either."""
        signs: dict[Node, bool] = {}
        for _, node, valid in self._ranges():
            if node.op == "input" and not valid(Fraction(-1)):
                signs[node] = signs.get(node, False) or not valid(Fraction(0))
        return signs
