"""A model's numbers as JSON, as certificates hold them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactctm.model.day import Schedule
from exactctm.model.fields import CELL_FIELDS
from exactctm.model.incidents import AnyRoad, IncidentRoad
from exactctm.model.meters import ALINEA, Alinea, PlacedMeter
from exactctm.model.numbers import exact_text, to_json
from exactctm.model.road import Road, departures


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


def day_json(schedule: Schedule[Fraction]) -> dict[str, Any]:
    """The `day` of a certificate in format 3."""
    cells = range(len(schedule.inflow))
    return {
        "starts": to_json(schedule.starts),
        "factors": to_json(schedule.factors),
        "incident_factor": _series(schedule.incident_factor),
        "inflow": list(map(_series, schedule.inflow)),
        "mainline_ratio": list(map(_series, schedule.mainline_ratio)),
        "capacity": [_series(schedule.capacity[k]) if k in schedule.capacity else None for k in cells],
    }


def _series(values: Sequence[Fraction]) -> Any:
    """One number if it is the same in every period."""
    return to_json(values[0] if values.count(values[0]) == len(values) else values)


def meter_json(meter: PlacedMeter[Fraction]) -> dict[str, Any]:
    """One of the `meters` of a certificate in format 3."""
    law = ALINEA if isinstance(meter.law, Alinea) else "rates"
    return {"cell": meter.cell + 1, "law": law, **to_json(vars(meter.law))}


def model_json(
    road: AnyRoad[Fraction], schedule: Schedule[Fraction] | None, meters: Sequence[PlacedMeter[Fraction]]
) -> dict[str, Any]:
    """The model of a certificate in any format."""
    numbers = listed_json(road) if isinstance(road, Road) else incidents_json(road)
    if schedule is not None:
        numbers["day"] = day_json(schedule)
    if meters:
        numbers["meters"] = list(map(meter_json, meters))
    return numbers
