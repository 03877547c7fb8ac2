"""From the kinds that a log shows to a model with those incidents."""

import re
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from exactctm.errors import InputError
from exactctm.model.access import groups_of, in_normal_mode, template_of
from exactctm.model.clock import clock, read_time
from exactctm.model.corridor import Model
from exactctm.model.day import INCIDENT_FACTOR
from exactctm.model.numbers import (
    Direction,
    NumberLike,
    listed,
    quoted,
    rational,
    rational_at,
    rounded,
    suggestion,
)
from exactctm.model.parts import Day, Incident

OTHER_KINDS = "*"
_DIGITS = 6  # of a value in the model: far finer than any log, and short enough to read
_RANGE_DIGITS = 4
_FEWEST_FOR_A_DEVIATION = 5  # rows; the deviation of fewer says little, and may ask for dozens of stages
_FEW_IN_AN_HOUR = 25  # rows, whose rate is known only to about 40%


@dataclass(frozen=True)
class FittedKind:
    """One kind of incident in a log.

    Attributes:
        name: Its entry in the column `by`, the lanes that it blocks, or "all".
        count: The rows that were used.
        rate: Incidents per hour, on all the road that the rows cover.
        rate_interval: The exact 95% interval of that rate, if incidents start as a Poisson process.
        duration_minutes: The mean duration.
        duration_sd_minutes: The sample's standard deviation; None for a single row.
        lanes_blocked: The lanes, or "shoulder", if the log gives the same for all its rows.
        durations: Each row's minutes, the shortest first.
    """

    name: str
    count: int
    rate: float
    rate_interval: tuple[float, float]
    duration_minutes: float
    duration_sd_minutes: float | None
    lanes_blocked: int | str | None
    durations: tuple[float, ...] = field(repr=False)


def modelled_deviation(kind: FittedKind) -> Fraction | None:
    """The deviation that a model takes. Without one, its durations are exponential."""
    if kind.duration_sd_minutes is None or kind.count < _FEWEST_FOR_A_DEVIATION:
        return None
    return _short(kind.duration_sd_minutes)


@dataclass(frozen=True)
class Severities:
    """What the user says of severity: for a kind's name, a key of `Incident` with its value."""

    by_kind: Mapping[str, Mapping[str, Any]]

    @classmethod
    def given(cls, lanes_blocked: object, remaining: object) -> "Severities":
        by_kind: dict[str, dict[str, Any]] = {}
        for key, given in (("lanes_blocked", lanes_blocked), ("remaining", remaining)):
            values = given if isinstance(given, Mapping) else {} if given is None else {OTHER_KINDS: given}
            for name, value in values.items():
                if name in by_kind:
                    raise InputError(
                        f"give lanes blocked or the share remaining for {quoted(name)}, not both"
                    )
                by_kind[str(name)] = {key: value}
        return cls(by_kind)

    @property
    def cover_all(self) -> bool:
        return OTHER_KINDS in self.by_kind

    def of(self, kinds: Sequence[FittedKind]) -> list[Mapping[str, Any]]:
        """Each kind's severity. A kind that was split by its lanes also answers to its first name."""
        names = [(kind.name, kind.name.rpartition(", ")[0], OTHER_KINDS) for kind in kinds]
        known = {name for own in names for name in own}
        for name in self.by_kind.keys() - known:
            advice = suggestion(name, known) or f"; they are {listed([quoted(x.name) for x in kinds], 20)}"
            raise InputError(f"a severity is given for {quoted(name)}, which is none of the kinds{advice}")
        severities = []
        for kind, own in zip(kinds, names):
            logged = {} if kind.lanes_blocked is None else {"lanes_blocked": kind.lanes_blocked}
            severities.append(next((self.by_kind[name] for name in own if name in self.by_kind), logged))
        if lacking := [quoted(kind.name) for kind, severity in zip(kinds, severities) if not severity]:
            raise InputError(
                f"a model needs a severity, and the log gives no lanes blocked for {listed(lacking, 20)}",
                "Give --lanes-blocked N (or shoulder) or --remaining SHARE. For one kind, write KIND=VALUE. "
                "If a column has the lanes, name it with --column lanes_blocked=HEADER",
            )
        return severities


class FittedRoad(NamedTuple):
    model: Model
    length: Fraction
    ranges: dict[str, tuple[Fraction, Fraction]]
    notes: list[str]


def fitted_road(
    model: Model,
    kinds: Sequence[FittedKind],
    by_hour: Sequence[int] | None,
    severities: Severities,
    length: NumberLike | None,
) -> FittedRoad:
    """Each kind strikes every cell, in proportion to its length."""
    covered = sum(model.length, Fraction(0)) if length is None else rational_at("length", length)
    if covered <= 0:
        raise InputError(f"length: {quoted(length)} is not positive")
    incidents, ranges = [], {}
    for kind, name, severity in zip(kinds, _names(kinds), severities.of(kinds)):
        if "lanes_blocked" in severity:
            _require_lanes(model, kind)
        incidents.append(
            Incident(
                name=name,
                cell="all",
                rate_per_length=_short(kind.rate / covered),
                duration_minutes=_short(kind.duration_minutes),
                duration_sd_minutes=modelled_deviation(kind),
                **severity,
            )
        )
        low, high = (end / covered for end in kind.rate_interval)
        ranges[f"rate_per_length[{name}]"] = (
            _short(low, _RANGE_DIGITS, "down"),
            _short(high, _RANGE_DIGITS, "up"),
        )
    notes = []
    if own := [quoted(group.name) for group in groups_of(model)]:
        notes.append(f"the fitted incidents replace the model's own: {listed(own)}")
    elif model.modes > 1:
        notes.append("the fitted incidents replace the model's modes, and strike the road in its normal mode")
        model = in_normal_mode(model)
    # A log counts an incident whether or not another is active.
    model = model.with_incidents(incidents, "independent")
    if (day := model.day) and by_hour:
        model = model.with_day(_with_rates_by_hour(day, by_hour))
        notes.append(_note_on_hours(day, by_hour))
    elif day:
        notes.append("the log has no times of day, so the day's incidents vary as they did in the model")
    return FittedRoad(model, covered, ranges, notes)


def _short(value: float, digits: int = _DIGITS, direction: Direction = "nearest") -> Fraction:
    return rounded(rational(value), digits, direction)


def _names(kinds: Sequence[FittedKind]) -> list[str]:
    """Names that are safe in `--set` and on a command line, and that differ."""
    names: list[str] = []
    for kind in kinds:
        name = stem = re.sub(r"\W+", "_", kind.name.casefold()).strip("_") or "incident"
        number = 1
        while name in (*names, "normal"):
            number += 1
            name = f"{stem}_{number}"
        names.append(name)
    return names


def _require_lanes(model: Model, kind: FittedKind) -> None:
    for k in range(model.cells):
        if f"lanes_{k + 1}" not in template_of(model).definitions:
            raise InputError(
                f"the severity of {quoted(kind.name)} is in lanes blocked, but the model's cell {k + 1} has "
                f'no lanes; give the cells their lanes, or give --remaining "{kind.name}=SHARE"'
            )


def _with_rates_by_hour(day: Day, by_hour: Sequence[int]) -> Day:
    """The day with a period starting on every hour, and an `incident_factor` whose mean is exactly 1."""
    own = list(map(read_time, day.time))
    starts = sorted({*own, *map(Fraction, range(24))})
    periods = [bisect_right(own, start) - 1 for start in starts]
    columns: dict[str, Any] = {name: [values[p] for p in periods] for name, values in day.columns.items()}
    columns[INCIDENT_FACTOR] = [Fraction(24 * by_hour[int(start)], sum(by_hour)) for start in starts]
    return Day(time=list(map(clock, starts)), factors=day.factors, **columns)


def _note_on_hours(day: Day, by_hour: Sequence[int]) -> str:
    note = f"the day's {INCIDENT_FACTOR} is the log's rate in each hour over its mean, for all kinds together"
    if day.incidents_follow_traffic or INCIDENT_FACTOR in day.columns:
        note += ", in place of the model's own"
    if min(by_hour) < _FEW_IN_AN_HOUR:
        note += f"; it is rough, since an hour has only {min(by_hour)} to {max(by_hour)} rows"
    return note
