"""Claims about one model, and about its inflows: a limit, a throughput or a region."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .corridor import Corridor, Vector, valid
from .potential import potential
from .reading import down, fields, items, number, numbers, position, require, up
from .theorems import theorem_1, theorem_2

MAX_PROOFS = 100_000
MAX_CORNERS = 100_000
_METHODS = [
    ("unstable", "theorem-1"),
    ("stable", "theorem-2"),
    ("stable", "potential"),
    ("unstable", "potential"),
]


def prove(
    c: Corridor, verdict: Any, proof: Any, theta: Fraction | None = None
) -> tuple[Fraction, Fraction] | None:
    """Verify one verdict. Given theta, gives the factor and exponent of the moment bound that follows."""
    method = proof.get("method") if isinstance(proof, dict) else None
    require((verdict, method) in _METHODS, "method", "the proof's method cannot give the claimed verdict")
    if method == "theorem-1":
        theorem_1(c, proof)
        return None
    return (
        theorem_2(c, proof, theta)
        if method == "theorem-2"
        else potential(c, proof, verdict == "stable", theta)
    )


def point_claim(c: Corridor, claim: Any, proof: Any) -> str:
    verdict, moment = fields(claim, "claim", "verdict", optional="moment")
    require(verdict in ("stable", "unstable"), "verdict", 'claim.verdict must be "stable" or "unstable"')
    if moment is None:
        prove(c, verdict, proof)
        meaning = "its queues stay bounded" if verdict == "stable" else "a queue grows without bound"
        return f"The model is {verdict}: {meaning}."
    theta, factor, exponent = numbers(
        fields(moment, "claim.moment", "theta factor exponent"), "claim.moment", 3
    )
    require(
        verdict == "stable" and theta > 0, "theta-positive", "a moment bound needs stability and theta > 0"
    )
    proved = prove(c, verdict, proof, theta)
    require(proved and proved[0] <= factor, "moment-factor", "the moment bound's factor is too small")
    require(proved and proved[1] <= exponent, "moment-exponent", "the moment bound's exponent is too small")
    return (
        "The model is stable: its queues stay bounded. From any start in the proof's box, the long-run "
        f"average of E exp({down(theta)} * vehicles) is at most {up(factor)} * exp({up(exponent)})."
    )


def inflow_claim(c: Corridor, claim: Any, proof: Any) -> str:
    """By the order property, a stable point covers all inflows below it, and an unstable one all above."""
    kind = claim["kind"]
    require(kind in ("limit", "throughput", "region"), "kind", "the claim is of no known kind")
    vary = [1] if kind == "limit" else items(claim.get("vary"), "claim.vary", 1, len(c.cells))
    axes = [position(cell, "claim.vary", len(c.cells)) for cell in vary]
    require(len(set(axes)) == len(axes), "axes-distinct", "claim.vary names a cell twice")
    method, *lists = fields(proof, "proof", "method stable unstable")
    require(method == "points", "method-points", "a claim about inflows needs a proof by points")
    points: dict[str, list[Vector]] = {"stable": [], "unstable": []}
    for verdict, entries in zip(points, lists):
        for entry in items(entries, f"proof.{verdict}", 0, MAX_PROOFS):
            inflow, inner = fields(entry, "a point", "inflow proof")
            points[verdict].append(numbers(inflow, "a point's inflow", len(axes)))
            prove(_at(c, axes, points[verdict][-1]), verdict, inner)
    judge = {"limit": _limit, "throughput": _throughput, "region": _region}[kind]
    return judge(c, claim, axes, points["stable"], points["unstable"])


def _at(c: Corridor, axes: list[int], point: Vector) -> Corridor:
    changed = dict(zip(axes, point))
    return valid(replace(c, r=[changed.get(k, r) for k, r in enumerate(c.r)]))


def _below(low: Vector, high: Vector) -> bool:
    return all(a <= b for a, b in zip(low, high))


def _limit(c: Corridor, claim: Any, axes: list[int], stable: list[Vector], unstable: list[Vector]) -> str:
    _, low, high = fields(claim, "claim", "kind stable_below unstable_above")
    words = []
    if low is not None:
        low = number(low, "claim.stable_below")
        require(any(low <= x for (x,) in stable), "limit-stable", "no proof reaches stable_below")
        words.append(f"stable for every inflow_1 up to {down(low)}")
    if high is not None:
        high = max(Fraction(0), number(high, "claim.unstable_above"))
        require(any(x <= high for (x,) in unstable), "limit-unstable", "no proof reaches unstable_above")
        words.append(f"unstable for every inflow_1 from {up(high)}")
    return (
        f"With the other inflows as given, the model is {', and '.join(words)}."
        if words
        else "Nothing is claimed."
    )


def uncovered_corners(
    most: Sequence[Fraction], unstable: Iterable[Sequence[Fraction]]
) -> set[tuple[Fraction, ...]]:
    """Every inflow up to `most` that no unstable point covers lies below one of these corners."""
    corners = {tuple(most)}
    for point in unstable:
        cut = {z for z in corners if all(x < y or x == 0 for x, y in zip(point, z))}
        corners = corners - cut | {(*z[:j], x, *z[j + 1 :]) for z in cut for j, x in enumerate(point) if x}
        require(len(corners) <= MAX_CORNERS, "corners", f"the covering has over {MAX_CORNERS} corners")
    return corners


def _throughput(
    c: Corridor, claim: Any, axes: list[int], stable: list[Vector], unstable: list[Vector]
) -> str:
    _, _, most, low, high = fields(claim, "claim", "kind vary max lower upper")
    most, high = numbers(most, "claim.max", len(axes)), number(high, "claim.upper")

    def throughput(point: Vector) -> Fraction:
        return sum(map(Fraction.__mul__, c.length, _at(c, axes, point).nominal_flows()), Fraction(0))

    corners = uncovered_corners(most, unstable)
    require(all(throughput(list(z)) <= high for z in corners), "throughput-upper", "upper is not covered")
    ranges = ", ".join(f"inflow_{k + 1} in 0..{down(x)}" for k, x in zip(axes, most))
    words = f"With {ranges}, no stable inflow has a throughput above {up(high)}"
    if low is None:
        return words + "."
    low = number(low, "claim.lower")
    reached = any(throughput(list(map(min, point, most))) >= low for point in stable)
    require(reached, "throughput-lower", "no stable point within claim.max reaches lower")
    return f"{words}, and one reaches {down(low)}."


def _region(c: Corridor, claim: Any, axes: list[int], stable: list[Vector], unstable: list[Vector]) -> str:
    _, _, lows, highs = fields(claim, "claim", "kind vary stable unstable")
    for low in items(lows, "claim.stable", 0, MAX_PROOFS):
        low = numbers(low, "claim.stable", len(axes))
        require(any(_below(low, point) for point in stable), "region-stable", "a stable corner has no proof")
    for high in items(highs, "claim.unstable", 0, MAX_PROOFS):
        high = numbers(high, "claim.unstable", len(axes))
        require(
            any(_below(point, high) for point in unstable),
            "region-unstable",
            "an unstable corner has no proof",
        )
    return (
        f"In ({', '.join(f'inflow_{k + 1}' for k in axes)}), the model is stable at and below the "
        f"claim's {len(lows)} stable corners, and unstable at and above its {len(highs)} unstable ones."
    )
