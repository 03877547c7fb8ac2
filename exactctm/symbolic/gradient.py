"""The slope of one node along many rays, without following each ray through the whole graph.

A *kink* is a minimum, a maximum or a case distinction that is tied at the model's values. The *head* of the
graph is all that lies below a kink. Above the head, slopes add up linearly. So one pass down from the root
finds the *weight* with which each node's slope counts, and a ray need only be followed through the head.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from flint import fmpq

from exactctm.symbolic.graph import Node, Number, cone
from exactctm.symbolic.rays import Neighbourhood, Ray, attaining, case_at_start, is_tied_case

_ONE = fmpq(1)


class Gradient:
    """`head` also covers the `watched` nodes, for a caller that wants to know what a ray does to them."""

    def __init__(self, root: Node, watched: Iterable[Node]) -> None:
        followed = cone([root], _followed)
        self._tied_keys = [group for node in followed if node.op == "ranked" for group in _tied_keys(node)]
        kinks = [node for node in followed if node.op in ("min", "max") and len(attaining(node)) > 1]
        kinks += filter(is_tied_case, cone([root]))  # a jump matters even in a minimum's losing argument
        head = set(cone([*watched, *kinks, *(key for group in self._tied_keys for key in group)]))
        self.head = Neighbourhood(head)
        self._weights: dict[Node, Number] = defaultdict(fmpq, {root: _ONE})
        for node in reversed(followed):
            if node not in head:
                # Only the head and the inputs ever have a slope on a ray, so other weights can go.
                weight = self._weights[node] if node.op == "input" else self._weights.pop(node, fmpq())
                for arg, partial in zip(_followed(node), _partials(node)):
                    if arg.inputs:
                        self._weights[arg] += weight * partial

    def slope(self, ray: Ray) -> Number | None:
        """The root's slope, from a ray through the head. None if a node jumps, or tied rows draw apart."""
        if ray.jumps or any(
            ray.slope(key) != ray.slope(first) for first, *rest in self._tied_keys for key in rest
        ):
            return None
        weights = self._weights
        return sum((weights[node] * slope for node, slope in ray.slopes.items() if node in weights), fmpq())


def _followed(node: Node) -> Sequence[Node]:
    """The nodes that decide this one's value next to the model's values."""
    if node.rule:
        return [node.rule.at_start]
    if node.op == "cases":
        return [case_at_start(node)]
    return attaining(node) if node.op in ("min", "max") else node.args


def _partials(node: Node) -> Sequence[Number]:
    """The derivatives of a node that is no kink, by each of those that it follows."""
    match node.op:
        case "+":
            return _ONE, _ONE
        case "-":
            return _ONE, -_ONE
        case "*":
            return node.args[1].value, node.args[0].value
        case "/":
            return 1 / node.args[1].value, -node.value / node.args[1].value
    return [_ONE]


def _tied_keys(node: Node) -> list[list[Node]]:
    assert node.rule
    keys = sorted((row[0] for row in node.rule.rows(node.args)), key=lambda key: key.value)
    groups = [list(dict.fromkeys(group)) for _, group in groupby(keys, lambda key: key.value)]
    return [group for group in groups if len(group) > 1]
