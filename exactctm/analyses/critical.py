"""The critical value of any name: where the verdict changes as that name moves through a range."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from typing import Any

from exactctm.analyses.options import budget_for, read_tolerance, require_method_for
from exactctm.analyses.ranges import certificate_for, read_ranges
from exactctm.certificates import Certificate, claim_of
from exactctm.checker import PiecewiseClaim
from exactctm.errors import InputError
from exactctm.model.access import template_of
from exactctm.model.corridor import Model
from exactctm.model.family import Family, family_of
from exactctm.model.numbers import NumberLike, stated, to_json
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Progress, Stop
from exactctm.results import Stated
from exactctm.search.crossings import Crossings, Piece, relative_gap
from exactctm.search.day_factor import DayFactor
from exactctm.search.parts import REJECTED
from exactctm.theory.subject import subject_of

_Ends = tuple[Fraction, Fraction]
_KEYS = "name range stable_range unstable_range bracket changes width tolerance reached stop reason"


@dataclass(frozen=True)
class ProvedRange:
    """Every value from `low` to `high`, both included, has this verdict.

    Attributes:
        verdict: "stable" or "unstable".
        low: The least value.
        high: The greatest value.
    """

    verdict: str
    low: Fraction
    high: Fraction


@dataclass(frozen=True)
class CriticalValue(Stated):
    """Where the verdict changes as one name moves through its range.

    `limit` gives it for `vary`, and for `demand_factor` on a model with a day.

    Attributes:
        name: The name that varies.
        range: The (low, high) that was searched.
        proved: Every range that is proved whole, in rising order. Nothing is claimed between them.
        changes: How many times the verdict is proved to change. It may change more often between the ranges.
        stable_range: The (from, to) that is proved stable, or None. If the verdict changes more than once,
            this and the next belong to the first change.
        unstable_range: The (from, to) that is proved unstable, or None.
        bracket: The (from, to) between those two, in which the verdict changes. None unless both exist.
        width: The bracket's width, as a share of its end that is further from zero.
        tolerance: The width that was asked for.
        reached: Whether the whole range is proved, but for a bracket within the tolerance at each change.
        stop: Why it is not, or None.
        reason: The same in words.
        model: The model whose name varies.
        certificate: The proof of every range in `proved`, or None if there is none.
    """

    _shown_by = "critical"

    name: str
    range: _Ends
    proved: tuple[ProvedRange, ...]
    tolerance: Fraction
    stop: Stop | None
    reason: str | None
    model: Model = field(repr=False)
    certificate: Certificate | None = field(repr=False)

    @property
    def reached(self) -> bool:
        return self.stop is None

    @property
    def changes(self) -> int:
        return max(0, len(self._widest_between_changes()) - 1)

    @property
    def stable_range(self) -> _Ends | None:
        return self._first("stable")

    @property
    def unstable_range(self) -> _Ends | None:
        return self._first("unstable")

    @property
    def bracket(self) -> _Ends | None:
        if not self.changes:
            return None
        below, above, *_ = self._widest_between_changes()
        return below.high, above.low

    @property
    def width(self) -> Fraction | None:
        return None if self.bracket is None else relative_gap(*self.bracket)

    def to_json(self) -> dict[str, Any]:
        """What `limit --vary --json` prints.

        Returns:
            The attributes but for `model` and `certificate`, with numbers as exact text, and `warnings`.
            Each entry of `proved` has the keys `verdict`, `from` and `to`.
        """
        values = {key: getattr(self, key) for key in _KEYS.split()}
        values["proved"] = [{"verdict": one.verdict, "from": one.low, "to": one.high} for one in self.proved]
        return self._json(to_json(values))

    def _widest_between_changes(self) -> list[ProvedRange]:
        """Of each run of ranges with one verdict, the widest."""
        runs = groupby(self.proved, key=lambda one: one.verdict)
        return [max(run, key=lambda one: one.high - one.low) for _, run in runs]

    def _first(self, verdict: str) -> _Ends | None:
        ranges = ((one.low, one.high) for one in self._widest_between_changes() if one.verdict == verdict)
        return next(ranges, None)


def critical_value(
    model: Model,
    vary: Mapping[str, Sequence[NumberLike]],
    *,
    tolerance: NumberLike = 0.01,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> CriticalValue:
    """What `limit` does when it is given `vary`. Its docstring has the arguments.

    >>> from exactctm import example
    >>> low, high = critical_value(example("example2"), {"demand_factor": (1, 2)}).bracket
    >>> low < 1.25 < high <= low / 0.99
    True
    """
    require_method_for(model, method)
    wanted, budget = read_tolerance(tolerance), budget_for(model, time_limit, progress)
    ranges = read_ranges("vary", vary)
    if len(ranges) > 1:
        raise InputError(f"vary: give one name, not {len(ranges)}; `sweep` maps the verdict over several")
    ((name, (low, high)),) = ranges.items()
    if low == high:
        raise InputError(
            f"range of {name}: {stated(low)}..{stated(high)} is one value; `certify` decides that"
        )
    search = Crossings(family_of(model, ranges), method, wanted, budget)
    with budget.guard():
        search.run()
    return _checked(search)


def day_limit(model: Model, method: str, tolerance: Fraction, budget: Budget) -> CriticalValue:
    """What `limit` does with a day: the critical `demand_factor`, from 0 to well past the change."""
    present = template_of(model).value(DEMAND_FACTOR)
    edges = DayFactor(subject_of(model if present == 1 else model.with_values({DEMAND_FACTOR: 1})))
    top = edges.top(present)
    family = family_of(model, {DEMAND_FACTOR: (Fraction(0), top)})
    search = Crossings(family, method, tolerance, budget)
    with budget.guard():
        if edges.serves(family):
            search.pieces = edges.unstable_pieces(top)
            search.pieces = [*edges.stable_pieces(), *search.pieces]
        else:
            search.run()
    return _checked(search)


def _checked(search: Crossings) -> CriticalValue:
    family, obstacle = search.prover.family, search.obstacle()
    certificate = _certificate(family, search.pieces)
    if search.pieces and certificate is None:
        obstacle = REJECTED
        certificate = _certificate(family, [one for one in search.pieces if _certificate(family, [one])])
    claims = claim_of(certificate, PiecewiseClaim).pieces if certificate else ()
    proved = tuple(ProvedRange(one.verdict, one.ranges[0].low, one.ranges[0].high) for one in claims)
    stop, reason = (obstacle.stop, obstacle.reason) if obstacle else (None, None)
    ends = (search.low, search.high)
    return CriticalValue(search.name, ends, proved, search.tolerance, stop, reason, family.model, certificate)


def _certificate(family: Family, pieces: Sequence[Piece]) -> Certificate | None:
    """None if there are no pieces, or the checker rejects one."""
    if not pieces:
        return None
    spans = [{"verdict": piece.verdict, "from": piece.low, "to": piece.high} for piece in pieces]
    proof = {"method": "cover", "cover": [piece.cover() for piece in pieces]}
    return certificate_for(family, family.claim("piecewise") | {"pieces": spans}, proof)
