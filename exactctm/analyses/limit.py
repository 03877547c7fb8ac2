"""The largest stable upstream inflow, between two proofs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, overload

from exactctm.analyses.checking import Points, points_proof, without_rejected
from exactctm.analyses.options import read_tolerance, start_search
from exactctm.certificates import Certificate, claim_of, issue
from exactctm.checker import LimitClaim
from exactctm.model.corridor import Model
from exactctm.model.numbers import NumberLike, rounded, to_json
from exactctm.progress import DEFAULT_TIME_LIMIT, Obstacle, Progress, Stop
from exactctm.results import Stated
from exactctm.search.bracket import Bracket
from exactctm.search.bracket_map import bracket_for
from exactctm.search.theorems.axis import DIGITS, Bound

if TYPE_CHECKING:
    from exactctm.analyses.critical import CriticalValue

_JUST_BELOW_ZERO = -Fraction(1, 10**30)  # for an overload too slight to survive shortening


@dataclass(frozen=True)
class Limit(Stated):
    """A proved bracket on the largest stable `inflow_1`, with the ramps as given. Inflows are in veh/h.

    Attributes:
        stable_below: Every inflow_1 up to this is stable. None if no inflow is proved stable.
        unstable_above: Every inflow_1 from this is unstable. It is below 0 if the ramps alone overload the
            road or a meter. What is proved then is that 0 is unstable; the number only suggests by how much.
        paper_stable_below: What Theorem 2 proves by itself, or None.
        paper_unstable_above: What Theorem 1 proves by itself. None with meters, as is the last.
        min_cut_stable_below: What the min-cut theorem proves by itself. None if it proves nothing, and
            with the method "paper".
        headroom: `stable_below` less the model's inflow_1.
        width: (unstable_above - stable_below) / unstable_above, or None without both.
        tolerance: The width that was asked for.
        reached: Whether the width is within the tolerance, or no inflow is stable.
        stop: Why the search fell short, or None.
        reason: The same in words, or None.
        model: The model.
        certificate: The proof of `stable_below` and `unstable_above`.
    """

    _shown_by = "limit"

    stable_below: Fraction | None
    unstable_above: Fraction | None
    paper_stable_below: Fraction | None
    paper_unstable_above: Fraction | None
    min_cut_stable_below: Fraction | None
    tolerance: Fraction
    stop: Stop | None
    reason: str | None
    model: Model = field(repr=False)
    certificate: Certificate = field(repr=False)

    @property
    def reached(self) -> bool:
        return _narrow(self.stable_below, self.unstable_above, self.tolerance)

    @property
    def width(self) -> Fraction | None:
        return relative_width(self.stable_below, self.unstable_above)

    @property
    def headroom(self) -> Fraction | None:
        return None if self.stable_below is None else self.stable_below - self.model.inflow[0]

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it.

        Returns:
            The attributes but `model` and `certificate`, and the model's `warnings`.
        """
        keys = """stable_below unstable_above paper_stable_below paper_unstable_above min_cut_stable_below
            width tolerance reached stop reason headroom"""
        return self._json({key: to_json(getattr(self, key)) for key in keys.split()})


def relative_width(low: Fraction | None, high: Fraction | None) -> Fraction | None:
    return None if low is None or high is None or high <= 0 else (high - low) / high


# A type cannot show that a model has a day, so the first form gives that of constant demand.
@overload
def limit(
    model: Model,
    *,
    vary: None = ...,
    tolerance: NumberLike = ...,
    method: str = ...,
    time_limit: float = ...,
    progress: Progress | None = ...,
) -> Limit: ...


@overload
def limit(
    model: Model,
    *,
    vary: Mapping[str, Sequence[NumberLike]],
    tolerance: NumberLike = ...,
    method: str = ...,
    time_limit: float = ...,
    progress: Progress | None = ...,
) -> "CriticalValue": ...


def limit(
    model: Model,
    *,
    vary: Mapping[str, Sequence[NumberLike]] | None = None,
    tolerance: NumberLike = 0.01,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> "Limit | CriticalValue":
    """Bracket the largest stable `inflow_1` with the ramps as given, or the critical value of any name.

    Args:
        model: The road. If it has a day, the bracket is on `demand_factor`, which multiplies all demand.
        vary: One name that `with_values` takes, with the range to search: {"demand_factor": (1, 2)}.
        tolerance: The wanted width of the bracket, as a share of its top, such as 0.01 or "1%".
        method: "auto" opens the bracket with the theorems and narrows it with potentials. "min-cut" stops at
            Theorem 1 and the min-cut theorem, and "paper" at Theorems 1 and 2.
        time_limit: Seconds allowed. At the limit, or on Ctrl-C, the result holds what is proved so far.
        progress: A function that is called with a line of news now and then.

    Returns:
        The bracket, with its certificate: a `Limit`, or with `vary` or a day a `CriticalValue`.

    Raises:
        InputError: If an argument cannot be used, or the model is too large for the time limit.

    >>> from exactctm import example
    >>> result = limit(example("example1"), tolerance=0.001)
    >>> round(result.stable_below), round(result.unstable_above), result.reached
    (3904, 3904, True)
    """
    if vary is not None:
        from exactctm.analyses.critical import critical_value  # loaded only here, to keep `limit` quick

        return critical_value(
            model, vary, tolerance=tolerance, method=method, time_limit=time_limit, progress=progress
        )
    wanted = read_tolerance(tolerance)
    whole, budget = start_search(model, method, time_limit, progress)
    if whole.schedule is not None:
        from exactctm.analyses.critical import day_limit

        return day_limit(model, method, wanted, budget)
    search = bracket_for(whole, 0, budget, method)
    with budget.guard():
        search.apply_theorems()
        while not _narrow(_inflow(search.stable), _inflow(search.unstable), wanted):
            if not search.improve(wanted * search.high):
                break
    return proved_limit(model, search, wanted)


def _inflow(bound: Bound | None) -> Fraction | None:
    return None if bound is None else bound.inflow


def _narrow(low: Fraction | None, high: Fraction | None, tolerance: Fraction) -> bool:
    if high is None:
        return False
    return high <= 0 or (low is not None and high - low <= tolerance * high)


def proved_limit(model: Model, search: Bracket, tolerance: Fraction) -> Limit:
    """Pass the bracket, and each theorem's beside it, through the checker."""

    def issue_all() -> tuple[Certificate, Certificate, Certificate | None]:
        whole = paper = _certificate(model, search, search.stable, search.unstable)
        if (search.paper_stable, search.paper_unstable) != (search.stable, search.unstable):
            paper = _certificate(model, search, search.paper_stable, search.paper_unstable)
        if search.cut_stable is None:
            return whole, paper, None
        if search.cut_stable == search.stable:
            return whole, paper, whole
        return whole, paper, _certificate(model, search, search.cut_stable, None)

    (certificate, by_paper, by_cut), obstacle = without_rejected(model, [search], issue_all)
    claim, paper = claim_of(certificate, LimitClaim), claim_of(by_paper, LimitClaim)
    if obstacle is None and not _narrow(claim.stable_up_to, claim.unstable_from, tolerance):
        obstacle = search.budget.obstacle or search.obstacle
    stopped = search.budget.obstacle
    if stopped and search.theorem_2_unfinished and obstacle in (None, stopped):
        obstacle = Obstacle(stopped.stop, f"{stopped.reason} before Theorem 2's own bound was found")
    return Limit(
        stable_below=claim.stable_up_to,
        unstable_above=_unstable_above(search, claim.unstable_from, search.unstable),
        paper_stable_below=paper.stable_up_to,
        paper_unstable_above=_unstable_above(search, paper.unstable_from, search.paper_unstable),
        min_cut_stable_below=None if by_cut is None else claim_of(by_cut, LimitClaim).stable_up_to,
        tolerance=tolerance,
        stop=None if obstacle is None else obstacle.stop,
        reason=None if obstacle is None else obstacle.reason,
        model=model,
        certificate=certificate,
    )


def _certificate(model: Model, search: Bracket, stable: Bound | None, unstable: Bound | None) -> Certificate:
    high = _unstable_above(search, _inflow(unstable), unstable)
    claim = {"kind": "limit", "stable_below": _inflow(stable), "unstable_above": high}
    points: list[Points] = [
        {} if bound is None else {(bound.inflow,): bound.proof} for bound in (stable, unstable)
    ]
    return issue(model, claim, points_proof(*points))


def _unstable_above(search: Bracket, inflow: Fraction | None, bound: Bound | None) -> Fraction | None:
    """The inflow, unless it is 0. Then the proof's own shortfall there, as a negative inflow."""
    if inflow != 0 or bound is None:
        return inflow
    shortfall = bound.threshold
    if shortfall is None:
        shortfall = search.whole.shortened().with_inflows({0: Fraction(0)}).quantities().necessary_margin
    return rounded(shortfall, DIGITS, "up") if shortfall < 0 else _JUST_BELOW_ZERO
