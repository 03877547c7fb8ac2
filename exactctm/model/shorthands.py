"""The definitions that lanes, off-ramps, a triangular diagram and incidents stand for."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactctm.model.expressions import Expression
from exactctm.model.road import CELL_FIELDS

OWN_FIELDS = (*CELL_FIELDS, "capacity")
ALTERNATIVES = {
    "mainline_ratio": "off_ramp_ratio",
    "capacity": "capacity_per_lane",
    "jam_density": "jam_density_per_lane",
}
CELL_KEYS = (*OWN_FIELDS, "lanes", *ALTERNATIVES.values())
TRIANGLE = ("wave_speed", "jam_density", "capacity")
RATIOS = ("mainline_ratio", "off_ramp_ratio", "remaining")
# From a key of `[[incident]]` to the stem of its name, as in `incident_capacity[crash]`.
INCIDENT_STEMS = {
    "remaining": "remaining",
    "capacity": "incident_capacity",
    "rate": "rate",
    "duration_minutes": "duration_minutes",
    "clearance_rate": "clearance_rate",
}

Domain = tuple[Callable[[Fraction], bool], str]
_POSITIVE: Domain = (lambda x: x > 0, "is not positive")
_NOT_NEGATIVE: Domain = (lambda x: x >= 0, "is negative")
DOMAINS: dict[str, Domain] = {
    "lanes": _POSITIVE,
    "capacity": _NOT_NEGATIVE,
    "capacity_per_lane": _NOT_NEGATIVE,
    "free_flow_speed": _POSITIVE,
    "jam_density_per_lane": _POSITIVE,
    "off_ramp_ratio": (lambda x: 0 <= x < 1, "is outside [0, 1)"),
    "remaining": (lambda x: 0 <= x <= 1, "is outside [0, 1]"),
    "rate": (lambda x: x > 0, "is not positive, so the incident's mode cannot be reached"),
    "duration_minutes": _POSITIVE,
    "clearance_rate": (lambda x: x > 0, "is not positive, so the incident's mode cannot be left"),
}


@dataclass(frozen=True)
class Incident:
    name: str
    cell: int  # from 0

    def entry(self, key: str) -> str:
        """The name of one of its values."""
        return f"{INCIDENT_STEMS[key]}[{self.name}]"


def capacity_name(k: int, mode: str) -> str:
    return f"capacity_{k + 1}[{mode}]"


def rate_name(source: str, target: str) -> str:
    return f"rate[{source},{target}]"


def from_alternative(field: str, k: int) -> Expression:
    """A field of cell k in terms of its entry in `ALTERNATIVES`."""
    other = f"{ALTERNATIVES[field]}_{k + 1}"
    return ("-", Fraction(1), other) if field == "mainline_ratio" else ("*", f"lanes_{k + 1}", other)


def from_triangle(field: str, k: int) -> Expression:
    """One of `TRIANGLE` in terms of the others, when capacity is the diagram's apex."""
    v, w, jam, capacity = (f"{name}_{k + 1}" for name in ("free_flow_speed", *TRIANGLE))
    if field == "wave_speed":
        return ("/", capacity, ("-", jam, ("/", capacity, v)))
    if field == "jam_density":
        return ("+", ("/", capacity, v), ("/", capacity, w))
    return ("/", ("*", ("*", v, w), jam), ("+", v, w))


def from_incidents(
    incidents: Sequence[Incident], overlap: str, given: Container[str]
) -> tuple[list[str], dict[str, Expression]]:
    """The modes' names, and all that follows from the incidents' values whose names are in `given`."""
    definitions: dict[str, Expression] = {}
    for incident in incidents:
        share, minutes = incident.entry("remaining"), incident.entry("duration_minutes")
        if share in given:
            definitions[incident.entry("capacity")] = ("*", share, f"capacity_{incident.cell + 1}")
        if minutes in given:
            definitions[incident.entry("clearance_rate")] = ("/", Fraction(60), minutes)
    states: list[tuple[Incident, ...]] = [()]
    for incident in incidents:
        states += [(*state, incident) for state in (states if overlap == "independent" else [()])]
    names = {state: "+".join(incident.name for incident in state) or "normal" for state in states}
    for state, mode in names.items():
        lowest: dict[int, Expression] = {}
        for incident in state:
            k, capacity = incident.cell, incident.entry("capacity")
            lowest[k] = ("min", lowest[k], capacity) if k in lowest else capacity
            without = names[tuple(other for other in state if other is not incident)]
            definitions[rate_name(without, mode)] = incident.entry("rate")
            definitions[rate_name(mode, without)] = incident.entry("clearance_rate")
        definitions.update({capacity_name(k, mode): tree for k, tree in lowest.items()})
    return list(names.values()), definitions
