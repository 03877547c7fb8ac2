"""Confidence intervals from batch means: the means of a quantity over equal stretches of a run.

Batch means go by batch, then by replica, which are independent runs, and then by any axes of the quantity.
"""

from dataclasses import dataclass

import numpy as np

from exactctm.simulation.floats import Array

CONFIDENCE = 0.95
_BATCHES_PER_CONTROL = 4  # with fewer, fitting the controls adds more noise than it removes
# A mix of controls that hardly varies has not yet met its rare events, and its fitted weight would be noise
# times a mean that is not yet zero. The ridge takes the weight from any mix with less than this variance.
_RIDGE = 1e-3
_GROWTH = 6.0  # standard errors of the mean rise between batches; a road that settles shows almost none


@dataclass(frozen=True)
class Estimate:
    """A mean, and the half-width of its confidence interval."""

    mean: float
    half_width: float

    @property
    def interval(self) -> tuple[float, float]:
        return self.mean - self.half_width, self.mean + self.half_width

    @property
    def differs_from_zero(self) -> bool:
        return abs(self.mean) > self.half_width

    def not_negative(self) -> tuple[float, tuple[float, float]]:
        """The mean and interval of a quantity that is known not to be negative."""
        low, high = self.interval
        return max(self.mean, 0.0), (max(low, 0.0), max(high, 0.0))

    def widened(self, allowance: float) -> "Estimate":
        return Estimate(self.mean, self.half_width + allowance)


def pooled(means: Array) -> Array:
    """With the batches of all replicas along one axis."""
    return means.reshape(-1, *means.shape[2:])


def with_interval(means: Array) -> tuple[Array, Array]:
    """The mean of a quantity that is never negative, and its interval along a last axis."""
    centre, half = pooled(means).mean(axis=0), half_width(pooled(means))
    return np.maximum(centre, 0), np.maximum(np.stack([centre - half, centre + half], axis=-1), 0)


def half_width(means: Array) -> Array:
    """Student's, for each column of pooled batch means."""
    from scipy.special import stdtrit

    quantile = stdtrit(len(means) - 1, (1 + CONFIDENCE) / 2)
    half: Array = quantile * means.std(axis=0, ddof=1) / np.sqrt(len(means))
    return half


def controlled(means: Array, controls: Array) -> Estimate:
    """The mean, with as much of its error removed as columns of `controls`, each of mean zero, explain.

    Each batch is corrected with coefficients fitted to the other batches alone. So the estimate has no
    bias from the fit, and a batch that the others fail to predict widens the interval.
    """
    means, controls = pooled(means), pooled(controls)
    plain = Estimate(float(means.mean()), float(half_width(means)))
    sizes = np.sqrt((controls**2).mean(axis=0))
    scaled = controls[:, sizes > 0] / sizes[sizes > 0]
    count, columns = scaled.shape
    if not columns or count < _BATCHES_PER_CONTROL * (columns + 1):
        return plain
    centred, offsets = scaled - scaled.mean(axis=0), means - means.mean()
    own = centred * count / (count - 1)  # what a batch adds to a centred sum of products, per unit
    squares = centred.T @ centred - own[:, :, None] * centred[:, None, :]
    products = centred.T @ offsets - own * offsets[:, None]
    coefficients = np.linalg.solve(squares + _RIDGE * count * np.eye(columns), products[:, :, None])
    corrected = means - (coefficients[:, :, 0] * scaled).sum(axis=1)
    better = Estimate(float(corrected.mean()), float(half_width(corrected)))
    return better if better.half_width < plain.half_width else plain


def correlation(means: Array) -> float:
    """Between each batch and the next. It is near zero only if batches outlast the road's memory."""
    offsets = means - means.mean()
    if offsets.std() <= 1e-6 * abs(means.mean()):  # constant, but for rounding
        return 0.0
    return float((offsets[1:] * offsets[:-1]).sum() / (offsets**2).sum())


def keeps_growing(means: Array) -> bool:
    rises = np.diff(means, axis=0)
    return correlation(means) > 0 and bool(rises.mean() > _GROWTH * rises.std() / np.sqrt(rises.size))
