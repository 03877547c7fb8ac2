"""The operations beyond + - * / that the formulas need, so that one formula serves every kind of number."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, Generic, Protocol, Self, TypeVar

from exactctm.model.numbers import Direction, bits, rounded


class Arithmetic(Protocol):
    def __add__(self, other: Any, /) -> Self: ...
    def __sub__(self, other: Any, /) -> Self: ...
    def __mul__(self, other: Any, /) -> Self: ...
    def __truediv__(self, other: Any, /) -> Self: ...


N = TypeVar("N", bound=Arithmetic)


class Algebra(Generic[N]):
    """The defaults suit ordered numbers. Symbols and derivatives override them."""

    def number(self, value: Fraction | int) -> N:
        raise NotImplementedError

    def min(self, *values: N) -> N:
        return min(values)  # type: ignore[type-var]

    def max(self, *values: N) -> N:
        return max(values)  # type: ignore[type-var]

    def if_at_most(self, left: N, right: N, then: Any, otherwise: Any) -> Any:
        """`then` where left <= right, else `otherwise`. None in either stands for "unbounded"."""
        return then if left <= right else otherwise  # type: ignore[operator]

    def is_zero(self, value: N) -> bool:
        """Whether a term can be skipped. False is always a safe answer."""
        return value == self.number(0)

    def by_rank(
        self,
        rows: Sequence[tuple[N, ...]],
        formula: "Callable[[Algebra[Any], Sequence[tuple[Any, ...]]], Any]",
    ) -> N:
        """`formula(algebra, rows)`, with the rows in falling order of their first entries.

        The formula must give the same value however ties are broken, and use only the rows and arithmetic.
        """
        ranked: list[Any] = list(rows)
        ranked.sort(key=lambda row: row[0], reverse=True)
        value: N = formula(self, ranked)
        return value

    def carry(self, value: N, direction: Direction = "nearest") -> N:
        """Applied to a value that a recursion hands on; it may move the value in `direction` only."""
        return value


class Exact(Algebra[Fraction]):
    def number(self, value: Fraction | int) -> Fraction:
        return value if isinstance(value, Fraction) else Fraction(value)

    def is_zero(self, value: Fraction) -> bool:
        return not value


class Shortened(Exact):
    """Rationals that are cut to `digits` digits when they grow long, so that cost stays linear."""

    def __init__(self, digits: int) -> None:
        self.digits = digits

    def carry(self, value: Fraction, direction: Direction = "nearest") -> Fraction:
        return value if bits(value) <= 4 * self.digits else rounded(value, self.digits, direction)


class Floats(Algebra[float]):
    """For guiding a search, and for estimates. Nothing is proved in it."""

    def number(self, value: Fraction | int) -> float:
        return float(value)


EXACT = Exact()
FLOATS = Floats()
