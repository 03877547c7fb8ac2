"""Potentials: from a queue's negative drift to its exponential moment, by induction from downstream.

The queue's potential is `queue` + `rest`, where -floor <= rest <= A (1 + Y) and Y counts the vehicles
downstream. Since the queue was last short, that potential has changed by a martingale's increment, less
at least ε an hour. Summing over when that was gives a geometric series.
"""

from collections.abc import Iterator

import z3

from proofs_checks.obligations import Lemma, Obligation


def obligations() -> Iterator[Obligation]:
    queue, rest, queue_then, rest_then, short, floor = z3.Reals("queue rest queue0 rest0 short floor")
    a, y, increment, epsilon, hours = z3.Reals("A Y dM epsilon hours")
    yield Lemma(
        "a queue is bounded by the martingale since it was short",
        [],
        {
            "negative drift": (queue + rest) - (queue_then + rest_then) <= increment - epsilon * hours,
            "short then": queue_then <= short,
            "downstream bounds the rest": rest_then <= a * (1 + y),
            "positive last slopes": rest >= -floor,
        },
        queue <= (short + floor + a) + a * y + increment - epsilon * hours,
    )
    theta, known, kappa = z3.Reals("theta known kappa")
    yield Lemma(
        "for small theta the series' terms are bounded and shrink",
        [a > 0, kappa > 0, y >= 0],
        {
            "theta > 0": theta > 0,
            "theta A <= theta'": theta * a <= known,
            "theta kappa < ε": theta * kappa < epsilon,
        },
        z3.And(theta * a * y <= known * y, kappa * theta * theta - theta * epsilon < 0),
    )
