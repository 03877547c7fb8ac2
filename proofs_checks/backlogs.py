"""The equation by which backlogs move, as docs/theory-min-cut.md states it.

The step `min_cut_backlog` shows that it is the model's own dynamics. Other steps then reason from it.
"""

from collections.abc import Sequence
from typing import Any

from exactctm.theory.cuts import Cuts
from proofs_checks.reals import least

BRANCHES = ("free flow", "capacity", "spillback")


def branches(cuts: Cuts[Any], y: Sequence[Any], k: int) -> dict[str, Any]:
    """In the first mode, dy_k/dt is the greatest of these. The last cell has no spillback."""
    road, mu, q = cuts.road, cuts.scale, cuts.nominal_flow
    before = y[k - 1] if k else 0
    terms = [
        road.free_flow_speed[k] / road.length[k] * (before - y[k]),
        mu[k] * (q[k] - road.capacity[0][k]),
    ]
    if k + 1 < road.cells:
        terms.append(least(mu[k] * q[k], pushed_back(cuts, y, k)))
    return dict(zip(BRANCHES, terms))


def pushed_back(cuts: Cuts[Any], y: Sequence[Any], k: int) -> Any:
    """b_(k+1) (y_(k+1) - y_k - S_(k+1)), where S is what the next cell can store."""
    road = cuts.road
    a, b = (speed[k + 1] / road.length[k + 1] for speed in (road.free_flow_speed, road.wave_speed))
    storage = cuts.scale[k + 1] * (road.apex(k + 1) - cuts.nominal_flow[k + 1]) * (1 / a + 1 / b)
    return b * (y[k + 1] - y[k] - storage)
