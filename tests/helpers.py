"""Small models, and an independent reading of a potential, for tests."""

from bisect import bisect_left, bisect_right
from contextlib import contextmanager
from fractions import Fraction
from itertools import pairwise
from unittest.mock import patch

from exactctm import Incident, Model
from exactctm.model.access import incident_road_of
from exactctm.model.fields import CELL_FIELDS
from exactctm.model.numbers import to_json


def paper_road(**fields):
    """The paper's fundamental diagram; two modes that switch once an hour, unless told otherwise."""
    defaults = {"free_flow_speed": 60, "wave_speed": 20, "jam_density": 400}
    if isinstance(fields["capacity"][0], list) and len(fields["capacity"]) == 2:
        defaults["rates"] = [[0, 1], [1, 0]]
    return Model(**defaults | fields)


def long_road(cells, ratio="0.9973", inflow=1000):
    """An off-ramp and an on-ramp in every cell, so that exact values grow long."""
    return paper_road(
        capacity=[[6000] * cells, [5000, *[6000] * (cells - 1)]],
        inflow=[inflow, *[1] * (cells - 1)],
        mainline_ratio=ratio,
    )


def drift_at(model, proof, mode, density, from_left=False):
    """A potential's drift from its definition, sharing no code with the checker."""
    lower, upper = [Fraction(x) for x in proof["box"]["lower"]], proof["box"]["upper"]

    def spans(i, k):
        cell = proof["cells"][k - 1]
        return [Fraction(x) for x in cell["knots"]], [Fraction(x) for x in cell["slopes"][i]]

    def value(i):
        total = Fraction(proof["offsets"][i])
        for k in range(1, model.cells):
            knots, slopes = spans(i, k)
            ends = [lower[k], *(min(max(x, lower[k]), density[k]) for x in knots), density[k]]
            total += model.length[k] * sum(s * (b - a) for s, (a, b) in zip(slopes, pairwise(ends)))
        return total

    change = model.vector_field(mode, density)
    drift = model.length[0] * change[0]
    for k in range(1, model.cells):
        knots, slopes = spans(mode, k)
        at_top = upper[k] is not None and density[k] == Fraction(upper[k])  # paths leave it downwards only
        side = bisect_left if (from_left or at_top) and density[k] > lower[k] else bisect_right
        drift += slopes[side(knots, density[k])] * model.length[k] * change[k]
    return drift + sum(rate * (value(j) - value(mode)) for j, rate in enumerate(model.rates[mode]) if rate)


@contextmanager
def without_min_cut():
    """Make `certify` go on to potentials, for tests of them at inflows that the min-cut theorem decides."""
    with patch("exactctm.analyses.certify.by_min_cut", return_value=None):
        yield


def with_incidents(incidents, overlap="independent", **fields):
    """The paper's diagram with incidents, each given as (cell, capacity left, rate, clearance rate)."""
    listed = [
        Incident(cell=cell, capacity=capacity, rate=rate, clearance_rate=clearance)
        for cell, capacity, rate, clearance in incidents
    ]
    return paper_road(incidents=listed, overlap=overlap, **fields)


def in_format_2(model):
    """The numbers of a model with incidents as a format 2 certificate holds them, even if it is listed."""
    road = incident_road_of(model)
    incidents = [
        {
            "cell": one.cell + 1,
            "capacity": one.capacity,
            "rate": one.rate,
            "stages": [[stage.onward, stage.clearing] for stage in one.stages],
        }
        for one in road.incidents
    ]
    cells = {key: getattr(road.normal, key) for key in CELL_FIELDS}
    overlap = "independent" if road.independent else "none"
    return to_json(cells | {"capacity": road.normal.capacity[0], "overlap": overlap, "incidents": incidents})
