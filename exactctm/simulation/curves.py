"""Floating-point integral curves along a given mode path."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from exactctm.model.access import cell_label
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike
from exactctm.reports.blocks import Report, Table, count
from exactctm.results import Reported
from exactctm.simulation import drawing
from exactctm.simulation.arrays import Array, FloatRoad, array
from exactctm.simulation.inputs import ModePath, as_float, read_path, read_start
from exactctm.simulation.paths import Stay, follow

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Curve(Reported):
    """Densities along a mode path, in floating point: `densities[j, k]` is cell k + 1 at `times[j]`.

    `path` holds (mode's name, hours) for each stay. `queue` counts the vehicles past the first cell's
    critical density and past any other cell's jam density. Each plot draws on `axes` if given.
    """

    model: Model
    path: tuple[tuple[str, float], ...]
    times: Array
    densities: Array
    queue: Array

    @property
    def vehicles(self) -> Array:
        """All vehicles, queues included, at each time."""
        return self.densities @ array("length", self.model.length)

    def plot_queue(self, axes: "Axes | None" = None) -> "Figure":
        """The queue over time, shaded where the mode is not the first."""
        return drawing.queue(self.model, self.times, self.queue, self.path, axes)

    def plot_density(self, axes: "Axes | None" = None) -> "Figure":
        """Density over space and time."""
        return drawing.density(self.model, self.times, self.densities, axes)

    def plot_phase(self, cells: tuple[int, int] = (1, 2), axes: "Axes | None" = None) -> "Figure":
        """One cell's density against another's, over the invariant box. Cells count from 1."""
        return drawing.phase(self.model, self.times, self.densities, self.path, cells, axes)

    def to_json(self) -> dict[str, Any]:
        arrays = {key: getattr(self, key).tolist() for key in ("times", "densities", "queue")}
        return {"estimate": True, "path": [list(stay) for stay in self.path], **arrays}

    def _report(self, exact: bool = False) -> Report:
        rows = [
            [cell_label(self.model, k), *(f"{x:.6g}" for x in (n[0], n[-1], n.min(), n.max()))]
            for k, n in enumerate(self.densities.T)
        ]
        return Report(
            f"Estimated densities over {self.times[-1]:g} hours, in {count(len(self.path), 'stay')}",
            [Table(["", "start", "end", "least", "greatest"], rows)],
        )

    def __repr__(self) -> str:
        return f"<Curve: {self._report().headline}>"


def integral_curve(model: Model, path: ModePath, start: Iterable[NumberLike] | None = None) -> Curve:
    """The densities along `path`, a list of (mode, hours), from `start` or the box's lower corner.

    A mode is a name or an index from 0. For a fixed mode, give a path of one stay.

    >>> model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, capacity=6000, inflow=[3000, 600])
    >>> integral_curve(model, [("normal", 1)], start=[0, 300]).densities[-1].round(3)
    array([50., 60.])
    """
    require_model(model)
    stays = [(mode, as_float("path", hours)) for mode, hours in read_path(model, path)]
    road = FloatRoad(model)
    return trace(model, road, stays, road.starting(read_start(model, start)))


def trace(model: Model, road: FloatRoad, stays: Sequence[Stay], start: Array) -> Curve:
    """Keeps every switching time, and thins the samples between them where they would be too many."""
    ends = np.cumsum([hours for _, hours in stays])
    gap = ends[-1] / min(20_000, 1_000_000 // road.cells)
    kept_times, kept_rows = [np.zeros(1)], [start[None]]
    slot = -1.0
    for switches, (times, rows) in follow(road, stays, start):
        slots = times // gap
        keep = (np.diff(slots, prepend=slot) > 0) | (times >= ends[switches])
        slot = slots[-1]
        if keep.any():
            kept_times.append(times[keep])
            kept_rows.append(rows[keep])
    densities = road.counted(np.concatenate(kept_rows))
    path = tuple((model.mode_names[mode], hours) for mode, hours in stays)
    return Curve(model, path, np.concatenate(kept_times), densities, road.queue(densities))
