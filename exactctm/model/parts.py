"""The parts that a caller gives to `Model(...)`. Each has the keys of its table in a model file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from exactctm.errors import InputError
from exactctm.model.arguments import Value, is_list
from exactctm.model.groups import KEY_CHOICES
from exactctm.model.meters import ALINEA, ALINEA_KEYS
from exactctm.model.numbers import quoted


@dataclass(frozen=True, kw_only=True, repr=False)
class Incident:
    """An incident in one cell, or a group with one in each cell of a stretch, for `Model(incidents=...)`.

    The arguments are the keys of `[[incident]]` in a model file, and each is kept as an attribute.

    Args:
        cell: A position from 1, a cell's name, a stretch such as "5..12", or "all".
        name: Names its values, as in `duration_minutes[name]`. The default is `incident_1`, and so on.
        remaining: The share of the cell's capacity that is left while it lasts.
        capacity: The capacity that is left, in vehicles per hour, in place of `remaining`.
        lanes_blocked: A number of lanes, or "shoulder", in place of `remaining`. The cells need `lanes`.
        rate: How often it starts in each of its cells, per hour. A rate of 0 switches it off.
        rate_per_length: The same per hour and mile (or kilometre), in place of `rate`.
        duration_minutes: How long it lasts on average.
        clearance_rate: One over the mean duration in hours, in place of `duration_minutes`.
        duration_sd_minutes: The standard deviation of the duration. Without it the law is exponential.

    Raises:
        InputError: If none, or more than one, of the arguments that replace each other is given.

    >>> Incident(cell="all", remaining=0.49, rate_per_length=0.008, duration_minutes=34.6)
    Incident(cell='all', remaining=0.49, rate_per_length=0.008, duration_minutes=34.6)
    """

    cell: int | str
    name: str | None = None
    remaining: Value | None = None
    capacity: Value | None = None
    rate: Value | None = None
    rate_per_length: Value | None = None
    duration_minutes: Value | None = None
    clearance_rate: Value | None = None
    duration_sd_minutes: Value | None = None
    lanes_blocked: int | str | None = None

    def __post_init__(self) -> None:
        for keys in KEY_CHOICES:
            given = [key for key in keys if getattr(self, key) is not None]
            if len(given) > 1:
                raise InputError(f"Incident: give {given[0]} or {given[1]}, not both")
            if not given:
                raise InputError(f"Incident: {keys[0]} or {keys[1]} is missing")

    def __repr__(self) -> str:
        return _call(self)


@dataclass(frozen=True, init=False, repr=False)
class Day:
    """Demand that follows the day, for `Model(day=...)`. A value without a column stays as its cell has it.

    Args:
        time: The start of each period, such as "07:30", or in hours. If the first is midnight, the last
            period runs to midnight. Otherwise they are evenly spaced, and the rest of the day has no demand.
        factors: Each day multiplies all its demand by one of these, with equal chances.
        incidents_follow_traffic: Whether incidents start in proportion to vehicle-distance, at the same
            mean rate.
        **columns: A value for each period, under `inflow_K`, `mainline_ratio_K`, `off_ramp_ratio_K` or
            `capacity_K`, where K is a cell's position or name; or under `demand_factor`, which multiplies
            every inflow, or `incident_factor`, which multiplies every incident's rate. A capacity is a
            restriction, such as road works, and None stands for none.

    Attributes:
        time, factors, incidents_follow_traffic, columns: As given, with each list as a tuple.

    Raises:
        InputError: If something that should be a list is not.

    >>> Day(time=["00:00", "07:00", "09:00"], demand_factor=[0.4, 1.2, 0.7])
    Day(time=['00:00', '07:00', '09:00'], demand_factor=[0.4, 1.2, 0.7])
    """

    time: tuple[Any, ...]
    factors: tuple[Value, ...]
    incidents_follow_traffic: bool
    columns: Mapping[str, tuple[Value | None, ...]]

    def __init__(
        self,
        *,
        time: Iterable[Any],
        factors: Iterable[Value] = (1,),
        incidents_follow_traffic: bool = False,
        **columns: Iterable[Value | None],
    ) -> None:
        for name, values in {"time": time, "factors": factors, **columns}.items():
            if not is_list(values):
                raise InputError(f"Day, {name}: expected a list, not {quoted(values)}")
        if incidents_follow_traffic not in (True, False):
            raise InputError(
                f"Day, incidents_follow_traffic: {quoted(incidents_follow_traffic)} is not true or false"
            )
        object.__setattr__(self, "time", tuple(time))
        object.__setattr__(self, "factors", tuple(factors))
        object.__setattr__(self, "incidents_follow_traffic", bool(incidents_follow_traffic))
        object.__setattr__(self, "columns", {name: tuple(values) for name, values in columns.items()})

    def __repr__(self) -> str:
        given: dict[str, object] = {"time": list(self.time)}
        given |= {name: list(values) for name, values in self.columns.items()}
        if self.factors != (1,):
            given["factors"] = list(self.factors)
        if self.incidents_follow_traffic:
            given["incidents_follow_traffic"] = True
        return call("Day", given)


@dataclass(frozen=True, kw_only=True, repr=False)
class Meter:
    """A meter on one on-ramp, or on each of a stretch, for `Model(meters=...)`. Give `rate` or `law`.

    The arguments are the keys of `[[meter]]` in a model file, and each is kept as an attribute.

    Args:
        cell: A position from 2, a cell's name, a stretch such as "5..12", or "all" for every on-ramp.
        rate: The most that the ramp admits, in veh/h: one number, or one for each mode by its name.
        law: "alinea", which steers the cell's density to a target. The remaining arguments are its settings.
        gain: The change in rate for each unit of density below the target; by default 50 mph.
        target: The target density, as a share of the cell's capacity over its free-flow speed; by default 1.
        period_seconds: How often the rate is set; by default 60.
        min_rate: By default 240 veh/h.
        max_rate: By default 1.5 times the ramp's peak demand, and at least 900 veh/h.
        storage: With this many vehicles waiting, the meter admits what arrives, up to `max_rate`. By default
            50; it may be "unlimited".

    Raises:
        InputError: If both or neither of `rate` and `law` are given, or a setting does not belong to the law.

    >>> Meter(cell=2, rate={"normal": 1500, "incident": 3750})
    Meter(cell=2, rate={'normal': 1500, 'incident': 3750})
    """

    cell: int | str
    rate: Value | Mapping[str, Value] | None = None
    law: str | None = None
    gain: Value | None = None
    target: Value | None = None
    period_seconds: Value | None = None
    min_rate: Value | None = None
    max_rate: Value | None = None
    storage: Value | None = None

    def __post_init__(self) -> None:
        if (self.rate is None) == (self.law is None):
            raise InputError(f'a meter needs either a rate or law = "{ALINEA}"')
        if self.law is not None and str(self.law).strip().lower() != ALINEA:
            raise InputError(
                f'the law {quoted(self.law)} is not known; a meter has a rate or law = "{ALINEA}"'
            )
        settings = [key for key in ALINEA_KEYS if getattr(self, key) is not None]
        if self.rate is not None and settings:
            raise InputError(f"{settings[0]} is a setting of ALINEA, and a meter with a given rate has none")

    def __repr__(self) -> str:
        return _call(self)


def _call(part: Incident | Meter) -> str:
    values = {one.name: getattr(part, one.name) for one in fields(part)}
    return call(type(part).__name__, {key: value for key, value in values.items() if value is not None})


def call(function: str, arguments: Mapping[str, object]) -> str:
    """The Python code of a call with these keyword arguments."""
    written = (f"{key}={x!r}" if key.isidentifier() else f"**{ ({key: x})!r}" for key, x in arguments.items())
    return f"{function}({', '.join(written)})"
