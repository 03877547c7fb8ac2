"""A *template*: a model as named definitions, from which its road follows in any algebra.

The *structure* of a model with incidents is which of them are switched on, and how many stages each has. It
is fixed by the exact values. The roads here keep it, whatever values are `given`. Only `changes.redefined`
works it out anew.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce
from itertools import groupby

from exactctm.errors import InputError
from exactctm.model.algebra import EXACT, Algebra, N
from exactctm.model.day import Schedule
from exactctm.model.definitions import Definitions
from exactctm.model.definitions import suggestion as suggestion
from exactctm.model.durations import EXPONENTIAL, DurationLaw, nearest_law
from exactctm.model.expressions import Expression, evaluate, names_in
from exactctm.model.fields import CELL_FIELDS
from exactctm.model.groups import DEVIATION, MINUTES_PER_HOUR, Member, Named
from exactctm.model.incidents import AnyRoad, IncidentRoad, PlacedIncident, Stage
from exactctm.model.listing import Staged, count_modes
from exactctm.model.meters import PlacedMeter
from exactctm.model.numbers import quoted
from exactctm.model.road import Road
from exactctm.model.schedules import exact_schedule, names_behind_traffic, schedule_from
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.model.shorthands import capacity_name as capacity_name
from exactctm.model.shorthands import rate_name as rate_name
from exactctm.model.sizes import MAX_MODES


@dataclass(frozen=True)
class Template(Definitions):
    """A model's definitions, with the structure and the roads that they give."""

    def law(self, incident: Named) -> DurationLaw:
        deviation = self.exact_values.get(incident.entry(DEVIATION))
        if deviation is None:
            return EXPONENTIAL
        return nearest_law(MINUTES_PER_HOUR / self.exact_values[incident.entry("clearance_rate")], deviation)

    @cached_property
    def _laws(self) -> Staged:
        return [(member, self.law(member)) for member in self.incidents]

    @cached_property
    def switched_on(self) -> Staged:
        """The incidents whose rate is not 0, each with the law of its duration."""
        return [(member, law) for member, law in self._laws if self.exact_values[member.entry("rate")]]

    @cached_property
    def modes(self) -> int:
        """The number of modes, listed or not."""
        return len(self.mode_names) or count_modes(self.switched_on, self.overlap == "independent")

    def switched_on_by(self, names: Iterable[str]) -> list[Member]:
        """The incidents that are switched off, and whose rate these names could raise."""
        off = [member for member in self.incidents if not self.exact_values[member.entry("rate")]]
        given = set(names)
        moved = self.moved_by(given) if off else given

        def could_start(member: Member) -> bool:
            rate, per_length = member.entry("rate"), member.entry("rate_per_length")
            if per_length in names_in(self.definitions[rate]):  # no length makes a rate of 0 positive
                return rate in given or per_length in moved
            return rate in moved

        return list(filter(could_start, off))

    def reshaped_by(self, names: Iterable[str]) -> list[Member]:
        """The incidents whose number of stages would change if these names were set far enough."""
        moved = self.moved_by(names)
        moved.update(
            member.entry(DEVIATION)
            for group in self.groups
            if group.entry(DEVIATION) in moved and group.entry(DEVIATION) not in self.definitions
            for member in group.members
        )
        return [
            member
            for member in self.incidents
            if member.entry(DEVIATION) in moved
            or (member.entry(DEVIATION) in self.definitions and member.entry("clearance_rate") in moved)
        ]

    def numbers(self, algebra: Algebra[N], given: Mapping[str, N] | None = None) -> AnyRoad[N]:
        """The road with its modes if they are listed, and else with its incidents."""
        if self.listed:
            return self.road(algebra, given)
        return self._with_incidents(algebra, self.values(algebra, given))

    def road(
        self, algebra: Algebra[N], given: Mapping[str, N] | None = None, *, leave_off: bool = False
    ) -> Road[N]:
        """The road with its modes listed. Names in `given` take that value.

        An incident that is switched off has no modes, so the road cannot follow its rate. A `given` that
        moves such a rate is refused, unless `leave_off` says that the caller knows.
        """
        if not self.listed:
            raise self.unlisted_error()
        if given and not leave_off and (off := self.switched_on_by(given)):
            raise InputError(
                f"the incident {quoted(off[0].name)} is switched off by a rate of 0, so the model has no "
                "modes for it and its rate cannot vary; set a positive rate first"
            )
        values = self.values(algebra, given)
        normal = self.normal_road(algebra, values)
        capacity = [list(normal.capacity[0]) for _ in self.mode_names]
        rates = [[algebra.number(0)] * self.modes for _ in self.mode_names]
        for name, value in values.items():
            if at := self.mode_capacity(name):
                capacity[at[0]][at[1]] = value
            elif at := self.transition(name):
                rates[at[0]][at[1]] = value
        return replace(normal, capacity=tuple(map(tuple, capacity)), rates=tuple(map(tuple, rates)))

    def incident_road(
        self, algebra: Algebra[N], given: Mapping[str, N] | None = None
    ) -> IncidentRoad[N] | None:
        """The road and its incidents, or None unless they describe the model exactly.

        They do not if the model has no incidents, if a mode entry is set or given, or if an incident's exact
        capacity is above its cell's. Incidents that are switched off are included, with their rate of 0.
        """
        if not self.groups or self.mode_settings or self.raising_capacity:
            return None
        if any(map(self.is_mode_entry, given or ())):
            return None
        return self._with_incidents(algebra, self.values(algebra, given))

    def _with_incidents(self, algebra: Algebra[N], values: Mapping[str, N]) -> IncidentRoad[N]:
        incidents = []
        for member, law in self._laws:
            stages: list[Stage[N]] = []
            for trees, alike in groupby(law.stage_rates(member)):
                stage = Stage(*(evaluate(tree, values.__getitem__, algebra) for tree in trees))
                stages += [stage for _ in alike]
            capacity, rate = values[member.entry("capacity")], values[member.entry("rate")]
            incidents.append(PlacedIncident(member.name, member.cell, capacity, rate, tuple(stages)))
        return IncidentRoad(
            self.normal_road(algebra, values), tuple(incidents), self.overlap == "independent"
        )

    @cached_property
    def raising_capacity(self) -> list[Member]:
        """The incidents whose capacity is above their cell's."""
        values = self.exact_values
        return [
            member
            for member in self.incidents
            if values[member.entry("capacity")] > values[f"capacity_{member.cell + 1}"]
        ]

    def normal_road(self, algebra: Algebra[N], values: Mapping[str, N]) -> Road[N]:
        """One mode, in which each cell has its own capacity, from the result of `values`."""

        def column(key: str) -> tuple[N, ...]:
            return tuple(values[f"{key}_{k + 1}"] for k in range(self.cells))

        columns = {key: column(key) for key in CELL_FIELDS}
        if DEMAND_FACTOR in values and DEMAND_FACTOR not in self.parameters:
            columns["inflow"] = tuple(inflow * values[DEMAND_FACTOR] for inflow in columns["inflow"])
        return Road(algebra, **columns, capacity=(column("capacity"),), rates=((algebra.number(0),),))

    @cached_property
    def exact_schedule(self) -> Schedule[Fraction] | None:
        return None if self.day is None else exact_schedule(self, self.day)

    def schedule(self, algebra: Algebra[N], given: Mapping[str, N] | None = None) -> Schedule[N] | None:
        """The day's numbers, if there is a day. How incidents follow traffic is part of the structure."""
        exact = self.exact_schedule
        if self.day is None or exact is None:
            return None
        if algebra is EXACT and not given:
            return exact  # type: ignore[return-value]
        schedule = schedule_from(self, self.day, algebra, self.values(algebra, given))
        if not (self.day.incidents_follow_traffic and self.groups):
            return schedule
        if moving := [name for name in given or () if self.moves_traffic(name)]:
            raise InputError(
                f"{moving[0]} cannot vary while incidents follow traffic, since their rates would change "
                "with it; give the day a column incident_factor instead"
            )
        return replace(schedule, incident_factor=tuple(map(algebra.number, exact.incident_factor)))

    def moves_traffic(self, name: str) -> bool:
        """Whether incidents follow traffic, and this name can change how that is spread over the day."""
        return name in self._behind_traffic

    @cached_property
    def _behind_traffic(self) -> set[str]:
        if not (self.day and self.day.incidents_follow_traffic and self.groups):
            return set()
        names = names_behind_traffic(self, self.day)
        for name in reversed(self.order):
            if name in names:
                names.update(names_in(self.definitions[name]))
        return names

    def meters(self, algebra: Algebra[N], given: Mapping[str, N] | None = None) -> tuple[PlacedMeter[N], ...]:
        if not self.named_meters:
            return ()
        values = self.values(algebra, given)
        schedule = self.schedule(algebra, given)
        constant = self.normal_road(algebra, values).inflow

        def peak_demand(k: int) -> N:
            if schedule is None:
                return constant[k]
            return reduce(algebra.max, schedule.inflow[k]) * reduce(algebra.max, schedule.factors)

        return tuple(
            meter.placed(algebra, values, self.mode_names, peak_demand) for meter in self.named_meters
        )

    def _implied(self, name: str) -> "Expression | None":
        if self.meter_keys.get(name) != "max_rate":
            return super()._implied(name)
        [position] = [j for j, meter in enumerate(self.named_meters) if name in meter.keys]
        return self.meters(EXACT)[position].greatest_rate

    @property
    def rates_vary(self) -> bool:
        """Whether incidents start more often at some times of day, so that no matrix has their rates."""
        return bool(self.groups and self.day and self.day.varies_incidents)

    def unlisted_error(self) -> InputError:
        if self.rates_vary:
            return InputError(
                "this needs a list of modes, and there is none where incidents' rates vary over the day"
            )
        return InputError(
            f"this needs a list of the model's modes, but its {len(self.switched_on)} incidents make more "
            f"than the limit of {MAX_MODES} modes; use fewer incidents, or switch some off with a rate of 0"
        )
