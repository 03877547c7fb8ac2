"""The one door to the checker's parts, for the code that prepares certificates.

A search uses them to learn what the checker will accept: the grid that it will build, or the exact drift of
a candidate. Nothing that comes through this door is a conclusion. Only `conclude` gives one.
"""

from .corridor import Bounds, Corridor, Vector, in_phases, read_corridor
from .delay import prove_delay
from .delay_tail import moment
from .grid import closed_grids
from .incidents import IncidentCorridor
from .inflows import uncovered_corners
from .intervals import Interval, enclosures
from .models import AnyCorridor, AnyModel, read_model, read_road, road_of, with_inflows
from .overload import capacity_by_mode
from .potential import Potential
from .reading import number
from .varying import VaryingCorridor
from .varying_cuts import Spares
from .verdicts import prove
from .worst import worst_model

__all__ = [
    "AnyCorridor",
    "AnyModel",
    "Bounds",
    "Corridor",
    "IncidentCorridor",
    "Interval",
    "Potential",
    "Spares",
    "VaryingCorridor",
    "Vector",
    "capacity_by_mode",
    "closed_grids",
    "enclosures",
    "in_phases",
    "moment",
    "number",
    "prove",
    "prove_delay",
    "read_corridor",
    "read_model",
    "read_road",
    "road_of",
    "uncovered_corners",
    "with_inflows",
    "worst_model",
]
