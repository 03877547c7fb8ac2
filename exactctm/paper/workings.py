"""Computations that several claims share. Searches are remembered for the life of the process."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import TypeVar

from exactctm.analyses.certify import certify
from exactctm.analyses.limit import Limit, limit
from exactctm.analyses.throughput import Throughput, throughput
from exactctm.analyses.verdict import Verdict
from exactctm.certificates import Certificate, issue
from exactctm.checker.claims import uncovered_corners
from exactctm.errors import InputError
from exactctm.examples import example
from exactctm.model.access import road_of
from exactctm.model.corridor import Model
from exactctm.theory.own_box import Box, require_invariant
from exactctm.theory.quantities import Quantities

RAMP_CAPACITY = 3000  # section 4.1 caps r_2 here
LARGER_BOXES = {"example1": Box([36, 38.75], [None, 200]), "example2": Box([35, 23.75], [None, 170])}
PRINTED_WITNESS = (Fraction(10), Fraction(17)), Fraction(1, 10**4)

Searched = TypeVar("Searched", Verdict, Limit, Throughput)


def finished(result: Searched) -> Searched:
    """A search swallows Ctrl-C; pass it on, so that no claim is judged on half a search."""
    if "the search was interrupted" in (result.reason or ""):
        raise KeyboardInterrupt
    return result


@cache
def model(name: str, **values: int | Fraction) -> Model:
    """A shipped example. `rate` stands for its parameter `lambda`."""
    return example(name).with_values({"lambda" if key == "rate" else key: x for key, x in values.items()})


def quantities(road: Model, box: Box | None = None) -> Quantities[Fraction]:
    return Quantities(road_of(road), None if box is None else (box.lower, box.upper))


@cache
def verdict(road: Model) -> Verdict:
    return finished(certify(road))


@cache
def first_limit(road: Model) -> Limit:
    return finished(limit(road, tolerance="0.1%"))


def evidence(**results: Verdict | Limit) -> dict[str, Certificate]:
    """The certificates that exist, by the names of their files."""
    return {name: result.certificate for name, result in results.items() if result.certificate}


def theorem_2_holds(q: Quantities[Fraction]) -> bool:
    return min(q.spare_capacity) > 0 and None not in q.upper[1:] and q.sufficient_margin > 0


def is_invariant(road: Model, box: Box) -> bool:
    try:
        require_invariant(road, box)
    except InputError:
        return False
    return True


def printed_box(road: Model) -> Box:
    """Proposition 1 as printed, for two cells: it has no case for a ramp that overflows."""
    v, w, jam, ratio = (
        road.free_flow_speed[1],
        road.wave_speed[1],
        road.jam_density[1],
        road.mainline_ratio[0],
    )
    (first, second), ramp = zip(*road.capacity), road.inflow[1]
    most = max(first)
    lower = min(road.inflow[0], most) / v
    push = ratio * most + ramp
    upper = push / v if push <= min(second) else jam - min(second) / w
    return Box(
        [lower, min(ratio * lower + ramp / v, (ratio * min(first) + ramp) / v, most / v)], [None, upper]
    )


def left_sides(road: Model, drift: tuple[Fraction, ...]) -> list[Fraction]:
    """Theorem 2's inequalities at the witness that Example 2 prints."""
    a, b = PRINTED_WITNESS
    return [
        a[i] * b * drift[i] + sum(rate * (a[j] - a[i]) for j, rate in enumerate(row))
        for i, row in enumerate(road.rates)
    ]


@dataclass(frozen=True)
class Most:
    """Proved bounds on the greatest stable throughput."""

    low: Fraction
    high: Fraction
    certificate: Certificate


def _search(road: Model, method: str, tolerance: str) -> Throughput:
    both, cap = ("inflow_1", "inflow_2"), {"inflow_2": RAMP_CAPACITY}
    return finished(throughput(road, vary=both, max=cap, method=method, tolerance=tolerance))


@cache
def most_vehicle_miles(road: Model, method: str = "auto", tolerance: str = "1%") -> Most:
    found = _search(road, method, tolerance)
    return Most(found.lower or Fraction(0), found.upper, found.certificate)


@cache
def most_printed_throughput(road: Model, method: str = "auto", tolerance: str = "1%") -> Most:
    """J_max, the greatest stable 2 r_1 + r_2. With `method="paper"`, the two theorems' bounds on it.

    That sum is the vehicle-miles of a road whose first cell is 2 - β_1 long, so the search runs there. No
    proof uses that length: the checker verifies each again on the paper's road, as a corner of a region.
    """
    if road.mainline_ratio[0] == 1:
        return most_vehicle_miles(road, method, tolerance)
    found = _search(road.with_values(length_1=2 - road.mainline_ratio[0]), method, tolerance)
    proof = found.certificate.to_json()["proof"]
    corners: Mapping[str, list[tuple[Fraction, ...]]] = {
        side: [tuple(map(Fraction, point["inflow"])) for point in proof[side]]
        for side in ("stable", "unstable")
    }
    certificate = issue(road, {"kind": "region", "vary": [1, 2], **corners}, proof)
    # Theorem 1 rules out every r_1 above the first cell's mean capacity, where the search's axis ends.
    left = uncovered_corners((found.max["inflow_1"], Fraction(RAMP_CAPACITY)), corners["unstable"])
    low, high = (max((2 * x + y for x, y in side), default=Fraction(0)) for side in (corners["stable"], left))
    return Most(low, high, certificate)
