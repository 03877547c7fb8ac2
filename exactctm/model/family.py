"""A *family*: the models that some names give as they range, in the form that a range certificate holds.

A family by *modes* has format 1, and needs one list of modes that serves for every value in the ranges.
A family by *incidents* has format 2. It records only the mean of each duration, so it also serves where the
ranges change the number of a duration's stages. But no potential can be found for it.
With a day or meters, either has format 3.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactctm.errors import InputError
from exactctm.model.access import incident_road_of, meters_of, schedule_of, template_of
from exactctm.model.corridor import Model
from exactctm.model.durations import nearest_law
from exactctm.model.extents import Extent, Extents
from exactctm.model.fields import CELL_FIELDS
from exactctm.model.groups import MINUTES_PER_HOUR, Member
from exactctm.model.meters import Alinea, GivenRates
from exactctm.model.numbers import quoted, stated
from exactctm.model.recording import Recorder, entries_of, same_formulas
from exactctm.model.records import model_json
from exactctm.model.road import Road
from exactctm.model.template import Template

Ranges = dict[str, tuple[Fraction, Fraction]]


@dataclass(frozen=True)
class Family:
    """`numbers` is the certificate's model. `steps` and `entries` are its claim's (see recording.py).

    `unlisted_because` is set if the model's modes are listed, and the family is by incidents all the same.
    """

    model: Model
    ranges: Ranges
    numbers: dict[str, Any]
    steps: list[Any]
    entries: list[list[Any]]
    unlisted_because: str | None = None

    def claim(self, verdict: str, ranges: Ranges | None = None) -> dict[str, Any]:
        """A certificate's claim about the family's ranges, or about narrower ones."""
        spans = [{"name": name, "from": a, "to": b} for name, (a, b) in (ranges or self.ranges).items()]
        recorded = {"steps": self.steps, "entries": self.entries}
        return {"kind": "range", "ranges": spans, **recorded, "verdict": verdict}

    def agrees_with(self, claim: Mapping[str, Any]) -> bool:
        """Whether an accepted claim's entries follow from the ranges as the family's do."""
        return same_formulas(len(self.ranges), {"steps": self.steps, "entries": self.entries}, claim)


def require_valid_at(model: Model, values: Mapping[str, Fraction]) -> Model:
    """The model with these values."""
    try:
        return model.with_values(values)
    except InputError as error:
        at = ", ".join(f"{name} = {stated(x)}" for name, x in values.items())
        raise InputError(f"in the ranges, at {at}: {error}") from None


def family_of(model: Model, ranges: Ranges) -> Family:
    """By modes wherever one list of them serves."""
    for corner in zip(*ranges.values()):
        require_valid_at(model, dict(zip(ranges, corner)))
    if not model.listed:
        return _by_incidents(model, ranges)
    by_modes = _by_modes(model, ranges)
    return by_modes if isinstance(by_modes, Family) else _by_incidents(model, ranges, by_modes)


def claimed_family(model: Model, spans: Sequence[tuple[str, Fraction, Fraction]], version: int) -> Family:
    """What a certificate must hold, to be about this model over these (name, low, high).

    `version` is the format of its road, without a day or meters.
    Raises an `InputError` if no such certificate can be.
    """
    ranges = {name: (low, high) for name, low, high in spans}
    if len(ranges) != len(spans):
        raise InputError("a name has two ranges")
    if version == 2:
        return _by_incidents(model, ranges)
    by_modes = _by_modes(model, ranges)
    if isinstance(by_modes, Family):
        return by_modes
    raise InputError(f"it has one list of modes, but {by_modes}")


def family(template: Template, names: Sequence[str]) -> tuple[list[Any], list[list[Any]]]:
    """The `steps` and `entries` of a claim by modes, with the modes that the template has."""
    recorder = Recorder(names)
    road = template.road(recorder, recorder.given, leave_off=True)
    tables = _cell_tables(road) | {"rates": road.rates} | _varying_tables(template, recorder)
    return recorder.steps(), entries_of(tables)


def _by_modes(model: Model, ranges: Ranges) -> Family | str:
    """The family, or why no one list of modes serves.

    The list is the model's own. Failing that it is the list at the centre of the ranges, where an incident
    that the model has switched off may be running.
    """
    base = model
    if _change_of_modes(base, ranges):
        centre = {name: (low + high) / 2 for name, (low, high) in ranges.items()}
        base = require_valid_at(model, centre)
        if change := _change_of_modes(base, ranges):
            return change
    return Family(model, ranges, base.to_json(), *family(template_of(base), list(ranges)))


def _by_incidents(model: Model, ranges: Ranges, change: str | None = None) -> Family:
    template, incidents = template_of(model), incident_road_of(model)
    if incidents is None or any(map(template.is_mode_entry, ranges)):
        cause = "its incidents alone do not describe the model, as a mode's own capacity or rate is in use"
        raise InputError(f"{change}, and {cause}; narrow the ranges" if change else cause)
    if any(isinstance(meter.law, GivenRates) and len(meter.law.rates) > 1 for meter in meters_of(model)):
        cause = "a meter's rates go by mode"
        raise InputError(f"{change}, and {cause}; narrow the ranges" if change else cause)
    _require_capacities_not_raised(template, ranges)
    recorder = Recorder(list(ranges))
    values = template.values(recorder, recorder.given)
    members = template.incidents
    tables = _cell_tables(template.normal_road(recorder, values)) | {
        "incident_capacity": [[values[member.entry("capacity")] for member in members]],
        "incident_rate": [[values[member.entry("rate")] for member in members]],
        "incident_duration": [[Fraction(1) / values[member.entry("clearance_rate")] for member in members]],
    }
    tables |= _varying_tables(template, recorder)
    numbers = model_json(incidents, schedule_of(model), meters_of(model))
    return Family(model, ranges, numbers, recorder.steps(), entries_of(tables), change)


def _varying_tables(template: Template, recorder: Recorder) -> dict[str, Sequence[Sequence[Any]]]:
    """Those of the meters and the day. No proof depends on a value of ALINEA but its two rates."""
    laws = [meter.law for meter in template.meters(recorder, recorder.given)]
    rates = [(law.min_rate, law.max_rate) if isinstance(law, Alinea) else law.rates for law in laws]
    day = template.schedule(recorder, recorder.given)
    if day is None:
        return {"meter_rate": rates}
    return {
        "meter_rate": rates,
        "day_factor": [day.factors],
        "day_incident_factor": [day.incident_factor],
        "day_inflow": day.inflow,
        "day_mainline_ratio": day.mainline_ratio,
        "day_capacity": [day.capacity.get(k, ()) for k in range(template.cells)],
    }


def _cell_tables(road: Road[Any]) -> dict[str, Sequence[Sequence[Any]]]:
    return {key: [getattr(road, key)] for key in CELL_FIELDS} | {"capacity": road.capacity}


def _enclosures(template: Template, ranges: Ranges) -> dict[str, Extent]:
    """Bounds on the model's values throughout the ranges. There are none if a divisor may be zero."""
    try:
        return template.values(Extents(), {name: Extent(*ends) for name, ends in ranges.items()})
    except InputError:
        return {}


def _change_of_modes(model: Model, ranges: Ranges) -> str | None:
    """Why the model's list of modes may not serve for every value in the ranges, or None if it does.

    It does serve where a rate falls to 0. The incident's modes are then in the list, but are never entered.
    """
    template = template_of(model)
    if not model.listed:
        return "the model has too many modes to list for some values in the ranges"
    if off := template.switched_on_by(ranges):
        return f"the incident {quoted(off[0].name)} has a rate of 0 at the centre of the ranges"
    running = [member for member in template.incidents if template.value(member.entry("rate"))]
    bounds = _enclosures(template, ranges) if running else {}
    reshaped = set(template.reshaped_by(ranges))
    for member in running:
        if bounds and not bounds[member.entry("rate")].high:
            return f"the ranges switch off the incident {quoted(member.name)} throughout"
        if member in reshaped and not _keeps_its_law(template, member, bounds):
            return f"the ranges can change the number of stages in the duration of {quoted(member.name)}"
    return None


def _keeps_its_law(template: Template, member: Member, bounds: Mapping[str, Extent]) -> bool:
    """Each law holds on one interval of the deviation over the mean, so two ends settle it."""
    deviation = member.entry("duration_sd_minutes")
    if not bounds or deviation not in template.definitions:
        return False
    scaled = bounds[deviation] * bounds[member.entry("clearance_rate")]  # the deviation at a mean of an hour
    laws = {nearest_law(MINUTES_PER_HOUR, end) for end in (scaled.low, scaled.high)}
    return scaled.low >= 0 and laws == {template.law(member)}


def _require_capacities_not_raised(template: Template, ranges: Ranges) -> None:
    """In format 2 an incident only lowers its cell's capacity, but in a listed model it may raise it."""
    moved = template.moved_by(ranges)

    def in_doubt(member: Member) -> bool:
        name, own = member.entry("capacity"), f"capacity_{member.cell + 1}"
        a_share = name not in ranges and template.definitions[name] == ("*", member.entry("remaining"), own)
        return not a_share and (name in moved or own in moved)

    members = list(filter(in_doubt, template.incidents))
    bounds = _enclosures(template, ranges) if members else {}
    for member in members:
        if not bounds or bounds[member.entry("capacity")].high > bounds[f"capacity_{member.cell + 1}"].low:
            raise InputError(
                f"in the ranges, the capacity in the incident {quoted(member.name)} may be above its cell's; "
                "narrow the ranges, or give that capacity as a share with `remaining`"
            )
