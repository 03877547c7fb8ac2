"""From a day's table and a model's values to the day's schedule, in any algebra."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from exactctm.errors import InputError, errors_at
from exactctm.model.algebra import EXACT, Algebra, N, Shortened
from exactctm.model.day import INCIDENT_FACTOR, DayTable, Schedule, inflow_factor_name, vehicle_distances
from exactctm.model.definitions import Definitions
from exactctm.model.expressions import Expression, evaluate, names_in
from exactctm.model.fields import FIELDS, NOT_NEGATIVE, Domain
from exactctm.model.numbers import quoted, rounded, suggestion
from exactctm.model.shorthands import DEMAND_FACTOR

# Of each period's vehicle-distance, where incidents follow it. Exact ones would make a certificate very long.
_TRAFFIC_DIGITS = 6


def schedule_from(
    named: Definitions, day: DayTable, algebra: Algebra[N], values: Mapping[str, N]
) -> Schedule[N]:
    """`values` are those of the definitions. Incidents do not yet follow traffic."""

    def evaluated(trees: Sequence[Expression]) -> tuple[N, ...]:
        return tuple(evaluate(tree, values.__getitem__, algebra) for tree in trees)

    def series(name: str) -> tuple[N, ...]:
        return evaluated(day.columns[name]) if name in day.columns else (values[name],) * len(day.starts)

    def inflows(k: int) -> tuple[N, ...]:
        flows = series(f"inflow_{k + 1}")
        if (scale := values.get(inflow_factor_name(k))) is not None:
            flows = tuple(flow * scale for flow in flows)
        if profile and not all(map(algebra.is_zero, flows)):
            flows = tuple(flow * share for flow, share in zip(flows, profile))
        return flows

    cells = range(named.cells)
    profile = evaluated(day.columns.get(DEMAND_FACTOR, ()))
    factors = evaluated(day.factors)
    if DEMAND_FACTOR in values and DEMAND_FACTOR not in named.parameters:
        factors = tuple(factor * values[DEMAND_FACTOR] for factor in factors)
    varying = named.groups and INCIDENT_FACTOR in day.columns
    return Schedule(
        starts=day.starts,
        inflow=tuple(map(inflows, cells)),
        mainline_ratio=tuple(series(f"mainline_ratio_{k + 1}") for k in cells),
        capacity={k: series(name) for k in cells if (name := f"capacity_{k + 1}") in day.columns},
        incident_factor=series(INCIDENT_FACTOR) if varying else (algebra.number(1),) * len(day.starts),
        factors=factors,
    )


def exact_schedule(named: Definitions, day: DayTable) -> Schedule[Fraction]:
    """The valid schedule, in which incidents follow traffic if the day says so."""
    _validate(named, day)
    schedule = schedule_from(named, day, EXACT, named.exact_values)
    if not (day.incidents_follow_traffic and named.groups):
        return schedule
    length = [named.exact_values[f"length_{k + 1}"] for k in range(named.cells)]
    distances = vehicle_distances(schedule, length, Shortened(4 * _TRAFFIC_DIGITS))
    traffic = [rounded(distance, _TRAFFIC_DIGITS) for distance in distances]
    mean = sum(share * hours for share, hours in zip(traffic, schedule.hours)) / sum(
        schedule.hours, Fraction(0)
    )
    if not mean:
        raise InputError(f"{day.place}: incidents cannot follow traffic, as the day has no demand")
    return replace(schedule, incident_factor=tuple(share / mean for share in traffic))


def names_behind_traffic(named: Definitions, day: DayTable) -> set[str]:
    """The names from which the shape of the day's traffic follows directly."""
    stems = ("length", "inflow", "mainline_ratio", "inflow_factor")
    own = {f"{stem}_{k + 1}" for stem in stems for k in range(named.cells)}
    columns = [name for name in day.columns if not name.startswith("capacity")]
    return own | (day.names(*columns) if columns else set())


def _validate(named: Definitions, day: DayTable) -> None:
    if day.varies_incidents and len(named.mode_names) > 1:
        raise InputError(
            f"{day.place}: only the rates of incidents can vary over the day, and this model is given by its "
            "modes; describe what goes wrong by incidents"
        )
    for number, tree in enumerate(day.factors, 1):
        _require_in(NOT_NEGATIVE, named, f"{day.place}, factor {number}", tree)
    for column, trees in day.columns.items():
        field = FIELDS.get(column.rpartition("_")[0])
        domain = field.by_period if field and field.by_period else NOT_NEGATIVE
        if not all(type(tree) is Fraction and domain.holds(tree) for tree in trees):
            for place, tree in day.entries(column):
                _require_in(domain, named, place, tree)


def _require_in(domain: Domain, named: Definitions, place: str, tree: Expression) -> None:
    for name in names_in(tree):
        if name not in named.definitions or (name == DEMAND_FACTOR and name not in named.parameters):
            raise InputError(
                f"{place}: {quoted(name)} is not a parameter{suggestion(name, named.parameters)}"
            )
    with errors_at(place):
        value = evaluate(tree, named.exact_values.__getitem__, EXACT)
    if not domain.holds(value):
        raise domain.error(place, value)
