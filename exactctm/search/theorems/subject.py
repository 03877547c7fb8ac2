"""The road that a search works on, whether its modes are listed or it is given by its incidents.

A search takes its numbers in three kinds. *Exact* ones can grow very long on a long road. *Shortened* ones
are exact until they do, and are then cut. Floats only guide.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Generic, TypeVar

from exactctm.model.access import incident_road_of, road_of
from exactctm.model.algebra import EXACT, FLOATS, N, Shortened
from exactctm.model.corridor import Model
from exactctm.model.incidents import IncidentRoad, PlacedIncident, Stage
from exactctm.model.numbers import bits
from exactctm.model.road import CELL_FIELDS, Road
from exactctm.theory.cell_quantities import CellQuantities, IncidentQuantities
from exactctm.theory.cuts import IncidentCuts, ModeCuts
from exactctm.theory.own_box import Box
from exactctm.theory.quantities import Quantities
from exactctm.theory.stationary import stationary

Proof = dict[str, Any]
_SPARE_DIGITS = 40  # beyond the longest input, so that ties between inputs survive shortening
LONGEST_EXACT_MARGIN = 100_000  # bits; an exact margin longer than this takes seconds to compute
AnyRoad = TypeVar("AnyRoad", bound=Road[Any])


def shortened(road: Road[Fraction]) -> Road[Fraction]:
    # Modes share most of their capacities, so each object is measured once.
    rows = (*(getattr(road, key) for key in CELL_FIELDS), *road.capacity)
    distinct = {id(value): value for row in rows for value in row}
    return replace(road, algebra=Shortened(_SPARE_DIGITS + max(map(bits, distinct.values()))))


def with_inflows(road: AnyRoad, changes: Mapping[int, Any]) -> AnyRoad:
    return replace(road, inflow=tuple(changes.get(k, r) for k, r in enumerate(road.inflow)))


@dataclass(frozen=True)
class Subject(Generic[N]):
    """With listed modes, `p` is their stationary distribution. Otherwise it is empty."""

    road: Road[N] | IncidentRoad[N]
    p: Sequence[N] = ()

    @property
    def listed(self) -> bool:
        return isinstance(self.road, Road)

    @property
    def base(self) -> Road[N]:
        """The cells, with every mode if they are listed, and else with the normal one."""
        return self.road if isinstance(self.road, Road) else self.road.normal

    def quantities(self, box: Box | None = None) -> CellQuantities[N]:
        """A `Quantities` if the modes are listed. Only then may there be a user's own box."""
        if isinstance(self.road, IncidentRoad):
            return IncidentQuantities(self.road)
        ends: Any = None if box is None else (box.lower, box.upper)
        return Quantities(self.road, ends, self.p)

    def cuts(self) -> ModeCuts[N] | IncidentCuts[N]:
        return ModeCuts(self.road, self.p) if isinstance(self.road, Road) else IncidentCuts(self.road)

    def with_inflows(self, changes: Mapping[int, N]) -> "Subject[N]":
        return self._with_base(with_inflows(self.base, changes))

    def shortened(self: "Subject[Fraction]") -> "Subject[Fraction]":
        return self if isinstance(self.base.algebra, Shortened) else self._with_base(shortened(self.base))

    def in_floats(self: "Subject[Fraction]") -> "Subject[float]":
        """Raises OverflowError if a value is beyond their range."""
        base = self.base.converted(FLOATS, float)
        if isinstance(self.road, Road):
            return Subject(base, [float(share) for share in self.p])
        incidents = [_converted(incident, float) for incident in self.road.incidents]
        return Subject(IncidentRoad(base, incidents, self.road.independent))

    def _with_base(self, base: Road[N]) -> "Subject[N]":
        return Subject(base if isinstance(self.road, Road) else replace(self.road, normal=base), self.p)


def subject(
    road: Road[Fraction] | IncidentRoad[Fraction], p: Sequence[Fraction] | None = None
) -> Subject[Fraction]:
    return Subject(road, p or stationary(road.rates, EXACT)) if isinstance(road, Road) else Subject(road)


def subject_of(model: Model) -> Subject[Fraction]:
    incidents = None if model.listed else incident_road_of(model)
    return subject(incidents or road_of(model))


def _converted(one: PlacedIncident[Fraction], convert: Callable[[Fraction], N]) -> PlacedIncident[N]:
    stages = [Stage(convert(stage.onward), convert(stage.clearing)) for stage in one.stages]
    return PlacedIncident(one.name, one.cell, convert(one.capacity), convert(one.rate), stages)
