"""`exactctm report`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from exactctm.cli import common
from exactctm.errors import InputError
from exactctm.progress import DEFAULT_TIME_LIMIT
from exactctm.reports import escape


@common.reads_model
def command(
    model: common.ModelPath,
    reading: common.Reading,
    out: Annotated[Path, typer.Option("--out", metavar="FILE.html", help="Write the page here.")],
    projects: Annotated[
        str | None,
        typer.Option("--projects", metavar="FILE", help="Weigh these projects, and not the usual remedies."),
    ] = None,
    tolerance: Annotated[
        str,
        typer.Option("--tolerance", metavar="T", help="An interval's wanted half-width, over its estimate."),
    ] = "0.05",
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="Picks the random path of incidents.")] = 0,
    time_limit: common.TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: common.AsJson = False,
) -> None:
    """Write the whole study as one web page: verdict, headroom, delay, reliability, metering and projects.

    Ctrl-C stops the work and writes the page with what is known so far.
    """
    from exactctm.analyses.report import report  # loads the compiled simulator

    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{out}: the page's name must end in .html")
    common.prepare_outputs(out, inputs=[model, *filter(None, [projects])])
    loaded = reading.load(model)
    with common.progress() as progress:
        study = report(
            loaded,
            out,
            projects=projects,
            tolerance=tolerance,
            seed=seed,
            time_limit=time_limit,
            progress=progress,
        )
    common.emit(study, as_json)
    print(f"note: the page is in {escape.terminal(str(out))}", file=sys.stderr)
