"""The names that can move: those that `Model.with_values` takes.

A name can stand for several *entries* of the model, as `lanes_21..30` does. They then move together.
"""

from collections.abc import Iterable

from exactctm.errors import InputError, errors_at
from exactctm.model.arguments import name_of
from exactctm.model.expressions import evaluate, names_in
from exactctm.model.numbers import quoted
from exactctm.model.settings import is_relative, names_meant
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.model.template import Template
from exactctm.symbolic.graph import Graph, Node


def checked_names(template: Template, option: str, given: Iterable[object]) -> list[str]:
    """Each may be a text, or a SymPy symbol."""
    names: list[str] = []
    for one in given:
        if not isinstance(name := name_of(one), str):
            raise InputError(f"{option}: expected a name such as 'inflow_1', not {quoted(name)}")
        names.append(name)
    movers: dict[str, str] = {}
    with errors_at(option):
        for name in names:
            for entry in _movable_entries(template, name):
                if movers.setdefault(entry, name) != name:
                    raise InputError(f"{entry} is named twice: by {movers[entry]} and by {name}")
    return list(dict.fromkeys(names))


def _movable_entries(template: Template, name: str) -> list[str]:
    entries = [name] if is_relative(name) else names_meant(template, name)
    for entry in entries:
        if _given_by_the_day(template, entry):
            template.require_settable(entry)
        if template.value(entry) != template.value(entries[0]):
            raise InputError(
                f"{quoted(name)} has no one value to move from, since {entries[0]} and {entry} differ; "
                "name a single one, or set them all to the same value first"
            )
    if off := template.switched_on_by(entries):
        raise InputError(
            f"{quoted(name)} sets the rate of the incident {quoted(off[0].name)}, which is "
            "switched off by a rate of 0; set a positive rate first"
        )
    return entries


def _given_by_the_day(template: Template, entry: str) -> bool:
    return entry in template.ignored and entry not in template.idle_lanes


def sources(template: Template, name: str) -> tuple[str, ...]:
    """The names in the definition of `name`."""
    trees = map(template.definition, names_meant(template, name))
    return tuple(dict.fromkeys(source for tree in trees for source in names_in(tree)))


def independent_names(template: Template) -> list[str]:
    """The values that can move, and that are not defined from others."""
    fixed = _fixed(template)
    names = dict.fromkeys([*template.definitions, *template.inflow_factors])
    return [name for name in names if name not in fixed and not _is_derived(template, name)]


def _is_derived(template: Template, entry: str) -> bool:
    return any(names_in(template.definition(entry)))


def _fixed(template: Template) -> set[str]:
    """The names that the day overrides, and those that could start an incident that is switched off."""
    pending = [one.entry("rate") for one in template.incidents if not template.value(one.entry("rate"))]
    below: set[str] = set()
    while pending:
        if (name := pending.pop()) not in below:
            below.add(name)
            pending += names_in(template.definition(name))
    switches = {name for name in below if template.owner(name) or template.switched_on_by([name])}
    return switches | {name for name in template.ignored if _given_by_the_day(template, name)}


def loose_inputs(template: Template, graph: Graph, names: Iterable[str]) -> dict[str, Node]:
    """An input for each name, cut loose from its definition."""
    values = {name: template.value(names_meant(template, name)[0]) for name in names}
    return {name: graph.input(name, graph.number(value)) for name, value in values.items()}


def ranked_inputs(template: Template, graph: Graph) -> dict[str, Node]:
    """Inputs that follow their definitions. A mode's or a member's entry has none if it is derived."""
    fixed = _fixed(template)
    members = {member for group in template.groups if group.spread for member in group.members}
    values: dict[str, Node] = {}
    inputs = {}
    for name in dict.fromkeys([*template.order, *template.inflow_factors, DEMAND_FACTOR]):
        values[name] = evaluate(template.definition(name), values.__getitem__, graph)
        is_detail = template.is_mode_entry(name) or template.owner(name) in members
        if name not in fixed and not (is_detail and _is_derived(template, name)):
            values[name] = inputs[name] = graph.input(name, values[name])
    return inputs
