"""The share of a cell's capacity that is left while some of its lanes are blocked.

The figures are those of the Highway Capacity Manual 2010, Exhibit 10-17, for roads of 2 to 8 lanes. Between
whole numbers of lanes the share is interpolated, and beyond the table it stays at the nearest entry. A cell
with every lane blocked has no capacity.
"""

from fractions import Fraction
from functools import cache
from itertools import pairwise

from exactctm.errors import InputError
from exactctm.model.expressions import Expression
from exactctm.model.numbers import quoted, rational

SHOULDER = "shoulder"
_MOST_BLOCKED_IN_TABLE = 3
_MOST_BLOCKED = 30  # more than any road has

# Percent of capacity left, by the lanes blocked and then by the cell's lanes. 0 is a crash on the shoulder.
_PERCENT_LEFT = {
    0: {2: 81, 3: 83, 4: 85, 5: 87, 6: 89, 7: 91, 8: 93},
    1: {1: 0, 2: 35, 3: 49, 4: 58, 5: 65, 6: 71, 7: 75, 8: 78},
    2: {2: 0, 3: 17, 4: 25, 5: 40, 6: 50, 7: 57, 8: 63},
    3: {3: 0, 4: 13, 5: 20, 6: 26, 7: 36, 8: 41},
}


def read_lanes_blocked(value: object) -> int:
    """A whole number of lanes, with 0 for the shoulder."""
    if isinstance(value, str) and value.strip().lower() == SHOULDER:
        return 0
    try:
        lanes = rational(value)
    except InputError:
        lanes = Fraction(0)
    if lanes.denominator != 1 or not 1 <= lanes <= _MOST_BLOCKED:
        raise InputError(
            f'{quoted(value)} is neither "{SHOULDER}" nor a whole number of lanes from 1 to {_MOST_BLOCKED}'
        )
    return int(lanes)


def lanes_blocked_value(blocked: int) -> int | str:
    """As a user writes it."""
    return blocked or SHOULDER


def is_in_table(lanes: Fraction, blocked: int) -> bool:
    """Whether the share is the table's own, or 0 because every lane is blocked."""
    return lanes <= blocked or lanes in _PERCENT_LEFT.get(blocked, ())


@cache
def _shares(blocked: int) -> list[tuple[int, Fraction]]:
    """(lanes, share left), for consecutive numbers of lanes.

    With more lanes blocked than the table has, the open lanes carry what as many carry beside three blocked.
    """
    more = max(0, blocked - _MOST_BLOCKED_IN_TABLE)
    row = _PERCENT_LEFT[blocked - more]
    return [(lanes + more, Fraction(percent * lanes, 100 * (lanes + more))) for lanes, percent in row.items()]


def share_left(blocked: int, k: int) -> Expression:
    """In terms of cell k's `lanes`, so that the share follows when they are set, ranged or differentiated."""
    shares = _shares(blocked)
    tree: Expression = shares[0][1]
    for (lanes, share), (_, next_share) in pairwise(shares):
        beyond: Expression = ("-", f"lanes_{k + 1}", Fraction(lanes))
        of_next_lane: Expression = ("min", Fraction(1), ("max", Fraction(0), beyond))
        tree = ("+", tree, ("*", next_share - share, of_next_lane))
    return tree
