"""The numbers of a corridor and its dynamics, over any algebra. Cells and modes count from 0 here."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import compress, count
from operator import is_not
from typing import Generic, TypeVar

from exactctm.model.algebra import Algebra, Arithmetic, N
from exactctm.model.fields import CELL_FIELDS

DISTANCE_UNITS = {"us": "mi", "metric": "km"}
M = TypeVar("M", bound=Arithmetic)


@dataclass(frozen=True)
class Road(Generic[N]):
    """Unvalidated values: `capacity[mode][cell]`, and `rates[source][target]` with a zero diagonal."""

    algebra: Algebra[N] = field(compare=False)
    length: Sequence[N]
    free_flow_speed: Sequence[N]
    wave_speed: Sequence[N]
    jam_density: Sequence[N]
    inflow: Sequence[N]
    mainline_ratio: Sequence[N]
    capacity: Sequence[Sequence[N]]
    rates: Sequence[Sequence[N]]

    @property
    def cells(self) -> int:
        return len(self.length)

    @property
    def modes(self) -> int:
        return len(self.capacity)

    @property
    def base(self) -> "Road[N]":
        """The part that an `IncidentRoad` has too, which here is the whole."""
        return self

    @property
    def incidents(self) -> tuple[()]:
        """Those that act on the base. There are none, since the modes hold all that can happen."""
        return ()

    def with_base(self, base: "Road[N]") -> "Road[N]":
        return base

    def converted(self, algebra: Algebra[M], convert: Callable[[N], M]) -> "Road[M]":
        def row(values: Sequence[N]) -> tuple[M, ...]:
            return tuple(map(convert, values))

        vectors = {name: row(getattr(self, name)) for name in CELL_FIELDS}
        matrices = {name: tuple(map(row, getattr(self, name))) for name in ("capacity", "rates")}
        return Road(algebra, **vectors, **matrices)  # type: ignore[arg-type]

    def least_capacity(self, k: int) -> N:
        """F_k^min."""
        return self.algebra.min(*(row[k] for row in self.capacity))

    def greatest_capacity(self, k: int) -> N:
        """F_k^max."""
        return self.algebra.max(*(row[k] for row in self.capacity))

    def critical_density(self, k: int) -> N:
        """F_k^max / v_k, from which the cell sends its capacity in every mode."""
        return self.greatest_capacity(k) / self.free_flow_speed[k]

    def apex(self, k: int) -> N:
        """Q_k, the flow at which the free-flow and congested branches meet."""
        v, w = self.free_flow_speed[k], self.wave_speed[k]
        return v * w * self.jam_density[k] / (v + w)

    def send(self, mode: int, k: int, density: N) -> N:
        """What cell k offers to the next cell."""
        leaving = self.algebra.min(self.free_flow_speed[k] * density, self.capacity[mode][k])
        return self.mainline_ratio[k] * leaving

    def room(self, k: int, density: N | None) -> N:
        """What cell k accepts from upstream after its own ramp: zero at an unbounded density (None)."""
        zero = self.algebra.number(0)
        if density is None:
            return zero
        return self.algebra.max(zero, self.wave_speed[k] * (self.jam_density[k] - density) - self.inflow[k])

    def flow(self, mode: int, k: int, density: Sequence[N]) -> N:
        """f_k, the mainline flow out of cell k."""
        send = self.send(mode, k, density[k])
        return send if k + 1 == self.cells else self.algebra.min(send, self.room(k + 1, density[k + 1]))

    def flows(self, mode: int, density: Sequence[N]) -> tuple[N, ...]:
        return tuple(self.flow(mode, k, density) for k in range(self.cells))

    def discharge(self, mode: int, k: int, density: Sequence[N]) -> N:
        """g_k, all that leaves cell k. Where all of it takes the off-ramp, the next cell has no say."""
        if self.algebra.is_zero(self.mainline_ratio[k]):
            return self.algebra.min(self.free_flow_speed[k] * density[k], self.capacity[mode][k])
        return self.flow(mode, k, density) / self.mainline_ratio[k]

    def net_inflow(self, mode: int, density: Sequence[N]) -> tuple[N, ...]:
        """l_k dn_k/dt: the vehicles that each cell gains in an hour."""
        arriving = (self.algebra.number(0), *self.flows(mode, density))
        return tuple(
            arriving[k] + self.inflow[k] - self.discharge(mode, k, density) for k in range(self.cells)
        )


def departures(row: Iterable[Fraction], usual: Iterable[Fraction]) -> Iterator[int]:
    """The positions at which `row` may differ from `usual`.

    Most modes share the very object that holds a cell's capacity, and most rates share one zero. Skipping
    those by identity is some fifty times faster than looking at each number.
    """
    return compress(count(), map(is_not, row, usual))


def greatest_capacities(road: Road[Fraction]) -> list[Fraction]:
    """Each cell's F^max."""
    first = road.capacity[0]
    greatest = list(first)
    for row in road.capacity[1:]:
        for k in departures(row, first):
            greatest[k] = max(greatest[k], row[k])
    return greatest
