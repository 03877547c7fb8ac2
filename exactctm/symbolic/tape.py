"""An algebra that keeps first derivatives only, for a formula that is too long to keep as a graph.

A *term* is a value, with its partial derivatives by the terms that it was computed from. A *leaf* is a term
that stands for a node of the graph. A *linear form* gives a coefficient to some nodes.

A tie in a minimum has no partial derivatives. It becomes a leaf, whose node is the minimum of the tied terms'
differences, to first order. So every one-sided derivative stays exact, and the graph grows only by the ties.
"""

import heapq
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import count, groupby
from typing import Any

from flint import fmpq

from exactctm.model.algebra import Algebra
from exactctm.symbolic.graph import Graph, Node, Number, RankedFormula, fraction, number

_ONE, _MINUS_ONE = fmpq(1), fmpq(-1)
_INDICES = count()


class Term:
    """`index` rises with each new term, so a term's parents come before it."""

    __slots__ = ("index", "moves", "node", "parents", "value")

    def __init__(self, value: Number, *parents: tuple["Term", Number], node: Node | None = None) -> None:
        self.value, self.node = value, node
        self.parents = [pair for pair in parents if pair[0].moves and pair[1]]
        self.moves: bool = bool(self.parents) or node is not None
        self.index = next(_INDICES)

    def __add__(self, other: "Term") -> "Term":
        if not (other.moves or other.value):
            return self
        return Term(self.value + other.value, (self, _ONE), (other, _ONE))

    def __sub__(self, other: "Term") -> "Term":
        if other is self:
            return Term(fmpq())
        return Term(self.value - other.value, (self, _ONE), (other, _MINUS_ONE))

    def __mul__(self, other: "Term") -> "Term":
        return Term(self.value * other.value, (self, other.value), (other, self.value))

    def __truediv__(self, other: "Term") -> "Term":
        value = self.value / other.value
        return Term(value, (self, 1 / other.value), (other, -value / other.value))


class Tape(Algebra[Term]):
    """The result holds while none of `tied_cases` turns positive. Each is a node whose value is zero."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._leaves: dict[Node, Term] = {}
        self._changes: dict[Hashable, Node] = {}
        self._shared = 0  # the terms below this index outlive the part that is being computed
        self.tied_cases: dict[Node, None] = {}

    def number(self, value: Fraction | int) -> Term:
        return Term(number(value))

    def leaf(self, node: Node) -> Term:
        if node not in self._leaves:
            self._leaves[node] = Term(node.value, node=node if node.inputs else None)
        return self._leaves[node]

    def is_zero(self, value: Term) -> bool:
        return not (value.moves or value.value)

    def min(self, *values: Term) -> Term:
        return self._extreme(values, min(term.value for term in values), self._graph.min)

    def max(self, *values: Term) -> Term:
        return self._extreme(values, max(term.value for term in values), self._graph.max)

    def if_at_most(self, left: Term, right: Term, then: Any, otherwise: Any) -> Any:
        if left.value == right.value and (excess := self.change(left - right)).inputs:
            self.tied_cases[excess] = None
        return then if left.value <= right.value else otherwise

    def by_rank(self, rows: Sequence[tuple[Term, ...]], formula: RankedFormula) -> Term:
        """The formula must be a weighted sum of the keys, in which adjacent rows have a common factor."""
        falling = sorted(rows, key=lambda row: row[0].value, reverse=True)
        settled: list[tuple[Term, ...]] = []
        for _, group in groupby(falling, lambda row: row[0].value):
            tied = list(group)
            key = self._common_key(tied, formula)
            settled += [(key, *row[1:]) for row in tied]
        result: Term = formula(self, settled)
        return result

    def change(self, term: Term) -> Node:
        """A node that is zero at the model's values, and has the term's slope along every ray."""
        graph = self._graph
        if not term.moves:
            return graph.zero
        shared = _traced_back({term: _ONE}, self._shared)
        key = tuple((one.index, str(coefficient)) for one, coefficient in shared.items())
        if key not in self._changes:
            change = graph.zero
            for node, coefficient in _linear_form(shared).items():
                change += graph.number(fraction(coefficient)) * (node - graph.number(fraction(node.value)))
            self._changes[key] = change
        return self._changes[key]

    def total(self, parts: Iterable[Term], scale: Number) -> tuple[Number, dict[Node, Number]]:
        """The sum of the parts, and its linear form times `scale`. Each part is forgotten once it is added.

        A `scale` that clears the coefficients' long denominators saves most of the time.
        """
        value = fmpq()
        coefficients: dict[Term, Number] = {}
        self._shared = next(_INDICES)
        for part in parts:
            value += part.value
            for term, coefficient in _traced_back({part: scale}, self._shared).items():
                coefficients[term] = coefficients.get(term, 0) + coefficient
        return value, _linear_form(coefficients)

    def _extreme(self, terms: Sequence[Term], best: Number, on_graph: Callable[..., Node]) -> Term:
        first, *others = dict.fromkeys(term for term in terms if term.value == best)
        if not others:
            return first
        return first + self.leaf(on_graph(self._graph.zero, *(self.change(x - first) for x in others)))

    def _common_key(self, tied: Sequence[tuple[Term, ...]], formula: RankedFormula) -> Term:
        """The one key that all the tied rows could have: the mean of theirs, by the formula's weights."""
        graph, first = self._graph, tied[0][0]
        changes = [self.change(row[0] - first) for row in tied]
        if not any(change.inputs for change in changes):
            return first
        rests = [[graph.number(fraction(term.value)) for term in row[1:]] for row in tied]
        weight = formula(graph, [(graph.one, *rest) for rest in rests])
        if weight is graph.zero:
            return first
        mean = graph.by_rank([(change, *rest) for change, rest in zip(changes, rests)], formula) / weight
        return first + self.leaf(mean)


def _traced_back(start: Mapping[Term, Number], shared: int) -> dict[Term, Number]:
    """The same sum of terms, to first order, in leaves and in terms whose index is below `shared`."""
    pending, found = dict(start), {}
    heap = sorted((-term.index, term) for term in pending)
    while heap:
        term = heapq.heappop(heap)[1]
        if not (coefficient := pending.pop(term)) or not term.moves:
            continue
        if term.node is not None or term.index < shared:
            found[term] = coefficient
            continue
        for parent, partial in term.parents:
            share = coefficient if partial is _ONE else coefficient * partial
            if parent in pending:
                pending[parent] += share
            else:
                pending[parent] = share
                heapq.heappush(heap, (-parent.index, parent))
    return found


def _linear_form(terms: Mapping[Term, Number]) -> dict[Node, Number]:
    return {leaf.node: coefficient for leaf, coefficient in _traced_back(terms, 0).items() if leaf.node}
