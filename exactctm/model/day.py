"""Demand that follows the day.

A *period* is a part of the day in which nothing changes. A day's *table* has a row for each period, and a
*column* for each value that varies: `inflow_3`, `mainline_ratio_2`, `capacity_5`, `demand_factor` or
`incident_factor`. Its *schedule* holds the numbers that follow, for every cell. Each day also draws one of
the *factors*, which multiplies all its demand.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from operator import mul
from typing import Generic

from exactctm.errors import InputError
from exactctm.model.algebra import Algebra, N
from exactctm.model.clock import HOURS_PER_DAY, clock
from exactctm.model.expressions import Expression, names_in
from exactctm.model.fields import FIELDS
from exactctm.model.road import M, Road
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.model.sizes import MAX_FACTORS, MAX_PERIODS

INCIDENT_FACTOR = "incident_factor"
FACTOR_COLUMNS = (DEMAND_FACTOR, INCIDENT_FACTOR)
VARYING_FIELDS = tuple(name for name, one in FIELDS.items() if one.by_period)

Columns = Mapping[str, Sequence[Expression]]

_FEWEST_FOR_A_RHYTHM = 4  # rows; fewer can be evenly spaced by chance


@dataclass(frozen=True)
class Schedule(Generic[N]):
    """A day's numbers. Tables go by cell and then by period, both from 0.

    Attributes:
        starts: Of each period, in hours after midnight. The first is 0.
        inflow: With the period's own `demand_factor` applied, but none of `factors`.
        mainline_ratio: From 0 to 1.
        capacity: The scheduled restrictions of some cells. The least of this and the mode's capacity holds.
        incident_factor: Multiplies the rate at which every incident starts.
        factors: Each day draws one, with equal chances. The model's `demand_factor` is multiplied into them.
    """

    starts: Sequence[Fraction]
    inflow: Sequence[Sequence[N]]
    mainline_ratio: Sequence[Sequence[N]]
    capacity: Mapping[int, Sequence[N]]
    incident_factor: Sequence[N]
    factors: Sequence[N]

    @cached_property
    def hours(self) -> tuple[Fraction, ...]:
        """The length of each period."""
        return tuple(end - start for start, end in pairwise([*self.starts, HOURS_PER_DAY]))

    def road_during(self, road: Road[N], period: int, factor: N) -> Road[N]:
        """The road, with all its modes, in one period of a day that drew this factor."""

        def restricted(capacities: Sequence[N]) -> tuple[N, ...]:
            return tuple(
                road.algebra.min(own, self.capacity[k][period]) if k in self.capacity else own
                for k, own in enumerate(capacities)
            )

        return replace(
            road,
            inflow=tuple(series[period] * factor for series in self.inflow),
            mainline_ratio=tuple(series[period] for series in self.mainline_ratio),
            capacity=tuple(map(restricted, road.capacity)) if self.capacity else road.capacity,
        )

    def converted(self, convert: Callable[[N], M]) -> "Schedule[M]":
        def row(values: Sequence[N]) -> tuple[M, ...]:
            return tuple(map(convert, values))

        return Schedule(
            self.starts,
            tuple(map(row, self.inflow)),
            tuple(map(row, self.mainline_ratio)),
            {k: row(series) for k, series in self.capacity.items()},
            row(self.incident_factor),
            row(self.factors),
        )


@dataclass(frozen=True)
class DayTable:
    """A day as it is defined, from midnight to midnight. `place` says where, for errors."""

    starts: tuple[Fraction, ...]
    columns: Columns
    factors: tuple[Expression, ...] = (Fraction(1),)
    incidents_follow_traffic: bool = False
    place: str = field(default="day", compare=False)

    def __post_init__(self) -> None:
        if not 1 <= len(self.factors) <= MAX_FACTORS:
            raise InputError(f"{self.place}, factors: give from 1 to {MAX_FACTORS}, not {len(self.factors)}")
        if self.incidents_follow_traffic and INCIDENT_FACTOR in self.columns:
            raise InputError(f"{self.place}: give {INCIDENT_FACTOR} or incidents_follow_traffic, not both")

    @property
    def varies_incidents(self) -> bool:
        return self.incidents_follow_traffic or INCIDENT_FACTOR in self.columns

    def entries(self, column: str) -> Iterator[tuple[str, Expression]]:
        """Each entry of a column, after its place."""
        for start, tree in zip(self.starts, self.columns[column]):
            yield f"{self.place}, {column} at {clock(start)}", tree

    def names(self, *columns: str) -> set[str]:
        """The names that these columns use. Without any, those that the whole day uses."""
        series = [self.columns[column] for column in columns] or [*self.columns.values(), self.factors]
        return {
            name
            for trees in series
            for tree in trees
            if type(tree) is not Fraction
            for name in names_in(tree)
        }


def inflow_factor_name(k: int) -> str:
    """The name of what multiplies the day's column of inflows for cell k."""
    return f"inflow_factor_{k + 1}"


@dataclass(frozen=True)
class WholeDay:
    """Rows that cover the day, with what a user should know of how they came to."""

    starts: tuple[Fraction, ...]
    columns: Columns
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def whole_day(place: str, starts: Sequence[Fraction], columns: Columns) -> WholeDay:
    """Rows that start at midnight cover the day. Later ones are evenly spaced, and the rest has no demand."""
    _require_rows(place, starts, columns)
    columns = {name: tuple(trees) for name, trees in columns.items()}
    spacings = {later - earlier for earlier, later in pairwise(starts)}
    if starts[0] == 0:
        cut_short = len(starts) >= _FEWEST_FOR_A_RHYTHM and len(spacings) == 1
        if cut_short and (end := starts[-1] + min(spacings)) < HOURS_PER_DAY:
            warning = (
                f"{place}: the periods are evenly spaced but stop at {clock(end)}, so the table may be cut "
                "short. Its last row holds until midnight; to end it sooner, add a row with no demand"
            )
            return WholeDay(tuple(starts), columns, warnings=(warning,))
        return WholeDay(tuple(starts), columns)
    if len(spacings) != 1:
        raise InputError(
            f"{place}: the first period starts at {clock(starts[0])}, and the times are not evenly spaced, "
            "so the last one has no known end; start the table at 00:00"
        )
    return _filled(place, starts, columns, starts[-1] + min(spacings))


def _require_rows(place: str, starts: Sequence[Fraction], columns: Columns) -> None:
    if not 1 <= len(starts) <= MAX_PERIODS:
        raise InputError(f"{place}: a day has from 1 to {MAX_PERIODS} periods, not {len(starts)}")
    for row, (earlier, later) in enumerate(pairwise(starts), 2):
        if later <= earlier:
            cause = (
                "is repeated" if later == earlier else f"comes after {clock(earlier)}; put the times in order"
            )
            raise InputError(f"{place}, time {row}: {clock(later)} {cause}")
    if starts[-1] >= HOURS_PER_DAY:
        raise InputError(f"{place}: no period can start at 24:00; each time is the start of its period")
    for name, trees in columns.items():
        if len(trees) != len(starts):
            raise InputError(
                f"{place}, {name}: expected {len(starts)} values, one for each time, found {len(trees)}"
            )


def _filled(place: str, starts: Sequence[Fraction], columns: Columns, end: Fraction) -> WholeDay:
    """Rows from after midnight until `end`, which may be on the next day, with the rest of the day added."""
    overrun = end - HOURS_PER_DAY
    if overrun > starts[0]:
        raise InputError(f"{place}: the last period runs until {clock(overrun)}, into the first one")
    rows: dict[Fraction, int | None] = {start: row for row, start in enumerate(starts)}  # None has no demand
    rows[Fraction(0)] = len(starts) - 1 if overrun > 0 else None
    if overrun:
        rows.setdefault(end % HOURS_PER_DAY, None)
    order = sorted(rows)
    notes = []
    if None in rows.values():
        columns = {DEMAND_FACTOR: [Fraction(1)] * len(starts), **columns}
        notes.append(
            f"{place}: the table covers {clock(starts[0])} to {clock(overrun if overrun > 0 else end)}; the "
            "rest of the day has no demand"
        )

    def entry(name: str, row: int | None) -> Expression:
        return _without_demand(name) if row is None else columns[name][row]

    filled = {name: tuple(entry(name, rows[start]) for start in order) for name in columns}
    return WholeDay(tuple(order), filled, tuple(notes))


def _without_demand(column: str) -> Expression:
    """A column's entry in a period that its table leaves out. A ratio or a capacity is the cell's own."""
    if column == DEMAND_FACTOR or column.startswith("inflow"):
        return Fraction(0)
    return Fraction(1) if column == INCIDENT_FACTOR else column


def demands(schedule: Schedule[N], period: int, algebra: Algebra[N]) -> list[N]:
    """The flow that would pass each cell in a period if none were held up, at a factor of 1."""
    flows = []
    arriving = algebra.number(0)
    for inflows, ratios in zip(schedule.inflow, schedule.mainline_ratio):
        flows.append(arriving + inflows[period])
        arriving = algebra.carry(flows[-1] * ratios[period])
    return flows


def vehicle_distances(schedule: Schedule[N], length: Sequence[N], algebra: Algebra[N]) -> list[N]:
    """For each period, the distance that its demand would travel in an hour, at a factor of 1."""
    return [
        sum(map(mul, length, demands(schedule, period, algebra)), algebra.number(0))
        for period in range(len(schedule.starts))
    ]
