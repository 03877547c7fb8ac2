"""The bound on delay of a road with two modes, in one case for each mode that can lack capacity.

Where the cut margin is positive, at most one mode has a negative spare capacity. Knowing which settles nearly
every comparison in the bound. So the formula is run again with a symbol for each spare capacity, and pruned
once for each mode.
"""

from collections.abc import Mapping, Sequence
from itertools import permutations

import sympy

from exactctm.symbolic.catalogue import Quantity, members
from exactctm.symbolic.graph import Node, cone, fraction
from exactctm.symbolic.pruning import Pruner
from exactctm.symbolic.traces import Trace
from exactctm.symbolic.writer import Expr, Writer, piecewise
from exactctm.theory.delay import delay_bound
from exactctm.theory.delay_queue import queue_of_modes


def spares_for_cases(trace: Trace, wanted: Sequence[Quantity]) -> list[Quantity]:
    """The two spare capacities, if such a bound is wanted and depends on a symbol."""
    if trace.model.modes == 2 and any(q.stem == "delay_bound" and trace.node(q).inputs for q in wanted):
        return list(members(trace.model, "spare_capacity"))
    return []


class DelayCases:
    """`valid` is the pruner of the trace's valid models, in the symbols of `writer`."""

    def __init__(self, trace: Trace, writer: Writer, valid: Pruner, spares: Sequence[Quantity]) -> None:
        graph, zero = trace.graph, trace.graph.zero
        self._writer, self._modes = writer, trace.model.mode_names
        self.spares = spares
        self._true = [valid.pruned(trace.node(spare)) for spare in self.spares]
        self._symbols = [
            graph.input(spare.name, graph.number(fraction(node.value))) if node.inputs else node
            for spare, node in zip(self.spares, self._true)
        ]
        cuts = trace.mode_cuts()
        cuts.spares = tuple(self._symbols)
        queue = queue_of_modes(cuts, None)
        bound = delay_bound(queue)
        self._margin, self._short = cuts.margin, Writer([bound, cuts.margin], trace.model)
        known = [*trace.validity, (zero, cuts.margin, True)]
        for (low, true_low), (high, true_high) in permutations(zip(self._symbols, self._true)):
            if valid.proves(true_low, true_high):
                known.append((low, high, False))
        self._cases: dict[int, tuple[Node, Node]] = {}  # by mode: the bound, and its divisor the cut margin
        for mode, (spare, true) in enumerate(zip(self._symbols, self._true)):
            if not (valid.proves(zero, true) or Pruner(self._short, known).proves(zero, spare)):
                pruner = Pruner(self._short, [*known, (spare, zero, True)])
                self._cases[mode] = pruner.pruned(bound), pruner.pruned(queue.margin)

    def general(self) -> Expr:
        """In the symbols that were asked for."""
        write, true = self._writer.write, dict(zip(self._symbols, self._true))
        bounds = {mode: write(_replaced(bound, true)) for mode, (bound, _) in self._cases.items()}
        return _by_cases(bounds, list(map(write, self._true)))

    def steps(self) -> list[tuple[Expr, Expr]]:
        """Those that follow the spare capacities."""
        write, margin = self._short.write, sympy.Symbol("cut_margin")
        bounds = {
            mode: write(bound, {divisor: margin} if divisor.inputs else None)
            for mode, (bound, divisor) in self._cases.items()
        }
        steps = [(margin, write(self._margin))]
        if len(bounds) > 1:
            names = {mode: sympy.Symbol(f"delay_bound[{self._modes[mode]}]") for mode in bounds}
            steps += zip(names.values(), bounds.values())
            bounds = names
        return [*steps, (sympy.Symbol("delay_bound"), _by_cases(bounds, list(map(write, self._symbols))))]


def _by_cases(bounds: Mapping[int, Expr], spares: Sequence[Expr]) -> Expr:
    for mode, bound in bounds.items():
        if spares[mode].is_Number and spares[mode] < 0:
            return bound
    cases = [(bound, sympy.Lt(spares[mode], 0, evaluate=False)) for mode, bound in bounds.items()]
    return piecewise([*cases, (sympy.S.Zero, sympy.true)]) if cases else sympy.S.Zero


def _replaced(root: Node, replacements: Mapping[Node, Node]) -> Node:
    graph, new = root.graph, dict(replacements)
    for node in cone([root]):
        if node.args:
            new[node] = graph.operation(node.op, [new[arg] for arg in node.args])
        else:
            new.setdefault(node, node)
    return new[root]
