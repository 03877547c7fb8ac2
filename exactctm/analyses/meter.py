"""Whether any ramp metering can keep a road stable, and up to what demand, between two proofs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from exactctm.analyses.limit import Limit, limit
from exactctm.analyses.meter_rates import Rates, proved_plan
from exactctm.analyses.options import budget_for, read_tolerance, require_method
from exactctm.certificates import Certificate, claim_of, issue
from exactctm.checker import MeteringClaim, Rejected
from exactctm.errors import InputError
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, to_json
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Obstacle, Progress, Stop
from exactctm.results import Plotted
from exactctm.search.theorems.costs import GRACE
from exactctm.search.theorems.guides import with_factor, with_first_inflow
from exactctm.search.theorems.metering import by_best_rates, greatest_stabilizable, seconds_needed
from exactctm.search.theorems.overload import least_unstable, try_overload
from exactctm.theory.metering import BestMetering
from exactctm.theory.subject import Proof, Subject, subject_of

_QUICK_POTENTIALS = 300  # cells times modes, up to which potentials narrow a limit in a second or two
_BETWEEN_THE_PROOFS = Obstacle(
    Stop.METHOD, "the demand is above what rates by mode are proved to carry, and below every mean capacity"
)
_ASSUMPTIONS = (
    "A metered ramp can hold any queue, and can release it at any rate.",
    "Each rate can follow the incidents: it changes as soon as one starts or clears.",
)
_BOUNDS = ("stable_below", "unstable_above", "factor_stable_below", "factor_unstable_above")

Statement = tuple[Any, Proof]  # the value of one key of the claim, and its proof


@dataclass(frozen=True)
class Metering(Plotted):
    """What the best metering can carry. `plot()` sets it beside the road without meters, and draws the rates.

    Flows are in veh/h. A bound is None where nothing is proved on its side.

    Attributes:
        verdict: At the model's own demand: "stabilizable" if some rates by mode make the road stable,
            "unstabilizable" if no control of the ramps does, and else "undecided".
        stable_below: Metering can make every inflow_1 up to this stable, with the ramps' demand as given.
        unstable_above: No metering makes an inflow_1 from this stable. It is 0 if the ramps alone overload
            the road.
        factor_stable_below: The same for a factor that multiplies all the model's present inflows.
        factor_unstable_above: The same from above.
        least_rates: The ramps that may be metered, by their cells from 1, each with its least rate.
        unmetered: The `Limit` on inflow_1 of the same road without any meter.
        gain: By at least this much does metering raise the largest stable inflow_1. None unless the two
            brackets lie apart, which proves a gain.
        greatest_gain: By at most this much.
        rates: Rates that make the road stable, by cell and then by mode. None unless the road is
            stabilizable and its modes are listed.
        plan: The model with those rates, which the checker has proved stable. Otherwise None.
        assumptions: What the stable side takes for granted about the meters, in words.
        reached: Whether the model was decided.
        stop: Why it was not, or why a bound or the rates are missing. Otherwise None.
        reason: The same in words, or None.
        model: The model.
        certificate: The proof of the verdict and of the four bounds.
    """

    _shown_by = "meter"

    verdict: str
    stable_below: Fraction | None
    unstable_above: Fraction | None
    factor_stable_below: Fraction | None
    factor_unstable_above: Fraction | None
    least_rates: Mapping[int, Fraction] = field(repr=False)
    unmetered: Limit = field(repr=False)
    rates: Rates | None = field(repr=False)
    plan: Model | None = field(repr=False)
    stop: Stop | None
    reason: str | None
    model: Model = field(repr=False)
    certificate: Certificate = field(repr=False)

    def __bool__(self) -> bool:
        raise TypeError("the answer has three values; compare its .verdict with 'stabilizable'")

    @property
    def reached(self) -> bool:
        return self.verdict != "undecided"

    @property
    def assumptions(self) -> tuple[str, ...]:
        return _ASSUMPTIONS

    @property
    def gain(self) -> Fraction | None:
        low, without = self.stable_below, self.unmetered.unstable_above
        if low is None or without is None or low <= max(without, Fraction(0)):
            return None
        return low - max(without, Fraction(0))

    @property
    def greatest_gain(self) -> Fraction | None:
        high = self.unstable_above
        return None if high is None else high - (self.unmetered.stable_below or 0)

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it.

        Returns:
            The attributes but `plan`, `model` and `certificate`, and the model's `warnings`. In place of
            `unmetered` stand `unmetered_stable_below` and `unmetered_unstable_above`.
        """
        keys = ["verdict", *_BOUNDS, "gain", "greatest_gain", "assumptions", "reached", "stop", "reason"]
        values = {key: getattr(self, key) for key in keys} | {
            "unmetered_stable_below": self.unmetered.stable_below,
            "unmetered_unstable_above": self.unmetered.unstable_above,
            "least_rates": {str(cell): rate for cell, rate in self.least_rates.items()},
            "rates": None if self.rates is None else {str(cell): row for cell, row in self.rates.items()},
        }
        return self._json(to_json(values))


def meter(
    model: Model,
    *,
    method: str | None = None,
    tolerance: NumberLike = 0.01,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> Metering:
    """Prove whether any ramp metering can keep the road stable, and bracket the demand that it can carry.

    Args:
        model: A road with constant demand. If it has meters, only their ramps are metered, and never below
            their least rates; their other settings play no part. Otherwise every on-ramp is.
        method: How `limit` brackets the road without meters, for comparison: "auto", "min-cut" or "paper".
            By default it is "auto" on a small road, and else "min-cut", which needs no search.
        tolerance: The wanted width of that bracket, as a share of its top.
        time_limit: Seconds allowed. At the limit, or on Ctrl-C, the result holds what is proved so far.
        progress: A function that is called with a line of news now and then.

    Returns:
        The verdict and the brackets, with their certificate, and for a listed model the rates.

    Raises:
        InputError: If the model has a day, is too large for the time limit, or an argument cannot be used.

    >>> from exactctm import example
    >>> result = meter(example("example1"))
    >>> result.verdict, round(result.stable_below), round(result.unstable_above)
    ('stabilizable', 4500, 4500)
    >>> {mode: int(rate) for mode, rate in result.rates[2].items()}
    {'normal': 1500, 'incident': 3750}
    """
    require_model(model, "meter", meters=True)
    require_method("auto" if method is None else method)
    read_tolerance(tolerance)
    budget, whole = budget_for(model, time_limit, progress), subject_of(model)
    _require_time(whole, time_limit)
    certificate, obstacle = _checked(model, _statements(whole, budget))
    claim = claim_of(certificate, MeteringClaim)
    plan = rates = None
    if claim.verdict == "stabilizable" and model.listed and not budget.interrupted:
        with budget.guard():
            plan, rates = proved_plan(model, whole)
        if plan is None and obstacle is None:
            obstacle = Obstacle(Stop.REJECTED, "the checker accepted none of the rates that were found")
    obstacle = budget.obstacle or obstacle or (None if claim.verdict else _BETWEEN_THE_PROOFS)
    if method is None:
        method = "auto" if model.cells * whole.base.modes <= _QUICK_POTENTIALS else "min-cut"
    unmetered = _unmetered(model, method, tolerance, budget, progress)
    least = {one.cell: one.least_rate for one in whole.meters}
    return Metering(
        claim.verdict or "undecided",
        claim.stable_below,
        claim.unstable_above,
        claim.factor_stable_below,
        claim.factor_unstable_above,
        least_rates={k + 1: least.get(k, Fraction(0)) for k in BestMetering(whole.shortened()).bases if k},
        unmetered=unmetered,
        rates=rates,
        plan=plan,
        stop=None if obstacle is None else obstacle.stop,
        reason=None if obstacle is None else obstacle.reason,
        model=model,
        certificate=certificate,
    )


def _require_time(whole: Subject[Fraction], time_limit: float) -> None:
    needed = seconds_needed(whole)
    if needed > time_limit + GRACE:
        raise InputError(
            f"time limit: {time_limit:g} s is too short for so many ramps on a road of this size, which can "
            f"take {math.ceil(needed)} s; allow at least that"
        )


def _statements(whole: Subject[Fraction], budget: Budget) -> dict[str, Statement]:
    """By the claim's keys. The unstable side holds for any rates, so it leaves the meters' own out."""
    any_rates = replace(whole, meters=())
    searches: dict[str, Callable[[], Statement | None]] = {
        "verdict": lambda: _verdict(whole, any_rates),
        "stable_below": lambda: greatest_stabilizable(whole, with_first_inflow),
        "unstable_above": lambda: least_unstable(any_rates, with_first_inflow),
        "factor_stable_below": lambda: greatest_stabilizable(whole, with_factor),
        "factor_unstable_above": lambda: least_unstable(any_rates, with_factor),
    }
    found = {}
    with budget.guard():
        for key, search in searches.items():
            budget.say(f"metering: finding {key}")
            if statement := search():
                found[key] = statement
    return found


def _verdict(whole: Subject[Fraction], any_rates: Subject[Fraction]) -> Statement | None:
    if proof := by_best_rates(whole):
        return "stabilizable", proof
    attempt = try_overload(any_rates)
    return ("unstabilizable", attempt.proof) if attempt.holds else None


def _checked(model: Model, statements: Mapping[str, Statement]) -> tuple[Certificate, Obstacle | None]:
    """One certificate for all the statements that the checker accepts."""

    def issued(chosen: Mapping[str, Statement]) -> Certificate:
        claim = dict.fromkeys(["verdict", *_BOUNDS]) | {key: value for key, (value, _) in chosen.items()}
        return issue(model, {"kind": "metering", **claim}, {key: proof for key, (_, proof) in chosen.items()})

    def holds(key: str) -> bool:
        try:
            issued({key: statements[key]})
        except Rejected:
            return False
        return True

    try:
        return issued(statements), None
    except Rejected as error:
        obstacle = Obstacle(Stop.REJECTED, f"the checker rejected a proof, so it was dropped: {error}")
    return issued({key: statements[key] for key in statements if holds(key)}), obstacle


def _unmetered(
    model: Model, method: str, tolerance: NumberLike, budget: Budget, progress: Progress | None
) -> Limit:
    """Once the time is up, the closed-form theorems still give their bracket."""
    road = model.with_meters([]) if model.meters else model
    if budget.obstacle or not budget.remaining:
        return limit(road, method="min-cut", tolerance=tolerance, time_limit=budget.time_limit)
    seconds = round(budget.remaining, 1)  # its report may quote this
    return limit(road, method=method, tolerance=tolerance, time_limit=seconds, progress=progress)
