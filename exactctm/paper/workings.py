"""Computations that several claims share. Searches are remembered for the life of the process."""

import math
from fractions import Fraction
from functools import cache
from typing import TypeVar

from exactctm.analyses.certify import certify
from exactctm.analyses.limit import Limit
from exactctm.analyses.throughput import Throughput
from exactctm.analyses.verdict import Verdict
from exactctm.certificates import Certificate
from exactctm.errors import InputError
from exactctm.examples import example
from exactctm.model.access import road_of
from exactctm.model.corridor import Model
from exactctm.progress import Stop
from exactctm.theory.own_box import Box, require_invariant
from exactctm.theory.quantities import Quantities

RAMP_CAPACITY = 3000  # section 4.1 caps r_2 here
LARGER_BOXES = {"example1": Box([36, 38.75], [None, 200]), "example2": Box([35, 23.75], [None, 170])}
PRINTED_WITNESS = (Fraction(10), Fraction(17)), Fraction(1, 10**4)

Searched = TypeVar("Searched", Verdict, Limit, Throughput)


def finished(result: Searched) -> Searched:
    """A search swallows Ctrl-C; pass it on, so that no claim is judged on half a search."""
    if result.stop is Stop.INTERRUPTED:
        raise KeyboardInterrupt
    return result


@cache
def model(name: str, **values: int | Fraction) -> Model:
    """A shipped example. `rate` stands for its parameter `lambda`."""
    return example(name).with_values({"lambda" if key == "rate" else key: x for key, x in values.items()})


def quantities(road: Model, box: Box | None = None) -> Quantities[Fraction]:
    return Quantities(road_of(road), None if box is None else (box.lower, box.upper))


@cache
def verdict(road: Model, method: str = "paper") -> Verdict:
    """No search of the audit has a time limit, so that a busy machine finds the same."""
    return finished(certify(road, method=method, time_limit=math.inf))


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
