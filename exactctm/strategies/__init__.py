"""Hypothesis strategies for testing conjectures about the model. Needs `exactctm[strategies]`.

Every value is rational and valid by construction. Flows lie mostly on a coarse grid, so that ties are
common, and everything shrinks towards one cell, one mode and the paper's numbers.

>>> from hypothesis import find
>>> find(models(), lambda model: True).capacity
((Fraction(6000, 1),),)
"""

from importlib.util import find_spec

if find_spec("hypothesis") is None:
    raise ModuleNotFoundError("exactctm.strategies needs Hypothesis: install exactctm[strategies]")

from exactctm.strategies.incidents import incident_models
from exactctm.strategies.roads import corridors, mode_chains, models
from exactctm.strategies.situations import inflows, mode_paths, states
from exactctm.strategies.varying import days, metered_models

__all__ = [
    "corridors",
    "days",
    "incident_models",
    "inflows",
    "metered_models",
    "mode_chains",
    "mode_paths",
    "models",
    "states",
]
