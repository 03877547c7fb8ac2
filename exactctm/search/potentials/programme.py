"""The linear programme whose solution is the best potential on a mesh.

It minimises the greatest drift of W (for stability) or of -W (for instability), leaving out inflow_1.
`layout` defines piece, height, column, state and exit. `unknowns` defines running maximum, own terms,
group, doubt and excess. The rows come in four families:

    steps: One for each step of the checker's dynamic programme. A state's running maximum is at least that
        of any state of the cell before, plus what the flow between the two adds to the drift.
    doubts: A doubt's excess in a cell is at least its excess in the cell before, plus what any state adds.
    slope limits: No slope is very steep, so that the solutions form a bounded set.
    rising ends: In a proof of stability, the potential rises along every endless piece.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from exactctm.search.potentials.layout import OFFSET, Layout
from exactctm.search.potentials.mesh import Mesh
from exactctm.search.potentials.unknowns import ZERO, Array, Doubt, States, Unknowns

_STEEPEST = 4.0  # leaves room: the true relative value function has scaled slopes in [0, 1]
_LEAST_ENDLESS_SLOPE = 1e-5  # still positive once slopes are rounded to eight decimals
_START_SLOPE = 0.01  # of endless pieces at the start: well inside the two limits above
_LEAST_UNIT = 1e-3  # of the greatest capacity, so that a first cell that is all but shut sets no scale


@dataclass(frozen=True)
class Programme:
    """Minimise the last unknown subject to `matrix @ y <= bound`. `start` is strictly feasible."""

    matrix: Any
    bound: Array
    start: Array
    weights: Array  # a guess at each row's multiplier
    unit: float  # vehicles per hour in one unit of the objective
    sign: int  # the unknowns describe this times the potential
    _slopes: Any  # from the unknowns to the slopes, by mode and piece
    _offsets: Any  # from the unknowns to the offsets, by mode
    _first_piece: Array  # of each cell

    def potential(self, solution: Array) -> tuple[Array, list[Array]]:
        """The offsets by mode, and from the second cell on the slopes by mode and piece."""
        y = self.sign * solution
        offsets = self._offsets @ y * self.unit
        slopes = (self._slopes @ y).reshape(len(offsets), -1)
        _first_cell, *by_cell, _exit = np.split(slopes, self._first_piece[1:-1], axis=1)
        return offsets, by_cell


class _Family(NamedTuple):
    """Each row, with the constant term in its last column, is at most `limit`."""

    rows: Any
    limit: float


def build(mesh: Mesh, stable: bool, doubts: Sequence[Doubt] = ()) -> Programme:
    """With `doubts`, the potential must serve wherever those rates lie in their ranges."""
    return _Builder(mesh, stable, doubts).programme()


class _Builder:
    """`columns`, `slopes` and the families' rows are matrices: each row is a linear form in the unknowns."""

    def __init__(self, mesh: Mesh, stable: bool, doubts: Sequence[Doubt]) -> None:
        c = mesh.corridor
        self.stable, self.doubts = stable, doubts
        self.sign = 1 if stable else -1
        self.modes = len(c.modes)

        capacity = np.array(c.capacity, dtype=float) * np.array(mesh.weights)
        self.unit = max(capacity[:, 0].max(), _LEAST_UNIT * capacity.max()) or 1.0
        ramps = [float(r) * mu / self.unit for r, mu in zip(c.r[1:], mesh.weights[1:])]
        self.ramp = np.array([0.0, *ramps, 0.0])  # by cell: inflow_1 is left out, and the exit has none
        self.generator = np.array(c.rates, dtype=float)
        self.generator -= np.diag(self.generator.sum(axis=1))

        self.layout = Layout(mesh, stable, self.unit)
        self.states = States(self.layout, capacity / self.unit)
        self.unknowns = Unknowns(self.layout, self.states, len(doubts), self.sign)
        self.columns = self.unknowns.select(self.unknowns.of_column.ravel())  # by mode and column
        slopes_by_mode = sparse.kron(sparse.identity(self.modes), self.layout.slope, format="csr")
        self.slopes = slopes_by_mode @ self.columns  # by mode and piece

        # Each step joins two states, and has the flow between them.
        self.upstream, self.downstream = self.states.neighbours()
        self.flow = np.minimum(self.states.send[self.upstream], self.states.take[self.downstream])

    def programme(self) -> Programme:
        families = [self._steps(), *self._doubts(), *self._slope_limits(), *self._rising_ends()]
        rows = sparse.vstack([family.rows for family in families], format="csr")
        rows.eliminate_zeros()
        limits = np.concatenate([np.full(family.rows.shape[0], family.limit) for family in families])
        count = self.unknowns.count
        constants = rows[:, [count]].toarray().ravel()
        return Programme(
            matrix=rows[:, :count],
            bound=limits - constants,
            start=self._start(),
            weights=self._multipliers(len(limits)),
            unit=self.unit,
            sign=self.sign,
            _slopes=self.slopes[:, :count],
            _offsets=self.columns[OFFSET :: self.layout.columns, :count],
            _first_piece=self.layout.first_piece,
        )

    def _steps(self) -> _Family:
        states, up, down = self.states, self.upstream, self.downstream
        own = self._own_terms()
        maximum = self.unknowns.select(self.unknowns.of_group[states.group])
        with_own = maximum + _scaled(~states.after, own)
        without_own = maximum - _scaled(states.after, own)
        # Each vehicle that moves on gives up the slope upstream, and gains the slope downstream.
        moving = _scaled(self.flow, self.slopes[states.piece[down]] - self.slopes[states.piece[up]])
        rows = with_own[up] - without_own[down] + moving
        return _Family(rows + self._excess_paid() if self.doubts else rows, 0.0)

    def _excess_paid(self) -> Any:
        """By step: on its steps into the exit, a mode pays the whole excess of each doubt that leaves it."""
        sources = np.array([doubt.source for doubt in self.doubts])
        leaves = sparse.csr_matrix(np.arange(self.modes)[:, None] == sources, dtype=float)
        by_mode = leaves @ self.unknowns.select(self.unknowns.of_excess[:, -1])
        into_exit = self.states.cell[self.downstream] == self.layout.exit
        return _scaled(into_exit, by_mode[self.states.mode[self.downstream]])

    def _own_terms(self) -> Any:
        """By state: the mean rate at which changes of mode move its height, and what its ramp brings."""
        switching = sparse.kron(sparse.csr_matrix(self.generator), self.layout.height, format="csr")
        arriving = _scaled(self.ramp[self.states.cell], self.slopes[self.states.piece])
        return switching @ self.columns + arriving

    def _doubts(self) -> list[_Family]:
        families = []
        for doubt, excess in zip(self.doubts, self.unknowns.of_excess):
            jump = self.layout.height @ (self._columns_of(doubt.target) - self._columns_of(doubt.source))
            before = self.unknowns.select(np.append(ZERO, excess)[self.layout.cell])
            here = self.unknowns.select(excess[self.layout.cell])
            families.append(_Family(before + doubt.change * jump - here, 0.0))
            # The rate may also stay as it is, so the whole excess is not negative.
            families.append(_Family(-self.unknowns.select(excess[-1:]), 0.0))
        return families

    def _columns_of(self, mode: int) -> Any:
        return self.columns[mode * self.layout.columns : (mode + 1) * self.layout.columns]

    def _slope_limits(self) -> list[_Family]:
        """The slopes of the first cell and of the exit are constants, and need none."""
        by_mode = np.arange(self.modes * self.layout.pieces).reshape(self.modes, -1)
        free = self.slopes[by_mode[:, 1:-1].ravel()]
        return [_Family(free, _STEEPEST), _Family(-free, _STEEPEST)]

    def _rising_ends(self) -> list[_Family]:
        """All modes share these slopes, so the first mode's rows are enough."""
        if not self.stable:
            return []
        return [_Family(-self.slopes[self.layout.endless_pieces], -_LEAST_ENDLESS_SLOPE)]

    def _start(self) -> Array:
        """A potential that is all but flat, with maxima that climb by more than any step can add."""
        unknowns, cells = self.unknowns, self.layout.exit
        start = np.zeros(unknowns.count)
        start[unknowns.of_column[0, self.layout.endless_columns]] = _START_SLOPE
        # The flow out of the first cell adds at most 1, the small slopes add the rest, and each is doubled.
        climb = 2 + 2 * _START_SLOPE * (self.ramp.max() + self.flow.max())
        free = unknowns.of_group != ZERO
        group_cell = self.states.cell[self.states.leads]
        start[unknowns.of_group[free]] = climb * group_cell[free]
        start[unknowns.of_excess] = np.arange(1, cells + 2)
        start[-1] += len(self.doubts) * (cells + 1)  # the objective pays every excess
        return start

    def _multipliers(self, rows: int) -> Array:
        """At the optimum, the multipliers of the steps out of one cell sum to 1. Other rows start low."""
        cell = self.states.cell[self.upstream]
        steps = 1 / np.bincount(cell)[cell]
        return np.concatenate([steps, np.full(rows - len(steps), steps.min())])


def _scaled(factors: Array, rows: Any) -> Any:
    """Each row times its factor."""
    return sparse.diags(factors.astype(float)) @ rows
