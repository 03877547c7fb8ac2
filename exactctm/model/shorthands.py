"""The names of a mode's values, and the definitions that lanes, off-ramps and a triangle stand for."""

from fractions import Fraction

from exactctm.model.expressions import Expression
from exactctm.model.fields import ALTERNATIVES, TRIANGLE

DEMAND_FACTOR = "demand_factor"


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
