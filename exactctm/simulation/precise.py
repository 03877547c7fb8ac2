"""A trajectory to any number of digits, with a proved bound on its error."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from exactctm.model.access import cell_label, road_of
from exactctm.model.corridor import Model, Vector, require_model
from exactctm.model.numbers import NumberLike, decimal_text, exact_text, rounded, shown, to_json
from exactctm.progress import Progress
from exactctm.reports.blocks import Report, Table
from exactctm.results import Reported
from exactctm.simulation.arrays import FloatRoad
from exactctm.simulation.curves import Curve
from exactctm.simulation.inputs import ModePath, read_path, read_start, read_whole
from exactctm.simulation.taylor import TaylorIntegrator

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Trajectory(Reported):
    """`densities[j][k]` is within `error_bound` of the true density of cell k + 1 at `times[j]`.

    All of these are exact rationals. `path` holds (mode's name, hours) for each stay.
    """

    model: Model
    path: tuple[tuple[str, Fraction], ...]
    digits: int
    times: Vector
    densities: tuple[Vector, ...]
    error_bound: Fraction

    @property
    def final(self) -> tuple[Any, ...]:
        """The last densities as mpmath numbers, which compute and print at the precision that they have."""
        import mpmath

        context = mpmath.mp.clone()
        context.dps = self.digits + self._whole_digits + 20
        return tuple(context.mpf(n.numerator) / n.denominator for n in self.densities[-1])

    @property
    def _whole_digits(self) -> int:
        return len(exact_text(Fraction(math.ceil(max(self.densities[-1])))))

    def plot_queue(self, axes: "Axes | None" = None) -> "Figure":
        """The queue over time, shaded where the mode is not the first."""
        return self._curve().plot_queue(axes)

    def plot_density(self, axes: "Axes | None" = None) -> "Figure":
        """Density over space and time."""
        return self._curve().plot_density(axes)

    def plot_phase(self, cells: tuple[int, int] = (1, 2), axes: "Axes | None" = None) -> "Figure":
        """One cell's density against another's, over the invariant box. Cells count from 1."""
        return self._curve().plot_phase(cells, axes)

    def _curve(self) -> Curve:
        densities = np.array(self.densities, dtype=float)
        path = tuple((name, float(hours)) for name, hours in self.path)
        queue = FloatRoad(self.model).queue(densities)
        return Curve(self.model, path, np.array(self.times, dtype=float), densities, queue)

    def to_json(self) -> dict[str, Any]:
        return {key: to_json(getattr(self, key)) for key in ("path", "times", "densities", "error_bound")}

    def _report(self, exact: bool = False) -> Report:
        digits = self.digits + self._whole_digits + 3
        bound = self.error_bound + (0 if exact else Fraction(1, 10 ** (self.digits + 3)))
        rows = [
            [cell_label(self.model, k), shown(n, exact, digits=digits)]
            for k, n in enumerate(self.densities[-1])
        ]
        return Report(
            f"Densities after {shown(self.times[-1], exact)} hours, "
            f"each proved to be within {decimal_text(bound, 2, 'up')}",
            [Table(["", "density"], rows)],
        )

    def __repr__(self) -> str:
        return f"<Trajectory: {self._report().headline}>"


def trajectory(
    model: Model,
    path: ModePath,
    start: Iterable[NumberLike] | None = None,
    *,
    digits: int = 30,
    samples: int = 100,
    progress: Progress | None = None,
) -> Trajectory:
    """The densities along `path`, a list of (mode, hours), to `digits` places after the point.

    They are given at every switch, and at the ends of `samples` equal intervals. `start` defaults to the
    lower corner of the invariant box. Here the true value is 50 (1 - 1/e):

    >>> model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, capacity=6000, inflow=3000)
    >>> result = trajectory(model, [("normal", "1/60")], start=[0], digits=25)
    >>> str(result.final[0])[:26], result.error_bound < 1e-25
    ('31.60602794142788392022381', True)
    """
    require_model(model)
    stays, state = read_path(model, path), read_start(model, start)
    digits, samples = read_whole("digits", digits, 1, 1000), read_whole("samples", samples, 1, 10**6)
    ends = list(accumulate(hours for _, hours in stays))
    times = sorted({*ends, *(ends[-1] * j / samples for j in range(samples))})
    integrator = TaylorIntegrator(road_of(model), state, ends[-1], Fraction(1, 10**digits))
    densities, stay = [state], 0
    for begin, end in pairwise(times):
        stay += begin == ends[stay]
        densities.append(integrator.advance(stays[stay][0], end - begin))
        if progress:
            progress(f"integrated {decimal_text(end)} of {decimal_text(ends[-1])} hours")
    named = tuple((model.mode_names[mode], hours) for mode, hours in stays)
    bound = rounded(integrator.error_bound, 3, "up")
    return Trajectory(model, named, digits, tuple(times), tuple(densities), bound)
