"""One long random run of the switching process, and the estimates that it gives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from exactctm.model.access import cell_label
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, rational_at
from exactctm.model.road import DISTANCE_UNITS
from exactctm.progress import Budget, Progress
from exactctm.reports import escape
from exactctm.reports.blocks import Report, Table
from exactctm.reports.plots.figures import new_figure
from exactctm.results import Reported
from exactctm.simulation import drawing
from exactctm.simulation.arrays import FloatRoad, Samples
from exactctm.simulation.batches import CONFIDENCE, Batches, estimate
from exactctm.simulation.curves import Curve, trace
from exactctm.simulation.inputs import as_float, read_hours, read_start, read_whole
from exactctm.simulation.paths import follow, random_stays
from exactctm.simulation.record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_QUANTITIES = ("vehicles", "queue", "flow", "density")
_BUFFER = 50_000  # densities held before they are folded into the record
_FEW_SWITCHES = 200
_OPENING_STAYS = 13
_OPENING_HOURS_WITH_ONE_MODE = 6.0


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Reported):
    """Estimates from one sample path. None of them is a proof.

    `mean_flow` is what leaves each cell, off-ramp included. `mean_queue` counts the vehicles past the
    first cell's critical density and past any other cell's jam density. `intervals` holds the 95%
    confidence interval, [low, high], of each mean under the mean's name. `hours` is the time simulated,
    which falls short of what was asked if `stopped` gives a reason. `cautions` says why not to trust it.
    """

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
    _record: Record

    @property
    def stability_limit(self) -> float | None:
        """The estimate of the largest stable `inflow_1`; None unless the first cell was saturated."""
        return self.mean_flow[0] if self.saturated else None

    def tail(self, vehicles: NumberLike) -> float:
        """The share of evenly spaced moments after the warm-up that had at least this many vehicles."""
        record = self._record
        totals = record.road.counted(record.densities[Batches(record).first :]) @ record.road.length
        level = max(Fraction(0), min(rational_at("vehicles", vehicles), Fraction(10**300)))
        return float(np.mean(totals >= float(level)))

    @cached_property
    def opening(self) -> Curve:
        """The run's first dozen switches, in full detail."""
        hours = self.hours if self.model.modes > 1 else min(self.hours, _OPENING_HOURS_WITH_ONE_MODE)
        stays = list(islice(random_stays(self.model, hours, self.seed), _OPENING_STAYS))
        return trace(self.model, self._record.road, stays, self._record.densities[0])

    def plot_queue(self, axes: "Axes | None" = None) -> "Figure":
        """The queue over the whole run."""
        record = self._record
        times = record.spacing * np.arange(len(record.densities), dtype=float)
        return drawing.queue(
            self.model, times, record.road.queue(record.road.counted(record.densities)), (), axes
        )

    def plot_density(self, axes: "Axes | None" = None) -> "Figure":
        """Density over space and time, during the opening."""
        return self.opening.plot_density(axes)

    def plot_phase(self, cells: tuple[int, int] = (1, 2), axes: "Axes | None" = None) -> "Figure":
        """One cell's density against another's during the opening, over the invariant box."""
        return self.opening.plot_phase(cells, axes)

    def plot(self) -> "Figure":
        """The plots above on one page; the phase plot only for two cells."""
        figure = new_figure(10, 7)
        phase = self.model.cells == 2 and not self.saturated
        axes = figure.subplot_mosaic("ab;cd" if phase else "ab;cc")
        self.plot_queue(axes["a"])
        self.opening.plot_queue(axes["b"])
        self.plot_density(axes["c"])
        if phase:
            self.plot_phase(axes=axes["d"])
        for key, panel in axes.items():
            panel.set_title("whole run" if key == "a" else "opening hours", loc="left", fontsize="medium")
        kind = "one sample path" + (", first cell saturated" if self.saturated else "")
        figure.suptitle(escape.plot_label(f"{self.model.name or 'Simulation'} ({kind}, seed {self.seed})"))
        return figure

    def to_json(self) -> dict[str, Any]:
        run = ("hours", "seed", "saturated", "switches", "stopped", "stability_limit")
        return {
            "estimate": True,
            **{key: getattr(self, key) for key in (*run, "mean_vehicles", "mean_queue")},
            **{key: list(getattr(self, key)) for key in ("mean_flow", "mean_density", "cautions")},
            "confidence": CONFIDENCE,
            "intervals": self.intervals,
        }

    def _report(self, exact: bool = False) -> Report:
        def entry(name: str, k: int | None = None) -> str:
            value, interval = getattr(self, name), self.intervals[name]
            return _with_error(value, interval) if k is None else _with_error(value[k], interval[k])

        totals = [["mean vehicles", entry("mean_vehicles")], ["mean queue (vehicles)", entry("mean_queue")]]
        notes = list(self.cautions)
        if self.saturated:
            totals.insert(0, ["largest stable inflow_1 (veh/h)", entry("mean_flow", 0)])
            notes.append(
                "The first cell was kept saturated, and its endless queue is not counted. Its mean flow "
                "estimates the limit, provided that the ramps' queues stay bounded."
            )
        cells = [
            [cell_label(self.model, k), entry("mean_flow", k), entry("mean_density", k)]
            for k in range(self.model.cells)
        ]
        header = ["", "mean flow out (veh/h)", f"mean density (veh/{DISTANCE_UNITS[self.model.units]})"]
        return Report(
            f"Estimates, not proofs, from {self.hours:g} simulated hours "
            f"(seed {self.seed}, mode switches: {self.switches})",
            [
                Table(["", f"estimate, with {CONFIDENCE:.0%} confidence"], totals),
                *notes,
                Table(header, cells),
            ],
        )

    def __repr__(self) -> str:
        return f"<Simulation: {self._report().headline}>"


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
    """Run the model for `hours` from its first mode, and estimate its long-run averages.

    `start` defaults to the lower corner of the invariant box. `saturated` puts an endless queue in the
    first cell, whose mean flow then estimates the largest stable `inflow_1`. On Ctrl-C, or after
    `time_limit` seconds, the estimates so far are returned.

    >>> model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, inflow=1000,
    ...               capacity=[[6000], [3000]], rates=[[0, 1], [1, 0]])
    >>> low, high = simulate(model, saturated=True).intervals["mean_flow"][0]
    >>> low < 4500 < high
    True
    """
    require_model(model)
    horizon = as_float("hours", read_hours("hours", hours))
    seed = read_whole("seed", seed, 0, 2**64 - 1)
    road = FloatRoad(model, saturated)
    state = road.starting(read_start(model, start))
    budget = Budget(time_limit, progress)
    record, switches = Record.begin(road, state, horizon), 0
    pieces: list[Samples] = []
    held = 0
    with budget.guard():
        for passed, piece in follow(road, random_stays(model, horizon, seed), state):
            pieces.append(piece)
            held += piece[1].size
            if held >= _BUFFER:
                record, switches, pieces, held = record.extended(pieces), passed, [], 0
                budget.say(f"simulated {record.latest[0]:.6g} of {horizon:g} hours")
                budget.tick()
        if pieces:
            record, switches = record.extended(pieces), passed
    if not record.latest[0]:
        raise KeyboardInterrupt if budget.interrupted else MemoryError
    stopped = "the run was interrupted" if budget.interrupted else budget.stopped
    reached = record.spacing * (len(record.densities) - 1) if stopped else horizon
    batches = Batches(record)
    means: dict[str, Any] = {}
    intervals: dict[str, Any] = {}
    for name in _QUANTITIES:
        centre, interval = estimate(getattr(batches, name))
        means[f"mean_{name}"] = tuple(centre.tolist()) if centre.ndim else float(centre)
        intervals[f"mean_{name}"] = interval.tolist()
    cautions = _cautions(model, batches, switches, stopped)
    return Simulation(
        model,
        reached,
        seed,
        saturated,
        switches,
        stopped,
        cautions,
        **means,
        intervals=intervals,
        _record=record,
    )


def _cautions(model: Model, batches: Batches, switches: int, stopped: str | None) -> tuple[str, ...]:
    cautions = [f"Stopped early, because {stopped}. These are the estimates so far."] if stopped else []
    if batches.correlated:
        cautions.append(
            "The number of vehicles has not settled: the model may be unstable, or the run too short. "
            "Means of vehicles, queue and density may depend on the horizon, and their intervals mislead."
        )
    if model.modes > 1 and switches < _FEW_SWITCHES:
        cautions.append("The run saw too few mode switches for reliable intervals. Simulate more hours.")
    return tuple(cautions)


def _with_error(value: float, interval: list[float]) -> str:
    """Rounded to two digits of the interval's half-width, and to at most six in all."""
    half = interval[1] - value
    resolution = max(half / 10, value / 1e5, 1e-6)
    places = max(0, -math.floor(math.log10(resolution)))
    return f"{value:.{places}f} ± {half:.{places}f}" if round(half, places) else f"{round(value, places):.6g}"
