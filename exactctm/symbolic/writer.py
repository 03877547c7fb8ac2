"""Nodes as sympy expressions. Size is counted in symbols and numbers, before anything is built."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import sympy
from flint import fmpq
from sympy.functions.elementary.piecewise import ExprCondPair

from exactctm.model.access import template_of
from exactctm.model.corridor import Model
from exactctm.symbolic.graph import ARITHMETIC, Node, Number, TooLarge, cone, inputs_below
from exactctm.symbolic.ratios import Polynomial, Ratio, bulk, ring

Expr: TypeAlias = Any
MAX_SIZE = 2_000
_MAX_DEPTH = 40  # sympy recurses, with several frames to a level
_MAX_WORK = 400_000  # terms, over all rational functions of one writer
_FEW_NODES = 200  # past this, only the whole of a formula is factored, and not its parts
_SUMS, _PRODUCTS = ("+", "-"), ("*", "/")


def rational(value: Number) -> Expr:
    return sympy.oo if value is None else sympy.Rational(int(value.p), int(value.q))


def symbol_of(model: Model, name: str) -> Expr:
    """The caller's own, with its assumptions, if a parameter was given as a SymPy symbol."""
    return template_of(model).symbols.get(name) or sympy.Symbol(name)


def piecewise(pairs: Iterable[tuple[Expr, Expr]]) -> Expr:
    """As given: sympy's own constructor multiplies out the cases inside a condition, without limit."""
    parts = (sympy.Basic.__new__(ExprCondPair, value, where) for value, where in pairs)
    return sympy.Basic.__new__(sympy.Piecewise, *parts)


def weight(number: Number) -> int:
    """One more for every ten digits, up to a ceiling that lets a few numbers of any length through."""
    return min(1 + int(number.height_bits()) // 33, MAX_SIZE // 20)


def size(expression: Expr) -> int:
    leaves = (part for part in sympy.preorder_traversal(expression) if not part.args)
    return sum(weight(fmpq(leaf.p, leaf.q)) if leaf.is_Rational else 1 for leaf in leaves)


class Writer:
    """Writes the nodes below `roots`, and any node made later from the same inputs."""

    def __init__(self, roots: Iterable[Node], model: Model) -> None:
        self.inputs = [node for node in cone(roots) if node.op == "input"]
        self.symbols = [symbol_of(model, node.name) for node in self.inputs]
        self.point = [node.value for node in self.inputs]
        self._covered = inputs_below(self.inputs)
        self.ring = ring(len(self.inputs))
        self._ratios: dict[Node, Ratio | None] = dict(zip(self.inputs, map(Ratio.of, self.ring.gens())))
        self._simplest: dict[Node, tuple[Expr, int]] = {}
        self._factors: dict[Node, tuple[Number, Sequence[tuple[Polynomial, int]], int]] = {}
        self._work = 0

    def write(self, root: Node, named: Mapping[Node, Expr] | None = None) -> Expr:
        """The expression, with each `named` node below the root as its symbol."""
        named = named or {}
        leaves: dict[Node, tuple[Expr, int]] = {}
        plain: set[Node] = set()
        for node in cone([root], lambda n: () if n in named and n is not root else n.args):
            if node in named and node is not root:
                leaves[node] = (named[node], 1)
            elif node.smooth and all(arg in plain for arg in node.args):
                plain.add(node)
        order = cone([root], lambda n: () if n in plain or n in leaves else n.args)
        _measure(order, {node: 1 for node in order if node in plain or node in leaves})
        leaves.update({node: self._simplified(node) for node in order if node in plain})
        _measure(order, {node: count for node, (_, count) in leaves.items()})
        return _build(order, {node: expression for node, (expression, _) in leaves.items()})

    def covers(self, node: Node) -> bool:
        """Whether all the node's inputs are among the writer's."""
        return not node.inputs & ~self._covered

    def ratio(self, root: Node) -> Ratio | None:
        """A smooth node in lowest terms, or None if that is too large."""
        known = self._ratios
        for node in cone([root], lambda n: () if n in known else n.args):
            if node not in known:
                known[node] = self._combined(node) if node.args else Ratio.of(self.ring.constant(node.value))
        return known[root]

    def _combined(self, node: Node) -> Ratio | None:
        left, right = (self._ratios[arg] for arg in node.args)
        if left is None or right is None or self._work > _MAX_WORK:
            return None
        try:
            ratio: Ratio = ARITHMETIC[node.op](left, right)
        except TooLarge:
            return None
        terms = bulk(ratio.top) + bulk(ratio.bottom)
        self._work += terms
        return ratio if terms <= MAX_SIZE else None

    def polynomial(self, polynomial: Polynomial) -> Expr:
        return sympy.Add(
            *(
                sympy.Mul(rational(number), *(s ** int(n) for s, n in zip(self.symbols, powers) if n))
                for powers, number in polynomial.terms()
            )
        )

    def _simplified(self, root: Node) -> tuple[Expr, int]:
        """A smooth node, with each part factored unless that makes it longer."""
        if root not in self._simplest:
            order = cone([root])
            sizes = {node: _leaf_size(node) for node in order if not node.args}
            factored = set()
            for node in order:
                if node.args:
                    sizes[node] = min(MAX_SIZE + 1, sum(sizes[arg] for arg in node.args))
                    tried = node is root or len(order) <= _FEW_NODES
                    if tried and (count := self._factored_size(node)) <= min(MAX_SIZE, sizes[node] + 2):
                        sizes[node] = count
                        factored.add(node)
            order = cone([root], lambda n: () if n in factored else n.args)
            leaves = [node for node in order if node in factored or not node.args]
            count = _measure(order, {node: sizes[node] for node in leaves})
            built = {node: self._factored(node) if node.args else self._leaf(node) for node in leaves}
            self._simplest[root] = _build(order, built), count
        return self._simplest[root]

    def _leaf(self, node: Node) -> Expr:
        return self.symbols[self.inputs.index(node)] if node.op == "input" else rational(node.value)

    def _factored_size(self, node: Node) -> int:
        if node not in self._factors:
            if (ratio := self.ratio(node)) is None or len(ratio.top) + len(ratio.bottom) > MAX_SIZE // 4:
                return MAX_SIZE + 1
            number, factors = ratio.factors()
            count = sum(polynomial_size(p) for p, _ in factors)
            self._factors[node] = number, factors, count + (weight(number) if number != 1 or not count else 0)
        return self._factors[node][2]

    def _factored(self, node: Node) -> Expr:
        """Each factor is written so that it is positive at the model's values."""
        number, factors, _ = self._factors[node]
        if len(factors) == 1 and factors[0][1] == 1:
            return self.polynomial(factors[0][0] * number)
        parts = []
        for factor, power in factors:
            if len(factor) > 1 and factor(*self.point) < 0:
                factor, number = -factor, -number if power % 2 else number
            parts.append(self.polynomial(factor) ** power)
        return sympy.Mul(*parts) * rational(number)


def polynomial_size(polynomial: Polynomial) -> int:
    return sum(
        sum(map(bool, powers)) + (weight(number) if abs(number) != 1 or not any(powers) else 0)
        for powers, number in polynomial.terms()
    )


def _leaf_size(node: Node) -> int:
    return 1 if node.op == "input" or node.value is None else weight(node.value)


def _measure(order: Sequence[Node], leaves: Mapping[Node, int]) -> int:
    """The size of the last node, written out in full; refused if too large or too deep."""
    sizes, depths = dict(leaves), dict.fromkeys(leaves, 0)
    for node in order:
        if node not in leaves:
            if node.rule:  # it would need a case for every order of its rows
                raise TooLarge
            merged = _SUMS if node.op in _SUMS else _PRODUCTS if node.op in _PRODUCTS else ()
            sizes[node] = sum(sizes[arg] for arg in node.args)
            depths[node] = max(depths[arg] + (arg.op not in merged) for arg in node.args)
        if sizes[node] > MAX_SIZE or depths[node] > _MAX_DEPTH:
            raise TooLarge
    return sizes[order[-1]]


def _build(order: Sequence[Node], leaves: Mapping[Node, Expr]) -> Expr:
    built = dict(leaves)
    for node in order:
        if node in built:
            continue
        args = [built[arg] for arg in node.args]
        if node.op == "/" and args[1] == 0:
            raise ZeroDivisionError
        if node.op in ARITHMETIC:
            built[node] = ARITHMETIC[node.op](*args)
        elif node.op == "cases":
            built[node] = _cases(*args)
        else:
            kind = sympy.Min if node.op == "min" else sympy.Max
            numbers = [arg for arg in args if arg.is_Number]
            flat = [arg for arg in args if not arg.is_Number] + ([kind(*numbers)] if numbers else [])
            built[node] = kind(*dict.fromkeys(flat), evaluate=False)
    return built[order[-1]]


def _cases(left: Expr, right: Expr, then: Expr, otherwise: Expr) -> Expr:
    """`then` where left <= right. Terms that cancel are left out: sympy fails if all of them do."""
    excess = left - right
    if excess.is_Rational:
        return then if excess <= 0 else otherwise
    if size(excess) < size(left) + size(right) or right == 0:
        terms = sympy.Add.make_args(excess)
        left = sympy.Add(*(term for term in terms if not term.could_extract_minus_sign()))
        right = left - excess
    rest = [pair.args for pair in otherwise.args] if otherwise.is_Piecewise else [(otherwise, sympy.true)]
    return piecewise([(then, sympy.Le(left, right, evaluate=False)), *rest])
