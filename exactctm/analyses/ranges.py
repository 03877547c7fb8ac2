"""One verdict for every value of some names, each within a range."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from exactctm.analyses.options import budget_for, require_method_for
from exactctm.analyses.range_verdict import RangeVerdict
from exactctm.certificates import Certificate, claim_of, issue
from exactctm.checker import ClaimOnRanges, MixedClaim, RangeClaim, Rejected
from exactctm.errors import InputError
from exactctm.model.arguments import name_of
from exactctm.model.corridor import Model
from exactctm.model.family import Family, Ranges, family_of
from exactctm.model.numbers import NumberLike, quoted, rational_at, stated
from exactctm.progress import DEFAULT_TIME_LIMIT, Obstacle, Progress
from exactctm.search.covering import Covering
from exactctm.search.parts import REJECTED, Part, Point
from exactctm.theory.subject import Proof

_METHODS_AS_TRIED = ("theorem-1", "theorem-2", "min-cut", "potential", "overload", "meter-overload")


def certify_range(
    model: Model,
    ranges: Mapping[str, Sequence[NumberLike]],
    *,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> RangeVerdict:
    """Prove one verdict for every value of some names.

    Args:
        model: The road.
        ranges: (low, high) by name, with both ends included. Any name that `with_values` takes can range.
        method: "auto" tries the paper's theorems, the min-cut theorem and then potentials. "min-cut" uses
            Theorem 1 and the min-cut theorem only, and "paper" the paper's two theorems only.
        time_limit: Seconds allowed for the search. Ctrl-C ends it in the same way.
        progress: Called with a short message as the search goes on.

    Returns:
        The verdict. Failing that, two points with opposite verdicts, or the parts that stay undecided.

    Raises:
        InputError: If a name is unknown, a range runs backwards, or a value in the ranges gives no model.

    >>> from exactctm import example
    >>> rates = {"rate[normal,incident]": (0.9, 1.1), "rate[incident,normal]": (0.9, 1.1)}
    >>> certify_range(example("example2"), rates).verdict
    'stable'
    >>> certify_range(example("example2"), {"inflow_1": (3000, 5000)}).mixed
    True
    """
    require_method_for(model, method)
    budget = budget_for(model, time_limit, progress)
    family = family_of(model, read_ranges("ranges", ranges))
    search = Covering(family, method, budget)
    with budget.guard():
        search.run()
    if len(search.found) < 2 and (left := search.left()):
        return _undecided(family, search, left, search.obstacle())
    proved = _mixed(family, search) if len(search.found) == 2 else _covered(family, search)
    return _undecided(family, search, [search.whole], REJECTED) if proved is None else proved


def read_ranges(option: str, ranges: Mapping[str, Sequence[NumberLike]]) -> Ranges:
    if isinstance(ranges, Mapping):  # a key may be a SymPy symbol
        ranges = {name_of(name): ends for name, ends in ranges.items()}
    if not isinstance(ranges, Mapping) or not all(isinstance(name, str) for name in ranges):
        raise InputError(f"{option}: expected {{name: (low, high)}}, not {quoted(ranges)}")
    spans = {}
    for name, ends in ranges.items():
        if not isinstance(ends, tuple | list) or len(ends) != 2:
            raise InputError(f"range of {name}: expected (low, high), not {quoted(ends)}")
        low, high = (rational_at(f"range of {name}", end) for end in ends)
        if low > high:
            raise InputError(f"range of {name}: {stated(low)}..{stated(high)} runs backwards")
        spans[name] = (low, high)
    if not spans:
        raise InputError(f"{option}: give at least one")
    return spans


def certificate_for(family: Family, claim: Mapping[str, Any], proof: Mapping[str, Any]) -> Certificate | None:
    """None if the checker rejects the proof."""
    try:
        return issue(family.model, claim, proof, family.numbers)
    except Rejected:
        return None


def _covered(family: Family, search: Covering) -> RangeVerdict | None:
    ((verdict, (point, _)),) = search.found.items()
    certificate = certificate_for(family, family.claim(verdict), {"method": "cover", "cover": search.root})
    if certificate is None:
        return None
    claim = claim_of(certificate, RangeClaim)
    example = {claim.verdict: _named(claim, point)}  # it lies in the ranges, so the claim covers it
    return RangeVerdict(
        verdict=claim.verdict,
        ranges=_ranges(claim),
        stable_at=example.get("stable"),
        unstable_at=example.get("unstable"),
        undecided_parts=(),
        reason=None,
        model=family.model,
        certificate=certificate,
        method=max(claim.methods, key=_METHODS_AS_TRIED.index),
    )


def _mixed(family: Family, search: Covering) -> RangeVerdict | None:
    points = {verdict: {"at": point, "proof": proof} for verdict, (point, proof) in search.found.items()}
    certificate = certificate_for(family, family.claim("mixed"), points)
    if certificate is None:
        return None
    claim = claim_of(certificate, MixedClaim)
    stable_at, unstable_at = _named(claim, claim.stable_at), _named(claim, claim.unstable_at)
    return RangeVerdict(
        "undecided", _ranges(claim), stable_at, unstable_at, (), None, family.model, certificate
    )


def _undecided(family: Family, search: Covering, left: list[Part], obstacle: Obstacle) -> RangeVerdict:
    points = {verdict: _checked_point(family, verdict, *found) for verdict, found in search.found.items()}
    return RangeVerdict(
        verdict="undecided",
        ranges=family.ranges,
        stable_at=points.get("stable"),
        unstable_at=points.get("unstable"),
        undecided_parts=tuple(dict(zip(family.ranges, part)) for part in left),
        reason=obstacle.reason,
        model=family.model,
        certificate=None,
        stop=obstacle.stop,
    )


def _checked_point(family: Family, verdict: str, point: Point, proof: Proof) -> dict[str, Fraction] | None:
    """A point is shown as stable or unstable only if the checker concludes that."""
    claim = family.claim(verdict, {name: (x, x) for name, x in zip(family.ranges, point)})
    certificate = certificate_for(family, claim, {"method": "cover", "cover": proof})
    if certificate is None:
        return None
    return {name: value for name, value, _ in claim_of(certificate, RangeClaim).ranges}


def _ranges(claim: ClaimOnRanges) -> Ranges:
    return {name: (low, high) for name, low, high in claim.ranges}


def _named(claim: ClaimOnRanges, point: Point) -> dict[str, Fraction]:
    return {one.name: value for one, value in zip(claim.ranges, point)}
