"""Choosing the columns of a stability map. The area between two neighbouring columns is a strip."""

from fractions import Fraction
from itertools import pairwise

from exactctm.model.numbers import rounded
from exactctm.progress import Budget
from exactctm.search.columns import Columns, Point
from exactctm.search.frontier import Frontier

_MAX_COLUMNS = 1_000


def _column(columns: Columns, ends: Point, foot: Fraction) -> Frontier:
    return columns.at(columns.point((foot, foot), Fraction(0)), ends[columns.along])


def refine(columns: Columns, ends: Point, tolerance: Fraction, budget: Budget) -> str:
    """Work on the strip with the most undecided area: narrow a column at its edge, or split it."""
    ceiling, across = ends[columns.along], ends[1 - columns.along]
    feet = [Fraction(0), across]
    exhausted: set[Fraction] = set()
    settled: set[Fraction] = set()  # strips that more work would not shrink
    brackets: dict[Fraction, tuple[float, float]] = {}
    obstacle = f"{_MAX_COLUMNS} columns of inflows were not enough"

    def column(foot: Fraction) -> Frontier:
        found = _column(columns, ends, foot)
        brackets[foot] = float(min(found.low, ceiling) / ceiling), float(min(found.high, ceiling) / ceiling)
        return found

    for foot in feet:
        column(foot)
    while len(feet) < _MAX_COLUMNS:
        areas = {
            (a, b): (brackets[a][1] - brackets[b][0]) * float((b - a) / across) for a, b in pairwise(feet)
        }
        strips = [strip for strip in areas if strip[0] not in settled]
        if sum(areas.values()) < tolerance * 0.999 or not strips:
            break
        budget.tick()
        budget.say(f"{sum(areas.values()):.1%} of the map is undecided, after {len(feet)} columns")
        a, b = max(strips, key=areas.__getitem__)
        gaps = {foot: brackets[foot][1] - brackets[foot][0] for foot in (a, b)}
        step = (abs(brackets[a][0] - brackets[b][0]) + abs(brackets[a][1] - brackets[b][1])) / 2
        if open_feet := [
            foot for foot in gaps if foot not in exhausted and gaps[foot] > max(step, float(tolerance)) / 2
        ]:
            foot = max(open_feet, key=gaps.__getitem__)
            if not column(foot).improve(tolerance * ceiling / 2):
                exhausted.add(foot)
                obstacle = column(foot).obstacle
            column(foot)
        elif step * float((b - a) / across) > tolerance**2 / 4:
            column(middle := rounded((a + b) / 2, 12))
            feet.insert(feet.index(b), middle)
        else:
            settled.add(a)
    return obstacle


def trace_theorems(columns: Columns, ends: Point, tolerance: Fraction, budget: Budget) -> None:
    """Add columns until the steps in the theorems' two curves hide little, to draw their band fairly."""
    ceiling, across = ends[columns.along], ends[1 - columns.along]

    def height(foot: Fraction) -> float:
        column = _column(columns, ends, foot)
        bounds = filter(None, (column.paper_stable, column.paper_unstable))
        return sum(float(min(bound.inflow, ceiling) / ceiling) for bound in bounds)

    heights = {foot: height(foot) for foot in {Fraction(0), across, *map(max, columns.frontiers)}}
    while len(heights) < _MAX_COLUMNS:
        strips = pairwise(sorted(heights))
        hidden = {(a, b): abs(heights[a] - heights[b]) * float((b - a) / across) / 2 for a, b in strips}
        if sum(hidden.values()) <= tolerance:
            return
        budget.tick()
        budget.say(f"tracing the theorems' curves, with {len(heights)} columns")
        a, b = max(hidden, key=hidden.__getitem__)
        heights[(a + b) / 2] = height((a + b) / 2)
