"""A general form as a chain of short equations, which stays small where the closed form does not."""

from collections import Counter
from collections.abc import Sequence

import sympy

from exactctm.symbolic.catalogue import Quantity, members
from exactctm.symbolic.cut_nodes import FEW_MODES
from exactctm.symbolic.graph import Node, TooLarge, cone
from exactctm.symbolic.traces import Trace
from exactctm.symbolic.writer import MAX_SIZE, Expr, Writer, size

_WORTH_A_NAME = 8
_MAX_CHAIN = MAX_SIZE // 2
# A formula over many incidents has no short form at all. Its steps are cut to about a line each, and may be
# enough for some 500 incidents. Their numbers are long, and so weigh several times as much as their count.
_FULL_STEP = 16
_MAX_INCIDENT_OPERATIONS = 8 * MAX_SIZE
_MAX_INCIDENT_CHAIN = 100 * MAX_SIZE


class Steps:
    """Names the other quantities below the wanted ones, and each long part that is used twice."""

    def __init__(self, trace: Trace, writer: Writer, wanted: Sequence[Quantity]) -> None:
        self._writer = writer
        self._by_incidents = trace.model.modes > FEW_MODES and all(q.kind.of_cuts for q in wanted)
        self._written: dict[Node, Expr] = {}
        order = cone(map(trace.node, wanted))
        self._named: dict[Node, Expr] = {}
        for family in trace.computed_families():
            for quantity in members(trace.model, family):
                if quantity.name not in trace.inputs and trace.node(quantity).args:
                    self._named.setdefault(trace.node(quantity), sympy.Symbol(quantity.name))
        uses = Counter(arg for node in order for arg in node.args)
        sizes: dict[Node, int] = {}
        parts = 0
        for node in order:
            sizes[node] = min(MAX_SIZE, sum(sizes[arg] for arg in node.args)) or 1
            is_shared = uses[node] > 1 and sizes[node] >= _WORTH_A_NAME
            is_full = self._by_incidents and sizes[node] >= _FULL_STEP and uses[node] > 0
            if node not in self._named and (is_shared or is_full):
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
