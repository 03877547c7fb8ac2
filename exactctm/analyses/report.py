"""The whole study of one road: every question in turn, within one time limit. A *part* is one answer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from exactctm.analyses.certify import certify
from exactctm.analyses.compare import Comparison, compare
from exactctm.analyses.critical import CriticalValue
from exactctm.analyses.day import DayRun, day
from exactctm.analyses.delay import Delay, delay
from exactctm.analyses.limit import Limit, limit
from exactctm.analyses.meter import Metering, meter
from exactctm.analyses.options import read_tolerance
from exactctm.analyses.reliability import Reliability, reliability
from exactctm.analyses.variants import check_projects
from exactctm.analyses.verdict import Verdict
from exactctm.errors import InputError
from exactctm.io.files import PathLike, require_writable, write_atomically
from exactctm.model.access import template_of
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Progress, Stop
from exactctm.results import Reported
from exactctm.simulation.inputs import read_seed

# Kept back from the time limit for drawing the page: about a second for each plot, but never most of it.
_DRAWING_SECONDS, _DRAWING_SHARE = 8.0, 0.4
_CUT_SHORT = (Stop.INTERRUPTED, Stop.OUT_OF_MEMORY, Stop.TIME_LIMIT)


@dataclass(frozen=True)
class Study(Reported):
    """The answers about one road. `save` writes them as a page. A part is None if it is in `left_out`.

    Attributes:
        model: The road.
        verdict: What `certify` gives.
        limit: What `limit` gives: a `Limit`, or for a day a `CriticalValue`.
        day: What `day` gives, without incidents.
        delay: What `delay` gives.
        reliability: What `reliability` gives for the whole road and the whole day.
        metering: What `meter` gives. For a day, it is a `Comparison` of the road with and without meters.
        projects: The `Comparison` of the projects or, without any, of the usual remedies.
        left_out: Why each missing part is missing, by its name.
        seed: The seed of the simulations.
        reached: Whether every part that applies had the time that it needed.
        stop: Why not, or None.
        reason: The same in words, or None.
    """

    _shown_by = "study"

    model: Model = field(repr=False)
    left_out: Mapping[str, str]
    seed: int
    stop: Stop | None
    reason: str | None
    verdict: Verdict | None = field(default=None, repr=False)
    limit: Limit | CriticalValue | None = field(default=None, repr=False)
    day: DayRun | None = field(default=None, repr=False)
    delay: Delay | None = field(default=None, repr=False)
    reliability: Reliability | None = field(default=None, repr=False)
    metering: Metering | Comparison | None = field(default=None, repr=False)
    projects: Comparison | None = field(default=None, repr=False)

    @property
    def reached(self) -> bool:
        return self.stop is None

    def save(self, path: PathLike) -> None:
        """Write the study as one HTML page, with its plots and certificates inside it.

        Ctrl-C leaves out the plots that are not yet drawn, and the page is still written.

        Args:
            path: The file. One that exists is replaced in a single step.

        Raises:
            InputError: If the file cannot be written.
        """
        write_atomically(path, self._rendered("page"))

    def to_json(self) -> dict[str, Any]:
        """The study as `exactctm report --json` prints it.

        Returns:
            Each part's own JSON, or null, under its name; the other attributes but `model`; and `warnings`.
        """
        parts = {name: getattr(self, name) for name in _WEIGHTS}
        return self._json(
            {
                **{name: None if part is None else part.to_json() for name, part in parts.items()},
                "left_out": dict(self.left_out),
                **{key: getattr(self, key) for key in ("seed", "reached", "stop", "reason")},
            }
        )


# The parts in their order. Each may use this much of the time left, beside the weights of those to come.
_WEIGHTS = {"verdict": 2, "limit": 1, "day": 1, "delay": 2, "reliability": 2, "metering": 1, "projects": 4}


class _Options(NamedTuple):
    projects: PathLike | None
    tolerance: NumberLike
    seed: int


def report(
    model: Model,
    out: PathLike | None = None,
    *,
    projects: PathLike | None = None,
    tolerance: NumberLike = 0.05,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
) -> Study:
    """Ask every question about a road, and put the answers on one page.

    Args:
        model: The road.
        out: Write the page to this HTML file.
        projects: A file of projects, as `compare` takes it. Without one, the usual remedies are ranked.
        tolerance: The wanted half-width of the estimates' intervals, as for `delay` and `compare`.
        seed: Picks the random paths.
        time_limit: Seconds for the whole study, which the parts share. At the limit, or on Ctrl-C, the page
            is written with the parts that are known.
        progress: Called with a message now and then.

    Returns:
        The parts, and why any is left out.

    Raises:
        InputError: If an argument or the file of projects cannot be used, or `out` cannot be written.

    >>> from exactctm import example
    >>> study = report(example("example1"))
    >>> study.verdict.verdict, study.metering.verdict, list(study.left_out)
    ('unstable', 'stabilizable', ['day', 'delay', 'reliability'])
    """
    require_model(model, day=True, meters=True)
    options = _Options(projects, read_tolerance(tolerance), read_seed(seed))
    budget = Budget(time_limit, progress)
    if out is not None:
        require_writable(out)
        budget.reserve(min(_DRAWING_SECONDS, _DRAWING_SHARE * time_limit))
    if projects is not None:
        check_projects(model, projects)

    parts: dict[str, Any] = {}
    left_out: dict[str, str] = {}
    with budget.guard():
        _answer_all(model, options, budget, parts, left_out)
    cause = "the study was interrupted" if budget.interrupted else budget.stopped
    for name in _WEIGHTS:
        if name not in parts:
            left_out.setdefault(name, _why_not(name, model, parts) or f"{cause} before this part")
    stops = {budget.stop, *(getattr(part, "stop", None) for part in parts.values())}
    stop = next((stop for stop in _CUT_SHORT if stop in stops), None)
    reason = cause or (stop and f"some parts ran out of {'time' if stop is Stop.TIME_LIMIT else 'memory'}")
    study = Study(model, left_out, options.seed, stop, reason, **parts)
    if out is not None:
        budget.say("drawing the page")
        study.save(out)
    return study


def _answer_all(
    model: Model, options: _Options, budget: Budget, parts: dict[str, Any], left_out: dict[str, str]
) -> None:
    """Fill in `parts` and `left_out` one by one, so that a stop loses nothing."""
    waiting = list(_WEIGHTS)
    while waiting := [name for name in waiting if not _why_not(name, model, parts)]:
        budget.tick()
        name = waiting[0]
        seconds = budget.remaining * _WEIGHTS[name] / sum(_WEIGHTS[later] for later in waiting)
        waiting = waiting[1:]
        budget.say(f"{name}: starting")
        try:
            parts[name] = _answer(name, model, options, seconds, _labelled(name, budget))
        except InputError as error:  # such as a road that is too large for its share of the time
            left_out[name] = str(error)
            continue
        if getattr(parts[name], "stop", None) is Stop.INTERRUPTED:
            raise KeyboardInterrupt


def _labelled(name: str, budget: Budget) -> Progress:
    return lambda message: budget.say(f"{name}: {message}")


def _why_not(name: str, model: Model, parts: Mapping[str, Any]) -> str | None:
    """Why a part does not apply to this road, given the parts before it."""
    is_unstable = "verdict" in parts and parts["verdict"].verdict == "unstable"
    if name == "day" and model.day is None:
        return "the model's demand is constant, so it has no rush hours to show"
    if name in ("delay", "reliability") and is_unstable:
        return "the road is proved unstable, so its queue keeps growing and has no long-run average"
    if name == "metering" and not any(map(template_of(model).has_inflow, range(1, model.cells))):
        return "the road has no on-ramp to meter"
    return None


def _answer(name: str, model: Model, options: _Options, seconds: float, progress: Progress) -> Any:
    clock: dict[str, Any] = {"time_limit": seconds, "progress": progress}
    chance: dict[str, Any] = {"tolerance": options.tolerance, "seed": options.seed, **clock}
    other_meters = "meters=none" if model.meters else "meters=alinea"
    questions: dict[str, Callable[[], Any]] = {
        "verdict": lambda: certify(model, **clock),
        "limit": lambda: limit(model, **clock),
        "day": lambda: day(model),
        "delay": lambda: delay(model, **chance),
        "reliability": lambda: reliability(model, **chance),
        "metering": lambda: compare(model, other_meters, **chance) if model.day else meter(model, **clock),
        "projects": lambda: compare(model, projects=options.projects, **chance),
    }
    return questions[name]()
