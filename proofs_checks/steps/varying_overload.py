"""Days and meters: whatever the ramps admit, the weighted vehicles gain at least the growth."""

from collections.abc import Iterator
from dataclasses import replace

from exactctm.theory.varying import Inequality
from proofs_checks.days import any_moment, within_capacity
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import vector
from proofs_checks.roads import any_road, dot, not_negative, valid


def obligations() -> Iterator[Obligation]:
    road, n, m, admitted = any_road(3), vector("n", 3), vector("m", 3), vector("u", 3)
    for exits, where in ((None, "on a road"), (0, "also at a ratio of zero")):
        now = any_moment(road, exits)
        on_the_road = replace(now, inflow=admitted).net_inflow(0, n)
        gains = [gain + r - u for gain, r, u in zip(on_the_road, now.inflow, admitted)]
        yield Lemma(
            f"the vehicles with those at the meters gain at least the growth, {where}",
            [valid(road), not_negative(n), within_capacity(now, road)],
            {"no negative weight": not_negative(m)},
            [dot(m[:k], gains[:k]) >= Inequality(road, m[:k]).least_growth(now) for k in (1, 2, 3)],
        )
