"""Proofs by a potential: a function of the state whose expected rate of change, its *drift*, has one sign.

In mode i the potential is W_i(n) = l_1 n_1 + c_i + Σ l_k h_ik(n_k), with the sum over the cells after the
first. The c_i are its *offsets*. Each h is continuous, linear on each *span* between its *knots*, and 0 at
the box's lower corner. grid.py finds the densities at which the drift can be greatest, and drift.py takes
the greatest.
"""

from fractions import Fraction
from itertools import pairwise
from operator import sub
from typing import Any

from .corridor import Corridor, Vector, in_phases, most_vehicles, read_box
from .drift import greatest_drifts, on_grid
from .grid import MAX_POINTS, closed_grids
from .reading import ZERO, fields, items, numbers, require


def potential(
    c: Corridor, proof: Any, stable: bool, theta: Fraction | None
) -> tuple[Fraction, Fraction] | None:
    """Verify the proof. Given theta, gives the factor and exponent of the moment bound that follows."""
    w = Potential(c, proof, stable)
    margin = -w.greatest_drift()
    wanted = "negative" if stable else "positive"
    require(margin > 0, "drift", f"the potential's drift is not {wanted} throughout")
    return None if theta is None else w.moment(margin, theta)


class Potential:
    """Holds W for a claim of stability and -W for one of instability, so both need a drift below zero."""

    def __init__(self, c: Corridor, proof: Any, stable: bool) -> None:
        _, box, offsets, entries, phases = fields(
            proof, "proof", "method box offsets cells", optional="phases"
        )
        self.box = read_box(c, box)
        if phases is not None:
            c = in_phases(c, phases)
        self.c = c
        sign = Fraction(1 if stable else -1)
        self.offsets = [sign * x for x in numbers(offsets, "proof.offsets", len(c.modes))]
        endless = [top is None for top in self.box[1]]

        # The first cell counts its vehicles: no knots, and the slope 1 in every mode.
        knots: list[Vector] = [[]]
        slopes = [[[sign] for _ in c.modes]]
        for k, entry in enumerate(items(entries, "proof.cells", len(c.cells) - 1), 1):
            cell_knots, cell_slopes = _read_cell(entry, f"cell {k + 1}", len(c.modes), endless[k], stable)
            knots.append(cell_knots)
            slopes.append(cell_slopes)

        # Stability needs the first cell saturated only. The drift is affine in that cell's outflow, so
        # instability needs it saturated and empty.
        grids = closed_grids(c, self.box, knots)
        grids[0] = [c.critical(0)] if stable else [ZERO, c.critical(0)]
        self.cells = [on_grid(c.length[k], grids[k], knots[k], slopes[k], endless[k]) for k in c.cells]

    def greatest_drift(self) -> Fraction:
        """Over all modes, the box and the rates. It is exact for fixed rates, and else an upper bound."""
        c = self.c
        rates = [list(row) for row in c.rates]
        constants = [ZERO for _ in c.modes]
        for i in c.modes:
            for j, high in enumerate(c.rates_high[i]):
                if not high:
                    continue
                if high != c.rates[i][j]:
                    rates[i][j], allowance = worse_end(c.rates[i][j], high, *self._extremes(j, i))
                    constants[i] += allowance
                constants[i] += rates[i][j] * (self.offsets[j] - self.offsets[i])
        drifts = greatest_drifts(c, rates, self.cells)
        return max(constant + drift for constant, drift in zip(constants, drifts))

    def _extremes(self, j: int, i: int | None = None) -> tuple[Fraction, Fraction]:
        """The least and greatest W_j - W_i over the box; without i, of W_j - l_1 n_1 on a bounded box."""
        least = most = self.offsets[j] if i is None else self.offsets[j] - self.offsets[i]
        for cell in self.cells[1:]:
            rows = cell.heights.rows
            heights = rows[j] if i is None else list(map(sub, rows[j], rows[i]))
            least += Fraction(min(heights), cell.heights.denominator)
            most += Fraction(max(heights), cell.heights.denominator)
        return least, most

    def swing(self) -> Fraction:
        """Half the range of W - l_1 n_1 over all modes and a bounded box."""
        leasts, mosts = zip(*(self._extremes(i) for i in self.c.modes))
        return Fraction(max(mosts) - min(leasts), 2)

    def moment(self, margin: Fraction, theta: Fraction) -> tuple[Fraction, Fraction]:
        """The moment bound's factor and exponent, given a drift of at most -margin at saturation."""
        c, swing = self.c, self.swing()
        require(None not in self.box[1][1:], "moment-bounded-box", "a moment bound needs a bounded box")
        decay = moment_decay(c, margin, theta, swing)
        require(theta * swing < 1 and decay > 0, "theta-potential", "theta is too large for this potential")
        rise = unsaturated_rise(c, self._least_second_slope())
        vehicles = most_vehicles(c, self.box, [Fraction(1) for _ in c.cells])
        return rise / decay, theta * vehicles

    def _least_second_slope(self) -> Fraction:
        """The least h' of the second cell, or 0 on a road of one cell."""
        if len(self.cells) == 1:
            return ZERO
        slopes = self.cells[1].slopes
        return Fraction(min(map(min, slopes.rows)), slopes.denominator)


def worse_end(low: Fraction, high: Fraction, least: Fraction, most: Fraction) -> tuple[Fraction, Fraction]:
    """An end of a rate's interval, and the most that any other value in it can add to the drift.

    The rate λ_ij multiplies W_j - W_i, which lies between `least` and `most`.
    """
    if least + most > 0:
        return high, (high - low) * max(ZERO, -least)
    return low, (high - low) * max(ZERO, most)


def moment_decay(c: Corridor, margin: Fraction, theta: Fraction, swing: Fraction) -> Fraction:
    """δ: what is left of the drift's margin once the potential stands in an exponent."""
    first_capacity = c.critical(0) * c.v[0]
    fastest_change = max(c.r[0], first_capacity)  # of the vehicles in the first cell
    return margin - theta * swing * fastest_change


def unsaturated_rise(c: Corridor, least_second_slope: Fraction) -> Fraction:
    """P: below saturation the first cell sends less, which raises the drift by at most this much."""
    first_capacity = c.critical(0) * c.v[0]
    return first_capacity * max(ZERO, 1 - c.beta[0] * least_second_slope)


def _read_cell(
    entry: Any, place: str, modes: int, endless: bool, stable: bool
) -> tuple[Vector, list[Vector]]:
    """A cell's knots, and its slopes by mode and span, negated for a claim of instability."""
    knots, rows = fields(entry, place, "knots slopes")
    knots = numbers(knots, f"{place}'s knots", 0, MAX_POINTS)
    require(all(a < b for a, b in pairwise(knots)), "knots-order", f"{place}'s knots must rise")
    slopes = [numbers(row, f"{place}'s slopes", len(knots) + 1) for row in items(rows, place, modes)]
    if endless:
        last = {row[-1] for row in slopes}
        require(len(last) == 1, "last-slope-shared", f"{place}'s last slope must not vary by mode")
        require(not stable or min(last) > 0, "last-slope-positive", f"{place}'s last slope must be > 0")
    return knots, slopes if stable else [[-x for x in row] for row in slopes]
