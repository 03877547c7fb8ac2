"""The linear programme whose solution is the best potential on a mesh.

Its rows are the steps of the checker's dynamic programme. The unknowns are the potential's heights at
its knots, one running maximum for each group of states, and the bound itself, ordered by cell so that
the normal equations are banded. Cell k's flows and vehicles are scaled by μ_k / unit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from exactctm.search.potentials.mesh import Mesh

Array = np.ndarray[Any, Any]
Doubt = tuple[int, int, float]  # a rate's two modes, and how far it may be from its value, up or down
_SLOPE_BOUND = 4.0  # the true relative value function has scaled slopes in [0, 1]
_LEAST_LAST_SLOPE = 1e-5
_ZERO, _ONE = -2, -1  # columns that are constants


@dataclass(frozen=True)
class Programme:
    """Minimise the last unknown subject to `matrix @ y <= bound`. `start` is strictly feasible."""

    matrix: Any
    bound: Array
    start: Array
    weights: Array  # a guess at each row's multiplier
    unit: float  # vehicles per hour in one unit of the objective
    sign: int
    _slopes: Any  # from the unknowns to the slopes, by mode and piece
    _offsets: Any
    _pieces: Array  # where each cell's pieces begin

    def potential(self, solution: Array) -> tuple[Array, list[Array]]:
        """The offsets by mode, and from the second cell on the slopes by mode and piece."""
        y = self.sign * solution
        offsets = self._offsets @ y * self.unit
        slopes = (self._slopes @ y).reshape(len(offsets), -1)
        return offsets, np.split(slopes, self._pieces[1:-1], axis=1)[1:-1]


class _Layout:
    """One mode's states (a piece of h, and a grid point in it), over all cells and a last, empty one."""

    def __init__(self, mesh: Mesh, stable: bool, unit: float) -> None:
        c = mesh.corridor
        slope: list[tuple[int, int, float]] = [(0, 0, 1.0)]  # piece, column, coefficient
        height: list[tuple[int, int, float]] = []  # state, column, coefficient
        states: list[tuple[int, int, float, float]] = []  # cell, piece, send, take
        column_cell, last_slopes, pieces = [0, 0], [], [0, 1]  # column 0 is W's slope in cell 1, 1 its offset
        for send in (np.inf,) if stable else (np.inf, 0.0):
            height.append((len(states), 1, 1.0))
            states.append((0, 0, send, 0.0))
        for k in c.cells[1:]:
            scale = mesh.weights[k] / unit
            grid, ends = [float(n) for n in mesh.grids[k]], mesh.ends[k]
            v, w, full = float(c.v[k]) * scale, float(c.w[k]) * scale, float(c.full(k))
            vehicles = float(c.length[k]) * scale
            piece, first = pieces[-1], len(column_cell) - 1
            for e, (a, b) in enumerate(pairwise(ends)):
                width = grid[b] - grid[a]
                slope.append((piece, first + e + 1, 1 / (width * vehicles)))
                if e:
                    slope.append((piece, first + e, -1 / (width * vehicles)))
                for n in grid[a : b + 1]:
                    share = (n - grid[a]) / width
                    height.append((len(states), first + e + 1, share))
                    if e:
                        height.append((len(states), first + e, 1 - share))
                    states.append((k, piece, v * n, max(0.0, w * (full - n))))
                column_cell.append(k)
                piece += 1
            if mesh.box[1][k] is None or len(ends) == 1:
                if len(ends) > 1:
                    height.append((len(states), len(column_cell) - 1, 1.0))
                slope.append((piece, len(column_cell), 1.0))
                last_slopes.append((piece, len(column_cell)))
                states.append((k, piece, v * grid[-1], max(0.0, w * (full - grid[-1]))))
                column_cell.append(k)
                piece += 1
            pieces.append(piece)
        states.append((len(c.cells), pieces[-1], 0.0, np.inf))
        self.pieces = np.array([*pieces, pieces[-1] + 1])
        self.column_cell = np.array(column_cell)
        self.last_pieces, self.last_columns = np.array(last_slopes, dtype=int).reshape(-1, 2).T
        cell, piece_of, self.send, self.take = np.array(states).T
        self.cell, self.piece = cell.astype(int), piece_of.astype(int)
        self.slope = _matrix(slope, (self.pieces[-1], len(column_cell)))
        self.height = _matrix(height, (len(states), len(column_cell)))


def build(mesh: Mesh, stable: bool, doubts: Sequence[Doubt] = ()) -> Programme:
    """The objective is the greatest drift of W (stable) or of -W (unstable), leaving out inflow_1."""
    c, sign = mesh.corridor, 1 if stable else -1
    modes, cells = len(c.modes), len(c.cells)
    capacity = np.array(c.capacity, dtype=float) * np.array(mesh.weights)
    unit = max(capacity[:, 0].max(), 1e-3 * capacity.max()) or 1.0
    layout = _Layout(mesh, stable, unit)
    capacity = np.pad(capacity / unit, ((0, 0), (0, 1)))
    mode = np.repeat(np.arange(modes), len(layout.cell))
    cell, piece = np.tile(layout.cell, modes), np.tile(layout.piece, modes) + mode * layout.pieces[-1]
    send = np.minimum(np.tile(layout.send, modes), capacity[mode, cell])
    take = np.minimum(np.tile(layout.take, modes), capacity[mode, cell - 1])

    # Neighbouring states that send alike share their maximum after the cell's own terms; the others share
    # it before them, if they take alike. That halves the rows and the unknowns.
    same_piece = np.append(False, piece[1:] == piece[:-1])
    sends_alike = same_piece & np.isclose(send, np.roll(send, 1), rtol=1e-12, atol=0) & (cell > 0)
    after = sends_alike | np.roll(sends_alike, -1)
    takes_alike = same_piece & np.isclose(take, np.roll(take, 1), rtol=1e-12, atol=0)
    leads = ~(sends_alike | (takes_alike & ~after & ~np.roll(after, 1)))
    group = np.cumsum(leads) - 1

    heights, maxima, excess, size = _columns(layout, modes, cell[leads], mode[leads], len(doubts))
    to_heights = _selection(heights, size, sign)
    slopes = sparse.kron(sparse.identity(modes), layout.slope, format="csr") @ to_heights
    generator = np.array(c.rates, dtype=float)
    generator -= np.diag(generator.sum(axis=1))
    ramp = np.array([0.0, *(float(r) * mu / unit for r, mu in zip(c.r[1:], mesh.weights[1:])), 0])
    own = sparse.kron(sparse.csr_matrix(generator), layout.height, format="csr") @ to_heights
    own += sparse.diags(ramp[cell]) @ slopes[piece]
    maximum = _selection(maxima[group], size, sign)
    leaving = maximum + sparse.diags(1.0 * ~after) @ own
    entering = maximum - sparse.diags(1.0 * after) @ own

    block = mode * (cells + 1) + cell
    left, right = _pairs(block, (leads | ~after) & (cell < cells), (leads | after) & (cell > 0))
    flow = sparse.diags(np.minimum(send[left], take[right]))
    steps = leaving[left] - entering[right] + flow @ (slopes[piece[right]] - slopes[piece[left]])

    # For each doubtful rate, a running maximum of what its change can add; its mode pays the total.
    doubtful = []
    for (i, j, change), running in zip(doubts, excess):
        width = len(layout.column_cell)
        jump = layout.height @ (
            to_heights[j * width : (j + 1) * width] - to_heights[i * width : (i + 1) * width]
        )
        before, now = (_selection(np.append(_ZERO, running)[layout.cell + x], size, sign) for x in (0, 1))
        doubtful += [before + change * jump - now, -now[[-1]]]
        pays = (cell[right] == cells) & (mode[right] == i)
        steps += _selection(np.where(pays, running[-1], _ZERO), size, sign)

    inner = np.arange(1, layout.pieces[-2])
    bounded = slopes[(inner + layout.pieces[-1] * np.arange(modes)[:, None]).ravel()]
    positive = slopes[layout.last_pieces if stable else layout.last_pieces[:0]]
    rows = sparse.vstack([steps, *doubtful, bounded, -bounded, -positive], format="csr")
    rows.eliminate_zeros()
    counts = [sum(part.shape[0] for part in (steps, *doubtful)), 2 * bounded.shape[0], positive.shape[0]]
    bound = np.repeat([0, _SLOPE_BOUND, -_LEAST_LAST_SLOPE], counts) - rows[:, [size]].toarray().ravel()

    start = np.zeros(size)
    start[heights[layout.last_columns]] = 0.01
    step = 2 + 0.02 * (ramp.max() + np.minimum(send[left], take[right]).max())
    start[maxima[maxima >= 0]] = step * cell[leads][maxima >= 0]
    start[excess] = np.arange(1, cells + 2)
    start[-1] += len(doubts) * (cells + 1)
    per_row = 1 / np.bincount(cell[left])[cell[left]]
    weights = np.concatenate([per_row, np.full(len(bound) - len(per_row), per_row.min())])
    offsets = to_heights[1 :: len(layout.column_cell), :size]
    return Programme(
        rows[:, :size], bound, start, weights, unit, sign, slopes[:, :size], offsets, layout.pieces
    )


def _columns(
    layout: _Layout, modes: int, group_cell: Array, group_mode: Array, doubts: int
) -> tuple[Array, Array, Array, int]:
    """The unknowns of the heights, the groups' maxima and the doubts' maxima, numbered along the road."""
    last = layout.cell[-1]
    # Within a cell the heights, which all modes use, go in the middle: that narrows the band.
    grouped = group_cell + np.where((2 * group_mode < modes - 1) & (group_cell < last), -0.25, 0.25)
    parts = [np.tile(layout.column_cell, modes), np.tile(np.arange(last + 1), doubts), grouped]
    cell, splits = np.concatenate(parts), np.cumsum([len(part) for part in parts[:-1]])
    same_as = np.arange(len(cell))
    heights, _, maxima = np.split(same_as, splits)
    heights = heights.reshape(modes, -1)
    heights[:, layout.last_columns] = layout.last_columns  # shared by all modes
    heights[:, 0], heights[0, 1] = _ONE, _ZERO
    maxima[group_cell == 0] = _ZERO
    maxima[group_cell == last] = len(cell) - 1  # the objective
    free = np.unique(same_as[same_as >= 0])
    number = np.zeros(len(cell), dtype=int)
    number[free[np.argsort(cell[free], kind="stable")]] = np.arange(len(free))
    heights, excess, maxima = np.split(np.where(same_as >= 0, number[same_as], same_as), splits)
    return heights, maxima, excess.reshape(doubts, last + 1), len(free)


def _selection(columns: Array, size: int, sign: int) -> Any:
    """Picks unknowns. One more column, the last, holds the constant slope of sign * W in the first cell."""
    rows = np.flatnonzero(columns != _ZERO)
    constant = columns[rows] == _ONE
    entries = (np.where(constant, float(sign), 1.0), (rows, np.where(constant, size, columns[rows])))
    return sparse.csr_matrix(entries, shape=(len(columns), size + 1))


def _pairs(block: Array, is_left: Array, is_right: Array) -> tuple[Array, Array]:
    """Every left state with every right state of the next block."""
    left, right = np.flatnonzero(is_left), np.flatnonzero(is_right)
    begin = np.searchsorted(block[right], block[left] + 1)
    count = np.searchsorted(block[right], block[left] + 2) - begin
    within = np.arange(count.sum()) - np.repeat(np.cumsum(count) - count, count)
    return np.repeat(left, count), right[np.repeat(begin, count) + within]


def _matrix(entries: list[tuple[int, int, float]], shape: tuple[int, int]) -> Any:
    rows, columns, values = zip(*entries)
    return sparse.csr_matrix((values, (rows, columns)), shape=shape)
