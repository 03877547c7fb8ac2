"""The witness of the moment bound that comes with a verdict by the min-cut theorem.

It is a rate theta, and weights u = 1 + theta c whose demands leave some of the drain unused.
`theory.delay_queue` and docs/theory-delay.md define the terms.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactctm.model.incidents import AnyRoad
from exactctm.model.numbers import rounded
from exactctm.search.delay_offsets import Vectors, short_offsets, shown_margin, widest_drain
from exactctm.theory.delay_queue import Chain, FluidQueue
from exactctm.theory.subject import subject

_GREATEST_THETA = Fraction(1)  # the paper's; a queue that hardly grows would allow any
_THETA_DIGITS = 2
_FLOAT_DIGITS = 15
_FLOAT_ERROR = Fraction(1, 10**11)  # of a demand, as a part of its loss, with room for a thousand stages
_HALVINGS = 40  # by then, the demands are as close to the mean losses as floats can tell


@dataclass(frozen=True)
class MomentWitness:
    """`tail` goes under that key of a min-cut proof, and `theta` into the claim's moment."""

    theta: Fraction
    tail: dict[str, Any]


def moment_witness(road: AnyRoad[Fraction], p: Sequence[Fraction] | None = None) -> MomentWitness | None:
    """`p` is the stationary distribution of listed modes, if it is known already.

    None if the cut margin is not positive, or if the summed losses of independent incidents leave no margin.
    """
    whole = subject(road, p)
    queue = whole.short_queue()
    tail: dict[str, Any] = {}
    if drain := widest_drain(queue):
        queue = whole.short_queue(drain)
        tail["drain"] = drain
    if queue.margin <= 0:
        return None
    found = _of_one_chain(queue) if len(queue.chains) == 1 else _of_independent_incidents(queue)
    if found is None:
        return None
    theta, offsets = found
    tail["weights"] = [[1 + theta * offset for offset in vector] for vector in offsets]
    return MomentWitness(theta, tail)


def _of_one_chain(queue: FluidQueue[Fraction]) -> tuple[Fraction, Vectors] | None:
    """With offsets c >= 0, any theta will do that keeps theta d c below the margin. Take half of that."""
    if (offsets := short_offsets(queue)) is None:
        return None
    least = min(offsets[0])
    raised = [offset - least for offset in offsets[0]]
    steepest = max((loss - queue.drain) * offset for loss, offset in zip(queue.chains[0].loss, raised))
    theta = _GREATEST_THETA
    if steepest > 0:
        theta = min(theta, shown_margin(queue, offsets) / (2 * steepest))
    return rounded(theta, _THETA_DIGITS, "down"), [raised]


def _of_independent_incidents(queue: FluidQueue[Fraction]) -> tuple[Fraction, Vectors] | None:
    """Halve theta until the demands leave a quarter of the margin."""
    if queue.margin < _FLOAT_ERROR * (queue.drain + sum(chain.loss[-1] for chain in queue.chains)):
        return None
    try:
        incidents = [_FloatIncident(chain) for chain in queue.chains]
        allowed = float(queue.drain - queue.margin / 4)
        steepest = Fraction(max(incident.excess / min(incident.leaving) for incident in incidents))
    except (OverflowError, ZeroDivisionError):  # a number lies beyond the range of floats
        return None
    theta = min(_GREATEST_THETA, 1 / steepest) if steepest else _GREATEST_THETA
    for _ in range(_HALVINGS):
        theta = rounded(theta / 2, _THETA_DIGITS, "down")
        offsets = [incident.offsets(float(theta)) for incident in incidents]
        if sum(incident.rate * vector[1] for incident, vector in zip(incidents, offsets)) <= allowed:
            return theta, [[rounded(Fraction(c), _FLOAT_DIGITS) for c in vector] for vector in offsets]
    return None


class _FloatIncident:
    """One incident's chain. `excess` is its loss beyond the chain's mean."""

    def __init__(self, chain: Chain[Fraction]) -> None:
        self.rate = float(chain.switches[0][0][1])
        self.excess = float(chain.loss[-1]) * float(chain.shares[0])
        stages = chain.switches[1:]
        self.leaving = [sum(float(rate) for _, rate in row) for row in stages]
        self.onward = [sum(float(rate) for target, rate in row if target) for row in stages]

    def offsets(self, theta: float) -> list[float]:
        """Those with which every stage demands the mean loss. The normal state then demands the most."""
        backwards = [0.0]
        for leaving, onward in zip(reversed(self.leaving), reversed(self.onward)):
            backwards.append((self.excess + onward * backwards[-1]) / (leaving - theta * self.excess))
        return [0.0, *reversed(backwards[1:])]
