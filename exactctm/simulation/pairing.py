"""Random paths that stay paired when a rate or a duration changes: common random numbers.

Each onset is *offered* at the moments of a Poisson process, at its *ceiling*: the highest rate that any
of the compared models gives it. A model takes an offer with the probability rate / ceiling, if the chain
is at rest. Every offer carries the seed of its own excursion. So all models meet the same offers, one with
a lower rate meets some of the same incidents, and one with half the duration meets each for half as long.
Where incidents follow the day, the rate is that of the moment, and the ceiling allows for its peak.
Each model's path alone has exactly the law of its chains.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from exactctm.simulation.chains import Chains
from exactctm.simulation.kernel.draws import draw, exponential
from exactctm.simulation.kernel.layout import NO_LIMIT
from exactctm.simulation.paths import MOST_SWITCHES, Events
from exactctm.simulation.timetable import Timetable


def ceilings_of(variants: Sequence[Chains], timetables: Sequence[Timetable]) -> dict[str, float]:
    """Each onset's ceiling, under the name of the state to which it leads."""
    ceilings: dict[str, float] = {}
    for chains, timetable in zip(variants, timetables):
        peak = float(timetable.incident_factor.max())
        for _, target, rate in chains.onsets:
            name = chains.names[target]
            ceilings[name] = max(peak * rate, ceilings.get(name, 0.0))
    return {name: ceiling for name, ceiling in ceilings.items() if ceiling}


class PairedPath:
    """A path of `chains`, paired with every other that has the same ceilings and seed."""

    def __init__(
        self,
        chains: Chains,
        timetable: Timetable,
        ceilings: Mapping[str, float],
        seed: np.random.SeedSequence,
    ) -> None:
        own = {chains.names[target]: (target, rate) for _, target, rate in chains.onsets}
        targets = np.array([own.get(name, (0, 0.0))[0] for name in ceilings], np.int64)
        chances = np.array([own.get(name, (0, 0.0))[1] / ceiling for name, ceiling in ceilings.items()])
        self._offers = (np.cumsum(np.array(list(ceilings.values()), float)), targets, chances)
        self._rhythm = (timetable.starts, timetable.incident_factor)
        rates = chains.rates
        self._exits = (rates.indptr.astype(np.int64), rates.indices.astype(np.int64), rates.data)
        self._chains = (chains.chain, chains.rests, chains.exit_rates)

        # Each chain has a state, a time of its next switch and a stream. The offers have the last two.
        count = len(chains.rests)
        due, streams = np.full(count + 1, NO_LIMIT), np.zeros(count + 1, np.uint64)
        streams[count] = seed.generate_state(1, np.uint64)[0]
        if ceilings:
            due[count] = exponential(streams, count) / sum(ceilings.values())
        self._present = (chains.rests.copy(), due, streams)

    def until(self, end: float) -> tuple[Events, float]:
        times = np.empty(MOST_SWITCHES)
        ended, begun = np.empty(MOST_SWITCHES, np.int64), np.empty(MOST_SWITCHES, np.int64)
        rules = (self._offers, self._rhythm, self._exits, self._chains)
        count = draw(*rules, self._present, end, (times, ended, begun))
        next_due = float(self._present[1].min())
        return Events(times[:count], ended[:count], begun[:count]), min(end, next_due)
