"""The numbers that the strategies draw from, and the checks of their options."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from hypothesis import strategies as st

from exactctm.errors import InputError
from exactctm.model.numbers import quoted


@cache
def among(text: str) -> st.SearchStrategy[Fraction]:
    """One of the listed numbers, shrinking towards the first."""
    return st.sampled_from([Fraction(word) for word in text.split()])


SHARES = among("0 1 1/2 1/4 3/4") | st.fractions(0, 1, max_denominator=60)
RATES = among("1 2 1/2 4 1/5 7/3")


def require_range(noun: str, fewest: int, most: int, limit: int) -> None:
    if not (isinstance(fewest, int) and isinstance(most, int) and 1 <= fewest <= most <= limit):
        raise InputError(
            f"min_{noun}={quoted(fewest)}, max_{noun}={quoted(most)}: "
            f"expected whole numbers with 1 <= min_{noun} <= max_{noun} <= {limit}"
        )


def require_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"{name}: {quoted(value)} is not one of {', '.join(map(repr, choices))}")
