"""The states of all modes, and the unknowns of the linear programme. `layout` defines state and coordinate.

Terms:
    running maximum: The greatest drift that the cells up to some state's can add up to, given that state.
        The exit's is the greatest drift of all, which is the objective.
    own terms: What a state adds to the drift by itself, through its ramp and through changes of mode.
    group: Neighbouring states of one span that share a running maximum, which halves the programme. States
        that send alike share it after their own terms. Others share it before those, if they take alike.
    doubt: A switching rate that is known only to lie in a range.
    excess: For one doubt, the most that the cells up to some cell can add to the drift as the rate moves.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from exactctm.search.potentials.layout import FIRST_SLOPE, OFFSET, Layout

Array = np.ndarray[Any, Any]
ZERO, ONE = -2, -1  # stand in the place of an unknown's number, for a value that is constant
_ALIKE = 1e-12  # flows that differ by less than this share are one flow, rounded in two ways


class Doubt(NamedTuple):
    """The rate from mode `source` to mode `target` may move by as much as `change`, which has a sign."""

    source: int
    target: int
    change: float


class States:
    """Every mode's states, one mode after another. Each attribute has an entry for each state.

    Attributes:
        mode, cell, span: Where the state lies. Spans are numbered through all modes.
        send, take: Its flows, cut to its mode's capacities.
        group: The number of its group.
        leads: Whether it is the first of its group.
        after: Whether its group's running maximum is taken after the own terms.
    """

    def __init__(self, layout: Layout, capacity: Array) -> None:
        """`capacity` goes by mode and cell, and is scaled as the layout's flows are."""
        modes = len(capacity)
        self._exit = layout.exit
        self.mode = np.repeat(np.arange(modes), layout.states)
        self.cell = np.tile(layout.cell, modes)
        self.span = np.tile(layout.span, modes) + self.mode * layout.spans
        with_exit = np.pad(capacity, ((0, 0), (0, 1)))
        self.send = np.minimum(np.tile(layout.send, modes), with_exit[self.mode, self.cell])
        self.take = np.minimum(np.tile(layout.take, modes), with_exit[self.mode, self.cell - 1])

        sends_like_previous = self._like_previous(self.send) & (self.cell > 0)
        self.after = sends_like_previous | _of_next(sends_like_previous)
        takes_like_previous = self._like_previous(self.take) & ~self.after & ~_of_previous(self.after)
        self.leads = ~(sends_like_previous | takes_like_previous)
        self.group = np.cumsum(self.leads) - 1

    def _like_previous(self, flow: Array) -> Array:
        same_span = self.span == _of_previous(self.span)
        alike: Array = same_span & np.isclose(flow, _of_previous(flow), rtol=_ALIKE, atol=0)
        return alike

    def neighbours(self) -> tuple[Array, Array]:
        """Each state paired with each state of the next cell in the same mode, as upstream and downstream.

        Where a group's states would all give the same row, its leader stands for them.
        """
        upstream = np.flatnonzero((self.leads | ~self.after) & (self.cell < self._exit))
        downstream = np.flatnonzero((self.leads | self.after) & (self.cell > 0))
        place = self.mode * (self._exit + 1) + self.cell  # rises along the states, by 1 to the next cell
        first_partner = np.searchsorted(place[downstream], place[upstream] + 1, side="left")
        partners = np.searchsorted(place[downstream], place[upstream] + 1, side="right") - first_partner
        first_pair = np.cumsum(partners) - partners
        nth_partner = np.arange(partners.sum()) - np.repeat(first_pair, partners)
        return np.repeat(upstream, partners), downstream[np.repeat(first_partner, partners) + nth_partner]


def _of_previous(values: Array) -> Array:
    return np.roll(values, 1)


def _of_next(values: Array) -> Array:
    return np.roll(values, -1)


class Unknowns:
    """The unknowns, numbered along the road so that the normal equations are banded. The objective is last.

    Attributes:
        count: How many there are.
        of_coordinate: The unknown of each mode and coordinate, or ZERO or ONE.
        of_excess: The unknown of each doubt and cell.
        of_group: The unknown of each group's running maximum, or ZERO.
    """

    def __init__(self, layout: Layout, states: States, doubts: int, sign: int) -> None:
        """The unknowns describe `sign` times the potential."""
        self._sign = sign
        modes = int(states.mode[-1]) + 1
        group_cell, group_mode = states.cell[states.leads], states.mode[states.leads]

        # Every candidate has a position on the road. Half of the modes put their maxima before a cell's
        # coordinates and half after them: all modes use those coordinates, so that narrows the band.
        early = (2 * group_mode < modes - 1) & (group_cell < layout.exit)
        coordinate_position = np.tile(layout.coordinate_cell, modes)
        excess_position = np.tile(np.arange(layout.exit + 1), doubts)
        group_position = group_cell + np.where(early, -0.25, 0.25)
        position = np.concatenate([coordinate_position, excess_position, group_position])

        # Each candidate stands for itself, unless it is constant or the same as another.
        coordinates = np.arange(len(coordinate_position)).reshape(modes, -1)
        excesses = coordinates.size + np.arange(len(excess_position))
        groups = coordinates.size + excesses.size + np.arange(len(group_position))
        coordinates[:, FIRST_SLOPE] = ONE
        coordinates[0, OFFSET] = ZERO  # only differences of offsets matter
        coordinates[:, layout.endless_coordinates] = coordinates[
            0, layout.endless_coordinates
        ]  # as the checker demands
        groups[group_cell == 0] = ZERO
        groups[group_cell == layout.exit] = groups[-1]

        standing = np.concatenate([coordinates.ravel(), excesses, groups])
        free = np.unique(standing[standing >= 0])
        number = np.zeros(len(position), dtype=int)
        number[free[np.argsort(position[free], kind="stable")]] = np.arange(len(free))

        def numbered(candidates: Array) -> Array:
            return np.where(candidates >= 0, number[candidates], candidates)

        self.count = len(free)
        self.of_coordinate = numbered(coordinates)
        self.of_excess = numbered(excesses).reshape(doubts, layout.exit + 1)
        self.of_group = numbered(groups)

    def select(self, unknowns: Array) -> Any:
        """A matrix whose rows pick these unknowns. It has one more column, the last, for constant terms."""
        rows = np.flatnonzero(unknowns != ZERO)
        constant = unknowns[rows] == ONE
        columns = np.where(constant, self.count, unknowns[rows])
        values = np.where(constant, float(self._sign), 1.0)
        return sparse.csr_matrix((values, (rows, columns)), shape=(len(unknowns), self.count + 1))
