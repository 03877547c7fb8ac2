"""The greatest drift of a potential, by a dynamic programme along the cells.

Write h'_k for the potential's slope in cell k, and u_k = f_k / β_k for the flow that leaves that cell. In
mode i, and without the offsets, the drift is a sum of two terms for each cell:

    own term     h'_k r_k + Σ_j λ_ij l_k (h_jk - h_ik)     depends on cell k alone
    flow term    u_k (β_k h'_(k+1) - h'_k)                 depends on cells k and k + 1

The flow u_k is the least of what cell k *sends*, v_k n_k, its capacity, and what the next cell *takes*,
room_(k+1) / β_k. Each vehicle of that flow has the *loss* h'_k and the *gain* β_k h'_(k+1).

The drift is greatest where every cell is at an end of a segment of its grid (see grid.py). So a cell's
*state* is a segment, which gives the slope, and one of its two ends, which gives the density. Going
downstream, the programme keeps each state's *total*: the greatest sum of the terms so far.
"""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from math import lcm
from operator import mul

from .corridor import Corridor, Vector
from .reading import ZERO
from .scaled import Scaled


@dataclass(frozen=True)
class GridCell:
    """One cell's part of a potential, on the cell's grid."""

    grid: Vector
    heights: Scaled  # l h, by mode and grid point
    slopes: Scaled  # h', by mode and state
    ends: list[int]  # the grid point of each state


def on_grid(length: Fraction, grid: Vector, knots: Vector, slopes: list[Vector], endless: bool) -> GridCell:
    """`slopes` go by mode and span. Every knot between the grid's ends must be a grid point."""
    # A segment has the number of its left end, and the slope to the right of that point.
    segment_slopes = Scaled.of(slopes).columns([bisect_right(knots, n) for n in grid])
    last = len(grid) - 1
    states = [(segment, end) for segment in range(last) for end in (segment, segment + 1)]
    if endless or last == 0:  # the last point stands for all beyond it, or is the whole box
        states.append((last, last))
    return GridCell(
        grid,
        heights=_integrals(segment_slopes, grid) * length,
        slopes=segment_slopes.columns([segment for segment, _ in states]),
        ends=[end for _, end in states],
    )


def greatest_drifts(c: Corridor, rates: list[Vector], cells: list[GridCell]) -> Vector:
    """Each mode's greatest drift at these rates, without the offsets."""
    switches = _Switches.of(rates)
    totals = cells[0].slopes * ZERO
    for k, cell in enumerate(cells):
        own_terms = cell.slopes * c.r[k] + switches.change_of(cell.heights).columns(cell.ends)
        after = cells[k + 1] if k + 1 < len(cells) else None
        totals = _cross_in_integers(totals + own_terms, _boundary(c, k, cell, after))
    return [Fraction(total, totals.denominator) for (total,) in totals.rows]


@dataclass(frozen=True)
class _Boundary:
    """What the flow term between two cells is made of."""

    capacities: Scaled  # one row, by mode
    sends: Scaled  # one row, by state of the upstream cell
    losses: Scaled  # by mode and state of the upstream cell
    takes: Scaled  # one row, by state of the downstream cell
    gains: Scaled  # by mode and state of the downstream cell


def _boundary(c: Corridor, k: int, cell: GridCell, after: GridCell | None) -> _Boundary:
    capacities = [row[k] for row in c.capacity]
    sends = Scaled.of([cell.grid]).columns(cell.ends) * c.v[k]
    if after is None:  # the road's exit has one state, which takes every flow and gains nothing
        takes = Scaled.of([[max(capacities)]])
        gains = Scaled.of([[ZERO] for _ in c.modes])
    else:
        rooms = Scaled.of([[c.room(k + 1, n) for n in after.grid]])
        takes = rooms.columns(after.ends) * (1 / c.beta[k])
        gains = after.slopes * c.beta[k]
    return _Boundary(Scaled.of([capacities]), sends, cell.slopes, takes, gains)


def _cross(
    capacity: int, upstream: Iterable[tuple[int, int, int]], downstream: Iterable[tuple[int, int]]
) -> list[int]:
    """The programme across one boundary, in one mode: the totals of the downstream states.

    An upstream state is (total, send, loss), and a downstream one (take, gain).
    """
    # States that differ only above the capacity act alike, so each kind is worked out once.
    senders: dict[tuple[int, int], int] = {}
    for total, send, loss in upstream:
        kind = (min(send, capacity), loss)
        senders[kind] = max(total, senders.get(kind, total))
    options = [(total, send, loss) for (send, loss), total in senders.items()]
    takers = [(min(take, capacity), gain) for take, gain in downstream]
    best = {}
    for take, gain in set(takers):
        # The flow is min(send, take), spelt out because this line takes most of the checker's time.
        best[take, gain] = max(
            [total + (send if send < take else take) * (gain - loss) for total, send, loss in options]
        )
    return [best[taker] for taker in takers]


# The rest only carries the sums above into integers.


def _cross_in_integers(totals: Scaled, b: _Boundary) -> Scaled:
    """`_cross` in every mode. It adds flow times slope to a total, so the denominators must multiply too."""
    for_flows = lcm(b.capacities.denominator, b.sends.denominator, b.takes.denominator)
    for_totals = lcm(totals.denominator, for_flows * b.losses.denominator, for_flows * b.gains.denominator)
    for_slopes = for_totals // for_flows
    (capacities,), (sends,), (takes,) = (flows.over(for_flows) for flows in (b.capacities, b.sends, b.takes))
    by_mode = zip(capacities, totals.over(for_totals), b.losses.over(for_slopes), b.gains.over(for_slopes))
    rows = [
        _cross(capacity, zip(before, sends, losses), zip(takes, gains))
        for capacity, before, losses, gains in by_mode
    ]
    return Scaled(rows, for_totals)


def _integrals(slopes: Scaled, grid: Vector) -> Scaled:
    """From the first grid point to each, of a function with these slopes by segment."""
    points = Scaled.of([grid])
    widths = [right - left for left, right in pairwise(points.rows[0])]
    rows = [[0, *accumulate(map(mul, row, widths))] for row in slopes.rows]
    return Scaled(rows, slopes.denominator * points.denominator)


@dataclass(frozen=True)
class _Switches:
    """For each mode, the modes that can follow it, with their rates over one denominator."""

    exits: list[list[tuple[int, int]]]
    denominator: int

    @classmethod
    def of(cls, rates: list[Vector]) -> "_Switches":
        table = Scaled.of(rates)
        exits = [[(j, rate) for j, rate in enumerate(row) if rate] for row in table.rows]
        return cls(exits, table.denominator)

    def change_of(self, x: Scaled) -> Scaled:
        """Σ_j λ_ij (x_j - x_i), for each mode i and each column of x."""
        rows = []
        for own, exits in zip(x.rows, self.exits):
            changes = [0] * len(own)
            for j, rate in exits:
                changes = [total + rate * (new - old) for total, new, old in zip(changes, x.rows[j], own)]
            rows.append(changes)
        return Scaled(rows, self.denominator * x.denominator)
