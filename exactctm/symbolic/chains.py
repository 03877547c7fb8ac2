"""The stationary distribution as nodes, also where the mode chain is too tangled to record."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from exactctm.model.algebra import EXACT
from exactctm.symbolic.graph import MAX_NODES, Graph, Node, Number, TooLarge, fraction
from exactctm.symbolic.rays import Neighbourhood, Ray
from exactctm.theory.linear import solve
from exactctm.theory.stationary import stationary

MAX_CHAIN_NODES = 10_000


class Chain:
    """Past `MAX_CHAIN_NODES` steps, the probabilities become inputs, whose speeds `speeds` finds.

    That is exact to first order, which is enough for derivatives because no case distinction reads a
    probability. It is not enough for formulas, so none may be written for a node that `hides`.
    """

    def __init__(
        self, rates: Sequence[Sequence[Node]], values: Sequence[Sequence[Fraction]], graph: Graph
    ) -> None:
        self._graph, self._values, self._hidden = graph, values, 0
        self._moving = {
            (i, j): rate for i, row in enumerate(rates) for j, rate in enumerate(row) if rate.inputs
        }
        if self._moving:
            graph.limit = len(graph) + MAX_CHAIN_NODES
            try:
                self.stationary = stationary(rates, graph)
                return
            except TooLarge:
                pass
            finally:
                graph.limit = MAX_NODES
        self.stationary = tuple(map(graph.number, stationary(values, EXACT)))
        if self._moving:
            self.stationary = tuple(graph.input("", p) for p in self.stationary)
            self._hidden = sum(p.inputs for p in self.stationary)

    def hides(self, node: Node) -> bool:
        return bool(node.inputs & self._hidden)

    @cached_property
    def _around(self) -> Neighbourhood:
        return Neighbourhood(self._moving.values())

    def speeds(self, direction: dict[Node, Number]) -> dict[Node, Number]:
        """The speeds of hidden probabilities, from p'Λ = -pΛ' and Σ p' = 0."""
        if not self._hidden:
            return {}
        ray, modes = Ray(self._around, direction), range(len(self._values))
        loss = [Fraction(0) for _ in modes]
        for (i, j), rate in self._moving.items():
            if slope := ray.slope(rate):
                flow = fraction(self.stationary[i].value * slope)
                loss[i], loss[j] = loss[i] + flow, loss[j] - flow
        if not any(loss):
            return {}
        matrix = [[row[j] for row in self._values] for j in modes]
        for j in modes:
            matrix[j][j] = -sum(filter(None, self._values[j]), Fraction(0))
        matrix[0], loss[0] = [Fraction(1) for _ in modes], Fraction(0)
        speeds = solve(matrix, loss)
        assert speeds is not None, "the chain is irreducible"
        return {p: self._graph.number(speed).value for p, speed in zip(self.stationary, speeds)}
