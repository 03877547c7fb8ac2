"""The report of `check`: the claim, and the model as the checker read it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactctm.certificates import Check, as_read
from exactctm.checker import IncidentCorridor
from exactctm.model.corridor import Model
from exactctm.model.numbers import written
from exactctm.model.recording import definitions
from exactctm.model.road import CELL_FIELDS
from exactctm.reports import model as model_report
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.numbers import count, shown

_INCIDENT_ROWS = 12  # --exact lists them all


def report(result: Check, exact: bool) -> Report:
    if not result.valid:
        return Report("REJECTED", [result.reason])
    c, claim = as_read(result)
    blocks: list[Block] = [result.reason, "The model, as the checker read it:"]
    if isinstance(c, IncidentCorridor):
        blocks += _with_incidents(c, exact)
    else:
        cells: dict[str, Any] = dict(zip(CELL_FIELDS, (c.length, c.v, c.w, c.jam, c.r, c.beta)))
        blocks += model_report.report(Model(**cells, capacity=c.capacity, rates=c.rates), exact).blocks
    if claim.get("kind") == "range" and claim["entries"]:
        blocks.append(Table(["entry that ranges", "as"], definitions(claim)))
    return Report("VALID", blocks)


def _with_incidents(c: IncidentCorridor, exact: bool) -> list[Block]:
    def texts(values: Sequence[Fraction]) -> list[str]:
        return [written(value) if exact else shown(value) for value in values]

    columns = (c.length, c.v, c.w, c.jam, c.r, c.beta, c.own_capacity)
    cells = [[str(k), *texts(values)] for k, values in enumerate(zip(*columns), 1)]
    listed = c.incidents if exact else c.incidents[:_INCIDENT_ROWS]
    incidents = [
        [
            str(one.cell + 1),
            *texts([one.capacity, one.rate]),
            "; ".join(", ".join(texts(stage)) for stage in one.stages),
        ]
        for one in listed
    ]
    overlap = "independent of each other" if c.independent else "one at a time"
    blocks: list[Block] = [
        Table(["cell", *CELL_FIELDS, "capacity"], cells),
        f"It has {count(len(c.incidents), 'incident')}, {overlap}:",
        Table(["cell", "capacity", "rate", "each stage's rates of moving on and of clearing"], incidents),
    ]
    if more := len(c.incidents) - len(listed):
        blocks.append(f"--exact lists {more} more.")
    return blocks
