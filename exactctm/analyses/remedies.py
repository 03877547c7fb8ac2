"""The usual remedies: the changes that an agency controls, at round sizes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from heapq import nlargest, nsmallest

from exactctm.analyses.variants import METERS, Change
from exactctm.model.access import cell_label, groups_of, meters_of, template_of
from exactctm.model.corridor import Model
from exactctm.model.day import inflow_factor_name
from exactctm.model.groups import Group
from exactctm.model.meters import ALINEA, Alinea
from exactctm.model.numbers import count
from exactctm.model.scaling import scaled_duration, scaled_rate
from exactctm.model.shorthands import rate_name
from exactctm.simulation.arrays import FloatRoad
from exactctm.simulation.chains import Chains, comparable_chains
from exactctm.simulation.outlook import controls_of

_HALF = Fraction(1, 2)
_PERCENT = 10  # more capacity, or less demand
_TIGHT_CELLS = 2  # in each of two senses
_BUSY_RAMPS = 3
_MOST_INCIDENTS = 10  # each costs two runs, and takes two lines of the ranking


def usual_remedies(model: Model) -> tuple[list[Change], list[str]]:
    """The remedies, and a sentence on those that were left out, if any were."""
    road = FloatRoad(model)
    (chains,) = comparable_chains([model])
    if groups_of(model):
        noun, kinds = "incident", list(_incident_remedies(model))
    else:
        noun, kinds = "mode", list(_mode_remedies(model, chains))
    notes = []
    if len(kinds) > _MOST_INCIDENTS:
        notes.append(
            f"Of {count(len(kinds), noun)}, only the {_MOST_INCIDENTS} that seem to cost most were tried. "
            "Name any other with --change."
        )
        kinds = _costliest(model, road, chains, kinds)
    for_incidents = [remedy for kind in kinds for remedy in kind.remedies]
    return [
        *for_incidents,
        *_widenings(model, road),
        *_diversions(model, road),
        *_metering(model, road),
    ], notes


@dataclass(frozen=True)
class _Kind:
    """An incident, a group or a mode: the names of its states in the chains, and its remedies."""

    states: Sequence[str]
    remedies: Sequence[Change]


def _incident_remedies(model: Model) -> Iterator[_Kind]:
    template = template_of(model)
    for group in groups_of(model):
        rarer = scaled_rate(template, group, _HALF)
        if any(rarer.values()):
            label = _group_label(group)
            faster = Change(scaled_duration(template, group, _HALF), f"{label} clears in half the time")
            names = [member.name for member in group.members]
            yield _Kind(names, [faster, Change(rarer, f"{label} happens half as often")])


def _group_label(group: Group) -> str:
    return group.name if group.spread else f"{group.name} (cell {group.cells[0] + 1})"


def _mode_remedies(model: Model, chains: Chains) -> Iterator[_Kind]:
    """For each mode that lowers a capacity."""
    names, rates = model.mode_names, model.rates
    for mode, name in enumerate(names):
        if chains.reductions[mode]:
            leaving = {rate_name(name, to): rate / _HALF for to, rate in zip(names, rates[mode]) if rate}
            entering = {rate_name(of, name): row[mode] * _HALF for of, row in zip(names, rates) if row[mode]}
            faster = Change(leaving, f"mode {name} ends in half the time")
            yield _Kind([name], [faster, Change(entering, f"mode {name} begins at half the rate")])


def _costliest(model: Model, road: FloatRoad, chains: Chains, kinds: Sequence[_Kind]) -> list[_Kind]:
    """By a rough measure of the delay that each causes and, where that ties, of the flow that it takes."""
    roads = [road] if road.daily else [road, FloatRoad(model, saturated=True)]
    pictures = [controls_of(one, chains).moments for one in roads]

    def costs(kind: _Kind) -> list[float]:
        return [sum(moments[name][0] for name in kind.states if name in moments) for moments in pictures]

    return nlargest(_MOST_INCIDENTS, kinds, key=costs)


def _widenings(model: Model, road: FloatRoad) -> Iterator[Change]:
    """Jam density grows too, as with a lane added. Capacity alone would stop at the diagram's apex."""
    template, factor = template_of(model), 1 + Fraction(_PERCENT, 100)
    for k in _tightest_on_a_day(road) if road.daily else _tightest_cells(road):
        names = (f"capacity_{k + 1}", f"jam_density_{k + 1}")
        values = {name: template.value(name) * factor for name in names}
        yield Change(values, f"{_PERCENT}% more capacity in {cell_label(model, k)}")


def _tightest_cells(road: FloatRoad) -> list[int]:
    """In normal times: those that fill first as `inflow_1` grows, then those that are fullest at present."""
    cuts, capacity = road.cuts, road.capacity.tolist()
    cells = [k for k in range(road.cells) if capacity[k]]
    first_to_fill = nsmallest(_TIGHT_CELLS, cells, key=lambda k: cuts.cell_spare(k, capacity[k]))
    fullest = nlargest(_TIGHT_CELLS, cells, key=lambda k: cuts.nominal_flow[k] / cuts.usable(k, capacity[k]))
    return list(dict.fromkeys([*first_to_fill, *fullest]))


def _tightest_on_a_day(road: FloatRoad) -> list[int]:
    """Those that are fullest in their busiest hour, then those that are fullest over the whole day."""
    flows = road.timetable.hourly(road.timetable.flow)
    usable = {
        k: road.cuts.usable(k, capacity) for k, capacity in enumerate(road.capacity.tolist()) if capacity
    }
    at_peak = nlargest(_TIGHT_CELLS, usable, key=lambda k: flows[:, k].max() / usable[k])
    all_day = nlargest(_TIGHT_CELLS, usable, key=lambda k: flows[:, k].mean() / usable[k])
    return list(dict.fromkeys([*at_peak, *all_day]))


def _ramps(road: FloatRoad) -> list[int]:
    return [k for k in range(1, road.cells) if road.inflow[k]]


def _diversions(model: Model, road: FloatRoad) -> Iterator[Change]:
    template, factor = template_of(model), 1 - Fraction(_PERCENT, 100)
    for k in nlargest(_BUSY_RAMPS, _ramps(road), key=lambda k: road.inflow[k]):
        has_column = inflow_factor_name(k) in template.inflow_factors
        name = inflow_factor_name(k) if has_column else f"inflow_{k + 1}"
        remedy = f"{_PERCENT}% less ramp demand at {cell_label(model, k)}"
        yield Change({name: template.value(name) * factor}, remedy)


def _metering(model: Model, road: FloatRoad) -> Iterator[Change]:
    with_alinea = {meter.cell for meter in meters_of(model) if isinstance(meter.law, Alinea)}
    if not with_alinea.issuperset(_ramps(road)):
        yield Change({METERS: ALINEA}, "ALINEA on every ramp")
