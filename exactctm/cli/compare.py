"""`exactctm compare`."""

from pathlib import Path
from typing import Annotated

import typer

from exactctm.cli import common
from exactctm.progress import DEFAULT_TIME_LIMIT

Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--change",
        metavar="NAME=VALUE",
        help="A change to try by itself, with any name that --set takes, or meters=alinea. NAME*=0.75 "
        "multiplies. Join several with ';' to try them together.",
    ),
]
ProjectsPath = Annotated[
    Path | None,
    typer.Option(
        "--projects", metavar="FILE", help="A file of named projects, to weigh against their costs."
    ),
]
Tolerance = Annotated[
    str, typer.Option("--tolerance", metavar="T", help="The wanted half-width, as a share of each change.")
]


@common.reads_model
def command(
    model: common.ModelPath,
    reading: common.Reading,
    changes: Changes = None,
    projects: ProjectsPath = None,
    tolerance: Tolerance = "0.05",
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="Picks the random paths.")] = 0,
    time_limit: common.TimeLimit = DEFAULT_TIME_LIMIT,
    plot: common.PlotPath = None,
    as_json: common.AsJson = False,
) -> None:
    """Estimate what changes do to delay and to the limit, weigh projects, or rank the usual remedies.

    Ctrl-C stops the runs and reports the estimates so far.
    """
    from exactctm.analyses.compare import compare

    common.prepare_outputs(plot=plot, inputs=[model])
    loaded = reading.load(model)
    if projects:
        reading.check_projects(projects)
    with common.progress() as progress:
        result = compare(
            loaded,
            changes,
            projects=projects,
            tolerance=tolerance,
            seed=seed,
            time_limit=time_limit,
            progress=progress,
        )
    common.deliver(result, None, as_json, plot=plot)
