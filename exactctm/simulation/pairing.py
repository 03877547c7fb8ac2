"""Random paths that stay paired when a rate or a duration changes: common random numbers.

Each opening is *offered* at the moments of a Poisson process, at its *ceiling*: the highest rate that any
of the compared models gives it. A model takes an offer with the probability rate / ceiling, if the chain
is at rest. Every offer carries the seed of its own excursion. So all models meet the same offers, one with
a lower rate meets some of the same incidents, and one with half the duration meets each for half as long.
Each model's path alone has exactly the law of its chains.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from exactctm.simulation.arrays import Array, Indices
from exactctm.simulation.chains import Chains
from exactctm.simulation.compiling import compiled
from exactctm.simulation.paths import MOST_SWITCHES, Events

Streams = NDArray[np.uint64]
_AT_REST = 1e300  # when a resting chain is due to switch; compiled code may not meet an infinity


def ceilings_of(variants: Sequence[Chains]) -> dict[str, float]:
    """Each opening's ceiling, under the name of the state to which it leads."""
    ceilings: dict[str, float] = {}
    for chains in variants:
        for _, target, rate in chains.openings:
            name = chains.names[target]
            ceilings[name] = max(rate, ceilings.get(name, 0.0))
    return ceilings


class PairedPath:
    """A path of `chains`, paired with every other that has the same ceilings and seed."""

    def __init__(self, chains: Chains, ceilings: Mapping[str, float], seed: int) -> None:
        own = {chains.names[target]: (target, rate) for _, target, rate in chains.openings}
        targets = np.array([own.get(name, (0, 0.0))[0] for name in ceilings], np.int64)
        chances = np.array([own.get(name, (0, 0.0))[1] / ceiling for name, ceiling in ceilings.items()])
        self._offers = (np.cumsum(np.array(list(ceilings.values()), float)), targets, chances)
        rates = chains.rates
        self._exits = (rates.indptr.astype(np.int64), rates.indices.astype(np.int64), rates.data)
        self._chains = (chains.chain, chains.rests, chains.exit_rates)

        # Each chain has a state, a time of its next switch and a stream. The offers have the last two.
        count = len(chains.rests)
        due, streams = np.full(count + 1, _AT_REST), np.zeros(count + 1, np.uint64)
        streams[count] = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
        if ceilings:
            due[count] = _exponential(streams, count) / sum(ceilings.values())
        self._present = (chains.rests.copy(), due, streams)

    def until(self, end: float) -> tuple[Events, float]:
        times = np.empty(MOST_SWITCHES)
        ended, begun = np.empty(MOST_SWITCHES, np.int64), np.empty(MOST_SWITCHES, np.int64)
        count = _draw(self._offers, self._exits, self._chains, self._present, end, (times, ended, begun))
        next_due = float(self._present[1].min())
        return Events(times[:count], ended[:count], begun[:count]), min(end, next_due)


@compiled
def _draw(
    offers: tuple[Array, Indices, Array],
    exits: tuple[Indices, Indices, Array],
    chains: tuple[Indices, Indices, Array],
    present: tuple[Indices, Array, Streams],
    end: float,
    events: tuple[Array, Indices, Indices],
) -> int:
    """Write the switches before `end` into `events`, as far as there is room. Returns their number."""
    summed_ceilings, offered_states, chances = offers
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
            due[offering] += _exponential(streams, offering) / summed_ceilings[-1]
            opening = np.searchsorted(summed_ceilings[:-1], _uniform(streams, offering) * summed_ceilings[-1])
            taken = _uniform(streams, offering) < chances[opening]
            excursion_seed = _next_bits(streams, offering)
            target = offered_states[opening]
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
            due[chain] = _AT_REST
        else:
            due[chain] = now + _exponential(streams, chain) / exit_rates[target]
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
def _exponential(streams: Streams, stream: int) -> float:
    return -math.log1p(-_uniform(streams, stream))
