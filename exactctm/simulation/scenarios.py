"""Models made ready to run on the same random incidents."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

from exactctm.model.corridor import Model
from exactctm.simulation.arrays import FloatRoad
from exactctm.simulation.chains import Chains, comparable_chains
from exactctm.simulation.controls import Controls
from exactctm.simulation.pairing import PairedPath, ceilings_of
from exactctm.simulation.paths import Path
from exactctm.simulation.runs import Run, brief_hours

_FIRST_SWITCHES = 20_000  # at most, in a batch before the first merge: a few milliseconds' worth


class Scenario:
    """One model, whose runs are paired with those of every other that has the same ceilings and seed."""

    def __init__(
        self, model: Model, chains: Chains, ceilings: Mapping[str, float], seed: int, saturated: bool
    ) -> None:
        self.road, self.chains = FloatRoad(model, saturated), chains
        self._ceilings, self._seed = ceilings, seed

    @cached_property
    def controls(self) -> Controls:
        return Controls(self.road, self.chains)

    @property
    def brief_hours(self) -> float:
        """A stretch that takes under a tenth of a second."""
        switch_rate = self.chains.switch_rate + sum(self._ceilings.values())
        return min(
            brief_hours(self.road, self.chains), _FIRST_SWITCHES / switch_rate if switch_rate else math.inf
        )

    def path(self) -> Path:
        return PairedPath(self.chains, self._ceilings, self._seed)

    def runs(self) -> list[Run]:
        """A new run for each replica. The same call gives the same runs."""
        return [Run(self.road, self.chains, self.path(), self.road.free_density)]


def paired(models: Sequence[Model], seed: int, saturated: bool = False) -> list[Scenario]:
    chains = comparable_chains(models)
    ceilings = ceilings_of(chains)
    return [Scenario(model, own, ceilings, seed, saturated) for model, own in zip(models, chains)]
