"""Formulas without the cases, and the arguments of minima and maxima, that known inequalities rule out."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from flint import fmpq

from exactctm.symbolic.edges import Inequality
from exactctm.symbolic.facts import Facts, Sign
from exactctm.symbolic.graph import ARITHMETIC, Node, Number, cone, fraction
from exactctm.symbolic.writer import Writer

_MAX_SYMBOLS = 20  # with more, factoring is slow, and only the signs of single symbols are used
_MAX_TRIALS = 30  # for one comparison, of the ways to choose among the arguments of its minima and maxima

_Sum = Mapping[Node, Number]  # nodes, each with its coefficient


class Pruner:
    """Knows the `inequalities` in the writer's symbols, and nothing else. Use it only if it `is_quick`."""

    def __init__(self, writer: Writer, inequalities: Iterable[Inequality]) -> None:
        self._writer = writer
        self._pruned: dict[Node, Node] = {}
        self._trials = 0
        self.is_quick = len(writer.inputs) <= _MAX_SYMBOLS
        positions = {node: position for position, node in enumerate(writer.inputs)}
        floors: dict[int, bool] = {}
        signs = []
        for low, high, strict in inequalities:
            if (gap := high - low) in positions:
                floors[positions[gap]] = strict or floors.get(positions[gap], False)
            elif self.is_quick and gap.smooth and writer.covers(gap) and (ratio := writer.ratio(gap)):
                signs.append(Sign(ratio.top * ratio.bottom, strict))
        self.facts = Facts(floors).assuming(signs)

    def pruned(self, root: Node) -> Node:
        """A node that equals the root wherever the inequalities hold."""
        done = self._pruned
        for node in cone([root], lambda n: () if n in done or n.smooth or n.rule else n.args):
            if node not in done:
                done[node] = node if node.smooth or node.rule else self._rebuilt(node)
        return done[root]

    def proves(self, low: Node, high: Node, strict: bool = False) -> bool:
        """Whether low <= high, or low < high if `strict`, wherever the inequalities hold."""
        self._trials = 0
        return self._is_positive({high - low: fmpq(1)}, strict)

    def _rebuilt(self, node: Node) -> Node:
        args = [self._pruned[arg] for arg in node.args]
        if node.op == "cases":
            left, right, then, otherwise = args
            if self.proves(left, right):
                return then
            if self.proves(right, left, strict=True):
                return otherwise
        elif node.op in ("min", "max"):
            args = list(dict.fromkeys(args))
            for arg in list(args):
                pairs = ((x, arg) if node.op == "min" else (arg, x) for x in args if x is not arg)
                if any(self.proves(low, high) for low, high in pairs):
                    args.remove(arg)
        return node.graph.operation(node.op, args)

    def _is_positive(self, terms: _Sum, strict: bool) -> bool:
        """A minimum is positive if all its arguments are, and a maximum if one is."""
        self._trials += 1
        graph = next(iter(terms)).graph
        smooth, others = graph.zero, {}
        for node, coefficient in _expanded(terms).items():
            if node.smooth:
                smooth += node * graph.number(fraction(coefficient))
            else:
                others[node] = coefficient
        if smooth.value is None or not self._writer.covers(smooth) or self._trials > _MAX_TRIALS:
            return False
        if not others:
            ratio = self._writer.ratio(smooth)
            return ratio is not None and self.facts.is_positive(ratio, strict)
        if any(node.op not in ("min", "max") for node in others):
            return False

        def needs_all(node: Node) -> bool:
            return bool((node.op == "min") == (others[node] > 0))

        choice = max(others, key=needs_all)
        rest = {smooth: fmpq(1)} | {node: x for node, x in others.items() if node is not choice}
        sums = (rest | {arg: rest.get(arg, 0) + others[choice]} for arg in choice.args)
        return (all if needs_all(choice) else any)(self._is_positive(one, strict) for one in sums)


def _expanded(terms: _Sum) -> _Sum:
    """With each sum and each multiple taken apart, down to smooth nodes and choices, so that terms cancel."""
    found: dict[Node, Number] = defaultdict(fmpq, terms)
    for node in reversed(cone(terms, _summands)):
        if summands := _summands(node):
            coefficient = found.pop(node)
            for arg, times in summands.items():
                found[arg] += coefficient * times
    return {node: coefficient for node, coefficient in found.items() if coefficient}


def _summands(node: Node) -> _Sum:
    if node.smooth or node.op not in ARITHMETIC:
        return {}
    left, right = node.args
    if node.op in "+-":
        return {left: 2} if left is right else {left: 1, right: 1 if node.op == "+" else -1}
    if not right.inputs and right.value:
        return {left: right.value if node.op == "*" else 1 / right.value}
    return {right: left.value} if node.op == "*" and not left.inputs and left.value else {}
