"""For what share of the time a run's delay passes each level."""

from collections.abc import Iterable

import numpy as np

from exactctm.simulation.floats import Array

# Forty levels to a factor of ten, from a hundredth of a vehicle, which counts as no delay.
_LEVELS = np.logspace(-2, 13, 601)
_FEWEST_READINGS = 10  # above a level, for its share to be worth drawing


class TimeShares:
    """A histogram of readings, each weighted by the hours that it stands for."""

    def __init__(self) -> None:
        self.hours = np.zeros(len(_LEVELS) + 1)
        self.readings = np.zeros(len(_LEVELS) + 1)

    def add(self, delays: Array, hours: Array) -> None:
        bins = np.searchsorted(_LEVELS, delays)
        self.readings += np.bincount(bins, minlength=len(self.hours))
        self.hours += np.bincount(bins, hours, len(self.hours))

    @classmethod
    def pooled(cls, parts: Iterable["TimeShares"]) -> "TimeShares":
        whole = cls()
        for part in parts:
            whole.hours += part.hours
            whole.readings += part.readings
        return whole

    def curve(self) -> tuple[Array, Array]:
        """Rising levels, and the share of time above each."""
        seen = _above(self.readings) >= _FEWEST_READINGS
        return _LEVELS[seen], self._shares()[seen]

    def level(self, share: float) -> float:
        """The delay that is passed for that share of the time."""
        shares = self._shares()
        if shares[0] <= share:
            return 0.0
        last = int(np.flatnonzero(shares > share)[-1])
        pair = slice(last, last + 2)
        return float(np.interp(-share, -shares[pair], _LEVELS[pair]))

    def _shares(self) -> Array:
        shares: Array = _above(self.hours) / self.hours.sum()
        return shares


def _above(bins: Array) -> Array:
    return bins[:0:-1].cumsum()[::-1]
