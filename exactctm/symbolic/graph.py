"""An algebra that records what the formulas do, as a graph in which equal operations are shared.

This is the one form of expression that is simplified and differentiated. The trees of `model.expressions`
hold what a user wrote, and are evaluated onto the graph as onto any algebra. They cannot serve here, since a
recursion along the cells uses each node twice, and its tree would double with every cell. Sympy's expressions
are only the output, which `writer` builds once it knows that they are small.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from flint import fmpq

from exactctm.model.algebra import Algebra

Number: TypeAlias = Any  # flint's rational, which is several times faster than Fraction
RankedFormula = Callable[[Algebra[Any], Sequence[tuple[Any, ...]]], Any]
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
MAX_NODES = 1_000_000


class TooLarge(Exception):
    """Raised in place of work that would not end soon, or whose result nobody could read."""


def fraction(value: Number) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def number(value: Fraction | int) -> Number:
    return fmpq(value.numerator, value.denominator)


@dataclass(eq=False, repr=False, slots=True)
class Node:
    """One operation. `op` is "number", "input", one of + - * /, "min", "max", "cases" or "ranked".

    The `args` of "cases" are those of `Algebra.if_at_most`. Those of "ranked" are the rows of
    `Algebra.by_rank`, end to end, and its `rule` has the formula. An input with an argument follows that
    definition, and can be moved away from it.

    `value` is taken at the model's values, and is None if unbounded or undefined. `inputs` has one bit for
    each input below the node, and `smooth` says that there is only arithmetic below it.
    """

    graph: "Graph"
    index: int
    op: str
    args: tuple["Node", ...]
    value: Number
    inputs: int
    smooth: bool
    name: str = ""
    rule: "RankRule | None" = None

    def __add__(self, other: "Node") -> "Node":
        return self.graph.arithmetic("+", self, other)

    def __sub__(self, other: "Node") -> "Node":
        return self.graph.arithmetic("-", self, other)

    def __mul__(self, other: "Node") -> "Node":
        return self.graph.arithmetic("*", self, other)

    def __truediv__(self, other: "Node") -> "Node":
        return self.graph.arithmetic("/", self, other)


@dataclass(frozen=True)
class RankRule:
    """A formula over rows of `width` entries. `at_start` is it in the rows' order at the model's values."""

    formula: RankedFormula
    width: int
    at_start: Node

    def rows(self, entries: Sequence[Any]) -> list[tuple[Any, ...]]:
        return [tuple(entries[i : i + self.width]) for i in range(0, len(entries), self.width)]


def apply(op: str, values: Sequence[Any]) -> Any:
    """One operation on ordered numbers, with None for unbounded or undefined."""
    if op == "cases":
        return values[3] if values[1] < values[0] else values[2]
    if any(value is None for value in values) or (op == "/" and not values[1]):
        return None
    if op in ARITHMETIC:
        return ARITHMETIC[op](*values)
    return max(values) if op == "max" else min(values)


class Graph(Algebra[Node]):
    """Nodes that depend on no input become numbers at once."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[Any, ...], Node] = {}
        self._inputs = 0
        self.limit = MAX_NODES
        self.zero, self.one, self.unbounded = self.number(0), self.number(1), self._constant(None)

    def __len__(self) -> int:
        return len(self._nodes)

    def number(self, value: Fraction | int) -> Node:
        return self._constant(number(value))

    def input(self, name: str, definition: Node) -> Node:
        """A value that can move. It follows `definition` where that depends on other inputs."""
        args = (definition,) if definition.inputs else ()
        inputs = definition.inputs | 1 << self._inputs
        self._inputs += 1
        node = self._add(("input", self._inputs), args, definition.value, inputs, definition.smooth)
        node.name = name
        return node

    def min(self, *values: Node) -> Node:
        return self._extreme("min", values)

    def max(self, *values: Node) -> Node:
        return self._extreme("max", values)

    def if_at_most(self, left: Node, right: Node, then: Any, otherwise: Any) -> Any:
        if left is right or then is otherwise or not left.inputs | right.inputs:
            return then if left.value <= right.value else otherwise
        return self._node("cases", (left, right, then or self.unbounded, otherwise or self.unbounded))

    def by_rank(self, rows: Sequence[tuple[Node, ...]], formula: RankedFormula) -> Node:
        """Sorting by minima and cases would take far more nodes, so each ray sorts for itself."""
        args = tuple(entry for row in rows for entry in row)
        if known := self._nodes.get(("ranked", formula, *args)):
            return known
        at_start: Node = formula(self, sorted(rows, key=lambda row: row[0].value, reverse=True))
        if len(rows) < 2 or not any(row[0].inputs for row in rows):
            return at_start
        node = self._add(("ranked", formula, *args), args, at_start.value, inputs_below(args), False)
        node.rule = RankRule(formula, len(rows[0]), at_start)
        return node

    def is_zero(self, value: Node) -> bool:
        return value is self.zero

    def arithmetic(self, op: str, left: Node, right: Node) -> Node:
        if right is (self.zero if op in "+-" else self.one):
            return left
        if (op == "+" and left is self.zero) or (op == "*" and left is self.one):
            return right
        if (op == "*" and self.zero in (left, right)) or (op == "-" and left is right):
            return self.zero
        return self._node(op, (left, right))

    def operation(self, op: str, args: Sequence[Node]) -> Node:
        """Arithmetic, a minimum, a maximum or a case distinction, by its `op`."""
        if op in ARITHMETIC:
            return self.arithmetic(op, *args)
        node: Node = self.if_at_most(*args) if op == "cases" else self._extreme(op, args)
        return node

    def _extreme(self, op: str, values: Sequence[Node]) -> Node:
        flat = dict.fromkeys(arg for node in dict.fromkeys(values) for arg in _parts(node, op))
        numbers = [node.value for node in flat if not node.inputs]
        bound = [self._constant(apply(op, numbers))] if numbers else []

        def idle(node: Node) -> bool:
            """As max(a, b) is in min(a, max(a, b)), and max(2, b) in min(1, max(2, b))."""
            return node.op in ("min", "max") and any(
                arg in flat if arg.inputs else bound and apply(op, [arg.value, *numbers]) == bound[0].value
                for arg in node.args
            )

        args = [node for node in flat if node.inputs and not idle(node)] + bound
        return args[0] if len(args) == 1 else self._node(op, tuple(args))

    def _node(self, op: str, args: tuple[Node, ...]) -> Node:
        if (known := self._nodes.get((op, *args))) is not None:
            return known
        value, inputs = apply(op, [arg.value for arg in args]), inputs_below(args)
        if not inputs:
            return self._constant(value)
        return self._add((op, *args), args, value, inputs, op in ARITHMETIC and all(a.smooth for a in args))

    def _constant(self, value: Number) -> Node:
        key = ("number",) if value is None else ("number", int(value.p), int(value.q))
        return self._nodes.get(key) or self._add(key, (), value, 0, True)

    def _add(
        self, key: tuple[Any, ...], args: tuple[Node, ...], value: Number, inputs: int, smooth: bool
    ) -> Node:
        if len(self) >= self.limit:
            raise TooLarge
        node = self._nodes[key] = Node(self, len(self), key[0], args, value, inputs, smooth)
        return node


class LocalGraph(Graph):
    """A graph that holds only next to the model's values, and forgets each comparison that is not tied.

    A tied case distinction can jump, and any comparison above it may then come out otherwise. Those are kept.
    """

    def __init__(self) -> None:
        self._can_jump: set[Node] = set()
        super().__init__()

    def if_at_most(self, left: Node, right: Node, then: Any, otherwise: Any) -> Any:
        if left.value != right.value and self._can_jump.isdisjoint((left, right)):
            return then if left.value < right.value else otherwise
        return super().if_at_most(left, right, then, otherwise)

    def _extreme(self, op: str, values: Sequence[Node]) -> Node:
        best = apply(op, [node.value for node in values])
        if best is not None and self._can_jump.isdisjoint(values):
            values = [node for node in values if node.value == best]
        return super()._extreme(op, values)

    def _add(
        self, key: tuple[Any, ...], args: tuple[Node, ...], value: Number, inputs: int, smooth: bool
    ) -> Node:
        node = super()._add(key, args, value, inputs, smooth)
        if node.op == "cases" or not self._can_jump.isdisjoint(args):
            self._can_jump.add(node)
        return node


def inputs_below(args: Iterable[Node]) -> int:
    inputs = 0
    for arg in args:
        inputs |= arg.inputs
    return inputs


def _parts(node: Node, op: str) -> tuple[Node, ...]:
    return node.args if node.op == op else (node,)


def cone(roots: Iterable[Node], below: Callable[[Node], Iterable[Node]] = lambda n: n.args) -> list[Node]:
    """The roots and all that `below` reaches from them, each after its arguments."""
    seen = set(roots)
    stack = list(seen)
    while stack:
        for arg in below(stack.pop()):
            if arg not in seen:
                seen.add(arg)
                stack.append(arg)
    return sorted(seen, key=operator.attrgetter("index"))


def differentiate(root: Node, by: Node) -> Node:
    """The derivative of a smooth node."""
    graph = root.graph
    slope: dict[Node, Node] = {}
    for node in cone([root]):
        if not node.args:
            slope[node] = graph.one if node is by else graph.zero
            continue
        a, b = node.args
        if node.op == "*":
            slope[node] = slope[a] * b + a * slope[b]
        elif node.op == "/":
            top = slope[a] - node * slope[b]
            slope[node] = top if top is graph.zero else top / b
        else:
            slope[node] = graph.arithmetic(node.op, slope[a], slope[b])
    return slope[root]
