"""One mode's potential on a mesh, as linear functions of the few numbers that fix it.

Terms:
    span: An interval of one cell's densities on which the potential has a single slope.
    height: What one cell adds to the potential at some density. It is 0 at the lower end of the box.
    coordinate: One of the numbers that fix a mode's potential: its slope in the first cell, its offset, the
        height at the upper end of a span, or the slope of a last span that has no upper end.
    state: A span, and one grid point in it. The drift is greatest where every cell is in some state.
    send, take: What a cell in some state offers downstream and accepts from upstream, capacities aside.
    exit: An imaginary cell after the last, which has one state and takes everything.

Cell k's flows and vehicles are multiplied by μ_k / unit. Off-ramps then drop out, and flows are near 1.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from exactctm.search.potentials.failures import SolverFailure
from exactctm.search.potentials.mesh import Mesh

FIRST_SLOPE, OFFSET = 0, 1  # the first cell's two coordinates


class _Term(NamedTuple):
    row: int
    column: int
    coefficient: float


class Layout:
    """The spans, coordinates and states of one mode, each numbered along the road. All modes are alike.

    Attributes:
        exit: The exit's number as a cell.
        cell, span, send, take: Those of each state.
        first_span: The first span of each cell and of the exit, and then the number of spans.
        coordinate_cell: The cell of each coordinate.
        endless_spans, endless_coordinates: The last spans that have no upper end, and their slopes.
        slope: The matrix that gives each span's slope from the coordinates.
        height: The same for each state's height. The first cell's is the offset.
    """

    def __init__(self, mesh: Mesh, stable: bool, unit: float) -> None:
        self._states: list[tuple[int, int, float, float]] = []
        self._slope_terms: list[_Term] = []
        self._height_terms: list[_Term] = []
        self._coordinate_cell: list[int] = []
        self._endless: list[tuple[int, int]] = []
        self._spans = 0

        first_span = [0]
        self._add_first_cell(stable)
        for k in mesh.corridor.cells[1:]:
            first_span.append(self._spans)
            self._add_cell(mesh, k, mesh.weights[k] / unit)
        self.exit = len(mesh.corridor.cells)
        first_span.append(self._spans)
        self._states.append((self.exit, self._new_span(), 0.0, np.inf))

        self.spans, self.coordinates, self.states = self._spans, len(self._coordinate_cell), len(self._states)
        self.first_span = np.array([*first_span, self.spans])
        self.coordinate_cell = np.array(self._coordinate_cell)
        self.endless_spans, self.endless_coordinates = np.array(self._endless, dtype=int).reshape(-1, 2).T
        cell, span, self.send, self.take = np.array(self._states).T
        self.cell, self.span = cell.astype(int), span.astype(int)
        self.slope = _matrix(self._slope_terms, (self.spans, self.coordinates))
        self.height = _matrix(self._height_terms, (self.states, self.coordinates))

    def _new_span(self) -> int:
        self._spans += 1
        return self._spans - 1

    def _new_coordinate(self, cell: int) -> int:
        self._coordinate_cell.append(cell)
        return len(self._coordinate_cell) - 1

    def _add_first_cell(self, stable: bool) -> None:
        """Stability needs the drift only while a queue waits. Instability needs it for an empty cell too."""
        span = self._new_span()
        self._coordinate_cell += [0, 0]
        self._slope_terms.append(_Term(span, FIRST_SLOPE, 1.0))
        for send in (np.inf,) if stable else (np.inf, 0.0):
            self._height_terms.append(_Term(len(self._states), OFFSET, 1.0))
            self._states.append((0, span, send, 0.0))

    def _add_cell(self, mesh: Mesh, k: int, scale: float) -> None:
        c = mesh.corridor
        grid, ends = [float(n) for n in mesh.grids[k]], mesh.ends[k]
        v, w, full = float(c.v[k]) * scale, float(c.w[k]) * scale, float(c.full(k))
        length = float(c.length[k]) * scale

        def add_state(span: int, density: float) -> None:
            self._states.append((k, span, v * density, max(0.0, w * (full - density))))

        below: int | None = None  # the coordinate of the height at the span's lower end; the first has none
        for first, last in pairwise(ends):
            span, above = self._new_span(), self._new_coordinate(k)
            width = grid[last] - grid[first]
            if not width:
                raise SolverFailure(f"cell {k + 1}'s densities are too close together for floating point")
            self._slope_terms.append(_Term(span, above, 1 / (width * length)))
            if below is not None:
                self._slope_terms.append(_Term(span, below, -1 / (width * length)))
            for density in grid[first : last + 1]:
                share = (density - grid[first]) / width
                self._height_terms.append(_Term(len(self._states), above, share))
                if below is not None:
                    self._height_terms.append(_Term(len(self._states), below, 1 - share))
                add_state(span, density)
            below = above

        # An unbounded cell ends in an endless span. A box that is a single point is treated as one.
        if mesh.box[1][k] is None or below is None:
            span, coordinate = self._new_span(), self._new_coordinate(k)
            self._endless.append((span, coordinate))
            self._slope_terms.append(_Term(span, coordinate, 1.0))
            if below is not None:
                self._height_terms.append(_Term(len(self._states), below, 1.0))
            add_state(span, grid[-1])


def _matrix(terms: list[_Term], shape: tuple[int, int]) -> Any:
    rows, columns, coefficients = zip(*terms)
    return sparse.csr_matrix((coefficients, (rows, columns)), shape=shape)
