"""`sweep`."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing, suppress
from typing import Any

from exactctm.analyses.delay import read_share
from exactctm.analyses.delay_bounds import DEFAULT_SHARE
from exactctm.analyses.options import read_tolerance, require_method_for
from exactctm.analyses.sweep.grid import Point, read_grid
from exactctm.analyses.sweep.journal import Journal
from exactctm.analyses.sweep.questions import (
    DayLimitQuestion,
    DelayQuestion,
    LimitQuestion,
    Question,
    Unfounded,
    VerdictQuestion,
)
from exactctm.analyses.sweep.result import Sweep
from exactctm.analyses.sweep.study import Entries, Study
from exactctm.analyses.sweep.workers import Answers, locally, on_cluster
from exactctm.errors import InputError
from exactctm.io.files import PathLike
from exactctm.model.arguments import name_of
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, quoted, rational
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Progress

_NOT_CHECKED = "not proved: this row has no valid certificate"


def sweep(
    model: Model,
    grid: Mapping[str, str | Iterable[NumberLike]],
    out: PathLike | None = None,
    *,
    limit: bool = False,
    delay: bool = False,
    share: NumberLike = DEFAULT_SHARE,
    method: str = "auto",
    tolerance: NumberLike = 0.01,
    time_limit: float = DEFAULT_TIME_LIMIT,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Give a verdict, a limit or a bound on delay at every combination of the grid's values.

    Args:
        model: The model whose values the grid replaces.
        grid: For each name that `Model.with_values` takes, a list of values or "START:STOP:COUNT".
        out: A CSV file, to which each row is added as it finishes. The certificates go in a folder beside
            it. If the file exists, its rows are checked against those, and only the rest is worked out.
        limit: Bracket the largest stable `inflow_1`, or for a day `demand_factor`, in place of a verdict.
        delay: Bound the delay, as `delay` does, beside the verdict. Nothing is simulated, and there is
            no bound with a day or meters.
        share: With `delay`, the share of the time for which `level_bound` may be passed.
        method: "auto", "paper" or "min-cut", as for `certify` and `limit`.
        tolerance: The wanted width of each bracket, as a share of its upper end.
        time_limit: Seconds allowed for each point.
        jobs: How many local processes to use. By default, one for each core.
        scheduler: The address of a Dask scheduler to use in place of local processes.
        progress: A function that is called with a message as each point finishes.

    Returns:
        The rows. After Ctrl-C, those that had finished.

    Raises:
        InputError: If an argument is wrong, the file is another study's or cannot be written, or the cluster
            fails. Finished rows stay on disk. A point that is no valid model only gets an `error` in its row.

    >>> from exactctm import example
    >>> [row["verdict"] for row in sweep(example("example2"), {"inflow_1": [3000, 5000]}, jobs=1).rows]
    ['stable', 'unstable']
    """
    require_method_for(model, method)
    question = _question(model, limit, delay, method, tolerance, share)
    if jobs is not None and (type(jobs) is not int or jobs < 1):
        raise InputError(f"jobs: {quoted(jobs)} is not a whole number of at least 1")
    if jobs is not None and scheduler is not None:
        raise InputError("jobs counts local processes, so it cannot be used with a scheduler")
    if isinstance(grid, Mapping):  # a key may be a SymPy symbol
        grid = {name_of(name): axis for name, axis in grid.items()}
    budget, points = Budget(time_limit, progress), read_grid(model, grid)
    study = Study(model, tuple(grid), question, time_limit)
    for name in grid:
        if name in (*study.result_columns, "study"):
            raise InputError(f"grid: {name} is also a column of the results; rename that parameter")

    run = _Run(study, points, Journal(out, study), budget)
    try:
        with suppress(KeyboardInterrupt):
            run.check_the_file()
            if missing := run.missing():
                run.collect(
                    locally(study, missing, jobs)
                    if scheduler is None
                    else on_cluster(study, missing, scheduler)
                )
    finally:
        run.save()
    return run.result()


def _question(
    model: Model, limit: bool, delay: bool, method: str, tolerance: NumberLike, share: NumberLike
) -> Question:
    wanted_tolerance, wanted_share = read_tolerance(tolerance), read_share(share)
    if not delay:
        bracket = LimitQuestion if model.day is None else DayLimitQuestion
        return bracket(method, wanted_tolerance) if limit else VerdictQuestion(method)
    if limit:
        raise InputError("a sweep maps the limit or the delay, not both; run one sweep for each")
    if method != "auto":
        raise InputError(f"method: {method} cannot be chosen for delay, which has a method of its own")
    require_model(model, "a sweep of the bound on delay")
    return DelayQuestion(wanted_share)


class _Run:
    """A row is *finished* once this run has checked it or made it. The journal may hold others."""

    def __init__(self, study: Study, points: Sequence[Point], journal: Journal, budget: Budget) -> None:
        self._study, self._points, self._journal, self._budget = study, points, journal, budget
        self._found = dict(journal.rows)
        self._finished: dict[Point, Entries] = {}
        self._corrected: set[Point] = set()
        self._redone = 0

    def check_the_file(self) -> None:
        """Rows outside the present grid are checked too, since they stay in the file."""
        for number, (point, row) in enumerate(self._found.items()):
            self._budget.say(f"checking row {number + 1} of the {len(self._found)} in the file")
            if (checked := self._checked(point, row)) is not None:
                self._journal.rows[point] = self._finished[point] = checked
                if checked.figures != row.figures:
                    self._corrected.add(point)
            elif any(row.figures) and row.figures != self._study.question.unproved:
                self._journal.rows[point] = row._replace(note=_NOT_CHECKED)

    def _checked(self, point: Point, row: Entries) -> Entries | None:
        """What this machine can confirm of a row in the file. None if the point must be worked out anew."""
        try:
            model = self._study.model_at(point)
        except InputError as error:
            return self._study.failure(str(error))
        try:
            return self._study.proved(model, self._journal.certificate(point), row.note)
        except Unfounded:
            return None

    def missing(self) -> list[Point]:
        """New points come first, so that a sweep advances even if its undecided points are slow."""
        unfinished = [point for point in self._points if point not in self._finished]
        return sorted(unfinished, key=lambda point: point in self._found)

    def collect(self, answers: Answers) -> None:
        total = len(self._points)
        done = sum(point in self._finished for point in self._points)
        with closing(answers):
            self._budget.say(f"{done} of {total} points are done")
            for point, answer in answers:
                row, certificate = self._study.judge(point, answer)
                self._journal.add(point, row, certificate)
                self._finished[point] = row
                self._redone += point in self._found
                done += 1
                self._budget.say(f"{done} of {total} points are done")

    def save(self) -> None:
        if self._journal.rows != self._found or self._redone:
            self._journal.rewrite()

    def result(self) -> Sweep:
        return Sweep(
            names=self._study.names,
            points=len(self._points),
            resumed=sum(point in self._found for point in self._points),
            redone=self._redone,
            corrected=len(self._corrected.intersection(self._points)),
            question=self._study.question.name,
            model=self._study.model,
            rows=[self._row(point) for point in self._points if point in self._finished],
            certificates=self._journal.folder,
        )

    def _row(self, point: Point) -> dict[str, Any]:
        row: dict[str, Any] = dict(zip(self._study.names, point))
        for column, text in zip(self._study.result_columns, self._finished[point].texts()):
            is_number = column in self._study.question.numeric
            row[column] = rational(text) if text and is_number else text or None
        return row
