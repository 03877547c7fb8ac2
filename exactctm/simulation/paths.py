"""Random mode paths, and the densities along a mode path."""

import math
import random
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate

from exactctm.model.corridor import Model
from exactctm.model.template import rate_name
from exactctm.simulation.arrays import Array, FloatRoad, Samples
from exactctm.simulation.inputs import as_float
from exactctm.simulation.leaps import Leaper
from exactctm.simulation.steps import Stepper

Stay = tuple[int, float]
_MOST_CELLS_TO_LEAP = 8  # beyond this, regimes are too many to tabulate


def random_stays(model: Model, hours: float, seed: int) -> Iterator[Stay]:
    """(mode, hours in it) from the first mode on. The path depends on the seed and the rates alone."""
    uniform, names = random.Random(seed).random, model.mode_names
    exits = [[j for j, rate in enumerate(row) if rate] for row in model.rates]
    totals = [
        list(accumulate(as_float(rate_name(names[i], names[j]), model.rates[i][j]) for j in targets))
        for i, targets in enumerate(exits)
    ]
    mode, now = 0, 0.0
    while exits[mode]:
        length = -math.log1p(-uniform()) / totals[mode][-1]
        if now + length >= hours:
            break
        yield mode, length
        now += length
        mode = exits[mode][bisect_right(totals[mode], uniform() * totals[mode][-1], hi=len(exits[mode]) - 1)]
    yield mode, hours - now


def follow(road: FloatRoad, stays: Iterable[Stay], start: Array) -> Iterator[tuple[int, Samples]]:
    """Pieces of the curve after `start`, each with the number of switches before it."""
    integrator = Leaper(road) if road.cells <= _MOST_CELLS_TO_LEAP else Stepper(road)
    state, now = start, 0.0
    for switches, (mode, hours) in enumerate(stays):
        for times, rows in integrator.stay(mode, state, hours):
            yield switches, (times + now, rows)
            state = rows[-1]
        now += hours
