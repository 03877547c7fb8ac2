"""Potentials W_i(n) = l_1 n_1 + c_i + Σ l_k h_ik(n_k), each h piecewise linear and 0 at the box's foot."""

from bisect import bisect_right
from fractions import Fraction
from itertools import accumulate, pairwise
from math import lcm
from operator import sub
from typing import Any

from .corridor import Corridor, Vector, in_phases, most_vehicles, read_box
from .grid import MAX_POINTS, closed_grids
from .reading import fields, items, numbers, require


def _whole(rows: list[Vector]) -> tuple[list[list[int]], int]:
    """Numerators over one common denominator. Integers make the inner loops fast, and stay exact."""
    unit = lcm(*{x.denominator for row in rows for x in row})
    return [[x.numerator * (unit // x.denominator) for x in row] for row in rows], unit


class _Cell:
    """One cell's share of sign * W, in integers over `slope_unit` and `height_unit`."""

    def __init__(self, length: Fraction, grid: Vector, knots: Vector, slopes: list[Vector], endless: bool):
        whole, self.slope_unit = _whole(slopes)
        pieces = [bisect_right(knots, n) for n in grid]
        self.slopes = [[row[piece] for piece in pieces] for row in whole]  # to the right of each point
        # A state is a segment, named by its left end, and one of its ends.
        self.states = [(s, s + end) for s in range(len(grid) - 1) for end in (0, 1)]
        if endless or len(grid) == 1:
            self.states.append((len(grid) - 1, len(grid) - 1))
        (self.points,), self.point_unit = _whole([grid])
        widths = [length.numerator * (b - a) for a, b in pairwise(self.points)]
        self.heights = [[0, *accumulate(map(int.__mul__, row, widths))] for row in self.slopes]
        self.height_unit = self.slope_unit * self.point_unit * length.denominator


class Potential:
    """Holds W for a claim of stability and -W for one of instability, so both need a drift below zero."""

    def __init__(self, c: Corridor, proof: Any, stable: bool) -> None:
        _, box, offsets, entries, phases = fields(
            proof, "proof", "method box offsets cells", optional="phases"
        )
        self.box, sign = read_box(c, box), Fraction(1 if stable else -1)
        self.c = c = c if phases is None else in_phases(c, phases)
        self.offsets = [sign * x for x in numbers(offsets, "proof.offsets", len(c.modes))]
        knots: list[Vector] = [[]]
        slopes = [[[sign] for _ in c.modes]]
        for k, entry in enumerate(items(entries, "proof.cells", len(c.cells) - 1), 1):
            place = f"cell {k + 1}"
            given, rows = fields(entry, place, "knots slopes")
            knots.append(numbers(given, f"{place}'s knots", 0, MAX_POINTS))
            require(all(a < b for a, b in pairwise(knots[k])), "knots-order", f"{place}'s knots must rise")
            rows = [
                numbers(row, f"{place}'s slopes", len(given) + 1) for row in items(rows, place, len(c.modes))
            ]
            if self.box[1][k] is None:
                last = {row[-1] for row in rows}
                require(len(last) == 1, "last-slope-shared", f"{place}'s last slope must not vary by mode")
                require(
                    not stable or min(last) > 0, "last-slope-positive", f"{place}'s last slope must be > 0"
                )
            slopes.append(rows if stable else [[-x for x in row] for row in rows])
        grids = closed_grids(c, self.box, knots)
        grids[0] = [c.critical(0)] if stable else [Fraction(0), c.critical(0)]
        self.cells = [
            _Cell(c.length[k], grids[k], knots[k], slopes[k], self.box[1][k] is None) for k in c.cells
        ]

    def greatest_drift(self) -> Fraction:
        """Over all modes, the box and the rates; exact when the rates are fixed."""
        c = self.c
        rates = [list(row) for row in c.rates]
        totals = [Fraction(0) for _ in c.modes]
        for i in c.modes:
            for j in (j for j, high in enumerate(c.rates_high[i]) if high):
                if spread := c.rates_high[i][j] - c.rates[i][j]:
                    # Take the worse end of the rate, and add the most that any other value can gain.
                    least, most = self._span(j, i)
                    rates[i][j] += spread if least + most > 0 else 0
                    totals[i] += spread * max(Fraction(0), min(most, -least))
                totals[i] += rates[i][j] * (self.offsets[j] - self.offsets[i])
        return max(total + drift for total, drift in zip(totals, self._along_cells(rates)))

    def _along_cells(self, rates: list[Vector]) -> Vector:
        """Each mode's greatest drift without the offsets: a dynamic programme, in integers over `scale`."""
        c, scale = self.c, 1
        whole, rate_unit = _whole(rates)
        switches = [[(j, rate) for j, rate in enumerate(row) if rate] for row in whole]
        best = [[0] * len(self.cells[0].states) for _ in c.modes]
        exit_cell = _Cell(Fraction(1), [Fraction(0)], [], [[Fraction(0)] for _ in c.modes], False)
        for k, (cell, after) in enumerate(pairwise([*self.cells, exit_cell])):
            # With u = f_k / β_k leaving the cell, the drift gains u (β_k h'_(k+1) - h'_k).
            capacity, beta, r = [row[k] for row in c.capacity], c.beta[k], c.r[k]
            # The most that the next cell takes is a line in its density, cut off at 0.
            line = [max(capacity), Fraction(0)]
            if after is not exit_cell:
                line = [c.w[k + 1] * c.full(k + 1) / beta, c.w[k + 1] / beta / after.point_unit]
            (caps, (speed,), (most, fall)), unit = _whole([capacity, [c.v[k] / cell.point_unit], line])
            sends, takes = [speed * n for n in cell.points], [max(0, most - fall * n) for n in after.points]
            units = [
                scale,
                cell.slope_unit * r.denominator,
                cell.height_unit * rate_unit,
                cell.slope_unit * unit,
                after.slope_unit * unit * beta.denominator,
            ]
            scale = lcm(*units)
            carried, ramp, jump, leave, enter = (scale // x for x in units)
            for i in c.modes:
                own, cap = cell.heights[i], caps[i]
                left: dict[tuple[int, int], int] = {}  # states that send and weigh alike act as one
                for total, (s, p) in zip(best[i], cell.states):
                    slope = cell.slopes[i][s]
                    switching = sum(rate * (cell.heights[j][p] - own[p]) for j, rate in switches[i])
                    total = total * carried + slope * r.numerator * ramp + switching * jump
                    key = (min(sends[p], cap), slope)
                    left[key] = max(total, left.get(key, total))
                options = [(send, slope * leave, total) for (send, slope), total in left.items()]
                keys = [(min(takes[p], cap), after.slopes[i][s]) for s, p in after.states]
                right = {}
                for take, slope in set(keys):
                    gain = slope * beta.numerator * enter
                    right[take, slope] = max(
                        [t + (u if u < take else take) * (gain - x) for u, x, t in options]
                    )
                best[i] = [right[key] for key in keys]
        return [Fraction(totals[0], scale) for totals in best]

    def _span(self, j: int, i: int | None = None) -> tuple[Fraction, Fraction]:
        """The least and greatest W_j - W_i over the box; without i, of W_j - l_1 n_1 on a bounded box."""
        least = most = self.offsets[j] - (0 if i is None else self.offsets[i])
        for cell in self.cells[1:]:
            heights = cell.heights[j] if i is None else list(map(sub, cell.heights[j], cell.heights[i]))
            least += Fraction(min(heights), cell.height_unit)
            most += Fraction(max(heights), cell.height_unit)
        return least, most

    def swing(self) -> Fraction:
        """Half the range of W - l_1 n_1 over all modes and a bounded box."""
        spans = [self._span(i) for i in self.c.modes]
        return (max(most for _, most in spans) - min(least for least, _ in spans)) / 2

    def moment(self, margin: Fraction, theta: Fraction) -> tuple[Fraction, Fraction]:
        """The moment bound's factor and exponent, given a drift of at most -margin at saturation."""
        c, swing = self.c, self.swing()
        require(None not in self.box[1][1:], "moment-bounded-box", "a moment bound needs a bounded box")
        top = c.critical(0) * c.v[0]
        decay = margin - theta * swing * max(c.r[0], top)
        require(theta * swing < 1 and decay > 0, "theta-potential", "theta is too large for this potential")
        second = [Fraction(min(row), cell.slope_unit) for cell in self.cells[1:2] for row in cell.slopes]
        unsaturated = top * max(Fraction(0), 1 - c.beta[0] * min(second, default=Fraction(0)))
        return unsaturated / decay, theta * most_vehicles(c, self.box, [Fraction(1) for _ in c.cells])


def potential(
    c: Corridor, proof: Any, stable: bool, theta: Fraction | None
) -> tuple[Fraction, Fraction] | None:
    w = Potential(c, proof, stable)
    margin = -w.greatest_drift()
    require(
        margin > 0, "drift", f"the potential's drift is not {'negative' if stable else 'positive'} throughout"
    )
    return None if theta is None else w.moment(margin, theta)
