"""`exactctm certify`."""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from exactctm.analyses.certify import certify
from exactctm.cli import common
from exactctm.errors import InputError
from exactctm.progress import DEFAULT_TIME_LIMIT
from exactctm.theory.own_box import Box


class Expected(StrEnum):
    stable = "stable"
    unstable = "unstable"
    undecided = "undecided"


def command(
    model: common.ModelPath,
    method: common.Method = "auto",
    certificate: common.CertificatePath = None,
    expect: Annotated[Expected | None, typer.Option(help="Exit with 1 on any other verdict.")] = None,
    box: Annotated[
        str | None,
        typer.Option(metavar="LOW..HIGH,...", help="Your own invariant box, as 36..inf,38.75..200."),
    ] = None,
    time_limit: common.TimeLimit = DEFAULT_TIME_LIMIT,
    inflow: common.Inflow = None,
    settings: common.Settings = None,
    exact: common.ExactValues = False,
    as_json: common.AsJson = False,
) -> None:
    """Prove a model stable or unstable. With --set NAME=LOW..HIGH, do so for a whole range."""
    common.prepare_outputs(certificate, inputs=[model])
    values = common.assignments("--set", settings)
    ranges = {name: _span(f"--set {name}", value) for name, value in values.items() if ".." in value}
    common.require_set_once(ranges, inflow, None, "a range")
    if ranges and box is not None:
        raise InputError("--box holds for one model, so it cannot be used with ranges")
    loaded = common.read_model(model, inflow, [f"{k}={v}" for k, v in values.items() if k not in ranges])
    with common.progress() as progress:
        if ranges:
            from exactctm.analyses.ranges import certify_range

            result = certify_range(loaded, ranges, method=method, time_limit=time_limit, progress=progress)
        else:
            own = None if box is None else Box(*zip(*(_span("--box", part) for part in box.split(","))))
            result = certify(loaded, method=method, box=own, time_limit=time_limit, progress=progress)  # type: ignore[assignment]
    common.deliver(result, certificate, as_json, exact)
    if expect and result.verdict != expect:
        print(f"expected {expect}, but the verdict is {result.verdict}", file=sys.stderr)
        raise typer.Exit(1)


def _span(place: str, text: str) -> tuple[str, str]:
    low, dots, high = text.partition("..")
    if not (low.strip() and dots and high.strip()) or high.startswith(".") or ".." in high:
        raise InputError(f"{place}: expected LOW..HIGH, not {text[:60]!r}")
    return low, high
