"""The values to set so that an incident or a group lasts longer or happens more often by some factor."""

from collections.abc import Sequence
from fractions import Fraction

from exactctm.model.expressions import names_in
from exactctm.model.groups import Group, Named
from exactctm.model.template import Template


def scaled_duration(template: Template, target: Named, factor: Fraction) -> dict[str, Fraction]:
    """For `with_values`. A standard deviation is scaled with the mean, so the stages stay the same."""
    names = _levers(template, target, ("duration_minutes", "clearance_rate"))
    names += _levers(template, target, ("duration_sd_minutes",))
    return {
        name: template.value(name) * (1 / factor if name.startswith("clearance_rate") else factor)
        for name in names
    }


def scaled_rate(template: Template, target: Named, factor: Fraction) -> dict[str, Fraction]:
    """For `with_values`."""
    names = _levers(template, target, ("rate_per_length", "rate"))
    return {name: template.value(name) * factor for name in names}


def _levers(template: Template, target: Named, keys: Sequence[str]) -> list[str]:
    """The target's first name among `keys`, then each name that was set and so does not follow that one."""

    def defined(owner: Named) -> list[str]:
        return [owner.entry(key) for key in keys if owner.entry(key) in template.definitions]

    def was_set(name: str) -> bool:
        return not any(map(template.owner, names_in(template.definitions[name])))

    members = target.members if isinstance(target, Group) and target.spread else []
    own = defined(target)
    followers = own[1:] + [name for member in members for name in defined(member)]
    return own[:1] + list(filter(was_set, followers))
