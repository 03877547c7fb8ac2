"""The brackets that the audit states, and the searches that prove them.

A search uses floats, so the bounds at which it stops differ from one machine to the next. The audit must not.
So it states each bracket in round numbers, searches until it has proofs inside them, and has the checker
verify the stated bracket. If no search gets inside, the audit reports the bracket that it did prove.

J is the paper's throughput, 2 r_1 + r_2, and J_max its greatest stable value.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

from exactctm.analyses.limit import limit
from exactctm.analyses.throughput import throughput
from exactctm.certificates import Certificate, issue
from exactctm.model.corridor import Model
from exactctm.paper.findings import bounds_of
from exactctm.paper.workings import RAMP_CAPACITY, finished, model

Stated = tuple[int, int]
_THREE_QUARTERS = Fraction(3, 4)

# Section 4's roads: the shipped example behind each, and what is changed in it.
ROADS: dict[str, tuple[str, dict[str, int]]] = {
    "baseline": ("baseline", {}),
    "case1": ("case1", {}),
    "case2": ("case2", {}),
    "doubled_rate": ("baseline", {"rate": 2}),
    "doubled_drop": ("baseline", {"drop": 6000}),
}
# By road and β_1. A closed cell makes the search slow, and the doubled drop needs no narrow bracket.
J_MAX: dict[tuple[str, Fraction | int], Stated] = {
    ("baseline", 1): (7500, 7650),
    ("baseline", _THREE_QUARTERS): (8350, 8500),
    ("case1", 1): (8999, 9001),
    ("case1", _THREE_QUARTERS): (9750, 9900),
    ("case2", 1): (6150, 6250),
    ("case2", _THREE_QUARTERS): (7200, 7350),
    ("doubled_rate", 1): (6700, 6900),
    ("doubled_rate", _THREE_QUARTERS): (7500, 7750),
    ("doubled_drop", 1): (3000, 4000),
    ("doubled_drop", _THREE_QUARTERS): (3300, 4400),
}
# With β_1 = 3/4, where vehicle-miles are not J.
VEHICLE_MILES: dict[str, Stated] = {"baseline": (7400, 7550), "case1": (8650, 8800), "case2": (6300, 6400)}
# On r_1, for Example 1, and for variant 2 without the doubled jam density by β_1.
EXAMPLE_1_LIMIT: Stated = (3903, 3904)
VARIANT_2_LIMIT: dict[Fraction | int, Stated] = {1: (3050, 3051), _THREE_QUARTERS: (3568, 3570)}

_RANGES = {"inflow_1": 6000, "inflow_2": RAMP_CAPACITY}  # no r_1 above cell 1's capacity can be stable
_J_WEIGHTS = [2, 1]
_SEARCHES = 5  # each with half the tolerance of the one before
_FIRST_TOLERANCE = Fraction(3, 5)  # of the stated width; the first search then nearly always lands inside


def section_4_road(name: str, beta: Fraction) -> Model:
    example, values = ROADS[name]
    return model(example, beta=beta, **values)


@cache
def j_max(name: str, beta: Fraction) -> Certificate:
    road = section_4_road(name, beta)
    return _proved(road, J_MAX[name, beta], ("lower", "upper"), lambda width: _search_j(road, "auto", width))


@cache
def j_max_by_theorems(name: str, beta: Fraction) -> Certificate:
    """What the paper's two theorems give. No solver takes part, so it is the same on every machine."""
    return _search_j(section_4_road(name, beta), "paper", Fraction(1, 100))


@cache
def vehicle_miles(name: str) -> Certificate:
    road = section_4_road(name, _THREE_QUARTERS)
    return _proved(road, VEHICLE_MILES[name], ("lower", "upper"), lambda width: _search(road, "auto", width))


@cache
def first_limit(road: Model, stated: Stated) -> Certificate:
    def search(tolerance: Fraction) -> Certificate:
        return finished(limit(road, tolerance=tolerance, time_limit=math.inf)).certificate

    return _proved(road, stated, ("stable_below", "unstable_above"), search)


def _proved(
    road: Model, stated: Stated, keys: tuple[str, str], search: Callable[[Fraction], Certificate]
) -> Certificate:
    """A certificate of the stated bracket, whose ends a claim holds under `keys`. Else the last one found."""
    tolerance = _FIRST_TOLERANCE * (stated[1] - stated[0]) / stated[1]
    for attempt in range(_SEARCHES):
        found = search(tolerance / 2**attempt)
        low, high = bounds_of(found)
        if stated[0] <= low and high <= stated[1]:
            return _reissued(road, found, dict(zip(keys, stated)))
        if high < stated[0] or stated[1] < low:  # the stated bracket is false
            break
    return found


def _search(road: Model, method: str, tolerance: Fraction) -> Certificate:
    found = throughput(
        road, vary=_RANGES, max=_RANGES, method=method, tolerance=tolerance, time_limit=math.inf
    )
    return finished(found).certificate


def _search_j(road: Model, method: str, tolerance: Fraction) -> Certificate:
    """J is the vehicle-miles of a road whose first cell is 2 - β_1 long, so the search runs there.

    No proof uses that length. The checker verifies each again on the paper's road, with J's own weights.
    """
    stretched = road.with_values(length_1=2 - road.mainline_ratio[0])
    return _reissued(road, _search(stretched, method, tolerance), {"weights": _J_WEIGHTS})


def _reissued(road: Model, certificate: Certificate, changes: dict[str, Any]) -> Certificate:
    content = certificate.to_json()
    return issue(road, content["claim"] | changes, content["proof"])
