"""A sweep in words: a tally, its first rows, and what became of the rows that its file already had."""

from collections import Counter
from typing import Any

from exactctm.analyses.sweep.result import Sweep
from exactctm.model.shorthands import DEMAND_FACTOR
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.numbers import bound_text, count, shown

_LISTED_ROWS = 20  # one screen; the file has them all
_HEADINGS = {"verdict": "verdict", "limit": "limit of {}", "delay": "mean delay (veh-h/h)"}


def report(sweep: Sweep, exact: bool) -> Report:
    outcomes = Counter(_outcome(sweep.question, row) for row in sweep.rows)
    tally = "".join(f", {number} {outcome}" for outcome, number in sorted(outcomes.items()))
    listed = sweep.rows if exact else sweep.rows[:_LISTED_ROWS]
    lines = [
        [*(shown(row[name], exact) for name in sweep.names), _answer(sweep.question, row, exact)]
        for row in listed
    ]
    heading = _HEADINGS[sweep.question].format(limited_name(sweep))
    blocks: list[Block] = [Table([*sweep.names, heading], lines)]
    if len(listed) < len(sweep.rows):
        blocks.append(f"And {count(len(sweep.rows) - len(listed), 'more row')}.")
    if sweep.resumed:
        blocks.append(_resumed(sweep))
    if not sweep.reached:
        blocks.append("The sweep was interrupted. Run it again with the same file to resume.")
    return Report(f"SWEEP: {len(sweep.rows)} of {count(sweep.points, 'point')}{tally}", blocks)


def limited_name(sweep: Sweep) -> str:
    return "inflow_1" if sweep.model.day is None else DEMAND_FACTOR


def _outcome(question: str, row: dict[str, Any]) -> str:
    if row["error"]:
        return "in error"
    if question == "limit":
        return "too wide" if row["note"] else "bracketed"
    if question == "delay" and row["verdict"] == "stable":
        return "stable without a bound" if row["mean_bound"] is None else "bounded"
    return str(row["verdict"])


def _answer(question: str, row: dict[str, Any], exact: bool) -> str:
    if row["error"]:
        return f"error: {row['error']}"
    if question == "limit":
        low, high = row["stable_below"], row["unstable_above"]
        if high is not None and high <= 0:
            return "none: the ramps alone overload the road"
        return f"{bound_text(low, exact, 'down')} to {bound_text(high, exact, 'up')}"
    if question == "delay" and row["mean_bound"] is not None:
        return f"at most {shown(row['mean_bound'], exact, 'up')}"
    return _outcome(question, row)


def _resumed(sweep: Sweep) -> str:
    sentences = [f"The file already had {count(sweep.resumed, 'row')}."]
    if sweep.redone:
        sentences.append(f"For want of a valid certificate, the sweep redid {count(sweep.redone, 'row')}.")
    if sweep.corrected:
        sentences.append(f"It corrected {count(sweep.corrected, 'row')} that the certificates contradict.")
    return " ".join(sentences)
