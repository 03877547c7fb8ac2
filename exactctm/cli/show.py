"""`exactctm show`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from exactctm.cli import common
from exactctm.errors import InputError
from exactctm.io.writer import model_text, save
from exactctm.model.access import template_of
from exactctm.model.algebra import EXACT
from exactctm.model.corridor import Model
from exactctm.model.numbers import to_json, written
from exactctm.model.shorthands import INCIDENT_STEMS
from exactctm.reports.blocks import Table


def command(
    path: common.ModelPath,
    inflow: common.Inflow = None,
    settings: common.Settings = None,
    as_json: common.AsJson = False,
    as_toml: Annotated[bool, typer.Option("--toml", help="Print it as one clean model file.")] = False,
    out: Annotated[
        Path | None, typer.Option("--out", help="Also save it to this .toml or .json file.")
    ] = None,
) -> None:
    """Print a model exactly as it was understood."""
    if as_json and as_toml:
        raise InputError("give --json or --toml, not both")
    common.prepare_outputs(out, inputs=[path])
    model = common.read_model(path, inflow, settings)
    if out:
        save(model, out)
    if as_json:
        labels = {
            key: getattr(model, key) for key in ("name", "units", "cell_names", "mode_names", "parameters")
        }
        common.print_json(to_json(labels) | model.to_json())
    elif as_toml:
        sys.stdout.flush()
        sys.stdout.buffer.write(model_text(model, "toml").encode())  # TOML is UTF-8 on any console
        sys.stdout.buffer.flush()
    else:
        print("\n\n".join([model.text(exact=True), *_named_values(model)]), flush=True)


def _named_values(model: Model) -> list[str]:
    """The parameters and the incidents' values, under their names for `--set`."""
    template = template_of(model)
    values = template.values(EXACT)
    names = [*template.parameters, *(one.entry(key) for one in template.incidents for key in INCIDENT_STEMS)]
    rows = [[name, written(values[name])] for name in names if name in values]
    return [Table(["name", "value"], rows).text()] if rows else []
