"""Numbers on which the package's own code runs, and which record what it computes as z3's terms.

A `Real` stands for every real number at once. When code branches on a comparison of two, both outcomes are
possible, so `paths` runs it once for each sequence of outcomes. A *path* is one such run: the condition
under which the code takes it, and what the code then returns.

The package shortens long numbers by rounding them to a safe side. In a run with `rounding`, each rounded
number is a new variable of which only the side and the sign are known, so a proof covers every precision.
"""

import builtins
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from functools import reduce
from itertools import product
from typing import Any, TypeVar
from unittest import mock

import z3

from exactctm.model.algebra import Algebra
from exactctm.model.numbers import Direction

T = TypeVar("T")


class _Run:
    """One run of the code. It follows `planned` outcomes first, and then takes every comparison as true."""

    current: "_Run | None" = None

    def __init__(self, planned: list[bool], rounding: bool) -> None:
        self.planned = planned
        self.rounding = rounding
        self.outcomes: dict[str, bool] = {}
        self.conditions: list[Any] = []

    def decide(self, comparison: Any) -> bool:
        key = comparison.sexpr()
        if key not in self.outcomes:
            position = len(self.outcomes)
            self.outcomes[key] = self.planned[position] if position < len(self.planned) else True
            self.conditions.append(comparison if self.outcomes[key] else z3.Not(comparison))
        return self.outcomes[key]


class Comparison(z3.BoolRef):  # type: ignore[misc]
    """A formula for z3, and a fork for code that asks whether it is true."""

    def __bool__(self) -> bool:
        simple = z3.simplify(self)
        if z3.is_true(simple) or z3.is_false(simple):
            return bool(z3.is_true(simple))
        if _Run.current is None:
            raise TypeError(f"the code branches on {self}; run it through `paths`")
        return _Run.current.decide(self)


def real(value: Any) -> Any:
    """A number of Python's or a term of z3's as a `Real`."""
    term = z3.RealVal(str(Fraction(value))) if isinstance(value, int | float | Fraction) else value
    return Real(term.ast, term.ctx)


def _arithmetic(name: str) -> Callable[[Any, Any], Any]:
    return lambda left, right: real(getattr(z3.ArithRef, name)(left, real(right)))


def _comparison(name: str) -> Callable[[Any, Any], Any]:
    def compare(left: Any, right: Any) -> Any:
        if right is None:
            return NotImplemented
        formula = getattr(z3.ArithRef, name)(left, real(right))
        return Comparison(formula.ast, formula.ctx)

    return compare


class Real(z3.ArithRef):  # type: ignore[misc]
    """A term that mixes with whole numbers and fractions. It has no hash: a set could not tell equal ones."""

    __add__, __radd__ = _arithmetic("__add__"), _arithmetic("__radd__")
    __sub__, __rsub__ = _arithmetic("__sub__"), _arithmetic("__rsub__")
    __mul__, __rmul__ = _arithmetic("__mul__"), _arithmetic("__rmul__")
    __truediv__, __rtruediv__ = _arithmetic("__truediv__"), _arithmetic("__rtruediv__")
    __lt__, __le__ = _comparison("__lt__"), _comparison("__le__")
    __gt__, __ge__ = _comparison("__gt__"), _comparison("__ge__")
    __eq__, __ne__ = _comparison("__eq__"), _comparison("__ne__")

    def __neg__(self) -> Any:
        return real(super().__neg__())

    def __bool__(self) -> bool:
        return bool(self != 0)

    # The checker counts some flows in whole units. Any denominator serves, but 1 would hide a misplaced one.
    denominator = 2

    @property
    def numerator(self) -> Any:
        return self * self.denominator

    def as_integer_ratio(self) -> tuple[Any, int]:
        return self.numerator, self.denominator

    def __floordiv__(self, divisor: Any) -> Any:
        return _rounded_down(self / divisor, keeps_sign=False)


def variables(names: str) -> list[Any]:
    return [real(z3.Real(name)) for name in names.split()]


def vector(name: str, size: int) -> list[Any]:
    """The variables name_1 to name_size."""
    return [real(z3.Real(f"{name}_{k + 1}")) for k in range(size)]


def choose(condition: Any, then: Any, otherwise: Any) -> Any:
    return real(z3.If(condition, real(then), real(otherwise)))


def least(*values: Any) -> Any:
    return reduce(lambda a, b: choose(a <= b, a, b), values)


def greatest(*values: Any) -> Any:
    return reduce(lambda a, b: choose(a >= b, a, b), values)


def between(low: Any, value: Any, high: Any) -> Any:
    return z3.And(low <= value, value <= high)


def by_cases(claim: Any, *conditions: Any) -> list[Any]:
    """The claim once for each way in which the conditions can be true or false. It only helps z3."""
    ways = product(*((condition, z3.Not(condition)) for condition in conditions))
    return [z3.Implies(z3.And(*way), claim) for way in ways]


def _rounded_down(value: Any, keeps_sign: bool = True) -> Any:
    run = _Run.current
    if run is None or not run.rounding:
        return value
    value = real(value)
    (short,) = variables(f"rounded_{len(run.conditions)}")
    signs = [(short > 0) == (value > 0), (short < 0) == (value < 0)] if keeps_sign else []
    run.conditions.append(z3.And(short <= value, *signs))
    return short


def _rounded_up(value: Any) -> Any:
    return -_rounded_down(-value)


class Reals(Algebra[Any]):
    """The algebra in which the formulas of `exactctm.theory` give z3's terms."""

    def number(self, value: Fraction | int) -> Any:
        return real(value)

    def min(self, *values: Any) -> Any:
        return least(*values)

    def max(self, *values: Any) -> Any:
        return greatest(*values)

    def is_zero(self, value: Any) -> bool:
        return bool(z3.is_true(z3.simplify(value == 0)))

    def carry(self, value: Any, direction: Direction = "nearest") -> Any:
        """Rounding to the nearest only guides a search, so it is left out."""
        if direction == "nearest":
            return value
        return _rounded_down(value) if direction == "down" else _rounded_up(value)


def paths(code: Callable[[], T], *, rounding: bool = False) -> list[tuple[Any, T]]:
    """Every path through the code, as (condition, result). Some conditions may be impossible to meet."""
    found = []
    plans: list[list[bool]] = [[]]
    with _checker_on_reals():
        while plans:
            run = _Run(plans.pop(), rounding)
            with mock.patch.object(_Run, "current", run):
                result = code()
            found.append((z3.And(*run.conditions), result))
            outcomes = list(run.outcomes.values())
            plans += [[*outcomes[:fork], False] for fork in range(len(run.planned), len(outcomes))]
    return found


def on_every_path(claims: Callable[[], Iterable[Any]], *, rounding: bool = False) -> list[Any]:
    """Formulas which say that, whichever way the code branches, each claim that it yields is true."""
    found = paths(lambda: list(claims()), rounding=rounding)
    return [z3.Implies(condition, claim) for condition, yielded in found for claim in yielded]


@contextmanager
def _checker_on_reals() -> Iterator[None]:
    """The checker knows no algebra, so four names are replaced in its modules for the time being.

    Python's `min` and `max` would work, but one term in place of each saves hundreds of paths. `floor` and
    `ceiling` look at a fraction's digits.
    """
    extremes = {"min": _extreme(builtins.min, least), "max": _extreme(builtins.max, greatest)}
    roundings = {"floor": _rounded_down, "ceiling": _rounded_up}
    with ExitStack() as patches:
        for name, module in list(sys.modules.items()):
            if name.startswith("exactctm.checker."):
                used = {key: rounding for key, rounding in roundings.items() if hasattr(module, key)}
                for key, replacement in (extremes | used).items():
                    patches.enter_context(mock.patch.object(module, key, replacement, create=True))
        yield


def _extreme(builtin: Callable[..., Any], as_term: Callable[..., Any]) -> Callable[..., Any]:
    def extreme(*arguments: Any, **options: Any) -> Any:
        values = list(arguments[0] if len(arguments) == 1 else arguments)
        if "key" in options or not any(isinstance(value, Real) for value in values):
            return builtin(values, **options)
        return as_term(*map(real, values))

    return extreme
