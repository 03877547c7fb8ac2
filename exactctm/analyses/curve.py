"""Floating-point integral curves along a given mode path."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import repeat
from typing import TYPE_CHECKING, Any

from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike
from exactctm.results import Plotted
from exactctm.simulation.arrays import FloatRoad
from exactctm.simulation.floats import Array, array, as_float
from exactctm.simulation.inputs import ModePath, read_path
from exactctm.simulation.steering import Controller

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class PathPlots(Plotted):
    """The three plots of densities along a path. For a simulation, the last two show its `opening`."""

    def plot_queue(self, axes: "Axes | None" = None) -> "Figure":
        """Draw the queue over time. Along a given path, each mode but the first is shaded.

        Args:
            axes: Matplotlib axes to draw on, in place of a new figure.

        Returns:
            The figure.
        """
        return self._panel("queue", axes)

    def plot_density(self, axes: "Axes | None" = None) -> "Figure":
        """Draw density over space and time.

        Args:
            axes: Matplotlib axes to draw on, in place of a new figure.

        Returns:
            The figure.
        """
        return self._panel("density", axes)

    def plot_phase(self, cells: tuple[int, int] = (1, 2), axes: "Axes | None" = None) -> "Figure":
        """Draw one cell's density against another's, over the invariant box.

        Args:
            cells: The two cells, counted from 1.
            axes: Matplotlib axes to draw on, in place of a new figure.

        Returns:
            The figure.

        Raises:
            InputError: If `cells` is not two cells of the model.
        """
        return self._panel("phase", axes, cells)

    def _panel(self, kind: str, axes: "Axes | None", cells: tuple[int, int] = (1, 2)) -> "Figure":
        figure: Figure = self._rendered("panel", kind, axes, cells)
        return figure


@dataclass(frozen=True, eq=False, repr=False)
class Curve(PathPlots):
    """Densities along a mode path, in floating point.

    Attributes:
        model: The model.
        path: (mode's name, hours) for each stay.
        times: Rising hours from 0, which include every switch.
        densities: `densities[j, k]` is that of cell k + 1 at `times[j]`.
        queue: At each time, the vehicles past the first cell's critical density and past any other
            cell's jam density, and those at meters.
        ramp_queues: `ramp_queues[j, k]` is the queue at the meter of cell k + 1, or 0 if it has none.
        vehicles: At each time, all vehicles, queues included.
    """

    _shown_by = "curve"

    model: Model
    path: tuple[tuple[str, float], ...]
    times: Array
    densities: Array
    queue: Array
    ramp_queues: Array

    @property
    def vehicles(self) -> Array:
        vehicles: Array = self.densities @ array("length", self.model.length) + self.ramp_queues.sum(axis=1)
        return vehicles

    def to_json(self) -> dict[str, Any]:
        """The curve as JSON values.

        Returns:
            `path`, `times`, `densities`, `queue`, `ramp_queues`, the model's `warnings`, and `estimate`,
            which is true.
        """
        arrays = {key: getattr(self, key).tolist() for key in ("times", "densities", "queue", "ramp_queues")}
        path = [list(stay) for stay in self.path]
        return self._json({"estimate": True, "path": path, **arrays})


def integral_curve(
    model: Model,
    path: ModePath,
    start: Iterable[NumberLike] | None = None,
    *,
    controller: Controller | None = None,
    period_seconds: NumberLike = 60,
) -> Curve:
    """Follow the densities along a mode path, in floating point.

    Args:
        model: The road. If it has a day, the path starts at midnight, at the mean of the day's factors.
        path: A list of (mode, hours). A mode is a name or an index from 0. If the model's modes are too
            many to list, it is "normal" or the names of the active incidents, joined by "+".
        start: A density for each cell; by default the lower corner of the invariant box, or on a day the
            free flow of midnight.
        controller: Your own law for every on-ramp, in place of the model's meters. It is called as
            `controller(time, densities, ramp_queues, mode)`, with the hours since the start, two arrays that
            go by cell, and the mode's name. It returns rates in veh/h, which hold until the next call: by
            cell, as in `{2: 1500}`, where a ramp that is left out is open; or one for each cell, of which
            only those of on-ramps are read.
        period_seconds: How often the controller is called.

    Returns:
        The curve, with at most 20,000 evenly spaced times besides the switches.

    Raises:
        InputError: If the path, the start or what the controller returns is malformed, or a number is
            beyond floating point.

    >>> model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, capacity=6000, inflow=[3000, 600])
    >>> integral_curve(model, [("normal", 1)], start=[0, 300]).densities[-1].round(3)
    array([50., 60.])
    """
    # These load the compiler, which a caller who only wants `trajectory` should not wait for.
    from exactctm.simulation.chains import Chains
    from exactctm.simulation.paths import Calendar, Events
    from exactctm.simulation.sampling import sampled

    require_model(model, day=True, meters=True)
    given = read_path(model, path)
    stays = tuple((given.mode_names[mode], as_float("path", hours)) for mode, hours in given.stays)
    road, control = FloatRoad(model).on_an_average_day().steered_by(model, controller, period_seconds)
    chains, calendar = Chains.of_path(model, given), Calendar(road.timetable, repeat(0))
    end = sum(hours for _, hours in stays)
    samples = sampled(
        road, chains, road.read_start(model, start), Events.along(given), end, calendar, control
    )
    return Curve(model, stays, *samples)
