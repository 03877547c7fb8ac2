"""What `--set` and `with_values` are given, turned into changes to single names.

A *setting* is a name with a value. Beyond a plain name, it can be

    of a named cell   lanes_tunnel
    of a stretch      lanes_21..30, duration_minutes[crash@5..12]
    of every meter    meter_storage
    relative          a name that ends in * / + or -, as `capacity_3*=1.1` leaves it when split at the "="

Relative settings apply after all the others, one by one, so that those which overlap compound.
"""

import re
from collections.abc import Container, Iterable, Iterator, Mapping
from fractions import Fraction

from exactctm.errors import InputError, errors_at
from exactctm.model.algebra import EXACT
from exactctm.model.cell_names import CellIndex
from exactctm.model.changes import Changes, redefined
from exactctm.model.expressions import Expression, evaluate, names_in
from exactctm.model.fields import CELL_KEYS, OWN_FIELDS, RATIOS
from exactctm.model.groups import DEVIATION
from exactctm.model.meters import METER_DOMAINS
from exactctm.model.numbers import listed, quoted, stated
from exactctm.model.scaling import scaled_duration, scaled_rate
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.model.template import Template

SEPARATOR = ";"  # between the settings of one change; a name may hold a comma
_OPERATORS = ("*", "/", "+", "-")
_STEMS = sorted(
    [*CELL_KEYS, "inflow_factor", *(f"meter_{key}" for key in METER_DOMAINS)], key=len, reverse=True
)
_OF_CELLS = re.compile(rf"({'|'.join(_STEMS)})(?:_(.+?))?(\[.*\])?", re.DOTALL)
_OF_MEMBERS = re.compile(r"(\w+\[.+@)(.+)\]", re.DOTALL)


def assignments(place: str, entries: Iterable[str] | None) -> dict[str, str]:
    """NAME=VALUE entries as a dictionary. `place` is the option or the key that gave them."""
    values: dict[str, str] = {}
    for entry in entries or ():
        name, _, value = (part.strip() for part in entry.rpartition("="))
        if not name or not value:
            raise InputError(f"{place} {quoted(entry)}: expected NAME=VALUE")
        if name in values:
            raise InputError(f"{place}: {name} is set twice")
        values[name] = value
    return values


def takes_percentage(setting: str, parameters: Container[str]) -> bool:
    return setting in parameters or setting.endswith("*") or setting.startswith((*RATIOS, DEMAND_FACTOR))


def with_settings(template: Template, settings: Changes, places: Mapping[str, str] | None = None) -> Template:
    """`places` says where the settings were written, if that was in the model's file or beside it."""
    absolute = {name: tree for name, tree in settings.items() if not is_relative(name)}
    template = _applied(template, absolute, places)
    for name in filter(is_relative, settings):
        template = _applied(template, {name: settings[name]}, places)
    return template


def is_relative(setting: str) -> bool:
    return setting.endswith(_OPERATORS)


def _applied(template: Template, settings: Changes, places: Mapping[str, str] | None) -> Template:
    changes: dict[str, Expression] = {}
    origins: dict[str, str] = {}
    try:
        for setting, value in settings.items():
            for name, tree in _changes(template, setting, value):
                if origins.setdefault(name, setting) != setting:
                    raise InputError(f"{name} is set twice: by {origins[name]} and by {setting}")
                changes[name] = tree
    except InputError as error:
        raise InputError(template.in_source(str(error)) if places else str(error)) from None
    return redefined(template, changes, places and {name: places[origins[name]] for name in changes})


def _changes(template: Template, setting: str, value: Expression) -> Iterator[tuple[str, Expression]]:
    for name in names_meant(template, setting):
        if is_relative(setting):
            yield from _relative(template, name, setting[-1], value).items()
        else:
            yield name, value


def names_meant(template: Template, setting: str) -> list[str]:
    """The single names that a setting stands for. One that is not understood stands for itself."""
    name = setting[:-1].rstrip() if is_relative(setting) else setting
    if name in template.definitions or (template.owner(name) and not name.startswith("meter_")):
        return [name]
    if match := _OF_MEMBERS.fullmatch(name):
        members = [f"{match[1]}{k + 1}]" for k in _cells(template, name, match[2])]
        return [member for member in members if template.owner(member)] or [name]
    if not (match := _OF_CELLS.fullmatch(name)):
        return [name]
    stem, cells, mode = match[1], match[2], match[3] or ""
    if cells is None and not stem.startswith("meter_"):
        return [name]
    names = [f"{stem}_{k + 1}{mode}" for k in _cells(template, name, cells or "all")]
    if stem.startswith("meter_"):
        wanted = set(names)
        names = [one for one in template.meter_keys if one in wanted or one.partition("[")[0] in wanted]
    if stem == "inflow_factor":
        names = [one for one in names if one in template.inflow_factors]
    return names or [name]


def _cells(template: Template, name: str, text: str) -> range:
    """In a name, a number is always a position. No cell is meant by a text that no cell has."""
    ends = [f"position {end}" if end.isdigit() else end for end in text.split("..")]
    index = CellIndex(template.cell_names or [""] * template.cells)
    if len(ends) == 1 and text != "all" and not (index.at_position(text) or index.labelled(text)):
        return range(0)
    with errors_at(name):
        return index.group(name, "..".join(ends)).cells


def _relative(template: Template, name: str, operator: str, operand: Expression) -> Changes:
    stem, owner = name.partition("[")[0], template.owner(name)
    if operator in "*/":
        if stem.startswith("inflow_") and name in template.ignored:
            name = name.replace("inflow_", "inflow_factor_")
        if owner and stem in ("duration_minutes", "clearance_rate", "rate", "rate_per_length"):
            factor = _value(template, name, (operator, Fraction(1), operand))
            if stem.startswith("rate"):
                return scaled_rate(template, owner, factor)
            if factor <= 0:
                raise InputError(f"{name}: the factor {stated(factor)} is not positive")
            return scaled_duration(template, owner, factor if stem == "duration_minutes" else 1 / factor)
    tree: Expression = (operator, template.definition(name), operand)
    used = list(names_in(tree))
    # No file can spell a name with brackets, so such a definition is replaced by its value.
    if not used or name in used or any(other.endswith("]") for other in used):
        tree = _value(template, name, tree)
    return {name: tree}


def _value(template: Template, name: str, tree: Expression) -> Fraction:
    with errors_at(name):
        return evaluate(tree, template.value, EXACT)


def remarks_on(template: Template, settings: Iterable[str]) -> list[str]:
    """Notes on settings that reach less of the model than a user may think. `template` has them applied."""
    meant = {name: is_relative(setting) for setting in settings for name in names_meant(template, setting)}
    if not meant:
        return []
    absolute = [name for name, relative in meant.items() if not relative]
    notes = [
        f"setting {name} changes nothing, since no value is defined from it"
        for name in _unused(template, meant)
    ]
    apart = [
        name
        for name, tree in template.definitions.items()
        if template.mode_capacity(name) and name not in meant and not template.incidents
        if (own := name.partition("[")[0]) in meant and own not in names_in(tree)
    ]
    if apart:
        notes.append(f"a mode's own entry does not follow the capacity that was set: {listed(apart)}")
    scaled = DEMAND_FACTOR in template.definitions and DEMAND_FACTOR not in template.parameters
    if scaled and (inflows := [name for name in absolute if re.fullmatch("inflow_[0-9]+", name)]):
        factor = stated(template.value(DEMAND_FACTOR))
        notes.append(f"{DEMAND_FACTOR}, which is {factor}, also multiplies what was set: {listed(inflows)}")
    if totals := [
        f"lanes_{k + 1}"
        for k in range(template.cells)
        if f"lanes_{k + 1}" in meant and not template.goes_by_lane(k)
    ]:
        notes.append(
            f"capacity is a total, so only the share that lanes_blocked leaves follows {listed(totals)}"
        )
    return notes + _deviations_that_stay(template, absolute, meant)


def _unused(template: Template, names: Iterable[str]) -> list[str]:
    used = {name for tree in template.definitions.values() for name in names_in(tree)}
    used.update(f"{field}_{k + 1}" for field in OWN_FIELDS for k in range(template.cells))
    keys = ("capacity", "rate", "clearance_rate", DEVIATION)
    used.update(one.entry(key) for one in template.incidents for key in keys)
    used.update(template.meter_keys, template.inflow_factors, template.day.names() if template.day else ())
    if DEMAND_FACTOR not in template.parameters:
        used.add(DEMAND_FACTOR)
    return [
        name
        for name in names
        if name in template.definitions and name not in used and not template.is_mode_entry(name)
    ]


def _deviations_that_stay(template: Template, absolute: Iterable[str], meant: Iterable[str]) -> list[str]:
    """Delay follows the mean square of a duration, so a shorter mean alone saves less than it seems to."""
    moved = template.moved_by(meant)
    staying = []
    for name in absolute:
        if name.startswith(("duration_minutes[", "clearance_rate[")) and (owner := template.owner(name)):
            deviation = owner.entry(DEVIATION)
            if deviation in template.definitions and deviation not in moved:
                staying.append(f"{deviation} stays at {stated(template.value(deviation))}")
    advice = "to scale it with the mean, write a relative change, as in duration_minutes[NAME]*=0.5"
    return [f"{listed(staying, 2)}; {advice}"] if staying else []
