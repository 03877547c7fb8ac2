"""Claims about delay: a bound on its mean, and a level that it passes for at most a share of the time.

*Delay* is the number of vehicles on the road and in its queues, beyond those of free flow. It is at most the
content of the fluid queue of `delay_queue`, plus the *discharge*: vehicles that have left a queue but not yet
the road. A proof's *offsets* give each state of each chain a number, and bound the queue's mean.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .conclusions import Claim
from .corridor import Corridor, Vector
from .delay_queue import Chain, FreeFlow, Queue, free_flow, read_queue
from .delay_tail import Tail, read_tail
from .incidents import IncidentCorridor
from .means import read_stationary
from .reading import ZERO, fields, numbers, require, up
from .rounding import sum_up


@dataclass(frozen=True)
class DelayClaim(Claim):
    """From every start, the long-run average of delay is at most `mean`.

    For every x above `level`, delay is x or more for at most `share` of the time. `tail` bounds other shares.
    """

    mean: Fraction
    share: Fraction
    level: Fraction
    tail: Tail | None

    def words(self) -> str:
        return (
            f"The model is stable. From any start, its mean delay is at most {up(self.mean)} vehicle-hours "
            f"per hour, and any delay above {up(self.level)} is reached for at most {up(100 * self.share)}% "
            "of the time, in the long run."
        )


def delay_claim(c: Corridor | IncidentCorridor, claim: Any, proof: Any) -> DelayClaim:
    _, *constants = fields(claim, "claim", "kind mean share level")
    mean, share, level = numbers(constants, "claim", 3)
    require(0 < share < 1, "delay-share", "claim.share must lie between 0 and 1")
    proved = prove_delay(c, proof, share)
    require(proved.mean <= mean, "delay-mean", "claim.mean is below the bound that the proof gives")
    require(proved.level <= level, "delay-level", "claim.level is below the bound that the proof gives")
    return DelayClaim(mean, share, level, proved.tail)


def prove_delay(c: Corridor | IncidentCorridor, proof: Any, share: Fraction) -> DelayClaim:
    """The strongest claim that the proof supports, for a share between 0 and 1."""
    method = proof.get("method") if isinstance(proof, dict) else None
    require(method in ("no-queue", "fluid-queue"), "delay-method", "the proof's method cannot bound delay")
    if method == "no-queue":
        fields(proof, "proof", "method")
        spare = read_queue(c, None).least_spare
        require(spare >= 0, "delay-no-queue", "some mode has a negative spare capacity")
        return DelayClaim(ZERO, share, ZERO, None)

    keys = "method offsets stationary" if isinstance(c, Corridor) else "method offsets"
    *_, drain, given_tail = fields(proof, "proof", keys, optional="drain tail")
    stationary = read_stationary(c, proof["stationary"]) if isinstance(c, Corridor) else None
    queue, free = read_queue(c, drain, stationary), free_flow(c)
    mean = _mean_delay(queue, queue.read_vectors(proof["offsets"], "proof.offsets"), free)
    level = mean / share  # Markov's inequality
    if given_tail is None:
        return DelayClaim(mean, share, level, None)
    tail = read_tail(queue, given_tail, queue.drain * free.mean_travel_time)
    return DelayClaim(mean, share, min(level, tail.level(share)), tail)


def _mean_delay(queue: Queue, offsets: list[Vector], free: FreeFlow) -> Fraction:
    drain, chains = queue.drain, queue.chains
    # The switching terms average to zero, so each of these is at least its chain's mean loss.
    mean_losses = [
        max(loss + change for loss, change in zip(chain.loss, chain.switching(vector)))
        for chain, vector in zip(chains, offsets)
    ]
    lost = sum_up(mean_losses)
    margin = drain - lost
    require(margin > 0, "delay-margin", "the offsets do not show that the queue drains on average")
    if len(chains) == 1:
        content = _one_chain(chains[0], drain, offsets[0]) / margin
        onsets = _crossings(chains[0], drain)
    else:
        require(
            min(map(min, offsets)) >= 0, "delay-offsets", "among several chains, no offset may be negative"
        )
        rows = zip(chains, offsets, mean_losses)
        content = (
            sum_up(_one_among_many(chain, drain, vector, lost - own) for chain, vector, own in rows) / margin
        )
        onsets = sum_up(_crossings(chain, ZERO) for chain in chains)
    discharge_rate = min(drain, lost + drain * free.travel_time * onsets)
    return content + free.mean_travel_time * discharge_rate


def _one_chain(chain: Chain, drain: Fraction, offsets: Vector) -> Fraction:
    """At least the mean of c d while the queue is busy. Where d > 0 it always is; else assume the worst."""
    terms = []
    for loss, offset in zip(chain.loss, offsets):
        product = offset * (loss - drain)
        terms.append(product if loss > drain else max(ZERO, product))
    return chain.mean(terms)


def _one_among_many(chain: Chain, drain: Fraction, offsets: Vector, others: Fraction) -> Fraction:
    """This chain's part of the same mean, where `others` is at least the mean loss of the rest."""
    return chain.mean([c * (max(ZERO, loss - drain) + others) for loss, c in zip(chain.loss, offsets)])


def _crossings(chain: Chain, threshold: Fraction) -> Fraction:
    """At least the switches an hour that take the chain's loss above the threshold."""
    rates = [
        sum_up(rate for j, rate in row if loss <= threshold < chain.loss[j])
        for loss, row in zip(chain.loss, chain.switches)
    ]
    return chain.mean(rates)
