"""A certificate's model: with listed modes in format 1, and with incidents in format 2."""

from typing import Any

from .corridor import Corridor, read_corridor
from .incidents import IncidentCorridor, read_incident_corridor


def format_of(model: Any) -> int:
    return 2 if isinstance(model, dict) and "incidents" in model else 1


def read_model(model: Any) -> Corridor | IncidentCorridor:
    return read_incident_corridor(model) if format_of(model) == 2 else read_corridor(model)
