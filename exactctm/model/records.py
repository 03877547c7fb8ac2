"""A model's numbers as JSON, in the two forms that certificates hold, and as Python code."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactctm.model.incidents import IncidentRoad
from exactctm.model.numbers import exact_text, to_json
from exactctm.model.road import CELL_FIELDS, Road, departures
from exactctm.model.template import Template


def listed_json(road: Road[Fraction]) -> dict[str, Any]:
    """The model of a certificate in format 1."""
    no_rates = [road.rates[0][0]] * road.modes
    matrices = {"capacity": _rows(road.capacity, road.capacity[0]), "rates": _rows(road.rates, no_rates)}
    return _cells_json(road) | matrices


def incidents_json(road: IncidentRoad[Fraction]) -> dict[str, Any]:
    """The model of a certificate in format 2."""
    incidents = [
        {
            "cell": incident.cell + 1,
            "capacity": exact_text(incident.capacity),
            "rate": exact_text(incident.rate),
            "stages": [to_json([stage.onward, stage.clearing]) for stage in incident.stages],
        }
        for incident in road.incidents
    ]
    return _cells_json(road.normal) | {
        "capacity": to_json(road.normal.capacity[0]),
        "overlap": "independent" if road.independent else "none",
        "incidents": incidents,
    }


def _cells_json(road: Road[Fraction]) -> dict[str, Any]:
    return {key: to_json(getattr(road, key)) for key in CELL_FIELDS}


def _rows(matrix: Sequence[Sequence[Fraction]], usual: Sequence[Fraction]) -> list[list[str]]:
    """Each row as text. Only the entries that depart from the usual row are written anew."""
    usual_texts = [exact_text(value) for value in usual]
    rows = []
    for row in matrix:
        texts = usual_texts.copy()
        for k in departures(row, usual):
            texts[k] = exact_text(row[k])
        rows.append(texts)
    return rows


def listed_code(road: Road[Fraction]) -> str:
    """The call that builds an equal model."""
    return f"Model({_arguments(listed_json(road))})"


def incidents_code(normal: Road[Fraction], template: Template) -> str:
    """The call that builds an equal model, with an `Incident` for each member."""
    values = template.exact_values
    calls = []
    for member in template.incidents:
        keys = ("capacity", "rate", "clearance_rate", "duration_sd_minutes")
        given = {key: exact_text(values[member.entry(key)]) for key in keys if member.entry(key) in values}
        calls.append(f"Incident(cell={member.cell + 1}, {_arguments(given)})")
    cells = _arguments(_cells_json(normal) | {"capacity": to_json(normal.capacity[0])})
    return f"Model({cells}, overlap={template.overlap!r}, incidents=[{', '.join(calls)}])"


def _arguments(values: dict[str, Any]) -> str:
    def code(value: Any) -> str:
        if isinstance(value, list):
            return "[" + ", ".join(map(code, value)) + "]"
        return repr(value) if "/" in value else str(value)

    return ", ".join(f"{key}={code(value)}" for key, value in values.items())
