"""Values that are too tangled to record on the graph.

Such a value is *hidden*: it becomes an input, and a rule finds how fast it follows the true inputs. That is
exact to first order, which is enough for derivatives because no case distinction reads a hidden value. It is
not enough for formulas, so none may be written for a node that `hides` one.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from exactctm.symbolic.graph import Graph, Node, Number, number

Speeds = dict[Node, Number]
Rule = Callable[[Speeds], Sequence[Fraction]]  # the speeds of some hidden values, or nothing if all are zero


class Hidden:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._bits = 0
        self._rules: list[tuple[Sequence[Node], Rule]] = []

    def add(self, values: Iterable[Fraction], rule: Rule) -> Sequence[Node]:
        """The rule may read the speeds of the values that were hidden before."""
        nodes = tuple(self._graph.input("", self._graph.number(value)) for value in values)
        self._bits |= sum(node.inputs for node in nodes)
        self._rules.append((nodes, rule))
        return nodes

    def hides(self, node: Node) -> bool:
        return bool(node.inputs & self._bits)

    def completed(self, direction: Speeds) -> Speeds:
        """A direction of the true inputs, with the speeds at which the hidden ones follow."""
        speeds = dict(direction)
        for nodes, rule in self._rules:
            speeds.update(zip(nodes, map(number, rule(speeds))))
        return speeds
