"""The plain way to a bracket: two full linear programmes, solved by Clarabel and not checked.

There is one level for each mode, the box is that of inflow_1 = 0, slopes are unknowns, and every state of
the dynamic programme has an unknown and every transition a row. Flows are in thousands, scaled by μ.
"""

from fractions import Fraction
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from exactctm import Model
from exactctm.checker.grid import closed_grids
from exactctm.model.access import road_of
from exactctm.search.potentials.attempt import as_corridor
from exactctm.search.potentials.mesh import Levels, level_knots
from exactctm.theory.quantities import Quantities

_OBJECTIVE, _ONE = 0, 1  # columns
_SLOPE_BOUND = 10.0


class _Rows:
    def __init__(self) -> None:
        self.unknowns = 2
        self.blocks: list[tuple[Any, Any]] = []

    def new(self, *shape: int) -> Any:
        first, self.unknowns = self.unknowns, self.unknowns + int(np.prod(shape))
        return np.arange(first, self.unknowns).reshape(shape)

    def add(self, *terms: tuple[Any, Any]) -> None:
        """Σ coefficient × unknown <= 0, for each element of the broadcast (unknown, coefficient) terms."""
        arrays = [x.ravel() for x in np.broadcast_arrays(*(part for term in terms for part in term))]
        self.blocks.append((np.stack(arrays[::2], 1), np.stack(arrays[1::2], 1).astype(float)))

    def matrix(self) -> Any:
        def block(columns: Any, values: Any) -> Any:
            starts = np.arange(0, columns.size + 1, columns.shape[1])
            return sparse.csr_matrix((values.ravel(), columns.ravel(), starts), (len(columns), self.unknowns))

        matrix = sparse.vstack([block(*pair) for pair in self.blocks]).tocsc()
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix


def bracket(model: Model) -> tuple[float, float, int]:
    """The two bounds, and the number of rows in one programme."""
    (low, rows), (high, _) = (_solve(_build(model, sign), sign) for sign in (1, -1))
    return -low, high, rows


def _build(model: Model, sign: int) -> Any:
    road = road_of(model.with_values(inflow_1=Fraction(0)))
    c, q, rows = as_corridor(road), Quantities(road), _Rows()
    levels = Levels(c)
    grids = closed_grids(c, (list(q.lower), list(q.upper)), level_knots(c, levels, levels.by_mode))
    mu = np.array(levels.weights) / 1000
    capacity, generator = np.array(c.capacity, float) * mu, np.array(c.rates, float)
    generator -= np.diag(generator.sum(1))
    offsets, best = rows.new(model.modes), rows.new(model.modes, 1)
    rows.add((best[:, 0], -1), *zip(offsets, generator.T))
    send = capacity[:, :1] * ([1] if sign > 0 else [1, 0])
    slope = np.full(send.shape, _ONE)
    for k in c.cells[1:]:
        grid = np.array(grids[k], float)
        states = [(s, s + end) for s in range(len(grid) - 1) for end in (0, 1)]
        if q.upper[k] is None or len(grid) == 1:
            states.append((len(grid) - 1, len(grid) - 1))
        segment, point = np.array(states).T
        slopes = rows.new(model.modes, segment[-1] + 1)
        for side in (1, -1):
            rows.add((slopes, side), (_ONE, -sign * _SLOPE_BOUND))
        if q.upper[k] is None:
            slopes[:, -1] = slopes[0, -1]
            rows.add((slopes[:1, -1], -sign), (_ONE, sign * 1e-6))
        entering, leaving = rows.new(model.modes, len(states)), rows.new(model.modes, len(states))
        room = np.array([c.room(k, n) for n in grids[k]], float)[point] * mu[k]
        flow = np.minimum(send[:, :, None], room)
        rows.add(
            (best[:, :, None], 1),
            (entering[:, None], -1),
            (slope[:, :, None], -flow),
            (slopes[:, None, segment], flow),
        )
        widths = np.diff(grid) * float(c.length[k]) * mu[k]
        jumps = [
            (slopes[j, s], np.outer(generator[:, j], (point > s) * x))
            for j in c.modes
            for s, x in enumerate(widths)
        ]
        rows.add((entering, 1), (leaving, -1), (slopes[:, segment], float(c.r[k]) * mu[k]), *jumps)
        best, slope = leaving, slopes[:, segment]
        send = np.minimum(float(c.v[k]) * mu[k] * grid[point], capacity[:, k : k + 1])
    rows.add((best, 1), (slope, -send), (_OBJECTIVE, -1))
    return rows.matrix()


def _solve(matrix: Any, sign: int) -> tuple[float, int]:
    used = [j for j in np.flatnonzero(np.diff(matrix.indptr)) if j != _ONE]
    bound, cost = -sign * matrix[:, _ONE].toarray().ravel(), np.eye(1, len(used))[0]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.direct_solve_method = False, "qdldl"  # the faster of its two, here
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-6  # no more than the bracket needs
    problem = (sparse.csc_matrix((len(used), len(used))), cost, matrix[:, used], bound)
    solver = clarabel.DefaultSolver(*problem, [clarabel.NonnegativeConeT(len(bound))], settings)
    return 1000 * solver.solve().obj_val, len(bound)
