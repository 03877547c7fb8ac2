"""Potentials: with x = l_1 n_1 and g = W - x centred, V = (1 + θ g) exp(θ x) is a Lyapunov function.

Its generator is θ exp(θ x) (drift + θ g dx/dt). The bracket is at most -decay where the first cell is
saturated, and higher by at most `rise` elsewhere. The checker computes both.
"""

from collections.abc import Iterator
from typing import Any

from exactctm.checker.potential import moment_decay, unsaturated_rise
from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.reals import between, on_every_path, variables, vector
from proofs_checks.roads import any_road, checkers, dot, not_negative, valid


def obligations() -> Iterator[Obligation]:
    road, n = any_road(2, modes=2), vector("n", 2)
    c, domain = checkers(road), [valid(road), not_negative(n)]
    gains = road.net_inflow(0, n)
    theta, g, swing, margin = variables("theta g swing margin")

    def decays() -> Iterator[Any]:
        yield -margin + theta * g * gains[0] <= -moment_decay(c, margin, theta, swing)

    yield Lemma(
        "the second-order term leaves at least the decay",
        [*domain, theta > 0],
        {"|g| <= swing": between(-swing, g, swing)},
        on_every_path(decays),
    )
    slope, lowest = variables("slope lowest")

    def rises() -> Iterator[Any]:
        saturated = road.net_inflow(0, [c.critical(0), n[1]])
        yield dot([1, slope], gains) - dot([1, slope], saturated) <= unsaturated_rise(c, lowest)

    yield Lemma(
        "below saturation the drift is higher by at most the rise",
        domain,
        {"least slope of cell 2": lowest <= slope},
        on_every_path(rises),
    )
