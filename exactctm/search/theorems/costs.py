"""How long the closed-form theorems take on a large model, so that a time limit can be kept.

Their exact arithmetic, and the checker's, cannot be interrupted. So a task that would overrun the limit is
not begun. The rates below were measured on a loaded two-core machine, and err on the long side. An *entry*
is one cell in one mode.
"""

from typing import Any

from exactctm.model.access import groups_of, meters_of, numbers_of, schedule_of
from exactctm.model.corridor import Model
from exactctm.model.road import Road
from exactctm.progress import Budget, OutOfTime

GRACE = 5.0  # seconds by which an estimate may pass the time limit; so even a limit of 0 gets the theorems

# Seconds, for Theorem 1 and the min-cut theorem along an axis, with their certificates.
_PER_CELL = 450e-6
_PER_INCIDENT = 300e-6
_PER_ENTRY = 50e-6
_PER_PAIR_OF_MODES = 4e-6
_PER_TERM_OF_A_DAY = 12e-6  # an entry or an incident, in one period under one day factor

_THEOREM_2_PER_ENTRY = 300e-6  # at one inflow, with its check


def least_seconds(model: Model) -> float:
    """What any answer about the model costs."""
    modes, incidents = numbers_of(model).base.modes, sum(len(group.members) for group in groups_of(model))
    by_cells = (_PER_CELL + _PER_ENTRY * modes) * model.cells
    seconds = by_cells + _PER_INCIDENT * incidents + _PER_PAIR_OF_MODES * modes**2
    if (day := schedule_of(model)) is not None:
        # Modes share a period's pass along the road, unless meters give each its own rates.
        terms = model.cells * (modes if meters_of(model) else 1) + modes + incidents
        seconds += _PER_TERM_OF_A_DAY * terms * len(day.starts) * len(day.factors)
    return seconds


def require_time_for_theorem_2(road: Road[Any], budget: Budget) -> None:
    """Leave the enclosing guard if the proof would end too late. A small road never does."""
    seconds = _THEOREM_2_PER_ENTRY * road.cells * road.modes + _PER_PAIR_OF_MODES * road.modes**2
    if seconds > budget.remaining + GRACE:
        raise OutOfTime
