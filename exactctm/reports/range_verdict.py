"""A `RangeVerdict` in words."""

from fractions import Fraction

from exactctm.analyses.range_verdict import RangeVerdict
from exactctm.analyses.verdict import MEANINGS
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.numbers import shown, span

_ROWS = 8  # of undecided parts: enough to show where they lie
_DIGITS = 10  # a value that the user typed is then shown whole


def range_text(ends: tuple[Fraction, Fraction], exact: bool, proved: bool) -> str:
    """A range that is proved whole is rounded inward, and one that is open outward."""
    if exact:
        return "..".join(shown(end, exact) for end in ends)
    return span(*ends, _DIGITS, inward=proved)


def report(result: RangeVerdict, exact: bool) -> Report:
    covered = result.verdict != "undecided"
    sides = (("stable at", result.stable_at), ("unstable at", result.unstable_at))
    points = {label: point for label, point in sides if point and not covered}
    rows = [
        [
            name,
            range_text(ends, exact, covered),
            *(shown(at[name], exact, digits=_DIGITS) for at in points.values()),
        ]
        for name, ends in result.ranges.items()
    ]
    blocks: list[Block] = [Table(["name", "range", *points], rows)]
    if covered:
        meaning = MEANINGS[result.verdict]
        return Report(f"{result.verdict.upper()}: {meaning}, for every value in the ranges", blocks)
    if result.mixed:
        if len(result.ranges) == 1:
            blocks.append("`limit --vary` with the same range finds where the verdict changes.")
        return Report(
            "MIXED: no one verdict holds, as the ranges have a stable and an unstable point", blocks
        )
    parts = result.undecided_parts if exact else result.undecided_parts[:_ROWS]
    blocks += [
        f"The ranges are not covered: {result.reason}. These parts stay undecided:",
        Table(
            list(result.ranges),
            [[range_text(ends, exact, False) for ends in part.values()] for part in parts],
        ),
    ]
    if more := len(result.undecided_parts) - len(parts):
        blocks.append(f"--exact lists {more} more.")
    return Report("UNDECIDED: no verdict is proved for the whole of the ranges", blocks)
