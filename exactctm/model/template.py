"""A model as named definitions, from which its numbers follow in any algebra.

A *mode entry* is a name like `capacity_2[mode]` or `rate[source,target]`. The *structure* of a model with
incidents is which of them are switched on, and how many stages each has. It is fixed by the exact values:
`redefined` works it out anew, while `road` and `incident_road` keep it as it is in every algebra.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import Any

from exactctm.errors import InputError
from exactctm.model.algebra import EXACT, Algebra, N
from exactctm.model.durations import EXPONENTIAL, DurationLaw, nearest_law
from exactctm.model.expressions import Expression, evaluate, names_in, unparse
from exactctm.model.groups import INCIDENT_STEMS, MINUTES_PER_HOUR, Group, Member, Named
from exactctm.model.incidents import IncidentRoad, PlacedIncident, Stage
from exactctm.model.listing import Staged, count_modes, list_modes
from exactctm.model.numbers import quoted, stated
from exactctm.model.road import CELL_FIELDS, Road
from exactctm.model.shorthands import CELL_KEYS, DEMAND_FACTOR, DOMAINS, Domain
from exactctm.model.shorthands import capacity_name as capacity_name
from exactctm.model.shorthands import rate_name as rate_name
from exactctm.model.sizes import MAX_MODES
from exactctm.model.validation import require_distinct, require_separable

_DEVIATION = "duration_sd_minutes"


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of an error message that offers the nearest known name, if one is near."""
    import difflib

    nearest = difflib.get_close_matches(name[:200], list(known), n=1)
    return f"; did you mean {quoted(nearest[0])}?" if nearest else ""


@dataclass(frozen=True)
class Template:
    """Every entry of a model file under the name by which `--set` and `--wrt` know it.

    Attributes:
        cells: The number of cells.
        mode_names: Empty for an unlisted model.
        definitions: The parameters; every cell field, as `inflow_2`; each `capacity_2[mode]` that is not
            the cell's own; each `rate[source,target]` that is not zero; the values of each group and member,
            such as `remaining[crash]`; and `demand_factor`, unless it is the built-in one and is 1.
        parameters: The names that the file defines for itself.
        places: Where in its file a name is defined.
        groups: The file's incidents. With these, only `redefined` gives a template whose modes are right.
        overlap: "none" or "independent".
        mode_settings: The mode entries that were set by name, against what the incidents make them.
        source: The file, for errors about a name that has no place of its own.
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

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the fields, and not what is cached from them."""
        return {one.name: getattr(self, one.name) for one in fields(self)}

    # Names

    def definition(self, name: str) -> Expression:
        """The definition of any name, also of one that is implied and so is not in `definitions`."""
        tree = self.definitions[name] if name in self.definitions else self._implied(name)
        if tree is None:
            raise InputError(f"{quoted(name)} is not a name in this model{self._advice(name)}")
        return tree

    def _implied(self, name: str) -> "Expression | None":
        if name == DEMAND_FACTOR:
            return Fraction(1)
        if match := re.fullmatch(r"(capacity_[1-9][0-9]*)\[(.*)\]", name, re.DOTALL):
            return match[1] if match[1] in self.definitions and match[2] in self._mode_index else None
        if name.startswith(_DEVIATION) and (owner := self.owner(name)) and name == owner.entry(_DEVIATION):
            return ("/", MINUTES_PER_HOUR, owner.entry("clearance_rate"))
        pair = self.transition(name)
        return Fraction(0) if pair and pair[0] != pair[1] else None

    def _advice(self, name: str) -> str:
        if owner := self.owner(name):
            names = [owner.entry(key) for key in INCIDENT_STEMS if owner.entry(key) in self.definitions]
            return f"; the names of that incident are {', '.join(names)}"
        if not self.listed and re.fullmatch(r"capacity_[0-9]+\[.*|rate\[.*,.*", name):
            return "; its modes are too many to list, so set the values of its incidents"
        known = [other for other in self.definitions if ("@" in other) == ("@" in name)]
        return suggestion(name, [*known, DEMAND_FACTOR])

    def owner(self, name: str) -> Named | None:
        """The group or member that a name like `rate[crash]` has in its brackets."""
        return self._owners.get(name.partition("[")[2][:-1]) if name.endswith("]") else None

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
        return self.places.get(name) or self._in_source(name)

    def _in_source(self, text: str) -> str:
        return f"{self.source}: {text}" if self.source else text

    @cached_property
    def _mode_index(self) -> dict[str, int]:
        return {mode: i for i, mode in enumerate(self.mode_names)}

    @cached_property
    def _owners(self) -> dict[str, Named]:
        return {one.name: one for one in (*self.groups, *self.incidents)}

    @cached_property
    def domains(self) -> dict[str, Domain]:
        """Ranges of the values from which others are derived, so that an error names its first cause."""
        keys = [key for key in CELL_KEYS if key in DOMAINS]
        domains = {f"{key}_{k + 1}": DOMAINS[key] for key in keys for k in range(self.cells)}
        domains |= {one.entry(key): DOMAINS[key] for one in self._owners.values() for key in INCIDENT_STEMS}
        if DEMAND_FACTOR not in self.parameters:
            domains[DEMAND_FACTOR] = DOMAINS[DEMAND_FACTOR]
        return domains

    @cached_property
    def order(self) -> list[str]:
        """The defined names, each after those that it uses."""
        return evaluation_order(self)

    @property
    def _order(self) -> list[str]:
        return self.order

    @property
    def _domains(self) -> dict[str, Domain]:
        return self.domains

    def moved_by(self, names: Iterable[str]) -> set[str]:
        """The given names, and every name that is defined from them."""
        moved = set(names)
        for name in self.order:
            if not moved.isdisjoint(names_in(self.definitions[name])):
                moved.add(name)
        return moved

    # Values

    @cached_property
    def exact_values(self) -> Mapping[str, Fraction]:
        """The value of each definition, checked against its range."""
        values: dict[str, Fraction] = {}
        domains = self.domains
        for name in self.order:
            value = values[name] = self._evaluate(name, values, EXACT)
            if name in domains and not domains[name][0](value):
                cause = domains[name][1]
                if value < 0:
                    cause = cause.replace("is not positive", "is negative")
                raise InputError(f"{self.place(name)}: {stated(value)} {cause}")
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

    # Structure

    @property
    def listed(self) -> bool:
        return bool(self.mode_names)

    @cached_property
    def incidents(self) -> tuple[Member, ...]:
        """The members of every group, those switched off included, in the order of `incident_road`."""
        return tuple(member for group in self.groups for member in group.members)

    def law(self, incident: Named) -> DurationLaw:
        deviation = self.exact_values.get(incident.entry(_DEVIATION))
        if deviation is None:
            return EXPONENTIAL
        return nearest_law(MINUTES_PER_HOUR / self.exact_values[incident.entry("clearance_rate")], deviation)

    @cached_property
    def _laws(self) -> Staged:
        return [(member, self.law(member)) for member in self.incidents]

    @cached_property
    def _switched_on(self) -> Staged:
        return [(member, law) for member, law in self._laws if self.exact_values[member.entry("rate")]]

    @cached_property
    def modes(self) -> int:
        """The number of modes, listed or not."""
        return len(self.mode_names) or count_modes(self._switched_on, self.overlap == "independent")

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
            member.entry(_DEVIATION)
            for group in self.groups
            if group.entry(_DEVIATION) in moved and group.entry(_DEVIATION) not in self.definitions
            for member in group.members
        )
        return [
            member
            for member in self.incidents
            if member.entry(_DEVIATION) in moved
            or (member.entry(_DEVIATION) in self.definitions and member.entry("clearance_rate") in moved)
        ]

    def redefined(
        self, changes: Mapping[str, Expression], places: Mapping[str, str] | None = None
    ) -> "Template":
        """The template with some names defined anew, and with the modes that its incidents then make.

        `places` says where the changes were written, if that was in the model's file or beside it.
        """
        new_places = {**self.places, **{name: name for name in changes}, **(places or {})}
        if not self.groups:
            self._require_names(changes, bool(places))
            return replace(self, definitions=self._changed(self.definitions, changes), places=new_places)
        own = {name: tree for name, tree in self.definitions.items() if not self.is_mode_entry(name)}
        settings = {name: self.definitions[name] for name in self.mode_settings}
        own_changes = {}
        for name, tree in changes.items():
            if name in own or name == DEMAND_FACTOR or name.startswith(_DEVIATION):
                own_changes[name] = tree
            else:
                settings[name] = tree
        self._require_names(own_changes, bool(places))
        definitions = self._changed(own, own_changes)
        unlisted = replace(self, mode_names=(), definitions=definitions, places=new_places, mode_settings=())
        template = unlisted if unlisted.modes > MAX_MODES else unlisted._with_modes_listed()
        template._require_names(settings, bool(places))
        settings = {name: tree for name, tree in settings.items() if tree != template.definition(name)}
        if not settings:
            return template
        return replace(template, definitions={**template.definitions, **settings}, mode_settings=(*settings,))

    def _require_names(self, names: Iterable[str], in_source: bool) -> None:
        try:
            for name in names:
                self.definition(name)
        except InputError as error:
            raise InputError(self._in_source(str(error)) if in_source else str(error)) from None

    def _changed(
        self, definitions: Mapping[str, Expression], changes: Mapping[str, Expression]
    ) -> dict[str, Expression]:
        changed = {**definitions, **changes}
        if DEMAND_FACTOR not in self.parameters and changed.get(DEMAND_FACTOR) == 1:
            del changed[DEMAND_FACTOR]
        for group in self.groups:
            if group.entry(_DEVIATION) in changes:  # it may be new, and the members must follow it
                for member in group.members:
                    changed.setdefault(member.entry(_DEVIATION), group.entry(_DEVIATION))
        return changed

    def _with_modes_listed(self) -> "Template":
        names, entries = list_modes(self._switched_on, self.overlap == "independent")
        try:
            require_distinct("mode", names)
        except InputError as error:
            raise InputError(self._in_source(f"{error}; rename the incident")) from None
        require_separable(names, self.source or "incidents")
        listed = replace(self, mode_names=names, definitions={**self.definitions, **entries})
        for rate in (one.entry("rate") for one in self._owners.values()):
            if listed.transition(rate):
                raise InputError(self._in_source(f"{quoted(rate)} would name two rates; take the comma out"))
        return listed

    # Roads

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
        normal, zero, modes = self._normal_road(algebra, values), algebra.number(0), self.mode_names
        capacity, rates = [list(normal.capacity[0]) for _ in modes], [[zero] * len(modes) for _ in modes]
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
        values = self.values(algebra, given)
        if any(map(self.is_mode_entry, given or ())):
            return None
        incidents = []
        for member, law in self._laws:
            stages: list[Stage[N]] = []
            for trees, alike in groupby(law.stage_rates(member)):
                stage = Stage(*(evaluate(tree, values.__getitem__, algebra) for tree in trees))
                stages += [stage for _ in alike]
            capacity, rate = values[member.entry("capacity")], values[member.entry("rate")]
            incidents.append(PlacedIncident(member.name, member.cell, capacity, rate, tuple(stages)))
        return IncidentRoad(
            self._normal_road(algebra, values), tuple(incidents), self.overlap == "independent"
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

    def _normal_road(self, algebra: Algebra[N], values: Mapping[str, N]) -> Road[N]:
        """One mode, in which each cell has its own capacity."""

        def column(key: str) -> tuple[N, ...]:
            return tuple(values[f"{key}_{k + 1}"] for k in range(self.cells))

        columns = {key: column(key) for key in CELL_FIELDS}
        if DEMAND_FACTOR in values and DEMAND_FACTOR not in self.parameters:
            columns["inflow"] = tuple(inflow * values[DEMAND_FACTOR] for inflow in columns["inflow"])
        return Road(algebra, **columns, capacity=(column("capacity"),), rates=((algebra.number(0),),))

    def unlisted_error(self) -> InputError:
        return InputError(
            f"this needs a list of the model's modes, but its {len(self._switched_on)} incidents make more "
            f"than the limit of {MAX_MODES} modes; use fewer incidents, or switch some off with a rate of 0"
        )


def evaluation_order(template: Template) -> list[str]:
    """Numbers first, then each name after those that it uses. Range certificates record this order."""
    from graphlib import CycleError, TopologicalSorter

    definitions = template.definitions
    uses = {name: list(names_in(tree)) for name, tree in definitions.items() if type(tree) is not Fraction}
    for name, used in uses.items():
        for other in used:
            if other == DEMAND_FACTOR and other not in template.parameters:
                raise InputError(
                    f"{template.place(name)}: {DEMAND_FACTOR} multiplies every inflow by itself, and cannot "
                    "be used in arithmetic; to apply it in your own way, define it under [parameters]"
                )
            if other not in definitions:
                hint = suggestion(other, template.parameters)
                raise InputError(f"{template.place(name)}: {quoted(other)} is not a parameter{hint}")
    try:
        derived = [name for name in TopologicalSorter(uses).static_order() if name in uses]
    except CycleError as error:
        circle = error.args[1][::-1]
        chain = " -> ".join(circle if len(circle) <= 12 else [*circle[:10], "...", circle[-1]])
        raise InputError(f"{template.place(circle[0])}: defined in a circle: {chain}") from None
    return [name for name in definitions if name not in uses] + derived
