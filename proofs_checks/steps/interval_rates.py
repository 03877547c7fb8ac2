"""Rates known only within intervals: each switching term is bounded at one end of its rate."""

from collections.abc import Iterator

import z3

from proofs_checks.obligations import Lemma, Obligation
from proofs_checks.symbols import between, greatest, least


def obligations() -> Iterator[Obligation]:
    low, rate, high, change, smallest, largest = z3.Reals("low rate high change least most")
    known = {"rate >= low": rate >= low, "rate <= high": rate <= high}
    yield Lemma(
        "Theorem 2 takes the high rate where a rises",
        [low >= 0],
        known,
        rate * change <= z3.If(change > 0, high, low) * change,
    )
    worse = z3.If(smallest + largest > 0, high, low)
    yield Lemma(
        "a potential takes one end, and pays for the other",
        [between(0, low, high)],
        {**known, "W_j - W_i >= least": change >= smallest, "W_j - W_i <= most": change <= largest},
        rate * change <= worse * change + (high - low) * greatest(0, least(largest, -smallest)),
    )
