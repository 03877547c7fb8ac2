"""The formulas that bound delay, over any algebra. docs/theory-delay.md has the proofs.

*Delay* is the number of vehicles on the road and in its queues, beyond those of free flow. It is at most the
content Z of a fluid queue, plus the *discharge* s T̄ U: vehicles that have left a queue but not yet the road.
`delay_queue` defines the fluid queue and its terms.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import cast

from exactctm.model.algebra import Algebra, Exact, N
from exactctm.model.road import Road
from exactctm.theory.delay_queue import Chain, FluidQueue, total
from exactctm.theory.flows import nominal_flows, scales


def crossing_times(road: Road[N]) -> list[N]:
    """1 / a_k, the hours that free flow takes to cross each cell."""
    return [length / speed for length, speed in zip(road.length, road.free_flow_speed)]


def free_flow_vehicles(road: Road[N]) -> N:
    return total(
        road.algebra, (hours * flow for hours, flow in zip(crossing_times(road), nominal_flows(road)))
    )


def travel_time(road: Road[N]) -> N:
    """T_K, the hours from end to end in free flow."""
    return total(road.algebra, crossing_times(road))


def mean_travel_time(road: Road[N]) -> N:
    """T̄, the same on average over the vehicles that enter upstream, some of which leave by off-ramps."""
    return total(road.algebra, (hours / scale for hours, scale in zip(crossing_times(road), scales(road))))


def queue_term(algebra: Algebra[N], offset: N, drift: N) -> N:
    """At least c d times the part of a mode's time for which the queue is busy: all of it if d > 0."""
    zero, product = algebra.number(0), offset * drift
    return cast(N, algebra.if_at_most(drift, zero, algebra.max(zero, product), product))


def queue_of_one_chain(chain: Chain[N], drain: N, offsets: Sequence[N]) -> N:
    """At least ε E Z, for the chain's offsets less any constant."""
    return chain.mean(queue_term(chain.algebra, c, loss - drain) for c, loss in zip(offsets, chain.loss))


def queue_of_one_among_many(chain: Chain[N], drain: N, offsets: Sequence[N], others: N) -> N:
    """One independent chain's part of a bound on ε E Z. `others` is the mean loss of all the rest."""
    algebra, zero = chain.algebra, chain.algebra.number(0)
    return chain.mean(c * (algebra.max(zero, loss - drain) + others) for c, loss in zip(offsets, chain.loss))


def best_shift(chain: Chain[Fraction], drain: Fraction, offsets: Sequence[Fraction]) -> Fraction:
    """The constant to take from the offsets that makes `queue_of_one_chain` least.

    The queue is idle for as long as it takes to waste the margin. At worst, that is in the draining states
    with the greatest offsets; the shift is the offset of the last state that this needs.
    """
    draining = [i for i in chain.states if chain.loss[i] < drain]
    unplaced = drain - chain.mean_loss
    for i in sorted(draining, key=offsets.__getitem__, reverse=True):
        unplaced = chain.algebra.carry(unplaced - chain.shares[i] * (drain - chain.loss[i]))
        if unplaced <= 0:
            return offsets[i]
    return min(offsets[i] for i in draining)


def mean_queue(
    queue: FluidQueue[N], offsets: Sequence[N] | None = None, shifts: Sequence[N] | None = None
) -> N:
    """At least E Z. For one chain, a caller may know its offsets, and the only shifts that can be best."""
    algebra, drain = queue.road.algebra, queue.drain
    if len(queue.chains) > 1:
        parts = (
            queue_of_one_among_many(chain, drain, chain.offsets, queue.mean_loss - chain.mean_loss)
            for chain in queue.chains
        )
        return total(algebra, parts) / queue.margin
    (chain,) = queue.chains
    offsets = chain.offsets if offsets is None else offsets
    shifts = _shifts(chain, drain, offsets) if shifts is None else shifts
    bounds = (queue_of_one_chain(chain, drain, [c - shift for c in offsets]) for shift in shifts)
    return algebra.min(*bounds) / queue.margin


def _shifts(chain: Chain[N], drain: N, offsets: Sequence[N]) -> Sequence[N]:
    """Symbols cannot be sorted, so with them every offset is tried."""
    if not isinstance(chain.algebra, Exact):
        return offsets
    best = best_shift(cast(Chain[Fraction], chain), cast(Fraction, drain), cast(Sequence[Fraction], offsets))
    return [cast(N, best)]


def crossings(chain: Chain[N], threshold: N) -> N:
    """The switches an hour that take the chain's loss above the threshold."""
    algebra, zero = chain.algebra, chain.algebra.number(0)

    def from_state(i: int) -> N:
        rates = (algebra.if_at_most(chain.loss[j], threshold, zero, rate) for j, rate in chain.switches[i])
        return cast(N, algebra.if_at_most(chain.loss[i], threshold, total(algebra, rates), zero))

    return chain.mean(map(from_state, chain.states))


def onsets(queue: FluidQueue[N]) -> N:
    """At least ν, the switches an hour that make the queue grow. Among many chains, any loss may do so."""
    algebra = queue.road.algebra
    threshold = queue.drain if len(queue.chains) == 1 else algebra.number(0)
    return total(algebra, (crossings(chain, threshold) for chain in queue.chains))


def mean_discharge_rate(algebra: Algebra[N], drain: N, margin: N, hours: N, onset_rate: N) -> N:
    """At least s E U, where `hours` is T_K."""
    return algebra.min(drain, drain - margin + drain * hours * onset_rate)


def delay_bound(
    queue: FluidQueue[N], offsets: Sequence[N] | None = None, shifts: Sequence[N] | None = None
) -> N:
    """At least the mean delay, where the queue's margin is positive. Zero if no mode lacks capacity."""
    road, algebra, zero = queue.road, queue.road.algebra, queue.road.algebra.number(0)
    rate = mean_discharge_rate(algebra, queue.drain, queue.margin, travel_time(road), onsets(queue))
    bound = mean_queue(queue, offsets, shifts) + mean_travel_time(road) * rate
    return cast(N, algebra.if_at_most(zero, queue.least_spare, zero, bound))


def demand(chain: Chain[N], theta: N, weights: Sequence[N]) -> N:
    """σ, the least part of the drain with which weights * exp(theta * content) does not rise on average."""
    parts = (chain.loss[i] + chain.switching(i, weights) / (theta * weights[i]) for i in chain.states)
    return chain.algebra.max(*parts)
