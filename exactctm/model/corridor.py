"""The public, immutable model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactctm.errors import InputError
from exactctm.model.algebra import EXACT
from exactctm.model.expressions import Expression, parse
from exactctm.model.numbers import NumberLike, quoted, rational_at, to_json
from exactctm.model.road import CELL_FIELDS, DISTANCE_UNITS, Road
from exactctm.model.template import Template, capacity_name, rate_name
from exactctm.model.validation import require_distinct, require_size, validate
from exactctm.results import Reported

Vector = tuple[Fraction, ...]
PerCell = NumberLike | Iterable[NumberLike]


@dataclass(frozen=True, init=False, repr=False)
class Model(Reported):
    """A freeway whose cell capacities switch with a Markov chain of modes.

    Give each cell field as a list, upstream first, or as one number for all cells: `length` (l),
    `free_flow_speed` (v), `wave_speed` (w), `jam_density` (n^max), `inflow` (r) and `mainline_ratio` (β).
    `capacity` (F) goes by mode, then cell; a flat list is a single mode. `rates` (λ) are per hour, with a
    zero diagonal or with rows that sum to zero. Two models are equal when their numbers are.

    >>> model = Model(free_flow_speed=60, wave_speed=20, jam_density=400, inflow=[3600, 600],
    ...               mainline_ratio=[0.75, 1], capacity=[[6000, 6000], [3000, 6000]], rates=[[0, 1], [1, 0]])
    >>> model.mainline_ratio[0]
    Fraction(3, 4)
    >>> model.with_values(inflow_2=-1)
    Traceback (most recent call last):
    exactctm.errors.InputError: inflow_2: -1 is negative
    """

    _shown_by = "model"

    length: Vector
    free_flow_speed: Vector
    wave_speed: Vector
    jam_density: Vector
    inflow: Vector
    mainline_ratio: Vector
    capacity: tuple[Vector, ...]
    rates: tuple[Vector, ...]
    name: str = field(compare=False)
    units: str = field(compare=False)
    cell_names: tuple[str, ...] = field(compare=False)
    mode_names: tuple[str, ...] = field(compare=False)
    notes: tuple[str, ...] = field(compare=False)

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
        name: str = "",
        units: str = "us",
        cell_names: Iterable[str] | None = None,
        mode_names: Iterable[str] | None = None,
    ) -> None:
        given = map(_listed, (length, free_flow_speed, wave_speed, jam_density, inflow, mainline_ratio))
        columns = dict(zip(CELL_FIELDS, given))
        rows = _listed(capacity)
        nested = isinstance(rows, list) and any(map(_is_list, rows))
        rows = [_listed(row) for row in rows] if nested else [rows]
        cells = next((len(x) for x in (*rows, *columns.values()) if isinstance(x, list)), 1)
        require_size(cells, len(rows))
        road = Road(
            EXACT,
            **{key: _vector(key, column, cells) for key, column in columns.items()},
            capacity=tuple(_vector(f"capacity of mode {i + 1}", row, cells) for i, row in enumerate(rows)),
            rates=_rate_matrix(rates, len(rows)),
        )
        default = ["normal", *(f"mode_{i + 1}" for i in range(1, len(rows)))]
        modes = _names("mode", default if mode_names is None else mode_names, len(rows))
        validate(road, modes, str)
        self._fill(road, name, units, cell_names, modes, ())

    @classmethod
    def _from_template(
        cls,
        template: Template,
        *,
        name: str = "",
        units: str = "us",
        cell_names: Iterable[str] | None = None,
        notes: Iterable[str] = (),
    ) -> "Model":
        require_size(template.cells, len(template.mode_names))
        modes = _names("mode", template.mode_names, len(template.mode_names))
        road = template.road(EXACT)

        def place(entry: str) -> str:
            implied = entry.startswith("capacity_") and entry not in template.definitions
            return template.place(entry.partition("[")[0] if implied else entry)

        validate(road, modes, place)
        model = cls.__new__(cls)
        model._fill(road, name, units, cell_names, modes, tuple(notes))
        vars(model)["_template"] = template
        return model

    def _fill(
        self,
        road: Road[Fraction],
        name: str,
        units: str,
        cell_names: Iterable[str] | None,
        mode_names: tuple[str, ...],
        notes: tuple[str, ...],
    ) -> None:
        if not isinstance(units, str) or units not in DISTANCE_UNITS:
            raise InputError(f"units: {quoted(units)} is neither 'us' nor 'metric'")
        cells = _names("cell", [""] * road.cells if cell_names is None else cell_names, road.cells)
        vars(self).update({key: getattr(road, key) for key in (*CELL_FIELDS, "capacity", "rates")})
        vars(self).update(name=str(name), units=units, cell_names=cells, mode_names=mode_names, notes=notes)

    @cached_property
    def _road(self) -> Road[Fraction]:
        return Road(EXACT, *(getattr(self, key) for key in (*CELL_FIELDS, "capacity", "rates")))

    @cached_property
    def _template(self) -> Template:
        """For a model built from lists, a cell's own capacity is its greatest."""
        entries: dict[str, Expression] = {}
        for k in range(self.cells):
            entries.update({f"{key}_{k + 1}": getattr(self, key)[k] for key in CELL_FIELDS})
            own = entries[f"capacity_{k + 1}"] = self._road.greatest_capacity(k)
            for mode, row in zip(self.mode_names, self.capacity):
                if row[k] != own:
                    entries[capacity_name(k, mode)] = row[k]
        for source, row in zip(self.mode_names, self.rates):
            entries.update({rate_name(source, to): rate for to, rate in zip(self.mode_names, row) if rate})
        return Template(self.cells, self.mode_names, entries)

    @property
    def cells(self) -> int:
        """The number of cells, K."""
        return len(self.length)

    @property
    def modes(self) -> int:
        """The number of modes, m."""
        return len(self.capacity)

    @property
    def parameters(self) -> dict[str, Fraction]:
        """The values of the file's named parameters."""
        values = self._template.values(EXACT)
        return {name: values[name] for name in self._template.parameters}

    def with_values(self, values: Mapping[str, NumberLike] | None = None, /, **more: NumberLike) -> "Model":
        """A copy with parameters or entries such as `inflow_2` replaced; what depends on them follows."""
        if twice := sorted(set(values or {}) & set(more)):
            raise InputError(f"{twice[0]} is set twice")
        changes = {name: _expression(name, value) for name, value in {**(values or {}), **more}.items()}
        template = self._template.redefined(changes)
        labels: dict[str, Any] = {key: getattr(self, key) for key in ("name", "units", "cell_names")}
        return Model._from_template(template, **labels)

    def with_inflow(self, inflow: Iterable[NumberLike]) -> "Model":
        """A copy with one new inflow for each cell."""
        values = _vector("inflow", _listed(inflow) if _is_list(inflow) else [inflow], self.cells)
        return self.with_values({f"inflow_{k + 1}": value for k, value in enumerate(values)})

    def flows(self, mode: int | str, density: Iterable[NumberLike]) -> Vector:
        """The mainline flow out of each cell (f), in a mode given by its name or its index from 0."""
        return self._road.flows(self._mode_index(mode), _vector("density", _listed(density), self.cells))

    def vector_field(self, mode: int | str, density: Iterable[NumberLike]) -> Vector:
        """The rate of change of each cell's density (G)."""
        gains = self._road.net_inflow(
            self._mode_index(mode), _vector("density", _listed(density), self.cells)
        )
        return tuple(gain / length for gain, length in zip(gains, self.length))

    def to_json(self) -> dict[str, Any]:
        """The numbers, as a certificate holds them."""
        return {key: to_json(getattr(self, key)) for key in (*CELL_FIELDS, "capacity", "rates")}

    def _mode_index(self, mode: int | str) -> int:
        if isinstance(mode, str) and mode in self.mode_names:
            return self.mode_names.index(mode)
        if isinstance(mode, str) or mode not in range(self.modes):
            raise InputError(f"{quoted(mode)} is not a mode of this model")
        return mode

    def _cell_label(self, k: int) -> str:
        return f"cell {k + 1}" + (f" ({self.cell_names[k]})" if self.cell_names[k] else "")

    def __repr__(self) -> str:
        def code(value: Any) -> str:
            if isinstance(value, list):
                return "[" + ", ".join(map(code, value)) + "]"
            return repr(value) if "/" in value else str(value)

        return "Model(" + ", ".join(f"{key}={code(value)}" for key, value in self.to_json().items()) + ")"


def require_model(model: object) -> None:
    if not isinstance(model, Model):
        raise InputError(f"expected a Model, such as load(path) returns, not {quoted(model)}")


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _listed(value: Any) -> Any:
    return list(value) if _is_list(value) else value


def _vector(place: str, values: Any, size: int) -> Vector:
    if not isinstance(values, list):
        return (rational_at(place, values),) * size
    if len(values) != size:
        raise InputError(f"{place}: expected {size} values, found {len(values)}")
    return tuple(
        value if type(value) is Fraction else rational_at(f"{place}, entry {k + 1}", value)
        for k, value in enumerate(values)
    )


def _rate_matrix(rates: Any, modes: int) -> tuple[Vector, ...]:
    rows = [[0]] if rates is None and modes == 1 else _listed(rates)
    if not isinstance(rows, list) or len(rows) != modes or not all(map(_is_list, rows)):
        raise InputError(f"rates: expected a {modes} by {modes} matrix, one row for each row of capacity")
    matrix = [_vector(f"rates, row {i + 1}", list(row), modes) for i, row in enumerate(rows)]
    if any(row[i] for i, row in enumerate(matrix)):
        for i, row in enumerate(matrix):
            if total := sum(filter(None, row)):
                raise InputError(f"rates, row {i + 1}: sums to {quoted(total)}, not to zero")
    return tuple((*row[:i], Fraction(0), *row[i + 1 :]) for i, row in enumerate(matrix))


def _names(kind: str, given: Iterable[str], size: int) -> tuple[str, ...]:
    names: Sequence[str] = [str(name) for name in given]
    if len(names) != size:
        raise InputError(f"{kind}_names: expected {size} names, found {len(names)}")
    require_distinct(kind, [name for name in names if name or kind == "mode"])
    return tuple(names)


def _expression(name: str, value: NumberLike) -> Expression:
    if not isinstance(value, str):
        return rational_at(name, value)
    try:
        return parse(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
