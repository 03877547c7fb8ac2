"""Drawing the switches of a paired path, as `pairing` describes them. A resting chain is never due."""

import math

import numpy as np
from numpy.typing import NDArray

from exactctm.simulation.compiling import compiled
from exactctm.simulation.floats import Array, Indices
from exactctm.simulation.kernel.layout import NO_LIMIT

Streams = NDArray[np.uint64]


@compiled
def draw(
    offers: tuple[Array, Indices, Array],
    rhythm: tuple[Array, Array],
    exits: tuple[Indices, Indices, Array],
    chains: tuple[Indices, Indices, Array],
    present: tuple[Indices, Array, Streams],
    end: float,
    events: tuple[Array, Indices, Indices],
) -> int:
    """Write the switches before `end` into `events`, as far as there is room. Returns their number."""
    summed_ceilings, offered_states, chances = offers
    period_starts, period_chances = rhythm
    exit_starts, exit_states, rates = exits
    chain_of, rests, exit_rates = chains
    states, due, streams = present
    times, ended, begun = events
    offering, count = len(states), 0
    for _ in range(len(times)):
        chain = 0
        for other in range(len(due)):
            if due[other] < due[chain]:
                chain = other
        now = due[chain]
        if now >= end:
            break

        if chain == offering:
            # The same four numbers are drawn whether or not the offer is taken.
            due[offering] += exponential(streams, offering) / summed_ceilings[-1]
            onset = np.searchsorted(summed_ceilings[:-1], _uniform(streams, offering) * summed_ceilings[-1])
            period = np.searchsorted(period_starts, now % 24, side="right") - 1
            taken = _uniform(streams, offering) < chances[onset] * period_chances[period]
            excursion_seed = _next_bits(streams, offering)
            target = offered_states[onset]
            chain = chain_of[target]
            if not taken or states[chain] != rests[chain]:
                continue
            streams[chain] = excursion_seed
        else:
            entry, last = exit_starts[states[chain]], exit_starts[states[chain] + 1] - 1
            beyond = _uniform(streams, chain) * exit_rates[states[chain]] - rates[entry]
            while beyond >= 0 and entry < last:
                entry += 1
                beyond -= rates[entry]
            target = exit_states[entry]

        times[count], ended[count], begun[count] = now, states[chain], target
        count += 1
        states[chain] = target
        if target == rests[chain]:
            due[chain] = NO_LIMIT
        else:
            due[chain] = now + exponential(streams, chain) / exit_rates[target]
    return count


@compiled
def _next_bits(streams: Streams, stream: int) -> np.uint64:
    """SplitMix64. Its state is one word, so that a new stream for every excursion costs nothing."""
    streams[stream] += np.uint64(0x9E3779B97F4A7C15)
    bits: np.uint64 = streams[stream]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@compiled
def _uniform(streams: Streams, stream: int) -> float:
    return float(_next_bits(streams, stream) >> np.uint64(11)) / 2.0**53


@compiled
def exponential(streams: Streams, stream: int) -> float:
    return -math.log1p(-_uniform(streams, stream))
