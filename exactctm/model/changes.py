"""A template with some of its names defined anew.

Incidents make their own mode entries, such as `capacity_2[crash]`. A change can alter the modes, so those
entries are dropped and made again. A *mode setting* is a mode entry that was set by name: it is put back.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

from exactctm.errors import InputError
from exactctm.model.expressions import Expression
from exactctm.model.groups import DEVIATION
from exactctm.model.listing import list_modes
from exactctm.model.meters import UNLIMITED
from exactctm.model.numbers import quoted
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.model.sizes import MAX_MODES
from exactctm.model.template import Template
from exactctm.model.validation import require_distinct, require_separable

Changes = Mapping[str, Expression]

_LIKE_A_MODE_ENTRY = re.compile(r"(capacity_[0-9]+|rate)\[.*", re.DOTALL)


def redefined(template: Template, changes: Changes, places: Mapping[str, str] | None = None) -> Template:
    """`places` says where the changes were written, if that was in the model's file or beside it."""
    in_file = bool(places)
    all_places = {**template.places, **{name: name for name in changes}, **(places or {})}
    if not template.groups:
        _require_names(template, changes, in_file)
        return replace(
            template, definitions=_merged(template, template.definitions, changes), places=all_places
        )

    own = {name: tree for name, tree in template.definitions.items() if not template.is_mode_entry(name)}
    of_modes = {name for name in changes if name not in own and _LIKE_A_MODE_ENTRY.match(name)}
    own_changes = {name: tree for name, tree in changes.items() if name not in of_modes}
    _require_names(template, own_changes, in_file)
    definitions = _merged(template, own, own_changes)
    changed = replace(template, mode_names=(), definitions=definitions, places=all_places, mode_settings=())
    if changed.modes <= MAX_MODES and not changed.rates_vary:
        changed = _with_modes_listed(changed)

    settings = {name: template.definitions[name] for name in template.mode_settings}
    settings |= {name: tree for name, tree in changes.items() if name in of_modes}
    _require_names(changed, settings, in_file)
    return _with_mode_settings(changed, settings) if settings else changed


def _require_names(template: Template, changes: Changes, in_file: bool) -> None:
    try:
        for name in changes:
            template.require_settable(name)
    except InputError as error:
        raise InputError(template.in_source(str(error)) if in_file else str(error)) from None


def _merged(template: Template, definitions: Changes, changes: Changes) -> dict[str, Expression]:
    merged = {**definitions, **changes}
    if DEMAND_FACTOR not in template.parameters and merged.get(DEMAND_FACTOR) == 1:
        del merged[DEMAND_FACTOR]
    for name, tree in changes.items():
        if tree == UNLIMITED and template.meter_keys.get(name) == "storage":
            del merged[name]
    for group in template.groups:
        if group.entry(DEVIATION) in changes:  # it may be new, and the members must follow it
            for member in group.members:
                merged.setdefault(member.entry(DEVIATION), group.entry(DEVIATION))
    return merged


def _with_modes_listed(template: Template) -> Template:
    names, entries = list_modes(template.switched_on, template.overlap == "independent")
    try:
        require_distinct("mode", names)
    except InputError as error:
        raise InputError(template.in_source(f"{error}; rename the incident")) from None
    require_separable(names, template.source or "incidents")
    listed = replace(template, mode_names=names, definitions={**template.definitions, **entries})
    for owner in template.owners.values():
        if listed.transition(rate := owner.entry("rate")):
            raise InputError(template.in_source(f"{quoted(rate)} would name two rates; take the comma out"))
    return listed


def _with_mode_settings(template: Template, settings: Changes) -> Template:
    differing = tuple(name for name, tree in settings.items() if tree != template.definition(name))
    return replace(template, definitions={**template.definitions, **settings}, mode_settings=differing)
