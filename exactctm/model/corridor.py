"""The public, immutable model: how one is made, and copied with changes. What it tells is in `view`.

A model is *listed* if it has at most 1,024 modes, each with its own row of capacities and rates. A model
whose incidents make more, or start at rates that vary over the day, is *unlisted*: it holds the
incidents themselves.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactctm.errors import InputError
from exactctm.model import arguments, building
from exactctm.model.arguments import Value, as_list, is_list, name_of, vector
from exactctm.model.arguments import Vector as Vector
from exactctm.model.building_days import with_given_day
from exactctm.model.changes import redefined
from exactctm.model.numbers import NumberLike, quoted
from exactctm.model.parts import Day, Incident, Meter
from exactctm.model.road import DISTANCE_UNITS
from exactctm.model.settings import takes_percentage, with_settings
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.model.template import Template
from exactctm.model.view import ModelView

PerCell = Value | Iterable[Value]


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Model(ModelView):
    """A freeway whose cell capacities switch with a Markov chain of modes, or with its incidents.

    Give each cell field as a list, upstream first, or as one number for all cells. Describe what goes wrong
    either by `incidents`, or by rows of `capacity` with their `rates`. Any value may be arithmetic on
    `parameters`, as text or in SymPy. Two models are equal when their numbers are. `plot()` draws the
    demand against the capacity.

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
        parameters: The value of each name that the arithmetic uses. A key is a text or a SymPy symbol.
        lanes: The lanes of each cell, for incidents with `lanes_blocked`. Capacities stay totals.
        day: A `Day`, if demand follows the time of day.
        meters: A `Meter` for each metered ramp, or stretch of them.

    Attributes:
        length, free_flow_speed, wave_speed, jam_density, inflow, mainline_ratio: A fraction for each cell.
            A `day` replaces those inflows and ratios for which it has a column.
        capacity, rates, mode_names: As above. Only a listed model has them.
        name, units, cell_names: As above.
        cells, modes, listed, parameters, day, meters: See each.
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
    >>> Model(free_flow_speed=60, wave_speed=20, jam_density=400, capacity="6000 - drop",
    ...       parameters={"drop": 500}).with_values(drop=1000).capacity
    ((Fraction(5000, 1),),)
    """

    def __init__(
        self,
        *,
        free_flow_speed: PerCell,
        wave_speed: PerCell,
        jam_density: PerCell,
        capacity: PerCell | Iterable[Iterable[Value]],
        inflow: PerCell = 0,
        length: PerCell = 1,
        mainline_ratio: PerCell = 1,
        rates: Iterable[Iterable[Value]] | None = None,
        incidents: Iterable[Incident] = (),
        overlap: str = "none",
        name: str = "",
        units: str = "us",
        cell_names: Iterable[str] | None = None,
        mode_names: Iterable[str] | None = None,
        parameters: Mapping[Any, Value] | None = None,
        lanes: PerCell | None = None,
        day: Day | None = None,
        meters: Iterable[Meter] = (),
    ) -> None:
        by_cell = {
            "length": length,
            "free_flow_speed": free_flow_speed,
            "wave_speed": wave_speed,
            "jam_density": jam_density,
            "inflow": inflow,
            "mainline_ratio": mainline_ratio,
        }
        if lanes is not None:
            by_cell["lanes"] = lanes
        if not isinstance(units, str) or units not in DISTANCE_UNITS:
            raise InputError(f"units: {quoted(units)} is neither 'us' nor 'metric'")
        arguments.require_overlap(overlap)
        incidents = building.parts_given("incidents", incidents, Incident)
        if incidents and (rates is not None or mode_names is not None):
            raise InputError(building.INCIDENTS_OR_MODES)

        rows = arguments.capacity_rows(capacity)
        if len(rows) > 1 and (incidents or overlap != "none"):
            raise InputError(
                building.INCIDENTS_OR_MODES
                if incidents
                else "overlap: it applies to incidents, not to rows of capacity"
            )
        template = building.template_of_lists(by_cell, rows, rates, cell_names, mode_names, parameters or {})
        if incidents:
            template = building.with_incidents(template, incidents, overlap)
        template, remarks = with_given_day(template, day)
        template = building.with_meters(template, building.parts_given("meters", meters, Meter), units)
        self._fill(redefined(template, {}), str(name), units, *remarks)

    def _from(self, template: Template) -> "Model":
        """The model of another template, with this one's labels."""
        return from_template(template, self.name, self.units, self.notes, self.warnings)

    def with_day(self, day: Day | None) -> "Model":
        """A copy with this day in place of its own.

        Args:
            day: A `Day`, or None for the cells' constant demand.

        Returns:
            The new model.

        Raises:
            InputError: If the day does not fit the road.

        >>> from exactctm import example
        >>> example("example2").with_day(Day(time=[0, 7, 9], inflow_1=[2000, 5000, 3000])).day.time
        ('00:00', '07:00', '09:00')
        """
        template, (notes, warnings) = with_given_day(self._template, day)
        remarks = ((*self.notes, *notes), (*self.warnings, *warnings))
        return from_template(redefined(template, {}), self.name, self.units, *remarks)

    def with_meters(self, meters: Iterable[Meter]) -> "Model":
        """A copy with these meters in place of its own.

        Args:
            meters: A list of `Meter`s, which may be empty.

        Returns:
            The new model.

        Raises:
            InputError: If a meter has no ramp, or names a mode that the model lacks.

        >>> from exactctm import example
        >>> example("example1").with_meters([Meter(cell="all", rate=2500)]).meters
        (Meter(cell=2, rate=Fraction(2500, 1)),)
        """
        given = building.parts_given("meters", meters, Meter)
        return self._from(redefined(building.with_meters(self._template, given, self.units), {}))

    def with_incidents(self, incidents: Iterable[Incident], overlap: str | None = None) -> "Model":
        """A copy with these incidents in place of its own.

        Args:
            incidents: A list of `Incident`s, which may be empty.
            overlap: "none" or "independent"; by default the model's own.

        Returns:
            The new model.

        Raises:
            InputError: If an incident does not fit the road, or the model is given by its modes.

        >>> from exactctm import example
        >>> example("everywhere").with_incidents([]).modes
        1
        """
        overlap = self._template.overlap if overlap is None else overlap
        arguments.require_overlap(overlap)
        given = building.parts_given("incidents", incidents, Incident)
        return self._from(redefined(building.with_incidents(self._template, given, overlap), {}))

    def with_values(self, values: Mapping[Any, Value] | None = None, /, **more: Value) -> "Model":
        """A copy with some values replaced. What depends on them follows.

        Args:
            values: Numbers or arithmetic by name: a parameter, an entry such as `inflow_2` or
                `duration_minutes[crash]`, or `demand_factor`, which multiplies every inflow. A name can
                cover a stretch, as `lanes_21..30` does. One that ends in `*`, `/`, `+` or `-` changes the
                present value: {"duration_minutes[crash]*": 0.75} is `--set "duration_minutes[crash]*=0.75"`.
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
        given = {str(name_of(key)): value for key, value in (values or {}).items()}
        if twice := sorted(set(given) & set(more)):
            raise InputError(f"{twice[0]} is set twice")
        trees = {
            name: arguments.expression(name, value, ratio=takes_percentage(name, self._template.parameters))
            for name, value in (given | more).items()
        }
        return self._from(with_settings(self._template, trees))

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


def from_template(
    template: Template,
    name: str = "",
    units: str = "us",
    notes: Iterable[str] = (),
    warnings: Iterable[str] = (),
) -> Model:
    """The validated model that a template defines."""
    model = Model.__new__(Model)
    model._fill(template, name, units, notes, warnings)
    return model


def require_model(model: object, name: str = "this", *, day: bool = False, meters: bool = False) -> None:
    """A model with a day or with meters is refused, unless the caller says that it accounts for them.

    `name` is that of the command, method or option that would refuse it.
    """
    if not isinstance(model, Model):
        raise InputError(f"expected a Model, such as load(path) returns, not {quoted(model)}")
    model._require_accounted(name, day=day, meters=meters)
