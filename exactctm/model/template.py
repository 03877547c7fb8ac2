"""A model as named definitions, from which its numbers follow in any algebra."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from exactctm.errors import InputError
from exactctm.model.algebra import Algebra, N
from exactctm.model.expressions import Expression, evaluate, names_in, unparse
from exactctm.model.numbers import quoted
from exactctm.model.road import CELL_FIELDS, Road


def capacity_name(k: int, mode: str) -> str:
    return f"capacity_{k + 1}[{mode}]"


def rate_name(source: str, target: str) -> str:
    return f"rate[{source},{target}]"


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
    """

    cells: int
    mode_names: tuple[str, ...]
    definitions: Mapping[str, Expression]
    parameters: tuple[str, ...] = ()
    places: Mapping[str, str] = field(default_factory=dict)

    def definition(self, name: str) -> Expression:
        """The definition of any name, the implied capacities and zero rates included."""
        if name in self.definitions:
            return self.definitions[name]
        if match := re.fullmatch(r"(capacity_[1-9][0-9]*)\[(.*)\]", name, re.DOTALL):
            if match[1] in self.definitions and match[2] in self._mode_set:
                return match[1]
        elif name.startswith("rate[") and name.endswith("]"):
            for source in self.mode_names:
                target = name.removeprefix(f"rate[{source},")[:-1]
                if name == rate_name(source, target) and target != source and target in self._mode_set:
                    return Fraction(0)
        raise InputError(f"{quoted(name)} is not a name in this model{suggestion(name, self.definitions)}")

    @cached_property
    def _mode_set(self) -> frozenset[str]:
        return frozenset(self.mode_names)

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
        return values

    def road(self, algebra: Algebra[N], given: Mapping[str, N] | None = None) -> Road[N]:
        values = self.values(algebra, given)
        zero, cells, modes = algebra.number(0), range(self.cells), self.mode_names
        own = [values[f"capacity_{k + 1}"] for k in cells]
        return Road(
            algebra,
            **{name: tuple(values[f"{name}_{k + 1}"] for k in cells) for name in CELL_FIELDS},
            capacity=tuple(tuple(values.get(capacity_name(k, i), own[k]) for k in cells) for i in modes),
            rates=tuple(tuple(values.get(rate_name(i, j), zero) for j in modes) for i in modes),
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
