"""The definitions that lanes, off-ramps and a triangular diagram stand for, and each key's valid range."""

from collections.abc import Callable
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
DEMAND_FACTOR = "demand_factor"

Domain = tuple[Callable[[Fraction], bool], str]
_POSITIVE: Domain = (lambda x: x.numerator > 0, "is not positive")
_NOT_NEGATIVE: Domain = (lambda x: x.numerator >= 0, "is negative")
DOMAINS: dict[str, Domain] = {
    "length": _POSITIVE,
    "lanes": _POSITIVE,
    "capacity": _NOT_NEGATIVE,
    "capacity_per_lane": _NOT_NEGATIVE,
    "free_flow_speed": _POSITIVE,
    "jam_density_per_lane": _POSITIVE,
    "off_ramp_ratio": (lambda x: 0 <= x < 1, "is outside [0, 1)"),
    "remaining": (lambda x: 0 <= x <= 1, "is outside [0, 1]"),
    "rate": _NOT_NEGATIVE,
    "rate_per_length": _NOT_NEGATIVE,
    "duration_minutes": _POSITIVE,
    "duration_sd_minutes": _NOT_NEGATIVE,
    "clearance_rate": (lambda x: x > 0, "is not positive, so the incident's mode cannot be left"),
    DEMAND_FACTOR: _NOT_NEGATIVE,
}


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
