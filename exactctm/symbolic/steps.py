"""A general form as a chain of short equations, which stays small where the closed form does not."""

from collections import Counter
from collections.abc import Callable, Container, Sequence

import sympy

from exactctm.model.access import template_of
from exactctm.symbolic.catalogue import Quantity, members
from exactctm.symbolic.cut_nodes import FEW_MODES
from exactctm.symbolic.graph import Node, TooLarge, cone
from exactctm.symbolic.traces import Trace
from exactctm.symbolic.writer import MAX_SIZE, Expr, Writer, size

_WORTH_A_NAME = 8
_MAX_CHAIN = MAX_SIZE // 2
_FULL_STEP = 16  # about a line
# A formula over many incidents has no short form at all, so its steps may be enough for some 500 of them.
# Their numbers are long, and so weigh several times as much as their count.
_MAX_INCIDENT_OPERATIONS = 8 * MAX_SIZE
_MAX_INCIDENT_CHAIN = 100 * MAX_SIZE


class Steps:
    """Names the other quantities below the wanted ones, and each long part that is used twice."""

    def __init__(
        self, trace: Trace, writer: Writer, wanted: Sequence[Quantity], node_of: Callable[[Quantity], Node]
    ) -> None:
        self._writer = writer
        self._by_incidents = trace.model.modes > FEW_MODES and all(q.traits.of_cuts for q in wanted)
        self._written: dict[Node, Expr] = {}
        order = cone(map(node_of, wanted))
        self._named: dict[Node, Expr] = {}
        for stem in trace.computed_stems():
            for quantity in members(trace.model, stem):
                if quantity.name not in trace.inputs and node_of(quantity).args:
                    self._named.setdefault(node_of(quantity), sympy.Symbol(quantity.name))
        self._name_parts(order, _long_winded(trace, wanted, node_of))

    def _name_parts(self, order: Sequence[Node], long_winded: Container[Node]) -> None:
        uses = Counter(arg for node in order for arg in node.args)
        sizes: dict[Node, int] = {}
        parts = 0
        for node in order:
            sizes[node] = min(MAX_SIZE, sum(sizes[arg] for arg in node.args)) or 1
            wants_a_name = uses[node] > 1 and sizes[node] >= _WORTH_A_NAME
            if node in long_winded and uses[node]:
                is_repeated_choice = uses[node] > 1 and node.op in ("min", "max")
                wants_a_name |= sizes[node] >= _FULL_STEP or node.op == "cases" or is_repeated_choice
            if wants_a_name and node not in self._named:
                parts += 1
                self._named[node] = sympy.Symbol(f"part[{parts}]")
            if node in self._named:
                sizes[node] = 1

    def chain(self, name: str, root: Node) -> tuple[tuple[Expr, Expr], ...]:
        """(symbol, expression) pairs, each using only those before it. The last is the root's."""
        order = cone([root])
        operations = sum(len(node.args) - 1 for node in order if node.args)
        if operations > (_MAX_INCIDENT_OPERATIONS if self._by_incidents else _MAX_CHAIN):
            raise TooLarge
        pairs = [(self._named[n], self._write(n)) for n in order[:-1] if n in self._named]
        own = sympy.Symbol(name)
        pairs.append((self._named.get(root, own), self._write(root)))
        if pairs[-1][0] != own:
            pairs.append((own, pairs[-1][0]))
        total = sum(size(expression) for _, expression in pairs)
        if total > (_MAX_INCIDENT_CHAIN if self._by_incidents else _MAX_CHAIN):
            raise TooLarge
        return tuple(pairs)

    def _write(self, node: Node) -> Expr:
        if node not in self._written:
            self._written[node] = self._writer.write(node, self._named)
        return self._written[node]


def _long_winded(trace: Trace, wanted: Sequence[Quantity], node_of: Callable[[Quantity], Node]) -> set[Node]:
    """The nodes that serve only the bound on delay, or a formula over many incidents, a day or meters."""
    template = template_of(trace.model)
    many = template.modes > FEW_MODES or template.day or template.named_meters
    long = [q for q in wanted if q.stem == "delay_bound" or (many and q.traits.of_cuts)]
    others = [q for q in wanted if q not in long]
    return set(cone(map(node_of, long))) - set(cone(map(node_of, others)))
