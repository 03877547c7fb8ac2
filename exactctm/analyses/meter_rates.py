"""Turning the best rates into a *plan*: a model whose meters have short rates, and that is proved stable."""

from collections.abc import Iterator
from fractions import Fraction

from exactctm.certificates import issue
from exactctm.checker import Rejected
from exactctm.model.corridor import Model
from exactctm.model.parts import Meter
from exactctm.search.theorems.guides import guide_of
from exactctm.search.theorems.metering import best_rates
from exactctm.search.theorems.varying import try_min_cut
from exactctm.theory.subject import Subject, subject_of

Rates = dict[int, dict[str, Fraction]]  # by cell, from 1, and then by the mode's name

_DECIMALS_FROM_FLOATS = (0, 2, 6)  # whole veh/h serve unless the demand is within a few of the limit
_DECIMALS_FROM_RATIONALS = (15, 35)  # for a margin that floats cannot see


def proved_plan(model: Model, whole: Subject[Fraction]) -> tuple[Model, Rates] | tuple[None, None]:
    """For a listed model that is stabilizable. It has the shortest rates that the checker accepts."""
    for rates in _candidates(model, whole):
        if not rates:  # the road has no ramp, and the claim about it is the min-cut theorem itself
            return model, rates
        plan = model.with_meters([Meter(cell=cell, rate=row) for cell, row in rates.items()])
        attempt = try_min_cut(subject_of(plan))
        if not attempt.holds:
            continue
        try:
            issue(plan, {"verdict": "stable"}, attempt.proof)
        except Rejected:
            continue
        return plan, rates
    return None, None


def _candidates(model: Model, whole: Subject[Fraction]) -> Iterator[Rates]:
    least = {meter.cell: meter.least_rate for meter in whole.meters}
    rounds = ((guide_of(whole), _DECIMALS_FROM_FLOATS), (whole.shortened(), _DECIMALS_FROM_RATIONALS))
    for numbers, decimals in rounds:
        found = best_rates(numbers)
        for places in decimals:
            yield {
                k + 1: {
                    mode: max(round(Fraction(rate), places), least.get(k, Fraction(0)))
                    for mode, rate in zip(model.mode_names, by_mode, strict=True)
                }
                for k, by_mode in found.items()
            }
