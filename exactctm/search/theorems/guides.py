"""What the searches on a road with a day or meters share: floats to guide them, and axes of demand."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactctm.model.numbers import rounded
from exactctm.theory.flows import scales
from exactctm.theory.subject import Proof, Subject
from exactctm.theory.varying import Demand

Bounded = tuple[Fraction, Proof]  # a value of the demand, and a proof that serves it and all on one side
Change = Callable[[Subject[Any], Fraction], Subject[Any]]  # gives the road at a value of the demand

FLOAT_ERROR = Fraction(1, 10**11)  # of a margin in floats, as a share of the greatest weighted capacity
SHORTENING_ERROR = Fraction(1, 10**30)  # the same in shortened rationals, and of the checker's rounding
GREATEST_FLOAT = 1e100  # so that a product of three still fits
_JUST_ABOVE_ZERO = Fraction(1, 10**6)  # proved unstable where a cell has no capacity at all


def with_factor(whole: Subject[Any], factor: Fraction) -> Subject[Any]:
    """A multiple of the present demand, with the meters as they are."""
    times = whole.base.algebra.number(factor)
    if whole.schedule is None:
        return whole.with_inflows({k: times * inflow for k, inflow in enumerate(whole.base.inflow)})
    factors = tuple(times * one for one in whole.schedule.factors)
    return replace(whole, schedule=replace(whole.schedule, factors=factors))


def with_first_inflow(whole: Subject[Any], inflow: Fraction) -> Subject[Any]:
    """For constant demand."""
    return whole.with_inflows({0: whole.base.algebra.number(inflow)})


def beyond_capacity(whole: Subject[Any], change: Change) -> Fraction | None:
    """A value at which some cell's own inflow is above its capacity. None if the change adds no demand."""
    none, one = (Demand(change(whole, Fraction(value))) for value in (0, 1))
    ends = []
    for k in range(whole.base.cells):
        if added := Fraction(one.mean_inflow(k) - none.mean_inflow(k)):
            ends.append(Fraction(whole.base.greatest_capacity(k)) / added)
    if not ends:
        return None
    return rounded(2 * min(ends), 2, "up") or _JUST_ABOVE_ZERO


def guide_of(whole: Subject[Fraction]) -> Subject[Any]:
    """The road in floats, unless its numbers or its scales come near the end of their range."""
    try:
        guide = whole.in_floats()
        day = Demand(guide).day
        flows = (*guide.base.capacity[0], *map(max, day.inflow), *day.factors)
        extreme = max(scales(guide.base)[-1], *flows)
    except ArithmeticError:
        return whole.shortened()
    return guide if extreme < GREATEST_FLOAT else whole.shortened()


def is_positive(guess: Any, settled: Callable[[], Fraction], scale: Fraction) -> bool:
    """Whether a margin is, given the guide's guess, a way to its value, and the size of its terms."""
    if abs(guess) > FLOAT_ERROR * scale:
        return bool(guess > 0)
    return settled() > SHORTENING_ERROR * scale
