"""Incident rates and durations, estimated from a log of single incidents.

A *kind* is a set of the log's incidents that get one rate and one law of duration. Its *severity* is the
lanes that it blocks or the share of capacity that it leaves.
"""

import datetime
import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from heapq import nlargest
from itertools import accumulate
from typing import Any

from exactctm.analyses.fitted_model import FittedKind as FittedKind
from exactctm.analyses.fitted_model import Severities, fitted_road
from exactctm.errors import InputError
from exactctm.io.files import PathLike
from exactctm.io.readers.tables.log import Event, Log, Selection, read_log
from exactctm.io.readers.tables.moments import ORDERS, readings
from exactctm.model.corridor import Model, require_model
from exactctm.model.lanes import SHOULDER, lanes_blocked_value
from exactctm.model.numbers import NumberLike, count, listed, quoted, rational_at, to_json
from exactctm.results import Plotted

CONFIDENCE = 0.95
_IN_UTC = "the log's times are in UTC, so its rates by hour fit the day only if that is the road's time too"
_MOST_KINDS = 200  # more are the entries of a column of free text
# Of exponential durations, the longest 7% make half the second moment. Fewer rows than both of these are few.
_FEW_ROWS, _FEW_SHARE = 10, 0.03
_FEWEST_TO_JUDGE = 10  # of fewer rows, one makes half the second moment by chance


@dataclass(frozen=True)
class Fit(Plotted):
    """What `fit` estimates. Nothing in it is proved. `plot()` draws the fitted laws against the log's.

    Attributes:
        hours: The time that the log covers.
        first, last: Its first and last dates, both included.
        kinds: A `FittedKind` for each kind of incident, the most frequent first.
        rows: How many rows of incidents the log has, used or not.
        left_out: How many rows were not used, by the reason.
        left_out_rows: Their numbers, as an editor or a spreadsheet shows them.
        by_hour: How many of the incidents began in each hour of the day; None if the log has no times.
        model: The given model with these incidents in place of its own, or None.
        length: The length of road over which the model's rates are spread, or None.
        ranges: The interval of each of the model's rates, by name, as `certify_range` takes them.
        notes: How the log was taken.
        warnings: Those of the notes that cast doubt on the figures, and the model's own warnings.
    """

    _shown_by = "fit"

    hours: int
    first: datetime.date
    last: datetime.date
    kinds: tuple[FittedKind, ...]
    rows: int
    left_out: dict[str, int]
    left_out_rows: dict[str, list[int]] = field(repr=False)
    by_hour: tuple[int, ...] | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    model: Model | None = field(default=None, repr=False)
    length: Fraction | None = None
    ranges: dict[str, tuple[Fraction, Fraction]] = field(default_factory=dict)

    def _warnings(self) -> list[str]:
        return list(self.warnings)

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it.

        Returns:
            The attributes, without the model, the single durations and the numbers of the rows.
        """
        kinds = [{key: x for key, x in vars(kind).items() if key != "durations"} for kind in self.kinds]
        dates = {"from": self.first.isoformat(), "to": self.last.isoformat()}
        keys = ("rows", "left_out", "by_hour", "length", "ranges", "notes")
        rest = {key: getattr(self, key) for key in keys}
        return self._json(to_json({"hours": self.hours, **dates, "kinds": kinds, **rest}))


def fit(
    log: PathLike,
    *,
    where: Mapping[str, object] | None = None,
    by: str | None = None,
    first: datetime.date | str | None = None,
    last: datetime.date | str | None = None,
    model: Model | None = None,
    lanes_blocked: int | str | Mapping[str, int | str] | None = None,
    remaining: NumberLike | Mapping[str, NumberLike] | None = None,
    length: NumberLike | None = None,
    columns: Mapping[str, object] | None = None,
    date_order: str | None = None,
    max_minutes: float | None = None,
    keep_repeats: bool = False,
    sheet: str | None = None,
    strict: bool = False,
) -> Fit:
    """Estimate how often incidents start and how long they last, from a log with a row for each.

    Args:
        log: A CSV, TSV or xlsx file.
        where: Chooses rows: from a header to the value, or the list of values, that a row must have there.
        by: The header of the column that tells kinds apart. By default they go by the lanes blocked.
        first, last: The dates that the log covers, both included. By default those of all its rows.
        model: A road to give the incidents to. Each kind then needs a severity.
        lanes_blocked: A number of lanes or "shoulder", for every kind or by the kind's name, where "*"
            stands for the other kinds. It wins over the log's own lanes.
        remaining: The share of capacity that is left, in the same way.
        length: Of the road that the chosen rows cover, in the model's units. By default the model's length.
        columns: Says what columns mean: from a field to its header, and from "ignore" to a list of headers.
        date_order: "dmy", "mdy" or "ymd", where the dates themselves do not show it.
        max_minutes: Leave out longer incidents, such as those that nobody closed.
        keep_repeats: Count a row that repeats another exactly as an incident of its own.
        sheet: The workbook's sheet, if several hold a log.
        strict: Refuse a log that gives a warning.

    Returns:
        The rate and the durations of each kind, an account of the rows left out, and any new model.

    Raises:
        InputError: If the log cannot be read, its dates are ambiguous, or a model lacks a severity.

    >>> fit("absent.csv")
    Traceback (most recent call last):
    exactctm.errors.InputError: absent.csv: cannot be read: the file does not exist
    """
    if not isinstance(log, str | os.PathLike):
        raise InputError(f"expected the path of a log, not {quoted(log)}")
    if date_order is not None and date_order not in ORDERS:
        raise InputError(f"date order: {quoted(date_order)} is none of {', '.join(ORDERS)}")
    longest = None if max_minutes is None else rational_at("max minutes", max_minutes)
    if longest is not None and longest <= 0:
        raise InputError(f"max minutes: {quoted(max_minutes)} is not positive")
    severities = Severities.given(lanes_blocked, remaining)
    if model is not None:
        require_model(model, day=True, meters=True)
    elif severities.by_kind or length is not None:
        raise InputError("a severity or a length is for the incidents of a model; give --model too")
    dates = _date("--from", first), _date("--to", last)
    selection = Selection(columns, where, by, *dates, date_order, longest, keep_repeats, sheet)
    found = read_log(os.fsdecode(log), selection)
    by_lanes = found.has_lanes and (by is None or (model is not None and not severities.cover_all))
    result = _estimates(found, _grouped(found.events, by, by_lanes))
    if model is not None:
        road = fitted_road(model, result.kinds, result.by_hour, severities, length)
        result = replace(result, model=road.model, length=road.length, ranges=road.ranges)
        doubts = [_IN_UTC] if found.in_utc and model.day else []
        notes = (*result.notes, *road.notes, *doubts)
        result = replace(result, notes=notes, warnings=(*result.warnings, *doubts, *road.model.warnings))
    if strict and result.warnings:
        raise InputError(*result.warnings, "a strict reading allows no warning")
    return result


def _date(option: str, given: datetime.date | str | None) -> datetime.date | None:
    if given is None or isinstance(given, datetime.date):
        return given
    dates = set(readings(str(given)).values())
    if len(dates) != 1:
        cause = "is ambiguous" if dates else "is no date"
        raise InputError(f"{option}: {quoted(given)} {cause}; write it as in 2024-03-31")
    return dates.pop()


def _grouped(events: Sequence[Event], by: str | None, by_lanes: bool) -> dict[str, list[Event]]:
    """The events of each kind, by its name."""
    groups: dict[tuple[str, int | None], list[Event]] = defaultdict(list)
    for event in events:
        groups[event.label, event.lanes_blocked if by_lanes else None].append(event)
    if len(groups) > _MOST_KINDS:
        raise InputError(f"--by {quoted(by)} gives {len(groups)} kinds, more than the limit of {_MOST_KINDS}")
    mixed = Counter(label for label, _ in groups)
    named: dict[str, list[Event]] = defaultdict(list)
    for (label, lanes), members in groups.items():
        parts = [] if by is None else [label or "(empty)"]
        if by_lanes and (by is None or mixed[label] > 1):
            parts.append("unknown lanes" if lanes is None else count(lanes, "lane") if lanes else SHOULDER)
        named[", ".join(parts) or "all"] += members
    return named


def _estimates(log: Log, groups: Mapping[str, Sequence[Event]]) -> Fit:
    hours = 24 * ((log.last - log.first).days + 1)
    kinds = sorted((_kind(name, events, hours) for name, events in groups.items()), key=lambda x: -x.count)
    warnings = [*log.warnings, *(text for kind in kinds for text in _long_rows(kind.name, groups[kind.name]))]
    starts = Counter(event.hour for event in log.events)
    has_times = bool(starts.keys() - {None, 0})  # a bare date is often saved as its midnight
    left_out = {reason: len(rows) for reason, rows in log.left_out.items()}
    return Fit(
        hours=hours,
        first=log.first,
        last=log.last,
        kinds=tuple(kinds),
        rows=len(log.events) + sum(left_out.values()),
        left_out=left_out,
        left_out_rows=log.left_out,
        by_hour=tuple(starts[hour] for hour in range(24)) if has_times else None,
        notes=(*log.notes, *warnings),
        warnings=tuple(warnings),
    )


def _kind(name: str, events: Sequence[Event], hours: int) -> FittedKind:
    durations = sorted(event.minutes for event in events)
    number = len(durations)
    mean = math.fsum(durations) / number
    squares = math.fsum((minutes - mean) ** 2 for minutes in durations)
    low, high = poisson_interval(number)
    lanes, *others = {event.lanes_blocked for event in events}
    return FittedKind(
        name=name,
        count=number,
        rate=number / hours,
        rate_interval=(low / hours, high / hours),
        duration_minutes=mean,
        duration_sd_minutes=math.sqrt(squares / (number - 1)) if number > 1 else None,
        lanes_blocked=None if lanes is None or others else lanes_blocked_value(lanes),
        durations=tuple(durations),
    )


def poisson_interval(number: int) -> tuple[float, float]:
    """Garwood's exact interval for the mean of a positive Poisson count.

    >>> [round(end, 3) for end in poisson_interval(10)]
    [4.795, 18.39]
    """
    from scipy.special import gammaincinv

    tail = (1 - CONFIDENCE) / 2
    return float(gammaincinv(number, tail)), float(gammaincinv(number + 1, 1 - tail))


def _long_rows(name: str, events: Sequence[Event]) -> Iterator[str]:
    """A warning if a few rows make most of the durations' second moment."""
    if len(events) < _FEWEST_TO_JUDGE:
        return
    total = math.fsum(event.minutes**2 for event in events)
    few = min(_FEW_ROWS, math.ceil(_FEW_SHARE * len(events)))
    longest = nlargest(few, events, key=lambda event: event.minutes)
    for number, part in enumerate(accumulate(event.minutes**2 for event in longest), 1):
        if part > total / 2:
            rows = listed([f"row {event.row} ({event.minutes:g} min)" for event in longest[:number]])
            yield (
                f"{part / total:.0%} of the durations' second moment, which delay follows, comes from "
                f"{number} of the {len(events)} rows of {quoted(name)}: {rows}. Check them; --max-minutes "
                "leaves long rows out"
            )
            return
