"""The *subject* of the theorems: a road with all that changes on it, behind one interface.

A road has listed modes, or is given by its incidents. `subject` tells the two apart, once. The subject also
carries the day and the meters. It *varies* if it has either, and then the formulas for constant demand and
open ramps refuse it.

A search takes its numbers in three kinds. *Exact* ones can grow very long on a long road. *Shortened* ones
are exact until they do, and are then cut. Floats only guide.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar, Generic

from exactctm.model.access import meters_of, numbers_of, schedule_of
from exactctm.model.algebra import EXACT, FLOATS, N, Shortened
from exactctm.model.corridor import Model
from exactctm.model.day import Schedule
from exactctm.model.fields import CELL_FIELDS
from exactctm.model.incidents import AnyRoad, IncidentRoad
from exactctm.model.meters import PlacedMeter
from exactctm.model.numbers import bits
from exactctm.model.road import Road
from exactctm.theory.cell_quantities import CellQuantities, IncidentQuantities
from exactctm.theory.cuts import AnyCuts, IncidentCuts, ModeCuts
from exactctm.theory.delay_queue import FluidQueue, queue_of_incidents, queue_of_modes
from exactctm.theory.own_box import Box
from exactctm.theory.quantities import Quantities
from exactctm.theory.stationary import stationary

Proof = dict[str, Any]
_SPARE_DIGITS = 40  # beyond the longest input, so that ties between inputs survive shortening
LONGEST_EXACT_MARGIN = 100_000  # bits; an exact margin longer than this takes seconds to compute


def shortened(road: Road[Fraction]) -> Road[Fraction]:
    # Modes share most of their capacities, so each object is measured once.
    rows = (*(getattr(road, key) for key in CELL_FIELDS), *road.capacity)
    distinct = {id(value): value for row in rows for value in row}
    return replace(road, algebra=Shortened(_SPARE_DIGITS + max(map(bits, distinct.values()))))


def with_inflows(road: Road[N], changes: Mapping[int, N]) -> Road[N]:
    return replace(road, inflow=tuple(changes.get(k, r) for k, r in enumerate(road.inflow)))


@dataclass(frozen=True)
class Subject(ABC, Generic[N]):
    """`p` is the stationary distribution of listed modes, and is otherwise empty."""

    listed: ClassVar[bool]

    road: AnyRoad[N]
    p: Sequence[N] = ()
    schedule: Schedule[N] | None = None
    meters: Sequence[PlacedMeter[N]] = ()

    @property
    def varies(self) -> bool:
        return self.schedule is not None or bool(self.meters)

    @property
    def base(self) -> Road[N]:
        """The cells, with every mode if they are listed, and else with the normal one."""
        return self.road.base

    @property
    @abstractmethod
    def evidence(self) -> Proof:
        """What a proof must hold for the checker to take a long-run mean."""

    @property
    @abstractmethod
    def terms(self) -> int:
        """Of a long-run mean: the modes, or the incidents."""

    @abstractmethod
    def quantities(self, box: Box | None = None) -> CellQuantities[N]:
        """A `Quantities` if the modes are listed. Only then may there be a user's own box."""

    @abstractmethod
    def cuts(self) -> AnyCuts[N]: ...

    @abstractmethod
    def fluid_queue(self, drain: N | None = None) -> FluidQueue[N]:
        """The default drain is the greatest spare capacity."""

    def short_queue(self: "Subject[Fraction]", drain: Fraction | None = None) -> FluidQueue[Fraction]:
        """The fluid queue, shortened wherever the checker rounds it."""
        return self.shortened().fluid_queue(drain)

    def with_inflows(self, changes: Mapping[int, N]) -> "Subject[N]":
        return self._with_base(with_inflows(self.base, changes))

    def shortened(self: "Subject[Fraction]") -> "Subject[Fraction]":
        return self if isinstance(self.base.algebra, Shortened) else self._with_base(shortened(self.base))

    def in_floats(self: "Subject[Fraction]") -> "Subject[float]":
        """Raises OverflowError if a value is beyond their range."""
        schedule = None if self.schedule is None else self.schedule.converted(float)
        meters = [meter.converted(FLOATS, float) for meter in self.meters]
        return subject(self.road.converted(FLOATS, float), list(map(float, self.p)), schedule, meters)

    def _with_base(self, base: Road[N]) -> "Subject[N]":
        return replace(self, road=self.road.with_base(base))

    def _require_constant(self) -> None:
        if self.varies:
            raise TypeError("this formula needs constant demand and no meters")


@dataclass(frozen=True)
class _Listed(Subject[N]):
    listed = True

    road: Road[N]

    @property
    def evidence(self) -> Proof:
        return {"stationary": self.p}

    @property
    def terms(self) -> int:
        return self.road.modes

    def quantities(self, box: Box | None = None) -> Quantities[N]:
        self._require_constant()
        ends: Any = None if box is None else (box.lower, box.upper)
        return Quantities(self.road, ends, self.p)

    def cuts(self) -> ModeCuts[N]:
        self._require_constant()
        return ModeCuts(self.road, self.p)

    def fluid_queue(self, drain: N | None = None) -> FluidQueue[N]:
        return queue_of_modes(self.cuts(), drain)

    def short_queue(self: "Subject[Fraction]", drain: Fraction | None = None) -> FluidQueue[Fraction]:
        """The checker rounds a list's spare capacities, but not its means."""
        queue = self.shortened().fluid_queue(drain)
        return replace(queue, chains=[replace(chain, algebra=EXACT) for chain in queue.chains])


@dataclass(frozen=True)
class _Unlisted(Subject[N]):
    listed = False

    road: IncidentRoad[N]

    @property
    def evidence(self) -> Proof:
        return {}

    @property
    def terms(self) -> int:
        return len(self.road.incidents)

    def quantities(self, box: Box | None = None) -> IncidentQuantities[N]:
        self._require_constant()
        return IncidentQuantities(self.road)

    def cuts(self) -> IncidentCuts[N]:
        self._require_constant()
        return IncidentCuts(self.road)

    def fluid_queue(self, drain: N | None = None) -> FluidQueue[N]:
        return queue_of_incidents(self.cuts(), drain)


def subject(
    road: AnyRoad[N],
    p: Sequence[N] | None = None,
    schedule: Schedule[N] | None = None,
    meters: Sequence[PlacedMeter[N]] = (),
) -> Subject[N]:
    """`p` saves computing the stationary distribution of listed modes."""
    if isinstance(road, Road):
        return _Listed(road, p or stationary(road.rates, road.algebra), schedule, meters)
    return _Unlisted(road, (), schedule, meters)


def subject_of(model: Model) -> Subject[Fraction]:
    return subject(numbers_of(model), None, schedule_of(model), meters_of(model))
