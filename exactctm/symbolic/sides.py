"""A quantity's exact behaviour on each side of the model's values."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from exactctm.model.access import cell_label
from exactctm.model.numbers import decimal_text, exact_text, to_json
from exactctm.symbolic.branches import roots
from exactctm.symbolic.catalogue import Quantity
from exactctm.symbolic.graph import fraction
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
    """Moves one input at a time, for a quantity that has a value at the model's values."""

    def __init__(self, trace: Trace, quantity: Quantity) -> None:
        self._trace, self._node, self._bounded = trace, trace.node(quantity), trace.bounded(quantity)
        self._around = Neighbourhood(roots(trace, quantity) + trace.edge_nodes)

    def along(self, name: str, way: int) -> tuple[Side, Ray]:
        """The left side for `way` -1, the right for +1."""
        trace, node = self._trace, self._node
        direction = {trace.inputs[name]: way}
        if trace.chain.hides(node):
            direction |= trace.chain.speeds(direction)
        ray = Ray(self._around, direction)
        for edge in trace.edges:
            if (ray.moves(edge.low) or ray.moves(edge.high)) and not ray.at_most(edge.low, edge.high):
                return Side("outside", reason=edge.breach), ray
        # Spare capacity is continuous, so it stays positive. The box is not.
        for k, upper in enumerate(self._bounded, 1):
            if ray.limit(upper) is None:
                cause = f"undefined, as the ramp of {cell_label(trace.model, k)} can overflow"
                return Side("undefined", reason=cause), ray
        if (limit := ray.limit(node)) is None:
            return Side("unbounded", reason="becomes unbounded"), ray
        if limit != node.value:
            return Side("jump", limit=fraction(limit)), ray
        return Side("finite", fraction(way * ray.slope(node)), fraction(limit)), ray
