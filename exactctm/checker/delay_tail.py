"""Exponential bounds on the fluid queue: the moment bound of a min-cut verdict, and the tail of delay.

Both rest on a rate theta and on *weights* u, one for each state of each chain. A chain's *demand* is the
least part of the drain with which u exp(theta * content) does not rise on average.
"""

import decimal
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .corridor import Corridor, Vector
from .delay_queue import Chain, Queue, free_flow, read_queue
from .incidents import IncidentCorridor
from .reading import ZERO, fields, number, require
from .rounding import sum_up

_LOG_DIGITS = 25  # a level is stated to about six


def log_up(value: Fraction) -> Fraction:
    """At least the logarithm of a positive number.

    `decimal` rounds a logarithm to the nearest number, so the next number above that is too large.
    """
    if value == 1:
        return ZERO
    context = decimal.Context(_LOG_DIGITS, decimal.ROUND_CEILING, decimal.MIN_EMIN, decimal.MAX_EMAX)
    nearest = context.ln(context.divide(value.numerator, value.denominator))
    return Fraction(context.next_plus(nearest)) if nearest else ZERO


def log_down(value: Fraction) -> Fraction:
    return -log_up(1 / value)


def _read_weights(queue: Queue, given: Any) -> list[Vector]:
    weights = queue.read_vectors(given, "the tail's weights")
    require(min(map(min, weights)) >= 1, "tail-weights", "every weight must be at least 1")
    return weights


def _demand(chain: Chain, theta: Fraction, weights: Vector, switching: Vector) -> Fraction:
    return max(loss + change / (theta * u) for loss, change, u in zip(chain.loss, switching, weights))


def moment(c: Corridor | IncidentCorridor, tail: Any, theta: Fraction) -> tuple[Fraction, Fraction]:
    """A factor and an exponent for a positive theta.

    From every start, the long-run average of E exp(theta * vehicles) is at most factor * exp(exponent).
    """
    given, drain = fields(tail, "proof.tail", "weights", optional="drain")
    queue = read_queue(c, drain)
    pairs = list(zip(queue.chains, _read_weights(queue, given)))
    unused = queue.drain - sum_up(_demand(chain, theta, u, chain.switching(u)) for chain, u in pairs)
    require(unused > 0, "moment-demand", "the chains' demands must leave some of the drain unused")
    free = free_flow(c)
    beside_queue = queue.drain * free.mean_travel_time + free.vehicles
    return queue.drain / unused, _log_mean_weight(pairs) + theta * beside_queue


@dataclass(frozen=True)
class Tail:
    """For x above `start`, delay is x or more for a share of at most exp(log_factor - theta (x - start))."""

    theta: Fraction
    log_factor: Fraction
    start: Fraction

    def level(self, share: Fraction) -> Fraction:
        """A level bound for that share of the time."""
        return self.start + max(ZERO, self.log_factor - log_down(share)) / self.theta


def read_tail(queue: Queue, given: Any, discharge: Fraction) -> Tail:
    """The queue's margin must be known to be positive. Delay passes its content by at most `discharge`."""
    theta, rows = fields(given, "proof.tail", "theta weights")
    theta = number(theta, "proof.tail.theta")
    require(theta > 0, "tail-theta", "the tail's theta must be positive")
    pairs = list(zip(queue.chains, _read_weights(queue, rows)))
    demand = sum_up(_demand(chain, theta, u, chain.switching_backwards(u)) for chain, u in pairs)
    require(demand <= queue.drain, "tail-demand", "in reversed time, the chains' demands exceed the drain")
    return Tail(theta, _log_mean_weight(pairs) - _log_least_weight(pairs, queue.drain), discharge)


def _log_mean_weight(pairs: list[tuple[Chain, Vector]]) -> Fraction:
    """At least the logarithm of the mean of the product of the weights."""
    return sum_up(log_up(chain.mean(weights)) for chain, weights in pairs)


def _log_least_weight(pairs: list[tuple[Chain, Vector]], drain: Fraction) -> Fraction:
    """At most the logarithm of the product of the weights, wherever the losses add up beyond the drain."""
    states = {state for chain, weights in pairs for state in zip(chain.loss, weights)}
    if len(pairs) == 1:
        return log_down(min((u for loss, u in states if loss > drain), default=Fraction(1)))
    for_each_loss = min((log_down(u) / loss for loss, u in states if loss), default=ZERO)
    return max(ZERO, for_each_loss) * drain
