"""The smooth formula that a quantity equals along a ray, and inequalities under which it does."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import sympy

from exactctm.symbolic.catalogue import Quantity
from exactctm.symbolic.edges import Inequality
from exactctm.symbolic.facts import Sign
from exactctm.symbolic.graph import ARITHMETIC, Node, Number, TooLarge, cone
from exactctm.symbolic.pruning import Pruner
from exactctm.symbolic.rays import Ray
from exactctm.symbolic.traces import Trace
from exactctm.symbolic.writer import MAX_SIZE, Expr, Writer, polynomial_size, rational, size

_LONG = 10  # a factor of this size may be longer than the comparison that it came from
_FEW_CONDITIONS = 8  # so many are tested for whether the others imply them


class Branches:
    """The branches along one ray, for quantities below the writer's roots."""

    def __init__(self, trace: Trace, writer: Writer, ray: Ray) -> None:
        self._trace, self._writer, self._ray = trace, writer, ray
        self._valid = Pruner(writer, trace.validity)
        self._chosen: dict[Node, Node] = {}
        self._smooth: dict[Node, Node] = {}
        self._signs: dict[Inequality, list[Sign] | None] = {}

    def active(self, root: Node) -> Node:
        """The smooth node that `root` equals along the ray."""
        smooth = self._smooth
        for node in cone([root], lambda n: () if n in smooth else self._needed(n)):
            if node in smooth:
                continue
            if node.smooth:
                smooth[node] = node
            elif node.op in ARITHMETIC:
                smooth[node] = node.graph.arithmetic(node.op, *(smooth[arg] for arg in node.args))
            elif node.rule:
                rows = [tuple(smooth[entry] for entry in row) for row in self._ray.ranked(node)]
                smooth[node] = node.rule.formula(node.graph, rows)
            else:
                smooth[node] = smooth[self._choice(node)]
        return smooth[root]

    def conditions(self, quantity: Quantity, *, interior: bool = False) -> tuple[Expr, ...]:
        """Where these hold in a valid model, the quantity is defined and equals its active branch.

        With `interior` they are strict, so that the derivatives agree as well.
        """
        comparisons = dict.fromkeys(
            (self.active(low), self.active(high), strict or interior)
            for low, high, strict in self._comparisons(quantity)
        )
        pending = [c for c in comparisons if c[0] is not c[1] and c[0].inputs | c[1].inputs]
        if sum((low.inputs | high.inputs).bit_count() - 1 for low, high, _ in pending) > 2 * MAX_SIZE:
            raise TooLarge
        signs: list[Sign] = []
        whole: list[Expr] = []
        room = MAX_SIZE
        for comparison in pending:
            if comparison not in self._signs:
                self._signs[comparison] = self._factor_signs(*comparison)
            if (found := self._signs[comparison]) is not None:
                signs += found
                continue
            low, high, strict = comparison
            whole.append(_relation(self._writer.write(low), self._writer.write(high), strict))
            if (room := room - size(whole[-1])) < 0:
                raise TooLarge
        return (*self._written(self._needed_signs(signs), room), *dict.fromkeys(whole))

    def _choice(self, node: Node) -> Node:
        if node not in self._chosen:
            self._chosen[node] = self._ray.choice(node)
        return self._chosen[node]

    def _needed(self, node: Node) -> Iterable[Node]:
        if node.smooth:
            return ()
        return node.args if node.op in ARITHMETIC or node.rule else [self._choice(node)]

    def _comparisons(self, quantity: Quantity) -> Iterator[Inequality]:
        def compared(node: Node) -> Iterable[Node]:
            if node.op == "cases":
                return *node.args[:2], self._choice(node)
            return () if node.smooth else node.args

        trace = self._trace
        yield from ((trace.graph.zero, spare, True) for spare in trace.positive(quantity))
        for node in cone(roots(trace, quantity), compared):
            if node.op == "cases":
                left, right, then, _ = node.args
                yield (left, right, False) if self._choice(node) is then else (right, left, True)
            elif node.op == "min":
                yield from ((self._choice(node), arg, False) for arg in node.args)
            elif node.op == "max":
                yield from ((arg, self._choice(node), False) for arg in node.args)
            elif node.rule:
                yield from ((lower[0], upper[0], False) for upper, lower in pairwise(self._ray.ranked(node)))

    def _factor_signs(self, low: Node, high: Node, strict: bool) -> list[Sign] | None:
        """high - low keeps its sign while each of its factors keeps the sign that it has now."""
        writer = self._writer
        if (gap := writer.ratio(high - low)) is None:
            return None
        if not gap:
            return []
        number, factors = gap.factors()
        signs = []
        vanishing = writer.ring.constant(1 if number > 0 else -1)
        for factor, power in factors:
            if not (value := factor(*writer.point)):
                if power < 0:
                    return None
                vanishing *= factor**power
                continue
            if value < 0:
                factor, vanishing = -factor, vanishing * (-1) ** abs(power)
            # A divisor is never zero where the quantity is defined, so it needs only to keep its sign.
            if not self._valid.facts.evident(Sign(factor, strict and power > 0)) and (
                power % 2 or (strict and power > 0)
            ):
                signs.append(Sign(factor, strict or power < 0))
        if not self._valid.facts.evident(Sign(vanishing, strict)):
            signs.append(Sign(vanishing, strict))
        longest = max((polynomial_size(s.polynomial) for s in signs if not s.is_bound), default=0)
        return None if longest > _LONG and self._whole_size(low, high) < longest else signs

    def _whole_size(self, low: Node, high: Node) -> int:
        try:
            return size(self._writer.write(low)) + size(self._writer.write(high))
        except TooLarge:
            return MAX_SIZE

    def _needed_signs(self, signs: list[Sign]) -> list[Sign]:
        """Without those that follow from the others in a valid model. Of two alike, the simpler stays."""
        kept = list({sign.key: sign for sign in signs}.values())
        if self._valid.is_quick and len(kept) <= _FEW_CONDITIONS:
            for sign in sorted(kept, key=lambda sign: len(sign.polynomial), reverse=True):
                others = [other for other in kept if other is not sign]
                if self._valid.facts.assuming(others).implies(sign):
                    kept = others
        return kept

    def _written(self, signs: Iterable[Sign], room: int) -> list[Expr]:
        """Each statement once, with only the tightest bound on each side of a single symbol."""
        writer = self._writer
        bounds: dict[tuple[int, bool], tuple[Number, bool]] = {}
        others: dict[str, Sign] = {}
        for sign in signs:
            polynomial = sign.polynomial
            if sign.is_bound:
                slope, constant = [*polynomial.coeffs(), 0][:2]
                side = polynomial.degrees().index(1), slope < 0
                bound = -constant / abs(slope), sign.strict
                bounds[side] = max(bounds.get(side, bound), bound)
                continue
            if (key := str(polynomial)) not in others and (room := room - polynomial_size(polynomial)) < 0:
                raise TooLarge
            if key not in others or sign.strict:
                others[key] = sign
        written = []
        for (i, above), (bound, strict) in sorted(bounds.items()):
            relation = _relation(rational(bound), writer.symbols[i], strict).reversed
            written.append(_relation(writer.symbols[i], rational(-bound), strict) if above else relation)
        for sign in others.values():
            gain = writer.ring.from_dict({powers: n for powers, n in sign.polynomial.terms() if n > 0})
            written.append(
                _relation(writer.polynomial(gain - sign.polynomial), writer.polynomial(gain), sign.strict)
            )
        return written


def roots(trace: Trace, quantity: Quantity) -> list[Node]:
    """The quantity, and what decides whether it is defined."""
    return [trace.node(quantity), *trace.positive(quantity), *trace.bounded(quantity)]


def _relation(low: Expr, high: Expr, strict: bool) -> Expr:
    return (sympy.Lt if strict else sympy.Le)(low, high, evaluate=False)
