"""`exactctm example`."""

from typing import Annotated

import typer

from exactctm.cli.common import AsJson, print_json
from exactctm.examples import example, example_path
from exactctm.reports.blocks import Table


def command(
    name: Annotated[str | None, typer.Argument(help="Print this model's file.")] = None,
    as_json: AsJson = False,
) -> None:
    """List the shipped models, or print one."""
    if name is not None and as_json:
        from exactctm.reports.model import shown_json

        print_json(shown_json(example(name)))
    elif name is not None:
        print(example_path(name).read_text(encoding="utf-8"), end="", flush=True)
    elif as_json:
        entries = [
            {"name": key, "title": m.name, "cells": m.cells, "modes": m.modes} for key, m in example().items()
        ]
        print_json({"examples": entries})
    else:
        rows = [
            [key, str(model.cells), str(model.modes) if model.listed else "unlisted", model.name]
            for key, model in example().items()
        ]
        print(Table(["name", "cells", "modes", "title"], rows).text())
        print("\nSave one with: exactctm example example2 > model.toml", flush=True)
