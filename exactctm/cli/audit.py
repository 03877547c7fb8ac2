"""`exactctm audit`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from exactctm.cli import common
from exactctm.errors import InputError
from exactctm.io.files import write_atomically


class Format(StrEnum):
    text = "text"
    json = "json"
    markdown = "markdown"
    latex = "latex"


_SUFFIXES = {".json": Format.json, ".md": Format.markdown, ".tex": Format.latex}


def command(
    claim: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Only this claim, or those whose ids start so.")
    ] = None,
    section: Annotated[
        list[str] | None, typer.Option(metavar="N", help="Only this section of the paper, such as 3.2 or 4.")
    ] = None,
    form: Annotated[
        Format | None, typer.Option("--format", help="By default text, or what the name of --out implies.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the report here.")] = None,
    certificates: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the certificates into this folder.")
    ] = None,
    as_json: common.AsJson = False,
) -> None:
    """Recompute the claims of Jin and Amin's paper, and say which of its conclusions stand."""
    from exactctm.paper.auditing import audit, prepare_folder, select

    if as_json and form not in (None, Format.json):
        raise InputError(f"--json contradicts --format {form}; give one of them")
    form = Format.json if as_json else form or _SUFFIXES.get(out.suffix.lower() if out else "", Format.text)
    select(claim, section)
    if certificates:
        prepare_folder(certificates)
    common.prepare_outputs(out)
    with common.progress() as progress:
        result = audit(claim=claim, section=section, progress=progress)
    try:
        if certificates:
            result.save_certificates(certificates)
        if out:
            write_atomically(out, result.render(form))
    finally:
        if as_json or (form is Format.text and not out):
            common.emit(result, as_json)
        else:
            print(result.text().partition("\n")[0] if out else result.render(form).rstrip("\n"), flush=True)
    if result.reason and (out or form is not Format.text):
        typer.echo(f"note: {result.reason}", err=True)
