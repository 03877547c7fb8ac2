"""`sweep`."""

from collections.abc import Iterable, Mapping
from contextlib import closing, suppress

from exactctm.analyses.options import read_tolerance, require_method
from exactctm.analyses.sweep.journal import Journal
from exactctm.analyses.sweep.points import Study, read_grid
from exactctm.analyses.sweep.result import Sweep
from exactctm.analyses.sweep.workers import locally, on_cluster
from exactctm.errors import InputError
from exactctm.io.files import PathLike
from exactctm.model.corridor import Model, require_model
from exactctm.model.numbers import NumberLike, quoted
from exactctm.progress import DEFAULT_TIME_LIMIT, Budget, Progress


def sweep(
    model: Model,
    grid: Mapping[str, str | Iterable[NumberLike]],
    out: PathLike | None = None,
    *,
    limit: bool = False,
    method: str = "auto",
    tolerance: NumberLike = 0.01,
    time_limit: float = DEFAULT_TIME_LIMIT,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """A verdict, or with `limit` a bracket on inflow_1, at every combination of the grid's values.

    Each name's values are a list, or "START:STOP:COUNT". Rows are added to the CSV file `out` as they
    finish, and those already there are not computed again. `time_limit` is for each point. On Ctrl-C the
    result holds the finished rows.

    >>> from exactctm import example
    >>> [row["verdict"] for row in sweep(example("example2"), {"inflow_1": [3000, 5000]}, jobs=1).rows]
    ['stable', 'unstable']
    """
    require_model(model)
    require_method(method)
    if jobs is not None and (type(jobs) is not int or jobs < 1):
        raise InputError(f"jobs: {quoted(jobs)} is not a whole number of at least 1")
    if jobs is not None and scheduler is not None:
        raise InputError("jobs counts local processes, so it cannot be used with a scheduler")
    budget, points = Budget(time_limit, progress), read_grid(model, grid)
    study = Study(model, tuple(grid), limit, method, read_tolerance(tolerance), time_limit)
    if clash := {*study.result_columns, "study"}.intersection(grid):
        raise InputError(f"grid: {min(clash)} is also a column of the results; rename that parameter")
    journal = Journal(out, study)
    missing = [point for point in points if point not in journal.rows]
    resumed = len(points) - len(missing)
    if missing:
        rows = locally(study, missing, jobs) if scheduler is None else on_cluster(study, missing, scheduler)
        with suppress(KeyboardInterrupt), closing(rows):
            budget.say(f"{resumed} of {len(points)} points are done")
            for done, (point, row) in enumerate(rows, resumed + 1):
                journal.add(point, row)
                budget.say(f"{done} of {len(points)} points are done")
        journal.rewrite()
    finished = {point: journal.rows[point] for point in points if point in journal.rows}
    return Sweep(study.names, len(points), resumed, study, finished)
