"""Reading a *script*, the incidents that a user gives for one day, as a path of modes over 24 hours."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from exactctm.errors import InputError, errors_at
from exactctm.model.access import base_modes_of, incident_road_of, mode_of, normal_road_of
from exactctm.model.cell_names import CellIndex
from exactctm.model.clock import HOURS_PER_DAY, clock, read_time
from exactctm.model.corridor import Model, Vector
from exactctm.model.meters import without_stages
from exactctm.model.numbers import NumberLike, quoted, rational, suggestion
from exactctm.simulation.inputs import JOINT, GivenPath, normal_mode
from exactctm.simulation.metering import has_rates_by_mode

Script = Iterable[str | tuple[str, object, NumberLike]]
Scripted = tuple[str, Fraction, Fraction]  # a name, its start in hours after midnight, and its minutes


def read_script(model: Model, script: Script) -> list[Scripted]:
    if isinstance(script, str) or not isinstance(script, Iterable):
        raise InputError(f"incidents: expected a list of (name, time, minutes), not {quoted(script)}")
    incidents = []
    for entry in script:
        with errors_at(f"incident {quoted(entry)}"):
            incidents.append(_read_entry(model, entry))
    return incidents


def _read_entry(model: Model, entry: object) -> Scripted:
    parts = [part.strip() for part in entry.rsplit(",", 2)] if isinstance(entry, str) else entry
    if not isinstance(parts, tuple | list) or len(parts) != 3:
        raise InputError('expected a name, a time and the minutes, such as "crash,07:30,45"')
    name, start, minutes = _known_name(model, str(parts[0])), read_time(parts[1]), rational(parts[2])
    if start == HOURS_PER_DAY:
        raise InputError("it starts as the day ends; write 00:00 for the start of the day")
    if minutes <= 0:
        raise InputError(f"{quoted(parts[2])} is not a positive number of minutes")
    return name, start, minutes


def _known_name(model: Model, name: str) -> str:
    """The model's own name for it. After the @ of an incident in a group, a cell's name will do too."""
    names = _names(model)
    if name in names:
        return name
    group, at, cell = name.rpartition("@")
    if at and (placed := f"{group}@{CellIndex(model.cell_names).cell(cell) + 1}") in names:
        return placed
    if members := [known for known in names if known.startswith(f"{name}@")]:
        raise InputError(f"{quoted(name)} can happen in several cells; say which, as in {quoted(members[0])}")
    if not names:
        raise InputError("the model has no incidents; add one as [[incident]], with a rate of 0 if need be")
    hint = suggestion(name, names) or f"; its first is {quoted(names[0])}"
    raise InputError(f"the model has no incident or mode {quoted(name)}{hint}")


def _names(model: Model) -> list[str]:
    road = incident_road_of(model)
    incidents = [incident.name for incident in road.incidents] if road else []
    modes = [name for name in base_modes_of(model) if name != normal_mode(model)]
    return list(dict.fromkeys([*incidents, *modes]))


def scripted_path(model: Model, incidents: Sequence[Scripted]) -> GivenPath:
    """Its first mode is the normal one, even if the day does not start in it."""
    spans = [(name, start, min(start + minutes / 60, HOURS_PER_DAY)) for name, start, minutes in incidents]
    times = sorted({Fraction(0), HOURS_PER_DAY, *(time for _, *ends in spans for time in ends)})
    modes = dict([mode_of(model, normal_mode(model))])
    stays = []
    for begin, end in pairwise(times):
        active = sorted({name for name, start, stop in spans if start <= begin < stop})
        name, capacities = _mode(model, active or [normal_mode(model)], begin)
        modes[name] = capacities
        stays.append((list(modes).index(name), end - begin))
    road = replace(normal_road_of(model), capacity=list(modes.values()), rates=())
    return GivenPath(road, list(modes), stays)


def _mode(model: Model, active: Sequence[str], time: Fraction) -> tuple[str, Vector]:
    """A script may hold what the model never draws: an overlap, or an incident that is switched off."""
    for name in base_modes_of(model):
        if [name] == active or sorted(without_stages(name).split(JOINT)) == active:
            return mode_of(model, name)
    name = JOINT.join(active)
    if has_rates_by_mode(model):
        raise InputError(
            f"incidents: at {clock(time)} the road would be in {quoted(name)}, which is not one of the "
            "model's modes, so its meters have no rate for it"
        )
    return name, tuple(map(min, zip(*(_capacities(model, one) for one in active))))


def _capacities(model: Model, name: str) -> Vector:
    road = incident_road_of(model)
    for incident in road.incidents if road else ():
        if incident.name == name:
            capacities = list(normal_road_of(model).capacity[0])
            capacities[incident.cell] = incident.capacity
            return tuple(capacities)
    return mode_of(model, name)[1]
