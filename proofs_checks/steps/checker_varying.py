"""The checker's cut margin for a day and meters is the theory's, and each rounding can only lower it."""

from collections.abc import Iterator
from typing import Any

from exactctm.checker.means import Mean
from exactctm.checker.varying_cuts import Spares
from exactctm.model.meters import GivenRates, PlacedMeter
from exactctm.theory.subject import Subject, subject
from exactctm.theory.varying import VaryingCuts
from proofs_checks.days import (
    any_day,
    any_weights,
    checkers_varying,
    in_format_3,
    valid_day,
    with_loads,
)
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import Reals, real, vector
from proofs_checks.roads import all_positive, any_road, not_negative, valid

_ONE_MODE = Mean(max)


def obligations() -> Iterator[Obligation]:
    yield from _margin("a day", subject(any_road(1), [real(1)], any_day(1, factors=2)))
    meter = PlacedMeter(1, GivenRates(vector("rate", 1)), Reals())
    yield from _margin("a meter", subject(any_road(2), [real(1)], any_day(2, periods=1), [meter]))
    for independent, name in ((True, "independent incidents"), (False, "incidents one at a time")):
        road = with_loads(any_road(1), [0], independent)
        yield from _margin(name, subject(road, schedule=any_day(1, periods=1)))


def _margin(name: str, whole: Subject[Any]) -> Iterator[Obligation]:
    assert whole.schedule is not None
    m, c = any_weights(whole.base.cells), checkers_varying(whole)
    loads = [one.rate for one in getattr(whole.road, "incidents", [])]
    domain = [valid(whole.base), valid_day(whole.schedule), all_positive(m), not_negative(loads)]

    def shortfall() -> Any:
        return VaryingCuts(whole, m).margin - Spares(c, m).least_mean(_ONE_MODE)

    yield Lemma(f"it has the theory's margin for {name}", domain, {}, in_format_3(lambda: [shortfall() == 0]))
    rounded = in_format_3(lambda: [shortfall() >= 0], rounding=True)
    yield Lemma(f"rounding only lowers the margin for {name}", domain, {}, rounded)
