"""The linear programme whose solution is the best potential on a mesh.

It minimises the greatest drift of W (for stability) or of -W (for instability), leaving out inflow_1.
`layout` defines span, height, coordinate, state and exit. `unknowns` defines running maximum, own terms,
group, doubt and excess. The rows come in four kinds:

    links: One for each pair of states in neighbouring cells. A state's running maximum is at least that
        of any state of the cell before, plus what the flow between the two adds to the drift.
    doubts: A doubt's excess in a cell is at least its excess in the cell before, plus what any state adds.
    slope limits: No slope is very steep, so that the solutions form a bounded set.
    rising ends: In a proof of stability, the potential rises along every endless span.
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
_START_SLOPE = 0.01  # of endless spans at the start: well inside the two limits above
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
    _slopes: Any  # from the unknowns to the slopes, by mode and span
    _offsets: Any  # from the unknowns to the offsets, by mode
    _first_span: Array  # of each cell

    def potential(self, solution: Array) -> tuple[Array, list[Array]]:
        """The offsets by mode, and from the second cell on the slopes by mode and span."""
        y = self.sign * solution
        offsets = self._offsets @ y * self.unit
        slopes = (self._slopes @ y).reshape(len(offsets), -1)
        _first_cell, *by_cell, _exit = np.split(slopes, self._first_span[1:-1], axis=1)
        return offsets, by_cell


class _Constraints(NamedTuple):
    """Each row, with the constant term in its last column, is at most `limit`."""

    rows: Any
    limit: float


def build(mesh: Mesh, stable: bool, doubts: Sequence[Doubt] = ()) -> Programme:
    """With `doubts`, the potential must serve wherever those rates lie in their ranges."""
    return _Builder(mesh, stable, doubts).programme()


class _Builder:
    """`coordinates`, `slopes` and the constraints are matrices, of linear forms in the unknowns."""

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
        self.coordinates = self.unknowns.select(self.unknowns.of_coordinate.ravel())  # by mode and coordinate
        slopes_by_mode = sparse.kron(sparse.identity(self.modes), self.layout.slope, format="csr")
        self.slopes = slopes_by_mode @ self.coordinates  # by mode and span

        # Each link joins two states, and has the flow between them.
        self.upstream, self.downstream = self.states.neighbours()
        self.flow = np.minimum(self.states.send[self.upstream], self.states.take[self.downstream])

    def programme(self) -> Programme:
        constraints = [self._links(), *self._doubts(), *self._slope_limits(), *self._rising_ends()]
        rows = sparse.vstack([kind.rows for kind in constraints], format="csr")
        rows.eliminate_zeros()
        limits = np.concatenate([np.full(kind.rows.shape[0], kind.limit) for kind in constraints])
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
            _offsets=self.coordinates[OFFSET :: self.layout.coordinates, :count],
            _first_span=self.layout.first_span,
        )

    def _links(self) -> _Constraints:
        states, up, down = self.states, self.upstream, self.downstream
        own = self._own_terms()
        maximum = self.unknowns.select(self.unknowns.of_group[states.group])
        with_own = maximum + _scaled(~states.after, own)
        without_own = maximum - _scaled(states.after, own)
        # Each vehicle that moves on gives up the slope upstream, and gains the slope downstream.
        moving = _scaled(self.flow, self.slopes[states.span[down]] - self.slopes[states.span[up]])
        rows = with_own[up] - without_own[down] + moving
        return _Constraints(rows + self._excess_paid() if self.doubts else rows, 0.0)

    def _excess_paid(self) -> Any:
        """By link: on its links into the exit, a mode pays the whole excess of each doubt that leaves it."""
        sources = np.array([doubt.source for doubt in self.doubts])
        leaves = sparse.csr_matrix(np.arange(self.modes)[:, None] == sources, dtype=float)
        by_mode = leaves @ self.unknowns.select(self.unknowns.of_excess[:, -1])
        into_exit = self.states.cell[self.downstream] == self.layout.exit
        return _scaled(into_exit, by_mode[self.states.mode[self.downstream]])

    def _own_terms(self) -> Any:
        """By state: the mean rate at which changes of mode move its height, and what its ramp brings."""
        switching = sparse.kron(sparse.csr_matrix(self.generator), self.layout.height, format="csr")
        arriving = _scaled(self.ramp[self.states.cell], self.slopes[self.states.span])
        return switching @ self.coordinates + arriving

    def _doubts(self) -> list[_Constraints]:
        constraints = []
        for doubt, excess in zip(self.doubts, self.unknowns.of_excess):
            jump = self.layout.height @ (
                self._coordinates_of(doubt.target) - self._coordinates_of(doubt.source)
            )
            before = self.unknowns.select(np.append(ZERO, excess)[self.layout.cell])
            here = self.unknowns.select(excess[self.layout.cell])
            constraints.append(_Constraints(before + doubt.change * jump - here, 0.0))
            # The rate may also stay as it is, so the whole excess is not negative.
            constraints.append(_Constraints(-self.unknowns.select(excess[-1:]), 0.0))
        return constraints

    def _coordinates_of(self, mode: int) -> Any:
        return self.coordinates[mode * self.layout.coordinates : (mode + 1) * self.layout.coordinates]

    def _slope_limits(self) -> list[_Constraints]:
        """The slopes of the first cell and of the exit are constants, and need none."""
        by_mode = np.arange(self.modes * self.layout.spans).reshape(self.modes, -1)
        free = self.slopes[by_mode[:, 1:-1].ravel()]
        return [_Constraints(free, _STEEPEST), _Constraints(-free, _STEEPEST)]

    def _rising_ends(self) -> list[_Constraints]:
        """All modes share these slopes, so the first mode's rows are enough."""
        if not self.stable:
            return []
        return [_Constraints(-self.slopes[self.layout.endless_spans], -_LEAST_ENDLESS_SLOPE)]

    def _start(self) -> Array:
        """A potential that is all but flat, with maxima that climb by more than any link can add."""
        unknowns, cells = self.unknowns, self.layout.exit
        start = np.zeros(unknowns.count)
        start[unknowns.of_coordinate[0, self.layout.endless_coordinates]] = _START_SLOPE
        # The flow out of the first cell adds at most 1, the small slopes add the rest, and each is doubled.
        climb = 2 + 2 * _START_SLOPE * (self.ramp.max() + self.flow.max())
        free = unknowns.of_group != ZERO
        group_cell = self.states.cell[self.states.leads]
        start[unknowns.of_group[free]] = climb * group_cell[free]
        start[unknowns.of_excess] = np.arange(1, cells + 2)
        start[-1] += len(self.doubts) * (cells + 1)  # the objective pays every excess
        return start

    def _multipliers(self, rows: int) -> Array:
        """At the optimum, the multipliers of the links out of one cell sum to 1. Other rows start low."""
        cell = self.states.cell[self.upstream]
        links = 1 / np.bincount(cell)[cell]
        return np.concatenate([links, np.full(rows - len(links), links.min())])


def _scaled(factors: Array, rows: Any) -> Any:
    """Each row times its factor."""
    return sparse.diags(factors.astype(float)) @ rows
