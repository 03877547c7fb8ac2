"""The model, its flows, and invariant boxes, in the paper's symbols. Cells and modes count from 0."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeVar

from .reading import ZERO, fields, items, number, numbers, position, require

MAX_CELLS, MAX_MODES = 10_000, 1_024
CELL_KEYS = "length free_flow_speed wave_speed jam_density inflow mainline_ratio"
KEYS = f"{CELL_KEYS} capacity rates"
Vector = list[Fraction]
Bounds = tuple[Vector, list[Fraction | None]]  # a box's two corners; None is unbounded


@dataclass(frozen=True)
class Cells:
    """The part of a model that no incident changes."""

    length: Vector
    v: Vector
    w: Vector
    jam: Vector
    r: Vector
    beta: Vector

    @property
    def cells(self) -> range:
        return range(len(self.length))

    def by_key(self) -> dict[str, Vector]:
        """The vectors, by their keys in a certificate."""
        vectors = [getattr(self, field.name) for field in dataclasses.fields(Cells)]
        return dict(zip(CELL_KEYS.split(), vectors, strict=True))

    def apex(self, k: int) -> Fraction:
        """The flow at which the free-flow and congested branches meet."""
        return self.v[k] * self.w[k] * self.jam[k] / (self.v[k] + self.w[k])

    def full(self, k: int) -> Fraction:
        """The density from which cell k has no room."""
        return self.jam[k] - self.r[k] / self.w[k]

    def room(self, k: int, n: Fraction | None) -> Fraction:
        return ZERO if n is None else max(ZERO, self.w[k] * (self.jam[k] - n) - self.r[k])

    def nominal_flows(self) -> Vector:
        flows = [self.r[0]]
        for k in self.cells[1:]:
            flows.append(self.beta[k - 1] * flows[-1] + self.r[k])
        return flows


AnyCells = TypeVar("AnyCells", bound=Cells)


@dataclass(frozen=True)
class Corridor(Cells):
    """A proof must hold for every rate matrix between `rates` and `rates_high`; in a model they are one."""

    capacity: list[Vector]
    rates: list[Vector]
    rates_high: list[Vector]

    @property
    def modes(self) -> range:
        return range(len(self.capacity))

    def critical(self, k: int) -> Fraction:
        return max(row[k] for row in self.capacity) / self.v[k]

    def send(self, i: int, k: int, n: Fraction) -> Fraction:
        return self.beta[k] * min(self.v[k] * n, self.capacity[i][k])

    def leaving(self, k: int, n: Fraction | None, n_next: Fraction | None) -> Vector:
        """f_k / β_k in each mode. The last cell ignores `n_next`."""
        limits = [] if n is None else [self.v[k] * n]
        if k < self.cells[-1]:
            limits.append(self.room(k + 1, n_next) / self.beta[k])
        return [min([row[k], *limits]) for row in self.capacity]

    def gains(self, n: Vector | list[Fraction | None]) -> list[Vector]:
        """l_k dn_k/dt, by cell and then by mode."""
        gains, entering = [], [ZERO for _ in self.modes]
        for k, pair in enumerate(zip(n, [*n[1:], None])):
            leaving = self.leaving(k, *pair)
            gains.append([f + self.r[k] - u for f, u in zip(entering, leaving)])
            entering = [self.beta[k] * u for u in leaving]
        return gains

    def switching(self, i: int, x: Vector) -> Fraction:
        """The greatest Σ_j λ_ij (x_j - x_i) that the rates allow."""
        terms = zip(self.rates[i], self.rates_high[i], x)
        return sum(((high if y > x[i] else low) * (y - x[i]) for low, high, y in terms if high), Fraction(0))


def read_cells(vectors: list[Any]) -> list[Vector]:
    """The values of `CELL_KEYS`, in that order."""
    cells = len(items(vectors[0], "model.length", 1, MAX_CELLS))
    return [numbers(vector, f"model.{key}", cells) for vector, key in zip(vectors, CELL_KEYS.split())]


def read_corridor(model: Any) -> Corridor:
    *vectors, capacity, rates = fields(model, "model", KEYS)
    length, v, w, jam, r, beta = read_cells(vectors)
    modes = len(items(capacity, "model.capacity", 1, MAX_MODES))
    capacity = [numbers(row, "model.capacity", len(length)) for row in capacity]
    rates = [numbers(row, "model.rates", modes) for row in items(rates, "model.rates", modes)]
    return valid(Corridor(length, v, w, jam, r, beta, capacity, rates, rates))


def require_not_negative(rows: Iterable[Iterable[Fraction]]) -> None:
    signs = all(x.numerator >= 0 for row in rows for x in row)
    require(signs, "not-negative", "inflows, capacities and rates must not be negative")


def valid_cells(c: Cells) -> None:
    positive = min(c.length + c.v + c.w + c.jam) > 0
    require(positive, "positive", "lengths, speeds and jam densities must be positive")
    require(all(0 < beta <= 1 for beta in c.beta), "ratio", "mainline ratios must lie in (0, 1]")
    require_not_negative([c.r])


def valid(c: Corridor) -> Corridor:
    valid_cells(c)
    require_not_negative([*c.capacity, *c.rates])
    require(not any(c.rates_high[i][i] for i in c.modes), "diagonal", "the diagonal of rates must be zero")
    for matrix in (c.rates, list(zip(*c.rates))):
        reached, stack = {0}, [0]
        while stack:
            found = {j for j, rate in enumerate(matrix[stack.pop()]) if j not in reached and rate}
            reached |= found
            stack.extend(found)
        require(len(reached) == len(c.modes), "irreducible", "the mode chain is not irreducible")
    return c


def in_phases(c: Corridor, phases: Any) -> Corridor:
    """The same road with its modes split into phases. The modes switch by the same law, so verdicts agree."""
    modes, rows = fields(phases, "phases", "mode rates")
    mode = [position(i, "phases.mode", len(c.modes)) for i in items(modes, "phases.mode", 1, MAX_MODES)]
    rates = [numbers(row, "phases.rates", len(mode)) for row in items(rows, "phases.rates", len(mode))]
    require(c.rates == c.rates_high, "phases-fixed-rates", "phases need rates that are known exactly")
    for own, row in zip(mode, rates):
        into = [Fraction(0) for _ in c.modes]
        for other, rate in zip(mode, row):
            into[other] += rate if other != own else 0
        require(into == c.rates[own], "phases-law", "a phase must enter each other mode at its mode's rate")
    return valid(replace(c, capacity=[c.capacity[i] for i in mode], rates=rates, rates_high=rates))


def box_ends(c: Cells, box: Any) -> Bounds:
    lower, upper = fields(box, "box", "lower upper")
    lower = numbers(lower, "box.lower", len(c.cells))
    upper = [None if x is None else number(x, "box.upper") for x in items(upper, "box.upper", len(c.cells))]
    return lower, upper


def read_box(c: Corridor, box: Any) -> Bounds:
    """An invariant box. A cell's gain grows with its neighbours' densities, so two corners test all faces."""
    lower, upper = box_ends(c, box)
    require(upper[0] is None, "box-first-cell", "the first cell must be unbounded")
    ordered = all(low >= 0 and (high is None or low <= high) for low, high in zip(lower, upper))
    require(ordered, "box-order", "the box must have 0 <= lower <= upper")
    for k, corners in enumerate(zip(c.gains(lower), c.gains(upper))):
        for i, (at_lower, at_upper) in enumerate(zip(*corners)):
            face = f"face of cell {k + 1} in mode {i + 1}"
            require(at_lower >= 0, "box-lower-face", f"trajectories leave the lower {face}")
            require(
                upper[k] is None or at_upper <= 0, "box-upper-face", f"trajectories leave the upper {face}"
            )
    return lower, upper


def most_vehicles(c: Corridor, box: Bounds, weights: Vector) -> Fraction:
    """The greatest Σ weight l n in a bounded box, while the first cell is not above its critical density."""
    tops = [c.critical(0), *(x for x in box[1] if x is not None)]
    return sum((x * y * z for x, y, z in zip(weights, c.length, tops, strict=True)), Fraction(0))
