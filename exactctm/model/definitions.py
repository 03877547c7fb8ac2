"""The named definitions of a model, and their values in any algebra.

A *mode entry* is a name like `capacity_2[mode]` or `rate[source,target]`. An *implied* name can be set and
varied like any other, but is left out of `definitions` while it has its usual value.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactctm.errors import InputError
from exactctm.model.algebra import EXACT, Algebra, N
from exactctm.model.day import DayTable, inflow_factor_name
from exactctm.model.expressions import Expression, evaluate, names_in, unparse
from exactctm.model.fields import CELL_DOMAINS, NOT_NEGATIVE, Domain
from exactctm.model.groups import (
    DEVIATION,
    INCIDENT_DOMAINS,
    INCIDENT_STEMS,
    MINUTES_PER_HOUR,
    Group,
    Member,
    Named,
)
from exactctm.model.meters import METER_DOMAINS, UNLIMITED, NamedMeter
from exactctm.model.numbers import quoted, suggestion
from exactctm.model.ordering import evaluation_order
from exactctm.model.shorthands import DEMAND_FACTOR


@dataclass(frozen=True)
class Definitions:
    """Every entry of a model file under the name by which `--set` and `--wrt` know it.

    Attributes:
        cells: The number of cells.
        mode_names: Empty for an unlisted model.
        definitions: The parameters; every cell field, as `inflow_2`; each `capacity_2[mode]` that is not
            the cell's own; each `rate[source,target]` that is not zero; the values of each group and member,
            such as `remaining[crash]`; and `demand_factor`, unless it is the built-in one and is 1.
        parameters: The names that the file defines for itself.
        places: Where in its file a name is defined.
        groups: The file's incidents. Their modes are right only after `changes.redefined`.
        overlap: "none" or "independent".
        mode_settings: The mode entries that were set by name, against what the incidents make them.
        source: The file, for errors about a name that has no place of its own.
        cell_names: For names such as `lanes_tunnel`.
        day: The day's table. Its entries may use the names, but have none of their own.
        named_meters: The meters, upstream first. Their values, such as `meter_rate_2`, are in `definitions`.
        symbols: The SymPy symbols by which a caller gave some of the parameters.
    """

    cells: int
    mode_names: tuple[str, ...]
    definitions: Mapping[str, Expression]
    parameters: tuple[str, ...] = ()
    places: Mapping[str, str] = field(default_factory=dict)
    groups: tuple[Group, ...] = ()
    overlap: str = "none"
    mode_settings: tuple[str, ...] = ()
    source: str = ""
    cell_names: Sequence[str] = ()
    day: DayTable | None = None
    named_meters: tuple[NamedMeter, ...] = ()
    symbols: Mapping[str, Any] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the fields, and not what is cached from them."""
        return {one.name: getattr(self, one.name) for one in fields(self)}

    @property
    def listed(self) -> bool:
        return bool(self.mode_names)

    @property
    def base_modes(self) -> tuple[str, ...]:
        """The names of the modes in the road's `base`: all that are listed, or else the normal one."""
        return self.mode_names or ("normal",)

    @cached_property
    def incidents(self) -> tuple[Member, ...]:
        """The members of every group, those switched off included, in the order of `incident_road`."""
        return tuple(member for group in self.groups for member in group.members)

    def definition(self, name: str) -> Expression:
        """The definition of any name, also of one that is implied and so is not in `definitions`."""
        tree = self.definitions[name] if name in self.definitions else self._implied(name)
        if tree is None:
            raise InputError(f"{quoted(name)} is not a name in this model{self._advice(name)}")
        return tree

    def require_settable(self, name: str) -> None:
        """Refuse an unknown name, and one whose value the model would ignore."""
        if name in self.ignored:
            raise InputError(f"{name} cannot be set or varied: {self.ignored[name]}")
        if name not in self.meter_keys:  # an unlimited storage has no definition
            self.definition(name)

    @cached_property
    def ignored(self) -> dict[str, str]:
        """The defined names that have no effect, each with the reason."""
        totals = "capacity is a total there; set it and jam_density, or give both for each lane"
        reasons = dict.fromkeys(self.idle_lanes, totals)
        for column in self.day.columns if self.day else ():
            field, _, cell = column.rpartition("_")
            if field == "inflow":
                reasons[column] = (
                    f"the day's table gives it; scale that by {inflow_factor_name(int(cell) - 1)}"
                )
            if field == "mainline_ratio":
                reasons[column] = reasons[f"off_ramp_ratio_{cell}"] = "the day's table gives it"
        return reasons

    @cached_property
    def idle_lanes(self) -> dict[str, int]:
        """The names of `lanes` from which nothing follows, each with its cell."""
        blocked = {k for group in self.groups if group.lanes_blocked is not None for k in group.cells}
        idle = {
            f"lanes_{k + 1}": k
            for k in range(self.cells)
            if f"lanes_{k + 1}" in self.definitions and k not in blocked and not self.goes_by_lane(k)
        }
        of_day = self.day.names() if idle and self.day else ()
        return {name: k for name, k in idle.items() if name not in of_day}

    def goes_by_lane(self, k: int) -> bool:
        """Whether cell k's capacity or jam density is given for each lane."""
        return any(
            f"{key}_{k + 1}" in self.definitions for key in ("capacity_per_lane", "jam_density_per_lane")
        )

    def has_inflow(self, k: int) -> bool:
        """Whether any traffic enters at cell k, or could by a parameter."""
        name = f"inflow_{k + 1}"
        trees = self.day.columns.get(name, ()) if self.day else ()
        return any(tree != 0 for tree in trees or [self.definitions[name]])

    @cached_property
    def inflow_factors(self) -> list[str]:
        """The names that each multiply one of the day's columns of inflows. They are implied, and 1."""
        columns = self.day.columns if self.day else {}
        return [inflow_factor_name(k) for k in range(self.cells) if f"inflow_{k + 1}" in columns]

    @cached_property
    def meter_keys(self) -> dict[str, str]:
        """The key of each name of a meter."""
        return {name: key for meter in self.named_meters for name, key in meter.keys.items()}

    def _implied(self, name: str) -> "Expression | None":
        if name == DEMAND_FACTOR or name in self.inflow_factors:
            return Fraction(1)
        if match := re.fullmatch(r"(capacity_[1-9][0-9]*)\[(.*)\]", name, re.DOTALL):
            return match[1] if match[1] in self.definitions and match[2] in self._mode_index else None
        if name.startswith(DEVIATION) and (owner := self.owner(name)) and name == owner.entry(DEVIATION):
            return ("/", MINUTES_PER_HOUR, owner.entry("clearance_rate"))
        pair = self.transition(name)
        return Fraction(0) if pair and pair[0] != pair[1] else None

    def _advice(self, name: str) -> str:
        names_a_mode = re.fullmatch(r"capacity_[0-9]+\[.*|rate\[.*,.*", name)
        if names_a_mode and not self.listed:
            return "; its modes are too many to list, or their rates vary, so set the values of its incidents"
        first, _, stretch = name.partition("..")
        if name.endswith(tuple("*/+-")) or (stretch and first in self.definitions):
            return "; here it must be a single name, not a stretch or a relative change"
        if name in self.meter_keys:
            return f"; that storage is {UNLIMITED}"
        if name.startswith("meter_"):
            return suggestion(name, self.meter_keys) or "; no meter has such a value"
        for k, label in enumerate(self.cell_names):
            if label and name.endswith(f"_{label}") and name.removesuffix(f"_{label}") in CELL_DOMAINS:
                return f"; for that cell, write {name.removesuffix(label)}{k + 1}"
        if stem := _key_of_a_cell(name):
            return f"; no cell of that name has {stem}"
        if (owner := self.owner(name)) and names_a_mode:
            return "; an incident that is switched off has no mode, and one with stages has one for each"
        if owner:
            names = [owner.entry(key) for key in INCIDENT_STEMS if owner.entry(key) in self.definitions]
            return f"; the names of that incident are {', '.join(names)}"
        known = [other for other in self.definitions if ("@" in other) == ("@" in name)]
        return suggestion(name, [*known, DEMAND_FACTOR])

    def owner(self, name: str) -> Named | None:
        """The group or member that a name like `rate[crash]` has in its brackets."""
        return self.owners.get(name.partition("[")[2][:-1]) if name.endswith("]") else None

    def transition(self, name: str) -> tuple[int, int] | None:
        """The positions of the two modes, if `name` is a `rate[source,target]`."""
        if name.startswith("rate[") and name.endswith("]"):
            for comma in re.finditer(",", name):
                source, target = name[len("rate[") : comma.start()], name[comma.end() : -1]
                if source in self._mode_index and target in self._mode_index:
                    return self._mode_index[source], self._mode_index[target]
        return None

    def mode_capacity(self, name: str) -> tuple[int, int] | None:
        """The positions of the mode and the cell, if the defined `name` is a `capacity_2[mode]`."""
        if not (name.startswith("capacity_") and name.endswith("]")):
            return None
        cell, _, mode = name[len("capacity_") : -1].partition("[")
        return self._mode_index[mode], int(cell) - 1

    def is_mode_entry(self, name: str) -> bool:
        return bool(self.mode_capacity(name) or self.transition(name))

    def place(self, name: str) -> str:
        return self.places.get(name) or self.in_source(name)

    def in_source(self, text: str) -> str:
        return f"{self.source}: {text}" if self.source else text

    @cached_property
    def _mode_index(self) -> dict[str, int]:
        return {mode: i for i, mode in enumerate(self.mode_names)}

    @cached_property
    def owners(self) -> dict[str, Named]:
        """The groups and their members, by name."""
        return {one.name: one for one in (*self.groups, *self.incidents)}

    @cached_property
    def domains(self) -> dict[str, Domain]:
        """By name. Each value is tested before those derived from it, so an error names its first cause."""
        domains = {
            f"{key}_{k + 1}": domain for key, domain in CELL_DOMAINS.items() for k in range(self.cells)
        }
        for owner in self.owners.values():
            domains.update({owner.entry(key): domain for key, domain in INCIDENT_DOMAINS.items()})
        domains |= {name: METER_DOMAINS[key] for name, key in self.meter_keys.items()}
        domains |= dict.fromkeys(self.inflow_factors, NOT_NEGATIVE)
        if DEMAND_FACTOR not in self.parameters:
            domains[DEMAND_FACTOR] = NOT_NEGATIVE
        return domains

    @cached_property
    def order(self) -> list[str]:
        """The defined names, each after those that it uses."""
        return evaluation_order(self)

    def moved_by(self, names: Iterable[str]) -> set[str]:
        """The given names, and every name that is defined from them."""
        moved = set(names)
        for name in self.order:
            if not moved.isdisjoint(names_in(self.definitions[name])):
                moved.add(name)
        return moved

    @cached_property
    def exact_values(self) -> Mapping[str, Fraction]:
        """The value of each definition, checked against its range."""
        values: dict[str, Fraction] = {}
        domains = self.domains
        for name in self.order:
            value = values[name] = self._evaluate(name, values, EXACT)
            if name in domains and not domains[name].holds(value):
                raise domains[name].error(self.place(name), value)
        return values

    def value(self, name: str) -> Fraction:
        """The exact value of any name, also of an implied one."""
        return evaluate(self.definition(name), self.exact_values.__getitem__, EXACT)

    def values(self, algebra: Algebra[N], given: Mapping[str, N] | None = None) -> dict[str, N]:
        """The value of each definition. Names in `given` take that value, and the rest follow."""
        if algebra is EXACT and not given:
            return dict(self.exact_values)  # type: ignore[arg-type]
        values = dict(given or {})
        for name in values:
            self.definition(name)
        for name in self.order:
            if name not in values:
                values[name] = self._evaluate(name, values, algebra)
        return values

    def _evaluate(self, name: str, values: Mapping[str, N], algebra: Algebra[N]) -> N:
        tree = self.definitions[name]
        try:
            return evaluate(tree, values.__getitem__, algebra)
        except InputError as error:
            raise InputError(f"{self.place(name)}: {quoted(unparse(tree))}: {error}") from None


def _key_of_a_cell(name: str) -> str | None:
    """The key in a name like `lanes_tunnel`, for which the nearest name would be that of some other cell."""
    stem, _, cell = name.rpartition("_")
    return stem if stem in CELL_DOMAINS and cell.isidentifier() else None
