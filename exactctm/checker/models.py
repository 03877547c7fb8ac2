"""A certificate's model: with listed modes in format 1, with incidents in 2, with a day or meters in 3."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

from .corridor import Corridor, read_corridor, require_not_negative
from .incidents import IncidentCorridor, read_incident_corridor
from .varying import VaryingCorridor, read_day, read_meters, varying

AnyCorridor = Corridor | IncidentCorridor
AnyModel = AnyCorridor | VaryingCorridor
Same = TypeVar("Same", bound=AnyModel)


def format_of(model: Any, claim: Any = None) -> int:
    """The first format that has this model and this claim."""
    keys = model if isinstance(model, dict) else ()
    about_metering = isinstance(claim, dict) and claim.get("kind") == "metering"
    if about_metering or "day" in keys or "meters" in keys:
        return 3
    return 2 if "incidents" in keys else 1


def read_model(model: Any) -> AnyModel:
    if format_of(model) < 3:
        return read_road(model)
    road = read_road({key: value for key, value in model.items() if key not in ("day", "meters")})
    day = read_day(model["day"], road) if "day" in model else None
    meters = read_meters(model["meters"], road) if "meters" in model else []
    return varying(road, day, meters)


def read_road(model: Any) -> AnyCorridor:
    """A model of format 1 or 2. A day or a meter is refused, as an unknown key."""
    return read_incident_corridor(model) if format_of(model) == 2 else read_corridor(model)


def road_of(c: AnyModel) -> AnyCorridor:
    """The cells and their modes or incidents, without a day or meters."""
    return c.road if isinstance(c, VaryingCorridor) else c


def with_inflows(c: Same, inflows: Mapping[int, Fraction]) -> Same:
    """The same model with the constant inflows of some cells replaced. It must have no day."""
    require_not_negative([inflows.values()])
    if not isinstance(c, VaryingCorridor):
        return replace(c, r=[inflows.get(k, r) for k, r in enumerate(c.r)])
    return replace(c, road=with_inflows(c.road, inflows))
