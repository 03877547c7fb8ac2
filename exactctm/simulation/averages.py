"""The long-run averages of `simulate`: one run of a given length, in batches after a warm-up."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactctm.model.corridor import Model
from exactctm.model.numbers import decimal_text
from exactctm.progress import Budget, Obstacle
from exactctm.simulation.arrays import FloatRoad
from exactctm.simulation.controls import cost_per_hour, hours_for_skewness
from exactctm.simulation.floats import Array, Indices
from exactctm.simulation.gauges import RoadGauge
from exactctm.simulation.paths import MOST_SWITCHES, ListedPath, Path, first_switches, named_stays
from exactctm.simulation.recording import Recording, Series, halved, stopped_by
from exactctm.simulation.runs import Run, brief_hours
from exactctm.simulation.sampling import Samples, sampled
from exactctm.simulation.scenarios import Scenario, alone
from exactctm.simulation.statistics import correlation, with_interval
from exactctm.simulation.steering import Control, Tape
from exactctm.simulation.timetable import HOURS

_BATCHES = 20  # one more before them is warm-up
_INTERVALS = 4096  # between the rows of a full recording
_INTERVALS_ON_LONG_ROADS = 256
_LONG_ROAD = 500  # cells
_STRETCHES = 8  # in a full recording: a stop loses at most one
_FIRST_SWITCHES = 1024  # at most, in the part of a run that is made whatever the clock says
_FEW_SWITCHES = 200
_CORRELATED = 0.5  # twenty independent batch means pass this in under 1% of runs
_SKEWED = 0.5  # of a run's total delay: about 150 incidents of one kind
_NEGLIGIBLE = 0.05  # a share of the delay that a run may miss without a caution
_TIME_SCALES = 800  # in a run; a fluid queue's intervals then cover over 92% of the time
_FEWEST_DAYS = 3  # one of warm-up, and two for an interval
_FIRST_CALLS = 256  # to a controller, in the part of a run that is made whatever the clock says
_OPENING_CALLS = 10_000  # at most, as their rates are kept
_OPENING_SWITCHES = 12
_OPENING_HOURS_WITH_ONE_MODE = 6.0


@dataclass(frozen=True)
class Averages:
    """`means` has each quantity's mean and interval. The other arrays go by the `times`."""

    means: dict[str, tuple[Array, Array]]
    times: Array
    vehicles: Array
    queue: Array
    ramp_queue: Array
    warm_up_hours: float
    switches: int
    opening_stays: tuple[tuple[str, float], ...]
    opening: Samples
    obstacle: Obstacle | None
    cautions: tuple[str, ...]


def averages(
    model: Model,
    road: FloatRoad,
    control: Control | None,
    horizon: float,
    seed: int,
    start: Array,
    budget: Budget,
) -> Averages:
    scenario = alone(model, road, seed)
    chains, cautions = scenario.chains, []
    if road.daily and horizon < _FEWEST_DAYS * HOURS:
        horizon = _FEWEST_DAYS * HOURS
        cautions.append(f"The run was lengthened to {_FEWEST_DAYS} days, as its means are over whole days.")

    def path() -> Path:
        return ListedPath(chains, seed) if model.listed else scenario.path()

    longest_opening = _longest_opening(scenario, control)
    tape = Tape(control, longest_opening) if control else None
    run = Run(road, chains, path(), start, scenario.calendar(), control=tape.recording if tape else None)
    series = Series(scenario, [RoadGauge(run)])
    _record(series, horizon, _brief_hours(scenario, control), budget)
    bounds = _batch_bounds(series)
    names = ("vehicles", "queue", "flow", "density", *([] if road.saturated else ["delay"]))
    batches = {name: _batch_means(series, name, bounds) for name in names}
    batches["ramp_queue"] = np.zeros_like(batches["flow"])
    batches["ramp_queue"][:, :, road.metering.meters.cell] = _batch_means(series, "at_meters", bounds)
    if obstacle := stopped_by(budget):
        cautions.append(f"Stopped early, because {obstacle.reason}. These are the estimates so far.")

    most_switches = MOST_SWITCHES if road.daily else _OPENING_SWITCHES
    switches, end = first_switches(path(), most_switches, min(longest_opening, float(series.times[-1])))
    playback = tape.playback if tape else None
    return Averages(
        means={name: with_interval(means) for name, means in batches.items()},
        times=series.times,
        vehicles=series.rows["present_vehicles"][:, 0],
        queue=series.rows["present_queue"][:, 0],
        ramp_queue=series.rows["present_ramp_queue"][:, 0],
        warm_up_hours=float(series.rows["hours"][bounds[0], 0]),
        switches=int(series.rows["switches"][-1, 0]),
        opening_stays=named_stays(chains, switches, end),
        opening=sampled(road, chains, start, switches, end, scenario.calendar(), playback),
        obstacle=obstacle,
        cautions=(*cautions, *_cautions(series, batches)),
    )


def _longest_opening(scenario: Scenario, control: Control | None) -> float:
    hours = math.inf if scenario.chains.switches else _OPENING_HOURS_WITH_ONE_MODE
    return min(
        HOURS if scenario.road.daily else hours, control.hours(_OPENING_CALLS) if control else math.inf
    )


def _brief_hours(scenario: Scenario, control: Control | None) -> float:
    """The part of a run that is made whatever the clock says is between half of this and all of it."""
    road, chains = scenario.road, scenario.chains
    switching = _FIRST_SWITCHES / chains.switch_rate if chains.switches else math.inf
    brief = min(brief_hours(road, chains), switching, control.hours(_FIRST_CALLS) if control else math.inf)
    return max(brief, 2 * _FEWEST_DAYS * HOURS) if road.daily else brief


def _record(series: Series, horizon: float, brief: float, budget: Budget) -> None:
    """The recording is first full within a moment, and full again at exactly the horizon."""
    most = _INTERVALS if series.scenario.road.cells <= _LONG_ROAD else _INTERVALS_ON_LONG_ROADS
    recording = Recording([series], halved(horizon, brief) / most, most)
    while recording.intervals < most:
        recording.advance(most // _STRETCHES, None)
    with budget.guard():
        while recording.hours < horizon:
            budget.say(f"simulated {recording.hours:.6g} of {horizon:g} hours")
            recording.advance(most // _STRETCHES, budget)


def _batch_bounds(series: Series) -> Indices:
    """The rows between the batches. What comes before the first is warm-up."""
    if not series.scenario.road.daily:
        intervals = len(series.times) - 1
        size = intervals // (_BATCHES + 1)
        return np.arange(intervals - _BATCHES * size, intervals + 1, size)
    _, midnights = np.unique(series.rows["hours"], return_index=True)
    days = len(midnights) - 1
    bounds: Indices = midnights[np.linspace(0, days, min(days, _BATCHES + 1) + 1).round().astype(int)[1:]]
    return bounds


def _batch_means(series: Series, name: str, bounds: Indices) -> Array:
    totals, hours = (np.diff(series.rows[key][bounds], axis=0) for key in (name, "hours"))
    means: Array = (totals.T / hours.T).T
    return means


def _cautions(series: Series, batches: dict[str, Array]) -> list[str]:
    controls, hours = series.scenario.controls, series.times[-1]
    cautions = []
    if correlation(batches["vehicles"]) > _CORRELATED:
        cautions.append(
            "The number of vehicles has not settled: the model may be unstable, or the run too short. "
            "Means of vehicles, queue, delay and density may depend on the horizon, and their intervals "
            "mislead."
        )
    needed = hours_for_skewness(controls.moments, _SKEWED, _NEGLIGIBLE * cost_per_hour(controls.moments))
    if series.scenario.chains.switches and series.rows["switches"][-1, 0] < _FEW_SWITCHES:
        cautions.append("The run saw too few mode switches for reliable intervals. Simulate more hours.")
    elif hours < needed:
        cautions.append(
            "The run met too few of the rare long incidents for reliable intervals. "
            f"Simulate at least {_rounded_up(needed)} hours."
        )
    if "delay" in batches and controls.can_queue and controls.variance_rate > 0:
        # Near the limit the queue is a random walk. With the variance rate V and the drift -e, its mean is
        # V / 2e, and it forgets its past in V / e^2 hours. The run's own mean stands in for the unknown e.
        time_scale = 4 * float(batches["delay"].mean()) ** 2 / controls.variance_rate
        if hours < (needed := _TIME_SCALES * time_scale):
            cautions.append(
                f"The run is short beside the queue's own time scale, of {_rounded_up(time_scale)} hours or "
                "more, as happens near the limit or past it. The means of vehicles, queue and delay may be "
                f"far too low, and their intervals too narrow. Simulate at least {_rounded_up(needed)} hours."
            )
    return cautions


def _rounded_up(hours: float) -> str:
    return decimal_text(Fraction(hours), 2, "up")
