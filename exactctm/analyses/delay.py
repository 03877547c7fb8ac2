"""How much delay incidents cause: proved bounds, and beside them an estimate by simulation."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactctm.analyses.delay_bounds import DEFAULT_SHARE, delay_bounds
from exactctm.analyses.options import budget_for, read_tolerance
from exactctm.certificates import Certificate, claim_of
from exactctm.checker import DelayClaim
from exactctm.errors import InputError
from exactctm.model.access import normal_road_of
from exactctm.model.algebra import Shortened
from exactctm.model.clock import HOURS_PER_DAY
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, decimal_text, share_at, stated, to_json
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Obstacle, Progress, Stop
from exactctm.results import Plotted
from exactctm.search.theorems.costs import least_seconds
from exactctm.simulation.inputs import read_seed
from exactctm.theory.delay import free_flow_vehicles

if TYPE_CHECKING:
    from exactctm.simulation.delay import DelayEstimate

DEFAULT_TOLERANCE = Fraction(1, 20)
_FREE_FLOW = Shortened(1_000)  # exact on any real road, and still quick on 10,000 cells with off-ramps
_FINEST_SHARE = Fraction(1, 10**15)  # simulation and plots hold the share in a float
_HOURS = float(HOURS_PER_DAY)
_VERDICT_PART = 0.5  # of the time left, so that a long search for a verdict leaves time to estimate
_UNSTABLE = "the road is unstable: its queue grows without bound, so delay has no mean"


@dataclass(frozen=True)
class Delay(Plotted):
    """Bounds on a road's delay, and estimates of it.

    Delay is the number of vehicles on the road and in its queues, beyond those of free flow. Its long-run
    mean is the vehicle-hours lost in an hour. The bounds are proved, and hold from every start. The estimates
    prove nothing; each is None if none was asked for, or if delay has no mean or did not settle. No driver
    diverts, so the cost of long incidents is overstated.

    Attributes:
        model: The road.
        verdict: "stable", "unstable" or "undecided", as far as it is proved.
        share: The share of the time to which the two levels refer.
        mean_bound: The mean delay is at most this. None if no bound is proved.
        level_bound: Any greater delay is reached for at most `share` of the time. None with `mean_bound`.
        free_flow_vehicles: The vehicles on the road in free flow, which do not count as delay. None
            with a day, over which they vary.
        certificate: The proof of the bounds. Without bounds, the proof of the verdict, if there is one.
        estimate: The simulated mean delay.
        interval: A 95% confidence interval for the mean delay.
        level_estimate: The simulated delay that is passed for `share` of the time. One that lies above
            `level_bound` by chance is cut to it, with a caution.
        daily_delay: `estimate` in vehicle-hours a day.
        daily_interval: `interval` in vehicle-hours a day.
        recurring_delay: The vehicle-hours a day on the repeating day without incidents, on average over the
            day's factors. None if the road never settles without incidents at one of them.
        incident_delay: The rest of `daily_delay`.
        ramp_delay: The part of `daily_delay` that is spent in the queues at meters.
        by_hour, by_cell: `daily_delay` by the hour of the day and by the cell in which it is spent. A cell
            includes its ramp. They have no intervals, and are rougher than their sum.
        recurring_by_hour, recurring_by_cell: The same for `recurring_delay`.
        ramp_by_cell: The same for `ramp_delay`.
        hours: The hours that were simulated.
        seed: The seed of the simulation.
        cautions: Sentences on how far the estimates can be trusted.
        simulated_tail: Pairs of a delay and the share of the time for which the simulation passed it.
        bound_reason: Why a bound is missing, or far too high. None if neither is.
        estimate_reason: Why the estimate is missing, or misses its tolerance. None if it does not.
        reached: Whether both bounds were found, and any estimate met its tolerance.
        stop: Why not, as a `Stop`. Of two causes it is the bounds', but the estimate's on Ctrl-C, with a day
            or with meters. None if `reached`.
        reason: Why not, in words. None if `reached`.
    """

    _shown_by = "delay"

    model: Model = field(repr=False)
    verdict: str
    share: Fraction
    mean_bound: Fraction | None
    level_bound: Fraction | None
    free_flow_vehicles: Fraction | None = field(repr=False)
    certificate: Certificate | None = field(repr=False)
    estimate: float | None = None
    interval: tuple[float, float] | None = None
    level_estimate: float | None = None
    hours: float | None = None
    seed: int | None = None
    cautions: tuple[str, ...] = ()
    simulated_tail: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    bound_reason: str | None = field(default=None, repr=False)
    estimate_reason: str | None = field(default=None, repr=False)
    stop: Stop | None = None
    recurring_delay: float | None = None
    by_hour: tuple[float, ...] | None = field(default=None, repr=False)
    by_cell: tuple[float, ...] | None = field(default=None, repr=False)
    recurring_by_hour: tuple[float, ...] | None = field(default=None, repr=False)
    recurring_by_cell: tuple[float, ...] | None = field(default=None, repr=False)
    ramp_by_cell: tuple[float, ...] | None = field(default=None, repr=False)

    @property
    def ramp_delay(self) -> float | None:
        return None if self.ramp_by_cell is None else sum(self.ramp_by_cell)

    @property
    def daily_delay(self) -> float | None:
        return None if self.estimate is None else _HOURS * self.estimate

    @property
    def daily_interval(self) -> tuple[float, float] | None:
        return None if self.interval is None else (_HOURS * self.interval[0], _HOURS * self.interval[1])

    @property
    def incident_delay(self) -> float | None:
        if self.daily_delay is None or self.recurring_delay is None:
            return None
        return self.daily_delay - self.recurring_delay

    @property
    def reached(self) -> bool:
        return self.stop is None

    @property
    def reason(self) -> str | None:
        return "; ".join(dict.fromkeys(filter(None, (self.bound_reason, self.estimate_reason)))) or None

    def to_json(self) -> dict[str, Any]:
        """The result as `exactctm delay --json` prints it.

        Returns:
            The figures, how the work ended, and the model's `warnings`. Exact numbers are text.
        """
        daily = ("daily_delay", "recurring_delay", "incident_delay", "ramp_delay")
        parts = ("by_hour", "by_cell", "recurring_by_hour", "recurring_by_cell", "ramp_by_cell")
        return self._json(
            {
                "verdict": self.verdict,
                "share": to_json(self.share),
                "mean_bound": to_json(self.mean_bound),
                "level_bound": to_json(self.level_bound),
                "free_flow_vehicles": to_json(self.free_flow_vehicles),
                "estimate": self.estimate,
                "interval": _finite_interval(self.interval),
                "level_estimate": self.level_estimate,
                **{key: getattr(self, key) for key in daily},
                "daily_interval": _finite_interval(self.daily_interval),
                **{key: getattr(self, key) and list(getattr(self, key)) for key in parts},
                "hours": self.hours,
                "seed": self.seed,
                "cautions": list(self.cautions),
                "reached": self.reached,
                "stop": self.stop,
                "reason": self.reason,
            }
        )


def _finite_interval(interval: tuple[float, float] | None) -> list[float] | None:
    """JSON has no infinite numbers."""
    return list(interval) if interval and all(map(math.isfinite, interval)) else None


def delay(
    model: Model,
    *,
    share: NumberLike = DEFAULT_SHARE,
    estimate: bool = True,
    tolerance: NumberLike = DEFAULT_TOLERANCE,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> Delay:
    """Bound the delay that incidents cause, in vehicle-hours per hour, and estimate it.

    Args:
        model: The road, with listed modes or any number of incidents. With a day or with meters, no bound is
            proved, and the estimates are still made.
        share: Also find the delay that is passed for this share of the time, such as 0.01 or "1%".
        estimate: Whether to simulate. Without it, only the bounds are given.
        tolerance: Simulate until half the width of the interval is at most this share of the estimate.
        seed: Picks the random path of incidents.
        time_limit: Seconds for the whole answer. At the limit, or on Ctrl-C, what is known is returned.
        progress: Called with a line of text as the work goes on.

    Returns:
        The bounds, their certificate and the estimates. Where no bound follows, `reason` says why.

    Raises:
        InputError: If an argument is not valid, or the model's numbers are too extreme to simulate.

    >>> from exactctm import example
    >>> delay(example("example2"), estimate=False).mean_bound
    Fraction(6539, 12)
    >>> delay(example("example1")).reason
    'the road is unstable: its queue grows without bound, so delay has no mean'
    """
    require_model(model, day=True, meters=True)
    wanted_share, wanted_tolerance = read_share(share), read_tolerance(tolerance)
    seed = read_seed(seed)
    budget = budget_for(model, time_limit, progress)
    result = _proved(model, wanted_share, budget, _VERDICT_PART if estimate else 1.0)
    if not estimate or result.verdict == "unstable" or result.stop is Stop.INTERRUPTED:
        return result

    with budget.guard():  # Ctrl-C may come while the simulator is loaded or compiled, before any estimate
        from exactctm.simulation.delay import estimate_delay

        run = estimate_delay(
            model, share=float(wanted_share), tolerance=float(wanted_tolerance), seed=seed, budget=budget
        )
        return _with_estimate(result, run, seed)
    cause = "the run was interrupted" if budget.interrupted else budget.stopped
    return replace(result, stop=_stop(result, budget.stop), estimate_reason=cause)


def read_share(value: NumberLike) -> Fraction:
    """A share of the time, or a percentage such as "0.1%"."""
    share = share_at("share", value)
    if not 0 < share < 1:
        raise InputError(f"share: {stated(share)} is not between 0 and 1; write 0.01 or 1% for one percent")
    if min(share, 1 - share) < _FINEST_SHARE:
        raise InputError(f"share: {stated(share)} is within {decimal_text(_FINEST_SHARE)} of 0 or 1")
    return share


def _proved(model: Model, share: Fraction, budget: Budget, verdict_part: float) -> Delay:
    """The bounds, which prove the road stable. Without them, the verdict tells whether delay has a mean."""
    free = None if model.day else free_flow_vehicles(replace(normal_road_of(model), algebra=_FREE_FLOW))
    bounds = delay_bounds(model, share, budget)
    unproved = Delay(model, "undecided", share, None, None, free, None)
    if bounds.certificate:
        claim = claim_of(bounds.certificate, DelayClaim)
        proved = Delay(model, "stable", share, claim.mean, claim.level, free, bounds.certificate)
        return _hindered(proved, bounds.obstacle)
    if budget.interrupted:
        return _hindered(unproved, budget.obstacle)

    from exactctm.analyses.certify import certify  # loads the searches for a verdict

    seconds = max(budget.remaining * verdict_part, least_seconds(model))  # with less, it would be refused
    verdict = certify(model, time_limit=seconds, progress=budget.say)
    obstacle = bounds.obstacle
    if verdict.verdict == "unstable":
        obstacle = Obstacle(Stop.METHOD, _UNSTABLE)
    elif obstacle and verdict.stop is Stop.INTERRUPTED:
        obstacle = Obstacle(Stop.INTERRUPTED, f"{obstacle.reason}; the search for a verdict was interrupted")
    return _hindered(replace(unproved, verdict=verdict.verdict, certificate=verdict.certificate), obstacle)


def _hindered(result: Delay, obstacle: Obstacle | None) -> Delay:
    return result if obstacle is None else replace(result, stop=obstacle.stop, bound_reason=obstacle.reason)


def _stop(result: Delay, of_estimate: Stop | None) -> Stop | None:
    """A day or meters never have bounds, so that must not hide how their estimate ended."""
    comes_first = of_estimate is Stop.INTERRUPTED or result.model.day is not None or result.model.meters
    return of_estimate if of_estimate and comes_first else result.stop or of_estimate


def _with_estimate(result: Delay, run: "DelayEstimate", seed: int) -> Delay:
    result = replace(result, hours=run.hours, seed=seed, cautions=run.cautions)
    result = replace(result, stop=_stop(result, run.stop), estimate_reason=run.reason)
    if run.stop is Stop.NO_PROGRESS:  # delay kept growing, so its average so far estimates nothing
        return result
    level, cautions = run.level, list(run.cautions)
    if result.mean_bound is not None and run.mean > result.mean_bound:
        cautions.append("By chance, the simulated mean lies above its bound. The bound holds.")
    if result.level_bound is not None and level > result.level_bound:
        # The level has no interval to show its error, and the bound is then known to be nearer the truth.
        simulated = decimal_text(Fraction(level), 4)
        cautions.append(
            f"By chance, the simulated level, {simulated}, lies above its bound. It is cut to it."
        )
        level = math.nextafter(float(result.level_bound), 0)
    if run.recurring:
        result = replace(
            result,
            recurring_delay=run.recurring.total,
            recurring_by_hour=tuple(run.recurring.by_hour.tolist()),
            recurring_by_cell=tuple(run.recurring.by_cell.tolist()),
        )
    return replace(
        result,
        ramp_by_cell=tuple(run.daily.at_meters.tolist()),
        by_hour=tuple(run.daily.by_hour.tolist()),
        by_cell=tuple(run.daily.by_cell.tolist()),
        estimate=run.mean,
        interval=run.interval,
        level_estimate=level,
        cautions=tuple(cautions),
        simulated_tail=tuple(zip(run.levels, run.shares)),
    )
