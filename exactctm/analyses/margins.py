"""Where the cut margin goes: how much of the normal spare capacity each incident, or each mode, takes."""

from dataclasses import dataclass
from fractions import Fraction

from exactctm.model.access import groups_of, incident_road_of
from exactctm.model.corridor import Model
from exactctm.theory.cuts import IncidentCuts, ModeCuts
from exactctm.theory.losses import Losses
from exactctm.theory.subject import subject


@dataclass(frozen=True)
class Taker:
    """An incident or a mode. `taken` is in veh/h, and sums over all of them to spare capacity less margin.

    `cell` is where it is tightest, `capacity` what it leaves there, and `active` its share of the time.
    """

    name: str
    group: str
    cell: int
    capacity: Fraction
    active: Fraction
    taken: Fraction


def takers(model: Model, cuts: ModeCuts[Fraction] | IncidentCuts[Fraction]) -> list[Taker]:
    """Those that take most come first. They are the model's incidents if it has any, and else its modes."""
    if isinstance(cuts, ModeCuts) and (road := incident_road_of(model)) is not None:
        cuts = subject(road).shortened().cuts()
    found = _modes(model, cuts) if isinstance(cuts, ModeCuts) else _incidents(model, cuts)
    return sorted(found, key=lambda taker: taker.taken, reverse=True)


def _modes(model: Model, cuts: ModeCuts[Fraction]) -> list[Taker]:
    found, normal = [], cuts.spares[cuts.normal_mode]
    for i, name in enumerate(model.mode_names):
        spare, active = cuts.spares[i], cuts.stationary[i]
        cell = cuts.cell_spares(i).index(spare)
        found.append(Taker(name, name, cell, model.capacity[i][cell], active, active * (normal - spare)))
    return found


def _incidents(model: Model, cuts: IncidentCuts[Fraction]) -> list[Taker]:
    """While several are active, only the worst counts."""
    road, losses = cuts.incident_road, cuts.losses
    group_of = {member.name: group.name for group in groups_of(model) for member in group.members}
    active = Losses(road).active
    found, none_worse = [], Fraction(1)  # the share of time in which no incident before this one is active
    for j in sorted(range(len(losses)), key=losses.__getitem__, reverse=True):
        one = road.incidents[j]
        taken = none_worse * active[j] * losses[j]
        found.append(Taker(one.name, group_of[one.name], one.cell, one.capacity, active[j], taken))
        if road.independent:
            none_worse = cuts.algebra.carry(none_worse * (1 - active[j]))
    return found
