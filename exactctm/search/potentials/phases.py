"""Splitting the best mode into phases that remember which incident has just cleared.

An incident far downstream holds back the bottleneck long after it is gone. A sum of one-cell terms cannot
see that delay, but a potential that also depends on the phase can, which sharpens proofs of instability.

An incident's site is the cell with the lowest level in its mode. Its delay is the time that a backward wave
takes from there to the bottleneck. Recovery passes through `stages` phases in turn, for about that long.
"""

from fractions import Fraction
from typing import Any

from exactctm.checker.workbench import Corridor
from exactctm.model.numbers import rounded
from exactctm.search.potentials.mesh import Levels

_MOST_INCIDENTS = 4  # each adds modes, and the costliest few give nearly all of the gain
_PACE = Fraction(2, 3)  # of the backward wave's: what an incident holds back outlasts the wave's front


def recovery_phases(c: Corridor, stages: int) -> dict[str, Any] | None:
    """A proof's `phases`, with `stages` of recovery after each costly incident beyond the bottleneck."""
    levels = Levels(c)
    best = levels.best_mode
    bottleneck = levels.capacity[best].index(levels.top)
    costs = []
    for i in c.modes:
        site = levels.capacity[i].index(levels.by_mode[i])
        if site > bottleneck + 1 and c.rates[i][best]:
            cost = (levels.top - levels.by_mode[i]) * float(c.rates[best][i] / c.rates[i][best])
            delay = sum(c.length[k] / c.w[k] for k in range(bottleneck + 1, site + 1))
            costs.append((cost, i, delay))
    if not costs:
        return None
    chosen = sorted(costs, reverse=True)[:_MOST_INCIDENTS]
    added = stages * len(chosen)
    rows = [*c.rates, *[c.rates[best]] * added]
    rates = [[*row, *[Fraction(0)] * added] for row in rows]
    for number, (_, i, delay) in enumerate(chosen):
        first = len(c.modes) + number * stages
        rates[i][first], rates[i][best] = rates[i][best], Fraction(0)
        for phase, after in zip(range(first, first + stages), [*range(first + 1, first + stages), best]):
            rates[phase][after] = rounded(Fraction(stages) / delay * _PACE, 2)
    return {"mode": [i + 1 for i in (*c.modes, *[best] * added)], "rates": rates}
