"""One day on the road, with no incident but those of a script."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from exactctm.errors import InputError
from exactctm.io.files import PathLike, write_atomically
from exactctm.model.access import cell_label
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, quoted, rational_at
from exactctm.results import Plotted
from exactctm.simulation.floats import Array
from exactctm.simulation.scripts import Script, Scripted, read_script, scripted_path
from exactctm.simulation.timetable import HOURS, Timetable

if TYPE_CHECKING:
    from exactctm.simulation.runs import Snapshots

_MINUTES = 60 * HOURS
_LEAST_DELAY = 1e-3  # vehicle-hours: less is rounding
_NO_VEHICLE = 1e-4  # a period in which a cell holds back fewer vehicles is one of free flow
_LEFT_OVER = 1.0  # vehicles at midnight, beyond the usual ones, that earn a caution


@dataclass(frozen=True, eq=False, repr=False)
class DayRun(Plotted):
    """One simulated day, from midnight to midnight. Nothing in it is proved.

    Each table is a NumPy array that goes by period and then by cell. No driver diverts, so the cost of a
    long incident is overstated.

    Attributes:
        model: The road.
        incidents: The script, as (name, start in hours after midnight, minutes).
        factor: What multiplied the day's demand: the mean of its `factors`.
        delay: `vehicle_hours`, less the time that `vehicle_distance` takes in free flow.
        recurring_delay: The same on that day without the incidents. None if the road then never settles.
        ramp_delay: The part of `delay` that is spent in the queues at meters.
        vehicle_hours: The time spent on the road and in its queues.
        vehicle_distance: In vehicle-miles, or vehicle-kilometres in a metric model.
        by_cell: Each cell's part of `delay`, with its ramp's.
        times: The start of each period, in hours after midnight.
        flow: All that leaves a cell, by its off-ramp too, in veh/h.
        speed: A cell's vehicle-distance over its vehicle-hours. Cell 1 holds the queue at the entrance.
        density: A cell's mean density.
        ramp_queue: The mean queue at a cell's meter, or 0 if it has none.
        cautions: Sentences on what the figures leave out.
        detail: The same day in periods of at most five minutes, which the plot shows. None if these are so.
    """

    _shown_by = "day"

    model: Model
    incidents: tuple[tuple[str, float, float], ...]
    factor: float
    delay: float
    recurring_delay: float | None
    ramp_delay: float
    vehicle_hours: float
    vehicle_distance: float
    by_cell: Array
    times: Array
    flow: Array
    speed: Array
    density: Array
    ramp_queue: Array
    cautions: tuple[str, ...]
    detail: "DayRun | None" = None

    def save_csv(self, path: PathLike) -> None:
        """Write the tables, with one row for each period and cell.

        Args:
            path: The CSV file.

        Raises:
            InputError: If the file cannot be written.
        """
        write_atomically(path, self._rendered("csv"))

    def to_json(self) -> dict[str, Any]:
        """The day as `exactctm day --json` prints it.

        Returns:
            The attributes but `model` and `detail`, the model's `warnings`, and `estimate`, which is true.
        """
        totals = ("factor", "delay", "recurring_delay", "ramp_delay", "vehicle_hours", "vehicle_distance")
        tables = ("by_cell", "times", "flow", "speed", "density", "ramp_queue")
        return self._json(
            {
                "estimate": True,
                "incidents": [list(incident) for incident in self.incidents],
                **{key: getattr(self, key) for key in totals},
                "cautions": list(self.cautions),
                **{key: getattr(self, key).tolist() for key in tables},
            }
        )


def day(model: Model, incidents: Script = (), *, period_minutes: NumberLike | None = None) -> DayRun:
    """Follow the day that repeats itself without incidents, and add only those given.

    Args:
        model: The road, with or without a day and meters. Constant demand lasts all day.
        incidents: Each is (name, start, minutes), such as ("crash", "07:30", 45), or the text
            "crash,07:30,45". The name is that of an incident or a mode of the model. One of a group has its
            cell after an @, as in "one_lane@5".
        period_minutes: The length of the tables' periods. By default they are the day's own, or five minutes
            with constant demand.

    Returns:
        The day's totals, and its flows and speeds by period and by cell.

    Raises:
        InputError: If an incident is unknown or malformed, or a number is beyond floating point.

    >>> from exactctm import example
    >>> usual, bad = day(example("commuter")), day(example("commuter"), [("one_lane@tunnel", "07:30", 30)])
    >>> bad.recurring_delay == usual.delay < bad.delay
    True
    """
    from exactctm.simulation.repeating import RepeatingDay  # loads the compiled simulator

    require_model(model, day=True, meters=True)
    script = read_script(model, incidents)
    path = scripted_path(model, script)
    repeating = RepeatingDay.average(model)
    timetable = repeating.road.timetable
    starts = _period_starts(model, timetable, period_minutes)
    fine = np.union1d(starts, timetable.slot_starts)
    marks = np.append(fine, HOURS)
    usual = repeating.at(marks)
    followed = repeating.along(model, path, marks) if script else usual

    cautions = [] if repeating.repeats else [_unsettled(model, usual)]
    cautions += _past_midnight(script, (followed.vehicles[-1] - usual.vehicles[-1]).sum())
    detail = DayRun(
        model=model,
        incidents=tuple((name, float(start), float(minutes)) for name, start, minutes in script),
        factor=float(timetable.factors[0]),
        delay=float(_by_cell(followed).sum()),
        recurring_delay=float(_by_cell(usual).sum()) if repeating.repeats else None,
        ramp_delay=float(followed.ramp_total[-1].sum()),
        vehicle_hours=float(followed.vehicle_hours[-1].sum()),
        vehicle_distance=float(followed.discharged[-1] @ repeating.road.length),
        by_cell=_by_cell(followed),
        cautions=tuple(cautions),
        **_tables(followed, marks, fine),
    )
    if len(starts) == len(fine):
        return detail
    return replace(detail, detail=detail, **_tables(followed, marks, starts))


def _unsettled(model: Model, usual: "Snapshots") -> str:
    cause = "its demand is probably more than it can carry"
    if (at_meters := usual.ramp_queue[-1]).max() > usual.vehicles[-1].sum() / 2:
        cause = f"the meter of {cell_label(model, int(at_meters.argmax()))} then admits less than its demand"
    return f"Without incidents the road has not settled, as {cause}. This is its first day, from free flow."


def _past_midnight(script: Sequence[Scripted], held_up: float) -> list[str]:
    cautions = []
    if held_up >= _LEFT_OVER:
        cautions.append(
            f"At midnight the incidents still hold up {held_up:,.0f} vehicles, whose later delay is left out."
        )
    if cut := [name for name, start, minutes in script if start + minutes / 60 > HOURS]:
        cautions.append(f"The day ends at midnight, and the rest of {', '.join(cut)} is not followed.")
    return cautions


def _period_starts(model: Model, timetable: Timetable, period_minutes: NumberLike | None) -> Array:
    if period_minutes is None:
        return timetable.slot_starts if model.day is None else timetable.starts
    minutes = rational_at("period_minutes", period_minutes)
    if not 1 <= minutes <= _MINUTES:
        raise InputError(f"period_minutes: {quoted(period_minutes)} is not from 1 to {_MINUTES}")
    periods = -(-Fraction(_MINUTES) // minutes)
    return np.array([period * minutes / 60 for period in range(periods)], float)


def _by_cell(followed: "Snapshots") -> Array:
    delays = followed.delay_total[-1]
    return np.where(delays < _LEAST_DELAY, 0.0, delays)


def _tables(followed: "Snapshots", marks: Array, starts: Array) -> dict[str, Any]:
    """The means over the periods that have these starts, which are among the marks."""
    bounds = np.append(starts, HOURS)
    rows, hours = marks.searchsorted(bounds), np.diff(bounds)[:, None]

    def mean(totals: Array) -> Array:
        means: Array = np.maximum(np.diff(totals[rows], axis=0), 0) / hours
        return means

    flow, density = mean(followed.discharged), mean(followed.density_total)
    free_speed = np.tile(followed.road.speed, (len(starts), 1))
    is_held_up = (free_speed * density - flow) * hours > _NO_VEHICLE
    speed = np.divide(flow, density, out=free_speed, where=is_held_up)
    ramp_queue = mean(followed.ramp_total)
    return {"times": starts, "flow": flow, "speed": speed, "density": density, "ramp_queue": ramp_queue}
