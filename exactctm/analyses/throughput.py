"""The most vehicle-distance per hour that any stable inflow achieves: the paper's J_max."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactctm.analyses.checking import points_proof, without_rejected
from exactctm.analyses.limit import relative_width
from exactctm.analyses.options import axis_ends, inflow_cells, read_tolerance, start_search
from exactctm.certificates import Certificate, claim_of, issue
from exactctm.checker import ThroughputClaim
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, rounded, to_json
from exactctm.progress import DEFAULT_TIME_LIMIT, Progress, Stop
from exactctm.results import Reported
from exactctm.search.bracket import NO_PROGRESS
from exactctm.search.bracket_map import BracketMap, Point
from exactctm.search.throughputs import ThroughputSearch

_BOUND_DIGITS = 9
_BEFORE_ROUNDING = Fraction(999, 1000)  # of the tolerance; the rest is for rounding the bounds
# A theorem's own bound is cheap, so it is sought far beyond the tolerance, but with few brackets.
_THEOREM_TOLERANCE, _THEOREM_BRACKETS = Fraction(1, 10**6), 40


@dataclass(frozen=True)
class Throughput(Reported):
    """A proved bracket on the most vehicle-distance per hour, over the stable values of some inflows.

    Attributes:
        lower: A throughput that a stable inflow reaches. None if no inflow is proved stable.
        upper: A throughput that no stable inflow within `max` exceeds.
        inflow: The stable inflows that reach `lower`, by name, or None.
        max: The end of each inflow's range, by name. Each starts at 0.
        width: (upper - lower) / upper, or None without both.
        tolerance: The width that was asked for.
        reached: Whether the width is within the tolerance, or no inflow is stable.
        stop: Why the search fell short, or None.
        reason: The same in words, or None.
        model: The model.
        certificate: The proof of `lower` and `upper`.
    """

    _shown_by = "throughput"

    lower: Fraction | None
    upper: Fraction
    inflow: dict[str, Fraction] | None
    max: dict[str, Fraction]
    tolerance: Fraction
    stop: Stop | None
    reason: str | None
    model: Model = field(repr=False)
    certificate: Certificate = field(repr=False)

    @property
    def reached(self) -> bool:
        return _narrow(self.lower, self.upper, self.tolerance)

    @property
    def width(self) -> Fraction | None:
        return relative_width(self.lower, self.upper)

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it.

        Returns:
            The attributes but `model` and `certificate`, and the model's `warnings`.
        """
        keys = ("lower", "upper", "inflow", "max", "width", "tolerance", "reached", "stop", "reason")
        return self._json({key: to_json(getattr(self, key)) for key in keys})


def throughput(
    model: Model,
    *,
    vary: str | Iterable[str] = ("inflow_1",),
    max: Mapping[str, NumberLike] | None = None,
    method: str = "auto",
    tolerance: NumberLike = 0.01,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> Throughput:
    """Bracket the most vehicle-distance per hour, Σ length × demand, that a stable inflow achieves.

    Args:
        model: The road.
        vary: The inflows that may vary, such as ["inflow_1", "inflow_2"]. The others stay as they are.
        max: The end of an inflow's range, by name. By default it ends where a cell's mean capacity does.
        method: "auto", "min-cut" or "paper", as for `limit`.
        tolerance: The wanted width of the bracket, as a share of its top, such as 0.01 or "1%".
        time_limit: Seconds allowed. At the limit, or on Ctrl-C, the result holds what is proved so far.
        progress: A function that is called with a line of news now and then.

    Returns:
        The bracket, with its certificate.

    Raises:
        InputError: If an argument cannot be used, or the model is too large for the time limit.

    >>> from exactctm import example
    >>> result = throughput(example("case1"), vary=["inflow_1", "inflow_2"], max={"inflow_2": 3000})
    >>> result.lower <= 9000 <= result.upper, result.reached
    (True, True)
    """
    wanted = read_tolerance(tolerance)
    require_model(model, "throughput")
    whole, budget = start_search(model, method, time_limit, progress)
    cells = inflow_cells(model, "vary", vary)
    ends = tuple(axis_ends(model, whole, cells, max))
    brackets = BracketMap(whole, cells, budget, method)
    search = ThroughputSearch(whole.base, cells, ends, brackets, budget)
    hindrance = None
    with budget.guard():
        search.run(_THEOREM_TOLERANCE, "unstable", _THEOREM_BRACKETS)  # never answer worse than Theorem 1
        if not brackets.without_potentials:
            hindrance = search.run(wanted * _BEFORE_ROUNDING)
        else:
            search.run(wanted / 2, "unstable")
            search.run(_THEOREM_TOLERANCE, "stable", _THEOREM_BRACKETS)
            search.run(wanted / 2, "stable")

    certificate, obstacle = without_rejected(
        model, brackets.by_anchor.values(), lambda: _certificate(model, cells, ends, search)
    )
    claim = claim_of(certificate, ThroughputClaim)
    if obstacle is None and not _narrow(claim.lower, claim.upper, wanted):
        obstacle = budget.obstacle or hindrance or brackets.without_potentials or NO_PROGRESS
    names = [f"inflow_{k + 1}" for k in claim.cells]
    return Throughput(
        lower=claim.lower,
        upper=claim.upper,
        inflow=None if claim.reached_at is None else dict(zip(names, claim.reached_at)),
        max=dict(zip(names, claim.most)),
        tolerance=wanted,
        stop=None if obstacle is None else obstacle.stop,
        reason=None if obstacle is None else obstacle.reason,
        model=model,
        certificate=certificate,
    )


def _narrow(lower: Fraction | None, upper: Fraction, tolerance: Fraction) -> bool:
    return not upper or (lower is not None and upper - lower <= tolerance * upper)


def _certificate(model: Model, cells: Sequence[int], ends: Point, search: ThroughputSearch) -> Certificate:
    stable = search.brackets.stable_corners(lambda bracket: bracket.stable)
    unstable = search.brackets.unstable_corners(lambda bracket: bracket.unstable)
    best = max(stable, key=lambda point: search.value(search.within(point)), default=None)
    claim = {
        "kind": "throughput",
        "vary": [k + 1 for k in cells],
        "max": ends,
        "lower": None if best is None else rounded(search.value(search.within(best)), _BOUND_DIGITS, "down"),
        "upper": rounded(search.upper(unstable), _BOUND_DIGITS, "up"),
    }
    return issue(model, claim, points_proof({} if best is None else {best: stable[best]}, unstable))
