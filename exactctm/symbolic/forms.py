"""The forms in which a quantity is written: general, in steps, and as the branch that is active."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from exactctm.symbolic.branches import Branches, roots
from exactctm.symbolic.catalogue import Quantity
from exactctm.symbolic.edges import edge_nodes
from exactctm.symbolic.graph import Node, TooLarge, cone
from exactctm.symbolic.pruning import Pruner
from exactctm.symbolic.rays import Neighbourhood, Ray
from exactctm.symbolic.steps import Steps
from exactctm.symbolic.traces import Trace
from exactctm.symbolic.two_modes import DelayCases, spares_for_cases
from exactctm.symbolic.writer import Expr, Writer, rational, size

_MAX_PRUNED = 600  # nodes; a longer formula fits no paper anyway, and is left as it is


@dataclass(frozen=True)
class Forms:
    """Each is None if it is too large, or does not exist. `analyses.derive.Formula` describes them."""

    general: Expr | None
    steps: tuple[tuple[Expr, Expr], ...] | None
    active: Expr | None
    conditions: tuple[Expr, ...] | None

    @property
    def empty(self) -> bool:
        return self.general is None and self.steps is None and self.active is None

    @property
    def size(self) -> int:
        expressions = (self.general, self.active, *(self.conditions or ()))
        return sum(size(expression) for expression in expressions if expression is not None)


class FormWriter:
    """Writes the `wanted` quantities of a trace, which share their steps and the branch that they are on."""

    def __init__(self, trace: Trace, wanted: Sequence[Quantity]) -> None:
        needed = [node for quantity in wanted for node in roots(trace, quantity)]
        spares = spares_for_cases(trace, wanted)
        needed += map(trace.node, spares)
        self._trace = trace
        self._writer = Writer(needed, trace.model)
        self._valid = Pruner(self._writer, trace.validity)
        self._is_short = self._valid.is_quick and len(cone(needed)) <= _MAX_PRUNED
        self._cases = None
        if spares and self._is_short:
            self._cases = DelayCases(trace, self._writer, self._valid, spares)
            wanted = [*(q for q in wanted if q.stem != "delay_bound"), *spares]
        self._steps = Steps(trace, self._writer, wanted, self._pruned)
        ray = _inward_ray(trace, Neighbourhood(needed + edge_nodes(trace.edges)))
        self._branches = Branches(trace, self._writer, ray)

    @property
    def values(self) -> dict[Expr, Expr]:
        """The model's value of each symbol in use."""
        pairs = zip(self._writer.symbols, self._writer.inputs)
        return {symbol: rational(node.value) for symbol, node in pairs if node.name}

    def forms(self, quantity: Quantity) -> Forms:
        trace = self._trace
        node, defined = trace.node(quantity), trace.defines(quantity)
        general = steps = active = conditions = None
        if trace.has_formula(node) and (defined or node is not trace.graph.unbounded):
            # An undefined quantity may divide by something that is zero for all values of the symbols.
            with suppress(TooLarge, ZeroDivisionError):
                general = self._general(quantity)
            with suppress(TooLarge, ZeroDivisionError):
                steps = self._chain(quantity)
        if defined and all(map(trace.has_formula, roots(trace, quantity))):
            with suppress(TooLarge):
                where = self._branches.conditions(quantity)
                active = self._writer.write(self._branches.active(node))
                conditions = where
        return Forms(general, steps, active, conditions)

    def _general(self, quantity: Quantity) -> Expr:
        if self._cases and quantity.stem == "delay_bound":
            return self._cases.general()
        return self._writer.write(self._pruned(quantity))

    def _chain(self, quantity: Quantity) -> tuple[tuple[Expr, Expr], ...]:
        if self._cases and quantity.stem == "delay_bound":
            earlier = dict(step for spare in self._cases.spares for step in self._chain(spare))
            return (*earlier.items(), *self._cases.steps())
        return self._steps.chain(quantity.name, self._pruned(quantity))

    def _pruned(self, quantity: Quantity) -> Node:
        """Without the comparisons that come out the same way in every valid model."""
        node = self._trace.node(quantity)
        return self._valid.pruned(node) if self._is_short else node


def _inward_ray(trace: Trace, around: Neighbourhood) -> Ray:
    """Breaks the ties at the model's values all one way, so that the branch holds on more than a point.

    The ray must leave every case as it is at the point itself, or its branch would miss the point.
    """
    inward = {edge.high: 1 for edge in trace.edges} | {edge.low: -1 for edge in trace.edges}
    for way in (-1, 1):
        # Unequal speeds, so that two inputs that are tied do not stay so.
        direction = {node: inward.get(node, way) * (i + 2) for i, node in enumerate(trace.inputs.values())}
        with suppress(TooLarge):
            ray = Ray(around, direction)
            if not ray.switched and all(ray.at_most(edge.low, edge.high) for edge in trace.edges):
                return ray
    return Ray(around, {})
