"""Claims about a model's inflows: a limit, a throughput or a region.

The proof is a list of *points*: values of the inflows that vary, each with a proof of its verdict. By the
order property, a stable point covers all inflows below it, and an unstable one all above. No order is
known for a metered road, but there the proofs themselves hold for all those inflows.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .conclusions import Claim, LimitClaim, Point, RegionClaim, ThroughputClaim
from .models import AnyCorridor, AnyModel, road_of, with_inflows
from .reading import ZERO, fields, items, number, numbers, position, require
from .varying import VaryingCorridor
from .verdicts import prove

MAX_PROOFS = 100_000
MAX_CORNERS = 100_000


@dataclass(frozen=True)
class _Proved:
    """The cells whose inflows vary, and the points whose proofs have been verified."""

    cells: tuple[int, ...]
    stable: list[Point]
    unstable: list[Point]


def inflow_claim(c: AnyModel, claim: Any, proof: Any) -> Claim:
    kind = claim["kind"]
    require(kind in ("limit", "throughput", "region"), "kind", "the claim is of no known kind")
    constant = not isinstance(c, VaryingCorridor) or c.day is None
    require(constant, "constant-inflows", "a claim about inflows needs constant demand")
    vary = [1] if kind == "limit" else items(claim.get("vary"), "claim.vary", 1, len(c.cells))
    cells = tuple(position(cell, "claim.vary", len(c.cells)) for cell in vary)
    require(len(set(cells)) == len(cells), "axes-distinct", "claim.vary names a cell twice")
    method, stable, unstable = fields(proof, "proof", "method stable unstable")
    require(method == "points", "method-points", "a claim about inflows needs a proof by points")
    proved = _Proved(cells, _points(c, cells, "stable", stable), _points(c, cells, "unstable", unstable))
    if kind == "limit":
        return _limit(claim, proved)
    if kind == "throughput":
        return _throughput(road_of(c), claim, proved)
    return _region(claim, proved)


def _points(c: AnyModel, cells: Sequence[int], verdict: str, entries: Any) -> list[Point]:
    points = []
    for entry in items(entries, f"proof.{verdict}", 0, MAX_PROOFS):
        inflow, proof = fields(entry, "a point", "inflow proof")
        point = tuple(numbers(inflow, "a point's inflow", len(cells)))
        prove(with_inflows(c, dict(zip(cells, point))), verdict, proof)
        points.append(point)
    return points


def _below(low: Point, high: Point) -> bool:
    return all(a <= b for a, b in zip(low, high))


def _limit(claim: Any, proved: _Proved) -> LimitClaim:
    _, low, high = fields(claim, "claim", "kind stable_below unstable_above")
    if low is not None:
        low = number(low, "claim.stable_below")
        require(any(low <= x for (x,) in proved.stable), "limit-stable", "no proof reaches stable_below")
    if high is not None:
        high = max(ZERO, number(high, "claim.unstable_above"))
        reached = any(x <= high for (x,) in proved.unstable)
        require(reached, "limit-unstable", "no proof reaches unstable_above")
    return LimitClaim(low, high)


def uncovered_corners(most: Sequence[Fraction], unstable: Iterable[Sequence[Fraction]]) -> set[Point]:
    """Every inflow up to `most` that no unstable point covers lies below one of these corners."""
    corners = {tuple(most)}
    for point in unstable:
        cut = {corner for corner in corners if all(x < y or x == 0 for x, y in zip(point, corner))}
        corners -= cut
        corners |= {(*corner[:j], x, *corner[j + 1 :]) for corner in cut for j, x in enumerate(point) if x}
        require(len(corners) <= MAX_CORNERS, "corners", f"the covering has over {MAX_CORNERS} corners")
    return corners


def _throughput(c: AnyCorridor, claim: Any, proved: _Proved) -> ThroughputClaim:
    _, _, most, lower, upper, weights = fields(
        claim, "claim", "kind vary max lower upper", optional="weights"
    )
    most = tuple(numbers(most, "claim.max", len(proved.cells)))
    upper = number(upper, "claim.upper")
    if weights is not None:
        weights = tuple(numbers(weights, "claim.weights", len(proved.cells)))
        require(min(weights) >= 0, "throughput-weights", "no weight may be negative")

    def throughput(point: Point) -> Fraction:
        if weights is not None:
            return sum((weight * inflow for weight, inflow in zip(weights, point)), ZERO)
        flows = with_inflows(c, dict(zip(proved.cells, point))).nominal_flows()
        return sum((length * flow for length, flow in zip(c.length, flows)), ZERO)

    covered = all(throughput(corner) <= upper for corner in uncovered_corners(most, proved.unstable))
    require(covered, "throughput-upper", "upper is not covered")
    if lower is None:
        return ThroughputClaim(proved.cells, most, upper, None, None, weights)
    lower = number(lower, "claim.lower")
    within = (tuple(map(min, point, most)) for point in proved.stable)
    reached_at = next((point for point in within if throughput(point) >= lower), None)
    require(reached_at is not None, "throughput-lower", "no stable point within claim.max reaches lower")
    return ThroughputClaim(proved.cells, most, upper, lower, reached_at, weights)


def _region(claim: Any, proved: _Proved) -> RegionClaim:
    def corners(given: Any, place: str) -> tuple[Point, ...]:
        return tuple(tuple(numbers(x, place, len(proved.cells))) for x in items(given, place, 0, MAX_PROOFS))

    _, _, stable, unstable = fields(claim, "claim", "kind vary stable unstable")
    stable, unstable = corners(stable, "claim.stable"), corners(unstable, "claim.unstable")
    for corner in stable:
        covered = any(_below(corner, point) for point in proved.stable)
        require(covered, "region-stable", "a stable corner has no proof")
    for corner in unstable:
        covered = any(_below(point, corner) for point in proved.unstable)
        require(covered, "region-unstable", "an unstable corner has no proof")
    return RegionClaim(proved.cells, stable, unstable)
