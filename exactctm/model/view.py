"""What a `Model` tells of itself: its numbers, its parts and its flows."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

from exactctm.errors import InputError
from exactctm.model import describing, records
from exactctm.model.algebra import EXACT
from exactctm.model.arguments import Vector, as_list, vector
from exactctm.model.day import Schedule
from exactctm.model.exact_roads import find_mode, validated_meters, validated_road
from exactctm.model.fields import CELL_FIELDS
from exactctm.model.incidents import AnyRoad, IncidentRoad
from exactctm.model.meters import PlacedMeter
from exactctm.model.numbers import NumberLike
from exactctm.model.parts import Day, Meter
from exactctm.model.road import Road
from exactctm.model.template import Template
from exactctm.results import Plotted


@dataclass(frozen=True, init=False, repr=False, eq=False)
class ModelView(Plotted):
    """The side of `Model` that reads a valid template. `Model` documents the attributes."""

    _shown_by = "model"

    length: Vector
    free_flow_speed: Vector
    wave_speed: Vector
    jam_density: Vector
    inflow: Vector
    mainline_ratio: Vector
    name: str
    units: str
    cell_names: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _numbers: AnyRoad[Fraction] = field(init=False)
    _schedule: Schedule[Fraction] | None = field(init=False)
    _meters: tuple[PlacedMeter[Fraction], ...] = field(init=False)
    _template: Template = field(init=False)

    def _fill(
        self, template: Template, name: str, units: str, notes: Iterable[str], warnings: Iterable[str]
    ) -> None:
        """Validate the template and set every field, as the constructor of a frozen dataclass does."""
        numbers = validated_road(template)
        values = {
            **{key: getattr(numbers.base, key) for key in CELL_FIELDS},
            "name": name,
            "units": units,
            "cell_names": tuple(template.cell_names),
            "notes": tuple(notes),
            "warnings": tuple(warnings),
            "_numbers": numbers,
            "_schedule": template.exact_schedule,
            "_meters": validated_meters(template),
            "_template": template,
        }
        vars(self).update(values)

    @property
    def _road(self) -> Road[Fraction]:
        self._template.require_listed()
        return self._numbers.base

    @cached_property
    def _incident_road(self) -> IncidentRoad[Fraction] | None:
        if isinstance(self._numbers, IncidentRoad):
            return self._numbers
        return self._template.incident_road(EXACT)

    @cached_property
    def _normal_road(self) -> Road[Fraction]:
        return self._during("normal" if "normal" in self._template.mode_names else 0)

    @property
    def listed(self) -> bool:
        """Whether the modes are few enough, at most 1,024, to have `capacity`, `rates` and `mode_names`."""
        return self._template.listed

    @property
    def capacity(self) -> tuple[Vector, ...]:
        """F, by mode and then by cell. For an unlisted model this raises an `InputError`."""
        return cast("tuple[Vector, ...]", self._road.capacity)

    @property
    def rates(self) -> tuple[Vector, ...]:
        """λ, from mode to mode, with a zero diagonal. For an unlisted model this raises an `InputError`."""
        return cast("tuple[Vector, ...]", self._road.rates)

    @property
    def mode_names(self) -> tuple[str, ...]:
        """The name of each mode. For an unlisted model this raises an `InputError`."""
        self._template.require_listed()
        return self._template.mode_names

    @property
    def cells(self) -> int:
        """The number of cells, K."""
        return len(self.length)

    @property
    def modes(self) -> int:
        """The number of modes, m. For independent incidents it can have thousands of digits."""
        return self._template.modes

    @property
    def parameters(self) -> dict[str, Fraction]:
        """The values of the file's named parameters."""
        return {name: self._template.exact_values[name] for name in self._template.parameters}

    @property
    def day(self) -> Day | None:
        """The day as it is defined, from midnight to midnight. None if demand is constant."""
        table = self._template.day
        return None if table is None else describing.day_of(table, describing.as_defined)

    @property
    def meters(self) -> tuple[Meter, ...]:
        """A `Meter` for each metered ramp, upstream first."""
        template = self._template
        return tuple(
            describing.meter_of(template, one, describing.as_defined) for one in template.named_meters
        )

    def flows(self, mode: int | str, density: Iterable[NumberLike]) -> Vector:
        """The mainline flow out of each cell (f).

        Args:
            mode: A mode's name, or its index from 0. An unlisted model takes "normal" or 0, or the names
                of the active incidents joined by "+".
            density: One value for each cell.

        Returns:
            One flow for each cell, in vehicles per hour.

        Raises:
            InputError: If there is no such mode, the number of densities is wrong, or the model has a day or
                meters.

        >>> from exactctm import example
        >>> example("example2").flows("incident", [100, 50])
        (Fraction(2250, 1), Fraction(3000, 1))
        """
        self._require_accounted("Model.flows")
        return self._during(mode).flows(0, vector("density", as_list(density), self.cells))

    def vector_field(self, mode: int | str, density: Iterable[NumberLike]) -> Vector:
        """The rate of change of each cell's density (G).

        Args:
            mode: As for `flows`.
            density: One value for each cell.

        Returns:
            One rate for each cell, in density per hour.

        Raises:
            InputError: If there is no such mode, the number of densities is wrong, or the model has a day or
                meters.

        >>> from exactctm import example
        >>> example("example2").vector_field("incident", [100, 50])
        (Fraction(600, 1), Fraction(-150, 1))
        """
        self._require_accounted("Model.vector_field")
        gains = self._during(mode).net_inflow(0, vector("density", as_list(density), self.cells))
        return tuple(gain / length for gain, length in zip(gains, self.length))

    def to_json(self) -> dict[str, Any]:
        """The numbers, as a certificate holds them.

        Returns:
            Exact text for each cell field, with `capacity` and `rates` by mode. An unlisted model has one
            row of `capacity`, its `overlap` and its `incidents`. A `day` and `meters` come last.
        """
        return records.model_json(self._numbers, self._schedule, self._meters)

    def _require_accounted(self, name: str, *, day: bool = False, meters: bool = False) -> None:
        if self._schedule is not None and not day:
            raise InputError(
                f"{name} assumes constant demand, and the model has a day; to ask about the cells' own "
                "inflows, leave out [day], or use model.with_day(None)"
            )
        if self._meters and not meters:
            raise InputError(
                f"{name} assumes that every ramp is admitted, and the model has meters; to ask about the "
                "road without them, leave out [[meter]], or use model.with_meters([])"
            )

    def _during(self, mode: int | str) -> Road[Fraction]:
        """The road in this one mode."""
        _, capacity = find_mode(self._numbers, self._template.mode_names, mode)
        return replace(self._numbers.base, capacity=(capacity,), rates=((Fraction(0),),))

    def _cell_label(self, k: int) -> str:
        return f"cell {k + 1}" + (f" ({self.cell_names[k]})" if self.cell_names[k] else "")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ModelView):
            return NotImplemented
        return all(
            getattr(self, part) == getattr(other, part) for part in ("_numbers", "_schedule", "_meters")
        )

    def __hash__(self) -> int:
        return hash(self._numbers)

    def __repr__(self) -> str:
        return describing.model_code(self._template, self._numbers, self.name, self.units)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Hypothesis prints a counterexample this way, and there the table's rounding would lose it."""
        for_hypothesis = type(printer).__module__.startswith("hypothesis")
        printer.text(repr(self) if for_hypothesis else self.text())
