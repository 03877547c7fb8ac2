"""Incidents as a model file describes them, and the names of their values.

A *group* is one `[[incident]]` of the file. It has a *member* in each cell that it covers. A group that
names one cell is its own only member. A group over all cells or a stretch is *spread*: its member in cell 5
is called `name@5`, and each value of a member follows the group's unless it is set by its own name.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.model.expressions import Expression
from exactctm.model.fields import NOT_NEGATIVE, POSITIVE, SHARE, Domain
from exactctm.model.lanes import share_left
from exactctm.model.numbers import quoted

MAX_INCIDENTS = 100_000  # ten in each cell of the longest road
OVERLAPS = ("none", "independent")
MINUTES_PER_HOUR = Fraction(60)
DEVIATION = "duration_sd_minutes"
# From a key of `[[incident]]` to the stem of its name, as in `incident_capacity[crash]`.
INCIDENT_STEMS = {
    "remaining": "remaining",
    "capacity": "incident_capacity",
    "rate_per_length": "rate_per_length",
    "rate": "rate",
    "duration_minutes": "duration_minutes",
    "clearance_rate": "clearance_rate",
    "duration_sd_minutes": "duration_sd_minutes",
}
INCIDENT_DOMAINS = dict.fromkeys(INCIDENT_STEMS, NOT_NEGATIVE) | {
    "remaining": SHARE,
    "duration_minutes": POSITIVE,
    "clearance_rate": Domain(POSITIVE.holds, "is not positive, so the incident's mode cannot be left"),
}
# An incident gives exactly one key of each choice.
KEY_CHOICES = (
    ("remaining", "capacity", "lanes_blocked"),
    ("rate_per_length", "rate"),
    ("duration_minutes", "clearance_rate"),
)


@dataclass(frozen=True)
class Named:
    """A group or a member."""

    name: str

    def entry(self, key: str) -> str:
        """The name of one of its values, such as `duration_minutes[crash]`."""
        return f"{INCIDENT_STEMS[key]}[{self.name}]"


@dataclass(frozen=True)
class Member(Named):
    """One incident in one cell, counted from 0."""

    cell: int


@dataclass(frozen=True)
class Group(Named):
    """One `[[incident]]`, with the cells that it covers, counted from 0.

    `lanes_blocked`, which is 0 for the shoulder, gives each member its own share `remaining`.
    """

    cells: range
    spread: bool
    lanes_blocked: int | None = None

    @property
    def members(self) -> list[Member]:
        return [Member(f"{self.name}@{k + 1}" if self.spread else self.name, k) for k in self.cells]


def require_valid_groups(groups: Sequence[Group]) -> None:
    """Refuse too many incidents, and a name that two groups or members share."""
    total = sum(len(group.cells) for group in groups)
    if total > MAX_INCIDENTS:
        raise InputError(f"{total} incidents are more than the limit of {MAX_INCIDENTS}")
    taken: set[str] = set()
    for group in groups:
        members = group.members if group.spread else []
        for name in (group.name, *(member.name for member in members)):
            if name in taken:
                raise InputError(f"duplicate name: two incidents are named {quoted(name)}; rename one")
            taken.add(name)


def derived_definitions(group: Group, defined: Container[str]) -> Iterator[tuple[str, Expression]]:
    """All that follows from those of the group's values whose names are in `defined`."""
    keys = {key for key in INCIDENT_STEMS if group.entry(key) in defined}
    if group.lanes_blocked is not None:
        keys -= {"remaining"}
    inherited = _inherited(group, keys) if group.spread else {}
    if group.spread and "duration_minutes" in keys:
        yield group.entry("clearance_rate"), ("/", MINUTES_PER_HOUR, group.entry("duration_minutes"))
    for member in group.members:
        entry, cell = member.entry, member.cell + 1
        for key, tree in inherited.items():
            yield entry(key), tree
        if group.lanes_blocked is not None:
            if f"lanes_{cell}" not in defined:
                raise InputError(
                    f"incident {quoted(group.name)}: lanes_blocked needs the lanes of cell {cell}"
                )
            yield entry("remaining"), share_left(group.lanes_blocked, member.cell)
        if "remaining" in keys or group.lanes_blocked is not None:
            yield entry("capacity"), ("*", entry("remaining"), f"capacity_{cell}")
        if "rate_per_length" in keys:
            yield entry("rate"), ("*", entry("rate_per_length"), f"length_{cell}")
        if "duration_minutes" in keys:
            yield entry("clearance_rate"), ("/", MINUTES_PER_HOUR, entry("duration_minutes"))


def _inherited(group: Group, keys: Container[str]) -> dict[str, Expression]:
    """What each member of a spread group takes from the group, by key."""
    trees: dict[str, Expression] = {key: group.entry(key) for key in INCIDENT_STEMS if key in keys}
    if "duration_minutes" in keys:
        # By way of the group's clearance rate, so that setting either name moves every member.
        trees["duration_minutes"] = ("/", MINUTES_PER_HOUR, group.entry("clearance_rate"))
        trees.pop("clearance_rate", None)
    return trees
