"""The best metering of a road with constant demand. docs/theory-days-and-meters.md has the proof.

The ramps that may be metered are the model's metered ones, or every ramp if it has no meter.

base
    The part of a ramp's demand that is never held back: up to its meter's least rate. The upstream inflow
    has none, and a ramp that may not be metered has all its demand as its base.
waiting
    x_k, the scaled demand beyond the bases, from the upstream end to cell k.
headroom
    G_k, the spare capacity of the tightest cell from k on, while only the bases are admitted.
"""

from dataclasses import replace
from functools import cached_property
from typing import Generic

from exactctm.model.algebra import N
from exactctm.theory.flows import scales
from exactctm.theory.subject import Subject
from exactctm.theory.varying import VaryingCuts


class BestMetering(Generic[N]):
    """Dictionaries go by cell, from 0: first the upstream end, and then the ramps that may be metered."""

    def __init__(self, whole: Subject[N]) -> None:
        if whole.schedule is not None:
            raise TypeError("the best metering is known for constant demand only")
        self.whole, self.algebra = whole, whole.base.algebra
        self.scale = scales(whole.base)

    @cached_property
    def bases(self) -> dict[int, N]:
        algebra, demand, zero = self.algebra, self.whole.base.inflow, self.algebra.number(0)
        if not self.whole.meters:
            return {k: zero for k, inflow in enumerate(demand) if k == 0 or not algebra.is_zero(inflow)}
        return {0: zero} | {x.cell: algebra.min(demand[x.cell], x.least_rate) for x in self.whole.meters}

    @cached_property
    def waiting(self) -> dict[int, N]:
        total, totals = self.algebra.number(0), {}
        for k, base in self.bases.items():
            total = self.algebra.carry(total + self.scale[k] * (self.whole.base.inflow[k] - base))
            totals[k] = total
        return totals

    def headrooms(self, k: int) -> list[N]:
        """G_k in each listed mode."""
        return self._at_bases.mode_spares(0, self.algebra.number(1), first=k)

    @cached_property
    def margins(self) -> dict[int, N]:
        """The mean headroom less what waits. Some rates by mode make the road stable if all are positive."""
        one = self.algebra.number(1)
        return {k: self._at_bases.mean_spare(0, one, first=k) - x for k, x in self.waiting.items()}

    @cached_property
    def margin(self) -> N:
        return self.algebra.min(*self.margins.values())

    @cached_property
    def limit(self) -> N:
        """Every inflow_1 below this can be made stable, since that inflow lowers each margin one for one."""
        return self.algebra.min(*(self.whole.base.inflow[0] + margin for margin in self.margins.values()))

    @cached_property
    def _at_bases(self) -> VaryingCuts[N]:
        return VaryingCuts(replace(self.whole.with_inflows(self.bases), meters=()), self.scale)
