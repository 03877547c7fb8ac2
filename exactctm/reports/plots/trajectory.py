"""A trajectory is drawn as the floating-point curve through its samples."""

from typing import TYPE_CHECKING

import numpy as np

from exactctm.analyses.curve import Curve
from exactctm.analyses.trajectory import Trajectory
from exactctm.reports.plots import curve
from exactctm.simulation.arrays import FloatRoad

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw(result: Trajectory) -> "Figure":
    return curve.draw(_as_curve(result))


def panel(result: Trajectory, kind: str, axes: "Axes | None", cells: tuple[int, int] = (1, 2)) -> "Figure":
    return curve.panel(_as_curve(result), kind, axes, cells)


def _as_curve(result: Trajectory) -> Curve:
    densities = np.array(result.densities, dtype=float)
    path = tuple((name, float(hours)) for name, hours in result.path)
    queue = FloatRoad(result.model).queue(densities)
    return Curve(
        result.model, path, np.array(result.times, dtype=float), densities, queue, np.zeros_like(densities)
    )
