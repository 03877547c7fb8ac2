"""One long random run of the switching process, and the estimates that it gives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from exactctm.analyses.curve import Curve, PathPlots
from exactctm.model.access import incident_road_of
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, decimal_text, rational_at
from exactctm.progress import Budget, Progress, Stop
from exactctm.simulation.arrays import Array, FloatRoad, array
from exactctm.simulation.batches import Batches, with_interval
from exactctm.simulation.chains import Chains
from exactctm.simulation.controls import Controls, cost_per_hour, hours_for_skewness
from exactctm.simulation.experiments import stopped_by
from exactctm.simulation.inputs import as_float, read_hours, read_seed, read_start
from exactctm.simulation.pairing import PairedPath, ceilings_of
from exactctm.simulation.paths import ListedPath, Path, first_switches, named_stays
from exactctm.simulation.record import History
from exactctm.simulation.runs import Run
from exactctm.simulation.sampling import sampled
from exactctm.simulation.statistics import CONFIDENCE, correlation

_FIRST_SWITCHES = 1024  # at most, in the part of a run that is made whatever the clock says
_FEW_SWITCHES = 200
_CORRELATED = 0.5  # twenty independent batch means pass this in under 1% of runs
_SKEWED = 0.5  # of a run's total delay: about 150 incidents of one kind
_NEGLIGIBLE = 0.05  # a share of the delay that a run may miss without a caution
_OPENING_SWITCHES = 12
_OPENING_HOURS_WITH_ONE_MODE = 6.0


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(PathPlots):
    """Estimates from one sample path. None of them is a proof.

    Attributes:
        model: The model.
        hours: The time simulated, which falls short of what was asked unless `reached`.
        seed: The seed of the path.
        saturated: Whether the first cell held an endless queue.
        switches: The number of mode switches.
        reached: Whether the run lasted for the hours asked.
        stop: Why not, if not.
        reason: `stop` in words.
        stopped: The same as `reason`.
        cautions: Sentences that say why not to trust the estimates.
        mean_vehicles: All vehicles, queues included.
        mean_queue: The vehicles past the first cell's critical density and past any other cell's jam
            density. It leaves out congestion on the road.
        mean_delay: The vehicles beyond those of free flow, which is the vehicle-hours lost per hour.
            None if the first cell was saturated.
        mean_flow: What leaves each cell, off-ramp included.
        mean_density: For each cell. A density above jam holds a ramp's queue.
        intervals: The 95% confidence interval, [low, high], of each mean under the mean's name.
        stability_limit: The estimate of the largest stable `inflow_1`. None unless saturated.
        opening: The run's first dozen switches, in full detail.
    """

    _shown_by = "simulate"

    model: Model
    hours: float
    seed: int
    saturated: bool
    switches: int
    stopped: str | None
    cautions: tuple[str, ...]
    mean_vehicles: float
    mean_queue: float
    mean_flow: tuple[float, ...]
    mean_density: tuple[float, ...]
    intervals: dict[str, Any]
    _record: History
    mean_delay: float | None = None
    stop: Stop | None = None

    @property
    def reached(self) -> bool:
        return self.stop is None

    @property
    def reason(self) -> str | None:
        return self.stopped

    @property
    def stability_limit(self) -> float | None:
        return self.mean_flow[0] if self.saturated else None

    def tail(self, vehicles: NumberLike) -> float:
        """Estimate the share of time with at least this many vehicles.

        Args:
            vehicles: The number on the road and in its queues.

        Returns:
            The share among some 4,000 evenly spaced moments after the warm-up.

        Raises:
            InputError: If `vehicles` is not a number.
        """
        record = self._record
        totals = record.road.counted(record.densities[Batches(record).first :]) @ record.road.length
        level = max(Fraction(0), min(rational_at("vehicles", vehicles), Fraction(10**300)))
        return float(np.mean(totals >= float(level)))

    @cached_property
    def opening(self) -> Curve:
        road, start = self._record.road, self._record.densities[0]
        chains, path = _random_path(self.model, self.seed)
        longest = self.hours if chains.switches else min(self.hours, _OPENING_HOURS_WITH_ONE_MODE)
        switches, hours = first_switches(path, _OPENING_SWITCHES, longest)
        times, densities = sampled(road, chains, start, switches, hours)
        stays = named_stays(chains, switches, hours)
        return Curve(self.model, stays, times, densities, road.queue(densities))

    def to_json(self) -> dict[str, Any]:
        """The estimates as JSON values.

        Returns:
            The attributes but `model` and `opening`, with `confidence`, the model's `warnings`, and
            `estimate`, which is true.
        """
        run = ("hours", "seed", "saturated", "switches", "stopped", "reached", "stop", "reason")
        means = ("stability_limit", "mean_vehicles", "mean_queue", "mean_delay")
        return {
            "estimate": True,
            **{key: getattr(self, key) for key in (*run, *means)},
            **{key: list(getattr(self, key)) for key in ("mean_flow", "mean_density", "cautions")},
            "confidence": CONFIDENCE,
            "intervals": self.intervals,
            "warnings": list(self.model.warnings),
        }

    def __repr__(self) -> str:
        return f"<Simulation: {self._report().headline}>"


def queue_history(run: Simulation) -> tuple[Array, Array]:
    """Evenly spaced times over the whole run, and the queue at each."""
    record = run._record
    times = record.spacing * np.arange(len(record.densities), dtype=float)
    return times, record.road.queue(record.road.counted(record.densities))


def simulate(
    model: Model,
    *,
    hours: NumberLike = 1000,
    seed: int = 0,
    start: Iterable[NumberLike] | None = None,
    saturated: bool = False,
    time_limit: float = math.inf,
    progress: Progress | None = None,
) -> Simulation:
    """Run the model from its first mode along one random path, and estimate its long-run averages.

    Args:
        model: The road.
        hours: The length of the run.
        seed: Picks the path. Models with the same rates get the same one.
        start: A density for each cell; by default the lower corner of the invariant box.
        saturated: Put an endless queue in the first cell, whose mean flow then estimates the largest
            stable `inflow_1`.
        time_limit: Seconds after which the estimates so far are returned, as they are on Ctrl-C.
        progress: Called with a message now and then.

    Returns:
        The estimates, with their confidence intervals.

    Raises:
        InputError: If an argument is out of range, or a number is beyond floating point.

    >>> model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, inflow=1000,
    ...               capacity=[[6000], [3000]], rates=[[0, 1], [1, 0]])
    >>> low, high = simulate(model, saturated=True).intervals["mean_flow"][0]
    >>> low < 4500 < high
    True
    """
    require_model(model)
    horizon = as_float("hours", read_hours("hours", hours))
    seed = read_seed(seed)
    road = FloatRoad(model, saturated)
    chains, path = _random_path(model, seed)
    run = Run(road, chains, array("start", read_start(model, start)))
    budget = Budget(time_limit, progress)

    brief_hours = min(run.brief_hours, _FIRST_SWITCHES / chains.switch_rate if chains.switches else math.inf)
    record = History.begin(road, run.density, horizon, brief_hours)
    while not record.full:
        record = record.extended(run, path, None)
    with budget.guard():
        while record.hours < horizon:
            budget.say(f"simulated {record.hours:.6g} of {horizon:g} hours")
            record = record.extended(run, path, budget)
    obstacle = stopped_by(budget)

    batches = Batches(record)
    means: dict[str, Any] = {}
    intervals: dict[str, Any] = {}
    for name in ("vehicles", "queue", "flow", "density", *([] if saturated else ["delay"])):
        centre, interval = with_interval(getattr(batches, name))
        means[f"mean_{name}"] = tuple(centre.tolist()) if centre.ndim else float(centre)
        intervals[f"mean_{name}"] = interval.tolist()
    reason = None if obstacle is None else obstacle.reason
    return Simulation(
        model=model,
        hours=record.hours,
        seed=seed,
        saturated=saturated,
        switches=record.switches,
        stopped=reason,
        stop=budget.stop,
        cautions=_cautions(record, chains, batches, reason),
        intervals=intervals,
        _record=record,
        **means,
    )


def _random_path(model: Model, seed: int) -> tuple[Chains, Path]:
    incident_road = None if model.listed else incident_road_of(model)
    if incident_road is None:
        chains = Chains.of_listed(model)
        return chains, ListedPath(chains, seed)
    chains = Chains.of_incidents(incident_road)
    return chains, PairedPath(chains, ceilings_of([chains]), seed)


def _cautions(record: History, chains: Chains, batches: Batches, reason: str | None) -> tuple[str, ...]:
    cautions = [f"Stopped early, because {reason}. These are the estimates so far."] if reason else []
    if correlation(batches.vehicles) > _CORRELATED:
        cautions.append(
            "The number of vehicles has not settled: the model may be unstable, or the run too short. "
            "Means of vehicles, queue, delay and density may depend on the horizon, and their intervals "
            "mislead."
        )
    moments = Controls(record.road, chains).moments
    needed = hours_for_skewness(moments, _SKEWED, _NEGLIGIBLE * cost_per_hour(moments))
    if chains.switches and record.switches < _FEW_SWITCHES:
        cautions.append("The run saw too few mode switches for reliable intervals. Simulate more hours.")
    elif record.hours < needed:
        cautions.append(
            "The run met too few of the rare long incidents for reliable intervals. "
            f"Simulate at least {decimal_text(Fraction(needed), 2, 'up')} hours."
        )
    return tuple(cautions)
