"""Claims about every value of some names, each within a range.

A *cover* is a tree that splits the ranges into *parts*. Each leaf is a proof for its part's worst model.
"""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from .conclusions import Claim, Point
from .corridor import Corridor
from .intervals import Interval
from .models import AnyModel, road_of
from .reading import down, fields, items, number, numbers, position, require, up
from .verdicts import prove
from .worst import worst_model

MAX_DEPTH = 200
MAX_RANGES = 100_000
_KEYS = "kind verdict ranges steps entries"


class NamedRange(NamedTuple):
    name: str
    low: Fraction
    high: Fraction

    def words(self) -> str:
        low, high = up(self.low), down(self.high)
        if Decimal(low) > Decimal(high):  # too narrow to be rounded inward
            low, high = (f"{Decimal(x.numerator)}/{Decimal(x.denominator)}" for x in (self.low, self.high))
        return f"{self.name!r} in {low}..{high}"


@dataclass(frozen=True)
class ClaimOnRanges(Claim):
    """A claim about the models that its entries define from the values in these ranges."""

    ranges: tuple[NamedRange, ...]

    def in_words(self) -> str:
        return " and ".join(one.words() for one in self.ranges)


@dataclass(frozen=True)
class RangeClaim(ClaimOnRanges):
    """One verdict for every value in the ranges. `methods` are those of the cover's leaves.

    `any_law` says that this holds whatever the law of each incident's duration, given its mean.
    """

    verdict: str
    methods: frozenset[str]
    any_law: bool

    def words(self) -> str:
        return _sentence((self,))


@dataclass(frozen=True)
class MixedClaim(ClaimOnRanges):
    """The ranges hold a stable point and an unstable one."""

    stable_at: Point
    unstable_at: Point

    def words(self) -> str:
        return f"The model is stable for some {self.in_words()}, and unstable for others."


@dataclass(frozen=True)
class PiecewiseClaim(ClaimOnRanges):
    """Verdicts on some separate pieces of one range, in rising order. Nothing is claimed between them."""

    pieces: tuple[RangeClaim, ...]

    def words(self) -> str:
        return _sentence(self.pieces)


def _sentence(claims: tuple[RangeClaim, ...]) -> str:
    clauses = ", and ".join(f"{claim.verdict} for every {claim.in_words()}" for claim in claims)
    laws = " Of each incident's duration, only the mean matters to this." if claims[0].any_law else ""
    return f"The model is {clauses}, with the entries that the claim defines from them.{laws}"


def ranges_claim(c: AnyModel, claim: Any, proof: Any) -> ClaimOnRanges:
    piecewise = claim.get("verdict") == "piecewise"
    _, verdict, ranges, steps, entries, *_ = fields(claim, "claim", f"{_KEYS} pieces" if piecewise else _KEYS)
    models = _Models(c, steps, entries)
    whole = tuple(map(_read_range, items(ranges, "claim.ranges", 1, 1 if piecewise else MAX_RANGES)))
    if verdict == "mixed":
        stable, unstable = fields(proof, "proof", "stable unstable")
        return MixedClaim(whole, models.at(whole, "stable", stable), models.at(whole, "unstable", unstable))
    method, cover = fields(proof, "proof", "method cover")
    require(method == "cover", "method-cover", "a claim about ranges needs a proof by covering")
    if piecewise:
        return _piecewise(models, whole[0], claim["pieces"], cover)
    return models.covered(whole, verdict, cover)


def _read_range(entry: Any) -> NamedRange:
    return _named(*fields(entry, "a range", "name from to"))


def _named(name: Any, start: Any, end: Any) -> NamedRange:
    low, high = numbers([start, end], "a range's ends", 2)
    require(isinstance(name, str) and low <= high, "range-order", "a range needs a name, and from <= to")
    return NamedRange(name, low, high)


@dataclass(frozen=True)
class _Models:
    """The models that a claim is about: its entries follow from the ranges by its steps."""

    base: AnyModel
    steps: Any
    entries: Any

    def prove(self, part: list[Interval], verdict: Any, proof: Any) -> None:
        worst = worst_model(self.base, self.steps, self.entries, part, verdict == "stable")
        prove(worst, verdict, proof)

    def at(self, whole: tuple[NamedRange, ...], verdict: str, point: Any) -> Point:
        """The values of a point that lies in the ranges and is proved to have this verdict."""
        values, proof = fields(point, "a point", "at proof")
        values = numbers(values, "a point's values", len(whole))
        inside = all(one.low <= x <= one.high for x, one in zip(values, whole))
        require(inside, "point-inside", "a point is out of range")
        self.prove([(x, x) for x in values], verdict, proof)
        return tuple(values)

    def covered(self, whole: tuple[NamedRange, ...], verdict: Any, cover: Any) -> RangeClaim:
        methods = set()
        waiting = [(cover, [(one.low, one.high) for one in whole], 0)]
        while waiting:
            node, part, depth = waiting.pop()
            require(depth <= MAX_DEPTH, "cover-depth", f"the covering is over {MAX_DEPTH} splits deep")
            if not isinstance(node, dict) or "split" not in node:
                self.prove(part, verdict, node)
                methods.add(node["method"])
                continue
            axis, at, below, above = fields(node, "a split", "split at below above")
            j, at = position(axis, "split", len(part)), number(at, "a split's point")
            low, high = part[j]
            require(low <= at <= high, "split-inside", "a split lies outside its part")
            for child, half in ((below, (low, at)), (above, (at, high))):
                waiting.append((child, [*part[:j], half, *part[j + 1 :]], depth + 1))
        return RangeClaim(
            whole, verdict, frozenset(methods), any_law=not isinstance(road_of(self.base), Corridor)
        )


def _piecewise(models: _Models, whole: NamedRange, pieces: Any, covers: Any) -> PiecewiseClaim:
    verdicts, ranges = [], []
    for piece in items(pieces, "claim.pieces", 1, MAX_RANGES):
        verdict, start, end = fields(piece, "a piece", "verdict from to")
        verdicts.append(verdict)
        ranges.append(_named(whole.name, start, end))
    rising = all(before.high < after.low for before, after in pairwise(ranges))
    require(rising, "pieces-order", "each piece must start after the one before it ends")
    inside = whole.low <= ranges[0].low and ranges[-1].high <= whole.high
    require(inside, "pieces-inside", "a piece lies outside the range")
    by_piece = zip(ranges, verdicts, items(covers, "proof.cover", len(ranges)))
    return PiecewiseClaim((whole,), tuple(models.covered((one,), *proved) for one, *proved in by_piece))
