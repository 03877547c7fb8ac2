"""What a caller gives in Python, turned into exact numbers and expressions."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from exactctm.errors import InputError
from exactctm.model.expressions import Expression, is_name, parse
from exactctm.model.groups import OVERLAPS
from exactctm.model.numbers import NumberLike, quoted, rational, rational_at
from exactctm.model.validation import require_distinct

if TYPE_CHECKING:
    from sympy import Expr
else:
    Expr = Any  # SymPy is slow to import, and its expressions are known without it

Vector = tuple[Fraction, ...]
Value: TypeAlias = NumberLike | Expr  # a number, or arithmetic as text or in SymPy

# The share by which a generator's diagonal may miss the rest of its row. It allows for single precision.
_ROUNDING = Fraction(1, 10**6)
_SYMPY_OPERATORS = {"Add": "+", "Mul": "*", "Min": "min", "Max": "max"}


class Parsed(NamedTuple):
    """A value that a reader has already read, by its own rules for spelling and units."""

    tree: Expression


def require_overlap(overlap: object) -> None:
    if not isinstance(overlap, str) or overlap not in OVERLAPS:
        raise InputError(f"overlap: {quoted(overlap)} is neither 'none' nor 'independent'")


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _is_matrix(value: object) -> bool:
    """Of SymPy's or NumPy's class for matrices. Neither yields its rows as lists."""
    return bool(getattr(value, "is_Matrix", False)) or type(value).__name__ == "matrix"


def as_list(value: Any) -> Any:
    """Any list-like value as a list, and any other value as it is."""
    if _is_matrix(value):
        return [entry for row in value.tolist() for entry in row] if 1 in value.shape else value.tolist()
    return list(value) if is_list(value) else value


def vector(place: str, values: Any, size: int) -> Vector:
    """A list of `size` numbers, or one number for all."""
    return _read_each(rational_at, place, values, size)


def expressions(place: str, values: Any, size: int) -> tuple[Expression, ...]:
    """The same, where each may be arithmetic."""
    return _read_each(expression, place, values, size)


def _read_each(read: Callable[[str, Any], Any], place: str, values: Any, size: int) -> tuple[Any, ...]:
    if not isinstance(values, list):
        return (read(place, values),) * size
    if len(values) != size:
        raise InputError(f"{place}: expected {size} values, found {len(values)}")
    return tuple(
        value if type(value) is Fraction else read(f"{place}, entry {k + 1}", value)
        for k, value in enumerate(values)
    )


def capacity_rows(capacity: Any) -> list[Any]:
    """One row for each mode. A row is a list, or one value for all cells."""
    rows = capacity.tolist() if _is_matrix(capacity) else as_list(capacity)
    nested = isinstance(rows, list) and any(map(is_list, rows))
    return [as_list(row) for row in rows] if nested else [rows]


def rate_matrix(rates: Any, modes: int) -> list[tuple[Expression, ...]]:
    """The rates from mode to mode, with the diagonal as it was given."""
    if _is_matrix(rates):
        rates = rates.tolist()
    rows = [[0]] if rates is None and modes == 1 else as_list(rates)
    if not isinstance(rows, list) or len(rows) != modes or not all(map(is_list, rows)):
        raise InputError(f"rates: expected a {modes} by {modes} matrix, one row for each row of capacity")
    return [expressions(f"rates, row {i + 1}", list(row), modes) for i, row in enumerate(rows)]


def excess_of_row(row: Sequence[Fraction]) -> Fraction:
    """The sum of a generator's row, or zero if that is within rounding."""
    terms = list(filter(None, row))
    total = sum(terms, Fraction(0))
    return total if 2 * abs(total) > _ROUNDING * sum(map(abs, terms)) else Fraction(0)


def names(kind: str, given: Iterable[str], size: int) -> tuple[str, ...]:
    """The names of the cells or the modes. Cells may share a name, and modes may not."""
    texts = tuple(str(name) for name in given)
    if len(texts) != size:
        raise InputError(f"{kind}_names: expected {size} names, found {len(texts)}")
    if kind == "mode":
        require_distinct(kind, texts)
    return texts


def expression(place: str, value: object, *, ratio: bool = False) -> Expression:
    """A number, or arithmetic. A ratio may be a percentage."""
    try:
        if isinstance(value, Parsed):
            return value.tree
        if isinstance(value, str):
            return _from_text(value, ratio)
        return _from_sympy(value) if _is_sympy(value) else rational(value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _from_text(text: str, ratio: bool) -> Expression:
    if ratio and text.strip().endswith("%"):
        return rational(text.strip()[:-1]) / 100
    try:
        return rational(text)
    except InputError:
        if text.strip().lower().lstrip("+-") in ("nan", "inf", "infinity"):
            raise
        return parse(text)


def _is_sympy(value: object) -> bool:
    return any(kind.__module__.startswith("sympy.") for kind in type(value).__mro__)


def _from_sympy(value: Any) -> Expression:
    if getattr(value, "is_Number", False):
        return rational(value if value.is_Rational else str(value))
    if getattr(value, "is_Symbol", False):
        return parameter_name(value)
    if getattr(value, "is_Pow", False) and value.exp.is_Integer:
        return ("**", _from_sympy(value.base), rational(value.exp))
    operator = _SYMPY_OPERATORS.get(type(value).__name__)
    if operator is None:
        raise InputError(f"{quoted(value)} is not arithmetic: use + - * /, whole powers, Min and Max")
    return reduce(lambda left, right: (operator, left, right), map(_from_sympy, value.args))


def name_of(key: object) -> Any:
    """A SymPy symbol's name. Any other key is returned as it is, for the caller to judge."""
    return getattr(key, "name", key)


def parameter_name(key: object) -> str:
    """Of a text or a SymPy symbol."""
    name = name_of(key)
    if not isinstance(name, str) or not is_name(name):
        raise InputError(
            f"{quoted(name)} cannot name a parameter; use letters, digits and _, with a letter first"
        )
    return name
