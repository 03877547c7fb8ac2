"""From a template to the exact road of a valid model, and from an unlisted road to one of its modes."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.model.algebra import EXACT
from exactctm.model.definitions import suggestion
from exactctm.model.incidents import IncidentRoad
from exactctm.model.numbers import quoted, stated
from exactctm.model.road import Road
from exactctm.model.template import Template
from exactctm.model.validation import require_size, validate


def validated_road(template: Template) -> Road[Fraction] | IncidentRoad[Fraction]:
    """The listed road if the template has one, and otherwise the road with its incidents."""

    def place(entry: str) -> str:
        implied = entry.startswith("capacity_") and entry not in template.definitions
        return template.place(entry.partition("[")[0] if implied else entry)

    if template.listed:
        require_size(template.cells, len(template.mode_names))
        road = template.road(EXACT)
        validate(road, template.mode_names, place)
        return road
    if described := template.incident_road(EXACT):
        validate(described.normal, ["normal"], place)
        return described
    member = template.raising_capacity[0]
    entry, own = member.entry("capacity"), f"capacity_{member.cell + 1}"
    raise InputError(
        f"{place(entry)}: {stated(template.value(entry))} is above the capacity of cell {member.cell + 1}, "
        f"{stated(template.value(own))}; with too many modes to list, an incident cannot raise a capacity"
    )


def road_during(road: IncidentRoad[Fraction], mode: str) -> Road[Fraction]:
    """The road, in one mode, while the incidents that `mode` names are active."""
    known = {incident.name: incident for incident in road.incidents if incident.rate}
    names: Sequence[str] = [mode] if mode in known else mode.split("+")
    if len(names) > 1 and not road.independent:
        raise InputError(f"{quoted(mode)} is not a mode of this model: its incidents do not overlap")
    capacity = list(road.normal.capacity[0])
    for name in names:
        if name not in known:
            raise InputError(
                f"{quoted(name)} is not an incident that can occur in this model{suggestion(name, known)}"
            )
        incident = known[name]
        capacity[incident.cell] = min(capacity[incident.cell], incident.capacity)
    return replace(road.normal, capacity=(tuple(capacity),))
