"""One cell whose numbers are variables, for the steps of an induction along the road.

Its sending and receiving flows are the package's own. The step `conservation` shows that `Cell.gain` is
the package's `net_inflow` in the first cell, in a middle one and in the last.
"""

from dataclasses import dataclass, fields
from typing import Any

import z3

from exactctm.model.road import Road
from proofs_checks.reals import Reals, between, least, variables


@dataclass(frozen=True)
class Cell:
    """Any cell in any mode: `F` is that mode's capacity, between `Fmin` and `Fmax`."""

    v: Any
    w: Any
    J: Any
    r: Any
    beta: Any
    F: Any
    Fmin: Any
    Fmax: Any
    Q: Any

    @classmethod
    def named(cls, name: str) -> "Cell":
        return cls(*variables(" ".join(f"{entry.name}_{name}" for entry in fields(cls))))

    @property
    def valid(self) -> Any:
        signs = [self.v > 0, self.w > 0, self.J > 0, self.r >= 0, self.beta > 0, self.beta <= 1]
        return z3.And(*signs, self.Fmin >= 0, between(self.Fmin, self.F, self.Fmax))

    @property
    def apex(self) -> Any:
        """Defines `Q`, without a division."""
        return self.Q * (self.v + self.w) == self.v * self.w * self.J

    def send(self, n: Any) -> Any:
        return self._road.send(0, 0, n)

    def room(self, n: Any) -> Any:
        return self._road.room(0, n)

    def discharge(self, n: Any, onward: Any) -> Any:
        """f / β, where `onward` is the next cell's room / β. Any `onward` >= Fmax gives the last cell."""
        return least(self.v * n, self.F, onward)

    def gain(self, offered: Any, n: Any, onward: Any) -> Any:
        """l dn/dt, when the cell upstream sends `offered`. Zero gives the first cell."""
        return least(offered, self.room(n)) + self.r - self.discharge(n, onward)

    @property
    def _road(self) -> Road[Any]:
        return road_of(self)


def road_of(*cells: Cell) -> Road[Any]:
    """The package's road over these cells, in their one mode."""
    columns = ([getattr(cell, key) for cell in cells] for key in ("v", "w", "J", "r", "beta", "F"))
    v, w, jam, r, beta, capacity = columns
    return Road(Reals(), [1] * len(cells), v, w, jam, r, beta, [capacity], [[0]])


UP, CELL, DOWN = map(Cell.named, ("up", "k", "down"))
