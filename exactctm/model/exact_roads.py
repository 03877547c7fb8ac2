"""From a template to the exact road and meters of a valid model, and from a road to one of its modes."""

from collections.abc import Sequence
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.model.algebra import EXACT
from exactctm.model.arguments import Vector
from exactctm.model.incidents import AnyRoad, IncidentRoad
from exactctm.model.meters import NamedMeter, PlacedMeter, without_stages
from exactctm.model.numbers import listed, quoted, stated, suggestion
from exactctm.model.road import Road
from exactctm.model.template import Template
from exactctm.model.validation import require_size, validate


def validated_road(template: Template) -> AnyRoad[Fraction]:
    """The template's exact numbers, which are a valid model."""

    def place(entry: str) -> str:
        implied = entry.startswith("capacity_") and entry not in template.definitions
        return template.place(entry.partition("[")[0] if implied else entry)

    if template.listed:
        require_size(template.cells, len(template.mode_names))
    elif template.raising_capacity:
        member = template.raising_capacity[0]
        entry, own = member.entry("capacity"), f"capacity_{member.cell + 1}"
        cause = "rates that vary over the day" if template.rates_vary else "too many modes to list"
        raised, usual = stated(template.value(entry)), stated(template.value(own))
        raise InputError(
            f"{place(entry)}: {raised} is above the capacity of cell {member.cell + 1}, {usual}; "
            f"with {cause}, an incident cannot raise a capacity"
        )
    road = template.numbers(EXACT)
    validate(road.base, template.base_modes, place)
    return road


def validated_meters(template: Template) -> tuple[PlacedMeter[Fraction], ...]:
    for named in template.named_meters:
        if named.modes:
            _require_every_mode(template, named, named.modes)
    meters = template.meters(EXACT)
    for named, meter in zip(template.named_meters, meters):
        if meter.least_rate > meter.greatest_rate:
            raise InputError(
                f"{template.place(named.entry('min_rate'))}: the least rate, {stated(meter.least_rate)}, "
                f"is above the greatest, max_rate = {stated(meter.greatest_rate)}"
            )
    return meters


def _require_every_mode(template: Template, meter: NamedMeter, given: Sequence[str]) -> None:
    """A rate may also be for incidents that are switched off, and so make no mode."""
    first = template.place(meter.entry("rate", given[0]))
    template.require_listed(f"{first}: these rates go by mode", "give the meter a single rate, or a law")
    known = dict.fromkeys(map(without_stages, template.mode_names))
    incidents = {member.name for member in template.incidents}
    for mode in given:
        if mode not in known and mode not in template.mode_names and not set(mode.split("+")) <= incidents:
            modes = suggestion(mode, known) or f"; the modes are {listed(list(map(quoted, known)))}"
            raise InputError(
                f"{template.place(meter.entry('rate', mode))}: there is no mode {quoted(mode)}{modes}"
            )
    if missing := [quoted(mode) for mode in template.mode_names if meter.rate_entry(mode) is None]:
        raise InputError(
            template.in_source(
                f"the meter of cell {meter.cell + 1} has no rate for the mode {listed(missing)}"
            )
        )


def find_mode(road: AnyRoad[Fraction], mode_names: Sequence[str], mode: int | str) -> tuple[str, Vector]:
    """The name and the capacities of a mode that is given by its name, or by its index from 0.

    Without a list of modes, the name is "normal", or the names of the active incidents joined by "+".
    """
    if not isinstance(road, Road):
        return _mode_of_incidents(road, mode)
    if isinstance(mode, str) and mode in mode_names:
        mode = mode_names.index(mode)
    if isinstance(mode, str) or mode not in range(road.modes):
        raise InputError(f"{quoted(mode)} is not a mode of this model")
    return mode_names[int(mode)], tuple(road.capacity[int(mode)])


def _mode_of_incidents(road: IncidentRoad[Fraction], mode: int | str) -> tuple[str, Vector]:
    capacity = list(road.normal.capacity[0])
    if mode in (0, "normal"):
        return "normal", tuple(capacity)
    known = {incident.name: incident for incident in road.incidents}
    names = [str(mode)] if mode in known else str(mode).split("+")
    for name in names:
        if name not in known or not isinstance(mode, str):
            raise InputError(
                f"{quoted(mode)} is not a mode of this model: give 'normal', or the active incidents joined "
                f"by '+', such as {quoted(next(iter(known)))}{suggestion(name, known)}"
            )
        incident = known[name]
        capacity[incident.cell] = min(capacity[incident.cell], incident.capacity)
    if len(names) > 1 and not road.independent:
        raise InputError(f"{quoted(mode)} is not a mode of this model, whose incidents come one at a time")
    return str(mode), tuple(capacity)
