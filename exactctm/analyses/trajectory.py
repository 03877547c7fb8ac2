"""A trajectory to any number of digits, with a proved bound on its error."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any

from exactctm.analyses.curve import PathPlots
from exactctm.model.corridor import Model, Vector, require_model
from exactctm.model.numbers import NumberLike, decimal_text, exact_text, rounded, to_json
from exactctm.progress import Progress
from exactctm.simulation.inputs import ModePath, read_path, read_start, read_whole
from exactctm.simulation.taylor import TaylorIntegrator

_GUARD_DIGITS = 20  # in `final`, so that converting to it adds nothing to the error that matters


@dataclass(frozen=True, repr=False)
class Trajectory(PathPlots):
    """Densities along a mode path, as exact rationals that are proved to be near the true ones.

    Attributes:
        model: The model.
        path: (mode's name, hours) for each stay.
        digits: The places after the point that were asked for.
        times: Rising hours from 0, which include every switch.
        densities: `densities[j][k]` is that of cell k + 1 at `times[j]`.
        error_bound: No density is further than this from the true one.
        final: The last densities as mpmath numbers, which compute and print at the precision that
            they have.
    """

    _shown_by = "trajectory"

    model: Model
    path: tuple[tuple[str, Fraction], ...]
    digits: int
    times: Vector
    densities: tuple[Vector, ...]
    error_bound: Fraction

    @property
    def final(self) -> tuple[Any, ...]:
        from exactctm.simulation.multiprecision import to_digits

        digits = significant_digits(self) + _GUARD_DIGITS
        return tuple(to_digits(density, digits) for density in self.densities[-1])

    def to_json(self) -> dict[str, Any]:
        """The trajectory as JSON values, with each rational as its exact text.

        Returns:
            `path`, `times`, `densities`, `error_bound` and the model's `warnings`.
        """
        values = {key: to_json(getattr(self, key)) for key in ("path", "times", "densities", "error_bound")}
        return self._json(values)


def significant_digits(result: Trajectory) -> int:
    """Those of the greatest final density, before and after the point."""
    return result.digits + len(exact_text(Fraction(math.ceil(max(result.densities[-1])))))


def trajectory(
    model: Model,
    path: ModePath,
    start: Iterable[NumberLike] | None = None,
    *,
    digits: int = 30,
    samples: int = 100,
    progress: Progress | None = None,
) -> Trajectory:
    """Follow the densities along a mode path, with a proved bound on the error.

    Args:
        model: The road, with constant demand and no meters. `integral_curve` follows a day and meters.
        path: A list of (mode, hours), as for `integral_curve`.
        start: A density for each cell; by default the lower corner of the invariant box.
        digits: The places after the point to get right, from 1 to 1000.
        samples: The densities are given at the ends of this many equal intervals, and at every switch.
        progress: Called with a message after each sample.

    Returns:
        The densities, and the bound on their error.

    Raises:
        InputError: If the model has a day or meters, the path or the start is malformed, or `digits` or
            `samples` is out of range.

    Here the true value is 50 (1 - 1/e):

    >>> model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, capacity=6000, inflow=3000)
    >>> result = trajectory(model, [("normal", "1/60")], start=[0], digits=25)
    >>> str(result.final[0])[:26], result.error_bound < 1e-25
    ('31.60602794142788392022381', True)
    """
    require_model(model, "trajectory, unlike integral_curve,")
    given, state = read_path(model, path), read_start(model, start)
    digits, samples = read_whole("digits", digits, 1, 1000), read_whole("samples", samples, 1, 10**6)
    ends = list(accumulate(hours for _, hours in given.stays))
    times = sorted({*ends, *(ends[-1] * j / samples for j in range(samples))})
    integrator = TaylorIntegrator(given.road, state, ends[-1], Fraction(1, 10**digits))
    densities, stay = [state], 0
    for begin, end in pairwise(times):
        if begin == ends[stay]:
            stay += 1
        mode, _ = given.stays[stay]
        densities.append(integrator.advance(mode, end - begin))
        if progress:
            progress(f"integrated {decimal_text(end)} of {decimal_text(ends[-1])} hours")
    named = tuple((given.mode_names[mode], hours) for mode, hours in given.stays)
    bound = rounded(integrator.error_bound, 3, "up")
    return Trajectory(model, named, digits, tuple(times), tuple(densities), bound)
