"""How reports write numbers. A proved bound is rounded to the side on which it stays true.

shown         an exact value: a short decimal, or a fraction under --exact
bound_text    the same for a proved bound, which may be missing
unstable_from the same for the top of a bracket on an inflow
span          a proved bracket or range
percent       a share
count         a number of things
measured      a float, which proves nothing
estimate      a float with its interval
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from exactctm.model.numbers import Direction, count, decimal_text, exact_text, span

__all__ = ["bound_text", "count", "estimate", "measured", "percent", "shown", "span", "unstable_from"]


def shown(value: Fraction, exact: bool = False, direction: Direction = "nearest", digits: int = 6) -> str:
    return exact_text(value) if exact else decimal_text(value, digits, direction)


def bound_text(value: Fraction | None, exact: bool, direction: Direction, missing: str = "none") -> str:
    return missing if value is None else shown(value, exact, direction)


def unstable_from(value: Fraction | None, exact: bool) -> str:
    """A limit's `unstable_above`. A negative one is no inflow: what was checked is "unstable from 0"."""
    return bound_text(None if value is None else max(value, Fraction(0)), exact, "up")


def percent(share: Fraction | float | None, direction: Direction = "up") -> str:
    """Rounded up by default, as suits a gap or the share that is undecided.

    >>> percent(Fraction(1, 3)), percent(0.95), percent(Fraction(-1, 300), "nearest")
    ('33.4%', '95%', '-0.33%')
    """
    if share is None:
        return "-"
    share = share if isinstance(share, Fraction) else _as_printed(share)
    digits = 3 if abs(share) >= Fraction(1, 10) else 2
    return decimal_text(100 * share, digits, direction) + "%"


def measured(value: float, digits: int = 6) -> str:
    """
    >>> measured(2e6), measured(1 / 3, 3)
    ('2000000', '0.333')
    """
    return decimal_text(_as_printed(value), digits) if math.isfinite(value) else str(value)


def estimate(value: float, interval: Sequence[float] | None) -> str:
    """Rounded to two digits of the interval's half-width, and to at most six in all.

    >>> estimate(499.123, (496.01, 502.236)), estimate(29.2, (12.3, 60.4)), estimate(6000.0, (6000.0, 6000.0))
    ('499.1 ± 3.1', '29 (12 to 60)', '6000')
    """
    if interval is None or not all(map(math.isfinite, (value, *interval))):
        return f"{measured(value, 3)} (no interval)"
    low, high = interval
    half = (high - low) / 2
    resolution = max(half / 10, abs(value) / 1e5, 1e-6)
    places = max(0, -math.floor(math.log10(resolution)))

    def fixed(number: float) -> str:
        return f"{round(number, places) + 0.0:.{places}f}"  # adding 0.0 drops the sign of a zero

    if not round(half, places):
        return measured(round(value, places))
    if abs((low + high) / 2 - value) < resolution / 2:
        return f"{fixed(value)} ± {fixed(half)}"
    return f"{fixed(value)} ({fixed(low)} to {fixed(high)})"


def _as_printed(value: float) -> Fraction:
    return Fraction(repr(float(value)))
