"""A *template*: a model as named definitions, from which its numbers follow in any algebra.

It is built in three layers. `Definitions` has the names and their values, `Structure` what the exact values
decide, and `Template` arranges values as a road, a day's schedule and meters. Each method here takes an
`algebra`, and `given` values for some names. The other values follow from those, and the structure stays.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce
from itertools import groupby

from exactctm.errors import InputError
from exactctm.model.algebra import EXACT, Algebra, N
from exactctm.model.day import Schedule
from exactctm.model.expressions import Expression, evaluate
from exactctm.model.fields import CELL_FIELDS
from exactctm.model.incidents import AnyRoad, IncidentRoad, PlacedIncident, Stage
from exactctm.model.meters import PlacedMeter
from exactctm.model.numbers import quoted
from exactctm.model.road import Road
from exactctm.model.schedules import exact_schedule, schedule_from
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.model.structure import Structure


@dataclass(frozen=True)
class Template(Structure):
    """A model's definitions and structure, with the numbers that they give."""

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
        self.require_listed()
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
            if position := self.mode_capacity(name):
                mode, cell = position
                capacity[mode][cell] = value
            elif position := self.transition(name):
                source, target = position
                rates[source][target] = value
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
        for member, law in self.laws:
            stages: list[Stage[N]] = []
            for trees, alike in groupby(law.stage_rates(member)):  # equal stages are evaluated once
                stage = Stage(*(evaluate(tree, values.__getitem__, algebra) for tree in trees))
                stages += [stage for _ in alike]
            capacity, rate = values[member.entry("capacity")], values[member.entry("rate")]
            incidents.append(PlacedIncident(member.name, member.cell, capacity, rate, tuple(stages)))
        return IncidentRoad(
            self.normal_road(algebra, values), tuple(incidents), self.overlap == "independent"
        )

    def normal_road(self, algebra: Algebra[N], values: Mapping[str, N]) -> Road[N]:
        """One mode, in which each cell has its own capacity, from the result of `values`."""

        def by_cell(key: str) -> tuple[N, ...]:
            return tuple(values[f"{key}_{k + 1}"] for k in range(self.cells))

        fields = {key: by_cell(key) for key in CELL_FIELDS}
        if DEMAND_FACTOR in values and DEMAND_FACTOR not in self.parameters:
            fields["inflow"] = tuple(inflow * values[DEMAND_FACTOR] for inflow in fields["inflow"])
        return Road(algebra, **fields, capacity=(by_cell("capacity"),), rates=((algebra.number(0),),))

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
        if not self.follows_traffic:
            return schedule
        if moving := [name for name in given or () if self.moves_traffic(name)]:
            raise InputError(
                f"{moving[0]} cannot vary while incidents follow traffic, since their rates would change "
                "with it; give the day a column incident_factor instead"
            )
        return replace(schedule, incident_factor=tuple(map(algebra.number, exact.incident_factor)))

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
