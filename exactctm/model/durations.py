"""The law of an incident's duration, as exponential stages with rational rates and the exact mean.

The *variation* is the square of the standard deviation over the mean. At 1 the law is exponential. Below 1
it is an *Erlang* law: n equal stages in a row, whose variation is 1/n. Above 1 it is a *Coxian* law: a first
stage after which most incidents clear, and a long second stage for the rest. That has the exact variance.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from exactctm.model.expressions import Expression
from exactctm.model.groups import MINUTES_PER_HOUR, Member

# A deviation of 14% of the mean. Measured durations vary more, and each stage costs time in every analysis.
MAX_STAGES = 50
NEVER = Fraction(0)


@dataclass(frozen=True)
class DurationLaw:
    """How many stages a duration has, and whether they are Coxian or Erlang."""

    stages: int = 1
    coxian: bool = False

    def erlang_ratio(self) -> Fraction:
        """The deviation of an Erlang law over its mean, 1 / √stages, rounded down to twelve decimals."""
        return Fraction(math.isqrt(10**24 // self.stages), 10**12)

    def stage_rates(self, member: Member) -> list[tuple[Expression, Expression]]:
        """Each stage's rates of moving on and of clearing, in terms of the member's names."""
        clearance = member.entry("clearance_rate")
        if self.stages == 1:
            return [(NEVER, clearance)]
        if not self.coxian:
            each: Expression = ("*", Fraction(self.stages), clearance)
            moving_on = (each, NEVER)
            return [*[moving_on] * (self.stages - 1), (NEVER, each)]
        # The first stage lasts half the mean, and a share 1 / (2 variation) goes on to the second.
        ratio: Expression = ("/", ("*", member.entry("duration_sd_minutes"), clearance), MINUTES_PER_HOUR)
        slow: Expression = ("/", clearance, ("*", ratio, ratio))
        return [(slow, ("-", ("*", Fraction(2), clearance), slow)), (NEVER, slow)]


EXPONENTIAL = DurationLaw()


def nearest_law(mean: Fraction, deviation: Fraction) -> DurationLaw:
    """The law whose standard deviation is nearest to the given one.

    >>> nearest_law(Fraction("34.6"), Fraction("13.8")), nearest_law(Fraction(30), Fraction(45))
    (DurationLaw(stages=6, coxian=False), DurationLaw(stages=2, coxian=True))
    """
    variation = (deviation / mean) ** 2
    if variation > 1:
        return DurationLaw(2, coxian=True)
    if variation * MAX_STAGES <= 1:
        return DurationLaw(MAX_STAGES)
    fewer = math.floor(1 / variation)
    wider, narrower = Fraction(1, fewer), Fraction(1, fewer + 1)
    # The test 2 √variation >= √wider + √narrower, squared twice.
    excess = 4 * variation - wider - narrower
    wider_is_nearer = excess >= 0 and excess**2 >= 4 * wider * narrower
    return DurationLaw(fewer if wider_is_nearer else fewer + 1)
