"""A model as named definitions, from which its numbers follow in any algebra."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactctm.errors import InputError
from exactctm.model.algebra import EXACT, Algebra, N
from exactctm.model.expressions import Expression, evaluate, names_in, unparse
from exactctm.model.numbers import quoted, stated
from exactctm.model.road import CELL_FIELDS, Road
from exactctm.model.shorthands import CELL_KEYS, DOMAINS, INCIDENT_STEMS, Domain, Incident
from exactctm.model.shorthands import capacity_name as capacity_name
from exactctm.model.shorthands import rate_name as rate_name


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of an error message that offers the nearest known name, if one is near."""
    import difflib

    nearest = difflib.get_close_matches(name[:200], list(known), n=1)
    return f"; did you mean {quoted(nearest[0])}?" if nearest else ""


@dataclass(frozen=True)
class Template:
    """Every entry of a model file under the name by which `--set` and `--wrt` know it.

    `definitions` holds the parameters; every cell field, as `inflow_2` or `capacity_2`; each
    `capacity_2[mode]` that is not the cell's own; each `rate[source,target]` that is not zero; and
    each incident's values, such as `remaining[crash]`. `places` says where in its file a name is defined.
    `incidents` and `overlap` record the shorthand that the modes came from, if they did.
    """

    cells: int
    mode_names: tuple[str, ...]
    definitions: Mapping[str, Expression]
    parameters: tuple[str, ...] = ()
    places: Mapping[str, str] = field(default_factory=dict)
    incidents: tuple[Incident, ...] = ()
    overlap: str = "none"

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the fields, and not what is cached from them."""
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}

    def definition(self, name: str) -> Expression:
        """The definition of any name, the implied capacities and zero rates included."""
        if name in self.definitions:
            return self.definitions[name]
        if match := re.fullmatch(r"(capacity_[1-9][0-9]*)\[(.*)\]", name, re.DOTALL):
            if match[1] in self.definitions and match[2] in self._mode_index:
                return match[1]
        elif (pair := self.transition(name)) and pair[0] != pair[1]:
            return Fraction(0)
        raise InputError(f"{quoted(name)} is not a name in this model{suggestion(name, self.definitions)}")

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

    @cached_property
    def _mode_index(self) -> dict[str, int]:
        return {mode: i for i, mode in enumerate(self.mode_names)}

    @cached_property
    def _domains(self) -> dict[str, Domain]:
        """Ranges of the values from which others are derived, so that an error names its first cause."""
        keys = [key for key in CELL_KEYS if key in DOMAINS]
        cells = {f"{key}_{k + 1}": DOMAINS[key] for key in keys for k in range(self.cells)}
        return cells | {one.entry(key): DOMAINS[key] for one in self.incidents for key in INCIDENT_STEMS}

    def place(self, name: str) -> str:
        return self.places.get(name, name)

    def redefined(self, definitions: Mapping[str, Expression]) -> "Template":
        for name in definitions:
            self.definition(name)
        places = {name: place for name, place in self.places.items() if name not in definitions}
        return replace(self, definitions={**self.definitions, **definitions}, places=places)

    def values(self, algebra: Algebra[N], given: Mapping[str, N] | None = None) -> dict[str, N]:
        """The value of each definition. Names in `given` take that value, and the rest follow."""
        values = dict(given or {})
        for name in values:
            self.definition(name)
        for name in self._order:
            if name not in values:
                tree = self.definitions[name]
                try:
                    values[name] = evaluate(tree, values.__getitem__, algebra)
                except InputError as error:
                    raise InputError(f"{self.place(name)}: {quoted(unparse(tree))}: {error}") from None
                if algebra is EXACT and not given:
                    self._require_in_domain(name, values[name])
        return values

    def _require_in_domain(self, name: str, value: Any) -> None:
        if (domain := self._domains.get(name)) and not domain[0](value):
            cause = domain[1].replace("is not positive", "is negative") if value < 0 else domain[1]
            raise InputError(f"{self.place(name)}: {stated(value)} {cause}")

    def road(self, algebra: Algebra[N], given: Mapping[str, N] | None = None) -> Road[N]:
        values = self.values(algebra, given)
        zero, cells, modes = algebra.number(0), range(self.cells), self.mode_names
        own = [values[f"capacity_{k + 1}"] for k in cells]
        capacity, rates = [own.copy() for _ in modes], [[zero] * len(modes) for _ in modes]
        for name, value in values.items():
            if at := self.mode_capacity(name):
                capacity[at[0]][at[1]] = value
            elif at := self.transition(name):
                rates[at[0]][at[1]] = value
        return Road(
            algebra,
            **{name: tuple(values[f"{name}_{k + 1}"] for k in cells) for name in CELL_FIELDS},
            capacity=tuple(map(tuple, capacity)),
            rates=tuple(map(tuple, rates)),
        )

    @cached_property
    def _order(self) -> list[str]:
        """The defined names, each after those that it uses."""
        from graphlib import CycleError, TopologicalSorter

        uses = {n: set(names_in(t)) for n, t in self.definitions.items() if not isinstance(t, Fraction)}
        for name, used in uses.items():
            for other in sorted(used):
                if other not in self.definitions:
                    hint = suggestion(other, self.parameters)
                    raise InputError(f"{self.place(name)}: {quoted(other)} is not a parameter{hint}")
        try:
            derived = [name for name in TopologicalSorter(uses).static_order() if name in uses]
        except CycleError as error:
            circle = error.args[1][::-1]
            chain = " -> ".join(circle if len(circle) <= 12 else [*circle[:10], "...", circle[-1]])
            raise InputError(f"{self.place(circle[0])}: defined in a circle: {chain}") from None
        return [name for name in self.definitions if name not in uses] + derived
