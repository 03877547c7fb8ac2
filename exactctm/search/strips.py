"""Choosing the brackets of a stability map.

The area between two neighbouring brackets is a *strip*. Its undecided area has two causes: the *gap* in
each bracket, and the *jump* from one to the other. Heights and areas are shares of the map's, in floats,
since they only steer the search.
"""

from fractions import Fraction
from itertools import pairwise

from exactctm.model.numbers import rounded
from exactctm.progress import Budget, Obstacle, Stop
from exactctm.search.bracket import Bracket
from exactctm.search.bracket_map import BracketMap, Point

_MAX_BRACKETS = 1_000  # enough for a tolerance of 0.1%, and a certificate of some megabytes
_SAFETY = 0.999  # of the tolerance, so that the exact area is within it too
_ANCHOR_DIGITS = 12  # keeps certificates short, and still parts far more brackets than are allowed
_TOO_MANY = Obstacle(Stop.TOO_LARGE, f"{_MAX_BRACKETS} brackets of inflows were not enough")


def _bracket_at(brackets: BracketMap, ends: Point, anchor: Fraction) -> Bracket:
    return brackets.at(brackets.point((anchor, anchor), Fraction(0)), ends[brackets.along])


def refine(brackets: BracketMap, ends: Point, tolerance: Fraction, budget: Budget) -> Obstacle:
    """Work on the strip with the most undecided area: narrow a bracket at its edge, or split it."""
    ceiling, across = ends[brackets.along], ends[1 - brackets.along]
    anchors = [Fraction(0), across]
    exhausted: set[Fraction] = set()  # brackets that cannot be narrowed
    settled: set[Fraction] = set()  # strips that more work would not shrink
    low: dict[Fraction, float] = {}
    high: dict[Fraction, float] = {}
    obstacle = _TOO_MANY

    def bracket(anchor: Fraction) -> Bracket:
        found = _bracket_at(brackets, ends, anchor)
        low[anchor] = float(min(found.low, ceiling) / ceiling)
        high[anchor] = float(min(found.high, ceiling) / ceiling)
        return found

    for anchor in anchors:
        bracket(anchor)
    while len(anchors) < _MAX_BRACKETS:
        areas = {(a, b): (high[a] - low[b]) * float((b - a) / across) for a, b in pairwise(anchors)}
        strips = [strip for strip in areas if strip[0] not in settled]
        if sum(areas.values()) < tolerance * _SAFETY or not strips:
            break
        budget.tick()
        budget.say(f"{sum(areas.values()):.1%} of the map is undecided, after {len(anchors)} brackets")
        a, b = max(strips, key=areas.__getitem__)
        jump = (abs(low[a] - low[b]) + abs(high[a] - high[b])) / 2
        gaps = {anchor: high[anchor] - low[anchor] for anchor in (a, b) if anchor not in exhausted}
        widest = max(gaps, key=gaps.__getitem__, default=None)
        # Gaps and jumps each get half of the tolerance.
        if widest is not None and gaps[widest] > max(jump, float(tolerance)) / 2:
            if not bracket(widest).improve(tolerance * ceiling / 2):
                exhausted.add(widest)
                obstacle = bracket(widest).obstacle
            bracket(widest)
        elif jump * float((b - a) / across) > (tolerance / 2) ** 2:
            middle = rounded((a + b) / 2, _ANCHOR_DIGITS)
            bracket(middle)
            anchors.insert(anchors.index(b), middle)
        else:
            settled.add(a)
    return obstacle


def trace_theorems(brackets: BracketMap, ends: Point, tolerance: Fraction, budget: Budget) -> None:
    """Add brackets until the jumps in the theorems' curves hide little, to draw their bands fairly."""
    ceiling, across = ends[brackets.along], ends[1 - brackets.along]

    def heights(anchor: Fraction) -> list[float]:
        bracket = _bracket_at(brackets, ends, anchor)
        bounds = (bracket.paper_unstable, bracket.paper_stable, bracket.cut_stable)
        return [float(min(bound.inflow, ceiling) / ceiling) if bound else 0.0 for bound in bounds]

    def hidden(a: Fraction, b: Fraction) -> float:
        """A staircase misses half of each jump. The band is Theorem 1's curve with either of the others."""
        unstable, paper, cut = (abs(left - right) for left, right in zip(curves[a], curves[b]))
        return (unstable + max(paper, cut)) * float((b - a) / across) / 2

    curves = {anchor: heights(anchor) for anchor in {Fraction(0), across, *map(max, brackets.by_anchor)}}
    while len(curves) < _MAX_BRACKETS:
        areas = {(a, b): hidden(a, b) for a, b in pairwise(sorted(curves))}
        if sum(areas.values()) <= tolerance:
            return
        budget.tick()
        budget.say(f"tracing the theorems' curves, with {len(curves)} brackets")
        a, b = max(areas, key=areas.__getitem__)
        curves[(a + b) / 2] = heights((a + b) / 2)
