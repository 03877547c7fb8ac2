"""Choosing the columns of a stability map.

The area between two neighbouring columns is a *strip*. Its undecided area has two causes: the *gap* in
each column's own bracket, and the *step* between the two brackets. Heights and areas are shares of the
map's, in floats, since they only steer the search.
"""

from fractions import Fraction
from itertools import pairwise

from exactctm.model.numbers import rounded
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.search.bracket import Bracket
from exactctm.search.columns import Columns, Point

_MAX_COLUMNS = 1_000  # enough for a tolerance of 0.1%, and a certificate of some megabytes
_SAFETY = 0.999  # of the tolerance, so that the exact area is within it too
_FOOT_DIGITS = 12  # keeps certificates short, and still parts far more columns than are allowed
_TOO_MANY = Obstacle(Stop.TOO_LARGE, f"{_MAX_COLUMNS} columns of inflows were not enough")


def _column(columns: Columns, ends: Point, foot: Fraction) -> Bracket:
    return columns.at(columns.point((foot, foot), Fraction(0)), ends[columns.along])


def refine(columns: Columns, ends: Point, tolerance: Fraction, budget: Budget) -> Obstacle:
    """Work on the strip with the most undecided area: narrow a column at its edge, or split it."""
    ceiling, across = ends[columns.along], ends[1 - columns.along]
    feet = [Fraction(0), across]
    exhausted: set[Fraction] = set()  # columns that cannot be narrowed
    settled: set[Fraction] = set()  # strips that more work would not shrink
    low: dict[Fraction, float] = {}
    high: dict[Fraction, float] = {}
    obstacle = _TOO_MANY

    def column(foot: Fraction) -> Bracket:
        found = _column(columns, ends, foot)
        low[foot] = float(min(found.low, ceiling) / ceiling)
        high[foot] = float(min(found.high, ceiling) / ceiling)
        return found

    for foot in feet:
        column(foot)
    while len(feet) < _MAX_COLUMNS:
        areas = {(a, b): (high[a] - low[b]) * float((b - a) / across) for a, b in pairwise(feet)}
        strips = [strip for strip in areas if strip[0] not in settled]
        if sum(areas.values()) < tolerance * _SAFETY or not strips:
            break
        budget.tick()
        budget.say(f"{sum(areas.values()):.1%} of the map is undecided, after {len(feet)} columns")
        a, b = max(strips, key=areas.__getitem__)
        step = (abs(low[a] - low[b]) + abs(high[a] - high[b])) / 2
        gaps = {foot: high[foot] - low[foot] for foot in (a, b) if foot not in exhausted}
        widest = max(gaps, key=gaps.__getitem__, default=None)
        # Gaps and steps each get half of the tolerance.
        if widest is not None and gaps[widest] > max(step, float(tolerance)) / 2:
            if not column(widest).improve(tolerance * ceiling / 2):
                exhausted.add(widest)
                obstacle = column(widest).obstacle
            column(widest)
        elif step * float((b - a) / across) > (tolerance / 2) ** 2:
            middle = rounded((a + b) / 2, _FOOT_DIGITS)
            column(middle)
            feet.insert(feet.index(b), middle)
        else:
            settled.add(a)
    return obstacle


def trace_theorems(columns: Columns, ends: Point, tolerance: Fraction, budget: Budget) -> None:
    """Add columns until the steps in the theorems' curves hide little, to draw their bands fairly."""
    ceiling, across = ends[columns.along], ends[1 - columns.along]

    def heights(foot: Fraction) -> list[float]:
        column = _column(columns, ends, foot)
        bounds = (column.paper_unstable, column.paper_stable, column.cut_stable)
        return [float(min(bound.inflow, ceiling) / ceiling) if bound else 0.0 for bound in bounds]

    def hidden(a: Fraction, b: Fraction) -> float:
        """A staircase misses half of each step. The band is Theorem 1's curve with either of the others."""
        unstable, paper, cut = (abs(left - right) for left, right in zip(curves[a], curves[b]))
        return (unstable + max(paper, cut)) * float((b - a) / across) / 2

    curves = {foot: heights(foot) for foot in {Fraction(0), across, *map(max, columns.brackets)}}
    while len(curves) < _MAX_COLUMNS:
        areas = {(a, b): hidden(a, b) for a, b in pairwise(sorted(curves))}
        if sum(areas.values()) <= tolerance:
            return
        budget.tick()
        budget.say(f"tracing the theorems' curves, with {len(curves)} columns")
        a, b = max(areas, key=areas.__getitem__)
        curves[(a + b) / 2] = heights((a + b) / 2)
