"""What is solved from the mode chain, as nodes, also where the chain is too tangled to record.

Past `MAX_CHAIN_NODES` operations, the solution is hidden: see `hidden`.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from exactctm.model.algebra import EXACT
from exactctm.symbolic.graph import MAX_NODES, Graph, Node, TooLarge, fraction, number
from exactctm.symbolic.hidden import Hidden, Speeds
from exactctm.symbolic.rays import Neighbourhood, Ray
from exactctm.theory.delay_queue import Chain
from exactctm.theory.linear import solve
from exactctm.theory.stationary import stationary

MAX_CHAIN_NODES = 10_000
_ZERO = Fraction(0)


class ChainSolutions:
    """`rates` are those between a road's modes. An unlisted road has the normal mode only."""

    def __init__(self, graph: Graph, rates: Sequence[Sequence[Node]], hidden: Hidden) -> None:
        self._graph, self._rates, self._hidden = graph, rates, hidden

    @cached_property
    def stationary(self) -> Sequence[Node]:
        rates = self._rates
        moves = any(rate.inputs for row in rates for rate in row)
        if moves and (recorded := self._recorded(lambda: stationary(rates, self._graph))):
            return recorded
        values = [[fraction(rate.value) if rate.value else _ZERO for rate in row] for row in rates]
        shares = stationary(values, EXACT)
        if moves:
            return self._hidden.add(shares, _HiddenShares(shares, rates, values).speeds)
        return tuple(map(self._graph.number, shares))

    def offsets(self, chain: Chain[Node]) -> Sequence[Node]:
        if chain.hours_left is not None:  # a chain of incidents, which needs no solving
            return chain.offsets
        if recorded := self._recorded(lambda: chain.offsets):
            return recorded
        exact = at_values(chain)
        return self._hidden.add(exact.offsets, _HiddenOffsets(chain, exact).speeds)

    def _recorded(self, solution: Callable[[], Sequence[Node]]) -> Sequence[Node] | None:
        self._graph.limit = len(self._graph) + MAX_CHAIN_NODES
        try:
            return solution()
        except TooLarge:
            return None
        finally:
            self._graph.limit = MAX_NODES


def at_values(chain: Chain[Node]) -> Chain[Fraction]:
    def values(nodes: Sequence[Node]) -> list[Fraction]:
        return [fraction(node.value) for node in nodes]

    switches = [[(j, fraction(rate.value)) for j, rate in row if rate.value] for row in chain.switches]
    hours_left = None if chain.hours_left is None else values(chain.hours_left)
    return Chain(EXACT, switches, values(chain.shares), values(chain.loss), hours_left)


class _HiddenShares:
    """The stationary distribution p, whose speeds solve p'Λ = -pΛ' and Σ p' = 0."""

    def __init__(
        self,
        shares: Sequence[Fraction],
        rates: Sequence[Sequence[Node]],
        values: Sequence[Sequence[Fraction]],
    ) -> None:
        self._shares, self._values = shares, values
        self._moving = {(i, j): x for i, row in enumerate(rates) for j, x in enumerate(row) if x.inputs}
        self._around = Neighbourhood(self._moving.values())

    def speeds(self, direction: Speeds) -> Sequence[Fraction]:
        ray, modes = Ray(self._around, direction), range(len(self._shares))
        outflow = [_ZERO for _ in modes]
        for (i, j), rate in self._moving.items():
            if slope := ray.slope(rate):
                flow = self._shares[i] * fraction(slope)
                outflow[i] += flow
                outflow[j] -= flow
        if not any(outflow):
            return []
        matrix = [[row[j] for row in self._values] for j in modes]
        for j in modes:
            matrix[j][j] = -sum(filter(None, self._values[j]), _ZERO)
        matrix[0], outflow[0] = [Fraction(1) for _ in modes], _ZERO
        speeds = solve(matrix, outflow)
        assert speeds is not None, "the chain is irreducible"
        return speeds


class _HiddenOffsets:
    """The offsets c, for which e + Λc is the same in every state.

    So is its derivative (e' + Λ'c) + Λc'. The speeds c' are therefore the offsets of the losses e' + Λ'c.
    """

    def __init__(self, chain: Chain[Node], exact: Chain[Fraction]) -> None:
        self._chain, self._exact = chain, exact
        self._offsets = list(map(number, exact.offsets))
        self._around = Neighbourhood([*chain.loss, *(rate for row in chain.switches for _, rate in row)])

    def speeds(self, direction: Speeds) -> Sequence[Fraction]:
        ray, c = Ray(self._around, direction), self._offsets
        losses = [
            fraction(sum((ray.slope(rate) * (c[j] - c[i]) for j, rate in row), ray.slope(loss)))
            for i, (row, loss) in enumerate(zip(self._chain.switches, self._chain.loss))
        ]
        return replace(self._exact, loss=losses).offsets if any(losses) else []
