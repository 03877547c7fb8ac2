"""Proposition 1, lower faces: at or below lower_k, a cell gains at least v_k (lower_k - n_k).

So no trajectory leaves through a lower face, and each is approached. `short` is how much less the cell
upstream sends while it is below its own face. The recursion hands on a flow that may be rounded down by
any amount, so the statement on the last cell is the step of an induction.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import z3

from exactctm.theory.box import lower_densities
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import greatest, least, on_every_path, vector
from proofs_checks.roads import any_road, not_negative, valid


def obligations() -> Iterator[Obligation]:
    road, n = any_road(3, modes=2), vector("n", 3)
    v, beta = road.free_flow_speed, road.mainline_ratio
    domain = [valid(road), not_negative(n)]
    gains = road.net_inflow(0, n)

    def fills(k: int) -> Iterator[Any]:
        lower = lower_densities(road)
        short = beta[k - 1] * v[k - 1] * greatest(0, lower[k - 1] - n[k - 1]) if k else 0
        yield z3.Implies(n[k] <= lower[k], gains[k] >= v[k] * (lower[k] - n[k]) - short)

    for k, place in enumerate(("the first", "a middle", "the last")):
        cases = on_every_path(partial(fills, k), rounding=True)
        yield Lemma(f"{place} cell fills towards its lower face", domain, {}, cases)

    pair = any_road(2, modes=2)
    first, second = lower_densities(pair)
    (speed, next_speed), (demand, ramp) = pair.free_flow_speed, pair.inflow
    own, onward = zip(*pair.capacity)
    entering = least(demand, greatest(*own))
    printed = least(
        pair.mainline_ratio[0] * entering + ramp,
        pair.mainline_ratio[0] * least(*own) + ramp,
        greatest(*onward),
    )
    yield Lemma(
        "on two cells the lower faces are the paper's",
        [valid(pair)],
        {"capacity <= apex, as the paper assumes": greatest(*onward) <= pair.apex(1)},
        [first == entering / speed, second == printed / next_speed],
    )
