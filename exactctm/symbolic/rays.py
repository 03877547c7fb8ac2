"""What nodes do when the inputs move by t times a direction, for every small enough t > 0.

There each node is one rational function of t. Its limit and slope at 0 settle nearly every comparison.
Where both tie, the function itself is computed, so that a tie broken at any order is broken rightly.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key

from flint import fmpq

from exactctm.model.algebra import Algebra, N
from exactctm.symbolic.graph import Node, Number, apply, cone, number
from exactctm.symbolic.ratios import Ratio, ring

_ZERO = fmpq(0)
_IN_T = ring(1)


@dataclass(order=True, slots=True)
class _Line:
    """A limit and a slope, for running a whole formula to first order."""

    limit: Number
    slope: Number

    def __add__(self, other: "_Line") -> "_Line":
        return _Line(self.limit + other.limit, self.slope + other.slope)

    def __sub__(self, other: "_Line") -> "_Line":
        return _Line(self.limit - other.limit, self.slope - other.slope)

    def __mul__(self, other: "_Line") -> "_Line":
        return _Line(self.limit * other.limit, self.slope * other.limit + self.limit * other.slope)

    def __truediv__(self, other: "_Line") -> "_Line":
        limit = self.limit / other.limit
        return _Line(limit, (self.slope - limit * other.slope) / other.limit)


class _Constants(Algebra[N]):
    """The algebra of ordered values that `constant` makes from rationals."""

    def __init__(self, constant: Callable[[Number], N]) -> None:
        self._constant = constant

    def number(self, value: Fraction | int) -> N:
        return self._constant(number(value))


_LINES = _Constants(lambda value: _Line(value, _ZERO))
_FUNCTIONS = _Constants(lambda value: Ratio.of(_IN_T.constant(value)))


class Neighbourhood:
    """The part of a graph below some roots, arranged so that a ray visits only what it changes."""

    def __init__(self, roots: Iterable[Node]) -> None:
        self.users: dict[Node, list[Node]] = defaultdict(list)
        self.attaining: dict[Node, list[Node]] = {}
        self.tied_cases: list[Node] = []
        for node in cone(roots):
            for arg in node.args:
                self.users[arg].append(node)
            if node.op in ("min", "max"):
                self.attaining[node] = attaining(node)
            elif is_tied_case(node):
                self.tied_cases.append(node)


class Ray:
    """`direction` gives the speed of each input that moves. `switched` says that some case has changed."""

    def __init__(self, around: Neighbourhood, direction: Mapping[Node, Number]) -> None:
        self._around, self._direction = around, direction
        self._limits: dict[Node, Number] = {}  # only where a node jumps
        self.slopes: dict[Node, Number] = {}  # only where not zero
        self._functions: dict[Node, Ratio] = {}
        self._cases: dict[Node, Node] = {}
        self.switched = False
        self._moving = 0
        for node in direction:
            self._moving |= 1 << (node.inputs.bit_length() - 1)  # an input's own bit is its highest
        queued = {*direction, *filter(self.moves, around.tied_cases)}
        heap = sorted((node.index, node) for node in queued)
        while heap:
            node = heapq.heappop(heap)[1]
            if self._visit(node):
                for user in around.users.get(node, ()):
                    if user not in queued:
                        queued.add(user)
                        heapq.heappush(heap, (user.index, user))

    @property
    def jumps(self) -> bool:
        """Whether any node does."""
        return bool(self._limits)

    def moves(self, node: Node) -> bool:
        return bool(node.inputs & self._moving)

    def limit(self, node: Node) -> Number:
        """The limit as t falls to 0, or None if the node is unbounded along the ray."""
        return self._limits.get(node, node.value)

    def slope(self, node: Node) -> Number:
        return self.slopes.get(node, _ZERO)

    def at_most(self, left: Node, right: Node) -> bool:
        """Whether left <= right along the ray."""
        ours, theirs = ((self.limit(node), self.slope(node)) for node in (left, right))
        if ours != theirs or not (self.moves(left) or self.moves(right)):
            return ours <= theirs
        return not self._function(right) < self._function(left)

    def choice(self, node: Node) -> Node:
        """The argument that a minimum, a maximum or a case distinction equals along the ray."""
        if node.op == "cases":
            return node.args[2 if self.at_most(*node.args[:2]) else 3]
        best, *others = [arg for arg in node.args if self.limit(arg) == self.limit(node)]
        for arg in others:
            if not (self.at_most(best, arg) if node.op == "min" else self.at_most(arg, best)):
                best = arg
        return best

    def ranked(self, node: Node) -> list[tuple[Node, ...]]:
        """The rows of a "ranked" node, in their order along the ray."""
        assert node.rule

        def compared(upper: tuple[Node, ...], lower: tuple[Node, ...]) -> int:
            return 1 if self.at_most(upper[0], lower[0]) else -1

        return sorted(node.rule.rows(node.args), key=cmp_to_key(compared))

    def _visit(self, node: Node) -> bool:
        """Find a node's limit and slope from its arguments'; whether its users need a visit."""
        limit, jumped = node.value, False
        if node.op == "cases":
            chosen = self._cases[node] = self.choice(node)
            self.switched |= chosen is not case_at_start(node)
            limit, jumped = self.limit(chosen), True
            slope = self.slope(chosen)
        elif node.rule:
            lines = [_Line(self.limit(arg), self.slope(arg)) for arg in node.args]
            line = _LINES.by_rank(node.rule.rows(lines), node.rule.formula)
            limit, slope, jumped = line.limit, line.slope, True
        else:
            if self._limits and any(arg in self._limits for arg in node.args):
                limit, jumped = apply(node.op, [self.limit(arg) for arg in node.args]), True
            slope = _ZERO if limit is None else self._slope(node, limit, jumped)
        if jumped and limit != node.value:
            self._limits[node] = limit
        if slope:
            self.slopes[node] = slope
        return bool(slope) or node in self._limits

    def _slope(self, node: Node, limit: Number, jumped: bool) -> Number:
        if node.op == "input":
            return sum(map(self.slope, node.args), fmpq(self._direction.get(node, 0)))
        if node.op in ("min", "max"):
            tied = (
                [a for a in node.args if self.limit(a) == limit] if jumped else self._around.attaining[node]
            )
            return (min if node.op == "min" else max)(map(self.slope, tied))
        a, b = node.args
        if node.op == "*":
            return self.slope(a) * self.limit(b) + self.limit(a) * self.slope(b)
        if node.op == "/":
            return (self.slope(a) - limit * self.slope(b)) / self.limit(b)
        return self.slope(a) + self.slope(b) if node.op == "+" else self.slope(a) - self.slope(b)

    def _deciding(self, node: Node) -> Sequence[Node]:
        """The arguments that limits and slopes do not rule out."""
        if node in self._functions or not self.moves(node):
            return ()
        if node.op == "cases":
            return [self._cases[node] if node in self._cases else case_at_start(node)]
        if node.op in ("min", "max"):
            start = self.limit(node), self.slope(node)
            return [arg for arg in node.args if (self.limit(arg), self.slope(arg)) == start]
        return node.args

    def _function(self, root: Node) -> Ratio:
        """A bounded node that has been visited, or needs no visit, as a function of t."""
        known = self._functions
        for node in cone([root], self._deciding):
            if node not in known:
                args = [known[arg] for arg in self._deciding(node)]
                function = args[0] if args else Ratio.of(_IN_T.constant(node.value))
                if node in self._direction:
                    function += Ratio.of(_IN_T.gen(0) * self._direction[node])
                if node.rule and args:
                    function = _FUNCTIONS.by_rank(node.rule.rows(args), node.rule.formula)
                elif len(args) > 1:
                    function = apply(node.op, args)
                known[node] = function
        return known[root]


def attaining(node: Node) -> list[Node]:
    """The arguments that a minimum or a maximum equals at the model's values."""
    return [arg for arg in node.args if arg.value == node.value]


def is_tied_case(node: Node) -> bool:
    return node.op == "cases" and bool(node.args[0].value == node.args[1].value)


def case_at_start(node: Node) -> Node:
    return node.args[2 if node.args[0].value <= node.args[1].value else 3]
