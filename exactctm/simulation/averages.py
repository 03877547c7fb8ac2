"""The long-run averages of `simulate`: one run of a given length, in batches after a warm-up."""

import math
from dataclasses import dataclass
from fractions import Fraction

from exactctm.model.corridor import Model
from exactctm.model.numbers import decimal_text
from exactctm.progress import Budget, Obstacle
from exactctm.simulation.controls import cost_per_hour, hours_for_skewness
from exactctm.simulation.floats import Array
from exactctm.simulation.gauges import RoadGauge
from exactctm.simulation.paths import ListedPath, Path, first_switches, named_stays
from exactctm.simulation.recording import Recording, Series, halved, stopped_by
from exactctm.simulation.runs import Run, brief_hours
from exactctm.simulation.sampling import sampled
from exactctm.simulation.scenarios import Scenario, alone
from exactctm.simulation.statistics import correlation, with_interval

Opening = tuple[tuple[tuple[str, float], ...], Array, Array, Array]  # the stays, and what `sampled` gives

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
_TIME_SCALES = 400  # in a run, so that each batch outlasts the queue's memory twenty times
_OPENING_SWITCHES = 12
_OPENING_HOURS_WITH_ONE_MODE = 6.0


@dataclass(frozen=True)
class Averages:
    """`means` has each quantity's mean and interval. `vehicles` and `queue` go by the `times`."""

    means: dict[str, tuple[Array, Array]]
    times: Array
    vehicles: Array
    queue: Array
    warm_up_hours: float
    switches: int
    opening: Opening
    obstacle: Obstacle | None
    cautions: tuple[str, ...]


def averages(
    model: Model, horizon: float, seed: int, start: Array, saturated: bool, budget: Budget
) -> Averages:
    scenario = alone(model, seed, saturated)
    chains = scenario.chains

    def path() -> Path:
        return ListedPath(chains, seed) if model.listed else scenario.path()

    series = Series(scenario, [RoadGauge(Run(scenario.road, chains, path(), start))])
    _record(series, horizon, budget)
    intervals = len(series.times) - 1
    size = intervals // (_BATCHES + 1)
    first = intervals - _BATCHES * size
    names = ("vehicles", "queue", "flow", "density", *([] if saturated else ["delay"]))
    batches = {name: series.means(name, first, size) for name in names}
    obstacle = stopped_by(budget)
    stopped = (
        [f"Stopped early, because {obstacle.reason}. These are the estimates so far."] if obstacle else []
    )
    return Averages(
        means={name: with_interval(means) for name, means in batches.items()},
        times=series.times,
        vehicles=series.rows["present_vehicles"][:, 0],
        queue=series.rows["present_queue"][:, 0],
        warm_up_hours=float(series.times[first]),
        switches=int(series.rows["switches"][-1, 0]),
        opening=_opening(scenario, path(), start, float(series.times[-1])),
        obstacle=obstacle,
        cautions=(*stopped, *_cautions(series, batches)),
    )


def _record(series: Series, horizon: float, budget: Budget) -> None:
    """The recording is first full within a moment, and full again at exactly the horizon."""
    road, chains = series.scenario.road, series.scenario.chains
    most = _INTERVALS if road.cells <= _LONG_ROAD else _INTERVALS_ON_LONG_ROADS
    brief = min(
        brief_hours(road, chains), _FIRST_SWITCHES / chains.switch_rate if chains.switches else math.inf
    )
    recording = Recording([series], halved(horizon, brief) / most, most)
    while recording.intervals < most:
        recording.advance(most // _STRETCHES, None)
    with budget.guard():
        while recording.hours < horizon:
            budget.say(f"simulated {recording.hours:.6g} of {horizon:g} hours")
            recording.advance(most // _STRETCHES, budget)


def _opening(scenario: Scenario, path: Path, start: Array, hours: float) -> Opening:
    chains = scenario.chains
    longest = hours if chains.switches else min(hours, _OPENING_HOURS_WITH_ONE_MODE)
    switches, end = first_switches(path, _OPENING_SWITCHES, longest)
    curve = sampled(scenario.road, chains, start, switches, end)
    return named_stays(chains, switches, end), *curve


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
