"""Helpers that the properties share."""

from fractions import Fraction
from itertools import accumulate
from operator import truediv

from hypothesis import settings
from hypothesis import strategies as st

from exactctm import Model, strategies, trajectory
from exactctm.model.fields import CELL_FIELDS
from exactctm.theory.box import lower_densities, upper_densities

ROAD = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400}
LISTED_DAYS = (strategies.models(max_cells=3) | strategies.metered_models()).flatmap(strategies.days)
VARYING = LISTED_DAYS | strategies.metered_models() | strategies.incident_models().flatmap(strategies.days)
WEIGHTS = st.sampled_from([Fraction(x) for x in ["1", "4/3", "2", "10/9", "1/2"]])


def fewer(times):
    """Settings for a costly property, in proportion to the profile in use."""
    return settings(max_examples=settings().max_examples // times)


def changed(model, **fields):
    return Model(**{key: getattr(model, key) for key in (*CELL_FIELDS, "capacity", "rates")} | fields)


def raised(values, steps=(0, 1, 100, 1000)):
    """A strategy for vectors that are nowhere below `values`."""
    return st.tuples(*(st.sampled_from([value + step for step in steps]) for value in values))


def weights_for(model):
    return st.tuples(st.just(Fraction(1)), *[WEIGHTS] * (model.cells - 1))


def box_of(model):
    return lower_densities(model._road), upper_densities(model._road)


def outside(box, state):
    """How far each density is from its side of the box."""
    return [max(0, low - n, 0 if high is None else n - high) for low, high, n in zip(*box, state)]


def weights(model):
    """μ."""
    return list(accumulate(model.mainline_ratio[:-1], truediv, initial=Fraction(1)))


def weighted(model, densities):
    """Σ μ l n."""
    return sum(mu * length * n for mu, length, n in zip(weights(model), model.length, densities))


def follow(model, path, start):
    """The densities at a few times, and the proved bound on their error."""
    result = trajectory(model, path, start, digits=6, samples=4)
    return result.densities, result.error_bound
