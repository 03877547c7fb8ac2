"""A model's quantities, by name, as nodes over the chosen inputs."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from exactctm.model.access import cell_label, template_of
from exactctm.model.corridor import Model
from exactctm.model.incidents import IncidentRoad
from exactctm.model.settings import names_meant
from exactctm.symbolic.catalogue import STEMS, Quantity, stems
from exactctm.symbolic.chains import ChainSolutions
from exactctm.symbolic.cut_nodes import FEW_MODES, CutNodes
from exactctm.symbolic.edges import (
    Edge,
    Inequality,
    Range,
    capacity_edges,
    range_edges,
    ranges,
    stage_edges,
    validity,
)
from exactctm.symbolic.graph import Graph, LocalGraph, Node, fraction
from exactctm.symbolic.hidden import Hidden
from exactctm.symbolic.names import loose_inputs, ranked_inputs
from exactctm.symbolic.varying_nodes import VaryingNodes
from exactctm.theory.cell_quantities import CellQuantities
from exactctm.theory.cuts import ModeCuts

_OF_METERS = (
    "a metered ramp can hold any queue and release it at any rate, and that each rate can change as soon as "
    "an incident starts or clears"
)


class Trace:
    """The formulas of `exactctm.theory`, run over a `Graph`.

    The inputs are the given names, each cut loose from its definition. Without names, the trace serves a
    ranking. It then holds only next to the model's values, and each input still follows its definition.
    `VaryingNodes` describes `mean_weights`.
    """

    def __init__(
        self, model: Model, names: Iterable[str] | None, mean_weights: Sequence[Fraction] | None
    ) -> None:
        self.model = model
        self._template = template = template_of(model)
        self.graph = graph = LocalGraph() if names is None else Graph()
        self.inputs = (
            ranked_inputs(template, graph) if names is None else loose_inputs(template, graph, names)
        )
        self._given = {
            entry: node for name, node in self.inputs.items() for entry in names_meant(template, name)
        }
        self._values = template.values(graph, self._given)
        self._road = template.numbers(graph, self._given)
        self.hidden = Hidden(graph)
        solutions, shortcut = ChainSolutions(graph, self._road.base.rates, self.hidden), self._shortcut()
        self._cuts = CutNodes(self._road, shortcut, solutions)
        self._varying = VaryingNodes(
            template, graph, self._given, solutions, self.hidden, shortcut or self._road, mean_weights
        )
        self._asked: set[str] = set()

    def node(self, quantity: Quantity) -> Node:
        """The unbounded node stands also for a quantity that no value of the inputs defines."""
        if any(not node.inputs for node, _ in self._obstacles(quantity)):
            return self.graph.unbounded
        self._asked.add(quantity.stem)
        if quantity.stem == "metered_limit":
            return self._varying.metered_limit
        if self._template.day or self._template.named_meters:
            return self._varying.cut_margin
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
            for stem in stems(self.model)
            if stem in self._asked
            or (stem in cached and not STEMS[stem].of_cuts)
            or (of_cuts and stem in ("nominal_flow", "spare_capacity"))
        ]

    def has_formula(self, node: Node) -> bool:
        """False for a node that is good for derivatives only."""
        return not self.hidden.hides(node)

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
        if quantity.traits.by_stage and self._template.reshaped_by(self._given):
            clauses.append("each duration keeps its number of stages")
        if self.keeps_its_shift(quantity):
            clauses.append("the values stay near the model's (farther off, this is a looser bound on delay)")
        return " and ".join(filter(None, [*clauses, self.assumptions(quantity)]))

    def assumptions(self, quantity: Quantity) -> str:
        """The part of the proviso that no inequality states."""
        return _OF_METERS if quantity.stem == "metered_limit" else self._varying.assumptions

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
        return range_edges(self.graph, self._ranges) + capacity_edges(self._road) + self._varying.rate_edges()

    def unfollowed(self, quantity: Quantity) -> list[Edge]:
        """Beyond each of these, the quantity follows another formula than the one that was traced."""
        if quantity.traits.by_stage:
            return stage_edges(self._template, self._values, self.graph)
        return self._varying.unfollowed

    @cached_property
    def validity(self) -> list[Inequality]:
        """What holds in every valid model."""
        return validity(self._ranges, self._road.base)

    @cached_property
    def _ranges(self) -> list[Range]:
        return ranges(self._template, self._values, self._road.base)

    # The roads

    def mode_cuts(self) -> ModeCuts[Node]:
        """A new one, for a listed road."""
        return ModeCuts(self._road.base, self._cuts.whole.p)

    @cached_property
    def _quantities(self) -> CellQuantities[Node]:
        return self._cuts.whole.quantities()

    def _shortcut(self) -> IncidentRoad[Node] | None:
        """The incidents of a model that lists many modes, if they describe every model nearby."""
        rates_by_mode = any(meter.modes for meter in self._template.named_meters)
        if rates_by_mode or len(self._template.mode_names) <= FEW_MODES:
            return None
        road = self._template.incident_road(self.graph, self._given)
        return None if road is None or capacity_edges(road) else road
