"""The road behind a verdict, from end to end: what its report tabulates and its plot draws."""

from dataclasses import dataclass
from fractions import Fraction

from exactctm.model.access import groups_of, incident_road_of
from exactctm.model.corridor import Model, Vector
from exactctm.theory.cell_quantities import CellQuantities
from exactctm.theory.cuts import IncidentCuts, ModeCuts
from exactctm.theory.losses import Losses
from exactctm.theory.own_box import Box
from exactctm.theory.subject import Subject, shortened


@dataclass(frozen=True)
class Taker:
    """An incident, or a mode of a model that has no incidents, with its part in lowering the cut margin.

    Attributes:
        name: Its name.
        group: The name of the `[[incident]]` that it belongs to. A mode is its own group.
        cell: The cell, from 1, in which it is tightest.
        capacity: What it leaves there.
        active: Its share of the time.
        taken: What it takes from the normal spare capacity on average, in veh/h. While several incidents
            are active, only the worst counts.
    """

    name: str
    group: str
    cell: int
    capacity: Fraction
    active: Fraction
    taken: Fraction


@dataclass(frozen=True)
class Profile:
    """A road with constant demand, in veh/h by cell. Long numbers are rounded to at least 40 digits.

    Attributes:
        demand: The flow that must pass each cell.
        capacity: Its capacity in normal times.
        spare: How far inflow_1 could rise before the cell is full, in normal times.
        mean_capacity: Its capacity on average.
        mean_adjusted_capacity: The same, cut to what the next cell can take.
        box: The invariant `Box` that this rests on.
        takers: Every `Taker`. Those that take most come first.
    """

    demand: Vector
    capacity: Vector
    spare: Vector
    mean_capacity: Vector
    mean_adjusted_capacity: Vector
    box: Box
    takers: tuple[Taker, ...]


def profile_of(model: Model, whole: Subject[Fraction], q: CellQuantities[Fraction]) -> Profile:
    cuts = whole.shortened().cuts()
    if road := incident_road_of(model):
        takers = _incidents(model, IncidentCuts(road.with_base(shortened(road.base))))
    else:
        takers = _modes(model, ModeCuts(cuts.road, whole.p))
    return Profile(
        demand=q.nominal_flow,
        capacity=cuts.normal_capacity,
        spare=cuts.normal_cell_spares,
        mean_capacity=q.mean_capacity,
        mean_adjusted_capacity=q.mean_adjusted_capacity,
        box=Box(q.lower, q.upper),
        takers=tuple(sorted(takers, key=lambda taker: taker.taken, reverse=True)),
    )


def _modes(model: Model, cuts: ModeCuts[Fraction]) -> list[Taker]:
    found, normal = [], cuts.spares[cuts.normal_mode]
    for i, name in enumerate(model.mode_names):
        spare, active = cuts.spares[i], cuts.stationary[i]
        k = cuts.cell_spares(i).index(spare)
        found.append(Taker(name, name, k + 1, model.capacity[i][k], active, active * (normal - spare)))
    return found


def _incidents(model: Model, cuts: IncidentCuts[Fraction]) -> list[Taker]:
    road, losses = cuts.incident_road, cuts.losses
    group_of = {member.name: group.name for group in groups_of(model) for member in group.members}
    active = Losses(road).active
    found, none_worse = [], Fraction(1)  # the share of time in which no incident before this one is active
    for j in sorted(range(len(losses)), key=losses.__getitem__, reverse=True):
        one = road.incidents[j]
        taken = none_worse * active[j] * losses[j]
        found.append(Taker(one.name, group_of[one.name], one.cell + 1, one.capacity, active[j], taken))
        if road.independent:
            none_worse = cuts.algebra.carry(none_worse * (1 - active[j]))
    return found
