"""The public, immutable model.

A model is *listed* if it has at most 1,024 modes, each with its own row of capacities and rates. A model
whose incidents make more is *unlisted*: it holds the incidents themselves.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

from exactctm.errors import InputError
from exactctm.model import arguments, records
from exactctm.model.algebra import EXACT
from exactctm.model.arguments import Incident, as_list, is_list, vector
from exactctm.model.arguments import Vector as Vector
from exactctm.model.changes import redefined
from exactctm.model.exact_roads import find_mode, validated_road
from exactctm.model.incidents import AnyRoad, IncidentRoad
from exactctm.model.numbers import NumberLike, quoted
from exactctm.model.road import CELL_FIELDS, DISTANCE_UNITS, Road
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.model.template import Template
from exactctm.model.validation import require_size, validate
from exactctm.results import Reported

PerCell = NumberLike | Iterable[NumberLike]


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Model(Reported):
    """A freeway whose cell capacities switch with a Markov chain of modes, or with its incidents.

    Give each cell field as a list, upstream first, or as one number for all cells. Describe what goes wrong
    either by `incidents`, or by rows of `capacity` with their `rates`. Two models are equal when their
    numbers are.

    Args:
        free_flow_speed: v, in miles (or kilometres) per hour.
        wave_speed: w, the speed at which congestion travels upstream.
        jam_density: n^max, in vehicles per mile (or kilometre) over all lanes.
        capacity: F, in vehicles per hour, by mode and then by cell. A flat list is a single mode.
        inflow: r, the demand that enters each cell from outside the road, in vehicles per hour.
        length: l, in miles (or kilometres).
        mainline_ratio: β, the share of a cell's outflow that stays on the road.
        rates: λ, per hour from each mode to each other, with a zero diagonal or rows that sum to zero.
        incidents: Any number of `Incident`s, on a road whose `capacity` is a single mode.
        overlap: "none" if an incident starts only while none is active, or "independent".
        name: A title for reports.
        units: "us" for miles, or "metric" for kilometres.
        cell_names: A name for each cell, which may be empty.
        mode_names: A name for each row of `capacity`.

    Attributes:
        length, free_flow_speed, wave_speed, jam_density, inflow, mainline_ratio: A fraction for each cell.
        capacity, rates, mode_names: As above. Only a listed model has them.
        name, units, cell_names: As above.
        cells, modes, listed, parameters: See each.
        notes: The remarks that reading its file gave. A copy with other values keeps them.
        warnings: Those of the notes that doubt whether a table was read as meant. Results repeat them.

    Raises:
        InputError: If a value is outside its range, or the sizes disagree.

    >>> model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, inflow=[3600, 600],
    ...               mainline_ratio=[0.75, 1], capacity=[[6000, 6000], [3000, 6000]], rates=[[0, 1], [1, 0]])
    >>> model.mainline_ratio[0]
    Fraction(3, 4)
    >>> model == Model(free_flow_speed=60, wave_speed=20, jam_density=400, inflow=[3600, 600],
    ...                mainline_ratio=[0.75, 1], capacity=6000,
    ...                incidents=[Incident(cell=1, remaining=0.5, rate=1, duration_minutes=60)])
    True
    """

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
    _mode_names: tuple[str, ...] = field(init=False)
    _source: Template | None = field(init=False)  # None for a model that was built from lists

    def __init__(
        self,
        *,
        free_flow_speed: PerCell,
        wave_speed: PerCell,
        jam_density: PerCell,
        capacity: PerCell | Iterable[Iterable[NumberLike]],
        inflow: PerCell = 0,
        length: PerCell = 1,
        mainline_ratio: PerCell = 1,
        rates: Iterable[Iterable[NumberLike]] | None = None,
        incidents: Iterable[Incident] = (),
        overlap: str = "none",
        name: str = "",
        units: str = "us",
        cell_names: Iterable[str] | None = None,
        mode_names: Iterable[str] | None = None,
    ) -> None:
        given = map(as_list, (length, free_flow_speed, wave_speed, jam_density, inflow, mainline_ratio))
        columns = dict(zip(CELL_FIELDS, given))
        rows = as_list(capacity)
        nested = isinstance(rows, list) and any(map(is_list, rows))
        rows = [as_list(row) for row in rows] if nested else [rows]
        cells = next((len(x) for x in (*rows, *columns.values()) if isinstance(x, list)), 1)
        require_size(cells, len(rows))
        arguments.require_overlap(overlap)
        if not is_list(incidents):
            raise InputError(f"incidents: expected a list of Incidents, not {quoted(incidents)}")
        incidents = list(incidents)
        if incidents and (len(rows) > 1 or rates is not None or mode_names is not None):
            raise InputError("give incidents, or modes with their capacities, rates and names, not both")
        if overlap != "none" and len(rows) > 1:
            raise InputError("overlap: it applies to incidents, not to rows of capacity")
        road = Road(
            EXACT,
            **{key: vector(key, column, cells) for key, column in columns.items()},
            capacity=tuple(vector(f"capacity of mode {i + 1}", row, cells) for i, row in enumerate(rows)),
            rates=arguments.rate_matrix(rates, len(rows)),
        )
        default = ["normal", *(f"mode_{i + 1}" for i in range(1, len(rows)))]
        modes = arguments.names("mode", default if mode_names is None else mode_names, len(rows))
        validate(road, modes, str)
        labels = _labels(cells, name, units, cell_names)
        if incidents:
            template = arguments.template_of_incidents(road, labels["cell_names"], incidents, overlap)
            self._fill(validated_road(template), template.mode_names, template, labels)
        else:
            self._fill(road, modes, None, labels)

    @classmethod
    def _from_template(
        cls,
        template: Template,
        *,
        name: str = "",
        units: str = "us",
        cell_names: Iterable[str] | None = None,
    ) -> "Model":
        labels = _labels(template.cells, name, units, cell_names)
        model = cls.__new__(cls)
        model._fill(validated_road(template), template.mode_names, template, labels)
        return model

    def _with_notes(self, notes: Iterable[str], warnings: Iterable[str]) -> "Model":
        labels = {"name": self.name, "units": self.units, "cell_names": self.cell_names}
        remarks = {"notes": tuple(notes), "warnings": tuple(warnings)}
        model = Model.__new__(Model)
        model._fill(self._numbers, self._mode_names, self._source, labels | remarks)
        return model

    def _fill(
        self,
        numbers: AnyRoad[Fraction],
        mode_names: tuple[str, ...],
        source: Template | None,
        labels: Mapping[str, Any],
    ) -> None:
        """Set every field, as the constructor of a frozen dataclass does."""
        columns = {key: getattr(numbers.base, key) for key in CELL_FIELDS}
        private = {"_numbers": numbers, "_mode_names": mode_names, "_source": source}
        for key, value in {**columns, **labels, **private}.items():
            object.__setattr__(self, key, value)

    @cached_property
    def _template(self) -> Template:
        return self._source or arguments.template_of_road(self._road, self._mode_names)

    @property
    def _road(self) -> Road[Fraction]:
        if not isinstance(self._numbers, Road):
            raise self._template.unlisted_error()
        return self._numbers

    @cached_property
    def _incident_road(self) -> IncidentRoad[Fraction] | None:
        if isinstance(self._numbers, IncidentRoad):
            return self._numbers
        return self._source.incident_road(EXACT) if self._source else None

    @cached_property
    def _normal_road(self) -> Road[Fraction]:
        return self._during("normal" if "normal" in self._mode_names else 0)

    @property
    def listed(self) -> bool:
        """Whether the modes are few enough, at most 1,024, to have `capacity`, `rates` and `mode_names`."""
        return self._numbers.listed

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
        if not self.listed:
            raise self._template.unlisted_error()
        return self._mode_names

    @property
    def cells(self) -> int:
        """The number of cells, K."""
        return len(self.length)

    @property
    def modes(self) -> int:
        """The number of modes, m. For independent incidents it can have thousands of digits."""
        return len(self._mode_names) or self._template.modes

    @property
    def parameters(self) -> dict[str, Fraction]:
        """The values of the file's named parameters."""
        return {name: self._template.exact_values[name] for name in self._template.parameters}

    def with_values(self, values: Mapping[str, NumberLike] | None = None, /, **more: NumberLike) -> "Model":
        """A copy with some values replaced. What depends on them follows.

        Args:
            values: Numbers or arithmetic by name: a parameter, an entry such as `inflow_2` or
                `duration_minutes[crash]`, or `demand_factor`, which multiplies every inflow.
            **more: The same, for names that Python can spell.

        Returns:
            The new model.

        Raises:
            InputError: If a name is unknown or is set twice, or a value is outside its range.

        >>> from exactctm import example
        >>> example("example2").with_values(demand_factor=1.25).inflow
        (Fraction(4500, 1), Fraction(750, 1))
        >>> example("example2").with_values(inflow_2=-1)
        Traceback (most recent call last):
        exactctm.errors.InputError: inflow_2: -1 is negative
        """
        if twice := sorted(set(values or {}) & set(more)):
            raise InputError(f"{twice[0]} is set twice")
        given = {**(values or {}), **more}
        template = redefined(self._template, {key: arguments.expression(key, x) for key, x in given.items()})
        model = Model._from_template(template, name=self.name, units=self.units, cell_names=self.cell_names)
        return model._with_notes(self.notes, self.warnings)

    def with_inflow(self, inflow: Iterable[NumberLike]) -> "Model":
        """A copy whose `inflow` is exactly the given one. The built-in `demand_factor` returns to 1.

        Args:
            inflow: One value for each cell, in vehicles per hour.

        Returns:
            The new model.

        Raises:
            InputError: If the number of values is wrong, or one is negative.

        >>> from exactctm import example
        >>> example("example2").with_inflow([3000, 0]).inflow
        (Fraction(3000, 1), Fraction(0, 1))
        """
        flows = vector("inflow", as_list(inflow) if is_list(inflow) else [inflow], self.cells)
        changes = {f"inflow_{k + 1}": flow for k, flow in enumerate(flows)}
        if DEMAND_FACTOR not in self._template.parameters:
            changes[DEMAND_FACTOR] = Fraction(1)
        return self.with_values(changes)

    def flows(self, mode: int | str, density: Iterable[NumberLike]) -> Vector:
        """The mainline flow out of each cell (f).

        Args:
            mode: A mode's name, or its index from 0. An unlisted model takes "normal" or 0, or the names
                of the active incidents joined by "+".
            density: One value for each cell.

        Returns:
            One flow for each cell, in vehicles per hour.

        Raises:
            InputError: If there is no such mode, or the number of densities is wrong.

        >>> from exactctm import example
        >>> example("example2").flows("incident", [100, 50])
        (Fraction(2250, 1), Fraction(3000, 1))
        """
        return self._during(mode).flows(0, vector("density", as_list(density), self.cells))

    def vector_field(self, mode: int | str, density: Iterable[NumberLike]) -> Vector:
        """The rate of change of each cell's density (G).

        Args:
            mode: As for `flows`.
            density: One value for each cell.

        Returns:
            One rate for each cell, in density per hour.

        Raises:
            InputError: If there is no such mode, or the number of densities is wrong.

        >>> from exactctm import example
        >>> example("example2").vector_field("incident", [100, 50])
        (Fraction(600, 1), Fraction(-150, 1))
        """
        gains = self._during(mode).net_inflow(0, vector("density", as_list(density), self.cells))
        return tuple(gain / length for gain, length in zip(gains, self.length))

    def to_json(self) -> dict[str, Any]:
        """The numbers, as a certificate holds them.

        Returns:
            Exact text for each cell field, with `capacity` and `rates` by mode. An unlisted model has one
            row of `capacity`, its `overlap` and its `incidents`.
        """
        if isinstance(self._numbers, Road):
            return records.listed_json(self._numbers)
        return records.incidents_json(self._numbers)

    def _during(self, mode: int | str) -> Road[Fraction]:
        """The road in this one mode."""
        _, capacity = find_mode(self._numbers, self._mode_names, mode)
        return replace(self._numbers.base, capacity=(capacity,), rates=((Fraction(0),),))

    def _mode_index(self, mode: int | str) -> int:
        if isinstance(mode, str) and mode in self.mode_names:
            return self.mode_names.index(mode)
        if isinstance(mode, str) or mode not in range(len(self.mode_names)):
            raise InputError(f"{quoted(mode)} is not a mode of this model")
        return mode

    def _cell_label(self, k: int) -> str:
        return f"cell {k + 1}" + (f" ({self.cell_names[k]})" if self.cell_names[k] else "")

    def __eq__(self, other: object) -> bool:
        return self._numbers == other._numbers if isinstance(other, Model) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._numbers)

    def __repr__(self) -> str:
        if isinstance(self._numbers, Road):
            return records.listed_code(self._numbers)
        return records.incidents_code(self._numbers.normal, self._template)


def require_model(model: object) -> None:
    if not isinstance(model, Model):
        raise InputError(f"expected a Model, such as load(path) returns, not {quoted(model)}")


def _labels(cells: int, name: str, units: str, cell_names: Iterable[str] | None) -> dict[str, Any]:
    if not isinstance(units, str) or units not in DISTANCE_UNITS:
        raise InputError(f"units: {quoted(units)} is neither 'us' nor 'metric'")
    names = arguments.names("cell", [""] * cells if cell_names is None else cell_names, cells)
    return {"name": str(name), "units": units, "cell_names": names, "notes": (), "warnings": ()}
