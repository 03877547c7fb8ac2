"""One long random run of the switching process, and the estimates that it gives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from exactctm.analyses.curve import Curve, PathPlots
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, rational_at
from exactctm.progress import Budget, Progress, Stop
from exactctm.simulation.arrays import FloatRoad
from exactctm.simulation.floats import Array, as_float
from exactctm.simulation.inputs import read_hours, read_seed
from exactctm.simulation.statistics import CONFIDENCE
from exactctm.simulation.steering import Controller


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
            density, and those at meters. It leaves out congestion on the road.
        mean_delay: The vehicles beyond those of free flow, which is the vehicle-hours lost per hour.
            None if the first cell was saturated. No driver diverts, so long incidents cost too much.
        mean_flow: What leaves each cell, off-ramp included.
        mean_density: For each cell. A density above jam holds a ramp's queue.
        mean_ramp_queue: The queue at each cell's meter, or 0 if it has none.
        intervals: The 95% confidence interval, [low, high], of each mean under the mean's name.
        stability_limit: The estimate of the largest stable `inflow_1`. None unless saturated.
        opening: The run's first dozen switches, or its first day if it has one, in full detail.
        times: Some 4,000 evenly spaced hours, from the start of the run to its end.
        vehicles, queue: At each of the `times`.
        ramp_queue: The part of `queue` that is at meters.
        warm_up_hours: The means leave out the run up to this time.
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
    mean_ramp_queue: tuple[float, ...]
    intervals: dict[str, Any]
    opening: Curve
    times: Array
    vehicles: Array
    queue: Array
    ramp_queue: Array
    warm_up_hours: float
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
        level = max(Fraction(0), min(rational_at("vehicles", vehicles), Fraction(10**300)))
        return float(np.mean(self.vehicles[self.times >= self.warm_up_hours] >= float(level)))

    def to_json(self) -> dict[str, Any]:
        """The estimates as JSON values.

        Returns:
            The attributes but `model`, `opening` and those that go by time, with `confidence`, the model's
            `warnings`, and `estimate`, which is true.
        """
        run = (
            "hours",
            "seed",
            "saturated",
            "switches",
            "stopped",
            "reached",
            "stop",
            "reason",
            "warm_up_hours",
        )
        means = ("stability_limit", "mean_vehicles", "mean_queue", "mean_delay")
        lists = ("mean_flow", "mean_density", "mean_ramp_queue", "cautions")
        return self._json(
            {
                "estimate": True,
                **{key: getattr(self, key) for key in (*run, *means)},
                **{key: list(getattr(self, key)) for key in lists},
                "confidence": CONFIDENCE,
                "intervals": self.intervals,
            }
        )


def simulate(
    model: Model,
    *,
    hours: NumberLike = 1000,
    seed: int = 0,
    start: Iterable[NumberLike] | None = None,
    saturated: bool = False,
    controller: Controller | None = None,
    period_seconds: NumberLike = 60,
    time_limit: float = math.inf,
    progress: Progress | None = None,
) -> Simulation:
    """Run the model from its first mode along one random path, and estimate its long-run averages.

    Args:
        model: The road. If it has a day, the run starts at midnight, and its means are over whole days.
        hours: The length of the run; with a day, at least 72 are simulated.
        seed: Picks the path. Models with the same rates get the same one.
        start: A density for each cell; by default the lower corner of the invariant box, or on a day the
            free flow of midnight.
        saturated: Put an endless queue in the first cell, whose mean flow then estimates the largest
            stable `inflow_1`.
        controller: Your own law for every on-ramp, in place of the model's meters, as for `integral_curve`.
        period_seconds: How often the controller is called.
        time_limit: Seconds after which the estimates so far are returned, as they are on Ctrl-C.
        progress: Called with a message now and then.

    Returns:
        The estimates, with their confidence intervals.

    Raises:
        InputError: If an argument is out of range, the controller returns no valid rates, or a number is
            beyond floating point.

    >>> model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, inflow=1000,
    ...               capacity=[[6000], [3000]], rates=[[0, 1], [1, 0]])
    >>> low, high = simulate(model, saturated=True).intervals["mean_flow"][0]
    >>> low < 4500 < high
    True
    """
    from exactctm.simulation.averages import averages  # loads the compiled simulator

    require_model(model, day=True, meters=True)
    horizon = as_float("hours", read_hours("hours", hours))
    seed = read_seed(seed)
    road, control = FloatRoad(model, saturated).steered_by(model, controller, period_seconds)
    densities = road.read_start(model, start)
    run = averages(model, road, control, horizon, seed, densities, Budget(time_limit, progress))
    means: dict[str, Any] = {}
    intervals: dict[str, Any] = {}
    for name, (centre, interval) in run.means.items():
        means[f"mean_{name}"] = tuple(centre.tolist()) if centre.ndim else float(centre)
        intervals[f"mean_{name}"] = interval.tolist()
    return Simulation(
        model=model,
        hours=float(run.times[-1]),
        seed=seed,
        saturated=saturated,
        switches=run.switches,
        stopped=None if run.obstacle is None else run.obstacle.reason,
        stop=None if run.obstacle is None else run.obstacle.stop,
        cautions=run.cautions,
        intervals=intervals,
        opening=Curve(model, run.opening_stays, *run.opening),
        times=run.times,
        vehicles=run.vehicles,
        queue=run.queue,
        ramp_queue=run.ramp_queue,
        warm_up_hours=run.warm_up_hours,
        **means,
    )
