"""The checker takes a meter's queue for bounded just where the theory does."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import z3

from exactctm.checker.varying_cuts import require_bounded_ramps
from exactctm.model.meters import PlacedMeter
from exactctm.theory.subject import subject
from exactctm.theory.varying import Demand
from proofs_checks.days import (
    accepts,
    any_alinea,
    any_day,
    checkers_varying,
    in_format_3,
    valid_day,
    with_loads,
)
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.roads import any_road


def obligations() -> Iterator[Obligation]:
    day, road = any_day(2, factors=2), with_loads(any_road(2), [], independent=True)
    proof = {"method": "min-cut", "weights": []}

    def bounded(meter: PlacedMeter[Any]) -> Iterator[Any]:
        whole = subject(road, schedule=day, meters=[meter])
        margin = Demand(whole).ramp_margin(meter)
        holds = z3.BoolVal(True) if margin is None else margin > 0
        yield holds if accepts(require_bounded_ramps, checkers_varying(whole), proof) else z3.Not(holds)

    for limited, storage in ((False, "unlimited"), (True, "limited")):
        meter = any_alinea(1, limited)
        domain = [valid_day(day), meter.least_rate <= meter.greatest_rate]
        cases = in_format_3(partial(bounded, meter))
        yield Lemma(f"it accepts ALINEA with {storage} storage where the theory does", domain, {}, cases)
