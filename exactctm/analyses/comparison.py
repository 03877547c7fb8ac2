"""The result of `compare`."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

from exactctm.model.corridor import Model
from exactctm.progress import Stop
from exactctm.results import Plotted
from exactctm.simulation.statistics import CONFIDENCE

Interval = tuple[float, float]


@dataclass(frozen=True)
class Effect:
    """The estimated effect of one change. Delay is in vehicle-hours per hour, and the limit in veh/h.

    Attributes:
        change: The values that were set, as `--change` takes them, after the file of a project's own model.
        remedy: A usual remedy in words, with its size. None for a change that was given.
        delay_change: The mean delay with the change, less that without. None if either has no mean.
        delay_interval: Its 95% confidence interval.
        delay_changed: Whether that interval leaves out zero. None if there is none.
        limit_change: The largest stable `inflow_1` with the change, less that without. None for a day,
            and where a meter may leave its ramp's demand unserved.
        limit_interval: Its 95% confidence interval.
        limit_changed: Whether that interval leaves out zero. None if there is none.
        new_delay: The mean delay with the change. None if it has no mean.
        new_delay_interval: Its 95% confidence interval.
        instability: Why `new_delay` is None: "proved unstable", "seems unstable" or "too near its limit".
        daily_delay_change, daily_interval: `delay_change` and its interval, in vehicle-hours a day.
        name: A project's name. None for any other change.
        yearly_cost: A project's cost, if its file gives one.
        yearly_hours_saved: The vehicle-hours saved in `days_per_year` days. None without a file of projects,
            or without a `delay_change`.
        yearly_hours_interval: Its 95% confidence interval.
        benefit_cost: Those hours times the `value_of_time`, over the `yearly_cost`. None if any of the three
            is missing, or the cost is 0.
        benefit_cost_interval: Its 95% confidence interval.
        dropped: Whether this usual remedy was so clearly behind that its runs ended early. Its intervals
            are then rough, and may miss the tolerance.
        notes: What `--set` would remark on the change, and anything that makes its figures misleading.
    """

    change: str
    remedy: str | None
    delay_change: float | None
    delay_interval: Interval | None
    delay_changed: bool | None
    limit_change: float | None
    limit_interval: Interval | None
    limit_changed: bool | None
    new_delay: float | None
    new_delay_interval: Interval | None
    instability: str | None
    daily_delay_change: float | None
    daily_interval: Interval | None
    name: str | None
    yearly_cost: float | None
    yearly_hours_saved: float | None
    yearly_hours_interval: Interval | None
    benefit_cost: float | None
    benefit_cost_interval: Interval | None
    dropped: bool
    notes: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Comparison(Plotted):
    """Estimates of what some changes do to a road. None of them is a proof.

    Attributes:
        model: The road without any change.
        changes: An `Effect` for each change. Projects and then given changes keep their order. Usual
            remedies come best first: by delay or, if the road's delay has no mean, by the limit.
        ranked: Whether the changes are the usual remedies.
        delay: The road's mean delay, in vehicle-hours per hour, with its ramps' queues. None if it has no
            mean.
        delay_interval: Its 95% confidence interval.
        daily_delay, daily_interval: The same two, in vehicle-hours a day.
        instability: Why `delay` is None: "proved unstable", "seems unstable" or "too near its limit".
        limit: The road's largest stable `inflow_1`, in veh/h. None for a day, and where a meter may leave its
            ramp's demand unserved.
        limit_interval: Its 95% confidence interval.
        days_per_year, value_of_time: As the file of projects has them. None without one.
        seed: The seed of the random paths.
        tolerance: The precision that was asked for.
        hours: The length of the longest run.
        reached: Whether every estimate is within the tolerance, on a run long enough to trust it. Remedies
            that were dropped do not count.
        stop: Why not, if not.
        reason: `stop` in words.
        cautions: Sentences on what was left out, and on which figures to distrust.
    """

    _shown_by = "compare"

    model: Model = field(repr=False)
    changes: tuple[Effect, ...]
    ranked: bool
    delay: float | None
    delay_interval: Interval | None
    daily_delay: float | None
    daily_interval: Interval | None
    instability: str | None
    limit: float | None
    limit_interval: Interval | None
    days_per_year: float | None
    value_of_time: float | None
    seed: int
    tolerance: float
    hours: float
    stop: Stop | None
    reason: str | None
    cautions: tuple[str, ...]
    _project_warnings: tuple[str, ...] = ()

    @property
    def reached(self) -> bool:
        return self.stop is None

    def to_json(self) -> dict[str, Any]:
        """The estimates as JSON values.

        Returns:
            The attributes but `model`, with `confidence`, the model's `warnings`, and `estimate`, which
            is true.
        """
        own = [one.name for one in fields(self) if one.name not in ("model", "changes", "_project_warnings")]
        return self._json(
            {
                "estimate": True,
                "confidence": CONFIDENCE,
                "changes": [_listed(asdict(effect)) for effect in self.changes],
                **_listed({key: getattr(self, key) for key in (*own, "reached")}),
            }
        )

    def _warnings(self) -> list[str]:
        """Those of the projects' own models too."""
        return list(dict.fromkeys([*self.model.warnings, *self._project_warnings]))


def _listed(values: dict[str, Any]) -> dict[str, Any]:
    return {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}
