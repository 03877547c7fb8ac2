"""`exactctm certify`."""

import sys
from dataclasses import replace
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from exactctm.analyses.certify import certify
from exactctm.cli import common
from exactctm.errors import InputError
from exactctm.progress import DEFAULT_TIME_LIMIT
from exactctm.theory.own_box import Box

if TYPE_CHECKING:
    from exactctm.analyses.range_verdict import RangeVerdict
    from exactctm.analyses.verdict import Verdict


class Expected(StrEnum):
    stable = "stable"
    unstable = "unstable"
    undecided = "undecided"


@common.reads_model
def command(
    model: common.ModelPath,
    reading: common.Reading,
    method: common.Method = "auto",
    certificate: common.CertificatePath = None,
    expect: Annotated[Expected | None, typer.Option(help="Exit with 1 on any other verdict.")] = None,
    box: Annotated[
        str | None,
        typer.Option(metavar="LOW..HIGH,...", help="Your own invariant box, as 36..inf,38.75..200."),
    ] = None,
    witness_a: Annotated[
        str | None,
        typer.Option(metavar="A1,A2,...", help="Test your own solution of Theorem 2: its a, by mode."),
    ] = None,
    witness_b: Annotated[str | None, typer.Option(metavar="B", help="And its b.")] = None,
    plot: common.PlotPath = None,
    time_limit: common.TimeLimit = DEFAULT_TIME_LIMIT,
    exact: common.ExactValues = False,
    as_json: common.AsJson = False,
) -> None:
    """Prove a model stable or unstable. With --set NAME=LOW..HIGH, do so for a whole range."""
    common.prepare_outputs(certificate, plot=plot, inputs=[model])
    values = common.assignments("--set", reading.settings)
    ranges = {name: read_span(f"--set {name}", value) for name, value in values.items() if ".." in value}
    fixed = [f"{name}={value}" for name, value in values.items() if name not in ranges]
    reading = replace(reading, settings=fixed)
    reading.require_unset(ranges, "a range")
    for_one_model = {"--box": box, "--witness-a": witness_a, "--witness-b": witness_b, "--plot": plot}
    for option, value in for_one_model.items():
        if ranges and value is not None:
            raise InputError(f"{option} holds for one model, so it cannot be used with ranges")
    loaded = reading.load(model)
    result: Verdict | RangeVerdict
    with common.progress() as progress:
        if ranges:
            from exactctm.analyses.ranges import certify_range

            result = certify_range(loaded, ranges, method=method, time_limit=time_limit, progress=progress)
        else:
            result = certify(
                loaded,
                method=method,
                box=None if box is None else _box(box),
                witness_a=None if witness_a is None else witness_a.split(","),
                witness_b=witness_b,
                time_limit=time_limit,
                progress=progress,
            )
    common.deliver(result, certificate, as_json, exact, plot=plot)
    if expect and result.verdict != expect:
        print(f"expected {expect}, but the verdict is {result.verdict}", file=sys.stderr)
        raise typer.Exit(1)


def _box(text: str) -> Box:
    spans = [read_span("--box", part) for part in text.split(",")]
    return Box([low for low, _ in spans], [high for _, high in spans])


def read_span(place: str, text: str) -> tuple[str, str]:
    low, dots, high = text.partition("..")
    if not (low.strip() and dots and high.strip()) or high.startswith(".") or ".." in high:
        raise InputError(f"{place}: expected LOW..HIGH, not {text[:60]!r}")
    return low, high
