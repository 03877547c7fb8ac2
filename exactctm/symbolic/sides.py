"""A quantity's exact behaviour on each side of the model's values."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from exactctm.model.access import cell_label
from exactctm.model.numbers import decimal_text, exact_text, to_json
from exactctm.symbolic.branches import roots
from exactctm.symbolic.catalogue import Quantity
from exactctm.symbolic.edges import Edge, edge_nodes
from exactctm.symbolic.gradient import Gradient
from exactctm.symbolic.graph import Node, Number, fraction
from exactctm.symbolic.rays import Neighbourhood, Ray
from exactctm.symbolic.traces import Trace

Status = Literal["finite", "jump", "unbounded", "undefined", "outside"]


@dataclass(frozen=True, repr=False)
class Side:
    """What a quantity does when one value moves a little to one side.

    Attributes:
        status: "finite" if there is a derivative. Otherwise the quantity has a "jump", or is "unbounded"
            or "undefined" on this side, or the side lies "outside" the valid models.
        derivative: The exact one-sided derivative, or None.
        limit: The quantity's limit from this side, or None if it has none.
        reason: In words, why there is neither a derivative nor a limit. Empty otherwise.
    """

    status: Status
    derivative: Fraction | None = None
    limit: Fraction | None = None
    reason: str = ""

    def describe(self, exact: bool) -> str:
        """The derivative, or why there is none.

        Args:
            exact: Give exact values in place of short decimals.

        Returns:
            A number, or a few words.
        """
        number = exact_text if exact else decimal_text
        if self.derivative is not None:
            return number(self.derivative)
        return f"none: {self.reason}" if self.limit is None else f"none: jumps to {number(self.limit)}"

    def to_json(self, side: str) -> dict[str, Any]:
        """This side's part of a sensitivity in JSON.

        Args:
            side: "left" or "right", with which each key starts.

        Returns:
            The derivative, the status and the limit.
        """
        return {
            side: to_json(self.derivative),
            f"{side}_status": self.status,
            f"{side}_limit": to_json(self.limit),
        }

    def __repr__(self) -> str:
        return f"<Side: {self.describe(exact=True)}>"


class Sides:
    """Moves one input at a time, for a quantity that has a value at the model's values.

    `way` is -1 for the left side, and +1 for the right.
    """

    def __init__(self, trace: Trace, quantity: Quantity) -> None:
        self._trace, self._node, self._bounded = trace, trace.node(quantity), trace.bounded(quantity)
        self._unfollowed = trace.unfollowed(quantity)
        self._watched = self._bounded + edge_nodes(trace.edges + self._unfollowed)
        self._around = Neighbourhood(roots(trace, quantity) + self._watched)

    def along(self, name: str, way: int) -> tuple[Side, Ray]:
        """The side, and the ray through the whole graph."""
        ray = Ray(self._around, self._direction(name, way))
        return self._obstacle(ray) or self._reached(ray, way), ray

    def side(self, name: str, way: int) -> Side:
        """The same side, found in a way that is quicker over many names."""
        direction = self._direction(name, way)
        ray = Ray(self._gradient.head, direction)
        if obstacle := self._obstacle(ray):
            return obstacle
        if (slope := self._gradient.slope(ray)) is None:
            return self._reached(Ray(self._around, direction), way)
        return Side("finite", fraction(way * slope), self._value)

    @cached_property
    def _gradient(self) -> Gradient:
        return Gradient(self._node, self._watched)

    @cached_property
    def _value(self) -> Fraction:
        return fraction(self._node.value)

    def _direction(self, name: str, way: int) -> dict[Node, Number]:
        direction, hidden = {self._trace.inputs[name]: way}, self._trace.hidden
        return hidden.completed(direction) if hidden.hides(self._node) else direction

    def _obstacle(self, ray: Ray) -> Side | None:
        """What must be positive is continuous, and so stays positive. The box is not continuous."""
        if edge := _crossed(self._trace.edges, ray):
            return Side("outside", reason=edge.breach)
        if edge := _crossed(self._unfollowed, ray):
            return Side("undefined", reason=f"not followed, as {edge.breach}")
        for k, upper in enumerate(self._bounded, 1):
            if ray.limit(upper) is None:
                cell = cell_label(self._trace.model, k)
                return Side("undefined", reason=f"undefined, as the ramp of {cell} can overflow")
        return None

    def _reached(self, ray: Ray, way: int) -> Side:
        if (limit := ray.limit(self._node)) is None:
            return Side("unbounded", reason="becomes unbounded")
        if limit != self._node.value:
            return Side("jump", limit=fraction(limit))
        return Side("finite", fraction(way * ray.slope(self._node)), self._value)


def _crossed(edges: Iterable[Edge], ray: Ray) -> Edge | None:
    for edge in edges:
        if (ray.moves(edge.low) or ray.moves(edge.high)) and not ray.at_most(edge.low, edge.high):
            return edge
    return None
