"""The result of `certify_range`."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactctm.analyses.verdict import MEANINGS
from exactctm.certificates import Certificate
from exactctm.model.corridor import Model
from exactctm.model.numbers import shown, to_json
from exactctm.reports.blocks import Report, Table
from exactctm.results import Reported

Ranges = dict[str, tuple[Fraction, Fraction]]
_ROWS = 8


@dataclass(frozen=True)
class RangeVerdict(Reported):
    """`verdict` is "stable" or "unstable" if that holds for every value in the ranges, else "undecided".

    Then either the ranges are `mixed`, with a proved point on each side, or `undecided_parts` lists what is
    not covered and `reason` says why.
    """

    verdict: str
    ranges: Ranges
    stable_at: dict[str, Fraction] | None
    unstable_at: dict[str, Fraction] | None
    undecided_parts: tuple[Ranges, ...]
    reason: str | None
    model: Model = field(repr=False)
    certificate: Certificate | None = field(repr=False)

    def __bool__(self) -> bool:
        raise TypeError("a verdict has three values; compare its .verdict with 'stable'")

    @property
    def mixed(self) -> bool:
        return self.stable_at is not None and self.unstable_at is not None

    @property
    def method(self) -> str | None:
        """The theorem that proves every part, or "potential" if some part needs one."""
        if self.certificate is None or self.mixed:
            return None
        nodes, methods = [self.certificate.to_json()["proof"]["cover"]], set()
        for node in nodes:
            nodes += [node[side] for side in ("below", "above") if side in node]
            methods.add(node.get("method"))
        return str(min(filter(None, methods)))

    def to_json(self) -> dict[str, Any]:
        keys = (
            "verdict",
            "method",
            "mixed",
            "ranges",
            "stable_at",
            "unstable_at",
            "undecided_parts",
            "reason",
        )
        return {key: to_json(getattr(self, key)) for key in keys}

    def _report(self, exact: bool = False) -> Report:
        def span(ends: tuple[Fraction, Fraction]) -> str:
            return "..".join(shown(end, exact, digits=10) for end in ends)

        sides = (("stable at", self.stable_at), ("unstable at", self.unstable_at))
        points = {label: point for label, point in sides if point and self.verdict == "undecided"}
        rows = [
            [name, span(ends), *(shown(point[name], exact, digits=10) for point in points.values())]
            for name, ends in self.ranges.items()
        ]
        blocks: list[str | Table] = [Table(["name", "range", *points], rows)]
        if self.mixed:
            return Report(
                "MIXED: no one verdict holds, as the ranges have a stable and an unstable point", blocks
            )
        if self.verdict != "undecided":
            return Report(
                f"{self.verdict.upper()}: {MEANINGS[self.verdict]}, for every value in the ranges", blocks
            )
        parts = self.undecided_parts if exact else self.undecided_parts[:_ROWS]
        blocks += [
            f"The ranges are not covered: {self.reason}. These parts stay undecided:",
            Table(list(self.ranges), [list(map(span, part.values())) for part in parts]),
        ]
        if more := len(self.undecided_parts) - len(parts):
            blocks.append(f"--exact lists {more} more.")
        return Report("UNDECIDED: no verdict is proved for the whole of the ranges", blocks)
